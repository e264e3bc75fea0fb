import {
  buildErrors,
  buildMonitoringReply,
  buildNotifications,
  buildResponses,
  type Draft,
  type ErrorCode,
  type Message,
  MonitoringFlag,
  Notification,
  type ParsedRequests,
  type PathRequest,
  type PathResponse,
  PcepError,
  type RpObject,
  sameCode,
  type Tlv,
} from '@hpce/pcep';
import type { Clock } from '@hpce/transport';
import { type Batch, Batches } from './batches.ts';
import { largest, obtain, sum } from './collections.ts';
import { RequestCancelled } from './context.ts';
import { OverLimit } from './limits.ts';
import type { Log } from './log.ts';
import type { Monitor } from './monitoring.ts';
import { Pacer } from './pacer.ts';
import { RequestRefused } from './peer-errors.ts';
import type { ReceivedOutcome, Refusal } from './statistics.ts';
import type { Order, Ticket } from './ticket.ts';
import type { Workload } from './workload.ts';

/** How long a peer is told to hold back, and how often the log says so. */
const OVERLOAD_SECONDS = 1;

/** Gives one response for each request, or throws RequestRefused. */
export type BatchHandler = (batch: Batch) => Promise<Draft<PathResponse>[]>;

/** What a request's private objects say of it. */
export type Describer = (request: PathRequest) => Partial<Pick<Order, 'id' | 'kind' | 'leaves' | 'asker'>>;

type Replier = (responses: Draft<PathResponse>[], requests: readonly PathRequest[], ms: number) => void;

/** A batch that is being served. */
interface Serving {
  readonly ticket: Ticket;
  /** The requests whose answers the peer still waits for. */
  readonly wanted: Set<PathRequest>;
  /** Why the last of the others was given up. */
  outcome?: ReceivedOutcome;
}

export interface ResponderOptions {
  readonly peer: string;
  readonly send: (message: Message) => void;
  readonly close: () => void;
  readonly handler: BatchHandler;
  readonly describe?: Describer;
  readonly workload: Workload;
  readonly clock: Clock;
  readonly log: Log;
  readonly monitor?: Monitor;
}

/** The requests that a peer has sent on one session. */
export class Responder {
  readonly #options: ResponderOptions;
  readonly #batches: Batches;
  readonly #inProgress = new Map<number, { readonly request: PathRequest; readonly serving: Serving }>();
  readonly #pacer = new Pacer();
  #overloaded = false;
  #warnedAtMs = -Infinity;

  constructor(options: ResponderOptions) {
    const { clock, workload } = options;
    this.#options = options;
    this.#batches = new Batches({
      clock,
      room: () => workload.limits.pending,
      refuse: (requests, code, tlvs) => {
        this.#refuse(requests, code, tlvs);
        this.#count('error-sent', requests.length);
      },
    });
  }

  take({ items, sets, faults, query }: ParsedRequests): void {
    const { send, monitor, workload } = this.#options;
    const refused = faults.flatMap(({ echo }) => echo.flatMap((head) => (head.kind === 'rp' ? [head.requestId] : [])));
    workload.statistics.count('req-rcvd', items.length + refused.length);
    workload.statistics.count('svec-rcvd', sets.length);
    workload.statistics.count('svec-req-rcvd', sum(sets.map(({ svec }) => svec.requestIds.length)));
    this.#count('error-sent', refused.length);
    const reply: Replier = (responses, _, ms) => {
      const monitored = query && monitor?.answer(query, this.#overloaded, ms);
      send(buildResponses(monitored ? responses.map((response) => ({ ...response, monitored })) : responses));
    };
    this.#serveAll(this.#batches.take(items, sets, refused), reply);
  }

  /** RFC 5886, 4.4: a specific request is computed only to see how long it takes. */
  monitor({ query, items }: ParsedRequests): void {
    const { send, monitor, workload } = this.#options;
    if (!query || !monitor) return;
    const specific = query.monitoring.flags & MonitoringFlag.General ? [] : items;
    if (specific.length === 0) send(buildMonitoringReply(monitor.answer(query, this.#overloaded)));
    workload.statistics.count('req-rcvd', specific.length);
    const reply: Replier = (_, [request], ms) =>
      send(buildMonitoringReply({ ...monitor.answer(query, this.#overloaded, ms), rp: echoOf(request) }));
    this.#serveAll(
      specific.map((request) => ({ requests: [request] })),
      reply,
    );
  }

  cancel(requestId: number): void {
    this.#giveUp(requestId, 'cancel-rcvd');
    this.#batches.cancel(requestId);
  }

  close(): void {
    for (const requestId of this.#inProgress.keys()) this.#giveUp(requestId, 'closed');
    this.#batches.close();
  }

  /** A batch's work stops with the last of its requests. */
  #giveUp(requestId: number, outcome: ReceivedOutcome): void {
    const { request, serving } = this.#inProgress.get(requestId) ?? {};
    if (!request || !serving) return;
    this.#inProgress.delete(requestId);
    this.#count(outcome);
    serving.wanted.delete(request);
    serving.outcome = outcome;
    if (serving.wanted.size === 0) serving.ticket.cancel('the peer no longer waits for the answer');
  }

  /** One notice covers all of a message's requests that meet the same limit. */
  #serveAll(batches: readonly Batch[], reply: Replier): void {
    const refused = new Map<Refusal, { readonly error: OverLimit; readonly requests: PathRequest[] }>();
    for (const batch of batches) {
      try {
        void this.#serve(batch, this.#admit(batch), reply);
      } catch (error) {
        if (!(error instanceof OverLimit)) throw error;
        obtain(refused, error.limit, () => ({ error, requests: [] })).requests.push(...batch.requests);
      }
    }
    for (const { requests, error } of refused.values()) this.#turnAway(requests, error);
  }

  #admit({ requests }: Batch): Ticket {
    const { peer, describe, workload } = this.#options;
    const told = requests.map((request) => describe?.(request) ?? {});
    const leaves = largest([...requests.map(leafCount), ...told.map((each) => each.leaves ?? 0)]);
    // A change of state cannot be cancelled, so it may not shelter other requests.
    const isSheltering = told[0].kind === 'state' && requests.length > 1;
    const kind = (isSheltering ? undefined : told[0].kind) ?? KINDS[requests[0].kind];
    return workload.admit({ ...told[0], kind, leaves, peer, count: requests.length });
  }

  #turnAway(requests: readonly PathRequest[], { limit, message }: OverLimit): void {
    const { clock, log } = this.#options;
    if (clock.now() - this.#warnedAtMs >= OVERLOAD_SECONDS * 1000) {
      this.#warnedAtMs = clock.now();
      log.warn({ reason: message }, 'refused a request at a limit');
    }
    this.#overloaded ||= limit === 'pending';
    this.#count(limit === 'leaves' ? 'error-sent' : 'cancel-sent', requests.length);
    if (limit === 'leaves') this.#refuse(requests, PcepError.P2mpOutOfMemory);
    else this.#notify(Notification.Overloaded, requests, [{ kind: 'overloaded-duration', seconds: OVERLOAD_SECONDS }]);
  }

  async #serve(batch: Batch, ticket: Ticket, reply: Replier): Promise<void> {
    const { handler, clock, monitor, workload, log } = this.#options;
    const { requests } = batch;
    const serving: Serving = { ticket, wanted: new Set(requests) };
    for (const request of requests) {
      // A retry has the same id, and then only the later one is answered.
      this.#giveUp(request.rp.requestId, 'cancel-rcvd');
      this.#inProgress.set(request.rp.requestId, { request, serving });
    }
    const start = clock.now();
    let outcomes: ReceivedOutcome[];
    try {
      const all = await this.#pacer.run(() => ticket.run(() => handler(batch)));
      const ms = clock.now() - start;
      const responses = all.filter((_, index) => serving.wanted.has(requests[index]));
      monitor?.note(ms);
      if (responses.length > 0) reply(responses, requests, ms);
      outcomes = responses.map(({ noPath }) => (noPath ? 'nopath-sent' : 'ero-sent'));
      if (ticket.order.kind === 'key' && outcomes[0] === 'nopath-sent') workload.statistics.count('unknown-path-key');
    } catch (error) {
      const outcome = this.#fail(serving, error);
      outcomes = [...serving.wanted].map(() => outcome);
    }
    for (const outcome of outcomes) this.#count(outcome);
    for (const { rp } of serving.wanted) this.#inProgress.delete(rp.requestId);
    ticket.end(log, { outcome: outcomes.at(0) ?? serving.outcome });
    if (this.#overloaded && this.#inProgress.size < workload.limits.pending / 2) {
      this.#overloaded = false;
      this.#notify(Notification.OverloadOver);
    }
  }

  #fail({ ticket: { id: request }, wanted }: Serving, error: unknown): ReceivedOutcome {
    const { log } = this.#options;
    if (error instanceof RequestRefused) {
      log.debug({ request, reason: error.message }, 'refused a request');
      if (wanted.size > 0) this.#refuse([...wanted], error.code);
      return 'error-sent';
    }
    if (!(error instanceof RequestCancelled)) log.error({ request, err: error }, 'a request failed');
    else if (wanted.size > 0) log.warn({ request, reason: error.message }, 'gave a request up');
    if (wanted.size > 0) this.#notify(Notification.PceCancelsRequests, [...wanted]);
    return 'cancel-sent';
  }

  #refuse(requests: readonly PathRequest[], code: ErrorCode, tlvs: Tlv[] = []): void {
    for (const about of echoesOf(requests))
      this.#options.send(buildErrors([{ about, codes: [{ kind: 'error', ...code, tlvs }] }]));
    // RFC 8408, 5.
    if (sameCode(code, PcepError.UnsupportedPathSetupType)) this.#options.close();
  }

  #notify(code: ErrorCode, requests: readonly PathRequest[] = [], tlvs: Tlv[] = []): void {
    for (const about of echoesOf(requests))
      this.#options.send(buildNotifications([{ about, codes: [{ kind: 'notification', ...code, tlvs }] }]));
  }

  #count(outcome: ReceivedOutcome, by: number = 1): void {
    this.#options.workload.statistics.count(`req-rcvd-${outcome}`, by);
  }
}

const KINDS = { p2p: 'path', p2mp: 'tree', 'key-expansion': 'key' } as const;
/** So many RPs fit in one message, beside the ids of missing requests. */
const MAX_ECHOES = 2048;

function leafCount(request: PathRequest): number {
  return request.kind === 'p2mp' ? sum(request.groups.map(({ endPoints }) => endPoints.destinations.length)) : 0;
}

function echoOf({ rp }: PathRequest): RpObject {
  const setupType = rp.tlvs.find(({ kind }) => kind === 'path-setup-type');
  return { ...rp, tlvs: setupType ? [setupType] : [] };
}

/** One list for each message, and at least one. */
function echoesOf(requests: readonly PathRequest[]): RpObject[][] {
  return Array.from({ length: Math.ceil(requests.length / MAX_ECHOES) || 1 }, (_, index) =>
    requests.slice(index * MAX_ECHOES, (index + 1) * MAX_ECHOES).map(echoOf),
  );
}
