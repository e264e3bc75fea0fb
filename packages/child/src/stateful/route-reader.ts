import type { RouteReader } from '@hpce/control';
import { pathTo, shortestPaths } from '@hpce/paths';
import type { Subobject } from '@hpce/pcep';
import { type Hop, NoPathError, type Route, readRoute } from '@hpce/root';
import type { Confidences } from '../confidences.ts';
import type { Segments } from '../sr/segments.ts';
import type { Landscape } from '../topology/landscape.ts';

/** Reads a router's EROs and RROs as routes over the domain's own links. */
export class DomainRouteReader implements RouteReader {
  readonly #land: () => Landscape;
  readonly #segments: Segments;
  readonly #confidences: Confidences;
  readonly #routers: ReadonlyMap<string, string>;

  constructor(
    land: () => Landscape,
    segments: Segments,
    confidences: Confidences,
    routers: Readonly<Record<string, string>>,
  ) {
    this.#land = land;
    this.#segments = segments;
    this.#confidences = confidences;
    this.#routers = new Map(Object.entries(routers));
  }

  readonly nodeOf = (address: string): string => {
    const { ted } = this.#land();
    const named = this.#routers.get(address) ?? address;
    return ted.nodes[ted.vertexOfAddress(named) ?? -1]?.id ?? address;
  };

  routeOf(source: string, hops: readonly Subobject[]): Route | undefined {
    if (hops.some(({ kind }) => kind === 'sr')) return this.#segments.routeOf(source, hops)?.route;
    const written = readRoute(hops, source);
    const route = this.#plain(written) ?? this.#followed(written);
    return route.length > 1 ? route : undefined;
  }

  /** Most routes go from neighbour to neighbour by router id, and need no more than this check. */
  #plain(route: Route): Route | undefined {
    const land = this.#land();
    const { ted } = land;
    const plain: Hop[] = [];
    let from: number | undefined;
    for (const { node, key, link } of route) {
      const vertex = ted.vertexOf(node);
      if (vertex === undefined || vertex === from || key || link !== undefined) return undefined;
      if (this.#routers.has(node) || ted.arcsOfInterface(node).length > 0) return undefined;
      if (from !== undefined && !land.areNeighbours(from, vertex)) return undefined;
      plain.push(land.hops[vertex]);
      from = vertex;
    }
    // An array that has been pushed to keeps room to grow.
    return plain.slice();
  }

  #followed(written: Route): Route {
    const route: Hop[] = [];
    for (const hop of this.#listed(this.#opened(written))) route.push(...this.#stepsTo(route.at(-1)?.node, hop));
    return route;
  }

  #opened(route: Route): Route {
    try {
      return this.#confidences.open(route);
    } catch (error) {
      if (error instanceof NoPathError) return route;
      throw error;
    }
  }

  /** An interior address that the domain file lacks would pass for another domain's, and so be shown outside. */
  #listed(route: Route): Route {
    const { ted } = this.#land();
    let isInside = false;
    return route.filter(({ node, key }, at) => {
      const isOwn = ted.vertexOf(this.nodeOf(node)) !== undefined;
      const endsStretch = key || at === route.length - 1 || route[at + 1].key;
      const isNextDoor = (): boolean =>
        ted.arcsOfInterface(node).length > 0 || ted.peerings.some(({ to }) => to === node);
      if (isInside && !isOwn && !endsStretch && !isNextDoor()) return false;
      isInside = isOwn;
      return true;
    });
  }

  /** An interface's address names its link, and a hop that is no neighbour is reached as the IGP would. */
  #stepsTo(from: string | undefined, hop: Hop): Hop[] {
    const land = this.#land();
    const { graph, igp } = land.terrain;
    const node = this.nodeOf(hop.node);
    const start = from === undefined || hop.key ? undefined : land.ted.vertexOf(from);
    const named = land.ted.arcsOfInterface(hop.node).find((arc) => graph.tail[arc] === start);
    if (named !== undefined && (node !== from || hop.node !== node)) return [land.hopOver(named)];
    if (node === from) return [];
    if (start === undefined) return [{ ...hop, node }];
    const direct = land.arcsOf([{ node: from ?? '' }, { ...hop, node }]);
    if (direct) return direct.map((arc) => land.hopOver(arc));
    const end = land.ted.vertexOf(node);
    const arcs = end === undefined ? [] : pathTo(graph, shortestPaths(graph, igp, [start], [end]).parentArc, end);
    return arcs.length > 0 ? arcs.map((arc) => land.hopOver(arc)) : [{ ...hop, node }];
  }
}
