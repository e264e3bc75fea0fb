import type { Budget } from '../budget.ts';
import { buildDigraph, type Digraph } from '../digraph.ts';

/** Vertices that no path reaches but through `top`. */
interface Region {
  readonly top: number;
  readonly members: readonly number[];
}

/**
 * Numbers the vertices so that each has one parent before it and one after it: a low-high order (Georgiadis and
 * Tarjan), which is to directed graphs what an st-numbering is to 2-connected ones. The two paths to a vertex then meet
 * only where every path to it passes.
 */
class Peeling {
  /** The arc into each vertex from an earlier one, and from a later one. */
  readonly low: Int32Array;
  readonly high: Int32Array;
  steps = 0;
  readonly #graph: Digraph;
  /** The vertices of the region in hand that have no number yet. The high tree spans them. */
  readonly #left: Uint8Array;

  constructor(graph: Digraph, top: number) {
    this.#graph = graph;
    this.low = new Int32Array(graph.vertexCount).fill(-1);
    this.high = this.low.slice();
    this.#left = new Uint8Array(graph.vertexCount);
    const everything = [...this.low.keys()].filter((vertex) => vertex !== top);
    const unreached = new Set(this.#hang(top, everything));
    const regions: Region[] = [{ top, members: everything.filter((vertex) => !unreached.has(vertex)) }];
    for (let region = regions.pop(); region; region = regions.pop()) this.#peel(region, regions);
  }

  #leaving(vertex: number): Int32Array {
    const { outStart, outArcs } = this.#graph;
    this.steps += 10;
    return outArcs.subarray(outStart[vertex], outStart[vertex + 1]);
  }

  #peel({ top, members }: Region, regions: Region[]): void {
    const { head } = this.#graph;
    this.#hang(top, members);
    for (const first of this.#leaving(top)) {
      if (!this.#left[head[first]]) continue;
      this.low[head[first]] = first;
      const frontier = [head[first]];
      while (frontier.length > 0) {
        const candidate = frontier[frontier.length - 1];
        if (!this.#left[candidate]) {
          frontier.pop();
          continue;
        }
        // With none of the frontier below it, all that it cuts off from the high tree has no way in but through it.
        const vertex = this.#below(candidate).findLast((member) => this.low[member] >= 0) ?? candidate;
        this.#left[vertex] = 0;
        const cutOff = this.#hang(top, this.#below(vertex).slice(1));
        if (cutOff.length > 0) regions.push({ top: vertex, members: cutOff });
        for (const numbered of [vertex, ...cutOff]) this.#widen(frontier, numbered);
      }
    }
  }

  #widen(frontier: number[], numbered: number): void {
    for (const arc of this.#leaving(numbered)) {
      const next = this.#graph.head[arc];
      if (!this.#left[next] || this.low[next] >= 0) continue;
      this.low[next] = arc;
      frontier.push(next);
    }
  }

  /** `vertex` and the unnumbered vertices below it in the high tree, parents first. */
  #below(vertex: number): number[] {
    const { head } = this.#graph;
    const found = [vertex];
    for (const at of found) {
      for (const arc of this.#leaving(at))
        if (this.#left[head[arc]] && this.high[head[arc]] === arc) found.push(head[arc]);
    }
    return found;
  }

  /** Hangs `orphans` on the high tree. Returns those that it cannot reach, which leave the region. */
  #hang(top: number, orphans: readonly number[]): number[] {
    const { head, tail, inStart, inArcs } = this.#graph;
    const waiting = new Set(orphans);
    for (const orphan of orphans) this.#left[orphan] = 0;
    const ways = orphans.flatMap((orphan) =>
      [...inArcs.subarray(inStart[orphan], inStart[orphan + 1])].filter((a) => tail[a] === top || this.#left[tail[a]]),
    );
    for (const arc of ways) {
      if (!waiting.delete(head[arc])) continue;
      this.high[head[arc]] = arc;
      this.#left[head[arc]] = 1;
      ways.push(...this.#leaving(head[arc]));
    }
    this.steps += 20 * orphans.length;
    return [...waiting];
  }
}

/**
 * Two trees on `arcs`, in no order, whose paths to each vertex share only the arcs and vertices that all paths to it
 * share. Where the roots differ, what only the other root leads to hangs from that one.
 */
export function divergentTrees(
  graph: Digraph,
  arcs: readonly number[],
  roots: readonly number[],
  budget: Budget,
): number[][] {
  // Each arc gets a vertex in its middle, so that arcs are kept apart as vertices are. One more stands above the roots.
  const top = graph.vertexCount + arcs.length;
  const middles = arcs.map((_, index) => graph.vertexCount + index);
  const tails = [...middles, ...arcs.map((arc) => graph.tail[arc]), ...roots.map(() => top)];
  const heads = [...arcs.map((arc) => graph.head[arc]), ...middles, ...roots];
  const { low, high, steps } = new Peeling(buildDigraph(top + 1, tails, heads), top);
  budget.spend(steps);
  return [low, high].map((parentArc) => arcs.filter((arc, index) => parentArc[graph.head[arc]] === index));
}
