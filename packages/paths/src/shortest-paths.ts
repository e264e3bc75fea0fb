import type { Digraph } from './digraph.ts';
import { VertexHeap } from './vertex-heap.ts';

export interface ShortestPaths {
  /** Infinity where no path leads. */
  readonly distance: Float64Array;
  /** The last arc of the path to each vertex; -1 at a source and where no path leads. */
  readonly parentArc: Int32Array;
}

/** Dijkstra from all `sources` at once. With `targets` it stops when those are settled, and only they are final. */
export function shortestPaths(
  graph: Digraph,
  cost: Float64Array,
  sources: Iterable<number>,
  targets?: Iterable<number>,
): ShortestPaths {
  const { outStart, outArcs, head } = graph;
  const distance = new Float64Array(graph.vertexCount).fill(Infinity);
  const parentArc = new Int32Array(graph.vertexCount).fill(-1);
  const waiting = targets && new Set(targets);
  const heap = new VertexHeap();
  for (const source of sources) {
    distance[source] = 0;
    heap.push(0, source);
  }
  while (heap.size > 0) {
    const reached = heap.minKey;
    const vertex = heap.pop();
    if (reached > distance[vertex]) continue;
    if (waiting?.delete(vertex) && waiting.size === 0) break;
    for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
      const arc = outArcs[slot];
      const through = reached + cost[arc];
      if (through < distance[head[arc]]) {
        distance[head[arc]] = through;
        parentArc[head[arc]] = arc;
        heap.push(through, head[arc]);
      }
    }
  }
  return { distance, parentArc };
}

/** The arcs from the top of a tree down to `vertex`, in order. */
export function pathTo(graph: Digraph, parentArc: Int32Array, vertex: number): number[] {
  const arcs: number[] = [];
  for (let arc = parentArc[vertex]; arc >= 0; arc = parentArc[graph.tail[arc]]) arcs.push(arc);
  return arcs.reverse();
}

/** The arc into each vertex of a tree; -1 elsewhere. */
export function parentArcs(graph: Digraph, treeArcs: Iterable<number>): Int32Array {
  const parentArc = new Int32Array(graph.vertexCount).fill(-1);
  for (const arc of treeArcs) parentArc[graph.head[arc]] = arc;
  return parentArc;
}
