import { addressToBytes, bytesToAddress } from '@hpce/pcep';
import { isIpv6, type PathKey, type Route } from '../route.ts';

export const RsvpType = { Path: 1, Resv: 2, PathErr: 3, ResvErr: 4, PathTear: 5, ResvTear: 6 } as const;

export const RsvpClass = {
  Session: 1,
  Hop: 3,
  TimeValues: 5,
  ErrorSpec: 6,
  Style: 8,
  Flowspec: 9,
  FilterSpec: 10,
  SenderTemplate: 11,
  SenderTspec: 12,
  Label: 16,
  LabelRequest: 19,
  Ero: 20,
  Rro: 21,
  S2lSubLsp: 50,
  Detour: 63,
  LspAttributes: 197,
  Association: 199,
  ReverseLsp: 203,
  FastReroute: 205,
  SessionAttribute: 207,
  /** Vendor private, and passed on by a router that does not know it. */
  Private: 252,
} as const;

/** The enterprise number that is set aside for examples. */
export const ENTERPRISE = 32473;
export const SHARED_EXPLICIT = 0x12;
export const IMPLICIT_NULL = 3;
export const NON_PHP = 0x0100_0000;

export const SessionFlag = { LocalProtection: 0x01, RecordLabels: 0x02, SharedExplicit: 0x04, Node: 0x10 } as const;
export const FastRerouteFlag = { OneToOne: 0x01, Facility: 0x02 } as const;
export const RsvpAssociationType = { DoubleSided: 3, SingleSided: 4 } as const;

/** In the private object. With either flag, the LSPs of one service share their bandwidth. */
export const Purpose = {
  /** The routers on its way report it to their PCEs. */
  SubLsp: 0x1,
  /** A bypass or a forwarding adjacency: it carries other LSPs, and has no receivers. */
  Carrier: 0x2,
} as const;

export interface RsvpCode {
  readonly code: number;
  readonly value: number;
}

export const RsvpError = {
  NoBandwidth: { code: 1, value: 2 },
  ReverseLspFailure: { code: 1, value: 6 },
  RefusedByPolicy: { code: 2, value: 103 },
  NoPathState: { code: 3, value: 0 },
  UnknownClass: { code: 13, value: 0 },
  /** The value names the class and the C-Type: here a P2MP SESSION. */
  UnknownCType: { code: 14, value: 0x010d },
  BadStrictHop: { code: 24, value: 2 },
  BadLooseHop: { code: 24, value: 3 },
  BadFirstHop: { code: 24, value: 4 },
  NoRoute: { code: 24, value: 5 },
  Loop: { code: 24, value: 7 },
  CannotBranch: { code: 24, value: 23 },
  Remerge: { code: 24, value: 25 },
  UnknownPce: { code: 24, value: 31 },
  PceUnreachable: { code: 24, value: 32 },
  UnknownKey: { code: 24, value: 33 },
  EroTooLarge: { code: 24, value: 34 },
  LocallyRepaired: { code: 25, value: 3 },
} as const satisfies Record<string, RsvpCode>;

export interface ErrorSpec extends RsvpCode {
  readonly node: string;
}

export interface RsvpSession {
  /** The egress of a P2P LSP, or the P2MP id of a tree. */
  readonly end: string | number;
  readonly tunnelId: number;
  readonly extendedId: string;
}

export interface Sender {
  readonly address: string;
  readonly lspId: number;
  readonly subGroup?: { readonly originator: string; readonly id: number };
}

export interface RsvpHop {
  readonly address: string;
  /** The logical interface handle. A Resv returns that of its Path. */
  readonly handle: number;
}

export interface SessionAttribute {
  readonly setup: number;
  readonly holding: number;
  readonly flags: number;
  readonly name: string;
}

export interface RecordedNode {
  readonly node: string;
  /** RroFlags. */
  readonly flags: number;
  readonly label?: number;
}

export type Recorded = RecordedNode | PathKey;

export interface Detour {
  readonly plr: string;
  readonly avoid: string;
  /** It avoids only the link to that node. On the wire a second pair says so, whose node is all zeros. */
  readonly isLinkOnly: boolean;
}

export interface RsvpAssociation {
  readonly type: number;
  readonly id: number;
  readonly source: string;
}

export interface RawObject {
  readonly objectClass: number;
  readonly cType: number;
  readonly body: Uint8Array;
}

/** The objects of a message, or of a REVERSE_LSP. */
export interface RsvpObjects {
  session?: RsvpSession;
  hop?: RsvpHop;
  refreshMs?: number;
  error?: ErrorSpec;
  ero?: Route;
  labelRequest?: boolean;
  attribute?: SessionAttribute;
  attributeFlags?: number;
  /** FastRerouteFlags. */
  fastReroute?: number;
  detour?: Detour;
  association?: RsvpAssociation;
  reverse?: RsvpObjects;
  purpose?: number;
  /** The SENDER_TEMPLATE or the FILTER_SPEC. */
  sender?: Sender;
  /** Bytes a second, from the SENDER_TSPEC or the FLOWSPEC. */
  rate?: number;
  label?: number;
  /** The nearest router first. */
  rro?: readonly Recorded[];
  leaf?: string;
  unknown?: readonly RawObject[];
}

/** It speaks of one P2P LSP, or of one branch of a tree. */
export interface RsvpMessage extends RsvpObjects {
  type: number;
  session: RsvpSession;
  sender: Sender;
}

export const isTree = ({ end }: RsvpSession): boolean => typeof end === 'number';

export function isReservation(type: number): boolean {
  return type === RsvpType.Resv || type === RsvpType.ResvErr || type === RsvpType.ResvTear;
}

export const hasCode = (error: RsvpCode, { code, value }: RsvpCode): boolean =>
  error.code === code && error.value === value;

/** An error that leaves the LSP working. */
export function isNotice(error: RsvpCode): boolean {
  return error.code === RsvpError.LocallyRepaired.code || hasCode(error, RsvpError.ReverseLspFailure);
}

/** For a field that must have the family of another: an IPv4 address is mapped, an IPv6 one cut to its end. */
export function inFamilyOf(address: string, other: string): string {
  if (isIpv6(address) === isIpv6(other)) return address;
  return isIpv6(other)
    ? bytesToAddress(addressToBytes(`::ffff:${address}`))
    : bytesToAddress(addressToBytes(address), 12);
}

/** A symbolic name up to its first ':' or '@'. */
export function serviceOf(name: string): string {
  return name.split(/[:@]/, 1)[0];
}
