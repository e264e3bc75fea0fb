import type { ConstrainedTree, Contender } from '@hpce/paths';
import { NO_CROSSINGS, type Plan, planOf } from '../crossings/plan.ts';
import { crossingProblem } from '../crossings/problem.ts';
import { joinMarket, type Market } from '../crossings/search.ts';
import type { Site } from '../grafting/measure.ts';
import type { Standing } from '../grafting/standing.ts';
import { fixedContender, type RiskNames } from './contender.ts';

/** One of the two trees of a pair. */
export interface Side {
  readonly site: Site;
  readonly standing: Standing;
  readonly market: Market;
}

export interface Entrant {
  readonly contender: Contender;
  /** By leaf. */
  readonly terminals: ReadonlyMap<string, number>;
  planOf(tree: ConstrainedTree): Plan;
}

export function entrantOf({ site, standing, market }: Side, names: RiskNames, banned: readonly string[]): Entrant {
  if (!standing.isBare) return { ...fixedContender(standing.measured, names), planOf: () => NO_CROSSINGS };
  const joined = joinMarket(site, standing, market, new Set(banned));
  const risks = joined.arcs.map(({ domain, crossing }) =>
    crossing ? names.ofExit(domain, site.placement.sourceDomain, crossing).filter((risk) => names.matters(risk)) : [],
  );
  const terminals = market.offers.flatMap(({ domain, targets }) =>
    targets.flatMap(({ port, leaves }) => leaves.map((leaf) => [leaf, joined.vertexOf(domain, port)] as const)),
  );
  return {
    contender: { problem: crossingProblem(joined, site.request, standing), risks },
    terminals: new Map(terminals),
    planOf: (tree) => planOf(joined, tree, site.request),
  };
}
