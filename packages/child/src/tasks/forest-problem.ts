import { type ArcLimit, type PathBound, parentArcs, pathTo, type TreeProblem } from '@hpce/paths';
import { Layers, type Place } from './layers.ts';
import { arcCosts, mayBranch, plainCosts, type Rules, type Terrain } from './rules.ts';

export interface ForestStart extends Place {
  readonly price: number;
  readonly weights: readonly number[];
  readonly rank: number;
}

/** A leaf, or the stub behind a peering. */
export interface ForestEnd extends Place {
  /** One for each of the leaf bounds. */
  readonly limits: readonly number[];
  readonly maxRank: number;
  /** The start that must feed it. */
  readonly feeder?: number;
}

/** The snapshot's arcs from one of the starts to an end. */
export interface Way {
  readonly start: number;
  readonly arcs: readonly number[];
}

export interface ForestSpec {
  readonly rules: Rules;
  readonly starts: readonly ForestStart[];
  readonly ends: readonly ForestEnd[];
  /** They stay whatever the rules say. Their ends are among `ends`. */
  readonly pinned: readonly Way[];
  /** The forest is the whole tree, so the bounds on the tree hold for it. */
  readonly alone: boolean;
}

/** A forest as one tree below a vertex that leads to every start. */
export class ForestProblem {
  readonly layers: Layers;
  readonly problem: TreeProblem;
  readonly #terrain: Terrain;
  readonly #spec: ForestSpec;

  constructor(terrain: Terrain, spec: ForestSpec) {
    const { rules, starts, ends } = spec;
    this.#terrain = terrain;
    this.#spec = spec;
    this.layers = new Layers(terrain, rules, starts);
    const treeBounds = spec.alone ? rules.treeBounds : [];
    this.problem = {
      graph: this.layers.graph,
      cost: this.#costs(),
      root: this.layers.top,
      terminals: [...new Set(ends.map((end) => this.layers.at(end)))],
      objective: rules.objective,
      arcLimits: [...this.#branchLimits(), ...this.#visitLimits()],
      pathBounds: this.#pathBounds(),
      treeBounds: treeBounds.map(({ metric, max }) => ({ weight: this.layers.weights(metric), max })),
    };
  }

  /** For each end its way in the tree, if the tree serves it. */
  ways(tree: { readonly arcs: readonly number[]; readonly unreachable: readonly number[] }): (Way | undefined)[] {
    const { graph, real, firstStartArc } = this.layers;
    const parentArc = parentArcs(graph, tree.arcs);
    const unreachable = new Set(tree.unreachable);
    return this.#spec.ends.map((end) => {
      const [first, ...arcs] = pathTo(graph, parentArc, this.layers.at(end));
      if (first === undefined || unreachable.has(this.layers.at(end))) return undefined;
      return { start: first - firstStartArc, arcs: arcs.map((arc) => real[arc]).filter((arc) => arc >= 0) };
    });
  }

  /** A node of a pinned way can be reached by that way alone. */
  #costs(): Float64Array {
    const { rules, starts, pinned } = this.#spec;
    const { head, inStart, inArcs } = this.#terrain.graph;
    const cost = arcCosts(this.#terrain, rules);
    const pinnedArcs = new Set(pinned.flatMap(({ arcs }) => arcs));
    const pinnedStarts = new Set(pinned.map(({ start }) => start));
    const taken = new Set([...pinnedArcs].map((arc) => head[arc]));
    for (const start of pinnedStarts) taken.add(starts[start].vertex);
    for (const vertex of taken)
      for (const arc of inArcs.subarray(inStart[vertex], inStart[vertex + 1])) cost[arc] = Infinity;
    const plain = pinnedArcs.size > 0 && rules.objective === 'spt' ? plainCosts(this.#terrain, rules) : undefined;
    for (const arc of pinnedArcs) cost[arc] = plain?.[arc] ?? 0;
    for (const vertex of rules.bannedVertices) taken.add(vertex);
    const prices = starts.map(({ vertex, price }, start) =>
      taken.has(vertex) && !pinnedStarts.has(start) ? Infinity : price,
    );
    return this.layers.spread(cost, prices);
  }

  /** The layers' links by the snapshot's vertex at one of their ends. */
  #arcsBy(ends: Int32Array, wanted: (vertex: number) => boolean): Map<number, number[]> {
    const arcs = new Map<number, number[]>();
    this.layers.real.forEach((real, arc) => {
      if (real >= 0 && wanted(ends[real]) && !arcs.get(ends[real])?.push(arc)) arcs.set(ends[real], [arc]);
    });
    return arcs;
  }

  /** RFC 4875: a branch node sends on several links, and a bud node is a leaf that also sends. */
  #branchLimits(): ArcLimit[] {
    const { graph, canBud } = this.#terrain;
    const { rules, ends, pinned } = this.#spec;
    const branches = mayBranch(this.#terrain, rules);
    const dead = new Set(ends.map(({ vertex }) => vertex).filter((vertex) => !canBud[vertex]));
    if (dead.size === 0 && !branches.includes(0)) return [];
    const pinnedArcs = new Set(pinned.flatMap(({ arcs }) => arcs));
    return [...this.#arcsBy(graph.tail, (vertex) => !branches[vertex] || dead.has(vertex))].map(([vertex, arcs]) => ({
      arcs: arcs.filter((arc) => !pinnedArcs.has(this.layers.real[arc])),
      max: dead.has(vertex) || arcs.some((arc) => pinnedArcs.has(this.layers.real[arc])) ? 0 : 1,
    }));
  }

  /** No node may be passed in two legs. */
  #visitLimits(): ArcLimit[] {
    if (this.layers.lastLeg === 0) return [];
    const arrivals = this.#arcsBy(this.#terrain.graph.head, () => true);
    this.#spec.starts.forEach(({ vertex }, start) => {
      arrivals.get(vertex)?.push(this.layers.firstStartArc + start);
    });
    return [...arrivals.values()].map((arcs) => ({ arcs, max: 1 }));
  }

  #bound(weight: Float64Array, limitOf: (end: ForestEnd) => number): PathBound {
    const limit = new Float64Array(this.layers.graph.vertexCount).fill(Infinity);
    for (const end of this.#spec.ends) limit[this.layers.at(end)] = Math.min(limit[this.layers.at(end)], limitOf(end));
    return { weight, limit };
  }

  /** Ranks and feeders are bounds too, on weights that only the arcs to the starts carry. */
  #pathBounds(): PathBound[] {
    const { rules, starts, ends } = this.#spec;
    const bounds = rules.leafBounds.map(({ metric }, index) => {
      const used = starts.map(({ weights }) => weights[index]);
      return this.#bound(this.layers.weights(metric, used), ({ limits }) => limits[index]);
    });
    const onStarts = (weightOf: (start: ForestStart, index: number) => number): Float64Array =>
      this.layers.spread(new Float64Array(this.#terrain.te.length), starts.map(weightOf));
    if (ends.some(({ maxRank }) => starts.some(({ rank }) => rank > maxRank))) {
      bounds.push(
        this.#bound(
          onStarts(({ rank }) => rank),
          ({ maxRank }) => maxRank,
        ),
      );
    }
    if (starts.length > 1 && ends.some(({ feeder }) => feeder !== undefined)) {
      bounds.push(
        this.#bound(
          onStarts((_, index) => index),
          ({ feeder }) => feeder ?? Infinity,
        ),
        this.#bound(
          onStarts((_, index) => starts.length - index),
          ({ feeder }) => starts.length - (feeder ?? -Infinity),
        ),
      );
    }
    return bounds;
  }
}
