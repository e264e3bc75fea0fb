import { isExplicit, isRecorded } from '../grammar/leaf-groups.ts';
import { inOrder } from '../grammar/parts.ts';
import type { P2mpEndPointsObject, PcepObject, S2lsObject, UnreachDestinationObject } from '../model/objects.ts';

export type AddressList = P2mpEndPointsObject | UnreachDestinationObject;

/** A list of addresses with the objects that belong to it. A fragment may end anywhere in it. */
export interface Listing {
  kind: 'listing';
  list: AddressList;
  s2ls?: S2lsObject;
  /** All explicit or all recorded. */
  routes: PcepObject[];
}

export type Piece = Listing | PcepObject;

function sameFamily(a: PcepObject | undefined, b: PcepObject | undefined): boolean {
  return !a || !b || isExplicit(a) === isExplicit(b);
}

function absorbs(listing: Listing, object: PcepObject): boolean {
  if (listing.list.kind !== 'p2mp-end-points') return false;
  if (object.kind === 's2ls' && !listing.s2ls && listing.routes.length === 0) listing.s2ls = object;
  else if ((isExplicit(object) || isRecorded(object)) && sameFamily(listing.routes[0], object)) {
    listing.routes.push(object);
  } else return false;
  return true;
}

/** Appends to `pieces`. Each listing owns a copy of its addresses. */
export function gatherPieces(objects: readonly PcepObject[], pieces: Piece[] = []): Piece[] {
  for (const object of objects) {
    const last = pieces.at(-1);
    if (object.kind === 'p2mp-end-points' || object.kind === 'unreach-destination') {
      pieces.push({ kind: 'listing', list: { ...object, destinations: [...object.destinations] }, routes: [] });
    } else if (last?.kind !== 'listing' || !absorbs(last, object)) pieces.push(object);
  }
  return pieces;
}

export function flattenPieces(pieces: readonly Piece[]): PcepObject[] {
  return inOrder(pieces.map((piece) => (piece.kind === 'listing' ? [piece.list, piece.s2ls, piece.routes] : piece)));
}

/** Whether `next`, at the start of a fragment, reads as more of the END-POINTS that ended the one before. */
export function continues(previous: Listing, next: Listing): boolean {
  const [a, b] = [previous.list, next.list];
  if (a.kind !== 'p2mp-end-points' || b.kind !== 'p2mp-end-points') return false;
  return (
    a.leafType === b.leafType &&
    a.source === b.source &&
    previous.s2ls?.flags === next.s2ls?.flags &&
    sameFamily(previous.routes[0], next.routes[0])
  );
}
