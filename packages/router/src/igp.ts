import type { RouterNode } from './model.ts';
import type { Hop, Route } from './route.ts';
import type { Area, Avoidance, Link } from './topology.ts';

/** All that one router knows of the network: its areas and its own links. */
export class Igp {
  readonly self: RouterNode;
  readonly areas: readonly Area[];
  readonly #links: readonly Link[];

  constructor(self: RouterNode, areas: readonly Area[], links: readonly Link[]) {
    this.self = self;
    this.areas = areas;
    this.#links = links;
  }

  node(id: string): RouterNode | undefined {
    return this.areas.find(({ nodes }) => nodes.has(id))?.nodes.get(id);
  }

  /** The router id behind an interface address that it knows. Any other address stands for itself. */
  nodeOf(address: string): string {
    return this.areas.map((area) => area.ownerOf(address)).find(Boolean) ?? address;
  }

  /** The route with the interface addresses that it knows turned into their nodes, and links where those are parallel. */
  resolve(route: Route): Route {
    const resolved: Hop[] = [];
    for (const [at, hop] of route.entries()) {
      const [from, node] = [resolved.at(-1)?.node, this.nodeOf(hop.node)];
      if (node === from) continue;
      const links = from === undefined || hop.key ? [] : this.areas.flatMap((area) => area.between(from, node));
      const isNamed = ({ config: { local, remote } }: Link): boolean =>
        (remote === hop.node && remote !== node) || (local === route[at - 1].node && local !== from);
      const link = hop.link ?? (links.length > 1 ? links.find(isNamed)?.config.interface : undefined);
      resolved.push({ ...hop, node, ...(link !== undefined && { link }) });
    }
    return resolved;
  }

  hasFailed(id: string): boolean {
    return this.areas.some((area) => area.hasFailed(id));
  }

  linksTo(id: string): Link[] {
    return this.#links.filter(({ to }) => to === id);
  }

  /** Whether it may show its own address to that router. An interior router keeps it inside its areas. */
  mayAddress(id: string): boolean {
    return this.node(id) !== undefined || this.areas.length > 1 || this.#links.some(({ to }) => !this.node(to));
  }

  /** Whether `id` is one of its areas' routers, of which `listener` must not hear. */
  isSecret(id: string, listener: string): boolean {
    if (id === this.self.id || !this.node(id)) return false;
    return !this.areas.some(({ nodes }) => nodes.has(id) && nodes.has(listener));
  }

  path(to: string, avoidance: Avoidance = {}): Link[] | undefined {
    for (const area of this.areas) {
      const links = area.path(this.self.id, to, avoidance);
      if (links) return links;
    }
    return undefined;
  }
}

export function routeOver(links: readonly Link[]): Route {
  return [{ node: links[0].from }, ...links.map(({ to, config }) => ({ node: to, link: config.interface }))];
}
