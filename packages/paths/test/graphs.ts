import type { Random } from '../../../test/support/random.ts';
import { buildDigraph, type Digraph } from '../src/index.ts';

export type Arc = readonly [tail: number, head: number, cost: number];

export interface Network {
  readonly graph: Digraph;
  readonly cost: Float64Array;
  /** Per arc. The two directions of a link have one number. */
  readonly link: number[];
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

export function total(items: Iterable<number>, weight: ArrayLike<number>): number {
  return [...items].reduce((sum, item) => sum + weight[item], 0);
}

/** Compares field by field, up to rounding. */
export function compareRanks(a: readonly number[], b: readonly number[]): number {
  const at = a.findIndex((value, index) => Math.abs(value - b[index]) > 1e-9);
  return at < 0 ? 0 : Math.sign(a[at] - b[at]);
}

/** Runs `check` for each seed, and names the seed that fails. */
export function forSeeds(count: number, check: (seed: number) => void): void {
  for (let seed = 1; seed <= count; seed++) {
    try {
      check(seed);
    } catch (error) {
      if (error instanceof Error) error.message = `Seed ${seed}: ${error.message}`;
      throw error;
    }
  }
}

export function networkOf(vertexCount: number, links: readonly Arc[], twoWay = (): boolean => true): Network {
  const arcs = links.flatMap(([from, to, cost], link) => {
    const arc = { from, to, cost, link };
    return twoWay() ? [arc, { ...arc, from: to, to: from }] : [arc];
  });
  const graph = buildDigraph(
    vertexCount,
    arcs.map(({ from }) => from),
    arcs.map(({ to }) => to),
  );
  return { graph, cost: Float64Array.from(arcs, ({ cost }) => cost), link: arcs.map(({ link }) => link) };
}

/** One way to draw costs or weights: spread out, all tied, full of zeros, or inexact. */
export function someScale(random: Random): () => number {
  return random.pick([
    () => random.int(1, 9),
    () => random.int(1, 9),
    () => 1,
    () => random.pick([0, 0, 1, 2]),
    () => random.int(0, 30) / 7,
  ]);
}

/** Links fall anywhere, so there are loops, parallel arcs and parts out of reach. A few are taken out. */
export function tangle(random: Random, vertices: number, links: number): Network {
  const scale = someScale(random);
  const twoWay = random.pick([0.4, 1, 1]);
  const vertex = (): number => random.int(0, vertices - 1);
  const drawn = range(links).map((): Arc => [vertex(), vertex(), random.chance(0.04) ? Infinity : scale()]);
  return networkOf(vertices, drawn, () => random.chance(twoWay));
}

/** A ring with chords, mostly short: no single link or vertex splits it. */
export function mesh(random: Random, vertices: number): Network {
  const ring = range(vertices).map((at): Arc => [at, (at + 1) % vertices, random.int(1, 100)]);
  const chords = range(vertices).map((at): Arc => {
    const span = random.int(2, random.chance(0.2) ? vertices - 2 : Math.min(12, vertices - 2));
    return [at, (at + span) % vertices, random.int(1, 100)];
  });
  return networkOf(vertices, [...ring, ...chords]);
}

export function arcsFrom(graph: Digraph, vertex: number): number[] {
  return range(graph.tail.length).filter((arc) => graph.tail[arc] === vertex);
}

/** Every path from `source` to `target` that meets no vertex twice. */
export function allPaths(graph: Digraph, cost: Float64Array, source: number, target: number): number[][] {
  const onward = range(graph.vertexCount).map((vertex) => arcsFrom(graph, vertex));
  const from = (vertex: number, seen: number[]): number[][] =>
    vertex === target
      ? [[]]
      : onward[vertex]
          .filter((arc) => cost[arc] < Infinity && !seen.includes(graph.head[arc]))
          .flatMap((arc) => from(graph.head[arc], [...seen, graph.head[arc]]).map((rest) => [arc, ...rest]));
  return from(source, [source]);
}
