import {
  AssociationFlag,
  type AssociationObject,
  AssociationType,
  type ErrorCode,
  findTlv,
  OfCode,
  PcepError,
  ProtectionType,
} from '@hpce/pcep';
import { type LspTable, membershipIn } from '../lsp-table.ts';
import { groupKey, type Lsp, lspKey, type Membership } from '../model/lsp.ts';
import { ASSOCIATION_TYPES, type Capabilities, FIRST_CONFIGURED_ID } from '../wire/capabilities.ts';
import { isBidirectional, readMembership } from '../wire/memberships.ts';

export const MAX_GROUP_MEMBERS = 64;
export const MAX_GROUPS = 100_000;
const EVERY_GROUP = 0xffff;
const DISJOINTNESS_OBJECTIVES: readonly number[] = [OfCode.MSL, OfCode.MSS, OfCode.MSN];

/** An LSP that is reported, or one for which a path is asked. */
export type Candidate = Pick<
  Lsp,
  'head' | 'name' | 'source' | 'leaves' | 'setup' | 'tunnelId' | 'initiated' | 'associations'
>;

export interface Setting {
  readonly table: LspTable;
  readonly capabilities: Capabilities;
  /** The association source of the groups that this PCE creates. */
  readonly ownSource: string;
}

interface Fellow {
  readonly lsp: Candidate;
  readonly membership: Membership;
}

const hasEnds = (lsp: Candidate, source: string, leaves: readonly string[]): boolean =>
  lsp.source === source && `${lsp.leaves}` === `${leaves}`;
const inOtherTunnel = (a: Candidate, b: Candidate): boolean =>
  a.tunnelId !== undefined && b.tunnelId !== undefined && a.tunnelId !== b.tunnelId;

/** RFC 8745, 4.5. */
function refuseProtection(
  lsp: Candidate,
  { protection }: Membership,
  fellows: readonly Fellow[],
): ErrorCode | undefined {
  const types = [protection, ...fellows.map(({ membership }) => membership.protection)].flatMap(
    (each) => each?.type ?? [],
  );
  if (types.some((type) => !Object.values<number>(ProtectionType).includes(type)))
    return PcepError.UnsupportedProtectionType;
  if (fellows.some((fellow) => !hasEnds(fellow.lsp, lsp.source, lsp.leaves) || inOtherTunnel(fellow.lsp, lsp)))
    return PcepError.ProtectionTunnelMismatch;
  if (types.some((type) => type !== types[0])) return PcepError.AssociationMismatch;
  const hasRival = fellows.some(({ membership }) => membership.protection?.protecting === protection?.protecting);
  const isOnePlusOne =
    types[0] === ProtectionType.OnePlusOneUnidirectional || types[0] === ProtectionType.OnePlusOneBidirectional;
  const isLimited = isOnePlusOne || (types[0] === ProtectionType.OneToN && protection?.protecting);
  return hasRival && isLimited ? PcepError.TooManyProtectionMembers : undefined;
}

/** RFC 9059, 5.7. Each router calls the LSP that it heads forward, so direction is judged router by router. */
function refuseBidirectional(lsp: Candidate, group: Membership, fellows: readonly Fellow[]): ErrorCode | undefined {
  const { reverse, coRouted } = group.bidirectional ?? {};
  const isSingleSided = group.type === AssociationType.SingleSidedBidirectional;
  if (lsp.associations.some((other) => isBidirectional(other) && groupKey(other) !== groupKey(group)))
    return PcepError.BidirectionalGroupMismatch;
  if (lsp.setup !== 'rsvp') return PcepError.BidirectionalPathSetupType;
  for (const { lsp: other, membership } of fellows) {
    const isBeside = other.head === lsp.head;
    const otherReverse = membership.bidirectional?.reverse;
    if (isBeside ? otherReverse === reverse : otherReverse && reverse) return PcepError.BidirectionalDirectionMismatch;
    // The far end of a single-sided pair reports the reverse LSP once more.
    const isCopy = isSingleSided && !isBeside && otherReverse !== reverse;
    if (!(isCopy ? hasEnds(other, lsp.source, lsp.leaves) : hasEnds(other, lsp.leaves[0], [lsp.source])))
      return PcepError.BidirectionalEndpointMismatch;
    if (isSingleSided && isBeside && inOtherTunnel(other, lsp)) return PcepError.BidirectionalTunnelMismatch;
    if (membership.bidirectional?.coRouted !== coRouted) return PcepError.BidirectionalCoRoutedMismatch;
  }
  return fellows.length >= (isSingleSided ? 3 : 2) ? PcepError.TooManyLspsInGroup : undefined;
}

/** RFC 8800, 5.2 and 5.3. */
function refuseDisjoint(
  { tlvs }: AssociationObject,
  { disjointness }: Membership,
  fellows: readonly Fellow[],
): ErrorCode | undefined {
  if (!disjointness) return PcepError.DisjointnessConfigurationMissing;
  const objective = findTlv(tlvs, 'of-list')?.codes[0];
  if (objective !== undefined && !DISJOINTNESS_OBJECTIVES.includes(objective))
    return PcepError.IncompatibleDisjointnessOf;
  const differs = ({ membership }: Fellow): boolean =>
    `${membership.disjointness?.kinds}` !== `${disjointness.kinds}` ||
    membership.disjointness?.strict !== disjointness.strict;
  return fellows.some(differs) ? PcepError.AssociationMismatch : undefined;
}

export function fellowsOf(table: LspTable, lsp: Candidate, group: Membership): (Fellow & { lsp: Lsp })[] {
  return table
    .membersOf(group)
    .filter((other) => lspKey(other) !== lspKey(lsp))
    .map((other) => ({ lsp: other, membership: membershipIn(other, group) ?? group }));
}

/** Only path protection may be used without both sides having listed it (RFC 8697, 4.1). */
export function allowsAssociation({ associationTypes }: Capabilities, type: number): boolean {
  return (
    ASSOCIATION_TYPES.includes(type) &&
    (type === AssociationType.PathProtection || (associationTypes?.includes(type) ?? false))
  );
}

/** Why the LSP may not be in the group, if it may not. LSPs of an ended session are about to go, and do not count. */
export function refuseJoining(
  { table, capabilities, ownSource }: Setting,
  lsp: Candidate,
  object: AssociationObject,
): ErrorCode | undefined {
  const group = readMembership(object);
  if (!allowsAssociation(capabilities, group.type)) return PcepError.UnsupportedAssociationType;
  const all = fellowsOf(table, lsp, group);
  const fellows = all.filter((fellow) => !fellow.lsp.stale);
  const isNew = all.length === 0 && !membershipIn(lsp, group);
  const takesOurId = isNew && group.source === ownSource && group.id < FIRST_CONFIGURED_ID && !lsp.initiated;
  if (group.id === 0 || group.id === EVERY_GROUP || takesOurId) return PcepError.AssociationIdOutOfRange;
  if (isNew && table.groupCount >= MAX_GROUPS) return PcepError.TooManyGroups;
  if (fellows.length >= MAX_GROUP_MEMBERS) return PcepError.TooManyLspsInGroup;
  if (group.type === AssociationType.PathProtection) return refuseProtection(lsp, group, fellows);
  return group.type === AssociationType.Disjoint
    ? refuseDisjoint(object, group, fellows)
    : refuseBidirectional(lsp, group, fellows);
}

/** A report lists only the changes, so leaving a group out is not leaving it (RFC 8697, 6.3.1). */
export function applyAssociations(
  setting: Setting,
  lsp: Candidate,
  objects: readonly AssociationObject[],
): { associations: readonly Membership[]; refusals: ErrorCode[] } {
  let { associations } = lsp;
  const refusals: ErrorCode[] = [];
  for (const object of objects) {
    const group = readMembership(object);
    const others = associations.filter((own) => groupKey(own) !== groupKey(group));
    if (!(object.flags & AssociationFlag.Remove)) {
      const refusal = refuseJoining(setting, { ...lsp, associations }, object);
      if (refusal) refusals.push(refusal);
      else if (JSON.stringify(membershipIn({ associations }, group)) !== JSON.stringify(group))
        associations = [...others, group];
    } else if (!ASSOCIATION_TYPES.includes(group.type)) refusals.push(PcepError.UnsupportedAssociationType);
    else if (group.id === EVERY_GROUP)
      associations = associations.filter(({ type, source }) => type !== group.type || source !== group.source);
    else if (others.length < associations.length) associations = others;
    else if (setting.table.membersOf(group).length === 0) refusals.push(PcepError.UnknownAssociation);
  }
  return { associations, refusals };
}
