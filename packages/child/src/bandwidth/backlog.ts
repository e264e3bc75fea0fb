import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

const AT_ONCE = 256;
/** Between batches while more keep coming, so that routers that synchronise go first. */
const PAUSE_MS = 250;

/** Writes that nobody waits for. Many thousands at once would hold up the sessions, and time out in the store. */
export class Backlog {
  readonly #waiting = new Map<string, () => Promise<unknown>>();
  #started: Promise<unknown>[] = [];
  #isDraining = false;
  #hasGrown = false;

  /** It takes the place of one that waits under the same key. `write` must not reject. */
  add(key: string, write: () => Promise<unknown>): void {
    if (this.#waiting.size === 0 && this.#started.length < AT_ONCE) this.#started.push(write());
    else this.#waiting.set(key, write);
    this.#hasGrown = true;
    if (!this.#isDraining) void this.#drain();
  }

  /** Drops those that have not started. */
  clear(): void {
    this.#waiting.clear();
  }

  async #drain(): Promise<void> {
    this.#isDraining = true;
    while (this.#started.length > 0) {
      await nextTurn();
      if (this.#hasGrown) await sleep(PAUSE_MS, undefined, { ref: false });
      this.#hasGrown = false;
      await Promise.all(this.#started);
      this.#started = [];
      for (const [key, write] of this.#waiting) {
        this.#waiting.delete(key);
        if (this.#started.push(write()) === AT_ONCE) break;
      }
    }
    this.#isDraining = false;
  }
}
