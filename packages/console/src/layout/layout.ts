import { groupBy, uniqueBy } from '../model/collections.ts';
import { type Link, linkKey, type NetNode, type Network, neighboursIn } from '../model/network.ts';
import { alongRim, arrangeDiscs, SPACING, spreadInside, surround } from './by-force.ts';
import { byPosition, hasPosition } from './by-position.ts';
import { bearing, centreOf, type Disc, discAround, type Point, type Scene, type Spot } from './scene.ts';

/** With fewer positions than this, most of a map would be made up. */
const LEAST_PLACED = 1 / 3;

const isMappable = (nodes: readonly NetNode[]): boolean =>
  nodes.length > 0 && nodes.filter(hasPosition).length >= LEAST_PLACED * nodes.length;

const openRadius = (nodes: number): number => SPACING * (0.62 * Math.sqrt(nodes) + 0.9);
const closedRadius = (nodes: number): number => SPACING * (0.62 * Math.sqrt(nodes) + 1.2);

interface Parts {
  readonly network: Network;
  domainOf(node: string): string;
  nodesOf(domain: string): readonly NetNode[];
  linksOf(domain: string): readonly Link[];
  peersOf(node: string): readonly string[];
}

function partsOf(network: Network): Parts {
  const domainOf = (node: string): string => network.nodes.get(node)?.domain ?? '';
  const nodes = groupBy(network.nodes.values(), ({ domain }) => domain);
  const links = groupBy(network.links.values(), ({ a, b }) => (domainOf(a) === domainOf(b) ? domainOf(a) : undefined));
  const peers = neighboursIn(links.get(undefined) ?? []);
  return {
    network,
    domainOf,
    nodesOf: (domain) => nodes.get(domain) ?? [],
    linksOf: (domain) => links.get(domain) ?? [],
    peersOf: (node) => peers.get(node) ?? [],
  };
}

function placeRims(parts: Parts, discs: ReadonlyMap<string, Disc>, spots: Map<string, Spot>, scale: number): void {
  const fixed = new Map(spots);
  for (const [domain, disc] of discs) {
    if (parts.network.domains.get(domain)?.isOpen) continue;
    const facing = (node: string): Point =>
      centreOf(parts.peersOf(node).flatMap((peer) => fixed.get(peer) ?? discs.get(parts.domainOf(peer)) ?? []));
    const bearings = new Map(parts.nodesOf(domain).map(({ id }) => [id, bearing(disc, facing(id))]));
    for (const [id, { x, y }] of alongRim({ x: 0, y: 0, r: disc.r / scale }, bearings))
      spots.set(id, { x: disc.x + x * scale, y: disc.y + y * scale });
  }
}

/** One operator's interior in the middle, by position if it has them, and its neighbours closed round it. */
function aroundOne(parts: Parts, own: string): Scene {
  const [nodes, links] = [parts.nodesOf(own), parts.linksOf(own)];
  const others = [...parts.network.domains.keys()].filter((id) => id !== own);
  const radius = Math.max(1.5 * openRadius(nodes.length), SPACING * Math.max(9, 0.7 * others.length));
  const map = isMappable(nodes) ? byPosition(nodes, links) : undefined;
  const spots = new Map<string, Spot>(map?.spots ?? spreadInside(nodes, links, radius));
  const around = discAround([...spots.values()]);
  const home = { ...around, r: 1.15 * around.r || (map ? 1 : radius) };
  const scale = home.r / radius;
  const neighbours = others.map((id) => {
    const facing = parts.nodesOf(id).flatMap((node) => parts.peersOf(node.id).flatMap((peer) => spots.get(peer) ?? []));
    return { id, r: closedRadius(parts.nodesOf(id).length), angle: bearing(home, centreOf(facing)) };
  });
  const discs = new Map<string, Disc>([[own, home]]);
  for (const { id, x, y, r } of surround(radius, neighbours))
    discs.set(id, { x: home.x + x * scale, y: home.y + y * scale, r: r * scale });
  placeRims(parts, discs, spots, scale);
  return {
    spots,
    discs,
    land: map && home,
    spacing: Math.min(2 * SPACING * scale, (1.8 * home.r) / Math.sqrt(nodes.length)),
  };
}

function asDiscs(parts: Parts): Scene {
  const { domains, links } = parts.network;
  const radii = new Map(
    [...domains.values()].map(({ id, isOpen }) => [id, (isOpen ? openRadius : closedRadius)(parts.nodesOf(id).length)]),
  );
  const pairs = [...links.values()]
    .map(({ a, b }) => [parts.domainOf(a), parts.domainOf(b)])
    .filter(([a, b]) => a !== b);
  const bodies = arrangeDiscs(
    radii,
    uniqueBy(pairs, ([a, b]) => linkKey(a, b)),
  );
  const discs = new Map<string, Disc>(bodies.map(({ id, x, y, r }) => [id, { x, y, r }]));
  const spots = new Map<string, Spot>();
  for (const [domain, disc] of discs) {
    if (!domains.get(domain)?.isOpen) continue;
    for (const [id, { x, y }] of spreadInside(parts.nodesOf(domain), parts.linksOf(domain), disc.r - SPACING / 2))
      spots.set(id, { x: disc.x + x, y: disc.y + y });
  }
  placeRims(parts, discs, spots, 1);
  return { spots, discs, spacing: domains.size > 20 ? SPACING : 1.5 * SPACING };
}

export function layOut(network: Network): Scene {
  const open = [...network.domains.values()].filter(({ isOpen }) => isOpen);
  const nodes = [...network.nodes.values()];
  const isAllOpen = open.length === network.domains.size;
  if ((open.length > 1 || isAllOpen) && isMappable(nodes)) return byPosition(nodes, [...network.links.values()]);
  return open.length === 1 ? aroundOne(partsOf(network), open[0].id) : asDiscs(partsOf(network));
}
