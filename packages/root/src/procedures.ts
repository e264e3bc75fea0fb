import { unique } from '@hpce/runtime';
import type { StoredCrossing } from './core-store.ts';
import { fewestDomains } from './crossings/fewest-domains.ts';
import { crossingName } from './crossings/filter.ts';
import { NO_CROSSINGS, type Plan } from './crossings/plan.ts';
import { isBetter, type Market, type Outcome, searchMarket } from './crossings/search.ts';
import { candidateDomains, gatherSummaries } from './crossings/summaries.ts';
import { heightOf, leavesIn } from './crossings/vspt.ts';
import { lossOf } from './federation.ts';
import { graft } from './grafting/assemble.ts';
import type { Site } from './grafting/measure.ts';
import type { Standing } from './grafting/standing.ts';
import { type Bound, withRoundingRoom } from './model/constraints.ts';
import {
  branchesIn,
  branchFrom,
  type DomainBranch,
  type DomainEdge,
  type DomainId,
  withoutBareBranches,
} from './model/domain-tree.ts';
import type { Vspt } from './model/offer.ts';
import type { PathRequest, Procedure } from './model/request.ts';
import { omittedFromSummaries, omittedFromVspt } from './omissions.ts';
import { forDomains } from './scope.ts';

/** A VSPT order nests one message in another for each domain, and protobuf takes 100 levels at most. */
const MAX_BRPC_HEIGHT = 96;

export function procedureOf({ request, context }: Site): Procedure {
  return request.procedure ?? context.defaults.procedure ?? 'core-tree';
}

/** BRPC along a domain tree, starting at the source's PCE. */
async function vsptAlong({ context, request }: Site, branch: DomainBranch): Promise<Vspt> {
  try {
    const passed = { ...forDomains(request, leavesIn(branch)), domainSequences: request.domainSequences };
    return await context.pceOf(branch.domain).vspt(passed, { branch, waitMs: context.waitMs });
  } catch (error) {
    return { offers: [], losses: [lossOf(branch.domain, error)] };
  }
}

/** Along a domain tree that is too deep for BRPC, the root asks each domain for its summary. */
async function coreMarket(site: Site, edges: readonly DomainEdge[]): Promise<Market> {
  const { sourceDomain, leavesOf } = site.placement;
  const branch = withoutBareBranches(branchFrom(sourceDomain, edges, leavesOf));
  if (heightOf(branch) > MAX_BRPC_HEIGHT) {
    const domains = branchesIn(branch).map(({ domain }) => domain);
    return summaryMarket(site, domains);
  }
  const vspt = await vsptAlong(site, branch);
  return { kind: 'core', ...vspt, omissions: omittedFromVspt(site, branch, vspt.losses) };
}

export async function summaryMarket(
  site: Site,
  domains: readonly DomainId[] = candidateDomains(site.context, site.placement),
): Promise<Market> {
  const part = procedureOf(site) === 'joint' ? 'leaves' : 'entry-prices';
  const summaries = await gatherSummaries(site.context, site.request, site.placement, domains, part);
  site.omissions.push(...omittedFromSummaries(site, summaries));
  return { kind: 'summaries', ...summaries };
}

/** A count of domains says nothing of these. */
function needsCosts({ p2mp, objective, domainObjective, constraints }: PathRequest): boolean {
  const { include, exclude } = constraints;
  const avoids = exclude?.some(({ desired }) => desired);
  const isCountEnough = domainObjective ? domainObjective === 'mtd' && p2mp : objective === 'mct';
  return !isCountEnough || Boolean(include?.length || avoids);
}

/** The markets to try, in order, until one serves every leaf. */
export async function* marketsFor(site: Site): AsyncGenerator<Market> {
  const { context, request, placement } = site;
  const isCoreTree = procedureOf(site) === 'core-tree' || (!request.p2mp && request.procedure === undefined);
  if (isCoreTree && placement.edges && placement.isTree) {
    yield await coreMarket(site, placement.edges);
  } else if (placement.edges || context.isParent) {
    if (isCoreTree && !placement.edges && !needsCosts(request))
      yield await coreMarket(site, await fewestDomains(context, request, placement));
    yield await summaryMarket(site);
  }
}

/** Whether to try first with no new crossing: a change inside the domains that a tree has, or a tree in one domain. */
function staysInside(site: Site, standing: Standing): boolean {
  const { request, placement, context } = site;
  if (![...placement.leavesOf.keys()].every((domain) => standing.entriesOf(domain).length > 0)) return false;
  if (placement.leavesOf.size === 0 || !(context.isParent || placement.edges)) return true;
  if (standing.isBare) return placement.isTree || !request.p2mp || procedureOf(site) === 'core-tree';
  return request.objective === 'mct' && !request.oldLeaves?.some(({ fate }) => fate === 'reoptimise');
}

/** The stored crossings that lead to a domain with leaves, if no rule of the request could speak against any. */
function storedPlan(
  { request, placement, context }: Site,
  standing: Standing,
  stored: readonly StoredCrossing[],
): Plan | undefined {
  const { bandwidth, affinities, exclude, branchNodes, ...others } = request.constraints;
  const isRuled = Object.values(others).some((rule) => (Array.isArray(rule) ? rule.length > 0 : rule));
  if (isRuled || request.objective === 'spt' || placement.edges || !standing.isBare) return undefined;
  const needed = new Set(placement.leavesOf.keys());
  for (const domain of needed)
    for (const crossing of stored) if (crossing.neighbour === domain) needed.add(crossing.domain);
  const crossings = stored.filter(({ neighbour }) => needed.has(neighbour));
  // Either side may have withdrawn a link since. Where the directory cannot tell, the summaries do.
  if (!crossings.every((crossing) => context.directory.agrees(crossing.domain, crossing))) return undefined;
  return { crossings: crossings.map((crossing) => ({ ...crossing, leg: 0, weights: [], price: 0 })), ways: new Map() };
}

async function onStoredCore(site: Site, standing: Standing, name: string): Promise<Outcome> {
  const { sourceDomain } = site.placement;
  const stored = await site.context.cores.load(sourceDomain, name);
  const plan = storedPlan(site, standing, stored);
  if (plan) return graft(site, standing, plan);
  const names = new Set(stored.map((crossing) => crossingName(crossing.domain, crossing)));
  const market = await summaryMarket(site, unique([sourceDomain, ...stored.map(({ neighbour }) => neighbour)]));
  return searchMarket(site, standing, {
    ...market,
    allows: ({ domain }, crossing) => names.has(crossingName(domain, crossing)),
  });
}

/** Whether every leaf is served that some computation could serve. */
export function isComplete({ placement }: Site, outcome: Outcome): boolean {
  const hopeless = new Set(
    [...outcome.forests.values(), ...(outcome.market?.offers ?? [])].flatMap(({ unknown }) => unknown),
  );
  const lost = new Set([...outcome.losses, ...(outcome.market?.losses ?? [])].map(({ domain }) => domain));
  if (lost.has(placement.sourceDomain)) return true;
  return [...placement.leavesOf].every(
    ([domain, leaves]) =>
      lost.has(domain) || leaves.every((leaf) => outcome.measured.pieces.has(leaf) || hopeless.has(leaf)),
  );
}

export function brokenTreeBounds({ request }: Site, { measured }: Pick<Outcome, 'measured'>): Bound[] {
  return (request.constraints.bounds ?? []).filter(
    (bound) => bound.scope === 'tree' && !(measured.value(bound) <= withRoundingRoom(bound.max)),
  );
}

/** Goes on to the next market while leaves are missing or a bound on the tree is broken. */
export async function findTree(site: Site, standing: Standing): Promise<Outcome> {
  if (site.request.useCore !== undefined) return onStoredCore(site, standing, site.request.useCore);
  const fits = (outcome: Outcome): boolean => brokenTreeBounds(site, outcome).length === 0;
  let best: Outcome | undefined = staysInside(site, standing) ? await graft(site, standing, NO_CROSSINGS) : undefined;
  if (best && isComplete(site, best) && fits(best)) return best;
  for await (const market of marketsFor(site)) {
    const outcome = await searchMarket(site, standing, market);
    const gain = outcome.measured.pieces.size - (best?.measured.pieces.size ?? 0);
    if (!best || gain > 0 || (gain === 0 && (!fits(best) || (!best.market && !isBetter(best, outcome, site)))))
      best = outcome;
    if (isComplete(site, best) && fits(best)) break;
  }
  site.omissions.push(...(best?.market?.omissions ?? []));
  return best ?? graft(site, standing, NO_CROSSINGS);
}
