import { BusError } from '../errors.ts';
import { type Envelope, type EnvelopeFields, Kind, newId } from './envelope.ts';

const MAX_ANNOUNCEMENT_BYTES = 16 * 1024 * 1024;

/** Cuts an announcement into envelopes whose payloads fit `room`. */
export function announcementPieces(bytes: Uint8Array, room: number): EnvelopeFields[] {
  if (bytes.length > MAX_ANNOUNCEMENT_BYTES) {
    throw new BusError(`An announcement of ${bytes.length} bytes exceeds the limit of ${MAX_ANNOUNCEMENT_BYTES}`);
  }
  const session = newId();
  const count = Math.max(1, Math.ceil(bytes.length / room));
  return Array.from({ length: count }, (_, index) => ({
    kind: Kind.ANNOUNCEMENT,
    session,
    sequence: index + 1,
    payload: bytes.subarray(index * room, (index + 1) * room),
    more: index + 1 < count,
  }));
}

interface Unfinished {
  readonly id: string;
  readonly pieces: Uint8Array[];
  length: number;
}

/** Joins the pieces again. An announcement arrives whole or not at all. */
export class AnnouncementAssembler {
  readonly #byPeer = new Map<string, Unfinished>();

  /** Returns the announcement that this piece completes, if any. */
  add(peer: string, { session: id, sequence, payload, more }: Envelope): Uint8Array | undefined {
    if (sequence === 1) this.#byPeer.set(peer, { id, pieces: [], length: 0 });
    const unfinished = this.#byPeer.get(peer);
    if (unfinished?.id !== id || sequence !== unfinished.pieces.length + 1) return undefined;
    unfinished.pieces.push(payload);
    unfinished.length += payload.length;
    const fits = unfinished.length <= MAX_ANNOUNCEMENT_BYTES;
    if (!more || !fits) this.#byPeer.delete(peer);
    return !more && fits ? Buffer.concat(unfinished.pieces) : undefined;
  }
}
