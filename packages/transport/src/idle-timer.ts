import type { Cancel, Clock } from './clock.ts';

/** A timer that may be restarted for every message: a restart only moves the deadline, which is checked on waking. */
export class IdleTimer {
  readonly #clock: Clock;
  readonly #expired: () => void;
  #deadline = 0;
  #wakeAt = Infinity;
  #cancel: Cancel | undefined;

  constructor(clock: Clock, expired: () => void) {
    this.#clock = clock;
    this.#expired = expired;
  }

  restart(delayMs: number): void {
    this.#deadline = this.#clock.now() + delayMs;
    if (this.#deadline < this.#wakeAt) this.#sleep(delayMs);
  }

  stop(): void {
    this.#cancel?.();
    this.#wakeAt = Infinity;
  }

  #sleep(delayMs: number): void {
    this.#cancel?.();
    this.#wakeAt = this.#deadline;
    this.#cancel = this.#clock.after(delayMs, () => this.#wake());
  }

  #wake(): void {
    const remainingMs = this.#deadline - this.#clock.now();
    this.#wakeAt = Infinity;
    if (remainingMs > 0) this.#sleep(remainingMs);
    else this.#expired();
  }
}
