import {
  type Attributes,
  compressTree,
  expandTree,
  findTlv,
  type LeafGroup,
  LspaFlag,
  type LspObject,
  PathSetupType,
  type PcepObject,
  type RecordedRoute,
  type SrpObject,
  type Subobject,
  type Tlv,
  type VendorObject,
} from '@hpce/pcep';
import { endOf, type Route, writeConstraints, writeRoute } from '@hpce/root';
import type { LspName, LspSpec, Setup } from '../model/lsp.ts';

/** FRR and Cisco routers take an initiated policy's colour from this. */
const COLOUR = { enterprise: 9, header: 0x0001_0004 } as const;

const NO_AFFINITIES = { excludeAny: 0, includeAny: 0, includeAll: 0 } as const;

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

/** A bandwidth of zero is stated too, since a router may keep what an update leaves out. */
export function attributesOf(
  { bandwidth, affinities, signalling }: LspSpec,
  hadBandwidth = false,
): Pick<Attributes, 'bandwidth' | 'lspa'> {
  const flags = signalling?.fastReroute ? LspaFlag.LocalProtection : 0;
  const { lspa } = writeConstraints({ affinities: affinities ?? (flags ? NO_AFFINITIES : undefined) }, false);
  return {
    lspa: lspa && { ...lspa, flags, processingRule: undefined },
    bandwidth: bandwidth > 0 || hadBandwidth ? { kind: 'bandwidth', bytesPerSecond: bandwidth / 8 } : undefined,
  };
}

export interface Leaves {
  readonly leafType: number;
  readonly routes: readonly Route[];
  /** Leaves that are listed with no route. */
  readonly bare?: readonly string[];
}

/** The routes of all groups are compressed as one tree. */
export function leafGroupsOf(source: string, groups: readonly Leaves[]): LeafGroup[] {
  const objects = compressTree(groups.flatMap(({ routes }) => routes.map(writeRoute)));
  return groups.flatMap(({ leafType, routes, bare = [] }): LeafGroup[] => {
    const group = (destinations: readonly string[], own: LeafGroup['routes']): LeafGroup[] =>
      destinations.length > 0
        ? [{ endPoints: { kind: 'p2mp-end-points', leafType, source, destinations: [...destinations] }, routes: own }]
        : [];
    return [...group(routes.map(endOf), objects.splice(0, routes.length)), ...group(bare, [])];
  });
}

/** Every whole path in the groups, whose secondary routes may also branch off `trunk`. Throws BrokenTreeError. */
export function pathsInGroups(
  groups: readonly LeafGroup<LeafGroup['routes'][number] | RecordedRoute>[],
  source: string,
  trunk: readonly Route[] = [],
): Subobject[][] {
  const own = groups.flatMap(({ routes }) => routes);
  const isWhole = own.every(({ kind }) => kind === 'ero' || kind === 'rro');
  const others = isWhole ? [] : trunk.map((route) => ({ kind: 'ero' as const, subobjects: writeRoute(route) }));
  return expandTree([...own, ...others], { source })
    .slice(0, own.length)
    .filter((path) => path.length > 0);
}
