import {
  type Attributes,
  compressTree,
  expandTree,
  findTlv,
  type LeafGroup,
  LspaFlag,
  type LspaObject,
  type LspObject,
  PathSetupType,
  type PcepObject,
  type RecordedRoute,
  type SrpObject,
  type Subobject,
  type Tlv,
  type VendorObject,
} from '@hpce/pcep';
import { endOf, type Route, writeRoute } from '@hpce/root';
import { isSameAffinities, NO_AFFINITIES } from '../model/attributes.ts';
import type { Lsp, LspName, LspSpec, Setup } from '../model/lsp.ts';

/** FRR and Cisco routers take an initiated policy's colour from this. */
const COLOUR = { enterprise: 9, header: 0x0001_0004 } as const;

/** For a router that has not reported its own. Such an LSP pre-empts no other, and no other pre-empts it. */
const DEFAULT_PRIORITIES = { setupPriority: 7, holdingPriority: 0 } as const;

export function srpOf(srpId: number, setup: Setup): SrpObject {
  const tlvs: Tlv[] = setup === 'sr' ? [{ kind: 'path-setup-type', pathSetupType: PathSetupType.SrMpls }] : [];
  return { kind: 'srp', flags: 0, srpId, tlvs };
}

export function setupTypeOf(head: { readonly tlvs: readonly Tlv[] } | undefined): number {
  return findTlv(head?.tlvs ?? [], 'path-setup-type')?.pathSetupType ?? PathSetupType.RsvpTe;
}

export function writeColour(colour: number): VendorObject {
  const data = Buffer.alloc(8);
  data.writeUInt32BE(COLOUR.header);
  data.writeUInt32BE(colour, 4);
  return { kind: 'vendor', enterprise: COLOUR.enterprise, data };
}

export function readColour(objects: readonly PcepObject[]): number | undefined {
  const data = objects.flatMap((object) =>
    object.kind === 'vendor' && object.enterprise === COLOUR.enterprise ? [Buffer.from(object.data)] : [],
  );
  return data.find((bytes) => bytes.length === 8 && bytes.readUInt32BE() === COLOUR.header)?.readUInt32BE(4);
}

/** Between a child and its parent, each LSP also names its router (RFC 8751, 3.1). */
export function nameTlvs({ head, name }: LspName, isRelayed: boolean): Tlv[] {
  const speaker: Tlv[] = isRelayed ? [{ kind: 'speaker-entity-id', data: Buffer.from(head) }] : [];
  return [{ kind: 'symbolic-path-name', name }, ...speaker];
}

export function relayedHead({ tlvs }: LspObject): string | undefined {
  const speaker = findTlv(tlvs, 'speaker-entity-id');
  return speaker && Buffer.from(speaker.data).toString();
}

export function identifiersTlv({ p2mp, source, leaves, tunnelId = 0 }: LspSpec, lspId = 0): Tlv {
  const instance = { sender: source, lspId, tunnelId, extendedTunnelId: source };
  return p2mp
    ? { kind: 'p2mp-lsp-identifiers', ...instance, p2mpId: 0 }
    : { kind: 'lsp-identifiers', ...instance, endpoint: leaves[0] };
}

/** The part of an LSPA that a service decides. The rest is the router's. */
export type LspaWishes = Pick<LspSpec, 'affinities' | 'signalling'>;

function lspaOf({ affinities, signalling }: LspaWishes, own?: LspaObject): LspaObject {
  const flags = (own?.flags ?? 0) | (signalling?.fastReroute ? LspaFlag.LocalProtection : 0);
  return { kind: 'lspa', ...DEFAULT_PRIORITIES, ...NO_AFFINITIES, tlvs: [], ...own, ...affinities, flags };
}

const needsLspa = ({ affinities, signalling }: LspaWishes): boolean => Boolean(affinities || signalling?.fastReroute);

export function attributesOf(spec: LspSpec): Pick<Attributes, 'bandwidth' | 'lspa'> {
  return {
    lspa: needsLspa(spec) ? lspaOf(spec) : undefined,
    bandwidth: spec.bandwidth > 0 ? { kind: 'bandwidth', bytesPerSecond: spec.bandwidth / 8 } : undefined,
  };
}

/**
 * A reported LSPA without what the service had put there. If that is not known, as on a new session, only a default
 * mask counts as the router's own.
 */
function withoutWishes({ attributes, affinities }: Lsp, stated: LspaWishes | undefined): LspaObject | undefined {
  const lspa = attributes?.lspa;
  const ownsAffinities = stated ? !stated.affinities : isSameAffinities(affinities, undefined);
  const ownsProtection = stated && !stated.signalling?.fastReroute;
  return (
    lspa && {
      ...lspa,
      ...(ownsAffinities ? {} : NO_AFFINITIES),
      flags: ownsProtection ? lspa.flags : lspa.flags & ~LspaFlag.LocalProtection,
    }
  );
}

/**
 * An update states every attribute (RFC 8231, 5.8.3), so a service's repeats those that the router has added. A
 * bandwidth of zero and an emptied LSPA are stated too, since a router may keep what an update leaves out.
 */
export function updatedAttributesOf(
  spec: LspSpec,
  lsp: Lsp,
  stated: LspaWishes | undefined,
): Partial<NonNullable<Lsp['attributes']>> {
  const own = withoutWishes(lsp, stated);
  // With no LSPA in the update, the router itself decides on what may be its own or left over from an edit.
  const isClear =
    stated !== undefined || (own?.flags === lsp.attributes?.lspa?.flags && isSameAffinities(lsp.affinities, undefined));
  return {
    ...lsp.attributes,
    lspa: needsLspa(spec) || (own && isClear) ? lspaOf(spec, own) : undefined,
    bandwidth:
      spec.bandwidth + lsp.bandwidth > 0 ? { kind: 'bandwidth', bytesPerSecond: spec.bandwidth / 8 } : undefined,
  };
}

export interface Leaves {
  readonly leafType: number;
  readonly routes: readonly Route[];
  /** Leaves that are listed with no route. */
  readonly bare?: readonly string[];
}

/** The routes of all groups are compressed as one tree. */
export function leafGroupsOf(
  source: string,
  groups: readonly Leaves[],
  write: (route: Route) => Subobject[] = writeRoute,
): LeafGroup[] {
  const objects = compressTree(groups.flatMap(({ routes }) => routes.map(write)));
  return groups.flatMap(({ leafType, routes, bare = [] }): LeafGroup[] => {
    const group = (destinations: readonly string[], own: LeafGroup['routes']): LeafGroup[] =>
      destinations.length > 0
        ? [{ endPoints: { kind: 'p2mp-end-points', leafType, source, destinations: [...destinations] }, routes: own }]
        : [];
    return [...group(routes.map(endOf), objects.splice(0, routes.length)), ...group(bare, [])];
  });
}

/** Every whole path in the groups. Throws BrokenTreeError. */
export function pathsInGroups(
  groups: readonly LeafGroup<LeafGroup['routes'][number] | RecordedRoute>[],
  source: string,
): Subobject[][] {
  const routes = groups.flatMap((group) => group.routes);
  return expandTree(routes, { source }).filter((path) => path.length > 0);
}
