import type { ArcValues, Revision, Snapshot, Ted } from '@hpce/ted';
import { type Down, NOTHING_DOWN, type OtherSids } from './landscape.ts';

const COLUMNS = ['te', 'igp', 'delayUs', 'bandwidth', 'adminGroups', 'adjacencySid'] as const;

type Column = Float64Array | Uint32Array | Int32Array;
type ColumnKind<Kind extends Column> = { new (buffer: SharedArrayBuffer): Kind; readonly BYTES_PER_ELEMENT: number };

/** A topology as its source now has it: a Ted, and what has been revised since that was built. */
export interface Edition {
  readonly ted: Ted;
  readonly values: Snapshot;
  /** What the source no longer has. It keeps its number, so that it can come back as cheaply as it went. */
  readonly gone: Down;
  /** The vertices that have set the overload bit. */
  readonly overloaded: ReadonlySet<number>;
  readonly otherSids?: OtherSids;
}

export const editionOf = (ted: Ted): Edition => ({
  ted,
  values: ted.snapshot,
  gone: NOTHING_DOWN,
  overloaded: NOTHING_DOWN.vertices,
});

function shared<Kind extends Column>(like: Kind, length: number): Kind {
  const kind = like.constructor as ColumnKind<Kind>;
  return new kind(new SharedArrayBuffer(length * kind.BYTES_PER_ELEMENT));
}

/** Workers may be reading the old values, so a column that changes gets new memory. */
export function withValues<Kind extends Column>(column: Kind, values: Iterable<readonly [number, number]>): Kind {
  let result = column;
  for (const [arc, value] of values) {
    if (Object.is(result[arc], value)) continue;
    if (result === column) {
      result = shared(column, column.length);
      result.set(column);
    }
    result[arc] = value;
  }
  return result;
}

export function hasSrlgs({ srlgs, srlgStart }: Snapshot, arc: number, wanted: readonly number[]): boolean {
  if (srlgStart[arc + 1] - srlgStart[arc] !== wanted.length) return false;
  for (let at = srlgStart[arc]; at < srlgStart[arc + 1]; at++) if (!wanted.includes(srlgs[at])) return false;
  return true;
}

function withSrlgs(values: Snapshot, arcs: readonly (readonly [number, ArcValues])[]): Snapshot {
  const changed = arcs.filter(([arc, { srlgs }]) => !hasSrlgs(values, arc, srlgs)).sort(([a], [b]) => a - b);
  if (changed.length === 0) return values;
  const old = values.srlgStart;
  const growth = changed.reduce((sum, [arc, { srlgs }]) => sum + srlgs.length - (old[arc + 1] - old[arc]), 0);
  const [srlgStart, srlgs] = [shared(old, old.length), shared(values.srlgs, values.srlgs.length + growth)];
  let [next, shift] = [0, 0];
  const copyUpTo = (end: number): void => {
    srlgs.set(values.srlgs.subarray(old[next], old[end]), old[next] + shift);
    for (let arc = next; arc <= end; arc++) srlgStart[arc] = old[arc] + shift;
  };
  for (const [arc, { srlgs: own }] of changed) {
    copyUpTo(arc);
    srlgs.set(own, srlgStart[arc]);
    shift += own.length - (old[arc + 1] - old[arc]);
    next = arc + 1;
  }
  copyUpTo(old.length - 1);
  return { ...values, srlgStart, srlgs };
}

function without(gone: ReadonlySet<number>, presence: Iterable<readonly [number, unknown]>): ReadonlySet<number> {
  const changed = [...presence].filter(([item, isThere]) => gone.has(item) === Boolean(isThere));
  if (changed.length === 0) return gone;
  const result = new Set(gone);
  for (const [item, isThere] of changed) isThere ? result.delete(item) : result.add(item);
  return result;
}

function withOtherSids(
  known: OtherSids | undefined,
  arcs: readonly (readonly [number, ArcValues])[],
): OtherSids | undefined {
  const changed = arcs.filter(([arc, { otherSids }]) => `${known?.get(arc)}` !== `${otherSids}`);
  if (changed.length === 0) return known;
  const result = new Map(known);
  for (const [arc, { otherSids }] of changed) otherSids ? result.set(arc, otherSids) : result.delete(arc);
  return result;
}

/** The same edition if the revision changes nothing. Otherwise it shares every column that stays as it was. */
export function revised(edition: Edition, revision: Revision): Edition {
  const { arcs, vertices = new Map() } = revision;
  const present = [...arcs].filter((entry): entry is [number, ArcValues] => entry[1] !== undefined);
  let values = withSrlgs(edition.values, present);
  for (const name of COLUMNS) {
    const column = withValues(
      values[name],
      present.map(([arc, own]) => [arc, own[name]]),
    );
    if (column !== values[name]) values = { ...values, [name]: column };
  }
  const gone = { arcs: without(edition.gone.arcs, arcs), vertices: without(edition.gone.vertices, vertices) };
  const overloaded = without(
    edition.overloaded,
    [...(revision.overloaded ?? [])].map(([vertex, isSet]) => [vertex, !isSet]),
  );
  const otherSids = withOtherSids(edition.otherSids, present);
  const isSame =
    otherSids === edition.otherSids &&
    values === edition.values &&
    gone.arcs === edition.gone.arcs &&
    gone.vertices === edition.gone.vertices &&
    overloaded === edition.overloaded;
  return isSame ? edition : { ted: edition.ted, values, gone, overloaded, otherSids };
}
