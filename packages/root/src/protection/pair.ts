import { crossingName } from '../crossings/filter.ts';
import { candidateDomains } from '../crossings/summaries.ts';
import type { Site } from '../grafting/measure.ts';
import { standingOf } from '../grafting/standing.ts';
import { type Answer, NoPathError } from '../model/answer.ts';
import { isLinkMetric, nodeResource } from '../model/constraints.ts';
import { allLeaves, freeLeaves, type PairRequest, pinnedRoutes } from '../model/request.ts';
import { findBoundedTree } from '../tree-bounds.ts';
import { answersOf } from './answers.ts';
import { judge } from './judge.ts';
import { isBetterPair, type PairOutcome, protectedBy, servedBy } from './outcome.ts';
import { areTwins, isPairOfPaths, rivalriesOf } from './risks.ts';
import { searchPair } from './search.ts';
import { excluding, Side, UNRESTRICTED } from './side.ts';

/** Both trees exist, and the question is only what they share. */
function isRecheck({ first, second }: PairRequest): boolean {
  return [first, second].every((request) => request.recheck && freeLeaves(request).length === 0);
}

/** Says why a pair cannot be computed, if it cannot. */
export function pairFault(pair: PairRequest): string | undefined {
  const { first, second } = pair;
  if (isRecheck(pair)) return undefined;
  if (pinnedRoutes(second).length > 0 || (pinnedRoutes(first).length > 0 && freeLeaves(first).length > 0)) {
    return 'of two diverse trees, the first must be all new or all pinned, and the second all new';
  }
  const special = [first, second].some(
    (request) => request.sequenceOnly || request.saveCore || request.useCore || request.enumerate,
  );
  return special
    ? 'diverse paths cannot be enumerated, stored, grafted onto a stored core or given as domain sequences'
    : undefined;
}

/**
 * Tells the domains from the start what holds for two single paths: a bound on the tree is one along the path, and to
 * be node-disjoint each must stay off the other's ends.
 */
function asPath(pair: PairRequest, site: Site, other: Site): Site {
  const { request } = site;
  const [own, others] = [request, other.request].map((each) => [each.source, ...allLeaves(each)]);
  const shunned = pair.diverse.includes('node') ? others.filter((end) => !own.includes(end)) : [];
  const bounds = request.constraints.bounds?.flatMap((bound) =>
    bound.scope === 'tree' && isLinkMetric(bound.metric) ? [bound, { ...bound, scope: 'leaf' as const }] : [bound],
  );
  return excluding(
    { ...site, request: { ...request, constraints: { ...request.constraints, bounds } } },
    shunned.map((end) => ({ resource: nodeResource(end), desired: true })),
  );
}

function sidesOf(sites: readonly Site[], isWide: boolean): Promise<Side[]> {
  return Promise.all(
    sites.map(async (site) => {
      const { context, placement } = site;
      const mayLeave = isWide && (context.isParent || placement.edges);
      return new Side(
        site,
        await standingOf(site),
        mayLeave ? candidateDomains(context, placement) : [placement.sourceDomain],
      );
    }),
  );
}

/** Keeps the whole second tree out of the domains that only carry the first, if it loses nothing by that. */
async function avoidingTransit(pair: PairRequest, sides: readonly Side[], found: PairOutcome): Promise<PairOutcome> {
  const [first, second] = found.trees;
  const { sourceDomain, leavesOf } = sides[1].site.placement;
  const transit = [...first.measured.tallies.keys()].filter(
    (domain) => domain !== sourceDomain && !leavesOf.has(domain),
  );
  if (!transit.some((domain) => second.measured.tallies.has(domain))) return found;
  const avoiding = await searchPair(pair, sides, [
    { ...UNRESTRICTED, only: first.plan.crossings.map((crossing) => crossingName(crossing.domain, crossing)) },
    { ...UNRESTRICTED, barred: transit },
  ]);
  return servedBy(avoiding) >= servedBy(found) && protectedBy(avoiding) >= protectedBy(found) ? avoiding : found;
}

/** A pair whose ends all lie in one domain leaves it only for more protection. */
async function bestPair(pair: PairRequest, sites: readonly Site[]): Promise<PairOutcome> {
  const isLocal = sites.every(({ placement }) =>
    [...placement.domainOf.values()].every((domain) => domain === placement.sourceDomain),
  );
  const local = isLocal ? await searchPair(pair, await sidesOf(sites, false)) : undefined;
  const wanted = allLeaves(pair.first).length + allLeaves(pair.second).length;
  const mayLeave = sites.some(({ context, placement }) => context.isParent || placement.edges);
  const isComplete = local && servedBy(local) === wanted && protectedBy(local) === rivalriesOf(pair).length;
  if (local && (isComplete || !mayLeave)) return local;
  const sides = await sidesOf(sites, true);
  const found = await searchPair(pair, sides);
  const wide =
    pair.diverse.includes('domain') && !isPairOfPaths(pair) ? await avoidingTransit(pair, sides, found) : found;
  return local && !isBetterPair(wide, local) ? local : wide;
}

function cheaperFirst(pair: PairRequest, outcome: PairOutcome): PairOutcome {
  const [a, b] = outcome.trees.map(({ measured }) => measured);
  const cost = { scope: 'tree', metric: pair.first.metric } as const;
  const maySwap = areTwins(pair) && a.pieces.size === b.pieces.size && !outcome.fits.includes(false);
  return maySwap && b.value(cost) < a.value(cost) ? { ...outcome, trees: outcome.trees.toReversed() } : outcome;
}

async function recheckPair(pair: PairRequest, sites: readonly Site[]): Promise<[Answer, Answer]> {
  const trees = await Promise.all(sites.map(async (site) => findBoundedTree(site, await standingOf(site))));
  const verdicts = await judge(
    pair,
    sites,
    trees.map(({ measured }) => measured),
  );
  return answersOf(pair, sites, { trees, fits: [true, true], verdicts, cost: 0 });
}

export async function findPair(pair: PairRequest, first: Site, second: Site): Promise<[Answer, Answer]> {
  const fault = pairFault(pair);
  if (fault) throw new NoPathError('no-resources', fault);
  if (isRecheck(pair)) return recheckPair(pair, [first, second]);
  const sites = isPairOfPaths(pair) ? [asPath(pair, first, second), asPath(pair, second, first)] : [first, second];
  return answersOf(pair, [first, second], cheaperFirst(pair, await bestPair(pair, sites)));
}
