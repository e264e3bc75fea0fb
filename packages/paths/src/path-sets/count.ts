import type { Digraph } from '../digraph.ts';
import type { SteinerProblem } from '../steiner/problem.ts';

/** The vertices that no cycle leads to, each after all that lead to it. */
function sortable(graph: Digraph): number[] {
  const { vertexCount, inStart, outStart, outArcs, head } = graph;
  const waitingFor = Int32Array.from({ length: vertexCount }, (_, vertex) => inStart[vertex + 1] - inStart[vertex]);
  const order = [...waitingFor.keys()].filter((vertex) => waitingFor[vertex] === 0);
  for (const vertex of order) {
    for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
      if (--waitingFor[head[outArcs[slot]]] === 0) order.push(head[outArcs[slot]]);
    }
  }
  return order;
}

export function isAcyclic(graph: Digraph): boolean {
  return sortable(graph).length === graph.vertexCount;
}

/** The vertices of an acyclic graph, each after all that lead to it. */
export function topologicalOrder({ graph }: Pick<SteinerProblem, 'graph'>): number[] {
  const order = sortable(graph);
  if (order.length < graph.vertexCount) throw new RangeError('PathSets are defined on acyclic graphs only');
  return order;
}

/** How many paths lead from the root to each vertex of an acyclic graph. */
export function countPaths(problem: SteinerProblem): Float64Array {
  const { graph, cost, root } = problem;
  const paths = new Float64Array(graph.vertexCount);
  paths[root] = 1;
  for (const vertex of topologicalOrder(problem)) {
    for (let slot = graph.outStart[vertex]; slot < graph.outStart[vertex + 1]; slot++) {
      const arc = graph.outArcs[slot];
      if (cost[arc] < Infinity) paths[graph.head[arc]] += paths[vertex];
    }
  }
  return paths;
}

/** A PathSet takes one path to each terminal that has any (RFC 7334 section 7.2). */
export function countPathSets(problem: SteinerProblem): number {
  const paths = countPaths(problem);
  return [...new Set(problem.terminals)].reduce((product, terminal) => product * Math.max(1, paths[terminal]), 1);
}
