import {
  buildNotifications,
  type Draft,
  describeError,
  type ErrorCode,
  type Fault,
  fragmentMessage,
  type Message,
  MessageType,
  Notification,
  type ParseOptions,
  type PathRequest,
  type PathResponse,
  PcepError,
  parseErrors,
  parseMonitoringRequest,
  parseNotifications,
  parseRequests,
  parseResponses,
  Reassembler,
  sameCode,
  sessionError,
} from '@hpce/pcep';
import { type Cancel, type Clock, type Session, systemClock } from '@hpce/transport';
import type { Log } from './log.ts';
import type { Monitor } from './monitoring.ts';
import { PeerSilent, RequestRefused } from './peer-errors.ts';
import { type AskOptions, Requester } from './requester.ts';
import { type BatchHandler, type Describer, Responder } from './responder.ts';
import { Workload } from './workload.ts';

export interface PeerOptions extends ParseOptions {
  /** Without one, every request is refused. */
  readonly handler?: BatchHandler;
  readonly log: Log;
  readonly clock?: Clock;
  /** Without one, monitoring is refused. */
  readonly monitor?: Monitor;
  readonly describe?: Describer;
  /** Without one, the session has the default limits to itself. */
  readonly workload?: Workload;
  /** It gets one session even if there is no room. */
  readonly isEssential?: boolean;
}

const STATEFUL_REFUSALS: Readonly<Record<number, ErrorCode | undefined>> = {
  [MessageType.PCRpt]: PcepError.ReportWithoutCapability,
  [MessageType.PCUpd]: PcepError.UpdateWithoutCapability,
};

const refuseAll: BatchHandler = () => Promise.reject(new RequestRefused(PcepError.CapabilityNotSupported));

/** Requests and replies in both directions over one session, each direction with its own ids. */
export class PcepPeer {
  readonly session: Session;
  readonly log: Log;
  readonly #handlers = new Map<number, (message: Message) => void>();
  readonly #options: PeerOptions;
  readonly #clock: Clock;
  readonly #workload: Workload;
  readonly #reassembler: Reassembler;
  readonly #requester: Requester;
  readonly #responder: Responder;
  #cancelExpiry: Cancel | undefined;

  constructor(session: Session, options: PeerOptions) {
    const send = (message: Message): void => this.send(message);
    this.log = options.log.child({ peer: session.peer });
    this.session = session;
    this.#options = options;
    this.#clock = options.clock ?? systemClock;
    const workload = options.workload ?? new Workload();
    this.#workload = workload;
    this.#reassembler = new Reassembler({ maxFragments: workload.limits.fragments });
    this.#requester = new Requester(send, this.#clock, workload.statistics);
    this.#responder = new Responder({
      peer: session.peer,
      send,
      workload,
      describe: options.describe,
      close: () => session.close(),
      handler: options.handler ?? refuseAll,
      clock: this.#clock,
      log: this.log,
      monitor: options.monitor,
    });
    if (workload.admitSession(session, options.isEssential ?? false))
      session.onMessage((message) => this.#receive(message));
    else this.#turnAway();
    session.onClose((cause) => {
      this.#cancelExpiry?.();
      this.#responder.close();
      this.#requester.failAll(new PeerSilent(`the session with it ended (${cause})`));
    });
  }

  /** One response for each request, whose ids it sets. Rejects with PeerSilent or RequestRefused. */
  ask(requests: readonly Draft<PathRequest>[], options: AskOptions): Promise<PathResponse[]> {
    const { closeCause } = this.session;
    if (closeCause === undefined) return this.#requester.ask(requests, options);
    return Promise.reject(new PeerSilent(`the session with it ended (${closeCause})`));
  }

  send(message: Message): void {
    for (const fragment of fragmentMessage(message)) this.session.send(fragment);
  }

  /** Takes the whole messages of a stateful type, or a look at each PCErr. */
  handle(type: number, handler: (message: Message) => void): void {
    this.#handlers.set(type, handler);
  }

  /** RFC 5440 has no error for this, so the peer hears of an overload before the Close. */
  #turnAway(): void {
    const codes = [{ kind: 'notification' as const, ...Notification.Overloaded, tlvs: [] }];
    this.log.warn('refused a session at the limit of sessions');
    this.session.send(buildNotifications([{ about: [], codes }]));
    this.session.close();
  }

  #receive(fragment: Message): void {
    const { message, faults } = this.#reassembler.push(fragment, this.#clock.now());
    for (const fault of faults) this.report(fault, fault.messageType);
    this.#watchFragments();
    if (message) this.#dispatch(message);
  }

  #watchFragments(): void {
    const { deadlineMs } = this.#reassembler;
    if (deadlineMs === undefined || this.#cancelExpiry) return;
    this.#cancelExpiry = this.#clock.after(Math.max(0, deadlineMs - this.#clock.now()), () => {
      this.#cancelExpiry = undefined;
      for (const fault of this.#reassembler.expire(this.#clock.now())) this.report(fault, fault.messageType);
      this.#watchFragments();
    });
  }

  /** Gives the peer the error for a part of its message. */
  report({ code, echo, reason, closesSession }: Fault, messageType: number): void {
    const [head] = echo;
    this.#options.log.debug({ peer: this.session.peer, reason }, 'refused part of a message');
    if (head?.kind === 'rp' && messageType === MessageType.PCRep) {
      this.#requester.fail(head.requestId, new PeerSilent(`its answer was faulty (${reason})`), 'error-rcvd');
    }
    if (head?.kind === 'rp' && sameCode(code, PcepError.UnknownRequest)) this.session.reportUnknownRequest(head);
    else this.session.send(sessionError(code, echo));
    if (closesSession) this.session.close();
  }

  #dispatch(message: Message): void {
    const { type } = message;
    const handler = this.#handlers.get(type);
    handler?.(message);
    if (type === MessageType.PCMonReq && this.#options.monitor) {
      const parsed = parseMonitoringRequest(message, this.#options);
      for (const fault of parsed.faults) this.report(fault, type);
      this.#responder.monitor(parsed);
    } else if (type === MessageType.PCReq) {
      const parsed = parseRequests(message, this.#options);
      for (const fault of parsed.faults) this.report(fault, type);
      this.#responder.take(parsed);
    } else if (type === MessageType.PCRep) {
      const { items, faults } = parseResponses(message, this.#options);
      for (const fault of faults) this.report(fault, type);
      for (const { rp } of items.filter((response) => !this.#requester.settle(response))) {
        this.#workload.statistics.count('rep-rcvd-unknown');
        this.session.reportUnknownRequest(rp);
      }
    } else if (type === MessageType.PCErr) this.#takeErrors(message);
    else if (type === MessageType.PCNtf) this.#takeNotifications(message);
    else if (!handler) this.session.send(sessionError(STATEFUL_REFUSALS[type] ?? PcepError.CapabilityNotSupported));
  }

  #takeErrors(message: Message): void {
    for (const { about, codes } of parseErrors(message).items) {
      const [{ type, value }] = codes;
      if (about.length === 0)
        this.#options.log.warn(
          { peer: this.session.peer, error: describeError({ type, value }) },
          'the peer reported an error',
        );
      // Error 8 speaks of a reply of ours, whose id is from the other direction.
      if (type === PcepError.UnknownRequest.type) continue;
      for (const head of about)
        if (head.kind === 'rp') this.#requester.fail(head.requestId, new RequestRefused({ type, value }), 'error-rcvd');
    }
  }

  #takeNotifications(message: Message): void {
    for (const { about, codes } of parseNotifications(message).items) {
      const [isCancelled, isGivenUp, isOverloaded] = [
        Notification.PccCancelsRequests,
        Notification.PceCancelsRequests,
        Notification.Overloaded,
      ].map((code) => codes.some((each) => sameCode(each, code)));
      for (const head of about) {
        if (head.kind !== 'rp') continue;
        if (isCancelled) this.#responder.cancel(head.requestId);
        if (isGivenUp)
          this.#requester.fail(head.requestId, new PeerSilent('it gave the request up; see its log'), 'cancel-rcvd');
        if (isOverloaded)
          this.#requester.fail(head.requestId, new PeerSilent('it is overloaded or stopping'), 'cancel-rcvd');
      }
    }
  }
}
