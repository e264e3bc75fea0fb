import type { Random } from '../../../test/support/random.ts';

/** One direction of a link. Nodes are numbers. */
export interface Wire {
  from: number;
  to: number;
  /** Also its interface id. */
  id: number;
  igp: number;
  te: number;
  delay: number;
  label?: number;
  down: boolean;
}

export interface World {
  /** By node. */
  labels: (number | undefined)[];
  wires: Wire[];
}

export const idOf = (node: number) => `10.0.0.${node + 1}`;

/** Small metrics, so that ties, parallel links and loops that cost nothing are common. */
export function randomWorld(random: Random): World {
  const size = random.int(3, 7);
  const [nodeShare, linkShare] = [random.pick([1, 0.7, 0.4]), random.pick([1, 0.6, 0.2])];
  const [low, high] = random.pick([
    [0, 1],
    [0, 3],
    [1, 2],
    [1, 6],
  ]);
  const nodes = [...Array(size).keys()];
  const wires: Wire[] = [];
  for (let left = random.int(size, 2 * size + 1); left > 0; left--) {
    const [a, b] = random.sample(nodes, 2);
    const igp = random.int(low, high);
    for (const [from, to] of random.chance(0.85)
      ? [
          [a, b],
          [b, a],
        ]
      : [[a, b]]) {
      wires.push({
        from,
        to,
        id: wires.length + 1,
        igp: random.chance(0.85) ? igp : random.int(low, high),
        te: random.int(0, 9),
        delay: random.int(0, 5),
        label: random.chance(linkShare) ? 500 + wires.filter((wire) => wire.from === from).length : undefined,
        down: random.chance(0.05),
      });
    }
  }
  return { labels: nodes.map((node) => (random.chance(nodeShare) ? 16100 - node : undefined)), wires };
}

export const total = (path: Wire[], field: 'igp' | 'te' | 'delay') => path.reduce((sum, wire) => sum + wire[field], 0);
export const nameOf = (path: Wire[]) => path.map(({ id }) => id).join();
export const endOf = (source: number, path: Wire[]) => path.at(-1)?.to ?? source;

export function simplePaths(world: World, from: number, seen: number[] = [from]): Wire[][] {
  const onward = world.wires.filter((wire) => wire.from === from && !wire.down && !seen.includes(wire.to));
  return [
    [],
    ...onward.flatMap((wire) => simplePaths(world, wire.to, [...seen, wire.to]).map((rest) => [wire, ...rest])),
  ];
}

/** Routers that each choose their own next hops, by trying every path. */
export class Routers {
  readonly #world: World;
  readonly #nextHops: Wire[][][];

  constructor(world: World) {
    this.#world = world;
    this.#nextHops = world.labels.map((_, from) => {
      const paths = simplePaths(world, from).slice(1);
      return world.labels.map((_, to) => {
        const there = paths.filter((path) => endOf(from, path) === to);
        const least = Math.min(...there.map((path) => total(path, 'igp')));
        return [...new Set(there.filter((path) => total(path, 'igp') === least).map(([first]) => first))];
      });
    });
  }

  /** Every way that one label can take a packet. One that comes back to a router is cut off there. */
  forward(at: number, label: number, seen: number[] = []): Wire[][] {
    const owner = this.#world.labels.indexOf(label);
    if (owner < 0)
      return this.#world.wires.filter((w) => w.from === at && w.label === label && !w.down).map((w) => [w]);
    if (owner === at || seen.includes(at)) return [[]];
    return this.#nextHops[at][owner].flatMap((wire) =>
      this.forward(wire.to, label, [...seen, at]).map((rest) => [wire, ...rest]),
    );
  }

  /** The one way that the labels take, if there is just one. */
  pinnedBy(source: number, labels: number[]): Wire[] | undefined {
    const path: Wire[] = [];
    for (const label of labels) {
      const ways = this.forward(endOf(source, path), label);
      if (ways.length !== 1) return undefined;
      path.push(...ways[0]);
    }
    return path;
  }

  /** By trying every list: the length of the shortest that pins each loop-free path. */
  depths(source: number): Map<string, number> {
    const { labels, wires } = this.#world;
    const all = [...new Set([...labels, ...wires.map(({ label }) => label)])].filter((label) => label !== undefined);
    const depths = new Map([['', 0]]);
    const lists: number[][] = [[]];
    for (const list of lists) {
      for (const label of all) {
        if (labels[endOf(source, this.pinnedBy(source, list) ?? [])] === label) continue;
        const path = this.pinnedBy(source, [...list, label]);
        if (!path || new Set([source, ...path.map(({ to }) => to)]).size <= path.length) continue;
        if (!depths.has(nameOf(path))) depths.set(nameOf(path), list.length + 1);
        lists.push([...list, label]);
      }
    }
    return depths;
  }
}
