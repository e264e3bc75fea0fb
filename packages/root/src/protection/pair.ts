import { answerOf } from '../answering.ts';
import { crossingName } from '../crossings/filter.ts';
import { candidateDomains } from '../crossings/summaries.ts';
import { measure, type Site } from '../grafting/measure.ts';
import { standingOf } from '../grafting/standing.ts';
import { type Answer, NoPathError, noPath } from '../model/answer.ts';
import { freeLeaves, type PairRequest, pinnedRoutes } from '../model/request.ts';
import { endOf } from '../model/route.ts';
import { summaryMarket } from '../procedures.ts';
import { brokenTreeBounds } from '../tree-bounds.ts';
import { rivalriesOf } from './contender.ts';
import { isBetterPair, type PairOutcome, protectedBy, searchPair, servedBy } from './search.ts';
import type { Side } from './side.ts';

/** Says why a pair cannot be computed, if it cannot. */
export function pairFault({ first, second }: PairRequest): string | undefined {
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

async function sideOf(site: Site, isWide: boolean): Promise<Side> {
  const { context, placement } = site;
  const standing = await standingOf(site);
  const domains =
    isWide && (context.isParent || placement.edges) ? candidateDomains(context, placement) : [placement.sourceDomain];
  return { site, standing, market: await summaryMarket(site, standing.isBare ? domains : []) };
}

/** Keeps the whole second tree out of the domains that only carry the first, if it loses nothing by that. */
async function avoidingTransit(
  pair: PairRequest,
  [first, second]: readonly Side[],
  found: PairOutcome,
): Promise<PairOutcome> {
  const ends = new Set([second.site.placement.sourceDomain, ...second.site.placement.leavesOf.keys()]);
  const transit = new Set([...found.trees[0].measured.tallies.keys()].filter((domain) => !ends.has(domain)));
  if (![...found.trees[1].measured.tallies.keys()].some((domain) => transit.has(domain))) return found;
  const kept = new Set(found.trees[0].plan.crossings.map((crossing) => crossingName(crossing.domain, crossing)));
  const avoiding = await searchPair(pair, [
    {
      ...first,
      market: { ...first.market, allows: ({ domain }, crossing) => kept.has(crossingName(domain, crossing)) },
    },
    { ...second, market: { ...second.market, allows: (_, { neighbour }) => !transit.has(neighbour) } },
  ]);
  return servedBy(avoiding) >= servedBy(found) && protectedBy(avoiding) >= protectedBy(found) ? avoiding : found;
}

async function answersOf(
  pair: PairRequest,
  sides: readonly Side[],
  { trees, verdicts }: PairOutcome,
): Promise<[Answer, Answer]> {
  const reason = `no two paths to it were found that are ${pair.diverse.join('- and ')}-disjoint`;
  const refused = new Set(
    pair.partial ? [] : verdicts.filter(({ isProtected }) => !isProtected).map(({ rivalry }) => rivalry[1]),
  );
  const { tree, leaves, tallies } = trees[1].measured;
  const kept = await measure(
    sides[1].site,
    tree,
    leaves.filter((leaf) => !refused.has(leaf)),
    tallies,
  );
  const [first, second] = sides.map(({ site, market }, side): Answer => {
    const outcome = { ...trees[side], market };
    if (brokenTreeBounds(site, outcome).length > 0)
      return noPath(freeLeaves(site.request), 'no-path', 'the diverse tree breaks a bound on the tree');
    const answer = answerOf(site, outcome);
    if (side === 0 || refused.size === 0) return answer;
    const unreachable = [...answer.unreachable, { leaves: [...refused], cause: 'not-disjoint' as const, reason }];
    return { ...answerOf(site, { ...outcome, measured: kept }), unreachable };
  });
  // RFC 5440, 7.13.3: synchronised paths are found together or not at all.
  if (!pair.partial && !pair.first.p2mp && first.routes.length + second.routes.length < 2) {
    const none = (answer: Answer, { leaves: own }: PairRequest['first']): Answer =>
      answer.routes.length === 0 ? answer : noPath(own, 'not-disjoint', reason);
    return [none(first, pair.first), none(second, pair.second)];
  }
  const levelOf = new Map(verdicts.map(({ rivalry, disjoint }) => [rivalry[1], disjoint]));
  return [first, { ...second, disjoint: second.routes.map((route) => levelOf.get(endOf(route)) ?? []) }];
}

export async function findPair(pair: PairRequest, first: Site, second: Site): Promise<[Answer, Answer]> {
  const fault = pairFault(pair);
  if (fault) throw new NoPathError('no-resources', fault);
  const sites = [first, second];
  const isLocal = sites.every(({ placement }) =>
    [...placement.domainOf.values()].every((domain) => domain === placement.sourceDomain),
  );
  let best: { sides: Side[]; outcome: PairOutcome } | undefined;
  if (isLocal) {
    const sides = await Promise.all(sites.map((site) => sideOf(site, false)));
    best = { sides, outcome: await searchPair(pair, sides) };
    if (protectedBy(best.outcome) === rivalriesOf(pair).length) return answersOf(pair, sides, best.outcome);
  }
  const sides = await Promise.all(sites.map((site) => sideOf(site, true)));
  const found = await searchPair(pair, sides);
  const outcome = pair.diverse.includes('domain') ? await avoidingTransit(pair, sides, found) : found;
  return best && !isBetterPair(pair, outcome, best.outcome)
    ? answersOf(pair, best.sides, best.outcome)
    : answersOf(pair, sides, outcome);
}
