import { project } from '../layout/by-position.ts';
import { type Box, boxOf, type Point } from '../layout/scene.ts';
import { type Frame, fill, inSight, type Pen, stroke } from './frame.ts';

type Pair = readonly [number, number];
type Polygon = readonly (readonly number[])[];

/** As much of TopoJSON as Natural Earth's countries use. */
interface Topology {
  readonly transform: { readonly scale: Pair; readonly translate: Pair };
  readonly arcs: readonly (readonly Pair[])[];
  readonly objects: {
    readonly countries: {
      readonly geometries: readonly (
        | { readonly type: 'Polygon'; readonly arcs: Polygon }
        | { readonly type: 'MultiPolygon'; readonly arcs: readonly Polygon[] }
      )[];
    };
  };
}

export interface Outline extends Box {
  readonly points: readonly Point[];
}

const ANTARCTICA = project(0, -60).y;

function outlinesOf({ transform: { scale, translate }, arcs, objects }: Topology): Outline[] {
  const decoded = arcs.map((arc) => {
    let [x, y] = [0, 0];
    return arc.map(([dx, dy]) => {
      x += dx;
      y += dy;
      return project(x * scale[0] + translate[0], y * scale[1] + translate[1]);
    });
  });
  const polygons = objects.countries.geometries.flatMap((each) => (each.type === 'Polygon' ? [each.arcs] : each.arcs));
  const outlines = polygons.map(([ring]) => {
    const points = ring.flatMap((arc) => (arc < 0 ? decoded[~arc].toReversed() : decoded[arc]));
    // A ring that crosses the date line goes on beyond it.
    for (let at = 1; at < points.length; at++) {
      const { x, y } = points[at];
      points[at] = { x: x + 360 * Math.round((points[at - 1].x - x) / 360), y };
    }
    return { ...boxOf(points), points };
  });
  return outlines.filter(({ top }) => top < ANTARCTICA);
}

let loading: Promise<Outline[]> | undefined;

/** The map is of use without them, so a failure gives none. */
export function loadLand(): Promise<Outline[]> {
  loading ??= fetch('console/countries.json')
    .then(async (response) => outlinesOf(await response.json()))
    .catch(() => []);
  return loading;
}

export function paintLand(pen: Pen, frame: Frame, outlines: readonly Outline[]): void {
  const { camera, palette, width, height } = frame;
  const { k } = camera;
  for (const turn of [-360, 0, 360]) {
    const onScreen = (x: number, y: number): Point => ({ x: (x + turn) * k + camera.x, y: y * k + camera.y });
    for (const { left, top, right, bottom, points } of outlines) {
      if ((right - left + bottom - top) * k < 4 || !inSight(frame, onScreen(left, top), onScreen(right, bottom)))
        continue;
      let last = { x: Infinity, y: Infinity };
      pen.beginPath();
      for (const { x, y } of points) {
        const point = onScreen(x, y);
        const outside = Math.max(0, -point.x, -point.y, point.x - width, point.y - height);
        if (Math.abs(point.x - last.x) + Math.abs(point.y - last.y) < 2.5 + outside / 2) continue;
        pen.lineTo(point.x, point.y);
        last = point;
      }
      pen.closePath();
      fill(pen, palette.land);
      stroke(pen, palette.border, 0.8);
    }
  }
}
