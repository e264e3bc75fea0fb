import type { Budget } from '../budget.ts';
import { VertexHeap } from '../vertex-heap.ts';
import type { Instance } from './instance.ts';

/** Prices on cuts between the root and the terminals, such that no arc pays more than its cost. */
export interface Dual {
  /** The sum of the prices: no tree costs less. Infinity where there is no tree. */
  readonly bound: number;
  /** What is left of each arc's cost. A tree costs at least `bound` plus this for each of its arcs. */
  readonly reducedCost: Float64Array;
  /** For an arc with no reduced cost left, what the bound was when it came to that. */
  readonly paidAt: Float64Array;
  /** Whether the ascent ended, so that the root reaches every terminal at no reduced cost. */
  readonly complete: boolean;
}

/** Hears that cuts round `terminal` rose by `raised` in all, and by `distance[v]` before each v of `inside` came in. */
export type TurnObserver = (terminal: number, inside: Int32Array, distance: Float64Array, raised: number) => void;

/** How far a cut may outgrow the next smallest before that one has its turn. */
const TURN_GROWTH = 1.25;

/**
 * Wong's dual ascent, smallest cut first. A turn raises a run of nested cuts round one terminal at once, as a backward
 * Dijkstra search on the reduced costs.
 */
class Ascent {
  bound = 0;
  steps = 0;
  readonly reducedCost: Float64Array;
  readonly paidAt: Float64Array;
  readonly #instance: Instance;
  readonly #observe: TurnObserver | undefined;
  /** For a terminal, one that reaches it at no reduced cost, or itself while it is active; otherwise -1. */
  readonly #feeder: Int32Array;
  readonly #distance: Float64Array;
  /** How many arcs of the cut leave each vertex outside it; -1 inside. */
  readonly #arcsInCut: Int32Array;
  readonly #inside: Int32Array;
  readonly #seen: Int32Array;
  readonly #heap = new VertexHeap();
  #insideCount = 0;
  #seenCount = 0;
  #cutSize = 0;
  #raised = 0;

  constructor(instance: Instance, observe?: TurnObserver) {
    const { vertexCount } = instance.graph;
    this.#instance = instance;
    this.#observe = observe;
    this.reducedCost = instance.cost.slice();
    this.paidAt = new Float64Array(instance.cost.length);
    this.#feeder = new Int32Array(vertexCount).fill(-1);
    this.#distance = new Float64Array(vertexCount).fill(Infinity);
    this.#arcsInCut = new Int32Array(vertexCount);
    this.#inside = new Int32Array(vertexCount);
    this.#seen = new Int32Array(vertexCount);
    for (const terminal of instance.terminals) this.#feeder[terminal] = terminal;
    this.#feeder[instance.root] = instance.root;
  }

  /** Raises cuts until one has more than `largestCut` arcs. Returns its size, or 0 when the terminal is done. */
  turn(terminal: number, largestCut: number): number {
    const feeder = this.#grow(terminal, largestCut);
    this.#feeder[terminal] = feeder;
    if (this.#raised > 0) this.#charge();
    this.bound += this.#raised;
    this.#observe?.(terminal, this.#inside.subarray(0, this.#insideCount), this.#distance, this.#raised);
    for (let index = 0; index < this.#seenCount; index++) {
      this.#distance[this.#seen[index]] = Infinity;
      this.#arcsInCut[this.#seen[index]] = 0;
    }
    this.steps += 10 + this.#seenCount;
    return feeder === terminal ? this.#cutSize : 0;
  }

  #activeFeeder(terminal: number): number {
    const feeder = this.#feeder;
    let vertex = terminal;
    while (feeder[vertex] !== vertex) {
      feeder[vertex] = feeder[feeder[vertex]];
      vertex = feeder[vertex];
    }
    return vertex;
  }

  /** Returns the root or other active terminal that the search met, or else `terminal`. */
  #grow(terminal: number, largestCut: number): number {
    const heap = this.#heap;
    heap.clear();
    this.#insideCount = this.#cutSize = this.#raised = 0;
    this.#seen[0] = terminal;
    this.#seenCount = 1;
    this.#distance[terminal] = 0;
    this.#admit(terminal);
    for (let scanned = 0; ; ) {
      for (; scanned < this.#insideCount; scanned++) {
        const vertex = this.#inside[scanned];
        if (this.#feeder[vertex] >= 0 && this.#activeFeeder(vertex) !== terminal) return this.#activeFeeder(vertex);
        this.#scan(vertex);
      }
      if (this.#cutSize === 0) {
        this.bound = Infinity;
        return terminal;
      }
      const distance = heap.minKey;
      if (distance > this.#raised && this.#cutSize > largestCut) return terminal;
      const nearest = heap.pop();
      this.steps += 6;
      if (this.#arcsInCut[nearest] < 0) continue;
      this.#raised = distance;
      this.#admit(nearest);
    }
  }

  #admit(vertex: number): void {
    this.#cutSize -= this.#arcsInCut[vertex];
    this.#arcsInCut[vertex] = -1;
    this.#inside[this.#insideCount++] = vertex;
  }

  #scan(vertex: number): void {
    const { inStart, tail } = this.#instance.graph;
    const { reducedCost } = this;
    const distance = this.#distance;
    const arcsInCut = this.#arcsInCut;
    const raised = this.#raised;
    const end = inStart[vertex + 1];
    for (let arc = inStart[vertex]; arc < end; arc++) {
      const from = tail[arc];
      if (arcsInCut[from] < 0) continue;
      if (arcsInCut[from]++ === 0) this.#seen[this.#seenCount++] = from;
      this.#cutSize++;
      const through = raised + reducedCost[arc];
      if (through >= distance[from]) continue;
      distance[from] = through;
      if (through > raised) {
        this.#heap.push(through, from);
        continue;
      }
      // Rounding can swallow a tiny reduced cost, and the arc must then count as paid for.
      if (reducedCost[arc] > 0) this.paidAt[arc] = this.bound + raised;
      reducedCost[arc] = 0;
      this.#admit(from);
    }
    this.steps += 2 + end - inStart[vertex];
  }

  /** Takes from each arc the prices of this turn's cuts that it enters. */
  #charge(): void {
    const { inStart, tail } = this.#instance.graph;
    const { reducedCost } = this;
    const distance = this.#distance;
    const raised = this.#raised;
    for (let index = 0; index < this.#insideCount; index++) {
      const vertex = this.#inside[index];
      const entered = distance[vertex];
      if (entered === raised) break;
      const end = inStart[vertex + 1];
      for (let arc = inStart[vertex]; arc < end; arc++) {
        const left = Math.min(distance[tail[arc]], raised);
        if (left <= entered) continue;
        // The same sum as in the search, so that a tight arc comes to exactly zero with fractions too.
        reducedCost[arc] = entered + reducedCost[arc] - left;
        if (reducedCost[arc] === 0) this.paidAt[arc] = this.bound + left;
      }
      this.steps += (end - inStart[vertex]) >> 1;
    }
  }
}

/** It stops early once the bound reaches `enough`, or the budget is spent. */
export function dualAscent(instance: Instance, enough: number, budget: Budget, observe?: TurnObserver): Dual {
  const ascent = new Ascent(instance, observe);
  const active = new VertexHeap();
  const { inStart, vertexCount } = instance.graph;
  for (const terminal of instance.terminals) active.push(inStart[terminal + 1] - inStart[terminal], terminal);
  const stepLimit = budget.stepsLeft;
  while (active.size > 0 && ascent.bound < enough && ascent.steps < stepLimit) {
    const terminal = active.pop();
    const cutSize = ascent.turn(terminal, active.size > 0 ? TURN_GROWTH * active.minKey : Infinity);
    if (cutSize > 0) active.push(cutSize, terminal);
  }
  budget.spend(500 + vertexCount + ascent.steps);
  const { bound, reducedCost, paidAt } = ascent;
  return { bound, reducedCost, paidAt, complete: active.size === 0 };
}
