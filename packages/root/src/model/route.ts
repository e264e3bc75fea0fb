/** Stands for a segment inside a domain; only the PCE that it names can open it (RFC 5520). */
export interface PathKey {
  readonly key: number;
  readonly pceId: string;
}

/** What an ERO names a link by. At most one field is set. */
export interface LinkName {
  /** The interface address at the far end, or else at the near end. */
  readonly remoteAddress?: string;
  readonly localAddress?: string;
  /** For an unnumbered link, the id at the near end (RFC 3477). */
  readonly interfaceId?: number;
}

/** Arriving at a node: by a hidden segment if there is a key, otherwise by one link. */
export interface Hop {
  readonly node: string;
  readonly key?: PathKey;
  /** The link's interface id at the node before. Given only for a parallel link that is not the cheapest. */
  readonly link?: number;
  /** Only on a peering, for the EROs of the head end's domain. It is no part of what makes two routes equal. */
  readonly linkName?: LinkName;
}

/** Its first hop is where it starts. */
export type Route = readonly Hop[];

export function endOf(route: Route): string {
  return route[route.length - 1].node;
}

/** Equal routes, and only those, give equal text. */
export function routeText(route: Route): string {
  return route.map(({ node, key, link }) => `${key ? `${key.pceId}#${key.key}` : (link ?? '')}>${node}`).join(' ');
}

/** As equal text, except that where `wanted` names none of several parallel links, any of them will do. */
export function followsRoute(route: Route | undefined, wanted: Route): boolean {
  const loosened = route?.map((hop, at) => (wanted[at]?.link === undefined ? { ...hop, link: undefined } : hop));
  return loosened !== undefined && routeText(loosened) === routeText(wanted);
}

/** The distinct steps of some routes, each after the step that leads to its start. */
export function stepsOf(routes: readonly Route[]): [from: string, to: Hop][] {
  const steps = new Map<string, [string, Hop]>();
  for (const route of routes) {
    for (let at = 1; at < route.length; at++) steps.set(route[at].node, [route[at - 1].node, route[at]]);
  }
  return [...steps.values()];
}
