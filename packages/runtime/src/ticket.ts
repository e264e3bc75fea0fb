import { Cancellation, untilAborted } from './cancellation.ts';
import { RequestCancelled, withinRequest } from './context.ts';
import type { Log } from './log.ts';
import type { RequestKind, Statistics } from './statistics.ts';

/** What is known of a request before it is served. */
export interface Order {
  /** If it has one already. */
  readonly id?: string;
  /** One that changes `state` runs to its end, whether or not anybody waits. */
  readonly kind: RequestKind;
  readonly peer: string;
  /** Tells apart those for whom a parent asks. Each has the limits and turns of a peer. */
  readonly asker?: number;
  /** How many requests are served as one. */
  readonly count?: number;
  readonly leaves?: number;
  /** It lasts as long as its client likes, so it has no time limit and nobody waits for its end. */
  readonly isEndless?: boolean;
}

export function partyOf({ peer, asker }: Order): string {
  return asker === undefined ? peer : `${peer} for ${asker}`;
}

/** One request, from its admission to its answer. */
export class Ticket {
  readonly id: string;
  readonly order: Order;
  readonly #statistics: Statistics;
  readonly #start = performance.now();
  readonly #cancellation: Cancellation | undefined;
  #release: (() => void) | undefined;

  constructor(id: string, order: Order, statistics: Statistics, release: () => void) {
    this.id = id;
    this.order = order;
    this.#statistics = statistics;
    this.#release = release;
    this.#cancellation = order.kind === 'state' || order.kind === 'read' ? undefined : new Cancellation();
  }

  /** Rejects with RequestCancelled at once if the request is cancelled. */
  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const signal = this.#cancellation;
    const context = { id: this.id, party: partyOf(this.order), signal, statistics: this.#statistics };
    return signal?.aborted ? Promise.reject(signal.reason) : untilAborted(withinRequest(context, work), signal);
  }

  /** False for a request that must run to its end. */
  cancel(reason: string): boolean {
    this.#cancellation?.abort(new RequestCancelled(reason));
    return this.#cancellation !== undefined;
  }

  /** Call it once the answer has been sent. */
  end(log: Log | undefined, details: Readonly<Record<string, unknown>>): void {
    if (!this.#release) return;
    const { kind, isEndless } = this.order;
    const ms = performance.now() - this.#start;
    this.#release();
    this.#release = undefined;
    if (!isEndless) this.#statistics.time({ kind, ms });
    const level = this.#cancellation ? 'info' : 'debug';
    if (!log?.isLevelEnabled(level)) return;
    const line = { request: this.id, kind, ...details, ms: Math.round(ms * 10) / 10 };
    // The answer leaves first.
    process.nextTick(() => log[level](line, 'a request ended'));
  }
}
