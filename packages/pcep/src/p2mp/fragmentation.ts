import { addressLength } from '../codec/address.ts';
import { PcepEncodeError } from '../codec/errors.ts';
import { objectLength } from '../codec/message.ts';
import { HEADER_LENGTH, MAX_MESSAGE_LENGTH } from '../model/code-points.ts';
import type { Message, PcepObject } from '../model/objects.ts';
import { canFragment, splitHead, splitUnits, withFragmentFlag } from '../model/units.ts';
import { continues, flattenPieces, gatherPieces, type Listing, type Piece } from './pieces.ts';

/** Unlike `objectLength`, also measures a list that is too long for one message. */
function lengthOf(object: PcepObject): number {
  if (object.kind === 'opaque') return HEADER_LENGTH + object.body.length;
  if (!('destinations' in object)) return objectLength(object);
  const { destinations } = object;
  return objectLength({ ...object, destinations: [] }) + destinations.length * addressLength(destinations[0] ?? '');
}

const totalLength = (objects: readonly PcepObject[]): number => objects.reduce((sum, o) => sum + lengthOf(o), 0);

const emptied = (listing: Listing): Listing => ({
  ...listing,
  list: { ...listing.list, destinations: [] },
  routes: [],
});

/** Deals the body of one item into fragments of `capacity` bytes. */
class Cutter {
  readonly fragments: Piece[][] = [[]];
  private readonly capacity: number;
  private room: number;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.room = capacity;
  }

  add(piece: Piece, previous: Piece | undefined): void {
    if (piece.kind === 'listing') this.addListing(piece, previous);
    else this.place(piece, lengthOf(piece));
  }

  private cut(): void {
    this.fragments.push([]);
    this.room = this.capacity;
  }

  private place(piece: Piece, length: number): void {
    if (length > this.room) this.cut();
    this.append(piece, length);
  }

  private append(piece: Piece, length: number): void {
    if (length > this.room) {
      const { kind } = piece.kind === 'listing' ? piece.list : piece;
      throw new PcepEncodeError(`Cannot fragment: the ${kind} object needs ${length} bytes, and ${this.room} are free`);
    }
    this.fragments[this.fragments.length - 1].push(piece);
    this.room -= length;
  }

  /** Where each leaf has a route, every fragment lists the leaves whose routes it holds (RFC 8306, 3.13.3). */
  private addListing(listing: Listing, previous: Piece | undefined): void {
    const { destinations } = listing.list;
    const paired = listing.routes.length === destinations.length;
    const lengths = destinations.map((leaf, at) => addressLength(leaf) + (paired ? lengthOf(listing.routes[at]) : 0));
    let part = emptied(listing);
    const overhead = totalLength(flattenPieces([part]));
    if (overhead + (lengths[0] ?? 0) > this.room) {
      this.cut();
      // Two alike groups would be joined across the cut, so an empty remainder of the first keeps them apart.
      if (previous?.kind === 'listing' && continues(previous, paired ? listing : part)) {
        this.append(emptied(previous), totalLength(flattenPieces([emptied(previous)])));
      }
    }
    this.append(part, overhead + (lengths[0] ?? 0));
    destinations.forEach((leaf, at) => {
      if (at > 0 && lengths[at] > this.room) {
        part = emptied(listing);
        this.place(part, overhead + lengths[at]);
      } else if (at > 0) this.room -= lengths[at];
      part.list.destinations.push(leaf);
      if (paired) part.routes.push(listing.routes[at]);
    });
    if (!paired) for (const route of listing.routes) this.place(route, lengthOf(route));
  }
}

function cutUnit(unit: readonly PcepObject[], capacity: number): PcepObject[][] {
  const { head, body } = splitHead(unit);
  const room = capacity - totalLength(head);
  if (room < 0) throw new PcepEncodeError('Cannot fragment: the objects that every fragment repeats do not fit in one');
  const cutter = new Cutter(room);
  const pieces = gatherPieces(body);
  for (const [at, piece] of pieces.entries()) cutter.add(piece, pieces[at - 1]);
  return cutter.fragments.map((fragment, at, all) => [
    ...withFragmentFlag(head, at < all.length - 1),
    ...flattenPieces(fragment),
  ]);
}

/**
 * The messages to send for one that may be too large; a message that fits comes back as it is. Items go into several
 * messages, and an item that is too large by itself is cut with the F flag (RFC 8306, 3.13 and RFC 8623, 8), its objects
 * in order. Only address lists are cut inside an object, so any other object that cannot fit throws PcepEncodeError.
 */
export function fragmentMessage(message: Message, maxLength: number = MAX_MESSAGE_LENGTH): Message[] {
  const { type } = message;
  const capacity = maxLength - HEADER_LENGTH;
  if (!canFragment(type) || totalLength(message.objects) <= capacity) return [message];
  const { preamble, units } = splitUnits(message);
  const bodies: PcepObject[][] = [[...preamble]];
  let room = capacity - totalLength(preamble);
  if (room < 0) throw new PcepEncodeError('Cannot fragment: the objects before the first request do not fit in one');
  // An SVEC set may span messages (RFC 5440, 7.13.3), but what precedes the sets holds only for its own message.
  const firstSet = preamble.findIndex(({ kind }) => kind === 'svec');
  const repeated = firstSet < 0 ? preamble : preamble.slice(0, firstSet);
  const freshRoom = capacity - totalLength(repeated);
  units.forEach((unit, index) => {
    // The preamble cannot travel alone, so the first item leaves room for it.
    const limit = index === 0 ? room : freshRoom;
    const parts = totalLength(unit) <= limit ? [unit] : cutUnit(unit, limit);
    parts.forEach((part, at) => {
      const length = totalLength(part);
      if (at > 0 || length > room) {
        bodies.push([...repeated]);
        room = freshRoom;
      }
      for (const object of part) bodies[bodies.length - 1].push(object);
      room -= length;
    });
  });
  return bodies.map((objects) => ({ type, objects }));
}
