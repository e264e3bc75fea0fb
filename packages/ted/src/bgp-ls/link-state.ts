import { isIPv4 } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import type { LinkRoute, LsRoute, LsUpdate, NodeRoute, PrefixRoute } from './routes.ts';

/** A LAN becomes a link for each pair of its routers, so this keeps it below 33,000 links. */
const MAX_LAN_ROUTERS = 256;

/** All that BGP-LS says of one router. */
export interface Router extends Pick<NodeRoute, 'name' | 'srgb'> {
  readonly id: string;
  readonly addresses: readonly string[];
  readonly areas: readonly string[];
  readonly sid?: number;
}

/** A link's two directions. On a LAN, each is the way from one of the two routers to the pseudo-node. */
export type Adjacency = readonly [forward: LinkRoute, reverse: LinkRoute];

/** A span is all that joins two routers directly, or one LAN. */
export interface Touched {
  readonly routers: ReadonlySet<string>;
  readonly spans: ReadonlySet<string>;
}

function spanOf({ igpId, remoteIgpId, lan }: LinkRoute): string {
  return lan ?? (igpId < remoteIgpId ? `${igpId} ${remoteIgpId}` : `${remoteIgpId} ${igpId}`);
}

/** How many descriptors of the two agree, or -1 if one says that they are different links. */
function agreement(forward: LinkRoute, reverse: LinkRoute): number {
  const stated = [
    [forward.localAddress, reverse.remoteAddress],
    [forward.remoteAddress, reverse.localAddress],
    [forward.localId, reverse.remoteId],
    [forward.remoteId, reverse.localId],
  ].filter(([one, other]) => one !== undefined && other !== undefined);
  return stated.every(([one, other]) => one === other) ? stated.length : -1;
}

const inOrder = (a: LinkRoute, b: LinkRoute): number =>
  `${a.igpId} ${a.localId} ${a.localAddress}` < `${b.igpId} ${b.localId} ${b.localAddress}` ? -1 : 1;

/** As in the IGP, a link counts only while both ends report it. */
function paired(routes: readonly LinkRoute[]): Adjacency[] {
  const forwards = routes.filter(({ igpId, remoteIgpId }) => igpId < remoteIgpId).sort(inOrder);
  const reverses = routes.filter(({ igpId, remoteIgpId }) => igpId > remoteIgpId).sort(inOrder);
  const pairs: Adjacency[] = [];
  for (const least of [1, 0]) {
    for (const forward of [...forwards]) {
      const at = reverses.findIndex((reverse) => agreement(forward, reverse) >= least);
      if (at < 0) continue;
      pairs.push([forward, ...reverses.splice(at, 1)] as [LinkRoute, LinkRoute]);
      forwards.splice(forwards.indexOf(forward), 1);
    }
  }
  return pairs;
}

function meshed(routes: readonly LinkRoute[]): Adjacency[] {
  const listed = new Set(routes.filter(({ igpId, lan }) => igpId === lan).map(({ remoteIgpId }) => remoteIgpId));
  const members = routes
    .filter(({ igpId }) => listed.has(igpId))
    .sort(inOrder)
    .slice(0, MAX_LAN_ROUTERS);
  return members.flatMap((one, at) => members.slice(at + 1).map((other): Adjacency => [one, other]));
}

function exchange<Route>(lists: Map<string, Route[]>, key: string, out?: Route, into?: Route): void {
  const list = (lists.get(key) ?? []).filter((route) => route !== out).concat(into ?? []);
  if (list.length > 0) lists.set(key, list);
  else lists.delete(key);
}

/** A table of BGP-LS routes, read as routers and two-way links. */
export class LinkState {
  readonly #routes = new Map<string, LsRoute>();
  readonly #routers = new Map<string, (NodeRoute | PrefixRoute)[]>();
  readonly #spans = new Map<string, LinkRoute[]>();
  /** The router ids that links have given. They outlast the links, so that a router keeps its id when it is cut off. */
  readonly #linkRouterIds = new Map<string, string>();

  get igpIds(): Iterable<string> {
    return this.#routers.keys();
  }

  get spans(): Iterable<string> {
    return this.#spans.keys();
  }

  /** The updates that make this table into another. */
  updatesTo(table: ReadonlyMap<string, LsRoute>): LsUpdate[] {
    const gone = [...this.#routes.keys()].filter((key) => !table.has(key));
    return [...gone.map((key): LsUpdate => [key, undefined]), ...table];
  }

  apply(updates: Iterable<LsUpdate>): Touched {
    const touched = { routers: new Set<string>(), spans: new Set<string>() };
    const file = (route: LsRoute, isIn: boolean): void => {
      const [out, into] = isIn ? [undefined, route] : [route, undefined];
      const [lists, key]: [Map<string, LsRoute[]>, string] =
        route.kind === 'link' ? [this.#spans, spanOf(route)] : [this.#routers, route.igpId];
      exchange(lists, key, out, into);
      touched[route.kind === 'link' ? 'spans' : 'routers'].add(key);
    };
    for (const [key, route] of updates) {
      const old = this.#routes.get(key);
      if (old && route ? isDeepStrictEqual(old, route) : old === route) continue;
      if (old) file(old, false);
      if (route) file(route, true);
      if (route) this.#routes.set(key, route);
      else this.#routes.delete(key);
      if (route?.kind === 'link' && route.routerId && this.#linkRouterIds.get(route.igpId) !== route.routerId) {
        this.#linkRouterIds.set(route.igpId, route.routerId);
        touched.routers.add(route.igpId);
      }
    }
    return touched;
  }

  hasNode(igpId: string): boolean {
    return this.#routers.get(igpId)?.some(({ kind }) => kind === 'node') ?? false;
  }

  /** Undefined if it has no node route, or nothing gives its router id. */
  router(igpId: string): Router | undefined {
    const routes = this.#routers.get(igpId) ?? [];
    const nodes = routes.filter((route) => route.kind === 'node');
    const prefixes = routes.filter((route) => route.kind === 'prefix').sort((a, b) => a.sid - b.sid);
    const stated = <Field extends keyof NodeRoute>(field: Field): NodeRoute[Field] | undefined =>
      nodes.find((node) => node[field] !== undefined)?.[field];
    // IS-IS repeats the prefixes of one level in the other, so a prefix is a router's own only if it is its only one.
    const only = prefixes.length === 1 ? prefixes[0] : undefined;
    const id =
      stated('routerId') ??
      this.#linkRouterIds.get(igpId) ??
      (isIPv4(igpId) ? igpId : undefined) ??
      stated('routerIdV6') ??
      only?.address;
    if (nodes.length === 0 || id === undefined) return undefined;
    return {
      id,
      name: stated('name'),
      srgb: stated('srgb'),
      addresses: [stated('routerIdV6') ?? []].flat().filter((address) => address !== id),
      areas: [...new Set(nodes.flatMap(({ area }) => area ?? []))].sort(),
      sid: prefixes.find(({ address }) => address === id)?.sid,
    };
  }

  adjacencies(span: string): Adjacency[] {
    const routes = this.#spans.get(span) ?? [];
    return routes[0]?.lan === undefined ? paired(routes) : meshed(routes);
  }
}
