import type { Instance } from './instance.ts';

const OUTSIDE = -1;
/** In place of a parent arc: the root, or the top of a piece that has been cut loose. */
const TOP = -2;

/** A tree under local search. Changes are tried out, and then kept or taken back together. */
export class EditableTree {
  /** What the changes on trial add to the cost. */
  change = 0;
  readonly parentArc: Int32Array;
  readonly firstChild: Int32Array;
  readonly nextSibling: Int32Array;
  readonly #previousSibling: Int32Array;
  readonly #instance: Instance;
  /** Pairs of a vertex and its former parent arc. */
  readonly #undo: number[] = [];

  constructor(instance: Instance, arcs: readonly number[]) {
    const { vertexCount, head } = instance.graph;
    this.#instance = instance;
    this.parentArc = new Int32Array(vertexCount).fill(OUTSIDE);
    this.firstChild = new Int32Array(vertexCount).fill(-1);
    this.nextSibling = new Int32Array(vertexCount);
    this.#previousSibling = new Int32Array(vertexCount);
    this.parentArc[instance.root] = TOP;
    for (const arc of arcs) this.#link(head[arc], arc);
    this.change = 0;
  }

  has(vertex: number): boolean {
    return this.parentArc[vertex] !== OUTSIDE;
  }

  /** Whether the vertex is a top, a terminal or a fork. Key paths run between such vertices. */
  isKey(vertex: number): boolean {
    const child = this.firstChild[vertex];
    return (
      this.parentArc[vertex] === TOP ||
      this.#instance.isTerminal[vertex] === 1 ||
      child < 0 ||
      this.nextSibling[child] >= 0
    );
  }

  /** Makes the arc the way into its head. */
  hang(arc: number): void {
    this.#set(this.#instance.graph.head[arc], arc);
  }

  remove(vertex: number): void {
    this.#set(vertex, OUTSIDE);
  }

  /** Cuts the key path above the vertex away, which leaves it at the top of a loose piece. */
  cutLoose(vertex: number): void {
    const parent = this.#instance.graph.tail[this.parentArc[vertex]];
    this.#set(vertex, TOP);
    this.prune(parent);
  }

  /** Removes the vertex and those above it for as long as they lead to no terminal. */
  prune(from: number): void {
    const { isTerminal, graph } = this.#instance;
    for (let vertex = from; this.parentArc[vertex] >= 0 && this.firstChild[vertex] < 0 && !isTerminal[vertex]; ) {
      const parent = graph.tail[this.parentArc[vertex]];
      this.remove(vertex);
      vertex = parent;
    }
  }

  /** Enters the piece below `top` by `entry`, and turns round the arcs between the two. */
  enter(entry: number, top: number): void {
    const { graph, twin } = this.#instance;
    for (let arc = entry; ; ) {
      const former = this.parentArc[graph.head[arc]];
      this.hang(arc);
      if (graph.head[arc] === top) break;
      arc = twin[former];
    }
    this.prune(top);
  }

  /** Keeps the changes on trial or takes them back. */
  settle(keep: boolean): void {
    const undo = this.#undo;
    for (let index = undo.length - 2; index >= 0 && !keep; index -= 2) this.#link(undo[index], undo[index + 1]);
    undo.length = 0;
    this.change = 0;
  }

  /** Top down. */
  arcs(): number[] {
    const vertices = [this.#instance.root];
    for (const vertex of vertices) {
      for (let child = this.firstChild[vertex]; child >= 0; child = this.nextSibling[child]) vertices.push(child);
    }
    return vertices.slice(1).map((vertex) => this.parentArc[vertex]);
  }

  #set(vertex: number, arc: number): void {
    this.#undo.push(vertex, this.parentArc[vertex]);
    this.#link(vertex, arc);
  }

  #link(vertex: number, arc: number): void {
    const { firstChild, nextSibling } = this;
    const { graph, cost } = this.#instance;
    const previousSibling = this.#previousSibling;
    const former = this.parentArc[vertex];
    if (former >= 0) {
      const before = previousSibling[vertex];
      const after = nextSibling[vertex];
      if (before < 0) firstChild[graph.tail[former]] = after;
      else nextSibling[before] = after;
      if (after >= 0) previousSibling[after] = before;
      this.change -= cost[former];
    }
    this.parentArc[vertex] = arc;
    if (arc < 0) return;
    const sibling = firstChild[graph.tail[arc]];
    if (sibling >= 0) previousSibling[sibling] = vertex;
    nextSibling[vertex] = sibling;
    previousSibling[vertex] = -1;
    firstChild[graph.tail[arc]] = vertex;
    this.change += cost[arc];
  }
}
