import {
  buildNotifications,
  buildRequests,
  type Draft,
  type Message,
  Notification,
  type PathRequest,
  type PathResponse,
} from '@hpce/pcep';
import type { Clock } from '@hpce/transport';
import { currentSignal } from './context.ts';
import { PeerSilent } from './peer-errors.ts';
import type { SentOutcome, Statistics } from './statistics.ts';

/** An answer that crosses our cancellation is no fault of the peer's. */
const ABANDONED_KEPT = 4096;
const LAST_REQUEST_ID = 2 ** 32 - 1;

export interface AskOptions {
  readonly timeoutMs: number;
  /** Joins the requests in an SVEC with these flags. */
  readonly svecFlags?: number;
}

interface Waiter {
  resolve(response: PathResponse): void;
  reject(error: unknown): void;
  readonly sentAtMs: number;
}

/** The requests that we have sent on one session. */
export class Requester {
  readonly #send: (message: Message) => void;
  readonly #clock: Clock;
  readonly #statistics: Statistics;
  readonly #waiting = new Map<number, Waiter>();
  readonly #abandoned = new Set<number>();
  #lastId = 0;

  constructor(send: (message: Message) => void, clock: Clock, statistics: Statistics) {
    this.#statistics = statistics;
    this.#send = send;
    this.#clock = clock;
  }

  async ask(drafts: readonly Draft<PathRequest>[], { timeoutMs, svecFlags }: AskOptions): Promise<PathResponse[]> {
    const signal = currentSignal();
    signal?.throwIfAborted();
    const requests = drafts.map((draft) => ({ ...draft, rp: { ...draft.rp, requestId: this.#nextId() } }));
    const requestIds = requests.map(({ rp }) => rp.requestId);
    const sets =
      svecFlags === undefined
        ? []
        : [{ svec: { kind: 'svec' as const, flags: svecFlags, requestIds, processingRule: true } }];
    this.#send(buildRequests(requests, { sets }));
    this.#statistics.count('req-sent', requests.length);
    if (sets.length > 0) {
      this.#statistics.count('svec-sent');
      this.#statistics.count('svec-req-sent', requests.length);
    }
    const sentAtMs = this.#clock.now();
    const responses = requestIds.map(
      (id) => new Promise<PathResponse>((resolve, reject) => this.#waiting.set(id, { resolve, reject, sentAtMs })),
    );
    const withdraw = (error: unknown, outcome: SentOutcome): void => {
      if (!requestIds.some((id) => this.#waiting.has(id))) return;
      const about = requests.map(({ rp }) => rp).filter(({ requestId }) => this.#waiting.has(requestId));
      for (const { requestId } of about) this.fail(requestId, error, outcome);
      const codes = [{ kind: 'notification' as const, ...Notification.PccCancelsRequests, tlvs: [] }];
      this.#send(buildNotifications([{ about, codes }]));
    };
    const cancel = (): void => withdraw(signal?.reason, 'cancel-sent');
    const cancelTimer = this.#clock.after(timeoutMs, () =>
      withdraw(new PeerSilent(`it did not answer within ${Math.round(timeoutMs)} ms`), 'timeout'),
    );
    signal?.addEventListener('abort', cancel);
    try {
      return responses.length === 1 ? [await responses[0]] : await Promise.all(responses);
    } finally {
      cancelTimer();
      signal?.removeEventListener('abort', cancel);
      // Once one has failed, the others are of no use.
      cancel();
    }
  }

  /** False if we never sent such a request. */
  settle(response: PathResponse): boolean {
    const { requestId } = response.rp;
    const waiter = this.#waiting.get(requestId);
    if (!waiter) return this.#abandoned.delete(requestId);
    this.#statistics.count(response.noPath ? 'req-sent-nopath-rcvd' : 'req-sent-ero-rcvd');
    this.#statistics.time({ isResponse: true, ms: this.#clock.now() - waiter.sentAtMs });
    waiter.resolve(response);
    return this.#waiting.delete(requestId);
  }

  fail(requestId: number, error: unknown, outcome: SentOutcome): void {
    this.#waiting.get(requestId)?.reject(error);
    if (!this.#waiting.delete(requestId)) return;
    this.#statistics.count(`req-sent-${outcome}`);
    this.#abandon(requestId);
  }

  failAll(error: Error): void {
    for (const id of [...this.#waiting.keys()]) this.fail(id, error, 'closed');
  }

  #abandon(requestId: number): void {
    const [oldest] = this.#abandoned.add(requestId);
    if (this.#abandoned.size > ABANDONED_KEPT) this.#abandoned.delete(oldest);
  }

  #nextId(): number {
    this.#lastId = (this.#lastId % LAST_REQUEST_ID) + 1;
    return this.#lastId;
  }
}
