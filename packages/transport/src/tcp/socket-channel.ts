import type { Socket } from 'node:net';
import { BatchingChannel, type ChannelReceiver } from '../channel.ts';
import type { Clock } from '../clock.ts';
import { messageOf } from '../errors.ts';

const LINGER_MS = 2000;
/** Then the event loop gets a turn, or a peer that floods would keep the others waiting. */
const BYTES_PER_TURN = 4096;

/** A channel on a socket, which may still be connecting. */
export class SocketChannel extends BatchingChannel {
  readonly #socket: Socket;
  readonly #clock: Clock;
  #readSincePause = 0;

  constructor(socket: Socket, peer: string, clock: Clock) {
    super(peer);
    this.#socket = socket;
    this.#clock = clock;
  }

  override start(receiver: ChannelReceiver): void {
    super.start(receiver);
    this.#socket
      .setNoDelay(true)
      .on('data', (bytes) => {
        this.deliver(bytes);
        this.#readSincePause += bytes.length;
        if (this.#readSincePause < BYTES_PER_TURN) return;
        this.#readSincePause = 0;
        this.#socket.pause();
        setImmediate(() => this.#socket.resume());
      })
      .on('error', (error) => this.#drop(`the connection failed (${describeFailure(error)})`))
      .on('end', () => this.#drop('the peer closed the connection'))
      .on('close', () => this.#drop('the connection was closed'));
  }

  protected get inFlight(): number {
    return this.#socket.writableLength;
  }

  protected transmit(bytes: Uint8Array): void {
    this.#socket.write(bytes, () => this.wakeWriters());
  }

  protected release(cause?: string): void {
    const socket = this.#socket;
    if (cause !== undefined || socket.connecting || socket.destroyed) {
      socket.destroy();
      return;
    }
    // Closing with input unread makes TCP send a reset, which can cost the peer our last message. So read on a while.
    const cancel = this.#clock.after(LINGER_MS, () => socket.destroy());
    socket.once('close', cancel).end();
  }

  #drop(cause: string): void {
    this.#socket.destroy();
    this.lose(cause);
  }
}

/** A host with several addresses fails with an AggregateError, whose own message is empty. OpenSSL's is mostly codes. */
export function describeFailure(error: Error): string {
  if ('reason' in error && typeof error.reason === 'string') return error.reason;
  return error instanceof AggregateError ? error.errors.map(messageOf).join('; ') : error.message;
}
