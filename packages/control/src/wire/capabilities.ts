import {
  AssociationType,
  canStitch,
  DEFAULT_CODE_POINTS,
  type ErrorCode,
  findTlv,
  type OpenObject,
  PathSetupType,
  PcepError,
  readCodePoints,
  SrCapabilityFlag,
  StatefulFlag,
  type StitchingCodePoints,
  sharesCodePoints,
  type Tlv,
  type TlvOf,
  writeCodePoints,
} from '@hpce/pcep';

export const ASSOCIATION_TYPES: readonly number[] = [
  AssociationType.PathProtection,
  AssociationType.Disjoint,
  AssociationType.SingleSidedBidirectional,
  AssociationType.DoubleSidedBidirectional,
];

/** Ids from here on are for operators to configure. This PCE's own groups stay below. */
export const FIRST_CONFIGURED_ID = 0x8000;
const LAST_ID = 0xfffe;

const P2MP_FLAGS = StatefulFlag.P2mp | StatefulFlag.P2mpUpdate | StatefulFlag.P2mpInstantiate;

/** What both Opens allow. */
export interface Capabilities {
  readonly isStateful: boolean;
  /** StatefulFlags. */
  readonly flags: number;
  readonly rsvp: boolean;
  readonly sr: boolean;
  /** Infinity if the router states no limit. */
  readonly msd: number;
  /** Undefined if the peer does not say. */
  readonly associationTypes?: readonly number[];
  /** If both announced the same ones. */
  readonly codePoints?: StitchingCodePoints;
  /** The same, if the peer also replicates and merges by association. */
  readonly stitching?: StitchingCodePoints;
}

export interface OpenOptions {
  readonly codePoints?: StitchingCodePoints;
  readonly p2mp: boolean;
  /** Offers RFC 8232, with the version of the router's LSPs that is still held, if any. */
  readonly shortcuts?: { readonly version?: bigint };
  /** The rest of the Open's TLVs. */
  readonly others?: readonly Tlv[];
}

/**
 * The order matters. FRR stops reading at the first TLV that it does not know, and would take the PCE for stateless.
 * Wireshark loses its place after the association ranges.
 */
export function statefulTlvs({ p2mp, shortcuts, others = [], codePoints = DEFAULT_CODE_POINTS }: OpenOptions): Tlv[] {
  const flags =
    StatefulFlag.Update |
    StatefulFlag.Instantiate |
    (p2mp ? P2MP_FLAGS : 0) |
    (shortcuts ? StatefulFlag.IncludeDbVersion | StatefulFlag.DeltaSync : 0);
  const ranges = ASSOCIATION_TYPES.filter((type) => type !== AssociationType.PathProtection).map((associationType) => ({
    associationType,
    firstId: FIRST_CONFIGURED_ID,
    count: LAST_ID + 1 - FIRST_CONFIGURED_ID,
  }));
  return [
    { kind: 'stateful-capability', flags },
    ...(shortcuts?.version === undefined ? [] : [{ kind: 'lsp-db-version', version: shortcuts.version } as const]),
    {
      kind: 'path-setup-type-capability',
      pathSetupTypes: [PathSetupType.RsvpTe, PathSetupType.SrMpls],
      tlvs: [{ kind: 'sr-capability', flags: SrCapabilityFlag.UnlimitedDepth, msd: 0 }],
    },
    ...others,
    {
      kind: 'association-type-list',
      associationTypes: [...ASSOCIATION_TYPES, codePoints.replication, codePoints.merge],
    },
    writeCodePoints(codePoints),
    { kind: 'association-range', ranges },
  ];
}

/** Routers put it inside TLV 34, or at the top level as the drafts did. */
function srCapabilityOf({ tlvs }: OpenObject): TlvOf<'sr-capability'> | undefined {
  return (
    findTlv(findTlv(tlvs, 'path-setup-type-capability')?.tlvs ?? [], 'sr-capability') ?? findTlv(tlvs, 'sr-capability')
  );
}

export function capabilitiesOf(ours: OpenObject, theirs: OpenObject): Capabilities {
  const [own, other] = [ours, theirs].map(({ tlvs }) => findTlv(tlvs, 'stateful-capability'));
  const types = findTlv(theirs.tlvs, 'path-setup-type-capability')?.pathSetupTypes;
  const sr = srCapabilityOf(theirs);
  const codePoints = readCodePoints(ours);
  return {
    codePoints: codePoints && sharesCodePoints(theirs, codePoints) ? codePoints : undefined,
    stitching: codePoints && canStitch(theirs, codePoints) ? codePoints : undefined,
    isStateful: own !== undefined && other !== undefined,
    flags: (own?.flags ?? 0) & (other?.flags ?? 0),
    rsvp: types?.includes(PathSetupType.RsvpTe) ?? true,
    sr: types?.includes(PathSetupType.SrMpls) ?? sr !== undefined,
    msd: sr?.msd && !(sr.flags & SrCapabilityFlag.UnlimitedDepth) ? sr.msd : Infinity,
    associationTypes: findTlv(theirs.tlvs, 'association-type-list')?.associationTypes,
  };
}

export function capabilityWords({ isStateful, flags, sr, associationTypes, stitching }: Capabilities): string[] {
  const words = {
    stateful: isStateful,
    update: flags & StatefulFlag.Update,
    initiate: flags & StatefulFlag.Instantiate,
    p2mp: flags & StatefulFlag.P2mp,
    sr,
    associations: associationTypes?.length,
    stitching,
  };
  return Object.entries(words).flatMap(([word, holds]) => (holds ? [word] : []));
}

export const isDbVersion = (version: bigint): boolean => version !== 0n && version !== 2n ** 64n - 1n;

/** A router that lists SR and leaves out its sub-TLV is taken at its word, though RFC 8664 would have 10/12. */
export function refuseStatefulOpen(open: OpenObject): ErrorCode | undefined {
  const types = findTlv(open.tlvs, 'path-setup-type-capability')?.pathSetupTypes;
  // RFC 8408, 3 and 5.
  if (types?.length === 0) return PcepError.MalformedObject;
  if (types && !types.includes(PathSetupType.RsvpTe) && !types.includes(PathSetupType.SrMpls))
    return PcepError.PathSetupTypeMismatch;
  const sr = srCapabilityOf(open);
  if (sr && types?.includes(PathSetupType.SrMpls) && sr.msd === 0 && !(sr.flags & SrCapabilityFlag.UnlimitedDepth))
    return PcepError.MsdZero;
  const version = findTlv(open.tlvs, 'lsp-db-version')?.version;
  return version === undefined || isDbVersion(version) ? undefined : PcepError.InvalidDbVersion;
}
