import { buildDigraph, type ConstrainedTree } from '@hpce/paths';
import { groupBy, obtain, sum } from '@hpce/runtime';
import { crossingName } from '../crossings/filter.ts';
import { NO_CROSSINGS, type Plan, planOf } from '../crossings/plan.ts';
import { crossingProblem, domainsOfArcs } from '../crossings/problem.ts';
import { joinMarket, type Market } from '../crossings/search.ts';
import type { DomainId } from '../model/domain-tree.ts';
import { allLeaves } from '../model/request.ts';
import type { ApartInput } from '../tasks/index.ts';
import { endDomainsOf, type RiskNames } from './risks.ts';
import type { Restriction, Side } from './side.ts';

/** One tree's crossings, and what the offers say that its part in each domain costs. */
export interface Quote {
  readonly plan: Plan;
  readonly costs: ReadonlyMap<DomainId, number>;
}

/** One side as a problem for the solver. */
export interface Entrant {
  readonly contender: ApartInput['first'];
  /** By leaf. */
  readonly terminals: ReadonlyMap<string, number>;
  quoteOf(tree: ConstrainedTree): Quote;
}

/** A tree that exists already is a problem with no choice left in it. */
function fixedEntrant({ site, standing: { measured } }: Side, names: RiskNames): Entrant {
  const endDomains = endDomainsOf(site, allLeaves(site.request));
  const vertexOf = new Map<string, number>();
  const terminals = new Map<string, number>();
  const tails: number[] = [];
  const risks: string[][] = [];
  for (const [leaf, pieces] of measured.pieces) {
    let vertex = 0;
    for (const piece of pieces) {
      const goesOn = piece.leaves || piece !== pieces.at(-1);
      vertex = obtain(vertexOf, `${goesOn} ${piece.text}`, () => {
        tails.push(vertex);
        return risks.push(goesOn ? names.ofExit(piece.domain, endDomains, names.exitOf(piece)) : []);
      });
    }
    terminals.set(leaf, vertex);
  }
  const heads = tails.map((_, arc) => arc + 1);
  const problem = {
    graph: buildDigraph(tails.length + 1, tails, heads),
    cost: new Float64Array(tails.length),
    root: 0,
    terminals: [...terminals.values()],
    objective: 'mct' as const,
  };
  return { contender: { problem, risks }, terminals, quoteOf: () => ({ plan: NO_CROSSINGS, costs: new Map() }) };
}

export function entrantOf(side: Side, market: Market, restriction: Restriction, names: RiskNames): Entrant {
  const { site, standing } = side;
  const { request, placement } = site;
  const { barred = [], banned, only } = restriction;
  if (!standing.isBare) return fixedEntrant(side, names);
  const allows: Market['allows'] = only && (({ domain }, crossing) => only.includes(crossingName(domain, crossing)));
  const joined = joinMarket(site, standing, { ...market, allows }, new Set([...barred, ...banned]));
  const endDomains = endDomainsOf(site, allLeaves(request));
  const terminals = market.offers.flatMap(({ domain, targets }) =>
    targets.flatMap(({ port, leaves }) => leaves.map((leaf) => [leaf, joined.vertexOf(domain, port)] as const)),
  );
  return {
    contender: {
      problem: crossingProblem(joined, request, standing),
      risks: joined.arcs.map(({ domain, crossing }) => (crossing ? names.ofExit(domain, endDomains, crossing) : [])),
      domains: request.constraints.noReentry && !placement.isTree ? domainsOfArcs(joined) : undefined,
    },
    terminals: new Map(terminals),
    quoteOf(tree: ConstrainedTree): Quote {
      const arcsIn = groupBy(tree.arcs, (arc) => joined.arcs[arc].domain);
      return {
        // Even for shortest paths, each domain needs a share of what the bounds leave, to go round the other tree.
        plan: planOf(joined, tree, { ...request, objective: 'mct' }),
        costs: new Map([...arcsIn].map(([domain, arcs]) => [domain, sum(arcs.map((arc) => joined.arcs[arc].cost))])),
      };
    },
  };
}
