import { buildDigraph, type Digraph } from '@hpce/paths';
import type { LinkMetric } from '@hpce/root';
import { arcValues, type Passage, type Rules, type Terrain } from './rules.ts';

/** A vertex of the snapshot, and how many waypoints lie behind. */
export interface Place {
  readonly vertex: number;
  readonly leg: number;
}

/** One copy of the domain for each leg, joined at the waypoints, and one more vertex that leads to the `starts`. */
export class Layers {
  readonly graph: Digraph;
  /** By arc: the snapshot's arc, or -1 where no link is taken. */
  readonly real: Int32Array;
  readonly lastLeg: number;
  readonly top: number;
  /** Start i is reached by arc `firstStartArc + i`. */
  readonly firstStartArc: number;
  readonly #terrain: Terrain;
  readonly #tails: Int32Array;
  readonly #heads: Int32Array;
  readonly #real: Int32Array;
  #arcCount = 0;
  #vertexCount: number;

  constructor(terrain: Terrain, { passages }: Rules, starts: readonly Place[] = []) {
    this.#terrain = terrain;
    this.lastLeg = passages.length;
    this.top = this.at({ vertex: 0, leg: this.lastLeg + 1 });
    this.#vertexCount = this.top + 1;
    const joints = passages.reduce((count, { vertices, runs }) => count + vertices.length + runs.flat().length, 0);
    const most = (this.lastLeg + 1) * terrain.te.length + joints + starts.length;
    const columns = new Int32Array(3 * most);
    [this.#tails, this.#heads, this.#real] = [0, 1, 2].map((at) => columns.subarray(at * most, (at + 1) * most));
    for (let leg = 0; leg <= this.lastLeg; leg++) this.#addLayer(leg, passages.at(leg));
    this.firstStartArc = this.#arcCount;
    for (const start of starts) this.#add(this.top, this.at(start), -1);
    const used = (column: Int32Array): Int32Array => column.subarray(0, this.#arcCount);
    this.graph = buildDigraph(this.#vertexCount, used(this.#tails), used(this.#heads));
    this.real = used(this.#real);
  }

  at({ vertex, leg }: Place): number {
    return leg * this.#terrain.graph.vertexCount + vertex;
  }

  /** Carries values over from the snapshot's arcs; the arcs to the starts get `atStarts`. */
  spread(values: ArrayLike<number>, atStarts: readonly number[] = []): Float64Array {
    const spread = new Float64Array(this.real.length);
    for (let arc = 0; arc < this.firstStartArc; arc++) if (this.real[arc] >= 0) spread[arc] = values[this.real[arc]];
    spread.set(atStarts, this.firstStartArc);
    return spread;
  }

  weights(metric: LinkMetric, atStarts?: readonly number[]): Float64Array {
    const values = arcValues(this.#terrain, metric).map((value) => (value < Infinity ? value : 0));
    return this.spread(values, atStarts);
  }

  /** The last leg in which a walk from `start` over these arcs of the snapshot can end; 0 if it misses a strict waypoint. */
  legAfter(start: Place, arcs: readonly number[]): number {
    const { outStart, outArcs, head } = this.graph;
    const over = (vertex: number, real: number): number[] =>
      [...outArcs.subarray(outStart[vertex], outStart[vertex + 1])]
        .filter((arc) => this.real[arc] === real)
        .map((arc) => head[arc]);
    const withPassages = (vertices: readonly number[]): number[] => {
      const reached = new Set(vertices);
      for (const vertex of reached) for (const next of over(vertex, -1)) reached.add(next);
      return [...reached];
    };
    const ends = arcs.reduce(
      (at, arc) => withPassages(at.flatMap((vertex) => over(vertex, arc))),
      withPassages([this.at(start)]),
    );
    return Math.floor(Math.max(0, ...ends.filter((vertex) => vertex < this.top)) / this.#terrain.graph.vertexCount);
  }

  #add(tail: number, head: number, real: number): void {
    this.#tails[this.#arcCount] = tail;
    this.#heads[this.#arcCount] = head;
    this.#real[this.#arcCount++] = real;
  }

  #addLayer(leg: number, next: Passage | undefined): void {
    const { graph, linkArcCount } = this.#terrain;
    const base = this.at({ vertex: 0, leg });
    const adjacent = next?.strict ? new Set(next.vertices) : undefined;
    for (let arc = 0; arc < graph.tail.length; arc++) {
      if (adjacent && arc < linkArcCount && !adjacent.has(graph.head[arc])) continue;
      this.#add(base + graph.tail[arc], base + graph.head[arc], arc);
    }
    if (!next) return;
    for (const vertex of next.vertices) this.#add(base + vertex, this.at({ vertex, leg: leg + 1 }), -1);
    for (const run of next.runs) {
      let from = base + graph.tail[run[0]];
      run.forEach((arc, index) => {
        const to = index < run.length - 1 ? this.#vertexCount++ : this.at({ vertex: graph.head[arc], leg: leg + 1 });
        this.#add(from, to, arc);
        from = to;
      });
    }
  }
}
