import type { RouterNode } from './model.ts';
import type { Route } from './route.ts';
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
