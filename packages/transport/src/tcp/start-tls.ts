import type { Socket } from 'node:net';
import { connect, createServer, type SecureContextOptions, type TLSSocket } from 'node:tls';
import {
  decodeMessage,
  describeError,
  type ErrorCode,
  encodeMessage,
  findObject,
  HEADER_LENGTH,
  MessageType,
  PCEP_VERSION,
  PcepDecodeError,
  PcepError,
  sameCode,
  sessionError,
} from '@hpce/pcep';
import type { Clock } from '../clock.ts';
import { PeerCertificate, type TlsSettings } from './certificate.ts';
import { describeFailure, SocketChannel } from './socket-channel.ts';

/** RFC 8253, 3.3. The handshake then gets as long again. */
const START_TLS_WAIT_MS = 60_000;
const START_TLS = encodeMessage({ type: MessageType.StartTLS, objects: [] });

/** A connection on which the Opens can be exchanged. */
export interface Connection {
  readonly socket: Socket;
  readonly certificate?: PeerCertificate;
}

/** The connection has been closed. */
export class TlsFailure extends Error {
  override readonly name = 'TlsFailure';
  /** The peer may take a session without TLS. */
  readonly mayFallBack: boolean;

  constructor(cause: string, mayFallBack = false) {
    super(cause);
    this.mayFallBack = mayFallBack;
  }
}

type First =
  { readonly kind: 'start-tls' | 'open' | 'other' | 'silence' } | { readonly kind: 'error'; readonly code?: ErrorCode };

/** Sends an error on a connection that has no session, and closes it. */
export function turnAway(socket: Socket, code: ErrorCode, clock: Clock): void {
  const channel = new SocketChannel(socket, '', clock);
  channel.start({ data: () => undefined, lost: () => undefined });
  channel.write(encodeMessage(sessionError(code)));
  channel.close();
}

/** Undefined while more bytes are needed. */
function classify(bytes: Buffer): First | undefined {
  if (bytes.length < HEADER_LENGTH) return undefined;
  const [type, length] = [bytes[0] >>> 5 === PCEP_VERSION ? bytes[1] : undefined, bytes.readUInt16BE(2)];
  if (type === MessageType.StartTLS && length === HEADER_LENGTH) return { kind: 'start-tls' };
  if (type !== MessageType.PCErr) return { kind: type === MessageType.Open ? 'open' : 'other' };
  if (bytes.length < length) return undefined;
  try {
    return { kind: 'error', code: findObject(decodeMessage(bytes.subarray(0, length)).objects, 'error') };
  } catch (error) {
    if (error instanceof PcepDecodeError) return { kind: 'error' };
    throw error;
  }
}

/** Takes a StartTLS off the stream, and leaves anything else on it. */
function firstMessage(socket: Socket, clock: Clock): Promise<First> {
  return new Promise((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    const stop = (): void => {
      cancelTimer();
      socket.off('readable', read).off('error', fail).off('close', lose);
    };
    const read = (): void => {
      for (let chunk = socket.read(); chunk; chunk = socket.read()) bytes = Buffer.concat([bytes, chunk]);
      const first = classify(bytes);
      if (!first) return;
      stop();
      socket.unshift(bytes.subarray(first.kind === 'start-tls' ? HEADER_LENGTH : 0));
      // The stream takes a tick to leave the mode that 'readable' put it in.
      process.nextTick(resolve, first);
    };
    const fail = (error: Error): void => {
      stop();
      reject(new TlsFailure(`the connection failed (${describeFailure(error)})`));
    };
    const lose = (): void => {
      stop();
      reject(new TlsFailure('the connection was closed before StartTLS'));
    };
    const cancelTimer = clock.after(START_TLS_WAIT_MS, () => {
      stop();
      process.nextTick(resolve, { kind: 'silence' });
    });
    socket.on('readable', read).on('error', fail).on('close', lose);
  });
}

/** The errors of RFC 8253, 3.2 and 3.3. */
function refuse(socket: Socket, first: First, clock: Clock): TlsFailure {
  if (first.kind === 'error') {
    socket.destroy();
    const words = first.code ? describeError(first.code) : 'no error given';
    return new TlsFailure(
      `the peer refused TLS: ${words}`,
      !first.code || !sameCode(first.code, PcepError.TlsRequired),
    );
  }
  if (first.kind === 'open') {
    turnAway(socket, PcepError.InvalidOpen, clock);
    return new TlsFailure('the peer sent an Open without TLS', true);
  }
  const code = first.kind === 'silence' ? PcepError.StartTlsWaitExpired : PcepError.StartTlsExpected;
  turnAway(socket, code, clock);
  return new TlsFailure(`we refused the session: ${describeError(code)}`);
}

function contextOf({ cert, key, authorities }: TlsSettings): SecureContextOptions {
  return { cert, key, ca: authorities.map(String), minVersion: 'TLSv1.2' };
}

/** The caller judges the certificate, since a fingerprint needs no CA. */
function handshake(
  socket: Socket,
  clock: Clock,
  begin: (succeed: (secure: TLSSocket) => void, fail: (error: Error) => void) => void,
): Promise<Connection> {
  return new Promise((resolve, reject) => {
    const end = (cause: string): void => {
      cancelTimer();
      socket.destroy();
      reject(new TlsFailure(`TLS failed: ${cause}`));
    };
    const cancelTimer = clock.after(START_TLS_WAIT_MS, () => end('the handshake took too long'));
    // An error that says more may come just after the close.
    socket.once('close', () => setImmediate(end, 'the connection was closed'));
    const succeed = (secure: TLSSocket): void => {
      cancelTimer();
      secure.on('error', () => secure.destroy()).disableRenegotiation();
      const certificate = PeerCertificate.of(secure);
      if (certificate) resolve({ socket: secure, certificate });
      else end('the peer presented no certificate');
    };
    begin(succeed, (error) => end(describeFailure(error)));
  });
}

/** The PCE's side: it waits for the PCC's first message. Rejects with TlsFailure. */
export async function answerStartTls(socket: Socket, tls: TlsSettings, clock: Clock): Promise<Connection> {
  const first = await firstMessage(socket, clock);
  if (first.kind === 'open' && tls.optional) return { socket };
  if (first.kind !== 'start-tls') throw refuse(socket, first, clock);
  await new Promise((resolve) => socket.write(START_TLS, resolve));
  if (socket.destroyed) throw new TlsFailure('the connection was closed before TLS');
  // With a server of its own, no connection can resume another's TLS session and so show no certificate chain.
  return handshake(socket, clock, (succeed, fail) =>
    createServer({ ...contextOf(tls), requestCert: true, rejectUnauthorized: false }, succeed)
      .on('tlsClientError', fail)
      .emit('connection', socket),
  );
}

/** The PCC's side. Rejects with TlsFailure. */
export async function startTls(socket: Socket, tls: TlsSettings, clock: Clock): Promise<Connection> {
  socket.write(START_TLS);
  const first = await firstMessage(socket, clock);
  if (first.kind !== 'start-tls') throw refuse(socket, first, clock);
  return handshake(socket, clock, (succeed, fail) => {
    const options = { ...contextOf(tls), socket, rejectUnauthorized: false, checkServerIdentity: () => undefined };
    const secure: TLSSocket = connect(options, () => succeed(secure)).on('error', fail);
  });
}
