import type { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { shortestPaths } from '../shortest-paths.ts';
import { constructTree } from './construction.ts';
import { reduce } from './degree-tests.ts';
import { dualAscent } from './dual-ascent.ts';
import { treeWithin } from './instance.ts';
import type { SteinerProblem, SteinerTree } from './problem.ts';

/** The cheapest tree that the budget finds from the root to every terminal that it can reach. */
export function solveSteiner(problem: SteinerProblem, budget: Budget): SteinerTree {
  const { distance } = shortestPaths(problem.graph, problem.cost, [problem.root]);
  const unreachable = [...new Set(problem.terminals.filter((terminal) => distance[terminal] === Infinity))];
  const terminals = problem.terminals.filter((terminal) => distance[terminal] < Infinity);
  const { instance, fixedCost, lift } = reduce({ ...problem, terminals }, budget);
  const dual = dualAscent(instance, Infinity, budget);
  const weight = instance.cost.map((cost, arc) => (dual.complete && dual.reducedCost[arc] > 0 ? Infinity : cost));
  const arcs = treeWithin(problem, lift(constructTree(instance, weight, budget)));
  const cost = sumOver(arcs, problem.cost);
  return { arcs, cost, lowerBound: Math.min(cost, fixedCost + dual.bound), unreachable };
}
