import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import { clamp } from '../model/collections.ts';
import type { Link, NetNode } from '../model/network.ts';
import { bearing, centreOf, type Disc, distance, type Point, towards } from './scene.ts';

// d3-force draws its random numbers from a fixed seed, so a network always looks the same.

/** The room that one node takes, across. */
export const SPACING = 30;

export interface Body extends Disc {
  readonly id: string;
  fx?: number;
  fy?: number;
}

const bodyOf = (id: string, r: number): Body => ({ id, r, x: Number.NaN, y: Number.NaN });

/** A domain's nodes inside a disc of this radius round the origin. */
export function spreadInside(nodes: readonly NetNode[], links: readonly Link[], radius: number): Map<string, Point> {
  const bodies = nodes.map(({ id }) => bodyOf(id, 0));
  const ticks = Math.round(clamp(60_000 / nodes.length, 30, 110));
  const springs = links.map(({ a, b }) => ({ source: a, target: b }));
  forceSimulation(bodies)
    .stop()
    .alphaDecay(1 - 0.005 ** (1 / ticks))
    .force(
      'links',
      forceLink<Body, (typeof springs)[number]>(springs)
        .id(({ id }) => id)
        .distance(SPACING),
    )
    .force('apart', forceManyBody().strength(-90).theta(1.2))
    .force('x', forceX().strength(0.08))
    .force('y', forceY().strength(0.08))
    .tick(ticks);
  // Forces leave a dense core and a few far nodes. Going mostly by rank fills the disc evenly.
  const centre = centreOf(bodies);
  const around = { ...centre, r: bodies.reduce((most, body) => Math.max(most, distance(centre, body)), 0) };
  const ranked = bodies.toSorted((a, b) => distance(around, a) - distance(around, b));
  return new Map(
    ranked.map((body, rank) => {
      const even = Math.sqrt((rank + 0.5) / ranked.length);
      const share = around.r === 0 ? 0 : 0.8 * even + (0.2 * distance(around, body)) / around.r;
      return [body.id, towards({ x: 0, y: 0 }, bearing(around, body), share * radius)];
    }),
  );
}

/** Domains that peer lie near each other. The whole is wider than high, like a screen. */
export function arrangeDiscs(radii: ReadonlyMap<string, number>, peers: readonly (readonly string[])[]): Body[] {
  const gap = radii.size > 20 ? 1.1 * SPACING : 1.6 * SPACING;
  const bodies = [...radii]
    .toSorted(([, a], [, b]) => b - a)
    .map(([id, r], at) => ({ id, r, ...towards({ x: 0, y: 0 }, 2.4 * at, 5 * SPACING * Math.sqrt(at)) }));
  const reach = (id: string): number => (radii.get(id) ?? 0) + gap;
  const springs = peers.map(([source, target]) => ({ source, target, length: reach(source) + reach(target) }));
  const simulation = forceSimulation<Body>(bodies)
    .stop()
    .force(
      'links',
      forceLink<Body, (typeof springs)[number]>(springs)
        .id(({ id }) => id)
        .distance(({ length }) => length),
    )
    .force(
      'apart',
      forceManyBody<Body>().strength(({ r }) => -12 * r),
    )
    .force('x', forceX().strength(0.05))
    .force('y', forceY().strength(0.13))
    .tick(100);
  simulation
    .alpha(0.6)
    .force('x', forceX().strength(0.01))
    .force('y', forceY().strength(0.2))
    .force('room', forceCollide<Body>(({ r }) => r + gap).iterations(4))
    .tick(250);
  return bodies;
}

/** Neighbours round an operator's own disc at the origin, each as near its bearing as there is room. */
export function surround(own: number, neighbours: readonly { id: string; r: number; angle: number }[]): Body[] {
  const ring = { x: 0, y: 0, r: own + 4 * SPACING };
  const places = new Map(alongRim(ring, new Map(neighbours.map(({ id, angle }) => [id, angle])), 6 * SPACING));
  const wanted = neighbours.map(({ id, r }) =>
    towards(ring, bearing(ring, places.get(id) ?? ring), own + r + 2 * SPACING),
  );
  const bodies = neighbours.map(({ id, r }, at): Body => ({ id, r, ...wanted[at] }));
  forceSimulation<Body>([...bodies, { id: '', r: own, x: 0, y: 0, fx: 0, fy: 0 }])
    .stop()
    .force(
      'x',
      forceX((_, at) => wanted[at]?.x ?? 0),
    )
    .force(
      'y',
      forceY((_, at) => wanted[at]?.y ?? 0),
    )
    .force('room', forceCollide<Body>(({ r }) => r + SPACING).iterations(4))
    .tick(250);
  return bodies;
}

/** Places on a disc's rim, each as near its bearing as the others allow. */
export function alongRim(
  disc: Disc,
  bearings: ReadonlyMap<string, number>,
  room: number = 1.4 * SPACING,
): [string, Point][] {
  const sorted = [...bearings].toSorted(([, a], [, b]) => a - b);
  const angles = sorted.map(([, angle]) => angle);
  const least = Math.min((2 * Math.PI) / angles.length, room / disc.r);
  for (let round = 0; round < 50 + 8 * Math.min(angles.length, 200); round++) {
    for (let at = 0; at < angles.length; at++) {
      const next = (at + 1) % angles.length;
      const lack = least - (angles[next] - angles[at] + (next === 0 ? 2 * Math.PI : 0));
      if (lack <= 0) continue;
      angles[at] -= lack / 2;
      angles[next] += lack / 2;
    }
  }
  return sorted.map(([id], at) => [id, towards(disc, angles[at], disc.r)]);
}
