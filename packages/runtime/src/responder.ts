import {
  buildErrors,
  buildMonitoringReply,
  buildNotifications,
  buildResponses,
  type Draft,
  type ErrorCode,
  type Message,
  MonitoringFlag,
  type MonitoringQuery,
  Notification,
  type ParsedRequests,
  type PathRequest,
  type PathResponse,
  PcepError,
  type RpObject,
  type SynchronisedSet,
  sameCode,
  type Tlv,
} from '@hpce/pcep';
import type { Cancel, Clock } from '@hpce/transport';
import type { Log } from './log.ts';
import type { Monitor } from './monitoring.ts';
import { RequestRefused } from './peer-errors.ts';

/** RFC 5440, appendix B. */
const SYNC_TIMER_MS = 60_000;
const MAX_IN_PROGRESS = 4096;
const MAX_WAITING_SETS = 256;

/** One request, the members of an SVEC in its order, or the requests of one message that share an association. */
export interface Batch {
  readonly requests: readonly PathRequest[];
  readonly set?: SynchronisedSet;
}

/** Gives one response for each request, or throws RequestRefused. */
export type BatchHandler = (batch: Batch) => Promise<Draft<PathResponse>[]>;

interface WaitingSet {
  readonly set: SynchronisedSet;
  readonly members: Map<number, PathRequest>;
  readonly cancelTimer: Cancel;
}

export interface ResponderOptions {
  readonly send: (message: Message) => void;
  readonly close: () => void;
  readonly handler: BatchHandler;
  readonly clock: Clock;
  readonly log: Log;
  readonly monitor?: Monitor;
}

/** The requests that a peer has sent on one session. */
export class Responder {
  readonly #send: (message: Message) => void;
  readonly #close: () => void;
  readonly #handler: BatchHandler;
  readonly #clock: Clock;
  readonly #log: Log;
  readonly #monitor: Monitor | undefined;
  readonly #sets = new Set<WaitingSet>();
  readonly #inProgress = new Map<number, PathRequest>();
  #overloaded = false;

  constructor({ send, close, handler, clock, log, monitor }: ResponderOptions) {
    this.#monitor = monitor;
    this.#send = send;
    this.#close = close;
    this.#handler = handler;
    this.#clock = clock;
    this.#log = log;
  }

  take({ items, sets, faults, query }: ParsedRequests): void {
    const arrived = [
      ...this.#sets,
      ...sets.filter(({ svec }) => svec.requestIds.length > 0).map((set) => this.#await(set)),
    ];
    const alone: PathRequest[] = [];
    for (const request of items) {
      const { requestId } = request.rp;
      const waiting = arrived.filter(({ set }) => set.svec.requestIds.includes(requestId));
      for (const { members } of waiting) members.set(requestId, request);
      if (waiting.length === 0) alone.push(request);
    }
    for (const requests of byAssociation(alone)) void this.#serve({ requests }, query);
    const refused = faults.flatMap(({ echo }) => echo.flatMap((head) => (head.kind === 'rp' ? [head.requestId] : [])));
    for (const waiting of arrived) {
      const ids = waiting.set.svec.requestIds;
      const overlaps = arrived.some(
        (other) => other !== waiting && other.set.svec.requestIds.some((id) => ids.includes(id)),
      );
      if (overlaps) this.#drop(waiting, PcepError.UnsupportedParameter);
      else if (ids.some((id) => refused.includes(id))) this.#drop(waiting);
      else if (ids.every((id) => waiting.members.has(id))) this.#release(waiting, query);
      else if (this.#sets.size > MAX_WAITING_SETS) this.#drop(waiting);
    }
  }

  /** RFC 5886, 4.4: a specific request is computed only to see how long it takes. */
  async monitor({ query, items }: ParsedRequests): Promise<void> {
    const monitor = this.#monitor;
    if (!query || !monitor) return;
    const specific = query.monitoring.flags & MonitoringFlag.General ? [] : items;
    if (specific.length === 0) this.#send(buildMonitoringReply(monitor.answer(query, this.#overloaded)));
    for (const request of specific) {
      try {
        const [, ms] = await this.#timed({ requests: [request] });
        this.#send(buildMonitoringReply({ ...monitor.answer(query, this.#overloaded, ms), rp: echoOf(request) }));
      } catch (error) {
        this.#refuse([request], error instanceof RequestRefused ? error.code : PcepError.CapabilityNotSupported);
      }
    }
  }

  async #timed(batch: Batch): Promise<[Draft<PathResponse>[], number]> {
    const start = this.#clock.now();
    const responses = await this.#handler(batch);
    const ms = this.#clock.now() - start;
    this.#monitor?.note(ms);
    return [responses, ms];
  }

  /** The work goes on, but its answer is not sent. */
  cancel(requestId: number): void {
    this.#inProgress.delete(requestId);
    for (const waiting of this.#sets) if (waiting.members.delete(requestId)) this.#drop(waiting);
  }

  close(): void {
    for (const { cancelTimer } of this.#sets) cancelTimer();
    this.#sets.clear();
  }

  #await(set: SynchronisedSet): WaitingSet {
    const waiting: WaitingSet = {
      set,
      members: new Map(),
      cancelTimer: this.#clock.after(SYNC_TIMER_MS, () => this.#drop(waiting)),
    };
    this.#sets.add(waiting);
    return waiting;
  }

  #release(waiting: WaitingSet, query?: MonitoringQuery): void {
    waiting.cancelTimer();
    this.#sets.delete(waiting);
    const requests = [...new Set(waiting.set.svec.requestIds)].flatMap((id) => waiting.members.get(id) ?? []);
    void this.#serve({ requests, set: waiting.set }, query);
  }

  /** RFC 5440, 7.13.3: one member that fails cancels the set. */
  #drop(waiting: WaitingSet, code?: ErrorCode): void {
    waiting.cancelTimer();
    this.#sets.delete(waiting);
    const missing = code ? [] : waiting.set.svec.requestIds.filter((id) => !waiting.members.has(id));
    const tlvs = missing.slice(0, 1024).map((requestId): Tlv => ({ kind: 'req-missing', requestId }));
    this.#refuse([...waiting.members.values()], code ?? PcepError.SynchronisedRequestMissing, tlvs);
  }

  #refuse(requests: readonly PathRequest[], code: ErrorCode, tlvs: Tlv[] = []): void {
    this.#send(buildErrors([{ about: requests.map(echoOf), codes: [{ kind: 'error', ...code, tlvs }] }]));
    // RFC 8408, 5.
    if (sameCode(code, PcepError.UnsupportedPathSetupType)) this.#close();
  }

  #notify(code: ErrorCode, requests: readonly PathRequest[] = []): void {
    this.#send(
      buildNotifications([{ about: requests.map(echoOf), codes: [{ kind: 'notification', ...code, tlvs: [] }] }]),
    );
  }

  async #serve(batch: Batch, query?: MonitoringQuery): Promise<void> {
    const { requests } = batch;
    if (this.#inProgress.size >= MAX_IN_PROGRESS) {
      this.#overloaded = true;
      this.#notify(Notification.Overloaded, requests);
      return;
    }
    for (const request of requests) this.#inProgress.set(request.rp.requestId, request);
    // A retry has the same id, and then only the later one is answered.
    const isWanted = (request: PathRequest): boolean => this.#inProgress.get(request.rp.requestId) === request;
    try {
      const [all, ms] = await this.#timed(batch);
      const monitored = query && this.#monitor?.answer(query, this.#overloaded, ms);
      const responses = all.filter((_, index) => isWanted(requests[index]));
      if (responses.length > 0) this.#send(buildResponses(responses.map((response) => ({ ...response, monitored }))));
    } catch (error) {
      const isRefusal = error instanceof RequestRefused;
      if (isRefusal) this.#log.debug({ reason: error.message }, 'refused a request');
      else this.#log.error({ err: error }, 'a request failed');
      if (isRefusal) this.#refuse(requests, error.code);
      else this.#notify(Notification.PceCancelsRequests, requests);
    }
    for (const request of requests.filter(isWanted)) this.#inProgress.delete(request.rp.requestId);
    if (this.#overloaded && this.#inProgress.size < MAX_IN_PROGRESS / 2) {
      this.#overloaded = false;
      this.#notify(Notification.OverloadOver);
    }
  }
}

/** Requests that are tied by association groups, directly or through others, can only be computed together. */
function byAssociation(requests: readonly PathRequest[]): PathRequest[][] {
  const batches = new Set<PathRequest[]>();
  const batchOf = new Map<string, PathRequest[]>();
  for (const request of requests) {
    const tied = new Set(
      groupsOf(request)
        .map((group) => batchOf.get(group))
        .filter((batch) => batch !== undefined),
    );
    const batch = [...[...tied].flat(), request];
    for (const merged of tied) batches.delete(merged);
    for (const group of batch.flatMap(groupsOf)) batchOf.set(group, batch);
    batches.add(batch);
  }
  return [...batches];
}

function groupsOf(request: PathRequest): string[] {
  const associations = request.kind === 'key-expansion' ? [] : request.associations;
  return associations.map(
    ({ associationType, associationId, source }) => `${associationType} ${associationId} ${source}`,
  );
}

function echoOf({ rp }: PathRequest): RpObject {
  return { ...rp, tlvs: rp.tlvs.filter(({ kind }) => kind === 'path-setup-type') };
}
