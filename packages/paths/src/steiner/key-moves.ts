import { VertexHeap } from '../vertex-heap.ts';
import type { EditableTree } from './editable-tree.ts';
import type { Instance } from './instance.ts';

/** A loose piece may be entered at this many of its vertices, nearest its top. More would make a pass quadratic. */
const MOST_ENTRIES = 48;

/** The moves that cut a tree into pieces and join them again by shortest paths. Each returns whether it did. */
export class KeyMoves {
  steps = 0;
  readonly #instance: Instance;
  readonly #tree: EditableTree;
  readonly #heap = new VertexHeap();
  readonly #distance: Float64Array;
  /** The arc by which each vertex leads on to the loose piece; -1 in the piece. */
  readonly #onward: Int32Array;
  readonly #seenIn: Int32Array;
  readonly #entries = new Int32Array(MOST_ENTRIES);
  #search = 0;

  constructor(instance: Instance, tree: EditableTree) {
    this.#instance = instance;
    this.#tree = tree;
    this.#distance = new Float64Array(instance.graph.vertexCount);
    this.#onward = new Int32Array(instance.graph.vertexCount);
    this.#seenIn = new Int32Array(instance.graph.vertexCount);
  }

  /** Replaces the key path above a key vertex. */
  exchangePath(vertex: number): boolean {
    this.#tree.cutLoose(vertex);
    return this.#rejoin(vertex);
  }

  /** Does without a fork that is no terminal, and the key paths that meet there. */
  eliminate(fork: number): boolean {
    const tree = this.#tree;
    const tops: number[] = [];
    tree.cutLoose(fork);
    while (tree.firstChild[fork] >= 0) {
      let top = tree.firstChild[fork];
      while (!tree.isKey(top)) top = tree.firstChild[top];
      tree.cutLoose(top);
      tops.push(top);
    }
    tree.remove(fork);
    return tops.every((top) => this.#rejoin(top));
  }

  /** Hangs a loose piece from the nearest other one, if that costs less than has been saved. */
  #rejoin(top: number): boolean {
    const heap = this.#heap;
    const tree = this.#tree;
    let allowance = -tree.change;
    let anchor = -1;
    this.#seed(top);
    while (heap.size > 0 && heap.minKey < allowance) {
      const reached = heap.minKey;
      const vertex = heap.pop();
      this.steps += 4;
      if (reached > this.#distance[vertex]) continue;
      const found = this.#scan(vertex, top, allowance);
      if (found < 0) continue;
      anchor = found;
      allowance = this.#distance[found];
    }
    if (anchor < 0) return false;
    const { head } = this.#instance.graph;
    let arc = this.#onward[anchor];
    for (; !tree.has(head[arc]); arc = this.#onward[head[arc]]) tree.hang(arc);
    tree.enter(arc, top);
    return true;
  }

  /** Starts a backward search from the piece, each vertex at what it costs to turn round the arcs above it. */
  #seed(top: number): void {
    const { cost, twin } = this.#instance;
    const { firstChild, nextSibling, parentArc } = this.#tree;
    const entries = this.#entries;
    this.#search++;
    this.#heap.clear();
    this.#distance[top] = 0;
    entries[0] = top;
    let count = 1;
    for (let index = 0; index < count; index++) {
      const vertex = entries[index];
      this.#seenIn[vertex] = this.#search;
      this.#onward[vertex] = -1;
      this.#heap.push(this.#distance[vertex], vertex);
      for (let child = firstChild[vertex]; child >= 0 && count < MOST_ENTRIES; child = nextSibling[child]) {
        const arc = parentArc[child];
        if (twin[arc] < 0) continue;
        this.#distance[child] = this.#distance[vertex] + (cost[twin[arc]] - cost[arc]);
        entries[count++] = child;
      }
    }
    this.steps += 12 + 2 * count;
  }

  /** Returns the nearest vertex of another piece that it finds within the allowance, or -1. */
  #scan(vertex: number, top: number, allowance: number): number {
    const { graph, cost } = this.#instance;
    const { inStart, tail } = graph;
    const distance = this.#distance;
    let within = allowance;
    let anchor = -1;
    for (let arc = inStart[vertex]; arc < inStart[vertex + 1]; arc++) {
      const from = tail[arc];
      const through = distance[vertex] + cost[arc];
      if (through >= within) continue;
      if (this.#seenIn[from] === this.#search && (through >= distance[from] || this.#onward[from] < 0)) continue;
      this.#seenIn[from] = this.#search;
      distance[from] = through;
      this.#onward[from] = arc;
      if (!this.#tree.has(from)) this.#heap.push(through, from);
      else if (this.#topOf(from) === top) this.#onward[from] = -1;
      else {
        anchor = from;
        within = through;
      }
    }
    this.steps += inStart[vertex + 1] - inStart[vertex];
    return anchor;
  }

  #topOf(vertex: number): number {
    const { parentArc } = this.#tree;
    let top = vertex;
    for (; parentArc[top] >= 0; this.steps++) top = this.#instance.graph.tail[parentArc[top]];
    return top;
  }
}
