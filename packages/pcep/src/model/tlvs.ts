/** The TLVs whose value is one 32-bit flag word. */
export type FlagsTlvKind =
  | 'no-path-vector'
  | 'h-pce-capability'
  | 'h-pce-flag'
  | 'stateful-capability'
  | 'disjointness-configuration'
  | 'disjointness-status'
  | 'bidirectional';

export type FlagsTlv = { [Kind in FlagsTlvKind]: { kind: Kind; flags: number } }[FlagsTlvKind];

interface LspInstance {
  sender: string;
  lspId: number;
  tunnelId: number;
  extendedTunnelId: string;
}

export interface AssociationRange {
  associationType: number;
  firstId: number;
  count: number;
}

export interface SrCapabilityTlv {
  kind: 'sr-capability';
  flags: number;
  msd: number;
}

export interface OpaqueTlv {
  kind: 'opaque';
  type: number;
  /** Without the padding. */
  value: Uint8Array;
}

export type Tlv =
  | FlagsTlv
  | { kind: 'overloaded-duration'; seconds: number }
  | { kind: 'req-missing'; requestId: number }
  | { kind: 'of-list'; codes: number[] }
  | { kind: 'p2mp-capable' }
  | { kind: 'vendor'; enterprise: number; data: Uint8Array }
  /** `id` is bytes for an IS-IS area, and a number for the other DomainTypes. */
  | { kind: 'domain-id'; domainType: number; id: number | Uint8Array }
  /** One character per byte (Latin-1), so that any name a router sends can be sent back. */
  | { kind: 'symbolic-path-name'; name: string }
  | ({ kind: 'lsp-identifiers'; endpoint: string } & LspInstance)
  | ({ kind: 'p2mp-lsp-identifiers'; p2mpId: number } & LspInstance)
  | { kind: 'lsp-error-code'; code: number }
  | { kind: 'rsvp-error-spec'; data: Uint8Array }
  | { kind: 'lsp-db-version'; version: bigint }
  | { kind: 'speaker-entity-id'; data: Uint8Array }
  | { kind: 'path-setup-type'; pathSetupType: number }
  | { kind: 'path-setup-type-capability'; pathSetupTypes: number[]; tlvs: (SrCapabilityTlv | OpaqueTlv)[] }
  | SrCapabilityTlv
  | { kind: 'association-range'; ranges: AssociationRange[] }
  | { kind: 'global-association-source'; source: number }
  | { kind: 'extended-association-id'; data: Uint8Array }
  | { kind: 'association-type-list'; associationTypes: number[] }
  | { kind: 'path-protection'; protectionType: number; flags: number }
  /** Binding type 0, an MPLS label; the other binding types stay opaque. */
  | { kind: 'te-path-binding'; flags: number; label?: number }
  | OpaqueTlv;

export type TlvOf<Kind extends Tlv['kind']> = Extract<Tlv, { kind: Kind }>;

export function findTlv<Kind extends Tlv['kind']>(tlvs: readonly Tlv[], kind: Kind): TlvOf<Kind> | undefined {
  return tlvs.find((tlv): tlv is TlvOf<Kind> => tlv.kind === kind);
}
