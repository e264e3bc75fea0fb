import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { encodeMessage, PCEP_PORT, PcepError, sessionError } from '@hpce/pcep';
import { type AcceptOptions, acceptOver, admit, reportFailure } from '../acceptor.ts';
import { type Clock, systemClock } from '../clock.ts';
import { callGuarded, ListenError, messageOf } from '../errors.ts';
import type { Session, SessionOptions } from '../session.ts';
import { hostAndPort } from './dialler.ts';
import { SocketChannel } from './socket-channel.ts';

/** A peer's new connection can overtake the end of its old one, so a second connection waits this long for that end. */
const HANDOVER_MS = 250;

export interface TcpListenOptions extends AcceptOptions {
  /** Loopback by default. */
  readonly host?: string;
  /** 4189 by default; 0 takes a free one. */
  readonly port?: number;
  readonly clock?: Clock;
}

export class TcpListener {
  readonly host: string;
  readonly port: number;
  readonly #server: Server;
  readonly #options: TcpListenOptions;
  readonly #clock: Clock;
  readonly #sessions = new Map<string, Session>();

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

  /** Stops listening, closes every session, and resolves when their sockets are gone. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    for (const session of this.#sessions.values()) session.close();
    await closed;
  }

  async #welcome(socket: Socket): Promise<void> {
    // The channel takes over once it starts; an error before that would end the process.
    socket.on('error', () => socket.destroy());
    const peer = socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, '');
    const sessionOptions = peer && admit(this.#options, peer, this.#clock);
    if (!peer || !sessionOptions) return void socket.destroy();
    const first = this.#liveSession(peer);
    if (first) await this.#handover(first);
    if (!this.#server.listening || socket.destroyed) return void socket.destroy();
    const channel = new SocketChannel(socket, peer, this.#clock);
    if (this.#liveSession(peer)) this.#refuse(channel);
    else this.#serve(channel, sessionOptions);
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
  #refuse(channel: SocketChannel): void {
    channel.start({ data: () => undefined, lost: () => undefined });
    channel.write(encodeMessage(sessionError(PcepError.SecondSession)));
    channel.close();
    reportFailure(this.#options, channel.peer, 'the peer has a session already');
  }

  #serve(channel: SocketChannel, sessionOptions: SessionOptions): void {
    const session = acceptOver(channel, sessionOptions, this.#options);
    this.#sessions.set(channel.peer, session);
    session.onClose(() => {
      if (this.#sessions.get(channel.peer) === session) this.#sessions.delete(channel.peer);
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
