export interface ChannelReceiver {
  data(bytes: Uint8Array): void;
  /** The peer or the network ended the channel. It does not follow a local `close` or `abort`. */
  lost(cause: string): void;
}

/** An ordered byte stream that loses nothing while it lasts. */
export interface Channel {
  /** An IP address, or a name on the bus. */
  readonly peer: string;
  /** Bytes written that the peer has not taken yet. */
  readonly backlog: number;
  start(receiver: ChannelReceiver): void;
  /** Everything written before the microtasks run out leaves together. */
  write(bytes: Uint8Array): void;
  /** Resolves once the backlog is small, or the channel has ended. */
  drained(): Promise<void>;
  /** Ends the channel after what was written. */
  close(): void;
  /** Ends the channel at once. */
  abort(cause: string): void;
}

/** The backlog up to which a channel counts as drained. */
export const DRAINED_BYTES = 256 * 1024;

/** The batching, back-pressure and life cycle that all channels share. */
export abstract class BatchingChannel implements Channel {
  readonly peer: string;
  #receiver: ChannelReceiver | undefined;
  #batch: Uint8Array[] = [];
  #batchBytes = 0;
  #waiting: (() => void)[] = [];
  #ended = false;

  constructor(peer: string) {
    this.peer = peer;
  }

  /** Bytes given to `transmit` that the peer has not taken yet. */
  protected abstract get inFlight(): number;
  protected abstract transmit(bytes: Uint8Array): void;
  /** Gives up the link: in order, or at once if there is a cause. */
  protected abstract release(cause?: string): void;

  get backlog(): number {
    return this.#batchBytes + this.inFlight;
  }

  start(receiver: ChannelReceiver): void {
    this.#receiver = receiver;
  }

  write(bytes: Uint8Array): void {
    if (this.#ended) return;
    if (this.#batch.length === 0) process.nextTick(() => this.flush());
    this.#batch.push(bytes);
    this.#batchBytes += bytes.length;
  }

  flush(): void {
    if (this.#batch.length === 0) return;
    const bytes = this.#batch.length === 1 ? this.#batch[0] : Buffer.concat(this.#batch, this.#batchBytes);
    this.#dropBatch();
    this.transmit(bytes);
  }

  async drained(): Promise<void> {
    // Another writer that woke first may have filled the channel again.
    while (this.#congested) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  close(): void {
    this.flush();
    if (this.#end()) this.release();
  }

  abort(cause: string): void {
    if (this.#end()) this.release(cause);
  }

  protected deliver(bytes: Uint8Array): void {
    if (!this.#ended) this.#receiver?.data(bytes);
  }

  protected lose(cause: string): void {
    if (this.#end()) this.#receiver?.lost(cause);
  }

  /** To be called whenever `inFlight` has fallen. */
  protected wakeWriters(): void {
    if (this.#congested) return;
    for (const resolve of this.#waiting.splice(0)) resolve();
  }

  get #congested(): boolean {
    return !this.#ended && this.backlog > DRAINED_BYTES;
  }

  #dropBatch(): void {
    this.#batch = [];
    this.#batchBytes = 0;
  }

  #end(): boolean {
    if (this.#ended) return false;
    this.#ended = true;
    this.#dropBatch();
    this.wakeWriters();
    return true;
  }
}
