import { distance, type Point } from '../layout/scene.ts';
import { clamp } from '../model/collections.ts';
import type { Drawing } from '../model/drawing.ts';
import { linkKey } from '../model/network.ts';
import type { Frame, Thing } from './frame.ts';

const LINK_REACH = 5;

function distanceToLink(at: Point, a: Point, b: Point): number {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const share = clamp(((at.x - a.x) * dx + (at.y - a.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(at.x - a.x - share * dx, at.y - a.y - share * dy);
}

/** A node before a link, a link of the tree before its neighbours, and a domain last. */
export function thingAt(frame: Frame, { lines }: Drawing, at: Point): Thing | undefined {
  const { points, network, discs, nodeRadius } = frame;
  let best: Thing | undefined;
  let least = nodeRadius + 3;
  const consider = (kind: Thing['kind'], id: string, away: number): void => {
    if (away < least) [best, least] = [{ kind, id }, away];
  };
  for (const [id, point] of points) consider('node', id, distance(at, point));
  if (best) return best;
  least = LINK_REACH;
  const drawn = new Set(lines.map(({ from, to }) => linkKey(from, to)));
  const [domain] = [...discs].find(([, disc]) => distance(at, disc) < disc.r) ?? [];
  for (const link of network.links.values()) {
    const [a, b] = [points.get(link.a), points.get(link.b)];
    // Other domains' peerings pass under a disc.
    const isCovered =
      domain !== undefined && ![link.a, link.b].some((end) => network.nodes.get(end)?.domain === domain);
    if (a && b && (drawn.has(link.key) || !isCovered))
      consider('link', link.key, distanceToLink(at, a, b) - (drawn.has(link.key) ? 2 : 0));
  }
  return best ?? (domain === undefined ? undefined : { kind: 'domain', id: domain });
}
