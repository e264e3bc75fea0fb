import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { PCEP_PORT, PcepError } from '@hpce/pcep';
import { type AcceptOptions, acceptOver, admit, reportFailure } from '../acceptor.ts';
import { type Clock, systemClock } from '../clock.ts';
import { callGuarded, ListenError, messageOf } from '../errors.ts';
import type { Session, SessionOptions } from '../session.ts';
import { type Caller, callerOf, clientFault, noteCertificate, type TlsSettings } from './certificate.ts';
import { hostAndPort } from './dialler.ts';
import { SocketChannel } from './socket-channel.ts';
import { answerStartTls, type Connection, TlsFailure, turnAway } from './start-tls.ts';

/** A peer's new connection can overtake the end of its old one, so a second connection waits this long for that end. */
const HANDOVER_MS = 250;
const MAX_OPENING = 1024;
const MAX_OPENING_PER_PEER = 16;

export interface TcpListenOptions extends AcceptOptions {
  /** Loopback by default. */
  readonly host?: string;
  /** 4189 by default; 0 takes a free one. */
  readonly port?: number;
  readonly clock?: Clock;
  /** Asked for each connection, so that new certificates need no new listener. */
  readonly tls?: () => TlsSettings | undefined;
  /** Why a caller may have no session. It replaces the check that a certificate is from one of the CAs. */
  readonly vet?: (caller: Caller) => string | undefined;
  /** How many connections may be without a session at once. */
  readonly maxOpening?: number;
}

export class TcpListener {
  readonly host: string;
  readonly port: number;
  readonly #server: Server;
  readonly #options: TcpListenOptions;
  readonly #clock: Clock;
  readonly #sessions = new Map<string, Session>();
  /** The connections that have not finished their Open, the oldest first. */
  readonly #opening = new Map<Socket, string>();

  constructor(server: Server, options: TcpListenOptions) {
    ({ address: this.host, port: this.port } = server.address() as AddressInfo);
    this.#server = server;
    this.#options = options;
    this.#clock = options.clock ?? systemClock;
    server.on('connection', (socket) => callGuarded(() => this.#welcome(socket), undefined, options.onError));
    server.on('error', (error) => callGuarded(() => Promise.reject(error), undefined, options.onError));
  }

  /** `host:port`, with the port that was really taken. */
  get address(): string {
    return hostAndPort(this.host, this.port);
  }

  /** Ends the sessions that would not be allowed if they came now. */
  review(): void {
    for (const session of [...this.#sessions.values()]) {
      const fault = this.#fault(callerOf(session));
      if (!fault) continue;
      reportFailure(this.#options, session.peer, `the session is no longer allowed: ${fault}`);
      session.close();
    }
  }

  /** Stops listening, closes every session, and resolves when their sockets are gone. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    for (const session of this.#sessions.values()) session.close();
    for (const socket of this.#opening.keys()) socket.destroy();
    await closed;
  }

  #fault(caller: Caller): string | undefined {
    const { accept, vet } = this.#options;
    const tls = this.#options.tls?.();
    if (accept?.(caller.address) === false) return 'the peer is not allowed to connect';
    if (tls && !tls.optional && !caller.certificate) return 'it has no TLS';
    return vet ? vet(caller) : clientFault(caller, tls, undefined);
  }

  /** When all places are taken the oldest gives way, so that idle connections cannot keep a router out. */
  #enter(socket: Socket, peer: string): boolean {
    const { maxOpening = MAX_OPENING } = this.#options;
    if ([...this.#opening.values()].filter((other) => other === peer).length >= MAX_OPENING_PER_PEER) {
      reportFailure(this.#options, peer, `${MAX_OPENING_PER_PEER} of its connections have not finished their Open`);
      return false;
    }
    const [[oldest, itsPeer]] = this.#opening.set(socket, peer);
    socket.once('close', () => this.#opening.delete(socket));
    if (this.#opening.size > maxOpening) {
      this.#opening.delete(oldest);
      oldest.destroy();
      reportFailure(this.#options, itsPeer, `it was the oldest of ${maxOpening} connections without an Open`);
    }
    return true;
  }

  async #welcome(socket: Socket): Promise<void> {
    // The channel takes over once it starts; an error before that would end the process.
    socket.on('error', () => socket.destroy());
    const peer = socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, '');
    const early = peer && admit(this.#options, peer, this.#clock);
    if (!peer || !early || !this.#enter(socket, peer)) return void socket.destroy();
    const tls = this.#options.tls?.();
    const connection: Connection | undefined = tls ? await this.#secure(socket, peer, tls) : { socket };
    if (!connection) return;
    const first = this.#liveSession(peer);
    if (first) await this.#handover(first);
    // The rules may have changed meanwhile.
    const fault = this.#fault({ address: peer, certificate: connection.certificate });
    if (fault) reportFailure(this.#options, peer, fault);
    const sessionOptions = !fault && (tls || first ? admit(this.#options, peer, this.#clock) : early);
    if (!sessionOptions || !this.#server.listening || socket.destroyed) return void connection.socket.destroy();
    if (this.#liveSession(peer)) this.#refuse(connection.socket, peer);
    else
      this.#serve(connection, peer, { ...sessionOptions, knowsTls: Boolean(tls) }, () => this.#opening.delete(socket));
  }

  async #secure(socket: Socket, peer: string, tls: TlsSettings): Promise<Connection | undefined> {
    try {
      return await answerStartTls(socket, tls, this.#clock);
    } catch (error) {
      if (!(error instanceof TlsFailure)) socket.destroy();
      reportFailure(this.#options, peer, messageOf(error));
      return undefined;
    }
  }

  #liveSession(peer: string): Session | undefined {
    const session = this.#sessions.get(peer);
    return session?.closeCause === undefined ? session : undefined;
  }

  #handover(first: Session): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        cancelTimer();
        unwatch();
        resolve();
      };
      const cancelTimer = this.#clock.after(HANDOVER_MS, done);
      const unwatch = first.onClose(done);
    });
  }

  /** RFC 5440 section 7.15: the first session survives, and whatever comes on the second is ignored. */
  #refuse(socket: Socket, peer: string): void {
    turnAway(socket, PcepError.SecondSession, this.#clock);
    reportFailure(this.#options, peer, 'the peer has a session already');
  }

  #serve({ socket, certificate }: Connection, peer: string, sessionOptions: SessionOptions, onUp: () => void): void {
    const onSession = (session: Session): unknown => {
      onUp();
      return this.#options.onSession(session);
    };
    const channel = new SocketChannel(socket, peer, this.#clock);
    const session = acceptOver(channel, sessionOptions, { ...this.#options, onSession });
    noteCertificate(session, certificate);
    this.#sessions.set(peer, session);
    session.onClose(() => {
      if (this.#sessions.get(peer) === session) this.#sessions.delete(peer);
    });
  }
}

export async function listenTcp(options: TcpListenOptions): Promise<TcpListener> {
  const { host = '127.0.0.1', port = PCEP_PORT } = options;
  const server = createServer();
  try {
    // The default backlog of 511 is too short when every router reconnects after a restart.
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (error) {
    throw new ListenError(`Cannot listen on ${hostAndPort(host, port)}: ${messageOf(error)}`, { cause: error });
  }
  return new TcpListener(server, options);
}
