import { clamp, groupBy } from '../model/collections.ts';
import type { Link } from '../model/network.ts';
import { circle, type Frame, fill, inSight, type Pen, segment, stroke } from './frame.ts';
import { type Outline, paintLand } from './land.ts';
import { domainColour, FEW_DOMAINS } from './palette.ts';

/** One stroke for each link: a single path with thousands of crossings is far slower to fill. */
function paintLinks(
  pen: Pen,
  frame: Frame,
  links: readonly Link[],
  colour: string,
  width: number,
  alpha: number,
): void {
  pen.beginPath();
  stroke(pen, colour, width, alpha);
  for (const link of links) {
    const [a, b] = [frame.points.get(link.a), frame.points.get(link.b)];
    if (!a || !b || !inSight(frame, a, b)) continue;
    segment(pen, a, b);
    pen.stroke();
  }
}

function paintDiscs(pen: Pen, frame: Frame, strengthOf: (domain: string) => number): void {
  const { palette, network, scene } = frame;
  for (const [id, disc] of frame.discs) {
    const { isOpen, isAway } = network.domains.get(id) ?? {};
    const colour = domainColour(id, palette.theme);
    circle(pen, disc, disc.r);
    if (!(isOpen && (scene.land || frame.discs.size === 1))) {
      fill(pen, palette.paper, isOpen ? 0.8 : 0.88);
      fill(pen, colour, strengthOf(id) * (isOpen ? 0.09 : 0.18));
    }
    stroke(
      pen,
      isAway ? palette.down : colour,
      isOpen ? 1 : 1.6,
      strengthOf(id) * (isOpen ? 0.7 : 0.95),
      isAway ? [5, 4] : [],
    );
  }
}

function paintGround(pen: Pen, frame: Frame, land: readonly Outline[]): void {
  const { palette, scene, camera, width, height } = frame;
  pen.beginPath();
  pen.rect(0, 0, width, height);
  fill(pen, palette.paper);
  if (!scene.land || land.length === 0) return;
  pen.save();
  if (scene.land !== 'everywhere') {
    const { x, y, r } = scene.land;
    circle(pen, { x: x * camera.k + camera.x, y: y * camera.k + camera.y }, r * camera.k);
    pen.clip();
  }
  fill(pen, palette.sea);
  paintLand(pen, frame, land);
  pen.restore();
}

/** All that stays the same while a user points and picks. It steps back where something is drawn over it. */
export function paintNetwork(pen: Pen, frame: Frame, land: readonly Outline[], focus?: ReadonlySet<string>): void {
  const { network, palette, nodeRadius, room } = frame;
  const faded = network.domains.size > FEW_DOMAINS ? 0.36 : 0.6;
  const strengthOf = (domain: string): number => (!focus || focus.has(domain) ? 1 : faded);
  const width = room > 45 ? 1.5 : 1;
  const linksOf = groupBy(network.links.values(), ({ a, isPeering }) =>
    isPeering ? undefined : network.nodes.get(a)?.domain,
  );
  const peerings = linksOf.get(undefined) ?? [];
  paintGround(pen, frame, land);
  paintLinks(pen, frame, peerings, palette.peering, 1, (focus ? 0.5 : 1) * clamp(130 / peerings.length, 0.08, 0.7));
  paintDiscs(pen, frame, strengthOf);
  for (const [domain, links] of linksOf) {
    if (domain === undefined) continue;
    const alpha = strengthOf(domain) * clamp(Math.sqrt(40 / links.length), 0.25, focus ? 0.55 : 0.7);
    paintLinks(pen, frame, links, domainColour(domain, palette.theme), width, alpha);
  }
  for (const [domain, nodes] of groupBy(network.nodes.values(), (node) => node.domain)) {
    pen.beginPath();
    fill(pen, domainColour(domain, palette.theme), strengthOf(domain));
    stroke(pen, palette.paper, 1, pen.globalAlpha);
    for (const { id } of nodes) {
      const point = frame.points.get(id);
      if (!point || !inSight(frame, point)) continue;
      circle(pen, point, nodeRadius);
      pen.fill();
      if (nodeRadius > 3) pen.stroke();
    }
  }
}
