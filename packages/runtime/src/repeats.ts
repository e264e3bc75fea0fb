const REMINDER_MS = 60_000;

/** Keeps a lasting fault from flooding the log: the same words are worth a line once a minute. */
export class Repeats {
  /** Oldest first. */
  readonly #saidAt = new Map<string, number>();

  isDue(words: string): boolean {
    const now = performance.now();
    for (const [old, at] of this.#saidAt) {
      if (now - at < REMINDER_MS) break;
      this.#saidAt.delete(old);
    }
    if (this.#saidAt.has(words)) return false;
    this.#saidAt.set(words, now);
    return true;
  }

  /** The fault is over, so the next one is news. */
  clear(): void {
    this.#saidAt.clear();
  }
}
