import { nodeHop, type Subobject } from '@hpce/pcep';

export interface PathKey {
  readonly key: number;
  readonly pceId: string;
}

/** A node, and how it is reached from the hop before. */
export interface Hop {
  readonly node: string;
  /** The interface at the hop before. */
  readonly link?: number;
  readonly key?: PathKey;
  readonly loose?: boolean;
}

export type Route = readonly Hop[];

export const isIpv6 = (address: string): boolean => address.includes(':');

export function hopText({ node, link, key, loose }: Hop): string {
  return `${loose ? '~' : ''}${key ? `${key.pceId}#${key.key}>` : ''}${link === undefined ? '' : `${link}>`}${node}`;
}

export const routeText = (route: Route): string => route.map(hopText).join(' ');

/** The route from its hop `index` on. */
export function routeFrom(route: Route, index: number): Route {
  return [{ node: route[index].node }, ...route.slice(index + 1)];
}

/** Undefined if a subobject names nothing that a router can follow, or a key leads nowhere. */
export function readRoute(subobjects: readonly Subobject[]): Route | undefined {
  const route: Hop[] = [];
  let via: Pick<Hop, 'key' | 'link'> = {};
  for (const subobject of subobjects) {
    if (subobject.kind === 'path-key') via = { key: { key: subobject.key, pceId: subobject.pceId } };
    else if (subobject.kind === 'prefix' || subobject.kind === 'unnumbered') {
      const node = subobject.kind === 'prefix' ? subobject.address : subobject.routerId;
      if (node !== route.at(-1)?.node) route.push({ node, ...via, ...(subobject.loose && { loose: true }) });
      via = subobject.kind === 'unnumbered' ? { link: subobject.interfaceId } : {};
    } else if (subobject.kind !== 'label') return undefined;
  }
  return via.key ? undefined : route;
}

/** An unnumbered hop has room for an IPv4 router id only (RFC 3477, 4). */
export function writeRoute(route: Route): Subobject[] {
  return route.flatMap(({ node, link, key, loose }, at): Subobject[] => {
    const hop = { ...nodeHop(node), ...(loose && { loose }) };
    if (key) return [{ kind: 'path-key', ...key }, hop];
    const before = route[at - 1]?.node;
    if (link === undefined || before === undefined || isIpv6(before)) return [hop];
    return [{ kind: 'unnumbered', routerId: before, interfaceId: link }, hop];
  });
}
