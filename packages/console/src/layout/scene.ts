export interface Point {
  x: number;
  y: number;
}

/** Where a node is. Nodes at one place are kept apart by an offset in node radii, which no zoom undoes. */
export interface Spot extends Point {
  readonly offset?: Point;
}

export interface Disc extends Point {
  readonly r: number;
}

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export interface Scene {
  readonly spots: ReadonlyMap<string, Spot>;
  /** By domain. Domains that are drawn by position overlap, and have none. */
  readonly discs: ReadonlyMap<string, Disc>;
  /** Where the units are Mercator degrees: everywhere, or in one domain's disc. */
  readonly land?: 'everywhere' | Disc;
  /** The usual distance between nodes, by which they are sized. */
  readonly spacing: number;
}

export const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

export const distance = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);

export const bearing = (from: Point, to: Point): number => Math.atan2(to.y - from.y, to.x - from.x);

export function towards({ x, y }: Point, angle: number, length: number): Point {
  return { x: x + length * Math.cos(angle), y: y + length * Math.sin(angle) };
}

export function centreOf(points: readonly Point[]): Point {
  const mean = (axis: keyof Point): number =>
    points.reduce((sum, point) => sum + point[axis], 0) / (points.length || 1);
  return { x: mean('x'), y: mean('y') };
}

export function boxOf(things: Iterable<Point & { readonly r?: number }>): Box {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { x, y, r = 0 } of things) {
    left = Math.min(left, x - r);
    top = Math.min(top, y - r);
    right = Math.max(right, x + r);
    bottom = Math.max(bottom, y + r);
  }
  return left > right ? { left: 0, top: 0, right: 0, bottom: 0 } : { left, top, right, bottom };
}

export function discAround(points: readonly Point[]): Disc {
  const { left, top, right, bottom } = boxOf(points);
  const centre = { x: (left + right) / 2, y: (top + bottom) / 2 };
  return { ...centre, r: points.reduce((most, point) => Math.max(most, distance(centre, point)), 0) };
}
