import { connect, isIPv6 } from 'node:net';
import { PCEP_PORT } from '@hpce/pcep';
import { systemClock } from '../clock.ts';
import { type DialOptions, dialOver } from '../dial.ts';
import type { Session } from '../session.ts';
import { SocketChannel } from './socket-channel.ts';

export interface TcpDialOptions extends DialOptions {
  readonly host: string;
  readonly port?: number;
  /** The address to dial from, by which the peer will know us. */
  readonly localAddress?: string;
}

export function hostAndPort(host: string, port: number): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

export async function dialTcp(options: TcpDialOptions): Promise<Session> {
  const { host, port = PCEP_PORT, localAddress, clock = systemClock } = options;
  const channel = new SocketChannel(connect({ host, port, localAddress }), host, clock);
  return dialOver(channel, hostAndPort(host, port), options);
}
