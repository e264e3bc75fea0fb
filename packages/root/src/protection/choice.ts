import { parentArcs, pathTo } from '@hpce/paths';
import { sum } from '@hpce/runtime';
import type { Market } from '../crossings/search.ts';
import { type PairRequest, stageBudgetMs } from '../model/request.ts';
import { apartTask } from '../tasks/index.ts';
import { entrantOf, type Quote } from './entrant.ts';
import { RiskNames, rivalriesOf } from './risks.ts';
import type { Restriction, Side } from './side.ts';

/** The crossings of two trees, and the best that can come of them. Lists are by side. */
export interface PairChoice {
  readonly restrictions: readonly Restriction[];
  readonly markets: readonly Market[];
  readonly quotes: readonly Quote[];
  /** How many leaves the two reach. */
  readonly served: number;
  /** The second tree's leaves whose ways share nothing that the root can see. */
  readonly hopeful: ReadonlySet<string>;
  readonly cost: number;
}

export async function choosePair(
  pair: PairRequest,
  sides: readonly Side[],
  restrictions: readonly Restriction[],
  budgetShare: number,
): Promise<PairChoice> {
  const markets = await Promise.all(sides.map((side, at) => side.marketUnder(restrictions[at])));
  const names = new RiskNames(pair, [...markets[0].offers, ...markets[1].offers]);
  const entrants = sides.map((side, at) => entrantOf(side, markets[at], restrictions[at], names));
  const rivalries = rivalriesOf(pair).flatMap(([a, b]) => {
    const [first, second] = [entrants[0].terminals.get(a), entrants[1].terminals.get(b)];
    return first === undefined || second === undefined ? [] : [{ leaf: b, terminals: [first, second] as const }];
  });
  const [first, second] = entrants.map(({ contender }) => contender);
  const waived = new Set(restrictions.flatMap((restriction) => restriction.waived ?? []));
  const minded = rivalries.filter(({ leaf }) => !waived.has(leaf));
  const trees = await sides[0].site.context.pool.run(apartTask, {
    first,
    second,
    pairs: [...new Map(minded.map(({ terminals }) => [`${terminals}`, terminals])).values()],
    budgetMs: stageBudgetMs(pair.second) * budgetShare,
  });
  const [risksOfFirst, risksOfSecond] = [first, second].map(({ problem, risks }, side) => {
    const parentArc = parentArcs(problem.graph, trees[side].arcs);
    return (terminal: number): string[] => pathTo(problem.graph, parentArc, terminal).flatMap((arc) => risks[arc]);
  });
  const hopeful = rivalries.filter(({ terminals }) => {
    const taken = new Set(risksOfFirst(terminals[0]));
    const isReached = terminals.every((terminal, side) => !trees[side].unreachable.includes(terminal));
    return isReached && !risksOfSecond(terminals[1]).some((risk) => taken.has(risk));
  });
  const quotes = entrants.map((entrant, side) => entrant.quoteOf(trees[side]));
  return {
    restrictions,
    markets,
    quotes,
    served: sum(quotes.map(({ plan }, side) => plan.ways.size + sides[side].standing.measured.pieces.size)),
    hopeful: new Set(hopeful.map(({ leaf }) => leaf)),
    cost: trees[0].cost + trees[1].cost,
  };
}
