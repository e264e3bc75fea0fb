/** Steps that a core of today takes in a millisecond; a step is about one look at an arc. */
const STEPS_PER_MS = 50_000;

/** How long a search may go on. It counts steps and never reads a clock, so the same input gives the same answer. */
export class Budget {
  #steps: number;
  readonly #whole: Budget | undefined;

  constructor(milliseconds: number, whole?: Budget) {
    this.#steps = milliseconds * STEPS_PER_MS;
    this.#whole = whole;
  }

  get spent(): boolean {
    return this.#steps <= 0;
  }

  get stepsLeft(): number {
    return Math.max(0, this.#steps);
  }

  spend(steps: number): void {
    this.#steps -= steps;
    this.#whole?.spend(steps);
  }

  /** A fraction of what is left. What it spends, this one spends too. */
  share(fraction: number): Budget {
    return new Budget((this.stepsLeft * fraction) / STEPS_PER_MS, this);
  }
}
