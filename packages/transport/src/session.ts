import { AsyncLocalStorage } from 'node:async_hooks';
import { channel as diagnosticsChannel } from 'node:diagnostics_channel';
import {
  CloseReason,
  decodeMessage,
  type ErrorCode,
  encodeMessage,
  Framer,
  type Message,
  type OpenObject,
  PcepDecodeError,
  PcepError,
  type RpObject,
  type SessionAction,
  type SessionEvent,
  type SessionPolicy,
  type SessionState,
  type SessionTimer,
  startSession,
  stepSession,
  type Tlv,
  type Transition,
} from '@hpce/pcep';
import type { Channel } from './channel.ts';
import { type Cancel, type Clock, systemClock } from './clock.ts';
import { callGuarded, type ErrorReporter, messageOf } from './errors.ts';
import { IdleTimer } from './idle-timer.ts';
import { Inbox } from './inbox.ts';

const DEFAULT_KEEPALIVE_SECONDS = 30;
const DEFAULT_MAX_BACKLOG_BYTES = 16 * 1024 * 1024;

export interface SessionOptions extends SessionPolicy {
  /** Seconds; 30 by default, and 0 for none. */
  readonly keepalive?: number;
  /** Seconds; four Keepalives by default. */
  readonly deadTimer?: number;
  /** The capabilities in our Open. */
  readonly tlvs?: readonly Tlv[];
  /** A peer that lags by more than this is cut off. 16 MiB by default; a writer that awaits `drained` stays below. */
  readonly maxBacklogBytes?: number;
  /** Gets what handlers throw. By default that is a process warning. */
  readonly onError?: ErrorReporter;
  readonly clock?: Clock;
}

export interface SessionCounters {
  /** By MessageType. */
  readonly sent: Record<number, number | undefined>;
  readonly received: Record<number, number | undefined>;
  /** Messages that did not decode. */
  corrupt: number;
}

/** A session outlives the request that dialled it or wrote to it, so its handlers run in no request's context. */
const detached = AsyncLocalStorage.snapshot();

const setUpFailures = diagnosticsChannel('hpce.session.set-up-failed');

/** One source of SIDs serves all peers (RFC 5440, 7.3). */
let sessionsStarted = 0;

function localOpen({ keepalive = DEFAULT_KEEPALIVE_SECONDS, deadTimer, tlvs = [] }: SessionOptions): OpenObject {
  const timers = { keepalive, deadTimer: deadTimer ?? Math.min(255, 4 * keepalive) };
  return { kind: 'open', ...timers, sessionId: sessionsStarted++ % 256, tlvs: [...tlvs] };
}

/** A hook that throws refuses the session. */
function guardedPolicy(options: SessionOptions): SessionPolicy {
  const refuseOpen = (peerOpen: OpenObject): ErrorCode | undefined => {
    let verdict: ErrorCode | undefined = PcepError.UnacceptableSession;
    const judge = (): void => {
      verdict = options.refuseOpen?.(peerOpen);
    };
    callGuarded(judge, undefined, options.onError);
    return verdict;
  };
  return { ...options, refuseOpen };
}

/** A PCEP session: it drives the state machine over a channel. Diallers and acceptors hand it out once it is up. */
export class Session {
  /** An IP address (or the host that we dialled), or a name on the bus. */
  readonly peer: string;
  readonly counters: SessionCounters = { sent: {}, received: {}, corrupt: 0 };
  readonly #channel: Channel;
  readonly #clock: Clock;
  readonly #maxBacklogBytes: number;
  readonly #onUp: () => void;
  readonly #inbox: Inbox;
  readonly #framer = new Framer();
  readonly #timers: Record<SessionTimer, IdleTimer>;
  #state: SessionState;
  #hasBeenUp = false;

  /** Sends our Open. `onUp` is called before any message is delivered. */
  constructor(channel: Channel, options: SessionOptions, onUp: () => void) {
    this.peer = channel.peer;
    this.#channel = channel;
    this.#clock = options.clock ?? systemClock;
    this.#maxBacklogBytes = options.maxBacklogBytes ?? DEFAULT_MAX_BACKLOG_BYTES;
    this.#onUp = onUp;
    this.#inbox = new Inbox(options.onError);
    this.#timers = { 'set-up': this.#timer('set-up'), keepalive: this.#timer('keepalive'), dead: this.#timer('dead') };
    channel.start({
      data: (bytes) => this.#read(bytes),
      lost: (cause) => this.#step({ kind: 'connection-lost', cause }),
    });
    const start = startSession(localOpen(options), guardedPolicy(options));
    this.#state = start.state;
    try {
      this.#apply(start);
    } catch (error) {
      this.abort(`our Open cannot be sent (${messageOf(error)})`);
    }
  }

  /** As negotiated. */
  get localOpen(): OpenObject {
    return this.#state.localOpen;
  }

  get peerOpen(): OpenObject {
    if (!this.#state.peerOpen) throw new RangeError(`No Open from ${this.peer} has been accepted`);
    return this.#state.peerOpen;
  }

  /** Why the session ended, in words. Undefined while it lasts. */
  get closeCause(): string | undefined {
    return this.#inbox.closeCause;
  }

  /**
   * Gets every message but Open, Keepalive, Close and the unknown ones, starting with those that came before this call.
   * There is one handler; a later call replaces it.
   */
  onMessage(handler: (message: Message) => unknown): void {
    this.#inbox.onMessage((message) => detached(handler, message));
  }

  /** Each handler is called once, after the last message, even if it is added when the session has ended. */
  onClose(handler: (cause: string) => unknown): Cancel {
    return this.#inbox.onClose((cause) => detached(handler, cause));
  }

  /** False if the session has ended. Throws PcepEncodeError, and carries on, if PCEP cannot carry the message. */
  send(message: Message): boolean {
    const wasUp = this.#state.phase === 'up';
    this.#command({ kind: 'send', message });
    return wasUp;
  }

  /** Resolves once the peer has taken most of what was sent, or the session has ended. */
  drained(): Promise<void> {
    return this.#channel.drained();
  }

  /** Answers a request or reply whose id means nothing to us with error 8. Too many in a minute close the session. */
  reportUnknownRequest(rp: RpObject): void {
    this.#command({ kind: 'unknown-request', rp, atMs: this.#clock.now() });
  }

  /** Sends a Close with this CloseReason, after everything sent before. */
  close(reason: number = CloseReason.NoExplanation): void {
    this.#command({ kind: 'close', reason });
  }

  /** Drops the connection without a Close. A peer on the bus is told the cause. */
  abort(cause: string): void {
    this.#channel.abort(cause);
    this.#step({ kind: 'connection-lost', cause });
  }

  #timer(timer: SessionTimer): IdleTimer {
    return new IdleTimer(this.#clock, () => this.#step({ kind: 'expired', timer }));
  }

  #read(bytes: Uint8Array): void {
    const atMs = this.#clock.now();
    try {
      for (const frame of this.#framer.push(bytes)) {
        if (this.closeCause !== undefined) return;
        this.#step(this.#decode(frame, atMs));
      }
    } catch (error) {
      this.#step(this.#undecodable(error));
    }
  }

  #decode(frame: Uint8Array, atMs: number): SessionEvent {
    try {
      const message = decodeMessage(frame);
      count(this.counters.received, message.type);
      return { kind: 'received', message, atMs };
    } catch (error) {
      return this.#undecodable(error);
    }
  }

  #undecodable(error: unknown): SessionEvent {
    this.counters.corrupt++;
    if (error instanceof PcepDecodeError) return { kind: 'undecodable', error };
    return { kind: 'connection-lost', cause: `a message could not be handled (${messageOf(error)})` };
  }

  /** The application's values may not encode. Then nothing has left, and the session stays as it was. */
  #command(event: SessionEvent): void {
    const before = this.#state;
    try {
      this.#step(event);
    } catch (error) {
      this.#state = before;
      throw error;
    }
  }

  #step(event: SessionEvent): void {
    this.#apply(stepSession(this.#state, event));
  }

  #apply({ state, actions }: Transition): void {
    this.#state = state;
    for (const action of actions) {
      // An earlier action may have ended the session.
      if (this.closeCause === undefined) this.#perform(action);
    }
    if (state.phase === 'up' && this.#channel.backlog > this.#maxBacklogBytes) {
      this.abort(`over ${this.#maxBacklogBytes} bytes were waiting to be read`);
    }
  }

  #perform(action: SessionAction): void {
    if (action.kind === 'restart-timer') this.#timers[action.timer].restart(action.seconds * 1000);
    else if (action.kind === 'stop-timer') this.#timers[action.timer].stop();
    else if (action.kind === 'send') this.#write(action.message);
    else if (action.kind === 'deliver') this.#deliver(action.message);
    else if (action.kind === 'up') this.#comeUp();
    else this.#disconnect(action.cause);
  }

  #comeUp(): void {
    this.#hasBeenUp = true;
    detached(this.#onUp);
  }

  #write(message: Message): void {
    this.#channel.write(encodeMessage(message));
    count(this.counters.sent, message.type);
  }

  #deliver(message: Message): void {
    if (!this.#inbox.add(message)) this.abort('too many messages came before the application took any');
  }

  #disconnect(cause: string): void {
    for (const timer of Object.values(this.#timers)) timer.stop();
    if (!this.#hasBeenUp) setUpFailures.publish(cause);
    this.#inbox.close(cause);
    this.#channel.close();
  }
}

function count(counts: Record<number, number | undefined>, type: number): void {
  counts[type] = (counts[type] ?? 0) + 1;
}
