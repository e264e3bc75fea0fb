import type { Budget } from '../budget.ts';
import { outlookOf } from './outlook.ts';
import type { PinnableProblem } from './problem.ts';
import { SegmentSearch } from './segment-search.ts';

/** Plain best-first proves soonest. Where it cannot in time, greedier orders find better paths. */
const ROUNDS = [
  { greed: 1, share: 0.5 },
  { greed: 3, share: 0.5 },
  { greed: 1.3, share: 1 },
] as const;

/**
 * The cheapest loop-free path that at most `depth` SIDs pin. Unless `proved`, the budget ran out, and a cheaper path
 * may exist even where none was found.
 */
export function pinnablePath(given: PinnableProblem, budget: Budget): { arcs: number[] | undefined; proved: boolean } {
  const { igp } = given.network;
  const problem = { ...given, cost: given.cost.map((cost, arc) => (igp[arc] < Infinity ? cost : Infinity)) };
  const search = new SegmentSearch(problem, outlookOf(problem));
  const proved = ROUNDS.some(({ greed, share }) => search.solve(greed, budget.share(share)));
  return { arcs: search.best?.arcs, proved };
}
