/** Route subobjects. The decoder leaves out an optional field that is false or zero on the wire. */

interface TopBit {
  /** L in an ERO or IRO. In an XRO or EXRS it is X: avoid if possible, rather than must avoid. An RRO has no such bit. */
  loose?: boolean;
}

interface Resource extends TopBit {
  /** RroFlag; only in an RRO or SRRO. */
  flags?: number;
  /** XroAttribute; only in an XRO or EXRS. */
  attribute?: number;
}

export interface PrefixSubobject extends Resource {
  kind: 'prefix';
  address: string;
  prefixLength: number;
}

export interface UnnumberedSubobject extends Resource {
  kind: 'unnumbered';
  routerId: string;
  interfaceId: number;
}

export interface LabelSubobject extends TopBit {
  kind: 'label';
  /** LabelFlag. */
  flags: number;
  cType: number;
  label: number;
}

export interface AsSubobject extends TopBit {
  /** Type 5 (RFC 7897) or type 32 (RFC 3209). */
  kind: 'as' | 'two-byte-as';
  as: number;
}

export interface OspfAreaSubobject extends TopBit {
  kind: 'ospf-area';
  area: number;
}

export interface IsisAreaSubobject extends TopBit {
  kind: 'isis-area';
  area: Uint8Array;
}

export interface ExrsSubobject extends TopBit {
  kind: 'exrs';
  subobjects: Subobject[];
}

export interface SrlgSubobject extends TopBit {
  kind: 'srlg';
  srlg: number;
}

/** A node has only `local`; an adjacency adds `remote`; NAI types 5 and 6 add both interface ids. */
export interface Nai {
  local: string;
  localInterface?: number;
  remote?: string;
  remoteInterface?: number;
}

export interface SrSubobject extends TopBit {
  kind: 'sr';
  naiType: number;
  /** SrFlag. NoSid and NoNai must agree with the absence of `sid` and `nai`. */
  flags: number;
  sid?: number;
  nai?: Nai;
}

export interface PathKeySubobject extends TopBit {
  kind: 'path-key';
  key: number;
  pceId: string;
}

export interface OpaqueSubobject extends TopBit {
  kind: 'opaque';
  type: number;
  /** What follows the two-byte header. */
  body: Uint8Array;
}

export type Subobject =
  | PrefixSubobject
  | UnnumberedSubobject
  | LabelSubobject
  | AsSubobject
  | OspfAreaSubobject
  | IsisAreaSubobject
  | ExrsSubobject
  | SrlgSubobject
  | SrSubobject
  | PathKeySubobject
  | OpaqueSubobject;

export type Route = Subobject[];

/** The strict hop that names one node. */
export function nodeHop(address: string): PrefixSubobject {
  return { kind: 'prefix', address, prefixLength: address.includes(':') ? 128 : 32 };
}
