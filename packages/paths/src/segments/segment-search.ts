import type { Budget } from '../budget.ts';
import { VertexHeap } from '../vertex-heap.ts';
import { IgpTree } from './igp-tree.ts';
import type { Outlook } from './outlook.ts';
import type { PinnableProblem } from './problem.ts';

/** What a label, and a look at an arc in a heap-driven search, cost in the budget's steps. */
const LABEL_STEPS = 12;
const TREE_STEPS = 2;

/** A walk from the source. */
interface Label {
  readonly before: Label | undefined;
  readonly arc: number;
  readonly vertex: number;
  /** With the one that the last arc belongs to. */
  readonly sids: number;
  readonly cost: number;
  readonly weights: readonly number[];
  /** How many waypoints lie behind. */
  readonly leg: number;
  /** The bits of the guarded vertices that it has passed. */
  readonly passed: bigint;
}

export interface Walk {
  readonly arcs: number[];
  readonly cost: number;
}

function dominates(one: Label, other: Label): boolean {
  return (
    one.sids <= other.sids &&
    one.cost <= other.cost &&
    one.leg >= other.leg &&
    one.weights.every((weight, index) => weight <= other.weights[index]) &&
    (one.passed & other.passed) === one.passed
  );
}

/**
 * A best-first search that adds one SID at a time. To let one walk stand in for another, it allows loops except
 * through the guarded vertices; if the cheapest walk has one, the next run guards its vertices too.
 */
export class SegmentSearch {
  /** The cheapest loop-free path of all runs. */
  best: Walk | undefined;
  readonly #problem: PinnableProblem;
  readonly #outlook: Outlook;
  readonly #tree: IgpTree;
  readonly #guarded = new Map<number, bigint>();
  readonly #fronts = new Map<number, Label[]>();
  readonly #heap = new VertexHeap();
  #queued: Label[] = [];
  /** The cost of this run's cheapest walk, and the vertices that it repeats. */
  #ceiling = Infinity;
  #repeated: number[] = [];
  #greed = 1;
  #steps = 0;

  constructor(problem: PinnableProblem, outlook: Outlook) {
    this.#problem = problem;
    this.#outlook = outlook;
    this.#tree = new IgpTree(problem.network.graph, problem.network.igp, problem.source, problem.network.overloaded);
  }

  /** True if `best` is proved. A `greed` above 1 tries walks that are near the target first. */
  solve(greed: number, budget: Budget): boolean {
    this.#greed = greed;
    for (;;) {
      const complete = this.#run(budget);
      if (!complete || this.#repeated.length === 0) return complete;
      for (const vertex of this.#repeated) this.#guarded.set(vertex, 1n << BigInt(this.#guarded.size));
    }
  }

  #run(budget: Budget): boolean {
    const { source, bounds } = this.#problem;
    this.#fronts.clear();
    this.#heap.clear();
    this.#queued = [];
    this.#repeated = [];
    this.#ceiling = this.best?.cost ?? Infinity;
    const weights = bounds.map(() => 0);
    const leg = this.#legAt(0, source);
    this.#offer({ before: undefined, arc: -1, vertex: source, sids: 0, cost: 0, weights, leg, passed: 0n });
    while (this.#heap.size > 0) {
      if (budget.spent) return false;
      const label = this.#queued[this.#heap.pop()];
      if (label.cost + this.#costLeft(label) >= this.#ceiling) continue;
      if (!this.#fronts.get(label.vertex)?.includes(label)) continue;
      this.#expand(label);
      budget.spend(this.#steps + TREE_STEPS * this.#tree.steps);
      this.#steps = 0;
      this.#tree.steps = 0;
    }
    return true;
  }

  #costLeft({ leg, vertex }: Label): number {
    return this.#outlook.costLeft[leg][vertex];
  }

  #legAt(from: number, vertex: number): number {
    let leg = from;
    while (this.#problem.waypoints[leg]?.vertices.includes(vertex)) leg++;
    return leg;
  }

  /** Undefined where the longer walk breaks a rule, or cannot win. */
  #step(before: Label, arc: number, sids: number): Label | undefined {
    const { network, source, target, bounds, waypoints } = this.#problem;
    const vertex = network.graph.head[arc];
    this.#steps += LABEL_STEPS;
    if (vertex === source || before.vertex === target) return undefined;
    const cost = before.cost + this.#problem.cost[arc];
    const leg = this.#legAt(before.leg + Number(waypoints[before.leg]?.arcs.includes(arc) ?? false), vertex);
    if (cost + this.#outlook.costLeft[leg][vertex] >= this.#ceiling) return undefined;
    const bit = this.#guarded.get(vertex);
    if (bit && before.passed & bit) return undefined;
    const weights = bounds.length > 0 ? before.weights.map((sum, at) => sum + bounds[at].weight[arc]) : before.weights;
    if (weights.some((sum, at) => sum + this.#outlook.weightLeft[at][vertex] > bounds[at].max)) return undefined;
    return { before, arc, vertex, sids, cost, weights, leg, passed: bit ? before.passed | bit : before.passed };
  }

  #expand(label: Label): void {
    const { graph, nodeSid, adjacencySid } = this.#problem.network;
    const { outStart, outArcs } = graph;
    const sids = label.sids + 1;
    // A node SID that comes last is the target's, which `#finish` has tried.
    const tree = sids < this.#problem.depth ? this.#tree.restart(label.vertex) : undefined;
    const reached = [label];
    for (const from of reached) {
      for (let slot = outStart[from.vertex]; slot < outStart[from.vertex + 1]; slot++) {
        const arc = outArcs[slot];
        const next = this.#step(from, arc, sids);
        if (!next) continue;
        const isPinned = tree?.isSoleEntry(arc);
        if (isPinned) reached.push(next);
        if ((isPinned && nodeSid[next.vertex] >= 0) || (from === label && adjacencySid[arc] >= 0)) this.#offer(next);
      }
    }
  }

  /** Takes a walk whose last SID ends here. */
  #offer(label: Label): void {
    if (label.vertex === this.#problem.target) {
      this.#arrive(label);
      return;
    }
    if (label.sids >= this.#problem.depth) return;
    const front = this.#fronts.get(label.vertex) ?? [];
    this.#steps += front.length;
    if (front.some((other) => dominates(other, label))) return;
    this.#steps += 2 * LABEL_STEPS;
    this.#fronts.set(label.vertex, [...front.filter((other) => !dominates(label, other)), label]);
    this.#heap.push(label.cost + this.#greed * this.#costLeft(label), this.#queued.push(label) - 1);
    this.#finish(label);
  }

  #finish(label: Label): void {
    const { finishCost, finishArc } = this.#outlook;
    if (label.cost + finishCost[label.vertex] >= this.#ceiling) return;
    let at: Label | undefined = label;
    while (at && at.vertex !== this.#problem.target) at = this.#step(at, finishArc[at.vertex], label.sids + 1);
    if (at) this.#arrive(at);
  }

  #arrive(label: Label): void {
    if (label.leg < this.#problem.waypoints.length || label.cost >= this.#ceiling) return;
    const arcs: number[] = [];
    const seen = new Set<number>();
    const repeated = new Set<number>();
    for (let at = label; at.before; at = at.before) {
      arcs.push(at.arc);
      (seen.has(at.vertex) ? repeated : seen).add(at.vertex);
    }
    this.#ceiling = label.cost;
    this.#repeated = [...repeated];
    if (repeated.size === 0) this.best = { arcs: arcs.reverse(), cost: label.cost };
  }
}
