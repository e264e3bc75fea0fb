/** Starting a request costs the main thread some 100 µs. */
const STARTS_PER_TURN = 32;

/** Spreads a burst over turns of the event loop, in order, so that timers and other sessions get theirs. */
export class Pacer {
  readonly #waiting: (() => void)[] = [];
  #started = 0;

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#started >= STARTS_PER_TURN) return new Promise<void>((start) => this.#waiting.push(start)).then(work);
    this.#count();
    return work();
  }

  #count(): void {
    if (this.#started++ > 0) return;
    setImmediate(() => {
      this.#started = 0;
      for (const start of this.#waiting.splice(0, STARTS_PER_TURN)) {
        this.#count();
        start();
      }
    });
  }
}
