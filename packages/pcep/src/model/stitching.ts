import type { OpenObject } from './objects.ts';
import { findTlv, type Tlv } from './tlvs.ts';

/**
 * Code points for trees made of P2P LSPs (draft-shen-pce-lsp-setup-association-00). None was ever assigned, so each
 * speaker announces its own, and they are used only where both agree.
 */
export interface StitchingCodePoints {
  /** Association types. */
  readonly replication: number;
  readonly merge: number;
  /** The TLV in an ASSOCIATION object that holds MemberFlags. */
  readonly memberTlv: number;
  /** The TLV in an LSP object that holds SignallingFlags. */
  readonly signallingTlv: number;
}

export const DEFAULT_CODE_POINTS: StitchingCodePoints = {
  replication: 65001,
  merge: 65002,
  memberTlv: 65522,
  signallingTlv: 65523,
};

/** In the Open: the four code points, 16 bits each. */
const CODE_POINTS_TLV = 65521;

export const MemberFlag = {
  /** The draft's D: what comes in on this LSP is what the group replicates. */
  Designated: 0x1,
  /** What comes in on this egress LSP is also for the router's own receivers. */
  Deliver: 0x2,
} as const;

export const SignallingFlag = {
  /** Every router on the LSP reports and delegates it, so that it can join groups there. */
  SubLsp: 0x01,
  UltimateHopPopping: 0x02,
  /** In a report: the router is not the LSP's head end. */
  Transit: 0x04,
  Egress: 0x08,
  /** With the LSPA's L flag: one-to-one detours in place of facility bypass (RFC 4090). */
  OneToOne: 0x10,
  /** Later branches of a tree are signalled straight to their branch nodes. */
  NonAdjacent: 0x20,
} as const;

function valueIn(tlvs: readonly Tlv[], type: number, length: number): DataView | undefined {
  const tlv = tlvs.find((each) => each.kind === 'opaque' && each.type === type && each.value.length === length);
  return tlv?.kind === 'opaque' ? new DataView(tlv.value.buffer, tlv.value.byteOffset, length) : undefined;
}

export function writeFlagsTlv(type: number, flags: number): Tlv {
  const value = new Uint8Array(4);
  new DataView(value.buffer).setUint32(0, flags);
  return { kind: 'opaque', type, value };
}

/** None is set where the TLV is absent. */
export function readFlagsTlv(tlvs: readonly Tlv[], type: number): number {
  return valueIn(tlvs, type, 4)?.getUint32(0) ?? 0;
}

const inOrder = ({ replication, merge, memberTlv, signallingTlv }: StitchingCodePoints): number[] => [
  replication,
  merge,
  memberTlv,
  signallingTlv,
];

export function writeCodePoints(codePoints: StitchingCodePoints): Tlv {
  return {
    kind: 'opaque',
    type: CODE_POINTS_TLV,
    value: Uint8Array.from(inOrder(codePoints).flatMap((point) => [point >> 8, point & 0xff])),
  };
}

export function readCodePoints({ tlvs }: OpenObject): StitchingCodePoints | undefined {
  const value = valueIn(tlvs, CODE_POINTS_TLV, 8);
  if (!value) return undefined;
  const [replication, merge, memberTlv, signallingTlv] = [0, 2, 4, 6].map((at) => value.getUint16(at));
  return { replication, merge, memberTlv, signallingTlv };
}

/** Whether the peer announced these very code points, so that the signalling TLV may be sent to it. */
export function sharesCodePoints({ tlvs }: OpenObject, codePoints: StitchingCodePoints): boolean {
  const value = valueIn(tlvs, CODE_POINTS_TLV, 8);
  return value !== undefined && inOrder(codePoints).every((point, index) => value.getUint16(2 * index) === point);
}

/** Whether it also lists the two association types, and so can replicate and merge. */
export function canStitch(open: OpenObject, codePoints: StitchingCodePoints): boolean {
  const types = findTlv(open.tlvs, 'association-type-list')?.associationTypes ?? [];
  return (
    sharesCodePoints(open, codePoints) && types.includes(codePoints.replication) && types.includes(codePoints.merge)
  );
}
