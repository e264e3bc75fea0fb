import { type Log, obtain } from '@hpce/runtime';
import type { Cancel, Clock } from '@hpce/transport';

const FIRST_HOLD_DOWN_MS = 250;
const FIRST_RETRY_MS = 1000;
const MAX_DELAY_MS = 60_000;
/** After this long with no move, an item counts as stable again. */
const FORGIVEN_AFTER_MS = 180_000;
/** One failure brings several reports, which one pass can serve. */
const GATHER_MS = 20;

/** A shorter hold-down is not worth telling of. */
const NOTABLE_HOLD_DOWN_MS = 1000;

export interface Pass {
  /** It sent a router something that no operator had just asked for. */
  readonly moved?: boolean;
  /** Something is still wanting, so it should be tried again. */
  readonly wanting?: boolean;
  /** It is waiting to see what a router does. */
  readonly againInMs?: number;
}

interface Item {
  running?: Promise<void>;
  /** When the next pass is due, and what stops its timer. */
  next?: { readonly at: number; readonly cancel: Cancel };
  isPoked: boolean;
  isUrgent: boolean;
  failures: number;
  moves: number;
  movedAt: number;
}

function holdDownMs({ moves }: Item): number {
  return moves === 0 ? 0 : Math.min(MAX_DELAY_MS, FIRST_HOLD_DOWN_MS * 2 ** (moves - 1));
}

/** Runs one pass at a time for each item. An item that keeps moving waits twice as long each time: that is the damping. */
export class Scheduler {
  readonly #work: (key: string) => Promise<Pass>;
  readonly #clock: Clock;
  readonly #log: Log;
  readonly #items = new Map<string, Item>();
  #isClosed = false;

  constructor(work: (key: string) => Promise<Pass>, clock: Clock, log: Log) {
    this.#work = work;
    this.#clock = clock;
    this.#log = log;
  }

  poke(key: string): void {
    const item = this.#item(key);
    if (item.running) item.isPoked = true;
    else this.#schedule(key, item, GATHER_MS);
  }

  /** For what an operator has asked: it runs at once, whatever the damping. */
  urge(key: string): void {
    const item = Object.assign(this.#item(key), { moves: 0, failures: 0, isUrgent: true });
    if (!item.running) this.#run(key, item);
  }

  /** Something has changed that may help those that are wanting. */
  pokeWanting(): void {
    for (const [key, item] of this.#items) if (item.failures > 0 || item.running) this.poke(key);
  }

  isHeldDown(key: string): boolean {
    const item = this.#items.get(key);
    if (!item || item.running || holdDownMs(item) < NOTABLE_HOLD_DOWN_MS) return false;
    return this.#clock.now() < item.movedAt + holdDownMs(item);
  }

  async settled(key: string): Promise<void> {
    for (let running = this.#items.get(key)?.running; running; running = this.#items.get(key)?.running) await running;
  }

  forget(key: string): void {
    const item = this.#items.get(key);
    item?.next?.cancel();
    if (item?.running) Object.assign(item, { next: undefined, moves: 0 });
    else this.#items.delete(key);
  }

  close(): void {
    this.#isClosed = true;
    for (const { next } of this.#items.values()) next?.cancel();
  }

  #item(key: string): Item {
    return obtain(this.#items, key, () => ({ isPoked: false, isUrgent: false, failures: 0, moves: 0, movedAt: 0 }));
  }

  #schedule(key: string, item: Item, delayMs: number): void {
    const now = this.#clock.now();
    const at = Math.max(now + delayMs, item.movedAt + holdDownMs(item));
    if (this.#isClosed || (item.next && item.next.at <= at)) return;
    item.next?.cancel();
    item.next = { at, cancel: this.#clock.after(at - now, () => this.#run(key, item)) };
  }

  #run(key: string, item: Item): void {
    if (this.#isClosed) return;
    item.next?.cancel();
    Object.assign(item, { next: undefined, isPoked: false, isUrgent: false });
    const failed = (error: unknown): Pass => {
      this.#log.error({ err: error }, 'a pass over an LSP or a service failed');
      return { wanting: true };
    };
    item.running = Promise.resolve(key)
      .then(this.#work)
      .catch(failed)
      .then((pass) => this.#finish(key, item, pass));
  }

  #finish(key: string, item: Item, { moved, wanting, againInMs }: Pass): void {
    const now = this.#clock.now();
    item.running = undefined;
    if (now - item.movedAt > FORGIVEN_AFTER_MS) item.moves = 0;
    if (moved) Object.assign(item, { moves: item.moves + 1, movedAt: now });
    item.failures = wanting ? item.failures + 1 : 0;
    if (item.isUrgent) this.#run(key, item);
    else {
      if (item.isPoked) this.#schedule(key, item, GATHER_MS);
      if (againInMs !== undefined) this.#schedule(key, item, againInMs);
      if (wanting) this.#schedule(key, item, Math.min(MAX_DELAY_MS / 2, FIRST_RETRY_MS * 2 ** (item.failures - 1)));
      if (!item.next && item.moves === 0) this.#items.delete(key);
    }
  }
}
