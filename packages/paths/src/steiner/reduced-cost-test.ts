import type { Budget } from '../budget.ts';
import { reversed } from '../digraph.ts';
import { shortestPaths } from '../shortest-paths.ts';
import type { Dual } from './dual-ascent.ts';
import type { Instance } from './instance.ts';

/**
 * Takes out of `cost` the arcs that are in no tree cheaper than `limit`, and counts them. A tree through an arc pays the
 * bound and the reduced costs of a path from the root, through the arc, to a terminal.
 */
export function dropDearArcs(
  instance: Instance,
  dual: Dual,
  limit: number,
  cost: Float64Array,
  budget: Budget,
): number {
  const { graph, root, twin, undirected } = instance;
  const { tail, head } = graph;
  const { reducedCost } = dual;
  const slack = limit - dual.bound;
  const above = shortestPaths(graph, reducedCost, [root]).distance;
  const below = shortestPaths(reversed(graph), reducedCost, instance.terminals).distance;
  const isDear = (arc: number): boolean =>
    head[arc] === root || above[tail[arc]] + reducedCost[arc] + below[head[arc]] >= slack;
  let dropped = 0;
  for (let arc = 0; arc < cost.length; arc++) {
    if (cost[arc] === Infinity || !isDear(arc) || (undirected && !isDear(twin[arc]))) continue;
    cost[arc] = Infinity;
    dropped++;
  }
  budget.spend(600 + 3 * cost.length + 16 * graph.vertexCount);
  return dropped;
}
