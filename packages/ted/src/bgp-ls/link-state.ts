import { isIPv4 } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import { hasNodeFlag, isReadvertised, prefixIndexOf } from '../advertised-sids.ts';
import { familyOf } from './adjacencies.ts';
import {
  igpOf,
  type LinkRoute,
  type LsRoute,
  type LsUpdate,
  type NodeRoute,
  type PrefixRoute,
  type SkippedRoute,
} from './routes.ts';

/** What BGP-LS says of one router, apart from its overload bit. */
export interface Router extends Pick<NodeRoute, 'name' | 'srgb'> {
  readonly id: string;
  readonly addresses: readonly string[];
  readonly areas: readonly string[];
  readonly sid?: number;
  /** Its router id has a SID, but that may lead to another router. */
  readonly isAnycast: boolean;
  /** It has, or has had, a link with an IPv4 address. */
  readonly hasIpv4: boolean;
}

/** A span is all that joins two routers directly, or one LAN. */
export interface Touched {
  readonly routers: ReadonlySet<string>;
  readonly spans: ReadonlySet<string>;
}

export const spanBetween = (one: string, other: string): string =>
  one < other ? `${one} ${other}` : `${other} ${one}`;

/** The IGP ids at the two ends. Undefined for a LAN. */
export const endsOfSpan = (span: string): string[] | undefined => (span.includes(' ') ? span.split(' ') : undefined);

const isOriginated = ({ isImported, sids, protocol }: PrefixRoute): boolean =>
  !isImported && !sids.some((sid) => isReadvertised(sid, igpOf(protocol)));

const isMarkedAsNode = ({ sids, protocol }: PrefixRoute): boolean =>
  sids.some((sid) => hasNodeFlag(sid, igpOf(protocol)));

function file<Route>(lists: Map<string, Route[]>, key: string, route: Route, isIn: boolean): void {
  const old = lists.get(key) ?? [];
  const list = isIn ? old.concat([route]) : old.filter((other) => other !== route);
  if (list.length > 0) lists.set(key, list);
  else lists.delete(key);
}

/** A table of BGP-LS routes, by router and by span. */
export class LinkState {
  readonly #routes = new Map<string, readonly LsRoute[]>();
  readonly #routers = new Map<string, (NodeRoute | PrefixRoute)[]>();
  readonly #spans = new Map<string, LinkRoute[]>();
  /** By address, the routes of the routers that have it as their own. */
  readonly #origins = new Map<string, PrefixRoute[]>();
  readonly #skipped = new Set<SkippedRoute>();
  /** What links have said of their routers. It outlasts the links, so that a router stays the same when it is cut off. */
  readonly #linkRouterIds = new Map<string, string>();
  readonly #ipv4Routers = new Set<string>();

  get igpIds(): Iterable<string> {
    return this.#routers.keys();
  }

  get spans(): Iterable<string> {
    return this.#spans.keys();
  }

  get skipped(): Iterable<SkippedRoute> {
    return this.#skipped;
  }

  /** The updates that make this table into another. */
  updatesTo(table: ReadonlyMap<string, readonly LsRoute[]>): LsUpdate[] {
    const gone = [...this.#routes.keys()].filter((key) => !table.has(key));
    return [...gone.map((key): LsUpdate => [key, []]), ...table];
  }

  apply(updates: Iterable<LsUpdate>): Touched {
    const touched = { routers: new Set<string>(), spans: new Set<string>() };
    for (const [key, routes] of updates) {
      const old = this.#routes.get(key) ?? [];
      if (old.length === routes.length && isDeepStrictEqual(old, routes)) continue;
      for (const route of old) this.#file(route, false, touched);
      for (const route of routes) this.#file(route, true, touched);
      if (routes.length > 0) this.#routes.set(key, routes);
      else this.#routes.delete(key);
    }
    return touched;
  }

  hasNode(igpId: string): boolean {
    return this.#routers.get(igpId)?.some(({ kind }) => kind === 'node') ?? false;
  }

  /** In either of its levels. */
  isOverloaded(igpId: string): boolean {
    return this.#routers.get(igpId)?.some((route) => route.kind === 'node' && route.isOverloaded) ?? false;
  }

  /** Undefined if it has no node route, or nothing gives its router id. */
  router(igpId: string): Router | undefined {
    const routes = this.#routers.get(igpId) ?? [];
    const nodes = routes.filter((route) => route.kind === 'node');
    const prefixes = routes.filter((route) => route.kind === 'prefix').filter(({ sids }) => sids.length > 0);
    const stated = <Field extends keyof NodeRoute>(field: Field): NodeRoute[Field] | undefined =>
      nodes.find((node) => node[field] !== undefined)?.[field];
    const id =
      stated('routerId') ??
      this.#linkRouterIds.get(igpId) ??
      (isIPv4(igpId) ? igpId : undefined) ??
      stated('routerIdV6') ??
      this.#onlyAddress(prefixes);
    if (nodes.length === 0 || id === undefined) return undefined;
    const own = prefixes
      .filter(({ address }) => address === id)
      .sort((a, b) => (a.topology ?? 0) - (b.topology ?? 0) || a.protocol - b.protocol)
      .find(({ sids }) => prefixIndexOf(sids) !== undefined);
    const isAnycast = own !== undefined && this.#isAnycast(own);
    return {
      id,
      name: stated('name'),
      srgb: stated('srgb'),
      addresses: [stated('routerIdV6') ?? []].flat().filter((address) => address !== id),
      areas: [...new Set(nodes.flatMap(({ area }) => area ?? []))].sort(),
      sid: own && !isAnycast ? prefixIndexOf(own.sids) : undefined,
      isAnycast,
      hasIpv4: this.#ipv4Routers.has(igpId),
    };
  }

  links(span: string): readonly LinkRoute[] {
    return this.#spans.get(span) ?? [];
  }

  #isAnycast(route: PrefixRoute): boolean {
    const isRival = ({ igpId, protocol }: PrefixRoute): boolean =>
      igpId !== route.igpId && igpOf(protocol) === igpOf(route.protocol);
    return !isMarkedAsNode(route) && (this.#origins.get(route.address)?.some(isRival) ?? false);
  }

  /** The one host address that is the router's alone. Of a dual-stack router, that is its IPv4 address. */
  #onlyAddress(prefixes: readonly PrefixRoute[]): string | undefined {
    const own = prefixes.filter((route) => isOriginated(route) && !this.#isAnycast(route));
    const addresses = [...new Set(own.map(({ address }) => address))];
    const candidates = addresses.some((address) => isIPv4(address))
      ? addresses.filter((address) => isIPv4(address))
      : addresses;
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  #file(route: LsRoute, isIn: boolean, { routers, spans }: Record<keyof Touched, Set<string>>): void {
    if (route.kind === 'skipped') this.#skipped[isIn ? 'add' : 'delete'](route);
    else if (route.kind === 'link') {
      const span = route.lan ?? spanBetween(route.igpId, route.remoteIgpId);
      file(this.#spans, span, route, isIn);
      spans.add(span);
      if (isIn && this.#learnFrom(route)) routers.add(route.igpId);
    } else {
      file(this.#routers, route.igpId, route, isIn);
      routers.add(route.igpId);
      if (route.kind === 'node' || !isOriginated(route)) return;
      file(this.#origins, route.address, route, isIn);
      for (const { igpId } of this.#origins.get(route.address) ?? []) routers.add(igpId);
    }
  }

  /** True if the link says something new of its router. */
  #learnFrom(route: LinkRoute): boolean {
    const { igpId, routerId } = route;
    const hasNewId = routerId !== undefined && this.#linkRouterIds.get(igpId) !== routerId;
    const isFirstIpv4 = familyOf(route) === 4 && !this.#ipv4Routers.has(igpId);
    if (hasNewId) this.#linkRouterIds.set(igpId, routerId);
    if (isFirstIpv4) this.#ipv4Routers.add(igpId);
    return hasNewId || isFirstIpv4;
  }
}
