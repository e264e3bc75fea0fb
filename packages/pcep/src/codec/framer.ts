import { HEADER_LENGTH, PCEP_VERSION } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import { PcepDecodeError } from './errors.ts';

function frameLength(bytes: Uint8Array, at: number): number {
  const version = bytes[at] >>> 5;
  if (version !== PCEP_VERSION) {
    throw new PcepDecodeError(0, `the version is ${version}, not ${PCEP_VERSION}`, PcepError.UnsupportedVersion);
  }
  const length = (bytes[at + 2] << 8) | bytes[at + 3];
  if (length < HEADER_LENGTH) throw new PcepDecodeError(2, `the message's length is ${length}, less than its header`);
  return length;
}

/** Cuts a byte stream into messages. Each byte is copied at most once, and not at all if its frame lies in one chunk. */
export class Framer {
  private readonly header = new Uint8Array(HEADER_LENGTH);
  /** Where the unfinished frame gathers: `header` until its length is known. */
  private partial: Uint8Array = this.header;
  private filled = 0;

  /** The bytes of an unfinished frame; at the end of a stream, more than 0 means that it was cut short. */
  get buffered(): number {
    return this.filled;
  }

  /**
   * Yields the frames that this chunk completes, which may be views of it. Iterate to the end, or give up the stream.
   * A bad header throws PcepDecodeError after the frames before it; the stream cannot be resumed from there.
   */
  *push(chunk: Uint8Array): Generator<Uint8Array, void, undefined> {
    let at = 0;
    while (at < chunk.length) {
      const available = chunk.length - at;
      const length = this.filled === 0 && available >= HEADER_LENGTH ? frameLength(chunk, at) : Infinity;
      if (length <= available) {
        yield chunk.subarray(at, at + length);
        at += length;
        continue;
      }
      const wanted = Math.min(this.partial.length - this.filled, available);
      const frame = this.gather(chunk.subarray(at, at + wanted));
      at += wanted;
      if (frame) yield frame;
    }
  }

  private gather(bytes: Uint8Array): Uint8Array | undefined {
    this.partial.set(bytes, this.filled);
    this.filled += bytes.length;
    if (this.partial === this.header && this.filled === HEADER_LENGTH) {
      this.partial = new Uint8Array(frameLength(this.header, 0));
      this.partial.set(this.header);
    }
    if (this.filled < this.partial.length) return undefined;
    const frame = this.partial;
    this.partial = this.header;
    this.filled = 0;
    return frame;
  }
}
