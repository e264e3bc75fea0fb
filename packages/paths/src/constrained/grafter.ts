import { reversed } from '../digraph.ts';
import type { Draft } from './draft.ts';
import { LabelSearch } from './label-search.ts';
import { ROUNDING, type Rules } from './rules.ts';

const LABELS_PER_VERTEX = 6;

/** How one round of grafting sees the arcs. */
export interface Style {
  /** The price of an arc that the draft does not hold; Infinity bars it. */
  readonly price: (arc: number) => number;
  /** The extra price of an arc that pushes another out of a full arc limit. */
  readonly eviction: number;
  /** What the whole path from the root to `top` pays for each arc, held or not, given the arc after it or -1. */
  readonly tollFor?: (top: number) => (arc: number, next: number) => number;
}

/** Joins terminals and loose pieces to a draft, each by the cheapest path that keeps the limits and bounds. */
export class Grafter {
  readonly #rules: Rules;
  readonly #draft: Draft;
  readonly #search: LabelSearch;
  /** The arc limits that one path can meet twice, their arcs sharing neither a tail nor a head. */
  readonly #scattered: boolean[];

  constructor(rules: Rules, draft: Draft) {
    const { graph } = rules;
    this.#rules = rules;
    this.#draft = draft;
    const weights = rules.pathBounds.map(({ weight }) => weight);
    this.#search = new LabelSearch(reversed(graph), weights);
    this.#scattered = rules.arcLimits.map(({ arcs }) =>
      [graph.tail, graph.head].every((end) => arcs.some((arc) => end[arc] !== end[arcs[0]])),
    );
  }

  /** Serves the terminals at or below each of `pending` as far as it can, in that order. */
  graft(pending: readonly number[], style: Style): void {
    const draft = this.#draft;
    const queue = pending.toReversed();
    // A graft may displace others, which then displace more, so there must be a last one.
    let upsets = 4 + pending.length / 2;
    for (let next = queue.pop(); next !== undefined; next = queue.pop()) {
      if (draft.attached[next] && (!this.#rules.isTerminal[next] || draft.serves(next))) continue;
      const top = draft.attached[next] ? next : this.#keyVertex(draft.topOf(next));
      if (top < 0) continue;
      const children = draft.attached[top] ? [] : draft.children(top);
      let path = this.#find(top, style);
      if (!path && children.length > 0) {
        for (const child of children) draft.cut(child);
        queue.push(...children, top);
        continue;
      }
      if (!path && upsets > 0) path = this.#findByForce(top, style);
      const displaced = path ? this.#install(path) : [];
      if (displaced.length > 0 && upsets-- > 0) queue.push(...displaced);
    }
  }

  /** Strips a loose piece down to its first terminal or fork; -1 if it has none. */
  #keyVertex(top: number): number {
    for (let at = top; ; ) {
      const children = this.#draft.children(at);
      if (this.#rules.isTerminal[at] || children.length > 1) return at;
      if (children.length === 0) return -1;
      [at] = children;
      this.#draft.cut(at);
    }
  }

  /** Per path bound, the most that the path to `top` may weigh. */
  #allowance(top: number): number[] {
    const { pathBounds, isTerminal, graph } = this.#rules;
    const { parentArc, attached } = this.#draft;
    const members = attached[top] || pathBounds.length === 0 ? [top] : this.#draft.below(top);
    return pathBounds.map(({ weight, limit }) => {
      const depth = new Map<number, number>();
      let allowance = Number.MAX_VALUE;
      for (const member of members) {
        const arc = parentArc[member];
        const below = member === top ? 0 : (depth.get(graph.tail[arc]) ?? 0) + weight[arc];
        depth.set(member, below);
        if (isTerminal[member]) allowance = Math.min(allowance, limit[member] * (1 + ROUNDING) - below);
      }
      return allowance;
    });
  }

  /** Tries the lightest paths, which the cap on labels can hide, and then paths that evict. */
  #findByForce(top: number, style: Style): number[] | undefined {
    const evicting = this.#rules.arcLimits.length > 0;
    const path = evicting ? this.#find(top, style, true) : undefined;
    if (path || !this.#search.capped) return path;
    const allowance = this.#allowance(top);
    const price = (arc: number): number =>
      style.price(arc) < Infinity
        ? this.#rules.pathBounds.reduce((sum, { weight }, at) => sum + weight[arc] / (allowance[at] || 1), 0)
        : Infinity;
    return this.#find(top, { price, eviction: 1 }, evicting, false);
  }

  /**
   * Searches back from `top` to an attached vertex that is shallow enough. The path may run through deeper ones, and
   * through loose pieces, taking over what hangs from them.
   */
  #find(top: number, style: Style, evicting = false, discounted = true): number[] | undefined {
    const draft = this.#draft;
    const search = this.#search;
    const { head } = this.#rules.graph;
    const limits = this.#allowance(top);
    const surcharge = evicting ? style.eviction : Infinity;
    const estimate = discounted ? draft.distance : undefined;
    const toll = style.tollFor?.(top);
    const price = (arc: number, label: number): number => {
      const held = draft.parentArc[head[arc]] === arc;
      const due = toll ? toll(arc, search.arc[label]) : 0;
      if (held && discounted && !estimate) return due;
      return due + style.price(arc) + (held ? 0 : this.#crowding(arc, label, surcharge));
    };
    const arrived = (label: number): boolean =>
      toll ? search.vertex[label] === this.#rules.problem.root : this.#joins(label, limits);
    search.start({ source: top, price, limits, ahead: draft.least, estimate, maxPerVertex: LABELS_PER_VERTEX });
    let label = search.next();
    for (; label >= 0 && !arrived(label); label = search.next()) search.extend(label);
    draft.steps += 20 + search.steps;
    const path = label < 0 ? [] : search.arcsBack(label);
    const firstNew = path.findIndex((arc) => draft.parentArc[head[arc]] !== arc);
    return firstNew < 0 ? undefined : path.slice(firstNew);
  }

  #joins(label: number, limits: readonly number[]): boolean {
    const vertex = this.#search.vertex[label];
    const { attached, depth } = this.#draft;
    return (
      !!attached[vertex] && limits.every((limit, at) => depth[at][vertex] + this.#search.weight(label, at) <= limit)
    );
  }

  /** What the arc limits add to the price of `arc` after the path of `label`. */
  #crowding(arc: number, label: number, surcharge: number): number {
    const { limitStart, limitIds, arcLimits, graph } = this.#rules;
    const draft = this.#draft;
    let extra = 0;
    for (let slot = limitStart[arc]; slot < limitStart[arc + 1]; slot++) {
      const id = limitIds[slot];
      let uses = 1;
      let growth = draft.countsAgainst(draft.parentArc[graph.head[arc]], id) ? 0 : 1;
      for (let at = this.#scattered[id] ? label : -1; at >= 0; at = this.#search.previous[at]) {
        const later = this.#search.arc[at];
        if (later < 0) break;
        if (draft.countsAgainst(later, id)) [uses, growth] = [uses + 1, growth + 1];
        if (draft.countsAgainst(draft.parentArc[graph.head[later]], id)) growth--;
        draft.steps++;
      }
      if (uses > arcLimits[id].max) return Infinity;
      if (growth > draft.room(id)) extra += surcharge;
    }
    return extra;
  }

  /** Lays the path into the draft. Returns what that cut loose or pushed over a bound. */
  #install(path: readonly number[]): number[] {
    const { graph, limitStart, limitIds, isTerminal } = this.#rules;
    const draft = this.#draft;
    const bypassed = path.map((arc) => draft.parentArc[graph.head[arc]]).filter((arc) => arc >= 0);
    for (const arc of path) draft.link(arc);
    const first = graph.head[path[0]];
    const moved = draft.refresh(first);
    for (const arc of bypassed) draft.trim(graph.tail[arc]);
    const displaced = moved.filter((vertex) => isTerminal[vertex] && !draft.serves(vertex));
    for (const arc of path) {
      for (let slot = limitStart[arc]; slot < limitStart[arc + 1]; slot++) {
        while (draft.room(limitIds[slot]) < 0) displaced.push(this.#evict(limitIds[slot], path));
      }
    }
    return displaced;
  }

  /** Cuts the arc of a limit that carries least, sparing `path` if it can. Returns the arc's head. */
  #evict(id: number, path: readonly number[]): number {
    const { tail, head } = this.#rules.graph;
    const draft = this.#draft;
    const load = (arc: number): number => (path.includes(arc) ? Infinity : draft.below(head[arc]).length);
    const held = this.#rules.arcLimits[id].arcs.filter((arc) => draft.parentArc[head[arc]] === arc);
    const victim = held.reduce((a, b) => (load(b) < load(a) ? b : a));
    draft.cut(head[victim]);
    draft.trim(tail[victim]);
    return head[victim];
  }
}
