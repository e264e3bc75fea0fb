import { gobgp } from '@hpce/proto/gobgp';
import { canonicalAddress, type LinkRoute, type LsUpdate, type NodeRoute, nameSchema } from '@hpce/ted';

/** OSPFv2 and OSPFv3, among the protocol ids of RFC 9552. */
const OSPF = [3, 6];

type Attribute = gobgp.LinkStateAttribute.$Properties;

const typeOf = (packed: gobgp.Packed.$Properties | null | undefined): string | undefined =>
  packed?.typeUrl?.slice(packed.typeUrl.lastIndexOf('.') + 1);

/** GoBGP writes an absent address as nothing, or as "<nil>". */
function addressOf(text: string | null | undefined): string | undefined {
  const address = text ? canonicalAddress(text) : undefined;
  return address === '0.0.0.0' || address === '::' || address?.startsWith('fe80:') ? undefined : address;
}

function ospfAreaOf(protocol: number, { ospfArea }: gobgp.NodeDescriptor.$Properties): string | undefined {
  return OSPF.includes(protocol)
    ? [24, 16, 8, 0].map((bits) => ((ospfArea ?? 0) >>> bits) & 0xff).join('.')
    : undefined;
}

function isisAreaOf(bytes: Uint8Array | null | undefined): string | undefined {
  return Buffer.from(bytes ?? [])
    .toString('hex')
    .match(/^..|.{2,4}/g)
    ?.join('.');
}

/** A float has seven digits, and more would make 10G into 9999999488. */
function bitsOf(bytesPerSecond: number | null | undefined): number | undefined {
  return bytesPerSecond && bytesPerSecond > 0 ? Number((8 * bytesPerSecond).toPrecision(7)) : undefined;
}

function nodeOf(
  { protocol, instance }: gobgp.LinkStateNlri,
  body: Uint8Array,
  { node }: Attribute,
): LsUpdate | undefined {
  const { local } = gobgp.NodeNlri.decode(body);
  if (!local?.igpId || local.pseudonode) return undefined;
  const { begin, end } = node?.segmentRouting?.ranges?.[0] ?? {};
  const route: NodeRoute = {
    kind: 'node',
    igpId: local.igpId,
    routerId: addressOf(node?.routerId),
    routerIdV6: addressOf(node?.routerIdV6),
    name: node?.name ? nameSchema.safeParse(node.name).data : undefined,
    area: ospfAreaOf(protocol, local) ?? isisAreaOf(node?.isisArea),
    srgb: begin && end && end > begin ? { start: begin, size: end - begin } : undefined,
  };
  return [`node ${local.asn} ${local.bgpLsId} ${local.igpId} ${protocol} ${instance}`, route];
}

function linkOf({ protocol }: gobgp.LinkStateNlri, body: Uint8Array, { link }: Attribute): LsUpdate | undefined {
  const { local, remote, link: ends } = gobgp.LinkNlri.decode(body);
  if (!local?.igpId || !remote?.igpId) return undefined;
  const route: LinkRoute = {
    kind: 'link',
    igpId: local.igpId,
    remoteIgpId: remote.igpId,
    lan: [local, remote].find(({ pseudonode }) => pseudonode)?.igpId ?? undefined,
    ospfArea: ospfAreaOf(protocol, local),
    routerId: local.pseudonode ? undefined : addressOf(link?.routerId),
    localId: ends?.localId || undefined,
    remoteId: ends?.remoteId || undefined,
    localAddress: addressOf(ends?.localV4) ?? addressOf(ends?.localV6),
    remoteAddress: addressOf(ends?.remoteV4) ?? addressOf(ends?.remoteV6),
    metric: link?.teMetric || undefined,
    igpMetric: link?.igpMetric || undefined,
    bandwidth: bitsOf(link?.reservable) ?? bitsOf(link?.bandwidth),
    adminGroups: link?.adminGroups || undefined,
    srlgs: link?.srlgs?.length ? [...new Set(link.srlgs)] : undefined,
    sid: link?.adjacencySid || undefined,
  };
  const { localAddress, remoteAddress, localId, remoteId } = route;
  const hasIds = localId && remoteId && !(localAddress && remoteAddress);
  const descriptor = hasIds ? [localId, remoteId] : [localAddress ?? localId, remoteAddress ?? remoteId];
  return [`link ${local.igpId} ${remote.igpId} ${descriptor}`, route];
}

function prefixOf(_: gobgp.LinkStateNlri, body: Uint8Array, { prefix: attribute }: Attribute): LsUpdate | undefined {
  const { local, prefix } = gobgp.PrefixNlri.decode(body);
  const [text, length] = prefix?.prefixes?.[0]?.split('/') ?? [];
  const address = addressOf(text);
  if (!local?.igpId || !address || length !== (address.includes(':') ? '128' : '32')) return undefined;
  const [igpId, sid] = [local.igpId, attribute?.sid];
  return [
    `prefix ${igpId} ${address} ${prefix?.ospfRouteType}`,
    sid ? { kind: 'prefix', igpId, address, sid } : undefined,
  ];
}

const READERS = new Map([
  ['LsNodeNLRI', nodeOf],
  ['LsLinkNLRI', linkOf],
  ['LsPrefixV4NLRI', prefixOf],
  ['LsPrefixV6NLRI', prefixOf],
]);

/**
 * Undefined for a path that says nothing of the topology. A key holds only what GoBGP tells its routes apart by, since
 * it replaces a link of one IS-IS level by that of the other without a withdrawal.
 */
export function updateOf(bytes: Uint8Array): LsUpdate | undefined {
  const { nlri, attributes, isWithdraw } = gobgp.Path.decode(bytes);
  if (!nlri?.value || typeOf(nlri) !== 'LsAddrPrefix') return undefined;
  const head = gobgp.LinkStateNlri.decode(nlri.value);
  const packed = attributes.find((attribute) => typeOf(attribute) === 'LsAttribute')?.value;
  const attribute = packed ? gobgp.LinkStateAttribute.decode(packed) : {};
  const update = READERS.get(typeOf(head.body) ?? '')?.(head, head.body?.value ?? new Uint8Array(), attribute);
  return update && isWithdraw ? [update[0], undefined] : update;
}
