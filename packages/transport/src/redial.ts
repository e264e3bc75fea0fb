import { type Cancel, type Clock, systemClock } from './clock.ts';
import { callGuarded, type ErrorReporter, messageOf } from './errors.ts';
import type { Session } from './session.ts';

export interface RedialOptions {
  /** One attempt. The signal is raised when the redialler stops. */
  readonly dial: (signal: AbortSignal) => Promise<Session>;
  readonly onSession: (session: Session) => unknown;
  /** Told of each failed dial and each lost session. */
  readonly onFailure?: (cause: string, retryInMs: number) => unknown;
  readonly onError?: ErrorReporter;
  readonly firstDelayMs?: number;
  readonly maxDelayMs?: number;
  readonly clock?: Clock;
  /** Uniform in [0, 1), for the jitter. */
  readonly random?: () => number;
}

/** Keeps a session up until it is stopped, with the exponential back-off of RFC 5440 section 6.2. It dials at once. */
export class Redialler {
  readonly #options: RedialOptions;
  readonly #clock: Clock;
  readonly #maxDelayMs: number;
  readonly #stopping = new AbortController();
  #failures = 0;
  #session: Session | undefined;
  #cancelRetry: Cancel | undefined;

  constructor(options: RedialOptions) {
    this.#options = options;
    this.#clock = options.clock ?? systemClock;
    this.#maxDelayMs = options.maxDelayMs ?? 5000;
    void this.#attempt();
  }

  /** The session, while one is up. */
  get session(): Session | undefined {
    return this.#session?.closeCause === undefined ? this.#session : undefined;
  }

  /** Closes the session, or gives up the attempt. */
  stop(): void {
    this.#stopping.abort();
    this.#cancelRetry?.();
    this.#session?.close();
  }

  async #attempt(): Promise<void> {
    try {
      this.#adopt(await this.#options.dial(this.#stopping.signal));
    } catch (error) {
      this.#retry(messageOf(error));
    }
  }

  #adopt(session: Session): void {
    this.#session = session;
    const upAt = this.#clock.now();
    session.onClose((cause) => {
      // A session that keeps dying young must not keep the delay short.
      if (this.#clock.now() - upAt >= this.#maxDelayMs) this.#failures = 0;
      this.#retry(cause);
    });
    if (this.#stopping.signal.aborted) session.close();
    else callGuarded(this.#options.onSession, session, this.#options.onError);
  }

  #retry(cause: string): void {
    if (this.#stopping.signal.aborted) return;
    const { firstDelayMs = 100, random = Math.random, onFailure, onError } = this.#options;
    const ceilingMs = Math.min(this.#maxDelayMs, firstDelayMs * 2 ** this.#failures++);
    // The jitter keeps peers that lost the same server from returning in step.
    const delayMs = Math.round(ceilingMs * (1 - random() / 2));
    this.#cancelRetry = this.#clock.after(delayMs, () => void this.#attempt());
    callGuarded((words) => onFailure?.(words, delayMs), cause, onError);
  }
}
