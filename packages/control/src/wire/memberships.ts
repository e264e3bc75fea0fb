import {
  AssociationFlag,
  type AssociationObject,
  AssociationType,
  BidirectionalFlag,
  DisjointnessFlag,
  findTlv,
  ProtectionFlag,
  readFlagsTlv,
  type Tlv,
  writeFlagsTlv,
} from '@hpce/pcep';
import type { Diversity } from '@hpce/root';
import type { Membership } from '../model/lsp.ts';

const DISJOINTNESS = { link: DisjointnessFlag.Link, node: DisjointnessFlag.Node, srlg: DisjointnessFlag.Srlg } as const;
const KINDS = Object.keys(DISJOINTNESS) as (keyof typeof DISJOINTNESS)[];

export function isBidirectional({ type }: Pick<Membership, 'type'>): boolean {
  return type === AssociationType.SingleSidedBidirectional || type === AssociationType.DoubleSidedBidirectional;
}

const kindsIn = (flags: number): Diversity[] => KINDS.filter((kind) => flags & DISJOINTNESS[kind]);
const flagsOf = (kinds: readonly Diversity[]): number =>
  KINDS.reduce((flags, kind) => flags | (kinds.includes(kind) ? DISJOINTNESS[kind] : 0), 0);

function detailsOf({ associationType: type, tlvs }: AssociationObject): Partial<Membership> {
  if (type === AssociationType.PathProtection) {
    const { flags = 0, protectionType } = findTlv(tlvs, 'path-protection') ?? {};
    const protecting = (flags & ProtectionFlag.Protecting) !== 0;
    return {
      protection: {
        type: protectionType,
        protecting,
        secondary: protecting && (flags & ProtectionFlag.Secondary) !== 0,
      },
    };
  }
  if (isBidirectional({ type })) {
    const flags = findTlv(tlvs, 'bidirectional')?.flags ?? 0;
    return {
      bidirectional: {
        reverse: (flags & BidirectionalFlag.Reverse) !== 0,
        coRouted: (flags & BidirectionalFlag.CoRouted) !== 0,
      },
    };
  }
  if (type !== AssociationType.Disjoint) {
    const [tlv] = tlvs.flatMap((each) => (each.kind === 'opaque' && each.value.length === 4 ? each.type : []));
    return tlv === undefined ? {} : { member: { tlv, flags: readFlagsTlv(tlvs, tlv) } };
  }
  const flags = findTlv(tlvs, 'disjointness-configuration')?.flags;
  if (flags === undefined) return {};
  const [shortestFirst, strict] = [DisjointnessFlag.ShortestFirst, DisjointnessFlag.Strict].map(
    (flag) => (flags & flag) !== 0,
  );
  return { disjointness: { kinds: kindsIn(flags), shortestFirst, strict } };
}

export function readMembership(object: AssociationObject): Membership {
  const extended = findTlv(object.tlvs, 'extended-association-id');
  return {
    type: object.associationType,
    id: object.associationId,
    source: object.source,
    globalSource: findTlv(object.tlvs, 'global-association-source')?.source,
    extendedId: extended && Buffer.from(extended.data).toString('hex'),
    ...detailsOf(object),
  };
}

export function writeMembership(membership: Membership, leaves = false): AssociationObject {
  const { type, id, source, globalSource, extendedId, protection, bidirectional, disjointness, member } = membership;
  const tlvs: Tlv[] = [];
  if (globalSource !== undefined) tlvs.push({ kind: 'global-association-source', source: globalSource });
  if (extendedId !== undefined) tlvs.push({ kind: 'extended-association-id', data: Buffer.from(extendedId, 'hex') });
  if (protection?.type !== undefined) {
    const flags =
      (protection.protecting ? ProtectionFlag.Protecting : 0) | (protection.secondary ? ProtectionFlag.Secondary : 0);
    tlvs.push({ kind: 'path-protection', protectionType: protection.type, flags });
  }
  if (member) tlvs.push(writeFlagsTlv(member.tlv, member.flags));
  if (bidirectional) {
    const flags =
      (bidirectional.reverse ? BidirectionalFlag.Reverse : 0) |
      (bidirectional.coRouted ? BidirectionalFlag.CoRouted : 0);
    tlvs.push({ kind: 'bidirectional', flags });
  }
  if (disjointness) {
    const { kinds, shortestFirst, strict, achieved } = disjointness;
    const first = shortestFirst ? DisjointnessFlag.ShortestFirst : 0;
    tlvs.push({
      kind: 'disjointness-configuration',
      flags: flagsOf(kinds) | first | (strict ? DisjointnessFlag.Strict : 0),
    });
    if (achieved)
      tlvs.push({
        kind: 'disjointness-status',
        flags: flagsOf(achieved.filter((kind) => kinds.includes(kind))) | first,
      });
  }
  return {
    kind: 'association',
    flags: leaves ? AssociationFlag.Remove : 0,
    associationType: type,
    associationId: id,
    source,
    tlvs,
  };
}
