import type { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { pathTo, shortestPaths } from '../shortest-paths.ts';
import type { SteinerProblem, SteinerTree } from '../steiner/problem.ts';
import { solveSteiner } from '../steiner/solve.ts';
import { sweepSteps } from './allowed-paths.ts';
import { ROUNDING } from './rules.ts';

/** A shortest path to every terminal. Where paths tie, it takes those that make the cheapest tree. */
export function shortestTree(problem: SteinerProblem, budget: Budget): SteinerTree {
  const { graph, cost, root } = problem;
  const { tail, head, inStart, inArcs } = graph;
  const terminals = [...new Set(problem.terminals)].filter((terminal) => terminal !== root);
  const several = terminals.length > 1;
  const { distance, parentArc } = shortestPaths(graph, cost, [root], several ? undefined : terminals);
  budget.spend(sweepSteps(graph));
  const tight = (arc: number): boolean => distance[tail[arc]] + cost[arc] <= distance[head[arc]] * (1 + ROUNDING);
  const tied = (arc: number): boolean =>
    inArcs.subarray(inStart[head[arc]], inStart[head[arc] + 1]).some((other) => other !== arc && tight(other));

  let arcs = [...new Set(terminals.flatMap((terminal) => pathTo(graph, parentArc, terminal)))];
  if (several && arcs.some(tied)) {
    const onShortestPaths = cost.map((each, arc) => (tight(arc) ? each : Infinity));
    ({ arcs } = solveSteiner({ graph, cost: onShortestPaths, root, terminals }, budget));
  }
  const total = sumOver(arcs, cost);
  return { arcs, cost: total, lowerBound: total, unreachable: terminals.filter((t) => distance[t] === Infinity) };
}
