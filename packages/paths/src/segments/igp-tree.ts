import type { Digraph } from '../digraph.ts';
import { pathTo } from '../shortest-paths.ts';
import { VertexHeap } from '../vertex-heap.ts';

/** Sums this close are a tie, as 0.1 + 0.2 and 0.3 are. Whole sums below 10^13 stay apart. */
const TIE = 1 + 2 ** -44;

const Entry = { Unknown: 0, Sole: 1, Shared: 2 } as const;

/** The IGP's shortest paths from one vertex, and whether each is the only one. It grows as far as it is asked. */
export class IgpTree {
  static readonly BYTES_PER_VERTEX = 17;

  /** Looks at an arc so far, over all sources. */
  steps = 0;
  readonly #graph: Digraph;
  readonly #igp: Float64Array;
  readonly #overloaded: ReadonlySet<number> | undefined;
  readonly #distance: Float64Array;
  readonly #parentArc: Int32Array;
  readonly #entry: Uint8Array;
  readonly #touched: Int32Array;
  readonly #heap = new VertexHeap();
  #touchedCount = 0;
  #source = -1;

  constructor(graph: Digraph, igp: Float64Array, source: number, overloaded?: ReadonlySet<number>) {
    this.#overloaded = overloaded?.size ? overloaded : undefined;
    this.#graph = graph;
    this.#igp = igp;
    this.#distance = new Float64Array(graph.vertexCount).fill(Infinity);
    this.#parentArc = new Int32Array(graph.vertexCount).fill(-1);
    this.#entry = new Uint8Array(graph.vertexCount);
    this.#touched = new Int32Array(graph.vertexCount);
    this.restart(source);
  }

  /** Moves to another source, in time that depends only on how far the tree had grown. */
  restart(source: number): this {
    if (source === this.#source) return this;
    for (let slot = 0; slot < this.#touchedCount; slot++) {
      const vertex = this.#touched[slot];
      this.#distance[vertex] = Infinity;
      this.#parentArc[vertex] = -1;
      this.#entry[vertex] = Entry.Unknown;
    }
    this.#source = source;
    this.#touched[0] = source;
    this.#touchedCount = 1;
    this.#distance[source] = 0;
    this.#heap.clear();
    this.#heap.push(0, source);
    return this;
  }

  /** A shortest path, and whether there is no other. */
  wayTo(vertex: number): { arcs: number[]; only: boolean } | undefined {
    this.#settle(vertex);
    if (this.#distance[vertex] === Infinity) return undefined;
    const arcs = pathTo(this.#graph, this.#parentArc, vertex);
    return { arcs, only: arcs.every((arc) => this.isSoleEntry(arc)) };
  }

  /** Every shortest path to the arc's head ends with it. A path is the only shortest one if all its arcs are such. */
  isSoleEntry(arc: number): boolean {
    if (this.#igp[arc] === Infinity) return false;
    const vertex = this.#graph.head[arc];
    this.#settle(vertex);
    if (this.#parentArc[vertex] !== arc) return false;
    this.#entry[vertex] ||= this.#hasOtherEntry(vertex) ? Entry.Shared : Entry.Sole;
    return this.#entry[vertex] === Entry.Sole;
  }

  #forwards(vertex: number): boolean {
    return !this.#overloaded?.has(vertex) || vertex === this.#source;
  }

  /** Dijkstra, on past the vertex until all that are as near are settled too. */
  #settle(wanted: number): void {
    const { outStart, outArcs, head } = this.#graph;
    const distance = this.#distance;
    const heap = this.#heap;
    while (heap.size > 0 && heap.minKey <= distance[wanted] * TIE) {
      const reached = heap.minKey;
      const vertex = heap.pop();
      if (reached > distance[vertex] || !this.#forwards(vertex)) continue;
      this.steps += 1 + outStart[vertex + 1] - outStart[vertex];
      for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
        const arc = outArcs[slot];
        const next = head[arc];
        const through = reached + this.#igp[arc];
        if (through >= distance[next]) continue;
        if (distance[next] === Infinity) this.#touched[this.#touchedCount++] = next;
        distance[next] = through;
        this.#parentArc[next] = arc;
        heap.push(through, next);
      }
    }
  }

  /**
   * A tie over a link of metric 0 may only be a way out of the vertex and back, which no router takes. So ties are
   * followed backwards, around the vertex, until they reach something nearer to the source.
   */
  #hasOtherEntry(vertex: number): boolean {
    const { inStart, inArcs, tail } = this.#graph;
    const distance = this.#distance;
    const level = new Set([vertex]);
    for (const at of level) {
      this.steps += inStart[at + 1] - inStart[at];
      for (let slot = inStart[at]; slot < inStart[at + 1]; slot++) {
        const arc = inArcs[slot];
        const from = tail[arc];
        if (arc === this.#parentArc[vertex] || distance[from] + this.#igp[arc] > distance[at] * TIE) continue;
        if (!this.#forwards(from)) continue;
        if (from === this.#source || distance[from] * TIE < distance[vertex]) return true;
        level.add(from);
      }
    }
    return false;
  }
}
