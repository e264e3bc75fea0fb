import type { Cancel, Clock } from '@hpce/transport';

const FIRST_DELAY_MS = 2000;
const LONGEST_DELAY_MS = 60_000;

/** Decides when a domain has the others release the holds that it has lost track of. They would lapse, but slowly. */
export class Sweeper {
  readonly #sweep: () => Promise<boolean>;
  readonly #clock: Clock;
  #cancel: Cancel | undefined;
  #isOpen = false;

  /** `sweep` resolves to whether it reached everything. */
  constructor(sweep: () => Promise<boolean>, clock: Clock) {
    this.#sweep = sweep;
    this.#clock = clock;
  }

  /** Until its routers have had time to come back, a PCE does not know what it holds. */
  start(afterMs: number): void {
    this.#cancel = this.#clock.after(afterMs, () => {
      this.#isOpen = true;
      void this.#run(FIRST_DELAY_MS);
    });
  }

  sweepSoon(): void {
    this.#schedule(FIRST_DELAY_MS);
  }

  close(): void {
    this.#isOpen = false;
    this.#cancel?.();
  }

  #schedule(delayMs: number): void {
    if (this.#isOpen) this.#cancel ??= this.#clock.after(delayMs, () => void this.#run(delayMs));
  }

  async #run(delayMs: number): Promise<void> {
    this.#cancel = undefined;
    if (!(await this.#sweep())) this.#schedule(Math.min(2 * delayMs, LONGEST_DELAY_MS));
  }
}
