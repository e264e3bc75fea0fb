import { subscribe } from 'node:diagnostics_channel';
import type { Session } from '@hpce/transport';

export const PHASES = ['placement', 'offers', 'crossings', 'grafting', 'queue', 'worker'] as const;
export type Phase = (typeof PHASES)[number];

export const REQUEST_KINDS = ['path', 'tree', 'key', 'locate', 'offer', 'graft', 'compare', 'state', 'read'] as const;
export type RequestKind = (typeof REQUEST_KINDS)[number];

/** The ways in which RFC 9826 has a request end, without their `req-rcvd-` and `req-sent-`. */
export const RECEIVED_OUTCOMES = [
  'ero-sent',
  'nopath-sent',
  'cancel-sent',
  'cancel-rcvd',
  'error-sent',
  'closed',
] as const;
export type ReceivedOutcome = (typeof RECEIVED_OUTCOMES)[number];

export const SENT_OUTCOMES = [
  'ero-rcvd',
  'nopath-rcvd',
  'cancel-rcvd',
  'cancel-sent',
  'error-rcvd',
  'timeout',
  'closed',
] as const;
export type SentOutcome = (typeof SENT_OUTCOMES)[number];

export const REFUSALS = ['sessions', 'pending', 'rate', 'leaves', 'time', 'draining'] as const;
export type Refusal = (typeof REFUSALS)[number];

export type CounterName =
  | `req-rcvd-${ReceivedOutcome}`
  | `req-sent-${SentOutcome}`
  | `${'req' | 'svec' | 'svec-req'}-${'sent' | 'rcvd'}`
  | `refused-${Refusal}`
  | 'rep-rcvd-unknown'
  | 'sess-setup-ok'
  | 'unknown-path-key';

/** A phase, a request that we served, or the wait for a peer's answer. */
export type Timing = { readonly ms: number } & (
  | { readonly phase: Phase }
  | { readonly kind: RequestKind }
  | { readonly isResponse: true }
);

let setUpsFailed = 0;
subscribe('hpce.session.set-up-failed', () => setUpsFailed++);

/** In the whole process, since a session that never came up belongs to no PCE. */
export function failedSetUps(): number {
  return setUpsFailed;
}

type Counters = Session['counters'];

function addTo(total: Counters, { sent, received, corrupt }: Counters): void {
  for (const [type, count = 0] of Object.entries(sent)) total.sent[+type] = (total.sent[+type] ?? 0) + count;
  for (const [type, count = 0] of Object.entries(received))
    total.received[+type] = (total.received[+type] ?? 0) + count;
  total.corrupt += corrupt;
}

/** What one PCE has done since it started, over all its peers. */
export class Statistics {
  readonly #counts = new Map<CounterName, number>();
  readonly #sessions = new Set<Session>();
  readonly #ofEnded: Counters = { sent: {}, received: {}, corrupt: 0 };
  readonly #listeners = new Set<(timing: Timing) => void>();

  count(name: CounterName, by: number = 1): void {
    this.#counts.set(name, this.countOf(name) + by);
  }

  countOf(name: CounterName): number {
    return this.#counts.get(name) ?? 0;
  }

  time(timing: Timing): void {
    for (const listener of this.#listeners) listener(timing);
  }

  /** Returns what ends the subscription. */
  onTiming(listener: (timing: Timing) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  watch(session: Session): void {
    this.count('sess-setup-ok');
    this.#sessions.add(session);
    session.onClose(() => {
      this.#sessions.delete(session);
      addTo(this.#ofEnded, session.counters);
    });
  }

  /** Of the sessions that have ended too. */
  messages(): Counters {
    const total = structuredClone(this.#ofEnded);
    for (const { counters } of this.#sessions) addTo(total, counters);
    return total;
  }
}
