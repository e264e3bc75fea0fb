/** Stands for a segment inside a domain; only the PCE that it names can open it (RFC 5520). */
export interface PathKey {
  readonly key: number;
  readonly pceId: string;
}

/** Arriving at a node: by a hidden segment if there is a key, otherwise by one link. */
export interface Hop {
  readonly node: string;
  readonly key?: PathKey;
  /** The link's interface id at the node before. Given only for a parallel link that is not the cheapest. */
  readonly link?: number;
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

/** The distinct steps of some routes, each after the step that leads to its start. */
export function stepsOf(routes: readonly Route[]): [from: string, to: Hop][] {
  const steps = new Map<string, [string, Hop]>();
  for (const route of routes) {
    for (let at = 1; at < route.length; at++) steps.set(route[at].node, [route[at - 1].node, route[at]]);
  }
  return [...steps.values()];
}
