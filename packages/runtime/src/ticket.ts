import { setMaxListeners } from 'node:events';
import { RequestCancelled, untilAborted, withinRequest } from './context.ts';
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
  readonly #controller: AbortController | undefined;
  #release: (() => void) | undefined;

  constructor(id: string, order: Order, statistics: Statistics, release: () => void) {
    this.id = id;
    this.order = order;
    this.#statistics = statistics;
    this.#release = release;
    if (order.kind === 'state' || order.kind === 'read') return;
    this.#controller = new AbortController();
    // Every task and every question to another PCE listens.
    setMaxListeners(0, this.#controller.signal);
  }

  /** Rejects with RequestCancelled at once if the request is cancelled. */
  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const signal = this.#controller?.signal;
    const context = { id: this.id, party: partyOf(this.order), signal, statistics: this.#statistics };
    const heeding = async (): Promise<Result> => {
      signal?.throwIfAborted();
      return work();
    };
    return untilAborted(withinRequest(context, heeding), signal);
  }

  /** False for a request that must run to its end. */
  cancel(reason: string): boolean {
    this.#controller?.abort(new RequestCancelled(reason));
    return this.#controller !== undefined;
  }

  /** Call it once the answer has been sent. */
  end(log: Log | undefined, details: Readonly<Record<string, unknown>>): void {
    if (!this.#release) return;
    const { kind, isEndless } = this.order;
    const ms = performance.now() - this.#start;
    this.#release();
    this.#release = undefined;
    if (!isEndless) this.#statistics.time({ kind, ms });
    const line = { request: this.id, kind, ...details, ms: Math.round(ms * 10) / 10 };
    log?.[this.#controller ? 'info' : 'debug'](line, 'a request ended');
  }
}
