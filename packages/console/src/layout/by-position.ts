import { clamp, groupBy, median } from '../model/collections.ts';
import { type Link, type NetNode, neighboursIn } from '../model/network.ts';
import { boxOf, centreOf, distance, GOLDEN_ANGLE, type Point, type Scene, type Spot, towards } from './scene.ts';

const RADIANS = Math.PI / 180;

/** Mercator, in degrees: the shapes are those of every other map on a screen. */
export function project(lon: number, lat: number): Point {
  return { x: lon, y: -Math.asinh(Math.tan(clamp(lat, -84, 84) * RADIANS)) / RADIANS };
}

export const hasPosition = ({ lat, lon }: NetNode): boolean => lat !== undefined && lon !== undefined;

/** The map is cut at the widest gap between nodes, so that a network round the Pacific stays whole. */
function westernEdge(longitudes: readonly number[]): number {
  const sorted = longitudes.toSorted((a, b) => a - b);
  const gaps = sorted.map((lon, at) => (at > 0 ? lon - sorted[at - 1] : lon + 360 - sorted[sorted.length - 1]));
  return sorted[gaps.reduce((widest, gap, at) => (gap > gaps[widest] ? at : widest), 0)];
}

function placeNearNeighbours(
  spots: Map<string, Spot>,
  nodes: readonly NetNode[],
  links: readonly Link[],
  step: number,
): void {
  const neighbours = neighboursIn(links);
  const { left, bottom } = boxOf(spots.values());
  let [turn, strays] = [0, 0];
  const spread = (queue: string[]): void => {
    for (const placed of queue) {
      for (const id of neighbours.get(placed) ?? []) {
        if (spots.has(id)) continue;
        const known = (neighbours.get(id) ?? []).flatMap((other) => spots.get(other) ?? []);
        spots.set(id, towards(centreOf(known), GOLDEN_ANGLE * turn++, step));
        queue.push(id);
      }
    }
  };
  spread([...spots.keys()]);
  for (const { id } of nodes) {
    if (spots.has(id)) continue;
    spots.set(id, { x: left + 2 * step * strays++, y: bottom + 3 * step });
    spread([id]);
  }
}

function keepApart(spots: Map<string, Spot>, grain: number): void {
  const cellOf = ([, { x, y }]: [string, Spot]): string => `${Math.round(x / grain)} ${Math.round(y / grain)}`;
  for (const crowd of groupBy(spots, cellOf).values()) {
    if (crowd.length === 1) continue;
    for (const [at, [id, spot]] of crowd.entries()) {
      const [angle, radius] =
        crowd.length <= 8
          ? [(2 * Math.PI * at) / crowd.length + 0.6, 1.55 / Math.sin(Math.PI / crowd.length)]
          : [GOLDEN_ANGLE * at, 1.9 * Math.sqrt(at + 0.5)];
      spots.set(id, { ...spot, offset: towards({ x: 0, y: 0 }, angle, radius) });
    }
  }
}

/** `links` run only among `nodes`, of which some have a position. */
export function byPosition(nodes: readonly NetNode[], links: readonly Link[]): Scene {
  const known = nodes.filter(hasPosition);
  const west = westernEdge(known.map(({ lon = 0 }) => lon));
  const spots = new Map<string, Spot>(
    known.map(({ id, lon = 0, lat = 0 }) => [id, project(lon < west ? lon + 360 : lon, lat)]),
  );
  const lengths = links.flatMap(({ a, b }) => {
    const [from, to] = [spots.get(a), spots.get(b)];
    return from && to && distance(from, to) > 0 ? [distance(from, to)] : [];
  });
  const spacing = median(lengths) ?? 1;
  placeNearNeighbours(spots, nodes, links, spacing / 2);
  keepApart(spots, spacing / 50);
  return { spots, discs: new Map(), land: 'everywhere', spacing };
}
