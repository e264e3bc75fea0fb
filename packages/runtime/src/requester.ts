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
import { PeerSilent } from './peer-errors.ts';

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
  reject(error: Error): void;
}

/** The requests that we have sent on one session. */
export class Requester {
  readonly #send: (message: Message) => void;
  readonly #clock: Clock;
  readonly #waiting = new Map<number, Waiter>();
  readonly #abandoned = new Set<number>();
  #lastId = 0;

  constructor(send: (message: Message) => void, clock: Clock) {
    this.#send = send;
    this.#clock = clock;
  }

  async ask(drafts: readonly Draft<PathRequest>[], { timeoutMs, svecFlags }: AskOptions): Promise<PathResponse[]> {
    const requests = drafts.map((draft) => ({ ...draft, rp: { ...draft.rp, requestId: this.#nextId() } }));
    const requestIds = requests.map(({ rp }) => rp.requestId);
    const sets =
      svecFlags === undefined
        ? []
        : [{ svec: { kind: 'svec' as const, flags: svecFlags, requestIds, processingRule: true } }];
    const responses = requestIds.map(
      (id) => new Promise<PathResponse>((resolve, reject) => this.#waiting.set(id, { resolve, reject })),
    );
    const cancelTimer = this.#clock.after(timeoutMs, () => {
      const about = requests.map(({ rp }) => rp).filter(({ requestId }) => this.#waiting.has(requestId));
      for (const id of requestIds)
        this.fail(id, new PeerSilent(`it did not answer within ${Math.round(timeoutMs)} ms`));
      this.#send(
        buildNotifications([
          { about, codes: [{ kind: 'notification', ...Notification.PccCancelsRequests, tlvs: [] }] },
        ]),
      );
    });
    try {
      this.#send(buildRequests(requests, { sets }));
      return await Promise.all(responses);
    } finally {
      cancelTimer();
      for (const id of requestIds) if (this.#waiting.delete(id)) this.#abandon(id);
    }
  }

  /** False if we never sent such a request. */
  settle(response: PathResponse): boolean {
    const { requestId } = response.rp;
    this.#waiting.get(requestId)?.resolve(response);
    return this.#waiting.delete(requestId) || this.#abandoned.delete(requestId);
  }

  fail(requestId: number, error: Error): void {
    this.#waiting.get(requestId)?.reject(error);
    if (this.#waiting.delete(requestId)) this.#abandon(requestId);
  }

  failAll(error: Error): void {
    for (const id of [...this.#waiting.keys()]) this.fail(id, error);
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
