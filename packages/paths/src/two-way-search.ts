import { type Digraph, reversed } from './digraph.ts';
import { VertexHeap } from './vertex-heap.ts';

/** One of the two searches. A vertex's entries count only if it has the present stamp, so nothing is ever cleared. */
class Front {
  readonly graph: Digraph;
  readonly distance: Float64Array;
  readonly parentArc: Int32Array;
  readonly stamps: Uint32Array;
  readonly heap = new VertexHeap();

  constructor(graph: Digraph) {
    this.graph = graph;
    this.distance = new Float64Array(graph.vertexCount);
    this.parentArc = new Int32Array(graph.vertexCount);
    this.stamps = new Uint32Array(graph.vertexCount);
  }

  reach(vertex: number, distance: number, arc: number, stamp: number): void {
    this.distance[vertex] = distance;
    this.parentArc[vertex] = arc;
    this.stamps[vertex] = stamp;
    this.heap.push(distance, vertex);
  }

  arcsBack(vertex: number): number[] {
    const arcs: number[] = [];
    for (let arc = this.parentArc[vertex]; arc >= 0; arc = this.parentArc[this.graph.tail[arc]]) arcs.push(arc);
    return arcs;
  }
}

/** Dijkstra from both ends of one path. Its time depends on what it visits, not on the size of the graph. */
export class TwoWaySearch {
  readonly #forward: Front;
  readonly #backward: Front;
  #stamp = 0;

  constructor(graph: Digraph) {
    this.#forward = new Front(graph);
    this.#backward = new Front(reversed(graph));
  }

  /** The arcs of a cheapest path over those that `allows` lets through. It is asked only about arcs that would help. */
  find(source: number, target: number, cost: Float64Array, allows: (arc: number) => boolean): number[] | undefined {
    const [forward, backward, stamp] = [this.#forward, this.#backward, this.#nextStamp()];
    forward.reach(source, 0, -1, stamp);
    backward.reach(target, 0, -1, stamp);
    let best = source === target ? 0 : Infinity;
    let meeting = source;
    while (forward.heap.size > 0 && backward.heap.size > 0 && forward.heap.minKey + backward.heap.minKey < best) {
      const near = forward.heap.size <= backward.heap.size ? forward : backward;
      const far = near === forward ? backward : forward;
      const { distance, stamps, heap } = near;
      const { outStart, outArcs, head } = near.graph;
      const reached = heap.minKey;
      const vertex = heap.pop();
      if (reached > distance[vertex]) continue;
      for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
        const arc = outArcs[slot];
        const next = head[arc];
        const through = reached + cost[arc];
        if (through >= (stamps[next] === stamp ? distance[next] : best) || !allows(arc)) continue;
        near.reach(next, through, arc, stamp);
        if (far.stamps[next] !== stamp || through + far.distance[next] >= best) continue;
        best = through + far.distance[next];
        meeting = next;
      }
    }
    return best < Infinity ? [...forward.arcsBack(meeting).reverse(), ...backward.arcsBack(meeting)] : undefined;
  }

  #nextStamp(): number {
    this.#stamp = (this.#stamp % (2 ** 32 - 1)) + 1;
    for (const { heap, stamps } of [this.#forward, this.#backward]) {
      heap.clear();
      if (this.#stamp === 1) stamps.fill(0);
    }
    return this.#stamp;
  }
}
