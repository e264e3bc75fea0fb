import { connect, isIPv6, type Socket } from 'node:net';
import { PCEP_PORT } from '@hpce/pcep';
import { systemClock } from '../clock.ts';
import { DEFAULT_DIAL_MS, type DialOptions, dialOver } from '../dial.ts';
import { DialError } from '../errors.ts';
import type { Session } from '../session.ts';
import { type Identity, noteCertificate, type PeerCertificate, type TlsSettings } from './certificate.ts';
import { SocketChannel } from './socket-channel.ts';
import { type Connection, startTls, TlsFailure } from './start-tls.ts';

export interface TcpTarget {
  readonly host: string;
  readonly tls?: TlsSettings;
  /** What the peer's certificate must prove; by default `host`. With one, TLS is never optional. */
  readonly identity?: Identity;
}

export interface TcpDialOptions extends DialOptions, TcpTarget {
  readonly port?: number;
  /** The address to dial from, by which the peer will know us. */
  readonly localAddress?: string;
}

export function hostAndPort(host: string, port: number): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Why a peer with this certificate, or with none, is not the one that was meant. */
export function targetFault({ host, tls, identity }: TcpTarget, certificate?: PeerCertificate): string | undefined {
  if (!tls) return undefined;
  if (certificate) return certificate.fault(tls, identity ?? host);
  return tls.optional && identity === undefined ? undefined : 'it has no TLS';
}

/** Undefined if we are to try once more, without TLS (RFC 8253, 3.2). */
async function secure(socket: Socket, tls: TlsSettings, options: TcpDialOptions): Promise<Connection | undefined> {
  const { clock = systemClock, timeoutMs = DEFAULT_DIAL_MS, signal } = options;
  let givenUp: string | undefined;
  const giveUp = (cause: string): void => {
    givenUp = cause;
    socket.destroy();
  };
  const abandon = (): void => giveUp('the dial was cancelled');
  const cancelTimer = clock.after(timeoutMs, () => giveUp(`no session within ${timeoutMs} ms`));
  socket.on('error', () => socket.destroy());
  signal?.addEventListener('abort', abandon);
  if (signal?.aborted) abandon();
  try {
    const connection = await startTls(socket, tls, clock);
    const fault = targetFault(options, connection.certificate);
    if (!fault) return connection;
    connection.socket.destroy();
    throw new TlsFailure(fault);
  } catch (error) {
    if (givenUp) throw new TlsFailure(givenUp);
    if (error instanceof TlsFailure && error.mayFallBack && !targetFault(options)) return undefined;
    throw error;
  } finally {
    cancelTimer();
    signal?.removeEventListener('abort', abandon);
  }
}

export async function dialTcp(options: TcpDialOptions): Promise<Session> {
  const { host, port = PCEP_PORT, localAddress, tls, clock = systemClock, timeoutMs = DEFAULT_DIAL_MS } = options;
  const [target, start] = [hostAndPort(host, port), clock.now()];
  const open = (): Socket => connect({ host, port, localAddress });
  if (!tls) return dialOver(new SocketChannel(open(), host, clock), target, options);
  const secured = await secure(open(), tls, options).catch((error: unknown) => {
    throw error instanceof TlsFailure ? new DialError(`Cannot open a session with ${target}: ${error.message}`) : error;
  });
  const session = await dialOver(new SocketChannel(secured?.socket ?? open(), host, clock), target, {
    ...options,
    knowsTls: true,
    timeoutMs: Math.max(1, Math.round(timeoutMs - (clock.now() - start))),
  });
  noteCertificate(session, secured?.certificate);
  return session;
}
