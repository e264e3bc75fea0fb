/** The IANA "Path Computation Element Protocol (PCEP) Numbers" that this codec knows. */

export const PCEP_VERSION = 1;
export const PCEP_PORT = 4189;
/** Messages, objects and TLVs all start with four bytes that end in a 16-bit length. */
export const HEADER_LENGTH = 4;
export const MAX_MESSAGE_LENGTH = 65535;

export const MessageType = {
  Open: 1,
  Keepalive: 2,
  PCReq: 3,
  PCRep: 4,
  PCNtf: 5,
  PCErr: 6,
  Close: 7,
  PCMonReq: 8,
  PCMonRep: 9,
  PCRpt: 10,
  PCUpd: 11,
  PCInitiate: 12,
  StartTLS: 13,
} as const;

export function isKnownMessageType(type: number): boolean {
  return type >= MessageType.Open && type <= MessageType.StartTLS;
}

/** Object classes, by the `kind` of the object. */
export const ObjectClass = {
  open: 1,
  rp: 2,
  'no-path': 3,
  'end-points': 4,
  'p2mp-end-points': 4,
  bandwidth: 5,
  metric: 6,
  ero: 7,
  rro: 8,
  lspa: 9,
  iro: 10,
  svec: 11,
  notification: 12,
  error: 13,
  'load-balancing': 14,
  close: 15,
  'path-key': 16,
  xro: 17,
  monitoring: 19,
  'pcc-id-req': 20,
  of: 21,
  'pce-id': 25,
  'proc-time': 26,
  overload: 27,
  'unreach-destination': 28,
  sero: 29,
  srro: 30,
  bnc: 31,
  lsp: 32,
  srp: 33,
  vendor: 34,
  bu: 35,
  association: 40,
  s2ls: 41,
  cci: 44,
} as const;

/** TLV types, by the `kind` of the TLV. Where there are two, this is the IPv4 type and the next is the IPv6 one. */
export const TlvType = {
  'no-path-vector': 1,
  'overloaded-duration': 2,
  'req-missing': 3,
  'of-list': 4,
  'p2mp-capable': 6,
  vendor: 7,
  'h-pce-capability': 13,
  'domain-id': 14,
  'h-pce-flag': 15,
  'stateful-capability': 16,
  'symbolic-path-name': 17,
  'lsp-identifiers': 18,
  'lsp-error-code': 20,
  'rsvp-error-spec': 21,
  'lsp-db-version': 23,
  'speaker-entity-id': 24,
  'sr-capability': 26,
  'path-setup-type': 28,
  'association-range': 29,
  'global-association-source': 30,
  'extended-association-id': 31,
  'p2mp-lsp-identifiers': 32,
  'path-setup-type-capability': 34,
  'association-type-list': 35,
  'path-protection': 38,
  'disjointness-configuration': 46,
  'disjointness-status': 47,
  bidirectional: 54,
  'te-path-binding': 55,
} as const;

export const SubobjectType = {
  Ipv4Prefix: 1,
  Ipv6Prefix: 2,
  Label: 3,
  Unnumbered: 4,
  As: 5,
  OspfArea: 6,
  IsisArea: 7,
  TwoByteAs: 32,
  Exrs: 33,
  Srlg: 34,
  Sr: 36,
  Ipv4PathKey: 64,
  Ipv6PathKey: 65,
} as const;

export const OfCode = {
  MCP: 1,
  MLP: 2,
  MBP: 3,
  MBC: 4,
  MLL: 5,
  MCC: 6,
  SPT: 7,
  MCT: 8,
  MPLP: 9,
  MUP: 10,
  MRUP: 11,
  MTD: 12,
  MBN: 13,
  MCTD: 14,
  MSL: 15,
  MSS: 16,
  MSN: 17,
} as const;

export const MetricType = {
  Igp: 1,
  Te: 2,
  Hops: 3,
  AggregateBandwidth: 4,
  MostLoadedLink: 5,
  CumulativeIgp: 6,
  CumulativeTe: 7,
  P2mpIgp: 8,
  P2mpTe: 9,
  P2mpHops: 10,
  SidDepth: 11,
  Delay: 12,
  DelayVariation: 13,
  Loss: 14,
  P2mpDelay: 15,
  P2mpDelayVariation: 16,
  P2mpLoss: 17,
  Domains: 20,
  BorderNodes: 21,
} as const;

export const LeafType = { Add: 1, Remove: 2, Reoptimise: 3, Keep: 4 } as const;

export const CloseReason = {
  NoExplanation: 1,
  DeadTimer: 2,
  MalformedMessage: 3,
  TooManyUnknownRequests: 4,
  TooManyUnknownMessages: 5,
} as const;

export const NoPathNature = { ConstraintsUnmet: 0, ChainBroken: 1 } as const;

export const Notification = {
  PccCancelsRequests: { type: 1, value: 1 },
  PceCancelsRequests: { type: 1, value: 2 },
  Overloaded: { type: 2, value: 1 },
  OverloadOver: { type: 2, value: 2 },
  ResourceLimit: { type: 4, value: 1 },
} as const;

export const AssociationType = {
  PathProtection: 1,
  Disjoint: 2,
  Policy: 3,
  SingleSidedBidirectional: 4,
  DoubleSidedBidirectional: 5,
  SrPolicy: 6,
  VirtualNetwork: 7,
  BidirectionalSr: 8,
  SrP2mpPolicy: 9,
} as const;

export const ProtectionType = {
  Unprotected: 0x00,
  FullRerouting: 0x01,
  ReroutingWithoutExtraTraffic: 0x02,
  OneToN: 0x04,
  OnePlusOneUnidirectional: 0x08,
  OnePlusOneBidirectional: 0x10,
} as const;

export const OperationalState = { Down: 0, Up: 1, Active: 2, GoingDown: 3, GoingUp: 4 } as const;

export const LspErrorCode = {
  Unknown: 1,
  LspLimit: 2,
  TooManyPendingUpdates: 3,
  UnacceptableParameters: 4,
  Internal: 5,
  AdministrativelyDown: 6,
  Preempted: 7,
  RsvpSignalling: 8,
} as const;

export const PathSetupType = { RsvpTe: 0, SrMpls: 1, Pcecc: 2, Srv6: 3 } as const;

export const DomainType = { TwoByteAs: 1, As: 2, OspfArea: 3, IsisArea: 4 } as const;

export const UtilisationType = { Link: 1, Reserved: 2 } as const;

export const XroAttribute = { Interface: 0, Node: 1, Srlg: 2 } as const;

export const NaiType = {
  Absent: 0,
  Ipv4Node: 1,
  Ipv6Node: 2,
  Ipv4Adjacency: 3,
  Ipv6Adjacency: 4,
  Unnumbered: 5,
  LinkLocal: 6,
} as const;

/** RFC 8356 and RFC 9756. */
export const Experimental = {
  Messages: { first: 252, last: 255 },
  ObjectClasses: { first: 248, last: 255 },
  Tlvs: { first: 65504, last: 65535 },
  ErrorTypes: { first: 252, last: 255 },
} as const;
