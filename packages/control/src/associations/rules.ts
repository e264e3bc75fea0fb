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
import { isBidirectional, readMembership, writeMembership } from '../wire/memberships.ts';

export const MAX_GROUP_MEMBERS = 64;
export const MAX_GROUPS = 100_000;
const EVERY_GROUP = 0xffff;
const DISJOINTNESS_OBJECTIVES: readonly number[] = [OfCode.MSL, OfCode.MSS, OfCode.MSN];

/** An LSP that is reported, or one for which a path is asked. */
export type Candidate = Pick<
  Lsp,
  'head' | 'name' | 'p2mp' | 'source' | 'leaves' | 'setup' | 'tunnelId' | 'initiated' | 'associations'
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

const otherGroups = ({ associations }: Pick<Lsp, 'associations'>, group: Membership): Membership[] =>
  associations.filter((other) => groupKey(other) !== groupKey(group));

/** One path is fitted to one disjoint group, or to a co-routed partner, but not to both (RFC 8800, 5.1). */
function cannotServeBoth(a: Membership, b: Membership): boolean {
  const clashes = (one: Membership, other: Membership): boolean =>
    Boolean(one.disjointness && (other.disjointness || other.bidirectional?.coRouted));
  return clashes(a, b) || clashes(b, a);
}

/** RFC 8745, 4.5. */
function refuseProtection(lsp: Candidate, group: Membership, fellows: readonly Fellow[]): ErrorCode | undefined {
  const { protection } = group;
  const types = [protection, ...fellows.map(({ membership }) => membership.protection)].flatMap(
    (each) => each?.type ?? [],
  );
  if (types.some((type) => !Object.values<number>(ProtectionType).includes(type)))
    return PcepError.UnsupportedProtectionType;
  if (fellows.some((fellow) => !hasEnds(fellow.lsp, lsp.source, lsp.leaves) || inOtherTunnel(fellow.lsp, lsp)))
    return PcepError.ProtectionTunnelMismatch;
  const conflicts = ({ protection: other }: Membership): boolean =>
    other !== undefined &&
    (other.protecting !== protection?.protecting || (other.type ?? types[0]) !== (types[0] ?? other.type));
  if (types.some((type) => type !== types[0]) || otherGroups(lsp, group).some(conflicts))
    return PcepError.AssociationMismatch;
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
  if (otherGroups(lsp, group).some(isBidirectional)) return PcepError.BidirectionalGroupMismatch;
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

/** RFC 8800, 5.1 to 5.3. */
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

const isStitching = ({ stitching }: Capabilities, type: number): boolean =>
  type === stitching?.replication || type === stitching?.merge;

/** Only path protection may be used without both sides having listed it (RFC 8697, 4.1.1). */
export function allowsAssociation(capabilities: Capabilities, type: number): boolean {
  const { associationTypes } = capabilities;
  if (isStitching(capabilities, type)) return true;
  return (
    ASSOCIATION_TYPES.includes(type) &&
    (type === AssociationType.PathProtection || (associationTypes?.includes(type) ?? false))
  );
}

/**
 * Why the LSP may not be in the group, if it may not. LSPs of an ended session are about to go, and do not count.
 * `beside` are those that ask to join with it.
 */
export function refuseJoining(
  { table, capabilities, ownSource }: Setting,
  lsp: Candidate,
  object: AssociationObject,
  beside: readonly Candidate[] = [],
): ErrorCode | undefined {
  const group = readMembership(object);
  if (!allowsAssociation(capabilities, group.type)) return PcepError.UnsupportedAssociationType;
  const all = fellowsOf(table, lsp, group);
  const asking = beside.flatMap((other): Fellow[] => {
    const membership = membershipIn(other, group);
    return membership ? [{ lsp: other, membership }] : [];
  });
  const isAsking = (other: Lsp): boolean => asking.some((fellow) => lspKey(fellow.lsp) === lspKey(other));
  const fellows = [...all.filter((fellow) => !fellow.lsp.stale && !isAsking(fellow.lsp)), ...asking];
  const isNew = table.membersOf(group).length === 0;
  // The far end of a single-sided pair hears of our group by RSVP, and may be the first to report it.
  const mayBeOurs = lsp.initiated || group.type === AssociationType.SingleSidedBidirectional;
  const takesOurId = isNew && group.source === ownSource && group.id < FIRST_CONFIGURED_ID && !mayBeOurs;
  if (group.id === 0 || group.id === EVERY_GROUP || takesOurId) return PcepError.AssociationIdOutOfRange;
  if (isNew && table.groupCount >= MAX_GROUPS) return PcepError.TooManyGroups;
  // The router itself judges these, and a node may have any number of branches.
  if (isStitching(capabilities, group.type)) return undefined;
  if (fellows.length >= MAX_GROUP_MEMBERS) return PcepError.TooManyLspsInGroup;
  if (group.type === AssociationType.PathProtection) return refuseProtection(lsp, group, fellows);
  const refusal =
    group.type === AssociationType.Disjoint
      ? refuseDisjoint(object, group, fellows)
      : refuseBidirectional(lsp, group, fellows);
  return (
    refusal ??
    (otherGroups(lsp, group).some((other) => cannotServeBoth(group, other)) ? PcepError.CannotJoinGroup : undefined)
  );
}

function leave(
  { table, capabilities }: Setting,
  associations: readonly Membership[],
  group: Membership,
): readonly Membership[] | ErrorCode {
  if (!ASSOCIATION_TYPES.includes(group.type) && !isStitching(capabilities, group.type))
    return PcepError.UnsupportedAssociationType;
  if (group.id === EVERY_GROUP)
    return associations.filter(({ type, source }) => type !== group.type || source !== group.source);
  return table.membersOf(group).length > 0 ? otherGroups({ associations }, group) : PcepError.UnknownAssociation;
}

/**
 * A report lists only the changes since `before`, so leaving a group out is not leaving it (RFC 8697, 6.3.1). An LSP
 * whose ends or tunnel have changed must qualify for its groups anew (RFC 8745, 4.5).
 */
export function applyAssociations(
  setting: Setting,
  lsp: Candidate,
  objects: readonly AssociationObject[],
  before: Candidate | undefined,
): { associations: readonly Membership[]; refusals: ErrorCode[] } {
  let associations = before?.associations ?? [];
  const refusals: ErrorCode[] = [];
  const joining = objects.filter(({ flags }) => !(flags & AssociationFlag.Remove));
  // Leaving comes first, so that one report can move an LSP between groups that exclude each other.
  for (const object of objects.filter(({ flags }) => flags & AssociationFlag.Remove)) {
    const rest = leave(setting, associations, readMembership(object));
    if ('value' in rest) refusals.push(rest);
    else associations = rest;
  }
  if (before && (!hasEnds(before, lsp.source, lsp.leaves) || inOtherTunnel(before, lsp)) && !lsp.p2mp) {
    const stated = { associations: joining.map(readMembership) };
    joining.unshift(...associations.filter((own) => !membershipIn(stated, own)).map((own) => writeMembership(own)));
    associations = [];
  }
  for (const object of joining) {
    const group = readMembership(object);
    const refusal = refuseJoining(setting, { ...lsp, associations }, object);
    if (refusal) refusals.push(refusal);
    else if (JSON.stringify(membershipIn({ associations }, group)) !== JSON.stringify(group))
      associations = [...otherGroups({ associations }, group), group];
  }
  return { associations, refusals };
}
