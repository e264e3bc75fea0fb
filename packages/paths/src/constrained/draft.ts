import { shortestPaths } from '../shortest-paths.ts';
import { masked } from './allowed-paths.ts';
import type { Rules } from './rules.ts';

/**
 * A tree under repair. Vertices that hang from the root are attached; the others form loose pieces, whose arcs still
 * count against the arc limits.
 */
export class Draft {
  readonly parentArc: Int32Array;
  readonly attached: Uint8Array;
  /** Per path bound, the least weight of any path from the root to each vertex. */
  readonly least: readonly Float64Array[];
  /** Per path bound: the weight from the root of an attached vertex, and the least possible of any other. */
  readonly depth: readonly Float64Array[];
  /** The same for the cost under `spt`, and undefined otherwise. */
  readonly distance: Float64Array | undefined;
  /** The work so far, in a budget's steps. */
  steps = 0;
  readonly #rules: Rules;
  readonly #measures: { weight: Float64Array; least: Float64Array; depth: Float64Array }[];
  readonly #firstChild: Int32Array;
  readonly #nextSibling: Int32Array;
  readonly #used: Int32Array;
  readonly #touched: number[] = [];

  constructor(rules: Rules, cost: Float64Array) {
    const { graph, pathBounds } = rules;
    this.#rules = rules;
    this.parentArc = new Int32Array(graph.vertexCount).fill(-1);
    this.#firstChild = this.parentArc.slice();
    this.#nextSibling = this.parentArc.slice();
    this.#used = new Int32Array(rules.arcLimits.length);
    this.attached = new Uint8Array(graph.vertexCount);
    this.attached[rules.problem.root] = 1;
    const weights = [...pathBounds.map(({ weight }) => weight), ...(rules.shortestPathTree ? [cost] : [])];
    this.#measures = weights.map((weight) => {
      const least = shortestPaths(graph, masked(weight, cost), [rules.problem.root]).distance;
      return { weight, least, depth: least.slice() };
    });
    this.least = pathBounds.map((_, index) => this.#measures[index].least);
    this.depth = pathBounds.map((_, index) => this.#measures[index].depth);
    this.distance = this.#measures[pathBounds.length]?.depth;
  }

  /** Starts again from `arcs`, leaving out those that break a limit, enter a vertex again or close a cycle. */
  load(arcs: readonly number[]): void {
    const { head } = this.#rules.graph;
    const { root } = this.#rules.problem;
    for (const vertex of this.#touched) {
      this.parentArc[vertex] = this.#firstChild[vertex] = -1;
      this.#place(vertex, -1);
    }
    this.steps += 2 * this.#touched.length;
    this.#touched.length = 0;
    this.#firstChild[root] = -1;
    this.#used.fill(0);
    for (const arc of arcs) {
      if (this.parentArc[head[arc]] < 0 && this.fullLimit(arc) < 0 && !this.#closesCycle(arc)) this.link(arc);
    }
    this.refresh(root);
  }

  /** The attached arcs, parents first. */
  arcs(): number[] {
    return this.below(this.#rules.problem.root)
      .slice(1)
      .map((vertex) => this.parentArc[vertex]);
  }

  children(vertex: number): number[] {
    const children: number[] = [];
    for (let child = this.#firstChild[vertex]; child >= 0; child = this.#nextSibling[child]) children.push(child);
    return children;
  }

  /** `top` and all that hangs from it, parents first. */
  below(top: number): number[] {
    const vertices = [top];
    for (let at = 0; at < vertices.length; at++) {
      for (let child = this.#firstChild[vertices[at]]; child >= 0; child = this.#nextSibling[child])
        vertices.push(child);
    }
    this.steps += 4 * vertices.length;
    return vertices;
  }

  /** The root, or the top of the loose piece that holds `vertex`. */
  topOf(vertex: number): number {
    let top = vertex;
    while (this.parentArc[top] >= 0) top = this.#rules.graph.tail[this.parentArc[top]];
    return top;
  }

  /** Whether `terminal` is attached within its path bounds. */
  serves(terminal: number): boolean {
    const { pathBounds } = this.#rules;
    return (
      !!this.attached[terminal] && pathBounds.every(({ limit }, at) => this.depth[at][terminal] <= limit[terminal])
    );
  }

  /** An arc limit that has no room for `arc` in place of the arc into its head; -1 if none. */
  fullLimit(arc: number): number {
    const { limitStart, limitIds, graph } = this.#rules;
    for (let slot = limitStart[arc]; slot < limitStart[arc + 1]; slot++) {
      const id = limitIds[slot];
      if (this.room(id) <= 0 && !this.countsAgainst(this.parentArc[graph.head[arc]], id)) return id;
    }
    return -1;
  }

  room(id: number): number {
    return this.#rules.arcLimits[id].max - this.#used[id];
  }

  countsAgainst(arc: number, id: number): boolean {
    if (arc < 0) return false;
    const { limitStart, limitIds } = this.#rules;
    for (let slot = limitStart[arc]; slot < limitStart[arc + 1]; slot++) if (limitIds[slot] === id) return true;
    return false;
  }

  /** Makes `arc` the arc into its head. Call `refresh` afterwards. */
  link(arc: number): void {
    const from = this.#rules.graph.tail[arc];
    const to = this.#rules.graph.head[arc];
    this.#unlink(to);
    this.parentArc[to] = arc;
    this.#nextSibling[to] = this.#firstChild[from];
    this.#firstChild[from] = to;
    this.#count(arc, 1);
    this.#touched.push(from, to);
  }

  /** Makes `vertex` the top of a loose piece. */
  cut(vertex: number): void {
    this.#unlink(vertex);
    if (this.attached[vertex]) for (const member of this.below(vertex)) this.#place(member, -1);
  }

  /** Removes `vertex` and then its ancestors for as long as they lead to no terminal. */
  trim(vertex: number): void {
    const { isTerminal, graph } = this.#rules;
    for (let at = vertex; this.parentArc[at] >= 0 && this.#firstChild[at] < 0 && !isTerminal[at]; ) {
      const parent = graph.tail[this.parentArc[at]];
      this.cut(at);
      at = parent;
    }
  }

  /** Attaches `top`, the root or a child of an attached vertex, and all that hangs from it. Returns those. */
  refresh(top: number): number[] {
    const vertices = this.below(top);
    for (const vertex of vertices) this.#place(vertex, this.parentArc[vertex]);
    return vertices;
  }

  /** For an arc whose head has no parent. */
  #closesCycle(arc: number): boolean {
    const from = this.#rules.graph.tail[arc];
    const to = this.#rules.graph.head[arc];
    return from === to || (this.#firstChild[to] >= 0 && this.topOf(from) === to);
  }

  /** Attaches `vertex` by `arc`, or with -1 detaches it. */
  #place(vertex: number, arc: number): void {
    if (vertex === this.#rules.problem.root) return;
    const { tail } = this.#rules.graph;
    this.attached[vertex] = arc < 0 ? 0 : 1;
    for (const { weight, least, depth } of this.#measures) {
      depth[vertex] = arc < 0 ? least[vertex] : depth[tail[arc]] + weight[arc];
    }
  }

  #unlink(vertex: number): void {
    const arc = this.parentArc[vertex];
    if (arc < 0) return;
    const parent = this.#rules.graph.tail[arc];
    let sibling = this.#firstChild[parent];
    if (sibling === vertex) this.#firstChild[parent] = this.#nextSibling[vertex];
    else {
      while (this.#nextSibling[sibling] !== vertex) sibling = this.#nextSibling[sibling];
      this.#nextSibling[sibling] = this.#nextSibling[vertex];
    }
    this.parentArc[vertex] = -1;
    this.#count(arc, -1);
  }

  #count(arc: number, change: number): void {
    const { limitStart, limitIds } = this.#rules;
    for (let slot = limitStart[arc]; slot < limitStart[arc + 1]; slot++) this.#used[limitIds[slot]] += change;
    this.steps += 3;
  }
}
