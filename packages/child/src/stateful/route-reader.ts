import type { RouteReader } from '@hpce/control';
import { pathTo, shortestPaths } from '@hpce/paths';
import { nodeOfHop, RroFlag, type Subobject } from '@hpce/pcep';
import { endOf, type Hop, NoPathError, type PathKey, type Route, readRoute } from '@hpce/root';
import type { Confidences } from '../confidences.ts';
import type { Segments } from '../sr/segments.ts';
import type { Landscape } from '../topology/landscape.ts';
import type { ForeignPeerings } from './foreign-peerings.ts';

/** A node on a route, with all that the subobjects call it. An RRO may give a node id and interfaces for one node. */
interface Visit {
  readonly node: string;
  readonly key?: PathKey;
  readonly addresses: string[];
  readonly interfaceIds: number[];
  /** An unknown address came before it, which may have been a node of its own. */
  readonly followsGap: boolean;
}

interface Reading {
  /** An RRO's unnumbered hops name the way into their nodes, and an ERO's the way out. */
  readonly isRecorded: boolean;
  /** The route of the ERO, which stands in wherever the RRO is silent. */
  readonly planned?: Route;
}

const isSr = (hops: readonly Subobject[]): boolean => hops.some(({ kind }) => kind === 'sr');
/** RFC 4561, 3. */
const isNodeId = (hop: Subobject | undefined): boolean =>
  hop?.kind === 'prefix' && ((hop.flags ?? 0) & RroFlag.NodeId) !== 0;

const visitTo = (node: string, followsGap: boolean, key?: PathKey): Visit => ({
  node,
  key,
  addresses: [],
  interfaceIds: [],
  followsGap,
});

/** The hops of a route after `from`, up to and with `to`. Undefined unless it passes both, in that order. */
function hopsBetween(route: Route | undefined, from: string, to: string): Route | undefined {
  const [start, end] = [from, to].map((wanted) => route?.findIndex(({ node }) => node === wanted) ?? -1);
  return start >= 0 && end > start ? route?.slice(start + 1, end + 1) : undefined;
}

/** Reads a router's EROs and RROs as routes over the domain's own links. */
export class DomainRouteReader implements RouteReader {
  readonly #land: () => Landscape;
  readonly #segments: Segments;
  readonly #confidences: Confidences;
  readonly #peerings: ForeignPeerings;
  readonly #routers: ReadonlyMap<string, string>;

  constructor(
    land: () => Landscape,
    segments: Segments,
    confidences: Confidences,
    peerings: ForeignPeerings,
    routers: Readonly<Record<string, string>>,
  ) {
    this.#land = land;
    this.#segments = segments;
    this.#confidences = confidences;
    this.#peerings = peerings;
    this.#routers = new Map(Object.entries(routers));
  }

  readonly nodeOf = (address: string): string => {
    const { ted, terrain } = this.#land();
    const named = this.#routers.get(address) ?? address;
    const own = ted.nodes[ted.vertexOfAddress(named) ?? -1];
    if (own) return own.id;
    const peerings = ted.arcsOfInterface(address).map((arc) => ted.peerings[arc - terrain.linkArcCount]);
    return peerings.find((peering) => peering?.toAddress === address)?.to ?? this.#peerings.nodeOf(address) ?? address;
  };

  routeOf(source: string, hops: readonly Subobject[], end?: string): Route | undefined {
    if (isSr(hops)) return this.#segments.routeOf(source, hops)?.route;
    const route =
      this.#plain(readRoute(hops, source)) ?? this.#followed(this.#visits(source, hops, end), { isRecorded: false });
    return route.length > 1 ? route : undefined;
  }

  recordedRouteOf(source: string, hops: readonly Subobject[], end?: string, planned?: Route): Route | undefined {
    if (isSr(hops)) {
      const route = this.routeOf(source, hops);
      return route && endOf(route) === (end ?? endOf(route)) ? route : undefined;
    }
    const recorded = this.#visits(source, hops, end);
    if (recorded.slice(1).every(({ addresses }) => addresses.length === 0)) return undefined;
    const visits = planned ? this.#upToHiddenPart(recorded, planned, hops.some(isNodeId)) : recorded;
    const isShort = planned && visits[visits.length - 1].node !== endOf(planned);
    return this.#followed(isShort ? [...visits, visitTo(endOf(planned), true)] : visits, { isRecorded: true, planned });
  }

  #isOwn(node: string): boolean {
    return this.#land().ted.vertexOf(node) !== undefined;
  }

  /** Many routes go from neighbour to neighbour by router id, and need no more than this check. */
  #plain(route: Route): Route | undefined {
    const land = this.#land();
    const { ted } = land;
    const plain: Hop[] = [];
    let from: number | undefined;
    for (const { node, key, link } of route) {
      const vertex = ted.vertexOf(node);
      if (vertex === undefined || vertex === from || key || link !== undefined) return undefined;
      if (this.#routers.has(node) || ted.arcsOfInterface(node).length > 0) return undefined;
      if (from !== undefined && land.arcsBetween(from, node).length !== 1) return undefined;
      plain.push(land.hops[vertex]);
      from = vertex;
    }
    // An array that has been pushed to keeps room to grow.
    return plain.slice();
  }

  #visits(source: string, hops: readonly Subobject[], end: string | undefined): Visit[] {
    const places = hops.filter((hop) => hop.kind === 'path-key' || nodeOfHop(hop) !== undefined);
    const hasNodeIds = places.some(isNodeId);
    const visits = [visitTo(source, false)];
    let hasDropped = false;
    for (const [at, hop] of places.entries()) {
      const address = nodeOfHop(hop);
      if (address === undefined) continue;
      const [node, last, before] = [this.nodeOf(address), visits[visits.length - 1], places[at - 1]];
      const key = before?.kind === 'path-key' ? { key: before.key, pceId: before.pceId } : undefined;
      const isEnd = end === undefined ? at === places.length - 1 : node === end;
      if (!key && !isEnd && node !== last.node && this.#isStray(node, last, places, at)) {
        hasDropped = true;
        continue;
      }
      if (node !== last.node) visits.push(visitTo(node, hasDropped && !hasNodeIds, key));
      const { addresses, interfaceIds } = visits[visits.length - 1];
      addresses.push(address);
      if (hop.kind === 'unnumbered') interfaceIds.push(hop.interfaceId);
      hasDropped = false;
    }
    if (hasDropped && end !== undefined && visits[visits.length - 1].node !== end) visits.push(visitTo(end, true));
    return visits;
  }

  /**
   * Whether an address must be left out of the route: the interface that follows another domain's node id, or an
   * interior address that the domain file lacks. That would pass for another domain's, and so be shown outside.
   */
  #isStray(node: string, last: Visit, places: readonly Subobject[], at: number): boolean {
    if (this.#isOwn(node) || this.#land().ted.peerings.some(({ to }) => to === node)) return false;
    if (places[at].kind === 'prefix' && !isNodeId(places[at]) && isNodeId(places[at - 1])) return true;
    return this.#isOwn(last.node) && places[at + 1]?.kind !== 'path-key';
  }

  /**
   * Beyond the border, an RRO counts only if it gives node ids and the ERO hides nothing. Other domains know their
   * stretches by path keys and router ids, and what a key hides must not be passed on to the parent.
   */
  #upToHiddenPart(visits: readonly Visit[], planned: Route, hasNodeIds: boolean): readonly Visit[] {
    if (hasNodeIds && !planned.some(({ key }) => key)) return visits;
    const entry = visits.findIndex(({ node }) => !this.#isOwn(node) && planned.some((hop) => hop.node === node));
    return entry < 0 ? visits : visits.slice(0, entry + 1);
  }

  #followed(visits: readonly Visit[], reading: Reading): Route {
    const route = visits.flatMap(({ node }, at) => (at === 0 ? [{ node }] : this.#hopsInto(visits, at, reading)));
    try {
      return this.#confidences.open(route);
    } catch (error) {
      if (error instanceof NoPathError) return route;
      throw error;
    }
  }

  /** A node that is no neighbour is reached as the ERO says, or else as the IGP would. */
  #hopsInto(visits: readonly Visit[], at: number, reading: Reading): Route {
    const land = this.#land();
    const { graph, igp } = land.terrain;
    const [from, { node, key, followsGap }] = [visits[at - 1], visits[at]];
    if (key) return [{ node, key }];
    const arcs = this.#arcsBetween(from, visits[at]);
    const named = this.#namedArc(visits, at, reading);
    if (named !== undefined) return [land.hopOver(named)];
    const link = reading.isRecorded ? undefined : from.interfaceIds.at(-1);
    const addresses = [...visits[at].addresses, ...from.addresses];
    const peering = this.#isOwn(from.node) ? undefined : this.#peerings.hopNamed(from.node, node, addresses, link);
    if (peering) return [peering];
    const planned = hopsBetween(reading.planned, from.node, node);
    if (planned && (planned.length === 1 || arcs.length === 0 || followsGap)) return planned;
    if (arcs.length > 0) return [land.hopOver(arcs[0])];
    const [start, end] = [land.ted.vertexOf(from.node), land.ted.vertexOf(node)];
    if (start === undefined) return [link === undefined ? { node } : { node, link }];
    const way = end === undefined ? [] : pathTo(graph, shortestPaths(graph, igp, [start], [end]).parentArc, end);
    return way.length > 0 ? way.map((arc) => land.hopOver(arc)) : [{ node }];
  }

  #arcsBetween(from: Visit | undefined, to: Visit | undefined): number[] {
    const land = this.#land();
    const vertex = from && land.ted.vertexOf(from.node);
    return vertex === undefined || !to || to.key ? [] : land.arcsBetween(vertex, to.node);
  }

  /** The link into a node that an interface at either end names. */
  #namedArc(visits: readonly Visit[], at: number, { isRecorded }: Reading): number | undefined {
    const land = this.#land();
    const { interfaceId } = land.terrain;
    const [from, to] = [visits[at - 1], visits[at]];
    const arcs = this.#arcsBetween(from, to);
    const byAddress = (end: 'local' | 'remote', { node, addresses }: Visit): number | undefined =>
      arcs.find((arc) => {
        const address = land.ted.addressesOf(arc)[end] ?? node;
        return address !== node && addresses.includes(address);
      });
    const addressed = byAddress('remote', to) ?? byAddress('local', from);
    if (addressed !== undefined || from.interfaceIds.length + to.interfaceIds.length === 0) return addressed;
    // An interface id need differ only among parallel links, so one id may fit both the way in and the way out.
    const wayOutOf = (index: number): number | undefined =>
      this.#arcsBetween(visits[index], visits[index + 1]).find(
        (arc) => interfaceId[arc] === visits[index].interfaceIds.at(-1),
      );
    const wayInto = (index: number): number | undefined =>
      this.#arcsBetween(visits[index - 1], visits[index]).find((arc) =>
        land.bothWays([arc]).some((back) => back !== arc && interfaceId[back] === visits[index].interfaceIds[0]),
      );
    return isRecorded
      ? (wayInto(at) ?? (wayInto(at - 1) === undefined ? wayOutOf(at - 1) : undefined))
      : (wayOutOf(at - 1) ?? (wayOutOf(at) === undefined ? wayInto(at) : undefined));
  }
}
