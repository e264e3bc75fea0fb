import { NaiType } from '../model/code-points.ts';
import { type ErrorCode, PcepError } from '../model/error-codes.ts';
import { SrFlag } from '../model/flags.ts';
import type { RouteObject } from '../model/objects.ts';
import type { SrSubobject } from '../model/subobjects.ts';
import { Refusal } from './faults.ts';

const IMPLICIT_NULL = 3;

export function hasSegments(route: RouteObject): boolean {
  return route.subobjects.some(({ kind }) => kind === 'sr');
}

const segmentsOf = (route: RouteObject): SrSubobject[] => route.subobjects.filter((hop) => hop.kind === 'sr');

function sidKind({ sid, flags }: SrSubobject): 'none' | 'label' | 'index' {
  if (sid === undefined) return 'none';
  return flags & SrFlag.Mpls ? 'label' : 'index';
}

/** Unknown subobjects pass, since routers do send them. */
function refuseMixed(route: RouteObject, code: ErrorCode): Refusal | undefined {
  if (!hasSegments(route)) return undefined;
  if (route.subobjects.some(({ kind }) => kind !== 'sr' && kind !== 'opaque')) return new Refusal(code);
  return new Set(segmentsOf(route).map(sidKind)).size > 1 ? new Refusal(PcepError.MixedSidKinds) : undefined;
}

function refuseSegment({ naiType, flags, sid, nai }: SrSubobject): Refusal | undefined {
  const malformed = (detail: string): Refusal =>
    new Refusal(PcepError.MalformedObject, `an SR subobject has ${detail}`);
  if (!nai && naiType !== NaiType.Absent) return malformed('an NAI type but no NAI');
  if (!(flags & SrFlag.Mpls)) return flags & SrFlag.FullLabelEntry ? malformed('the C flag without M') : undefined;
  if (sid === undefined) return malformed('the M flag but no SID');
  return sid >>> 12 === IMPLICIT_NULL ? new Refusal(PcepError.BadLabel, 'implicit null') : undefined;
}

/** What a PCC checks before it takes a route (RFC 8664, 5.2.1). */
export function refuseSrEro(ero: RouteObject<'ero'>): Refusal | undefined {
  return segmentsOf(ero).map(refuseSegment).find(Boolean) ?? refuseMixed(ero, PcepError.MixedEro);
}

/** What a PCE checks in a report (RFC 8664, 5.3). */
export function refuseSrRro(rro: RouteObject<'rro'> | undefined): Refusal | undefined {
  return rro && refuseMixed(rro, PcepError.MixedRro);
}
