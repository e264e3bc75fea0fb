import { buildDigraph, type Digraph, sumOver } from '../digraph.ts';
import type { ArcLimit, PathBound, TreeBound, TreeProblem } from './problem.ts';

/** Sums of fractions differ by this share of themselves with the order of their terms. */
export const ROUNDING = 1e-12;

/** Smaller is better, field by field in this order. */
export interface Score {
  readonly unserved: number;
  /** How far the tree is over its tree bounds. */
  readonly excess: number;
  /** The cost of the tree, or for `spt` that of the farthest terminal's path. */
  readonly value: number;
  /** For `spt`, the sum of the costs of the terminals' paths. */
  readonly total: number;
}

export interface ScoredTree extends Score {
  readonly arcs: number[];
  readonly cost: number;
  readonly served: readonly number[];
  /** The cost of the path to each served terminal. */
  readonly distances: readonly number[];
}

/** A difference within rounding is no difference. */
export function compareSums(a: number, b: number): number {
  return a === b || Math.abs(a - b) <= ROUNDING * Math.min(a, b) ? 0 : a - b;
}

export function compareScores(a: Score, b: Score): number {
  return (
    a.unserved - b.unserved ||
    compareSums(a.excess, b.excess) ||
    compareSums(a.value, b.value) ||
    compareSums(a.total, b.total)
  );
}

/** A tree problem, indexed for the solvers. */
export class Rules {
  readonly problem: TreeProblem;
  readonly graph: Digraph;
  /** Distinct, and without the root. */
  readonly terminals: readonly number[];
  readonly isTerminal: Uint8Array;
  /** The problem's costs, less the arcs that no tree can hold. */
  readonly cost: Float64Array;
  /** Those that can bind. */
  readonly arcLimits: ArcLimit[] = [];
  readonly pathBounds: readonly PathBound[];
  readonly treeBounds: readonly TreeBound[];
  /** Arc a counts against `limitIds[limitStart[a]]` up to, but without, `limitIds[limitStart[a + 1]]`. */
  readonly limitStart: Int32Array;
  readonly limitIds: Int32Array;
  readonly #depth: Float64Array;

  constructor(problem: TreeProblem) {
    const { graph, root } = problem;
    this.problem = problem;
    this.graph = graph;
    this.terminals = [...new Set(problem.terminals)].filter((terminal) => terminal !== root);
    this.isTerminal = new Uint8Array(graph.vertexCount);
    for (const terminal of this.terminals) this.isTerminal[terminal] = 1;
    this.pathBounds = (problem.pathBounds ?? []).filter(({ limit }) => this.terminals.some((t) => limit[t] < Infinity));
    this.treeBounds = (problem.treeBounds ?? []).filter(({ max }) => max < Infinity);
    this.cost = problem.cost.slice();
    for (const limit of problem.arcLimits ?? []) this.#addLimit(limit);
    const arcs = this.arcLimits.flatMap((limit) => limit.arcs);
    const ids = this.arcLimits.flatMap((limit, id) => limit.arcs.map(() => id));
    const index = buildDigraph(Math.max(graph.tail.length, this.arcLimits.length), arcs, ids);
    this.limitStart = index.outStart;
    this.limitIds = index.outArcs.map((entry) => ids[entry]);
    this.#depth = new Float64Array(graph.vertexCount);
  }

  get shortestPathTree(): boolean {
    return this.problem.objective === 'spt';
  }

  /** Scores an arborescence, parents first, after cutting off what leads to no terminal within its path bounds. */
  score(arborescence: readonly number[]): ScoredTree {
    const { head } = this.graph;
    let served = arborescence.map((arc) => head[arc]).filter((vertex) => this.isTerminal[vertex]);
    for (const { weight, limit } of this.pathBounds) {
      const depth = this.depths(arborescence, weight);
      served = served.filter((terminal) => depth[terminal] <= limit[terminal]);
    }
    const arcs = this.leadingTo(arborescence, served);
    const depth = this.depths(arcs, this.cost);
    const distances = served.map((terminal) => depth[terminal]);
    const cost = sumOver(arcs, this.cost);
    let excess = 0;
    for (const { weight, max } of this.treeBounds)
      excess += Math.max(0, sumOver(arcs, weight) - max) / (max > 0 ? max : 1);
    const measures = this.shortestPathTree ? spread(distances) : { value: cost, total: 0 };
    return { arcs, cost, served, distances, unserved: this.terminals.length - served.length, excess, ...measures };
  }

  unserved(tree: ScoredTree): number[] {
    const served = new Set(tree.served);
    return this.terminals.filter((terminal) => !served.has(terminal));
  }

  /** The weight of the path to each vertex of the arborescence. The next call overwrites the array. */
  depths(arborescence: readonly number[], weight: Float64Array): Float64Array {
    const { tail, head } = this.graph;
    const depth = this.#depth;
    depth[this.problem.root] = 0;
    for (const arc of arborescence) depth[head[arc]] = depth[tail[arc]] + weight[arc];
    return depth;
  }

  /** The part of an arborescence that leads to `ends`. */
  leadingTo(arborescence: readonly number[], ends: readonly number[]): number[] {
    const { tail, head } = this.graph;
    const needed = this.#depth;
    for (const arc of arborescence) needed[head[arc]] = 0;
    for (const end of ends) needed[end] = 1;
    for (let at = arborescence.length - 1; at >= 0; at--) {
      if (needed[head[arborescence[at]]]) needed[tail[arborescence[at]]] = 1;
    }
    return arborescence.filter((arc) => needed[head[arc]]);
  }

  /** Of `arcs`, one more than some limit allows; undefined where they keep every limit. */
  overLimit(arcs: readonly number[]): number[] | undefined {
    const held = new Map<number, number[]>();
    for (const arc of arcs) {
      for (let slot = this.limitStart[arc]; slot < this.limitStart[arc + 1]; slot++) {
        const id = this.limitIds[slot];
        const members = [...(held.get(id) ?? []), arc];
        if (members.length > this.arcLimits[id].max) return members;
        held.set(id, members);
      }
    }
    return undefined;
  }

  /** What the lazy rule says of a tree. */
  objection(arcs: readonly number[]): readonly (readonly number[])[] | undefined {
    const sets = arcs.length > 0 ? this.problem.reject?.(arcs) : undefined;
    if (!sets) return undefined;
    const held = new Set(arcs);
    if (sets.every((set) => set.some((arc) => held.has(arc)))) return sets;
    throw new RangeError('The reject rule gave a set of arcs that does not meet the tree');
  }

  #addLimit(limit: ArcLimit): void {
    const arcs = [...new Set(limit.arcs)].filter((arc) => this.cost[arc] < Infinity);
    const max = Math.floor(limit.max);
    if (max <= 0) for (const arc of arcs) this.cost[arc] = Infinity;
    else if (arcs.length > max) this.arcLimits.push({ arcs, max });
  }
}

/** The `spt` objective, from the costs of the terminals' paths. */
export function spread(distances: readonly number[]): Pick<Score, 'value' | 'total'> {
  return { value: distances.reduce((a, b) => Math.max(a, b), 0), total: distances.reduce((a, b) => a + b, 0) };
}

/** The best tree so far that keeps every rule but the tree bounds. */
export class Incumbent {
  tree: ScoredTree;

  constructor(rules: Rules) {
    this.tree = rules.score([]);
  }

  /** The tree must keep the arc limits and the lazy rule. */
  offer(tree: ScoredTree): boolean {
    const better = (compareScores(tree, this.tree) || compareSums(tree.cost, this.tree.cost)) < 0;
    if (better) this.tree = tree;
    return better;
  }

  /** Whether no tree that scores `bound` or worse is of any more use. */
  beats(bound: Score): boolean {
    if (bound.excess > 0) return bound.unserved >= this.tree.unserved;
    return compareScores(bound, this.tree) >= 0;
  }
}
