import { polygonHull } from 'd3-polygon';
import { bearing, centreOf, type Disc, distance, type Point, towards } from '../layout/scene.ts';
import { clamp, groupBy } from '../model/collections.ts';
import type { Drawing, Tone } from '../model/drawing.ts';
import { isDown } from '../model/network.ts';
import { bowed, type Curve, curveOf, pointOn, trace } from './curves.ts';
import { circle, type Frame, fill, inSight, type Pen, segment, stroke, type Thing } from './frame.ts';
import { domainColour } from './palette.ts';

const BACK_TO_FRONT: readonly Tone[] = ['faint', 'offer', 'former', 'backup', 'tree'];

function pointsOf({ network, points }: Frame, domain: string): Point[] {
  return [...network.nodes.values()].flatMap((node) => (node.domain === domain ? (points.get(node.id) ?? []) : []));
}

/** A domain that is drawn by position stands at the middle of its nodes. */
function seatOf(frame: Frame, domain: string): Disc {
  return frame.discs.get(domain) ?? { ...centreOf(pointsOf(frame, domain)), r: 9 };
}

export const endRadius = ({ nodeRadius }: Frame): number => Math.max(4.5, nodeRadius + 2.5);

function paintArrowhead(pen: Pen, curve: Curve, share: number, size: number, colour: string): void {
  const [at, angle] = [pointOn(curve, share), bearing(pointOn(curve, share - 0.02), pointOn(curve, share))];
  pen.beginPath();
  for (const turn of [0, 2.4, -2.4]) {
    const { x, y } = towards(at, angle + turn, size);
    pen.lineTo(x, y);
  }
  fill(pen, colour);
}

function paintTerritory(pen: Pen, frame: Frame, domain: string): void {
  const colour = domainColour(domain, frame.palette.theme);
  const disc = frame.discs.get(domain);
  if (disc) {
    circle(pen, disc, disc.r);
  } else {
    const ring = (point: Point): Point[] =>
      Array.from({ length: 16 }, (_, at) => towards(point, (at * Math.PI) / 8, 14));
    const corners = pointsOf(frame, domain).flatMap(ring);
    pen.beginPath();
    for (const [x, y] of polygonHull(corners.map(({ x, y }) => [x, y])) ?? []) pen.lineTo(x, y);
    pen.closePath();
  }
  fill(pen, colour, 0.11);
  stroke(pen, colour, disc ? 2.2 : 1.2, 0.8);
}

function paintDomainTree(pen: Pen, frame: Frame, arrows: NonNullable<Drawing['arrows']>): void {
  const { palette } = frame;
  const domains = new Set(arrows.flat());
  for (const domain of domains) paintTerritory(pen, frame, domain);
  for (const [upstream, downstream] of arrows) {
    const [from, to] = [seatOf(frame, upstream), seatOf(frame, downstream)];
    const angle = bearing(from, to);
    const curve = bowed(towards(from, angle, from.r), towards(to, angle, -to.r - 8), 0.08);
    trace(pen, curve);
    stroke(pen, palette.paper, 7, 0.8);
    stroke(pen, palette.tree, 3.5);
    paintArrowhead(pen, curve, 1, 9, palette.tree);
  }
  for (const domain of domains) {
    if (frame.discs.has(domain)) continue;
    circle(pen, seatOf(frame, domain), 9);
    fill(pen, domainColour(domain, palette.theme));
    stroke(pen, palette.paper, 2);
  }
}

function paintLines(pen: Pen, frame: Frame, { lines }: Drawing): void {
  const { palette } = frame;
  const byTone = groupBy(lines, ({ tone }) => tone);
  const bold = clamp(frame.nodeRadius * 0.75, 2.2, 3.4);
  for (const tone of BACK_TO_FRONT) {
    const curves = (byTone.get(tone) ?? []).flatMap((line) => {
      const curve = curveOf(frame, line);
      return curve && inSight(frame, curve.a, curve.b) ? [{ ...curve, isHidden: line.isHidden }] : [];
    });
    const isBold = tone === 'tree' || tone === 'backup';
    const alpha = isBold ? 1 : clamp(Math.sqrt(60 / curves.length), 0.15, tone === 'faint' ? 0.5 : 0.9);
    const width = isBold
      ? bold
      : tone === 'former'
        ? 2.4
        : curves.length > 200
          ? 1
          : tone === 'offer' && curves.length < 60
            ? 2.2
            : 1.4;
    for (const curve of isBold ? curves : []) {
      trace(pen, curve);
      stroke(pen, palette.paper, width + 3, 0.8);
    }
    for (const curve of curves) {
      trace(pen, curve);
      stroke(
        pen,
        palette[tone],
        width,
        alpha,
        tone === 'former' ? [0.1, 5] : curve.isHidden ? [1.6 * width + 1, 2.2 * width] : [],
      );
      if (isBold && !curve.isHidden && distance(curve.a, curve.b) > 44)
        paintArrowhead(pen, curve, 0.58, 1.5 * width + 1.5, palette[tone]);
    }
    for (const end of isBold ? curves.flatMap(({ a, b }) => [a, b]) : []) {
      circle(pen, end, Math.max(2.4, frame.nodeRadius - 0.5));
      fill(pen, palette.paper);
      stroke(pen, palette[tone], 1.8);
    }
  }
}

function paintCross(pen: Pen, { palette }: Frame, at: Point): void {
  circle(pen, at, 8);
  fill(pen, palette.down);
  stroke(pen, palette.paper, 1.5);
  for (const angle of [Math.PI / 4, -Math.PI / 4]) {
    segment(pen, towards(at, angle, -4), towards(at, angle, 4));
    stroke(pen, palette.paper, 2);
  }
}

function paintFailures(pen: Pen, frame: Frame): void {
  const { network, points, palette } = frame;
  for (const link of network.links.values()) {
    const [a, b] = isDown(link) ? [points.get(link.a), points.get(link.b)] : [];
    if (!a || !b) continue;
    segment(pen, a, b);
    stroke(pen, palette.down, 2);
    if (network.nodes.get(link.a)?.up && network.nodes.get(link.b)?.up) paintCross(pen, frame, centreOf([a, b]));
  }
  for (const { id, up } of network.nodes.values()) {
    const point = up ? undefined : points.get(id);
    if (point) paintCross(pen, frame, point);
  }
}

function paintEnds(pen: Pen, frame: Frame, { sources, leaves, missed = [] }: Drawing): void {
  const { points, palette } = frame;
  const radius = endRadius(frame);
  const lost = new Set(missed);
  for (const id of leaves) {
    const point = points.get(id);
    if (!point) continue;
    circle(pen, point, radius);
    fill(pen, lost.has(id) ? palette.paper : palette.tree);
    stroke(pen, lost.has(id) ? palette.down : palette.paper, 2);
  }
  for (const point of sources.flatMap((id) => points.get(id) ?? [])) {
    circle(pen, point, radius + 7);
    fill(pen, palette.tree, 0.25);
    circle(pen, point, radius + 1);
    fill(pen, palette.ink);
    stroke(pen, palette.tree, 3);
  }
}

export function paintHighlight(pen: Pen, frame: Frame, { kind, id }: Thing): void {
  const { network, points, palette } = frame;
  if (kind === 'domain') paintTerritory(pen, frame, id);
  for (const link of network.links.values()) {
    if (!(kind === 'link' ? link.key === id : kind === 'node' && (link.a === id || link.b === id))) continue;
    const [a, b] = [points.get(link.a), points.get(link.b)];
    if (!a || !b) continue;
    segment(pen, a, b);
    stroke(pen, palette.ink, kind === 'link' ? 9 : 1.2, kind === 'link' ? 0.22 : 0.5);
  }
  const point = kind === 'node' ? points.get(id) : undefined;
  if (!point) return;
  circle(pen, point, endRadius(frame) + 3.5);
  stroke(pen, palette.ink, 1.5);
}

export function paintDrawing(pen: Pen, frame: Frame, drawing: Drawing): void {
  if (drawing.arrows) paintDomainTree(pen, frame, drawing.arrows);
  paintLines(pen, frame, drawing);
  paintFailures(pen, frame);
  paintEnds(pen, frame, drawing);
}
