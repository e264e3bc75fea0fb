import type { Signal } from './cancellation.ts';
import { obtain } from './collections.ts';

/** How long a party waits behind others before it gets the spare place. */
const PATIENCE_MS = 100;

/**
 * Hands out places in turns: a free one goes to the party that holds the fewest. Work cannot be interrupted, so there
 * is one spare place for a party that holds none while others hold all.
 */
export class FairQueue {
  readonly #size: number;
  /** In the order of their turns. */
  readonly #waiting = new Map<string, Set<() => void>>();
  readonly #held = new Map<string, number>();
  #taken = 0;
  #patience: NodeJS.Timeout | undefined;

  constructor(size: number) {
    this.#size = size;
  }

  get isFull(): boolean {
    return this.#taken >= this.#size;
  }

  /** Resolves when the party has a place, which it must `leave`. Rejects with the signal's reason. */
  enter(party: string, signal?: Signal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const line = obtain(this.#waiting, party, () => new Set());
      const admit = (): void => {
        signal?.removeEventListener('abort', withdraw);
        resolve();
      };
      const withdraw = (): void => {
        line.delete(admit);
        if (line.size === 0) this.#waiting.delete(party);
        reject(signal?.reason);
      };
      signal?.addEventListener('abort', withdraw);
      line.add(admit);
      this.#advance();
    });
  }

  leave(party: string): void {
    this.#hold(party, -1);
    this.#advance();
  }

  #advance(): void {
    while (!this.isFull && this.#waiting.size > 0) this.#admitNext(Infinity);
    if (this.#waiting.size === 0 || this.#patience) return;
    this.#patience = setTimeout(() => {
      this.#patience = undefined;
      if (this.#taken === this.#size) this.#admitNext(1);
    }, PATIENCE_MS).unref();
  }

  /** Of the parties that hold fewer than `bound` places. */
  #admitNext(bound: number): void {
    let [next, fewest]: [[string, Set<() => void>] | undefined, number] = [undefined, bound];
    for (const entry of this.#waiting) {
      const held = this.#held.get(entry[0]) ?? 0;
      if (held < fewest) [next, fewest] = [entry, held];
      if (held === 0) break;
    }
    if (!next) return;
    const [party, line] = next;
    const [admit] = line;
    line.delete(admit);
    this.#waiting.delete(party);
    if (line.size > 0) this.#waiting.set(party, line);
    this.#hold(party, 1);
    admit();
  }

  #hold(party: string, step: number): void {
    const held = (this.#held.get(party) ?? 0) + step;
    this.#taken += step;
    if (held > 0) this.#held.set(party, held);
    else this.#held.delete(party);
  }
}
