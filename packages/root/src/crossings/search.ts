import { type ConstrainedTree, countPathSets } from '@hpce/paths';
import { groupBy, sum } from '@hpce/runtime';
import { type Grafted, graft } from '../grafting/assemble.ts';
import type { Site } from '../grafting/measure.ts';
import { graftFromOffer } from '../grafting/offered-domain.ts';
import type { Standing } from '../grafting/standing.ts';
import type { Offer, Vspt } from '../model/offer.ts';
import type { Omission } from '../model/omission.ts';
import { stageBudgetMs } from '../model/request.ts';
import { endOf } from '../model/route.ts';
import { treeTask } from '../tasks/tree.ts';
import { BoundaryGraph } from './boundary-graph.ts';
import { enumerateOverPool } from './enumeration.ts';
import { type CrossingFilter, crossingFilter, crossingName } from './filter.ts';
import { pathSetEnds } from './path-sets.ts';
import { type Plan, planOf } from './plan.ts';
import { countsBorderNodes, crossingProblem, domainsOfArcs } from './problem.ts';

/** Offers cannot show every limit inside a domain, so a graft may fail and other crossings be tried. */
export const MAX_ATTEMPTS = 16;

/** Each further choice joins all offers again, so large markets get fewer. */
const MAX_REJOINED_SEGMENTS = 500_000;

/** What the domains have offered for a request. */
export interface Market extends Vspt {
  readonly kind: 'core' | 'summaries';
  /** A further rule for the crossings. */
  readonly allows?: CrossingFilter;
  /** What a VSPT lacks. It counts only if the tree comes from this market, as a domain may yet answer the root itself. */
  readonly omissions?: readonly Omission[];
}

export interface Choice {
  readonly plan: Plan;
  readonly cost: number;
  readonly lowerBound: number;
  readonly pathSets?: number;
}

export interface Outcome extends Grafted {
  readonly market?: Market;
  readonly choice?: Choice;
}

export function joinMarket(
  { request, placement }: Site,
  standing: Standing,
  market: Market,
  banned: ReadonlySet<string>,
): BoundaryGraph {
  const meetsRules = crossingFilter(request, placement);
  const { tree } = standing.measured;
  const allows: CrossingFilter = (offer, crossing) =>
    meetsRules(offer, crossing) &&
    (market.allows?.(offer, crossing) ?? true) &&
    (crossing.from === crossing.to || !tree.has(crossing.to)) &&
    (banned.size === 0 || !(banned.has(crossing.neighbour) || banned.has(crossingName(offer.domain, crossing))));
  return new BoundaryGraph(market.offers, {
    allows,
    anchors: standing.anchors(),
    countsBorderNodes: countsBorderNodes(request),
  });
}

export async function choose(
  site: Site,
  standing: Standing,
  market: Market,
  banned: ReadonlySet<string> = new Set(),
): Promise<Choice> {
  const { request, context, placement } = site;
  const joined = joinMarket(site, standing, market, banned);
  const problem = crossingProblem(joined, request, standing);
  const domains = request.constraints.noReentry && !placement.isTree ? domainsOfArcs(joined) : undefined;
  const ends = market.kind === 'core' ? pathSetEnds(joined, problem) : undefined;
  const found =
    ends && request.enumerate
      ? await enumerateOverPool(context.pool, problem, ends)
      : await context.pool.run(treeTask, {
          problem,
          domains,
          budgetMs: stageBudgetMs(request) / (banned.size > 0 ? 2 * MAX_ATTEMPTS : 1),
        });
  const tree: ConstrainedTree = found ?? { arcs: [], cost: 0, lowerBound: 0, unreachable: [...problem.terminals] };
  const pathSets = ends && countPathSets({ ...problem, terminals: ends });
  return { plan: planOf(joined, tree, request), cost: tree.cost, lowerBound: tree.lowerBound, pathSets };
}

/** A foreign PCE grafts nothing, so its offer answers in its place. */
export function withOffers(site: Site, offers: readonly Offer[]): Site {
  const foreign = new Map(offers.filter(({ routes }) => routes).map((offer) => [offer.domain, offer]));
  const pceOf: Site['pceOf'] = (domain) => {
    const offer = foreign.get(domain);
    return offer ? { graft: async (request, order) => graftFromOffer(offer, request, order) } : site.pceOf(domain);
  };
  if (foreign.size === 0) return site;
  // It also answers for the domains behind it.
  const moved = [...foreign.values()].flatMap(({ domain, targets }) =>
    targets.flatMap(({ leaves }) => leaves.map((leaf) => [leaf, domain] as const)),
  );
  const domainOf = new Map([...site.placement.domainOf, ...moved]);
  const leavesOf = groupBy([...site.placement.leavesOf.values()].flat(), (leaf) => domainOf.get(leaf) ?? '');
  return { ...site, pceOf, placement: { ...site.placement, domainOf, leavesOf } };
}

/** What to try without, if a leaf that the offers promised was not served: the domain that failed it, or a crossing there. */
export function suspects({ placement }: Site, { plan, forests, measured, losses }: Grafted): string[] {
  for (const [leaf, way] of plan.ways) {
    if (measured.pieces.has(leaf)) continue;
    const failed = way.find(
      ({ domain, to }) => !forests.get(domain)?.branches.some(({ route }) => endOf(route) === to),
    );
    const domain = failed?.domain ?? placement.domainOf.get(leaf);
    const isLost = losses.some((loss) => loss.domain === domain);
    if (isLost && failed && domain !== placement.sourceDomain && domain !== placement.domainOf.get(leaf))
      return [failed.domain];
    if (isLost) continue;
    const near = plan.crossings.filter((crossing) => crossing.domain === domain || crossing.neighbour === domain);
    return [...new Set([...(failed ? [failed] : []), ...near])].map((crossing) =>
      crossingName(crossing.domain, crossing),
    );
  }
  return [];
}

export function isBetter(outcome: Grafted, best: Grafted | undefined, site: Site): boolean {
  if (!best) return true;
  const [a, b] = [outcome.measured, best.measured];
  const cost = { scope: site.request.objective === 'spt' ? 'leaf' : 'tree', metric: site.request.metric } as const;
  return a.pieces.size === b.pieces.size ? a.value(cost) < b.value(cost) : a.pieces.size > b.pieces.size;
}

/** Chooses crossings and grafts. Where a domain cannot do what was chosen, it tries the next cheapest choices. */
export async function searchMarket(plain: Site, standing: Standing, market: Market): Promise<Outcome> {
  const site = withOffers(plain, market.offers);
  const open = [{ banned: [] as string[], choice: await choose(site, standing, market) }];
  const seen = new Set<string>();
  const size = sum(market.offers.map(({ segments }) => segments.length));
  const maxChoices = Math.min(4 * MAX_ATTEMPTS, Math.max(4, MAX_REJOINED_SEGMENTS / size));
  let best: Outcome | undefined;
  for (let attempt = 0; ; attempt++) {
    const [{ banned, choice }] = open.splice(0, 1);
    const grafted = await graft(site, standing, choice.plan);
    // Once crossings are banned, the bound no longer covers every choice.
    const outcome = { ...grafted, market, choice: banned.length > 0 ? { ...choice, lowerBound: 0 } : choice };
    best = best && !isBetter(outcome, best, site) ? best : outcome;
    for (const suspect of suspects(site, grafted)) {
      const more = [...banned, suspect].sort();
      if (seen.size >= maxChoices || seen.has(`${more}`)) continue;
      seen.add(`${more}`);
      open.push({ banned: more, choice: await choose(site, standing, market, new Set(more)) });
    }
    open.sort((a, b) => b.choice.plan.ways.size - a.choice.plan.ways.size || a.choice.cost - b.choice.cost);
    const served = best.measured.pieces.size - standing.measured.pieces.size;
    if (open.length === 0 || open[0].choice.plan.ways.size <= served || attempt >= MAX_ATTEMPTS) return best;
  }
}
