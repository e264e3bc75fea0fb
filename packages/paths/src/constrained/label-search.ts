import type { Digraph } from '../digraph.ts';

export interface LabelQuery {
  readonly source: number;
  /** What it costs to continue a label along an arc; Infinity bars that. */
  readonly price: (arc: number, label: number) => number;
  readonly limits: ArrayLike<number>;
  /** Per weight and vertex, the least that is still to come. It counts against the limit. */
  readonly ahead?: readonly Float64Array[];
  /** Per vertex, the cost that is still to come, as in A*. */
  readonly estimate?: Float64Array;
  readonly maxPerVertex: number;
}

/**
 * Label setting for paths with a cost and several weights. A label is a number that stands for a path from the source.
 * `next` yields the undominated ones in lexicographic order, and the caller chooses which to `extend`.
 */
export class LabelSearch {
  /** Whether `maxPerVertex` has turned a label away. */
  capped = false;
  /** The work since `start`, in a budget's steps. */
  steps = 0;
  /** How many waiting labels bear no mark. */
  unmarkedWaiting = 0;
  readonly vertex: number[] = [];
  readonly arc: number[] = [];
  readonly previous: number[] = [];
  readonly cost: number[] = [];
  /** 1 or 0. Of two labels that are otherwise equal, the unmarked one wins. */
  readonly mark: number[] = [];
  readonly #key: number[] = [];
  readonly #sums: number[] = [];
  readonly #settledBefore: number[] = [];
  readonly #beaten: boolean[] = [];
  readonly #heap: number[] = [];
  readonly #graph: Digraph;
  readonly #weights: readonly Float64Array[];
  readonly #foremost: Int32Array;
  readonly #lastSettled: Int32Array;
  readonly #settledCount: Int32Array;
  #count = 0;
  #query: LabelQuery = { source: 0, price: () => Infinity, limits: [], maxPerVertex: 0 };

  constructor(graph: Digraph, weights: readonly Float64Array[]) {
    this.#graph = graph;
    this.#weights = weights;
    this.#foremost = new Int32Array(graph.vertexCount).fill(-1);
    this.#lastSettled = new Int32Array(graph.vertexCount).fill(-1);
    this.#settledCount = new Int32Array(graph.vertexCount);
  }

  start(query: LabelQuery): void {
    for (let label = 0; label < this.#count; label++) {
      const vertex = this.vertex[label];
      this.#foremost[vertex] = -1;
      this.#lastSettled[vertex] = -1;
      this.#settledCount[vertex] = 0;
    }
    this.#query = query;
    this.#count = this.#heap.length = this.steps = this.unmarkedWaiting = 0;
    this.capped = false;
    this.#offer(query.source, -1, -1, 0, 0);
  }

  /** -1 when no label is left. */
  next(): number {
    while (this.#heap.length > 0) {
      const label = this.#pop();
      if (this.#beaten[label]) continue;
      this.#withdraw(label);
      const vertex = this.vertex[label];
      if (this.#dominatedBySettled(label, vertex)) continue;
      if (this.#settledCount[vertex] >= this.#query.maxPerVertex) {
        this.capped = true;
        continue;
      }
      this.#settledCount[vertex]++;
      this.#settledBefore[label] = this.#lastSettled[vertex];
      this.#lastSettled[vertex] = label;
      return label;
    }
    return -1;
  }

  extend(label: number, mark = 0): void {
    const { outStart, outArcs, head } = this.#graph;
    const vertex = this.vertex[label];
    for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
      const arc = outArcs[slot];
      const price = this.#query.price(arc, label);
      if (price < Infinity) this.#offer(head[arc], arc, label, this.cost[label] + price, mark);
    }
    this.steps += 2 * (outStart[vertex + 1] - outStart[vertex]);
  }

  weight(label: number, index: number): number {
    return this.#sums[label * this.#weights.length + index];
  }

  /** The label's arcs, from its vertex back to the source. */
  arcsBack(label: number): number[] {
    const arcs: number[] = [];
    for (let at = label; this.arc[at] >= 0; at = this.previous[at]) arcs.push(this.arc[at]);
    return arcs;
  }

  #offer(vertex: number, arc: number, previous: number, cost: number, mark: number): void {
    const { limits, ahead, estimate } = this.#query;
    const weights = this.#weights;
    const label = this.#count;
    for (let index = 0; index < weights.length; index++) {
      const sum = arc < 0 ? 0 : this.weight(previous, index) + weights[index][arc];
      if (sum + (ahead ? ahead[index][vertex] : 0) > limits[index]) return;
      this.#sums[label * weights.length + index] = sum;
    }
    this.#key[label] = estimate ? cost + estimate[vertex] : cost;
    this.mark[label] = mark;
    if (this.#key[label] === Infinity || !this.#admit(label, vertex)) return;
    this.vertex[label] = vertex;
    this.arc[label] = arc;
    this.previous[label] = previous;
    this.cost[label] = cost;
    this.#settledBefore[label] = -1;
    this.#beaten[label] = false;
    this.#count++;
    this.unmarkedWaiting += 1 - mark;
    this.#push(label);
  }

  /** Comparing with the vertex's foremost label keeps most dominated labels off the heap. */
  #admit(label: number, vertex: number): boolean {
    const rival = this.#foremost[vertex];
    if (rival < 0) {
      this.#foremost[vertex] = label;
      return true;
    }
    const leads = this.#precedes(label, rival);
    if ((!leads && this.#noHeavier(rival, label)) || this.#dominatedBySettled(label, vertex)) return false;
    if (leads) {
      if (!this.#beaten[rival] && this.#noHeavier(label, rival)) this.#withdraw(rival);
      this.#foremost[vertex] = label;
    }
    return true;
  }

  #withdraw(label: number): void {
    this.#beaten[label] = true;
    this.unmarkedWaiting -= 1 - this.mark[label];
  }

  #dominatedBySettled(label: number, vertex: number): boolean {
    for (let other = this.#lastSettled[vertex]; other >= 0; other = this.#settledBefore[other]) {
      this.steps++;
      if (this.#noHeavier(other, label)) return true;
      // With one weight, the last label to settle is the lightest.
      if (this.#weights.length === 1) break;
    }
    return false;
  }

  #noHeavier(label: number, other: number): boolean {
    for (let index = 0; index < this.#weights.length; index++) {
      if (this.weight(label, index) > this.weight(other, index)) return false;
    }
    return true;
  }

  #precedes(label: number, other: number): boolean {
    if (this.#key[label] !== this.#key[other]) return this.#key[label] < this.#key[other];
    for (let index = 0; index < this.#weights.length; index++) {
      const difference = this.weight(label, index) - this.weight(other, index);
      if (difference !== 0) return difference < 0;
    }
    return this.mark[label] < this.mark[other];
  }

  #push(label: number): void {
    const heap = this.#heap;
    let slot = heap.length;
    heap.push(label);
    for (; slot > 0 && this.#precedes(label, heap[(slot - 1) >> 1]); slot = (slot - 1) >> 1) {
      heap[slot] = heap[(slot - 1) >> 1];
    }
    heap[slot] = label;
    this.steps += 8;
  }

  #pop(): number {
    const heap = this.#heap;
    const top = heap[0];
    const last = heap[heap.length - 1];
    heap.pop();
    let slot = 0;
    for (let child = 1; child < heap.length; child = 2 * slot + 1) {
      if (child + 1 < heap.length && this.#precedes(heap[child + 1], heap[child])) child++;
      if (!this.#precedes(heap[child], last)) break;
      heap[slot] = heap[child];
      slot = child;
    }
    if (heap.length > 0) heap[slot] = last;
    return top;
  }
}
