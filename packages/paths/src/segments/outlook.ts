import { reversed } from '../digraph.ts';
import { shortestPaths } from '../shortest-paths.ts';
import { IgpTree } from './igp-tree.ts';
import type { PinnableProblem } from './problem.ts';

/** What lies between each vertex and the target. */
export interface Outlook {
  /** By the number of waypoints passed: no more than the rest of the path costs. */
  readonly costLeft: readonly Float64Array[];
  /** By bound: no more than the rest of the path weighs. */
  readonly weightLeft: readonly Float64Array[];
  /** The cost of the way that the target's node SID pins; Infinity where it pins none that is allowed. */
  readonly finishCost: Float64Array;
  /** The first arc of that way. */
  readonly finishArc: Int32Array;
}

function costsLeft({ network: { graph }, cost, target, waypoints }: PinnableProblem): Float64Array[] {
  const back = reversed(graph);
  const legs = [shortestPaths(back, cost, [target]).distance];
  for (const { vertices, arcs } of [...waypoints].reverse()) {
    const [later] = legs;
    const gates = [...vertices, ...arcs.map((arc) => graph.head[arc])];
    const beyond = gates.reduce((least, gate) => Math.min(least, later[gate]), Infinity);
    legs.unshift(
      shortestPaths(back, cost, gates).distance.map((near, vertex) => Math.max(near + beyond, later[vertex])),
    );
  }
  return legs;
}

function finishes({ network, cost, target }: PinnableProblem): Pick<Outlook, 'finishCost' | 'finishArc'> {
  const { vertexCount, inStart, inArcs, tail } = network.graph;
  const finishCost = new Float64Array(vertexCount).fill(Infinity);
  const finishArc = new Int32Array(vertexCount).fill(-1);
  const tree = new IgpTree(reversed(network.graph), network.igp, target, network.overloaded);
  finishCost[target] = 0;
  const reached = network.nodeSid[target] >= 0 ? [target] : [];
  for (const vertex of reached) {
    for (let slot = inStart[vertex]; slot < inStart[vertex + 1]; slot++) {
      const arc = inArcs[slot];
      if (cost[arc] === Infinity || !tree.isSoleEntry(arc)) continue;
      finishCost[tail[arc]] = finishCost[vertex] + cost[arc];
      finishArc[tail[arc]] = arc;
      reached.push(tail[arc]);
    }
  }
  return { finishCost, finishArc };
}

export function outlookOf(problem: PinnableProblem): Outlook {
  const { network, cost, target, bounds } = problem;
  const weightLeft = bounds.map(({ weight }) => {
    const allowed = weight.map((value, arc) => (cost[arc] < Infinity ? value : Infinity));
    return shortestPaths(reversed(network.graph), allowed, [target]).distance;
  });
  return { costLeft: costsLeft(problem), weightLeft, ...finishes(problem) };
}
