import type { EditableTree } from './editable-tree.ts';
import type { Instance } from './instance.ts';

/** The move that adds a fork to a tree, and trades each of its arcs for the dearest key path on the loop it closes. */
export class VertexInsertion {
  steps = 0;
  readonly #instance: Instance;
  readonly #tree: EditableTree;
  readonly #markedIn: Int32Array;
  #walk = 0;
  /** The best trade so far: this arc comes in, and the key path above `#top` goes. */
  #entry = -1;
  #top = -1;
  #gain = 0;

  constructor(instance: Instance, tree: EditableTree) {
    this.#instance = instance;
    this.#tree = tree;
    this.#markedIn = new Int32Array(instance.graph.vertexCount);
  }

  /** Returns whether the vertex has neighbours enough to be tried. */
  insert(vertex: number): boolean {
    const { graph, cost } = this.#instance;
    const { inStart, outStart, outArcs, tail, head } = graph;
    const tree = this.#tree;
    let entry = -1;
    for (let arc = inStart[vertex]; arc < inStart[vertex + 1]; arc++) {
      if (tree.has(tail[arc]) && (entry < 0 || cost[arc] < cost[entry])) entry = arc;
    }
    this.steps += 2 + inStart[vertex + 1] - inStart[vertex];
    if (entry < 0) return false;
    const exits: number[] = [];
    for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
      if (tree.has(head[outArcs[slot]]) && head[outArcs[slot]] !== tail[entry]) exits.push(outArcs[slot]);
    }
    this.steps += 2 + outStart[vertex + 1] - outStart[vertex];
    if (exits.length < 2) return false;
    tree.hang(entry);
    for (const exit of exits) if (tree.has(head[exit])) this.#trade(exit);
    tree.prune(vertex);
    return true;
  }

  #trade(arc: number): void {
    const { graph, twin } = this.#instance;
    const tree = this.#tree;
    const fork = this.#commonAncestor(graph.tail[arc], graph.head[arc]);
    this.#gain = 0;
    this.#weigh(arc, fork);
    if (twin[arc] >= 0) this.#weigh(twin[arc], fork);
    if (this.#gain === 0) return;
    const parent = graph.tail[tree.parentArc[this.#top]];
    tree.enter(this.#entry, this.#top);
    if (parent !== graph.tail[arc]) tree.prune(parent);
    this.steps += 12;
  }

  /** Climbs from both in turn, so that it takes no longer than the loop is long. */
  #commonAncestor(one: number, other: number): number {
    const { parentArc } = this.#tree;
    const walk = ++this.#walk;
    for (let climber = one, waiting = other; ; this.steps++) {
      let above = -1;
      if (climber >= 0) {
        if (this.#markedIn[climber] === walk) return climber;
        this.#markedIn[climber] = walk;
        if (parentArc[climber] >= 0) above = this.#instance.graph.tail[parentArc[climber]];
      }
      climber = waiting;
      waiting = above;
    }
  }

  /** Looks at each key path between the head of `entry` and `fork`. The arcs below that path must turn round. */
  #weigh(entry: number, fork: number): void {
    const { graph, cost, twin } = this.#instance;
    const tree = this.#tree;
    let top = graph.head[entry];
    let price = cost[entry];
    let saved = 0;
    let turning = 0;
    for (let vertex = top; vertex !== fork && price < Infinity; this.steps++) {
      const arc = tree.parentArc[vertex];
      saved += cost[arc];
      turning += twin[arc] < 0 ? Infinity : cost[twin[arc]] - cost[arc];
      vertex = graph.tail[arc];
      if (vertex !== fork && !tree.isKey(vertex)) continue;
      if (saved - price > this.#gain) {
        this.#gain = saved - price;
        this.#entry = entry;
        this.#top = top;
      }
      top = vertex;
      price += turning;
      saved = turning = 0;
    }
  }
}
