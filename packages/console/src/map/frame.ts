import type { World } from '../layout/guests.ts';
import type { Disc, Point } from '../layout/scene.ts';
import { clamp } from '../model/collections.ts';
import type { Drawing } from '../model/drawing.ts';
import type { Palette } from './palette.ts';

export type Pen = CanvasRenderingContext2D;

export interface Camera extends Point {
  readonly k: number;
}

/** Something on the map that a user can point at. */
export interface Thing {
  readonly kind: 'node' | 'link' | 'domain';
  readonly id: string;
}

/** The world as it lies on the screen just now, in CSS pixels. */
export interface Frame extends World {
  readonly camera: Camera;
  readonly width: number;
  readonly height: number;
  readonly palette: Palette;
  readonly nodeRadius: number;
  /** The usual distance between nodes. */
  readonly room: number;
  readonly points: ReadonlyMap<string, Point>;
  readonly discs: ReadonlyMap<string, Disc>;
}

export function frameOf(world: World, camera: Camera, width: number, height: number, palette: Palette): Frame {
  const { k, x: left, y: top } = camera;
  const room = world.scene.spacing * k;
  const nodeRadius = clamp(0.55 * Math.sqrt(room), 1.2, 5);
  // Close up, the links among nodes at one place get long enough to click.
  const spread = nodeRadius * clamp(room / 90, 1, 4);
  const points = new Map<string, Point>();
  for (const [id, { x, y, offset }] of world.scene.spots)
    points.set(id, { x: x * k + left + (offset?.x ?? 0) * spread, y: y * k + top + (offset?.y ?? 0) * spread });
  const discs = new Map(
    [...world.scene.discs].map(([id, { x, y, r }]) => [id, { x: x * k + left, y: y * k + top, r: r * k }]),
  );
  return { ...world, camera, width, height, palette, nodeRadius, room, points, discs };
}

/** The domains that a drawing passes, if it has any lines. The others step back. */
export function focusOf({ network }: World, { lines, arrows = [], sources, leaves }: Drawing): Set<string> | undefined {
  if (lines.length + arrows.length === 0) return undefined;
  const nodes = [...sources, ...leaves, ...lines.flatMap(({ from, to }) => [from, to])];
  const open = [...network.domains.values()].filter(({ isOpen }) => isOpen).map(({ id }) => id);
  return new Set([
    ...(open.length === 1 ? open : []),
    ...arrows.flat(),
    ...nodes.flatMap((id) => network.nodes.get(id)?.domain ?? []),
  ]);
}

/** Whether any of the box between two points may be in sight. */
export function inSight({ width, height }: Frame, a: Point, b: Point = a): boolean {
  const margin = 20;
  return (
    Math.max(a.x, b.x) > -margin &&
    Math.min(a.x, b.x) < width + margin &&
    Math.max(a.y, b.y) > -margin &&
    Math.min(a.y, b.y) < height + margin
  );
}

export function circle(pen: Pen, { x, y }: Point, radius: number): void {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

export function fill(pen: Pen, colour: string, alpha: number = 1): void {
  pen.fillStyle = colour;
  pen.globalAlpha = alpha;
  pen.fill();
}

export function stroke(pen: Pen, colour: string, width: number, alpha: number = 1, dashes: number[] = []): void {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.globalAlpha = alpha;
  pen.setLineDash(dashes);
  pen.stroke();
}

export function segment(pen: Pen, a: Point, b: Point): void {
  pen.beginPath();
  pen.moveTo(a.x, a.y);
  pen.lineTo(b.x, b.y);
}
