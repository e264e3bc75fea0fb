import { printable } from '@hpce/ted';

const BAR_WIDTH = 20;
const REDRAW_MS = 100;
const ERASE_LINE = '\x1b[K';

export interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** One line that says what a long command is doing. Where the stream is no terminal, it writes nothing. */
export class Progress {
  readonly #terminal: Terminal;
  #step: { readonly what: string; readonly since: number } | undefined;
  #count = '';
  #drawnAt = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(terminal: Terminal) {
    this.#terminal = terminal;
  }

  /** With `total`, it draws a bar. The line stays until `clear`, which `print` and `complain` call. */
  show(what: string, done: number = 0, total: number = 0): void {
    if (!this.#terminal.isTTY || process.env.TERM === 'dumb') return;
    const filled = Math.min(BAR_WIDTH, Math.round((BAR_WIDTH * done) / total));
    this.#count = total > 1 ? ` ${'█'.repeat(filled).padEnd(BAR_WIDTH, '░')} ${done}/${total}` : '';
    const isNew = this.#step?.what !== what;
    if (isNew) this.#step = { what, since: Date.now() };
    this.#timer ??= setInterval(() => this.#draw(), 5 * REDRAW_MS).unref();
    if (isNew || Date.now() - this.#drawnAt >= REDRAW_MS) this.#draw();
  }

  clear(): void {
    if (this.#step) this.#terminal.write(ERASE_LINE);
    clearInterval(this.#timer);
    this.#step = undefined;
    this.#timer = undefined;
  }

  /** The cursor goes back to the line's start, so that a log line or the shell's prompt replaces it. */
  #draw(): void {
    if (!this.#step) return;
    this.#drawnAt = Date.now();
    const seconds = Math.floor((this.#drawnAt - this.#step.since) / 1000);
    const line = `${printable(this.#step.what)}…${this.#count}${seconds > 1 ? ` ${seconds} s` : ''}`;
    this.#terminal.write(`${ERASE_LINE}${line.slice(0, (this.#terminal.columns || 80) - 1)}\r`);
  }
}

export const progress: Progress = new Progress(process.stderr);

export function showStarting(done: number, total: number): void {
  progress.show('Starting the PCEs', done, total);
}
