import type { Digraph } from '../digraph.ts';

export interface SteinerProblem {
  readonly graph: Digraph;
  /** Zero or more; Infinity takes the arc out. */
  readonly cost: Float64Array;
  readonly root: number;
  /** May repeat, and may hold the root. */
  readonly terminals: readonly number[];
}

export interface SteinerTree {
  /** An arborescence from the root whose every tip is a terminal. An arc comes after the arc into its tail. */
  readonly arcs: number[];
  readonly cost: number;
  /** No tree that reaches the same terminals costs less. It equals `cost` when the tree is proven optimal. */
  readonly lowerBound: number;
  /** The terminals that the tree leaves out because nothing allowed leads to them. */
  readonly unreachable: number[];
}
