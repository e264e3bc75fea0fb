import type { Budget } from '../budget.ts';
import { shortestPaths } from '../shortest-paths.ts';
import { VertexHeap } from '../vertex-heap.ts';
import type { Instance } from './instance.ts';

/** Disjoint sets that are joined in order of length, and remember at which length any two members came together. */
class Clusters {
  readonly #parent: Int32Array;
  readonly #rank: Uint8Array;
  readonly #joinedAt: Float64Array;

  constructor(size: number) {
    this.#parent = new Int32Array(size);
    this.#rank = new Uint8Array(size);
    this.#joinedAt = new Float64Array(size).fill(Infinity);
  }

  /** Returns whether the two were apart. */
  join(one: number, other: number, length: number): boolean {
    let [low, high] = [this.#top(one), this.#top(other)];
    if (low === high) return false;
    if (this.#rank[low] > this.#rank[high]) [low, high] = [high, low];
    if (this.#rank[low] === this.#rank[high]) this.#rank[high]++;
    this.#parent[low] = high;
    this.#joinedAt[low] = length;
    return true;
  }

  bottleneck(one: number, other: number): number {
    const joinedAt = this.#joinedAt;
    let length = 0;
    for (let left = one, right = other; left !== right && length < Infinity; ) {
      length = Math.min(joinedAt[left], joinedAt[right]);
      const leftFirst =
        joinedAt[left] === joinedAt[right] ? this.#rank[left] < this.#rank[right] : joinedAt[left] === length;
      if (leftFirst) left = this.#parent[left];
      else right = this.#parent[right];
    }
    return length;
  }

  #top(member: number): number {
    let top = member;
    while (this.#joinedAt[top] < Infinity) top = this.#parent[top];
    return top;
  }
}

/** The source at which the path to each vertex starts. */
function sourcesOf(parentArc: Int32Array, tail: Int32Array): Int32Array {
  const source = new Int32Array(parentArc.length).fill(-1);
  for (let vertex = 0; vertex < source.length; vertex++) {
    let known = vertex;
    while (source[known] < 0 && parentArc[known] >= 0) known = tail[parentArc[known]];
    if (source[known] < 0) source[known] = known;
    for (let on = vertex; on !== known; on = tail[parentArc[on]]) source[on] = source[known];
  }
  return source;
}

/**
 * The bottleneck Steiner distance test, for undirected instances. An edge is not needed if a walk joins its ends with no
 * stretch between terminals longer than the edge. The walks tried run to each end's nearest terminal and along the
 * terminals' spanning tree. Takes such edges out of `cost`, and counts their arcs.
 */
export function dropLongEdges(instance: Instance, cost: Float64Array, budget: Budget): number {
  const { graph, twin } = instance;
  const { tail, head } = graph;
  const { distance, parentArc } = shortestPaths(graph, cost, [instance.root, ...instance.terminals]);
  const nearest = sourcesOf(parentArc, tail);
  const bridges = new VertexHeap();
  for (let arc = 0; arc < cost.length; arc++) {
    const length = distance[tail[arc]] + cost[arc] + distance[head[arc]];
    if (nearest[tail[arc]] < nearest[head[arc]] && length < Infinity) bridges.push(length, arc);
  }
  let steps = 800 + 3 * cost.length + 12 * graph.vertexCount + bridges.size;
  // The walks' own edges stay, which is what lets a tie delete an edge.
  const onWalk = new Uint8Array(cost.length);
  for (const arc of parentArc) if (arc >= 0) onWalk[arc] = 1;
  const clusters = new Clusters(graph.vertexCount);
  for (let apart = instance.terminals.length; apart > 0 && bridges.size > 0; steps += 8) {
    const length = bridges.minKey;
    const arc = bridges.pop();
    if (!clusters.join(nearest[tail[arc]], nearest[head[arc]], length)) continue;
    onWalk[arc] = 1;
    apart--;
  }
  let dropped = 0;
  for (let arc = 0; arc < cost.length; arc++) {
    if (tail[arc] > head[arc] || cost[arc] === Infinity || onWalk[arc] || onWalk[twin[arc]]) continue;
    if (cost[arc] < distance[tail[arc]] || cost[arc] < distance[head[arc]]) continue;
    if (cost[arc] < clusters.bottleneck(nearest[tail[arc]], nearest[head[arc]])) continue;
    cost[arc] = cost[twin[arc]] = Infinity;
    dropped += 2;
  }
  budget.spend(steps + dropped);
  return dropped;
}
