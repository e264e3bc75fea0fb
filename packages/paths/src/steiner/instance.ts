import type { Digraph } from '../digraph.ts';
import type { SteinerProblem } from './problem.ts';

/**
 * A problem in the form that the searches rely on. Costs are finite, terminals are distinct and not the root, no arc
 * enters the root, and arcs are numbered by head: those into v are `inStart[v]` up to `inStart[v + 1]`.
 */
export interface Instance extends SteinerProblem {
  readonly isTerminal: Uint8Array;
}

/** An instance that stands for a larger problem. */
export interface Reduction {
  readonly instance: Instance;
  /** What a tree of the larger problem costs beyond its part in `instance`. */
  readonly fixedCost: number;
  /** Turns arcs that hold a tree of `instance` into arcs that hold one of the larger problem. */
  readonly lift: (arcs: readonly number[]) => number[];
}

export function flagsOf(members: readonly number[], size: number): Uint8Array {
  const flags = new Uint8Array(size);
  for (const member of members) flags[member] = 1;
  return flags;
}

/** The arcs of a tree, top down, without the branches that lead to no terminal. `arcs` must be top down too. */
export function pruned({ graph, terminals }: SteinerProblem, arcs: readonly number[]): number[] {
  const needed = flagsOf(terminals, graph.vertexCount);
  const kept: number[] = [];
  for (let index = arcs.length - 1; index >= 0; index--) {
    const arc = arcs[index];
    if (!needed[graph.head[arc]]) continue;
    needed[graph.tail[arc]] = 1;
    kept.push(arc);
  }
  return kept.reverse();
}

/** A pruned tree, top down, out of arcs in any order among which the root reaches every terminal. */
export function treeWithin(problem: SteinerProblem, arcs: readonly number[]): number[] {
  const { tail, head, vertexCount } = problem.graph;
  const first = new Int32Array(vertexCount).fill(-1);
  const next = arcs.map((arc, index) => {
    const sibling = first[tail[arc]];
    first[tail[arc]] = index;
    return sibling;
  });
  const reached = flagsOf([problem.root], vertexCount);
  const ordered: number[] = [];
  for (let done = -1; done < ordered.length; done++) {
    const vertex = done < 0 ? problem.root : head[ordered[done]];
    for (let index = first[vertex]; index >= 0; index = next[index]) {
      if (reached[head[arcs[index]]]) continue;
      reached[head[arcs[index]]] = 1;
      ordered.push(arcs[index]);
    }
  }
  return pruned(problem, ordered);
}

export function sizeOf(graph: Digraph): number {
  return graph.vertexCount + graph.tail.length;
}
