import { DomainType, nodeHop, type Subobject, type Tlv } from '@hpce/pcep';
import { asOf, type DomainId, isArea } from '../model/domain-tree.ts';
import { isIpv6 } from '../model/prefix.ts';
import type { Hop, PathKey, Route } from '../model/route.ts';

/** An unnumbered hop holds an IPv4 router id only. */
export function isStandardRoute(route: Route): boolean {
  return route.every(({ link }, at) => link === undefined || !isIpv6(route[at - 1].node));
}

/** Whether `writeRoute` leaves out nothing of it. */
export function isWrittenWhole(route: Route): boolean {
  return isStandardRoute(route) && route.every(({ linkName }) => !linkName);
}

/** By router ids, as PCEs tell each other. */
export function writeRoute(route: Route): Subobject[] {
  const subobjects: Subobject[] = [];
  route.forEach(({ node, key, link }, at) => {
    if (key) subobjects.push({ kind: 'path-key', key: key.key, pceId: key.pceId });
    else if (link !== undefined && !isIpv6(route[at - 1].node))
      subobjects.push({ kind: 'unnumbered', routerId: route[at - 1].node, interfaceId: link });
    subobjects.push(nodeHop(node));
  });
  return subobjects;
}

/**
 * With each link under its name, for a router or a PCE that is not hpce. `needsRouterId` says which nodes are also named
 * by their router id after an address of theirs.
 */
export function writeNamedRoute(route: Route, needsRouterId: (at: number) => boolean = () => true): Subobject[] {
  return route.flatMap((hop, at): Subobject[] => {
    if (at === 0) return [nodeHop(hop.node)];
    if (hop.key || !hop.linkName) return writeRoute([{ node: route[at - 1].node }, hop]).slice(1);
    const { remoteAddress, localAddress, interfaceId } = hop.linkName;
    const node = nodeHop(hop.node);
    if (remoteAddress) return needsRouterId(at) ? [nodeHop(remoteAddress), node] : [nodeHop(remoteAddress)];
    if (localAddress) return [nodeHop(localAddress), node];
    return interfaceId === undefined
      ? [node]
      : [{ kind: 'unnumbered', routerId: route[at - 1].node, interfaceId }, node];
  });
}

/** Labels and other subobjects that name no place are passed over. A route that leaves out its `source` gets it. */
export function readRoute(subobjects: readonly Subobject[], source?: string): Route {
  const route: Hop[] = source === undefined ? [] : [{ node: source }];
  let via: { key?: PathKey; link?: number } | undefined;
  for (const subobject of subobjects) {
    if (subobject.kind === 'path-key') via = { key: { key: subobject.key, pceId: subobject.pceId } };
    if (subobject.kind !== 'prefix' && subobject.kind !== 'unnumbered') continue;
    const node = subobject.kind === 'prefix' ? subobject.address : subobject.routerId;
    if (node !== route.at(-1)?.node)
      route.push(route.length === 0 || !via ? { node } : via.key ? { node, key: via.key } : { node, link: via.link });
    via = subobject.kind === 'unnumbered' ? { link: subobject.interfaceId } : undefined;
  }
  return route;
}

function areaOf(domain: DomainId): number | Uint8Array | undefined {
  if (!isArea(domain)) return undefined;
  const parts = domain.split('/')[1].split('.');
  const isOspf = parts.length === 4 && parts.every((part) => /^\d{1,3}$/.test(part));
  return isOspf ? parts.reduce((sum, part) => sum * 256 + Number(part), 0) : Buffer.from(parts.join(''), 'hex');
}

function areaText(area: number | Uint8Array): string {
  if (typeof area === 'number') return [24, 16, 8, 0].map((shift) => (area >>> shift) & 0xff).join('.');
  const hex = Buffer.from(area).toString('hex');
  return [hex.slice(0, 2), ...(hex.slice(2).match(/.{1,4}/g) ?? [])].join('.');
}

/** RFC 7897, 3.4. The short form of an AS is the one that every PCE knows. */
export function writeDomain(domain: DomainId): Subobject[] {
  const [as, area] = [asOf(domain), areaOf(domain)];
  const system: Subobject = { kind: as > 0xffff ? 'as' : 'two-byte-as', as };
  if (area === undefined) return [system];
  return [system, typeof area === 'number' ? { kind: 'ospf-area', area } : { kind: 'isis-area', area }];
}

export function writeDomains(domains: readonly DomainId[]): Subobject[] {
  const subobjects: Subobject[] = [];
  for (const domain of domains) subobjects.push(...writeDomain(domain));
  return subobjects;
}

export function isDomain({ kind }: Subobject): boolean {
  return kind === 'as' || kind === 'two-byte-as' || kind === 'ospf-area' || kind === 'isis-area';
}

/**
 * For each subobject the domain that it names, if any. An area belongs to the AS before it, or to `homeAs`, and takes
 * the place of an AS that comes right before it.
 */
export function readDomains(subobjects: readonly Subobject[], homeAs: number | undefined): (DomainId | undefined)[] {
  let current = homeAs;
  return subobjects.map((subobject, at) => {
    if (subobject.kind === 'ospf-area' || subobject.kind === 'isis-area')
      return `${current ?? 0}/${areaText(subobject.area)}`;
    if (subobject.kind !== 'as' && subobject.kind !== 'two-byte-as') return undefined;
    current = subobject.as;
    return subobjects[at + 1]?.kind.endsWith('-area') ? undefined : `${current}`;
  });
}

/** RFC 8685, 3.2.2. */
export function writeDomainTlvs(domain: DomainId): Tlv[] {
  const area = areaOf(domain);
  const system: Tlv = { kind: 'domain-id', domainType: DomainType.As, id: asOf(domain) };
  if (area === undefined) return [system];
  return [
    system,
    { kind: 'domain-id', domainType: typeof area === 'number' ? DomainType.OspfArea : DomainType.IsisArea, id: area },
  ];
}

export function readDomainTlvs(tlvs: readonly Tlv[], homeAs: number | undefined): DomainId | undefined {
  const ids = tlvs.flatMap((tlv) => (tlv.kind === 'domain-id' ? [tlv] : []));
  const as = ids.find(({ domainType }) => domainType <= DomainType.As)?.id;
  const area = ids.find(({ domainType }) => domainType > DomainType.As)?.id;
  if (area !== undefined) return `${as ?? homeAs ?? 0}/${areaText(area)}`;
  return as === undefined ? undefined : `${as}`;
}
