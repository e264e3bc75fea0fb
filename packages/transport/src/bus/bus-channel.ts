import { randomInt } from 'node:crypto';
import { BatchingChannel, DRAINED_BYTES } from '../channel.ts';
import { type Envelope, type EnvelopeFields, Kind } from './envelope.ts';

/** Below DRAINED_BYTES, or a writer could wait for an acknowledgement that is not due. */
const ACKNOWLEDGE_BYTES = DRAINED_BYTES / 2;
const MAX_CAUSE_BYTES = 200;
const NUMBERED_KINDS: readonly number[] = [Kind.DATA, Kind.ACKNOWLEDGE, Kind.FINISH];

/** What a channel needs of its endpoint. */
export interface BusLink {
  /** The largest payload that one envelope can carry. */
  room(): number;
  publish(envelope: EnvelopeFields): void;
  /** The channel has ended and wants no more envelopes. */
  forget(): void;
}

/** A byte stream in numbered envelopes. It repairs nothing: a gap ends it on both sides. */
export class BusChannel extends BatchingChannel {
  readonly #link: BusLink;
  readonly #stream = randomInt(2 ** 32);
  #peerStream: number | undefined;
  #lastSent = 0;
  #lastReceived = 0;
  #unacknowledged = 0;
  #toAcknowledge = 0;

  constructor(peer: string, link: BusLink) {
    super(peer);
    this.#link = link;
  }

  receive(envelope: Envelope): void {
    if (envelope.kind === Kind.RESET) {
      const cause = Buffer.from(envelope.payload.subarray(0, MAX_CAUSE_BYTES)).toString();
      this.#drop(`the peer reset the session (${cause.replace(/\p{Cc}/gu, ' ')})`);
      return;
    }
    if (!NUMBERED_KINDS.includes(envelope.kind)) return;
    this.#peerStream ??= envelope.stream;
    const ahead = (envelope.sequence - this.#lastReceived) | 0;
    if (envelope.stream !== this.#peerStream) this.reset(`two PCEs on the bus are named ${this.peer}`);
    else if (ahead > 1) this.reset('the bus lost a message');
    else if (ahead === 1) this.#accept(envelope);
  }

  /** Ends the channel, and tells both the peer and the local receiver why. */
  reset(cause: string): void {
    this.release(cause);
    this.lose(cause);
  }

  protected get inFlight(): number {
    return this.#unacknowledged;
  }

  protected transmit(bytes: Uint8Array): void {
    const room = this.#link.room();
    this.#unacknowledged += bytes.length;
    for (let start = 0; start < bytes.length; start += room) {
      this.#sendNumbered({ kind: Kind.DATA, payload: bytes.subarray(start, start + room) });
    }
  }

  protected release(cause?: string): void {
    this.#link.forget();
    if (cause === undefined) this.#sendNumbered({ kind: Kind.FINISH });
    else this.#link.publish({ kind: Kind.RESET, payload: Buffer.from(cause).subarray(0, this.#link.room()) });
  }

  #accept({ kind, sequence, payload, acknowledged }: Envelope): void {
    this.#lastReceived = sequence;
    if (kind === Kind.FINISH) this.#drop('the peer closed the connection');
    else if (kind === Kind.DATA) this.#read(payload);
    else {
      this.#unacknowledged = Math.max(0, this.#unacknowledged - acknowledged);
      this.wakeWriters();
    }
  }

  #read(payload: Uint8Array): void {
    this.#toAcknowledge += payload.length;
    if (this.#toAcknowledge >= ACKNOWLEDGE_BYTES) {
      this.#sendNumbered({ kind: Kind.ACKNOWLEDGE, acknowledged: this.#toAcknowledge });
      this.#toAcknowledge = 0;
    }
    this.deliver(payload);
  }

  #sendNumbered(envelope: EnvelopeFields): void {
    this.#lastSent = (this.#lastSent + 1) >>> 0;
    this.#link.publish({ sequence: this.#lastSent, stream: this.#stream, ...envelope });
  }

  #drop(cause: string): void {
    this.#link.forget();
    this.lose(cause);
  }
}
