import { centreOf, distance, type Point } from '../layout/scene.ts';
import type { Line } from '../model/drawing.ts';
import type { Frame, Pen } from './frame.ts';

export interface Curve {
  readonly a: Point;
  readonly via: Point;
  readonly b: Point;
}

export function bowed(a: Point, b: Point, bend: number): Curve {
  const { x, y } = centreOf([a, b]);
  return { a, b, via: { x: x + (b.y - a.y) * bend, y: y - (b.x - a.x) * bend } };
}

/** A link is straight. A hidden segment bends, into its domain if that is a disc, so that nobody takes it for one. */
export function curveOf({ points, discs, network }: Frame, { from, to, isHidden }: Line): Curve | undefined {
  const [a, b] = [points.get(from), points.get(to)];
  if (!a || !b) return undefined;
  const disc = isHidden ? discs.get(network.nodes.get(from)?.domain ?? '') : undefined;
  if (!disc) return bowed(a, b, isHidden ? 0.12 : 0);
  const middle = centreOf([a, b]);
  const pull = Math.min(0.6, distance(a, b) / disc.r);
  return { a, b, via: { x: middle.x + (disc.x - middle.x) * pull, y: middle.y + (disc.y - middle.y) * pull } };
}

export function pointOn({ a, via, b }: Curve, share: number): Point {
  const along = (axis: keyof Point): number =>
    (1 - share) ** 2 * a[axis] + 2 * share * (1 - share) * via[axis] + share ** 2 * b[axis];
  return { x: along('x'), y: along('y') };
}

export function trace(pen: Pen, { a, via, b }: Curve): void {
  pen.beginPath();
  pen.moveTo(a.x, a.y);
  pen.quadraticCurveTo(via.x, via.y, b.x, b.y);
}
