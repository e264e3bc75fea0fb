import { MessageType } from './code-points.ts';
import { LspFlag, RpFlag } from './flags.ts';
import type { Message, PcepObject, RpObject, SrpObject } from './objects.ts';
import { findTlv } from './tlvs.ts';

/** A message cut into its requests, responses, reports, updates or initiations. */
export interface Units {
  /** What comes before the first of them, such as SVEC sets. */
  preamble: PcepObject[];
  units: PcepObject[][];
}

function isStatefulType(type: number): boolean {
  return type === MessageType.PCRpt || type === MessageType.PCUpd || type === MessageType.PCInitiate;
}

/** A unit starts at an RP; in a stateful message, at an SRP, or at an LSP object that no SRP is waiting for. */
export function splitUnits({ type, objects }: Message): Units {
  const stateful = isStatefulType(type);
  const preamble: PcepObject[] = [];
  const units: PcepObject[][] = [];
  let current = preamble;
  let awaitsLsp = false;
  for (const object of objects) {
    const { kind } = object;
    if (stateful ? kind === 'srp' || (kind === 'lsp' && !awaitsLsp) : kind === 'rp') {
      current = [];
      units.push(current);
    }
    if (kind === 'srp' || kind === 'lsp') awaitsLsp = kind === 'srp';
    current.push(object);
  }
  return { preamble, units };
}

/** The unit's RP or SRP, for a PCErr. Most TLVs are left out, so that it fits however large the object was. */
export function echoOf([head]: readonly PcepObject[]): (RpObject | SrpObject)[] {
  if (head?.kind !== 'rp' && head?.kind !== 'srp') return [];
  const { processingRule: _, ...object } = head;
  const setupType = findTlv(head.tlvs, 'path-setup-type');
  return [{ ...object, tlvs: setupType ? [setupType] : [] }];
}

export function canFragment(type: number): boolean {
  return type === MessageType.PCReq || type === MessageType.PCRep || isStatefulType(type);
}

/** The head is what every fragment of a unit repeats: its RP, or its SRP and LSP objects. */
export function splitHead(unit: readonly PcepObject[]): { head: PcepObject[]; body: PcepObject[] } {
  const lspAt = unit[0].kind === 'srp' ? unit.findIndex(({ kind }) => kind === 'lsp') : -1;
  if (lspAt < 0) return { head: [unit[0]], body: unit.slice(1) };
  return { head: [unit[0], unit[lspAt]], body: unit.slice(1).toSpliced(lspAt - 1, 1) };
}

/** In a PCReq or PCRep the LSP object's F flag means nothing (RFC 8623, 7.1). */
export function hasFragmentFlag(type: number, objects: readonly PcepObject[]): boolean {
  return isStatefulType(type)
    ? objects.some((object) => object.kind === 'lsp' && object.flags & LspFlag.Fragment)
    : objects.some((object) => object.kind === 'rp' && object.flags & RpFlag.Fragment);
}

export function withFragmentFlag(head: readonly PcepObject[], more: boolean): PcepObject[] {
  return head.map((object) => {
    if (object.kind !== 'rp' && object.kind !== 'lsp') return object;
    const mask = object.kind === 'rp' ? RpFlag.Fragment : LspFlag.Fragment;
    return { ...object, flags: (more ? object.flags | mask : object.flags & ~mask) >>> 0 };
  });
}
