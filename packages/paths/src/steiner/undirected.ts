import { type Draft, type Instance, type Lift, twinsOf } from './instance.ts';
import type { SteinerProblem } from './problem.ts';

/** The arcs and their twins, among which a tree from any root can be found. */
export function bothWays(arcs: readonly number[], twin: Int32Array): number[] {
  return arcs.concat(arcs.map((arc) => twin[arc]).filter((arc) => arc >= 0));
}

/**
 * The problem as an undirected one, if it is. No tree enters its root, so the root's arcs need no twins: it is given
 * some here.
 */
export function asUndirected(problem: SteinerProblem): { draft: Draft; lift: Lift } | undefined {
  const { graph, root, terminals } = problem;
  const arcCount = graph.tail.length;
  const twin = twinsOf(graph, problem.cost);
  for (let arc = 0; arc < arcCount; arc++) {
    if (graph.tail[arc] === root || graph.head[arc] === root) continue;
    if ((twin[arc] < 0 ? Infinity : problem.cost[twin[arc]]) > problem.cost[arc]) return undefined;
  }
  const rootArcs = graph.outArcs.subarray(graph.outStart[root], graph.outStart[root + 1]);
  const tail = new Int32Array(arcCount + rootArcs.length);
  const head = new Int32Array(tail.length).fill(root, arcCount);
  const cost = new Float64Array(tail.length);
  tail.set(graph.tail);
  head.set(graph.head);
  cost.set(problem.cost);
  for (let slot = graph.inStart[root]; slot < graph.inStart[root + 1]; slot++) cost[graph.inArcs[slot]] = Infinity;
  rootArcs.forEach((arc, index) => {
    tail[arcCount + index] = graph.head[arc];
    cost[arcCount + index] = problem.cost[arc];
  });
  const original = (arc: number): number => (arc < arcCount ? arc : rootArcs[arc - arcCount]);
  return {
    draft: { graph: { vertexCount: graph.vertexCount, tail, head }, cost, root, terminals, undirected: true },
    lift: (arcs) => bothWays(arcs.map(original), twin),
  };
}

/** The same undirected instance, with the root and one terminal changing places. */
export function rerooted(instance: Instance, terminalIndex: number): Instance {
  const root = instance.terminals[terminalIndex];
  const isTerminal = instance.isTerminal.slice();
  isTerminal[root] = 0;
  isTerminal[instance.root] = 1;
  return { ...instance, root, terminals: instance.terminals.with(terminalIndex, instance.root), isTerminal };
}
