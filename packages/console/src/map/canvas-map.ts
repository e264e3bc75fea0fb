import { select } from 'd3-selection';
import { type D3ZoomEvent, zoom, zoomIdentity } from 'd3-zoom';
import type { World } from '../layout/guests.ts';
import { type Box, boxOf, centreOf, type Point } from '../layout/scene.ts';
import type { Drawing } from '../model/drawing.ts';
import { type Camera, type Frame, focusOf, frameOf, type Pen, type Thing } from './frame.ts';
import { loadLand, type Outline } from './land.ts';
import { paintDrawing, paintHighlight } from './paint-drawing.ts';
import { paintLabels } from './paint-labels.ts';
import { paintNetwork } from './paint-network.ts';
import { PALETTES, type Theme } from './palette.ts';
import { thingAt } from './picking.ts';

/** A picture that takes longer than this is moved as a whole during a gesture, and painted again at each pause. */
const FRAME_BUDGET_MS = 24;
const PAUSE_MS = 90;
/** The bottom leaves room for the steps. */
const MARGINS = { side: 70, top: 44, bottom: 120 };

/** Beside a tree, for the names of its outermost leaves. */
const ROOM_FOR_NAMES = 190;

export interface Picture {
  readonly world: World;
  readonly drawing: Drawing;
  readonly theme: Theme;
}

/** Three canvases, one over the other: the network, what is drawn on it, and what the user points at. */
export class CanvasMap {
  readonly #host: HTMLElement;
  readonly #sheet = document.createElement('div');
  readonly #layers = [0, 1, 2].map(() => this.#sheet.appendChild(document.createElement('canvas')));
  readonly #zoom = zoom<HTMLElement, unknown>().clickDistance(4);
  readonly #observer = new ResizeObserver(() => this.#resize());
  readonly #stale = new Set<number>();
  #picture: Picture;
  #highlights: readonly Thing[] = [];
  #land: readonly Outline[] = [];
  #camera: Camera = zoomIdentity;
  #painted: Frame | undefined;
  #paintMs = 0;
  #isMoved = false;
  #request: number | undefined;
  #pause: number | undefined;

  constructor(host: HTMLElement, picture: Picture) {
    this.#host = host;
    this.#picture = picture;
    host.append(this.#sheet);
    this.#zoom.on('zoom', ({ transform, sourceEvent }: D3ZoomEvent<HTMLElement, unknown>) => {
      this.#isMoved ||= Boolean(sourceEvent);
      this.#look(transform);
    });
    select(host).call(this.#zoom).on('dblclick.zoom', null);
    this.#observer.observe(host);
    this.show(picture);
  }

  show(picture: Picture): void {
    const before = this.#picture;
    this.#picture = picture;
    if (picture.world.scene.land && this.#land.length === 0) {
      void loadLand().then((land) => {
        this.#land = land;
        if (land.length > 0) this.#repaint(0);
      });
    }
    if (picture.world.scene.discs.size !== before.world.scene.discs.size && !this.#isMoved) this.fit();
    if (picture.world !== before.world || picture.theme !== before.theme || focusName(picture) !== focusName(before))
      this.#repaint(0);
    this.#repaint(1, 2);
  }

  highlight(things: readonly Thing[]): void {
    this.#highlights = things;
    this.#repaint(2);
  }

  thingAt(point: Point): Thing | undefined {
    return this.#painted?.camera === this.#camera ? thingAt(this.#painted, this.#picture.drawing, point) : undefined;
  }

  fit(): void {
    const { spots, discs } = this.#picture.world.scene;
    const k = this.#frame(boxOf([...spots.values(), ...discs.values()]));
    this.#zoom.scaleExtent([k / 4, k * 2000]);
    this.#isMoved = false;
  }

  /** Goes to the routes, if they are out of sight or too small to read. */
  showRoutes(): void {
    const { world, drawing } = this.#picture;
    const { spots, discs, spacing } = world.scene;
    const { clientWidth: width, clientHeight: height } = this.#host;
    const nodes = [...drawing.sources, ...drawing.leaves, ...drawing.lines.map(({ to }) => to)];
    const box = boxOf(
      nodes.flatMap((id) => discs.get(world.network.nodes.get(id)?.domain ?? '') ?? spots.get(id) ?? []),
    );
    const { k, x, y } = this.#camera;
    const [left, top, right, bottom] = [box.left * k + x, box.top * k + y, box.right * k + x, box.bottom * k + y];
    const isInSight = left >= 0 && top >= 0 && right <= width && bottom <= height;
    const isSmall = spacing * k < 30 && right - left < width / 2 && bottom - top < height / 2;
    if (nodes.length === 0 || (isInSight && !isSmall)) return;
    this.#isMoved = true;
    this.#frame(box, ROOM_FOR_NAMES);
  }

  /** Puts a node or a link in the very middle, near enough for names to show. A domain fills the map. */
  reveal({ kind, id }: Thing): void {
    const { network, scene } = this.#picture.world;
    const { clientWidth: width, clientHeight: height } = this.#host;
    this.#isMoved = true;
    if (kind === 'domain') {
      const own = [...network.nodes.values()].flatMap((node) =>
        node.domain === id ? (scene.spots.get(node.id) ?? []) : [],
      );
      const disc = scene.discs.get(id);
      this.#frame(boxOf(disc ? [disc] : own));
      return;
    }
    const link = network.links.get(id);
    const k = Math.max(this.#camera.k, 50 / scene.spacing);
    const { points } = frameOf(this.#picture.world, { k, x: 0, y: 0 }, width, height, PALETTES.light);
    const ends = (link ? [link.a, link.b] : [id]).flatMap((node) => points.get(node) ?? []);
    const { x, y } = centreOf(ends);
    if (ends.length > 0) this.#moveTo({ k, x: width / 2 - x, y: height / 2 - y });
  }

  pan(dx: number, dy: number): void {
    const { k, x, y } = this.#camera;
    this.#isMoved = true;
    this.#moveTo({ k, x: x - dx, y: y - dy });
  }

  zoomBy(factor: number): void {
    this.#isMoved = true;
    this.#zoom.scaleBy(select(this.#host), factor);
  }

  close(): void {
    this.#observer.disconnect();
    select(this.#host).on('.zoom', null);
    cancelAnimationFrame(this.#request ?? 0);
    clearTimeout(this.#pause);
    this.#sheet.remove();
  }

  #frame({ left, top, right, bottom }: Box, side: number = MARGINS.side): number {
    const { clientWidth: width, clientHeight: height } = this.#host;
    const least = 4 * this.#picture.world.scene.spacing;
    const k = Math.min(
      Math.max(width / 2, width - 2 * side, 1) / Math.max(least, right - left),
      Math.max(height / 2, height - MARGINS.top - MARGINS.bottom, 1) / Math.max(least, bottom - top),
    );
    this.#moveTo({
      k,
      x: (width - k * (left + right)) / 2,
      y: (height + MARGINS.top - MARGINS.bottom - k * (top + bottom)) / 2,
    });
    return k;
  }

  #moveTo({ k, x, y }: Camera): void {
    this.#zoom.transform(select(this.#host), zoomIdentity.translate(x, y).scale(k));
  }

  #resize(): void {
    if (!this.#isMoved) this.fit();
    this.#repaint(0, 1, 2);
  }

  #look(camera: Camera): void {
    this.#camera = camera;
    clearTimeout(this.#pause);
    if (!this.#painted || this.#paintMs < FRAME_BUDGET_MS) {
      this.#repaint(0, 1, 2);
      return;
    }
    const from = this.#painted.camera;
    const scale = camera.k / from.k;
    this.#sheet.style.transform = `translate(${camera.x - from.x * scale}px, ${camera.y - from.y * scale}px) scale(${scale})`;
    this.#pause = window.setTimeout(() => this.#repaint(0, 1, 2), PAUSE_MS);
  }

  #repaint(...layers: number[]): void {
    for (const layer of layers) this.#stale.add(layer);
    this.#request ??= requestAnimationFrame(() => this.#paint());
  }

  #paint(): void {
    const start = performance.now();
    const { world, drawing, theme } = this.#picture;
    const { clientWidth: width, clientHeight: height } = this.#host;
    const isWhole = this.#stale.has(0) || !this.#painted;
    const frame =
      isWhole || !this.#painted ? frameOf(world, this.#camera, width, height, PALETTES[theme]) : this.#painted;
    const painters: ((pen: Pen) => void)[] = [
      (pen) => paintNetwork(pen, frame, this.#land, focusOf(world, drawing)),
      (pen) => {
        paintDrawing(pen, frame, drawing);
        paintLabels(pen, frame, drawing);
      },
      (pen) => {
        for (const thing of this.#highlights) paintHighlight(pen, frame, thing);
      },
    ];
    for (const [layer, canvas] of this.#layers.entries()) {
      const pen = isWhole || this.#stale.has(layer) ? cleared(canvas, width, height) : null;
      if (pen) painters[layer](pen);
    }
    this.#painted = frame;
    this.#request = undefined;
    this.#stale.clear();
    if (!isWhole) return;
    this.#sheet.style.transform = '';
    // The browser turns the strokes into pixels only after this returns.
    setTimeout(() => {
      this.#paintMs = performance.now() - start;
    });
  }
}

const focusName = ({ world, drawing }: Picture): string => [...(focusOf(world, drawing) ?? [])].sort().join();

function cleared(canvas: HTMLCanvasElement, width: number, height: number): Pen | null {
  const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext('2d');
  if (!pen) return null;
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { lineCap: 'round', lineJoin: 'round' });
}
