import { gobgp } from '@hpce/proto/gobgp';
import type { Attribute, Nlri } from './bgp-ls-routes.ts';

/** A change on GoBGP's stream. It shows less than the route's bytes do. */
export interface PathEvent {
  readonly nlri: Nlri;
  readonly isWithdraw: boolean;
  /** It has no SIDs, and a number that is 0 counts as absent. */
  readonly attribute?: Attribute;
  /** One of the route's SIDs, without its flags or algorithm, or 0. */
  readonly sid: number;
}

type Body = gobgp.PathV4.Body.$Properties;
type Fields = gobgp.LinkStateAttribute.$Properties | null | undefined;

function attributeOf({ node, link }: NonNullable<Fields>): Attribute {
  const ranges = node?.segmentRouting?.ranges ?? [];
  return {
    name: node?.name,
    isOverloaded: node?.flags?.overload,
    routerId: node?.routerId,
    routerIdV6: node?.routerIdV6,
    isisArea: node?.isisArea,
    srgb: ranges.map(({ begin, end }) => ({ start: begin ?? 0, size: (end ?? 0) - (begin ?? 0) })),
    adminGroups: link?.adminGroups,
    metric: link?.teMetric || undefined,
    igpMetric: link?.igpMetric || undefined,
    bandwidth: link?.bandwidth || undefined,
    reservable: link?.reservable || undefined,
    srlgs: link?.srlgs,
  };
}

function eventOf(
  head: gobgp.LinkStateNlri.$Properties,
  { node, link, prefixV4, prefixV6 }: Body,
  fields: Fields,
  isWithdraw: boolean,
): PathEvent | undefined {
  const prefix = prefixV4 ?? prefixV6;
  const body = node ?? link ?? prefix;
  if (!body) return undefined;
  const nlri: Nlri = {
    kind: node ? 'node' : link ? 'link' : 'prefix',
    protocol: head.protocol ?? 0,
    // A 64-bit field is decoded as an object.
    instance: Number(head.instance ?? 0),
    length: head.length ?? 0,
    local: body.local,
    remote: link?.remote,
    link: link?.link,
    prefix: prefix?.prefix?.prefixes?.at(-1),
    ospfRouteType: prefix?.prefix?.ospfRouteType,
  };
  const sid = (link ? fields?.link?.adjacencySid : prefix && fields?.prefix?.sid) ?? 0;
  return { nlri, isWithdraw, attribute: fields ? attributeOf(fields) : undefined, sid };
}

const typeOf = (packed: gobgp.Packed.$Properties | null | undefined): string | undefined =>
  packed?.typeUrl?.slice(packed.typeUrl.lastIndexOf('.') + 1);

function unpacked(body: gobgp.Packed): Body {
  const type = typeOf(body);
  if (type === 'LsNodeNLRI') return { node: gobgp.NodeNlri.decode(body.value) };
  if (type === 'LsLinkNLRI') return { link: gobgp.LinkNlri.decode(body.value) };
  if (type === 'LsPrefixV4NLRI') return { prefixV4: gobgp.PrefixNlri.decode(body.value) };
  return type === 'LsPrefixV6NLRI' ? { prefixV6: gobgp.PrefixNlri.decode(body.value) } : {};
}

/** Undefined for a path that is no node, link or prefix of BGP-LS. Throws if it is malformed. */
export function readPathV3(bytes: Uint8Array): PathEvent | undefined {
  const { nlri, attributes, isWithdraw } = gobgp.PathV3.decode(bytes);
  if (!nlri?.value || typeOf(nlri) !== 'LsAddrPrefix') return undefined;
  const head = gobgp.LinkStateNlri.decode(nlri.value);
  const packed = attributes.find((attribute) => typeOf(attribute) === 'LsAttribute')?.value;
  const fields = packed && gobgp.LinkStateAttribute.decode(packed);
  return eventOf(head, unpacked(gobgp.Packed.decode(head.body)), fields, isWithdraw);
}

/** As `readPathV3`. */
export function readPathV4(bytes: Uint8Array): PathEvent | undefined {
  const { nlri, attributes, isWithdraw } = gobgp.PathV4.decode(bytes);
  const head = nlri?.linkState;
  if (!head?.body?.length) return undefined;
  const fields = attributes.find(({ linkState }) => linkState)?.linkState;
  return eventOf(head, gobgp.PathV4.Body.decode(head.body), fields, isWithdraw);
}
