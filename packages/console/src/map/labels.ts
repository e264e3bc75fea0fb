import type { Box, Point } from '../layout/scene.ts';
import type { Frame, Pen } from './frame.ts';

const CELL = 4;
const MAX_LETTERS = 28;
const FAMILY = 'system-ui, sans-serif';

export interface Label {
  readonly text: string;
  readonly at: Point;
  /** How far from `at` it stands, at the first of `sides` that has room. */
  readonly gap: number;
  readonly sides: readonly (readonly [number, number])[];
  readonly colour: string;
  readonly size: number;
  readonly weight: number;
}

export const AROUND: Label['sides'] = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [1, -1],
  [1, 1],
  [-1, -1],
  [-1, 1],
];
export const ON_TOP: Label['sides'] = [[0, 0]];

const widths = new Map<string, number>();

function shortened(text: string): string {
  return text.length > MAX_LETTERS ? `${[...text].slice(0, MAX_LETTERS - 1).join('')}…` : text;
}

/** Writes labels in the order in which they come, and leaves out those that find no room. */
export class Labeller {
  readonly #pen: Pen;
  readonly #frame: Frame;
  readonly #columns: number;
  readonly #taken: Uint8Array;

  constructor(pen: Pen, frame: Frame) {
    this.#pen = pen;
    this.#frame = frame;
    this.#columns = Math.ceil(frame.width / CELL) + 1;
    this.#taken = new Uint8Array(this.#columns * (Math.ceil(frame.height / CELL) + 1));
  }

  keepClear({ x, y }: Point, radius: number): void {
    const box = { left: x - radius, top: y - radius, right: x + radius, bottom: y + radius };
    if (this.#isInside(box)) this.#take(box);
  }

  write({ text: whole, at, gap, sides, colour, size, weight }: Label): Box | undefined {
    const pen = this.#pen;
    const [text, font] = [shortened(whole), `${weight} ${size}px ${FAMILY}`];
    let width = widths.get(font + text);
    if (width === undefined) {
      pen.font = font;
      width = pen.measureText(text).width;
      widths.set(font + text, width);
    }
    for (const [dx, dy] of sides) {
      const reach = dx && dy ? 0.8 * gap : gap;
      const [x, y] = [at.x + dx * (reach + width / 2), at.y + dy * (reach + size / 2)];
      const box = { left: x - width / 2, top: y - size / 2, right: x + width / 2, bottom: y + size / 2 };
      if (!this.#isInside(box) || !this.#isFree(box)) continue;
      this.#take({ ...box, left: Math.max(0, box.left - CELL), right: Math.min(this.#frame.width, box.right + CELL) });
      pen.setLineDash([]);
      Object.assign(pen, { font, textAlign: 'center', textBaseline: 'middle', lineWidth: 3.5, globalAlpha: 0.9 });
      pen.strokeStyle = this.#frame.palette.paper;
      pen.strokeText(text, x, y);
      pen.globalAlpha = 1;
      pen.fillStyle = colour;
      pen.fillText(text, x, y);
      return box;
    }
    return undefined;
  }

  #isInside({ left, top, right, bottom }: Box): boolean {
    return left >= 0 && top >= 0 && right <= this.#frame.width && bottom <= this.#frame.height;
  }

  #isFree({ left, top, right, bottom }: Box): boolean {
    for (let row = Math.floor(top / CELL); row * CELL < bottom; row++)
      for (let column = Math.floor(left / CELL); column * CELL < right; column++)
        if (this.#taken[row * this.#columns + column]) return false;
    return true;
  }

  #take({ left, top, right, bottom }: Box): void {
    for (let row = Math.floor(top / CELL); row * CELL < bottom; row++)
      this.#taken.fill(1, row * this.#columns + Math.floor(left / CELL), row * this.#columns + Math.ceil(right / CELL));
  }
}
