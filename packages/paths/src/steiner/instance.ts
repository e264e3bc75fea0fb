import type { Digraph } from '../digraph.ts';
import type { SteinerProblem } from './problem.ts';

/** A problem before it is reduced, which needs no index of its arcs. */
export interface Draft extends Omit<SteinerProblem, 'graph'> {
  readonly graph: Pick<Digraph, 'vertexCount' | 'tail' | 'head'>;
  /** Each arc has an equal one back and stands for both, so that any terminal can serve as the root. */
  readonly undirected: boolean;
}

/**
 * A problem in the form that the searches rely on. Costs are finite, terminals are distinct and not the root, there are
 * no loops or parallel arcs, and arcs are numbered by head: those into v are `inStart[v]` up to `inStart[v + 1]`.
 */
export interface Instance extends Draft {
  readonly graph: Digraph;
  readonly isTerminal: Uint8Array;
  /** The arc that runs the other way; -1 where there is none. */
  readonly twin: Int32Array;
}

/** Turns arcs that hold a tree of a reduced problem into arcs that hold one of the problem it came from. */
export type Lift = (arcs: readonly number[]) => number[];

/** The lifts that lead back to the problem first posed, nearest first. */
export interface Trail {
  readonly lift: Lift;
  readonly above?: Trail;
}

/** An instance that stands for a larger problem. */
export interface Reduction {
  readonly instance: Instance;
  /** What a tree of the larger problem costs beyond its part in `instance`. */
  readonly fixedCost: number;
  readonly trail: Trail;
}

/** A problem on some of the arcs of a larger one. */
export interface Part {
  readonly problem: SteinerProblem;
  /** The larger problem's number for each arc. */
  readonly arcs: readonly number[];
}

export function flagsOf(members: readonly number[], size: number): Uint8Array {
  const flags = new Uint8Array(size);
  for (const member of members) flags[member] = 1;
  return flags;
}

/** The arcs of a tree, top down, without the branches that lead to no terminal. `arcs` must be top down too. */
function pruned({ graph, terminals }: SteinerProblem, arcs: readonly number[]): number[] {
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

/** Each terminal needs an arc of its own into it. The terminals must be distinct, and not the root. */
export function entryBound({ graph, cost, terminals }: SteinerProblem): number {
  let sum = 0;
  for (const terminal of terminals) {
    let cheapest = Infinity;
    for (let slot = graph.inStart[terminal]; slot < graph.inStart[terminal + 1]; slot++) {
      cheapest = Math.min(cheapest, cost[graph.inArcs[slot]]);
    }
    sum += cheapest;
  }
  return sum;
}

export function sizeOf(graph: Digraph): number {
  return graph.vertexCount + graph.tail.length;
}

/** The cheapest arc that runs against each arc; -1 where none is allowed. */
export function twinsOf(graph: Digraph, cost: Float64Array): Int32Array {
  const { tail, head, inStart, inArcs, outStart, outArcs } = graph;
  const twin = new Int32Array(tail.length);
  const arcFrom = new Int32Array(graph.vertexCount).fill(-1);
  for (let vertex = 0; vertex < graph.vertexCount; vertex++) {
    for (let slot = inStart[vertex]; slot < inStart[vertex + 1]; slot++) {
      const arc = inArcs[slot];
      const rival = arcFrom[tail[arc]];
      if (cost[arc] < (rival >= 0 && head[rival] === vertex ? cost[rival] : Infinity)) arcFrom[tail[arc]] = arc;
    }
    for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
      const back = arcFrom[head[outArcs[slot]]];
      twin[outArcs[slot]] = back >= 0 && head[back] === vertex ? back : -1;
    }
  }
  return twin;
}
