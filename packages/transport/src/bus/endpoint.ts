import { type AcceptOptions, acceptOver, admit } from '../acceptor.ts';
import { type Cancel, type Clock, systemClock } from '../clock.ts';
import { type DialOptions, dialOver } from '../dial.ts';
import { BusError, DialError, type ErrorReporter } from '../errors.ts';
import type { Session } from '../session.ts';
import type { Bus, BusMessage } from './bus.ts';
import { BusChannel } from './bus-channel.ts';
import {
  decodeEnvelope,
  ENVELOPE_OVERHEAD,
  type Envelope,
  type EnvelopeFields,
  encodeEnvelope,
  Kind,
  newId,
} from './envelope.ts';

/** How many ended sessions are remembered, so that a late copy of a CONNECT cannot start one again. */
const ENDED_SESSIONS_KEPT = 1024;
const KNOCK_MS = 250;
const NAME = /^[\w-]{1,64}$/;

export interface BusEndpointOptions extends Partial<AcceptOptions> {
  readonly cluster: string;
  /** This PCE's name, such as `parent` or `as64500`. */
  readonly name: string;
  readonly clock?: Clock;
}

function checkName(name: string): string {
  if (NAME.test(name)) return name;
  throw new BusError(`"${name}" is no name for a cluster or a PCE: use up to 64 letters, digits, - and _`);
}

/**
 * One PCE's place on the bus. It publishes on `hpce.<cluster>.pcep.<to>.<name>` alone, so that NATS permissions can pin
 * the sender, and subscribes to `hpce.<cluster>.pcep.<name>.>`. Without `onSession` it only dials.
 */
export class BusEndpoint {
  readonly name: string;
  readonly #bus: Bus;
  readonly #options: BusEndpointOptions;
  readonly #clock: Clock;
  readonly #report: ErrorReporter | undefined;
  readonly #prefix: string;
  readonly #registrations: Cancel[];
  /** By `<peer>.<session id>`, which is also how a bounce's subject ends. */
  readonly #channels = new Map<string, BusChannel>();
  readonly #ended = new Set<string>();
  readonly #sessions = new Set<Session>();
  readonly #accepted = new Map<string, Session>();
  readonly #dialled = new Map<string, string>();
  #closed = false;

  /** Resolves once others can dial it. */
  static async open(bus: Bus, options: BusEndpointOptions): Promise<BusEndpoint> {
    const endpoint = new BusEndpoint(bus, options);
    await bus.flush().catch((error: unknown) => {
      endpoint.close();
      throw error;
    });
    return endpoint;
  }

  private constructor(bus: Bus, options: BusEndpointOptions) {
    if (bus.maxPayload < 2 * ENVELOPE_OVERHEAD) throw new BusError(`A max_payload of ${bus.maxPayload} is too small`);
    this.name = checkName(options.name);
    this.#bus = bus;
    this.#options = options;
    this.#clock = options.clock ?? systemClock;
    this.#report = options.onError;
    this.#prefix = `hpce.${checkName(options.cluster)}.pcep`;
    this.#registrations = [
      bus.subscribe(`${this.#prefix}.${this.name}.>`, (message) => this.#receive(message)),
      // If the last message before a silence was lost, no gap would show until the next Keepalive.
      bus.onReconnected(() => this.#resetAll('the connection to the bus broke')),
      bus.onDisconnected?.(() => this.#resetAll('the connection to the bus broke')) ?? ((): void => undefined),
    ];
  }

  async dial(peer: string, options: DialOptions = {}): Promise<Session> {
    const obstacle = this.#obstacleToDialling(checkName(peer));
    if (obstacle) throw new DialError(`Cannot open a session with ${peer}: ${obstacle}`);
    const id = newId();
    const stopKnocking = this.#knock(peer, id, options.clock ?? this.#clock);
    this.#dialled.set(peer, id);
    const channel = this.#openChannel(peer, id);
    const dialling = dialOver(channel, peer, { clock: this.#clock, onError: this.#report, ...options });
    return this.#track(await dialling.finally(stopKnocking));
  }

  /** Closes every session. The bus stays open. */
  close(): void {
    this.#closed = true;
    for (const session of this.#sessions) session.close();
    this.#resetAll(`${this.name} is shutting down`);
    for (const cancel of this.#registrations) cancel();
  }

  /** The largest payload that one envelope can carry. */
  get #room(): number {
    return this.#bus.maxPayload - ENVELOPE_OVERHEAD;
  }

  /** Repeats the CONNECT: nothing bounces if it reached a peer that was just leaving, or only a monitor of the bus. */
  #knock(peer: string, id: string, clock: Clock): Cancel {
    let cancel: Cancel;
    const knock = (): void => {
      this.#publish(peer, { kind: Kind.CONNECT, session: id });
      cancel = clock.after(KNOCK_MS, knock);
    };
    knock();
    return (): void => cancel();
  }

  #obstacleToDialling(peer: string): string | undefined {
    if (this.#closed) return `${this.name} is shutting down`;
    if (this.#bus.outage) return this.#bus.outage;
    if (peer === this.name) return 'that is our own name';
    return this.#dialled.has(peer) ? 'we have dialled one already' : undefined;
  }

  #receive({ subject, data, bounced }: BusMessage): void {
    const tail = subject.slice(this.#prefix.length + this.name.length + 2);
    if (bounced) this.#channels.get(tail)?.reset('nobody listens under that name on the bus');
    else if (NAME.test(tail)) {
      const envelope = decodeEnvelope(data);
      if (envelope) this.#dispatch(tail, envelope);
    }
  }

  #dispatch(peer: string, envelope: Envelope): void {
    const { kind, session: id } = envelope;
    const key = `${peer}.${id}`;
    const channel = this.#channels.get(key);
    if (kind === Kind.CONNECT) {
      if (!channel && !this.#ended.has(key)) this.#accept(peer, id);
    } else if (channel) channel.receive(envelope);
    else if (kind === Kind.DATA) this.#refuse(peer, id, 'unknown session');
  }

  #accept(peer: string, id: string): void {
    const { onSession } = this.#options;
    const options = onSession && { ...this.#options, onSession: (session: Session) => onSession(this.#seat(session)) };
    const sessionOptions = options && admit(options, peer, this.#clock);
    if (options && sessionOptions) this.#track(acceptOver(this.#openChannel(peer, id), sessionOptions, options));
    else this.#refuse(peer, id, `${this.name} accepts no session from ${peer}`);
  }

  /** An endpoint never dials twice, so a newer session shows that the older one is dead at the far end. */
  #seat(session: Session): Session {
    this.#accepted.get(session.peer)?.abort('the peer opened a newer session');
    this.#accepted.set(session.peer, session);
    return session;
  }

  #track(session: Session): Session {
    this.#sessions.add(session);
    session.onClose(() => {
      this.#sessions.delete(session);
      if (this.#accepted.get(session.peer) === session) this.#accepted.delete(session.peer);
    });
    return session;
  }

  #openChannel(peer: string, id: string): BusChannel {
    const channel = new BusChannel(peer, {
      room: () => this.#room,
      publish: (envelope) => this.#publish(peer, { session: id, ...envelope }),
      forget: () => this.#forget(peer, id),
    });
    this.#channels.set(`${peer}.${id}`, channel);
    return channel;
  }

  #forget(peer: string, id: string): void {
    this.#channels.delete(`${peer}.${id}`);
    if (this.#dialled.get(peer) === id) this.#dialled.delete(peer);
    const [oldest] = this.#ended.add(`${peer}.${id}`);
    if (this.#ended.size > ENDED_SESSIONS_KEPT) this.#ended.delete(oldest);
  }

  #refuse(peer: string, id: string, cause: string): void {
    const payload = Buffer.from(cause).subarray(0, this.#room);
    this.#publish(peer, { kind: Kind.RESET, session: id, payload });
  }

  #resetAll(cause: string): void {
    for (const channel of this.#channels.values()) channel.reset(cause);
  }

  #publish(peer: string, envelope: EnvelopeFields): void {
    const bounceSubject = `${this.#prefix}.${this.name}.${peer}.${envelope.session}`;
    this.#bus.publish(`${this.#prefix}.${peer}.${this.name}`, encodeEnvelope(envelope), bounceSubject);
  }
}
