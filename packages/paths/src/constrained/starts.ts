import type { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { pathTo, shortestPaths } from '../shortest-paths.ts';
import { solveSteiner } from '../steiner/solve.ts';
import { masked, type Reach, sweepSteps } from './allowed-paths.ts';
import type { TreeBound } from './problem.ts';
import type { Relaxed } from './relaxation.ts';
import type { Incumbent, Rules } from './rules.ts';

/** The most Steiner trees that are solved to find the price of one tree bound. */
const PRICINGS = 6;

/** The paths of least `weight` to the terminals, parents first. */
function lightestPaths(rules: Rules, reach: Reach, weight: Float64Array, budget: Budget): number[] {
  const { parentArc } = shortestPaths(rules.graph, masked(weight, reach.cost), [rules.problem.root]);
  budget.spend(sweepSteps(rules.graph));
  return [...new Set(reach.terminals.flatMap((terminal) => pathTo(rules.graph, parentArc, terminal)))];
}

/** The lightest tree, then cheaper ones that close in on the bound: Lagrangian relaxation by the secant method. */
function* pricedTrees(rules: Rules, first: Relaxed, { weight, max }: TreeBound, budget: Budget): Generator<number[]> {
  const { cost, terminals } = first.reach;
  const solve = (prices: Float64Array, share: number): number[] =>
    solveSteiner({ ...rules.problem, cost: masked(prices, cost), terminals }, budget.share(share)).arcs;
  let heavy = first.arcs;
  let light = solve(weight, 0.1);
  if (sumOver(light, weight) > max && !budget.spent) light = solve(weight, 0.4);
  yield light;
  for (let round = 0; round < PRICINGS && !budget.spent; round++) {
    const [over, under] = [heavy, light].map((arcs) => sumOver(arcs, weight));
    const rate = (sumOver(light, cost) - sumOver(heavy, cost)) / (over - under);
    if (!(over > max && under <= max && rate > 0)) return;
    const prices = cost.map((each, arc) => each + rate * weight[arc]);
    const next = solve(prices, 0.1);
    if (sumOver(next, prices) >= sumOver(light, prices)) return;
    if (sumOver(next, weight) > max) heavy = next;
    else light = next;
    yield next;
  }
}

/** Other trees to repair than the relaxed one. On a spent budget it gives only those that the incumbent is in need of. */
export function* otherStarts(rules: Rules, first: Relaxed, incumbent: Incumbent, budget: Budget): Generator<number[]> {
  const { reach } = first;
  const incomplete = (): boolean => incumbent.tree.served.length < reach.terminals.length;
  for (const bound of rules.treeBounds) {
    if (sumOver(first.arcs, bound.weight) > bound.max || incumbent.tree.excess > 0)
      yield* pricedTrees(rules, first, bound, budget);
  }
  for (const { weight } of rules.pathBounds) if (incomplete()) yield lightestPaths(rules, reach, weight, budget);
  if (incomplete() || !budget.spent) yield [];
}
