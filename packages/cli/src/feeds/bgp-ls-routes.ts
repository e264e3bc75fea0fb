import {
  type AdvertisedSid,
  canonicalAddress,
  FIRST_LABEL,
  igpOf,
  type LinkRoute,
  type LsRoute,
  MAX_LABEL,
  nameSchema,
  type Srgb,
} from '@hpce/ted';
import ipaddr from 'ipaddr.js';

/** RFC 9552, 5.2.3.1. */
const INTRA_AREA = 1;
const NO_SIDS: readonly AdvertisedSid[] = [];

export interface NodeDescriptor {
  readonly asn?: number | null;
  readonly bgpLsId?: number | null;
  readonly ospfArea?: number | null;
  readonly pseudonode?: boolean | null;
  readonly igpId?: string | null;
}

/** A BGP-LS NLRI (RFC 9552, 5.2), from its bytes or from GoBGP's fields. */
export interface Nlri {
  readonly kind: 'node' | 'link' | 'prefix';
  readonly protocol: number;
  readonly instance: number;
  /** In bytes, without the type and length. */
  readonly length: number;
  readonly topology?: number;
  readonly local?: NodeDescriptor | null;
  readonly remote?: NodeDescriptor | null;
  readonly link?: Readonly<
    Partial<
      Record<'localId' | 'remoteId', number | null> &
        Record<'localV4' | 'remoteV4' | 'localV6' | 'remoteV6', string | null>
    >
  > | null;
  /** With its length. */
  readonly prefix?: string;
  readonly ospfRouteType?: number | null;
}

/** The BGP-LS attribute (RFC 9552, 5.3). */
export interface Attribute {
  readonly name?: string | null;
  readonly isOverloaded?: boolean | null;
  readonly routerId?: string | null;
  readonly routerIdV6?: string | null;
  readonly isisArea?: Uint8Array | null;
  readonly srgb?: readonly Srgb[];
  readonly adminGroups?: number | null;
  readonly metric?: number;
  readonly igpMetric?: number;
  /** Both in bytes a second. */
  readonly bandwidth?: number;
  readonly reservable?: number;
  readonly srlgs?: readonly number[] | null;
  readonly adjacencySids?: readonly AdvertisedSid[];
  readonly prefixSids?: readonly AdvertisedSid[];
}

/** GoBGP writes an absent address as nothing or as "<nil>", and in some versions an IPv4-mapped one as IPv4. */
function addressOf(text: string | null | undefined): string | undefined {
  const address = text ? canonicalAddress(text) : undefined;
  if (address?.startsWith('::ffff:') && ipaddr.process(address).kind() === 'ipv4')
    return addressOf(ipaddr.process(address).toString());
  return address === '0.0.0.0' || address === '::' || address?.startsWith('fe80:') ? undefined : address;
}

function hostOf({ prefix }: Nlri): string | undefined {
  const [text, length] = prefix?.split('/') ?? [];
  const address = addressOf(text);
  return address && length === (address.includes(':') ? '128' : '32') ? address : undefined;
}

function ospfAreaOf({ protocol, local }: Nlri): string | undefined {
  return igpOf(protocol) === 'ospf'
    ? [24, 16, 8, 0].map((bits) => ((local?.ospfArea ?? 0) >>> bits) & 0xff).join('.')
    : undefined;
}

function isisAreaOf(bytes: Uint8Array | null | undefined): string | undefined {
  return Buffer.from(bytes ?? [])
    .toString('hex')
    .match(/^..|.{2,4}/g)
    ?.join('.');
}

/** A float has seven digits, and more would make 10G into 9999999488. */
function bitsOf(bytesPerSecond: number | undefined): number | undefined {
  if (bytesPerSecond === undefined) return undefined;
  if (!(bytesPerSecond >= 0 && bytesPerSecond < Infinity)) throw new Error(`its bandwidth is ${bytesPerSecond}`);
  return Number((8 * bytesPerSecond).toPrecision(7));
}

/** RFC 8660, 2.3: an SRGB whose ranges overlap or hold what is no label is ignored as a whole. */
function srgbOf(ranges: readonly Srgb[]): Srgb | undefined {
  const isSound = ranges
    .toSorted((a, b) => a.start - b.start)
    .every(({ start, size }, at, all) => start >= FIRST_LABEL && start + size <= (all[at + 1]?.start ?? MAX_LABEL + 1));
  const chain = (next: Srgb | undefined, range: Srgb): Srgb => (next ? { ...range, next } : range);
  return isSound ? ranges.filter(({ size }) => size > 0).reduceRight(chain, undefined) : undefined;
}

function endsOf({ link }: Nlri): Pick<LinkRoute, 'localId' | 'remoteId' | 'localAddress' | 'remoteAddress'> {
  return {
    localId: link?.localId || undefined,
    remoteId: link?.remoteId || undefined,
    localAddress: addressOf(link?.localV4) ?? addressOf(link?.localV6),
    remoteAddress: addressOf(link?.remoteV4) ?? addressOf(link?.remoteV6),
  };
}

/**
 * Undefined for an NLRI that says nothing of the topology. A key holds only what every GoBGP tells its routes apart by:
 * version 3 replaces a link of one IS-IS level by that of the other without a withdrawal, while 4 keeps both.
 */
export function keyOf(nlri: Nlri): string | undefined {
  const { kind, local, remote } = nlri;
  if (!local?.igpId) return undefined;
  if (kind === 'node') return local.pseudonode ? undefined : `node ${local.igpId}`;
  if (kind === 'prefix') return hostOf(nlri) && `prefix ${hostOf(nlri)} of ${local.igpId}`;
  if (!remote?.igpId) return undefined;
  const { localId, remoteId, localAddress, remoteAddress } = endsOf(nlri);
  const hasIds = localId && remoteId && !(localAddress && remoteAddress);
  const descriptor = hasIds ? [localId, remoteId] : [localAddress ?? localId, remoteAddress ?? remoteId];
  // Joining gives a flat string, which takes less memory than a concatenation.
  return ['link from', local.igpId, 'to', remote.igpId, `(${descriptor.map((end) => end ?? '?').join(' to ')})`].join(
    ' ',
  );
}

/** Tells apart the routes under one key, as far as GoBGP's decoded fields do. Those lack the MT-ID, but not its length. */
export function variantOf({ protocol, instance, length, local, link, ospfRouteType }: Nlri): string {
  const parts = [protocol, instance, length, local?.asn, local?.bgpLsId, local?.ospfArea, ospfRouteType];
  return [...parts, link?.localId, link?.remoteId].map((part) => part || '').join();
}

function linkOf(nlri: Nlri, attribute: Attribute | undefined): LinkRoute {
  const { protocol, topology, local, remote } = nlri;
  if (local?.pseudonode && remote?.pseudonode) throw new Error('both of its ends are pseudo-nodes');
  // RFC 9552, 8.2.2: a speaker discards a malformed attribute and passes on the NLRI. Defaults would draw the traffic.
  if (!attribute && !local?.pseudonode) throw new Error('it has no BGP-LS attribute, or a malformed one');
  const { routerId, metric, igpMetric, bandwidth, reservable, adminGroups, srlgs, adjacencySids } = attribute ?? {};
  return {
    kind: 'link',
    igpId: local?.igpId ?? '',
    remoteIgpId: remote?.igpId ?? '',
    protocol,
    topology,
    lan: [local, remote].find((end) => end?.pseudonode)?.igpId ?? undefined,
    ospfArea: ospfAreaOf(nlri),
    routerId: local?.pseudonode ? undefined : addressOf(routerId),
    ...endsOf(nlri),
    metric,
    igpMetric,
    bandwidth: bitsOf(bandwidth),
    reservable: bitsOf(reservable),
    adminGroups: adminGroups || undefined,
    srlgs: srlgs?.length ? [...new Set(srlgs)] : undefined,
    sids: adjacencySids?.length ? adjacencySids : NO_SIDS,
  };
}

/** For an NLRI that has a key. Throws an Error that says why the route cannot be used. */
export function routeOf(nlri: Nlri, attribute: Attribute | undefined): LsRoute {
  const { kind, protocol, topology, ospfRouteType } = nlri;
  if (kind === 'link') return linkOf(nlri, attribute);
  const igpId = nlri.local?.igpId ?? '';
  if (kind === 'prefix') {
    const [address = '', isImported] = [hostOf(nlri), (ospfRouteType ?? 0) > INTRA_AREA];
    return { kind, igpId, protocol, topology, address, isImported, sids: attribute?.prefixSids ?? NO_SIDS };
  }
  return {
    kind,
    igpId,
    routerId: addressOf(attribute?.routerId),
    routerIdV6: addressOf(attribute?.routerIdV6),
    name: attribute?.name ? nameSchema.safeParse(attribute.name).data : undefined,
    area: ospfAreaOf(nlri) ?? isisAreaOf(attribute?.isisArea),
    srgb: srgbOf(attribute?.srgb ?? []),
    isOverloaded: attribute?.isOverloaded ?? false,
  };
}
