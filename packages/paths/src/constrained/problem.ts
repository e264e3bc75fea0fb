import type { SteinerProblem, SteinerTree } from '../steiner/problem.ts';

/** The tree holds at most `max` of these arcs. */
export interface ArcLimit {
  readonly arcs: readonly number[];
  readonly max: number;
}

export interface PathBound {
  /** Per arc, zero or more. */
  readonly weight: Float64Array;
  /** Per vertex: the path to terminal t weighs at most `limit[t]`. Infinity sets no limit. */
  readonly limit: Float64Array;
}

/** The tree's arcs together weigh at most `max`. */
export interface TreeBound {
  readonly weight: Float64Array;
  readonly max: number;
}

export interface TreeProblem extends SteinerProblem {
  /** The least cost of the tree, or of the path to the farthest terminal and then of the paths to all. */
  readonly objective: 'mct' | 'spt';
  readonly arcLimits?: readonly ArcLimit[];
  readonly pathBounds?: readonly PathBound[];
  readonly treeBounds?: readonly TreeBound[];
  /**
   * A lazy rule. Undefined accepts the tree. Otherwise it gives sets of arcs, each meeting this tree, of which any
   * acceptable tree avoids at least one entirely. The tree without arcs is always acceptable.
   */
  readonly reject?: (arcs: readonly number[]) => readonly (readonly number[])[] | undefined;
}

/** A terminal in `unreachable` may still lie on the way to others, when the path to it is over its own limit. */
export type ConstrainedTree = SteinerTree;
