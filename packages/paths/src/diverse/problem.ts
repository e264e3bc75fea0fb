import type { ConstrainedTree, PathBound, TreeProblem } from '../constrained/problem.ts';
import type { Digraph } from '../digraph.ts';
import type { Risks } from './risks.ts';

export interface Demand {
  /** Zero or more; Infinity forbids the arc to this demand. */
  readonly cost: Float64Array;
  readonly source: number;
  readonly target: number;
  /** Only the target's limit counts. */
  readonly pathBounds?: readonly PathBound[];
}

export interface DiversePathsProblem {
  readonly graph: Digraph;
  readonly risks: Risks;
  readonly demands: readonly Demand[];
  /** Whether to give no paths rather than paths that share a risk. */
  readonly strict: boolean;
}

export interface DiversePaths {
  /** The arcs of each demand's path, from its source on. */
  readonly paths: number[][];
  readonly cost: number;
  /** The risks of some weight that two or more of the paths carry, in rising order. */
  readonly shared: number[];
  /** Each shared risk counts once, however many paths carry it. */
  readonly sharedWeight: number;
  /** Whether the search showed that no other paths do better. */
  readonly proven: boolean;
}

/** A terminal of the first tree, and the terminal of the second that backs it up. */
export type TerminalPair = readonly [first: number, second: number];

export interface DiverseTreesProblem {
  readonly graph: Digraph;
  readonly risks: Risks;
  readonly first: TreeProblem;
  readonly second: TreeProblem;
  readonly pairs: readonly TerminalPair[];
  /** The arcs, in any order, of a first tree that must stay as it is, whether or not it keeps the rules of `first`. */
  readonly fixedFirst?: readonly number[];
}

export interface DiverseTrees {
  readonly first: ConstrainedTree;
  readonly second: ConstrainedTree;
  /** Per pair, the risks of some weight on both its paths, in rising order. None where a terminal is unreachable. */
  readonly shared: number[][];
  /** Summed over the pairs. */
  readonly sharedWeight: number;
  /** No trees that serve the same pairs share less. Where it equals `sharedWeight`, no pair can be better protected. */
  readonly sharedBound: number;
}
