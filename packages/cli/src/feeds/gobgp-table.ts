import type { LinkRoute, LsRoute, LsUpdate } from '@hpce/ted';
import { LRUCache } from 'lru-cache';
import { keyOf, routeOf, variantOf } from './bgp-ls-routes.ts';
import { parseAttribute, parseNlri } from './bgp-ls-tlvs.ts';
import type { PathEvent } from './gobgp-paths.ts';

/** The key of the routes whose NLRI is malformed. */
const UNREADABLE = 'a route';
const REMEMBERED_ROUTES = 50_000;

/** A route in the encoding of BGP. */
export interface ListedPath {
  readonly nlri: Buffer;
  readonly attributes: readonly Buffer[];
}

type Route = LsRoute & { readonly variant: string };

function attempt(key: string, variant: string, read: () => LsRoute): Route {
  try {
    return Object.assign(read(), { variant });
  } catch (error) {
    return skipped(key, variant, error);
  }
}

function skipped(key: string, variant: string, error: unknown): Route {
  return { kind: 'skipped', variant, warning: `${key} is left out: ${error instanceof Error ? error.message : error}` };
}

const hasTopology = (route: LsRoute): boolean => 'topology' in route && route.topology !== undefined;

/** Whether the stream has shown all that matters of the route. */
function isShownWhole(route: LsRoute, { attribute, sid }: PathEvent): boolean {
  if (route.kind !== 'link') return route.kind === 'node' && attribute !== undefined;
  return sid === 0 && [route.metric, route.igpMetric, route.reservable].every((value) => value !== undefined);
}

/** Fills in what the stream does not show from the route as it was. In doubt there is no SID, and nothing to reserve. */
function estimate(route: Route, before: Route | undefined, sid: number): Route {
  if (route.kind !== 'link' && route.kind !== 'prefix') return route;
  const old = before?.kind === 'link' || before?.kind === 'prefix' ? before : undefined;
  const kept = { topology: old?.topology, sids: old?.sids.some(({ value }) => value === sid) ? old.sids : route.sids };
  if (route.kind === 'prefix') return { ...route, ...kept };
  const link: Partial<LinkRoute> = old?.kind === 'link' ? old : { reservable: 0 };
  const orZero = (field: 'metric' | 'igpMetric' | 'bandwidth'): number | undefined =>
    route[field] ?? (link[field] === 0 ? 0 : undefined);
  const reservable = route.reservable ?? (link.reservable === undefined ? undefined : 0);
  const values = { metric: orZero('metric'), igpMetric: orZero('igpMetric'), bandwidth: orZero('bandwidth') };
  return { ...route, ...kept, ...values, reservable };
}

/**
 * A copy of GoBGP's BGP-LS table. GoBGP's stream of changes omits the MT-ID, all SIDs but one and their flags, and writes
 * an absent number as 0. Its listing has the routes' bytes, but only of the whole table. So a change is applied from the
 * stream, and where that leaves a doubt, its key is noted for the next listing.
 */
export class GobgpTable {
  readonly routes = new Map<string, readonly Route[]>();
  /** How many routes of any kind GoBGP has, roughly. */
  size = 0;
  #changed = new Set<string>();
  #doubtful = new Set<string>();
  #isAllDoubtful = true;
  /** The listing that is being read. It may be older than what the stream has since said of the `overtaken` keys. */
  #running: { readonly isWanted: (key: string) => boolean; readonly overtaken: Set<string> } | undefined;
  /** So that a link or router that comes back has its SIDs at once. */
  readonly #withdrawn = new LRUCache<string, Route>({ max: REMEMBERED_ROUTES });

  get needsListing(): boolean {
    return this.#isAllDoubtful || this.#doubtful.size > 0;
  }

  get hasUpdates(): boolean {
    return this.#changed.size > 0;
  }

  takeUpdates(): LsUpdate[] {
    const keys = [...this.#changed];
    this.#changed = new Set();
    return keys.map((key) => [key, this.routes.get(key) ?? []]);
  }

  /** A change has come that could not be read. */
  doubtAll(): void {
    this.#isAllDoubtful = true;
  }

  /** True if the table has grown. */
  apply(event: PathEvent): boolean {
    const key = keyOf(event.nlri);
    if (key === undefined) return false;
    const [held, variant] = [this.routes.get(key) ?? [], variantOf(event.nlri)];
    const same = held.filter((route) => route.variant === variant);
    const [old] = same;
    const others = held.filter((route) => route !== old);
    let isCertain = same.length === 1 && !hasTopology(old);
    if (event.isWithdraw) {
      if (old) this.#withdrawn.set(`${key} ${variant}`, old);
      if (old) this.#set(key, others);
    } else {
      const route = attempt(key, variant, () => routeOf(event.nlri, event.attribute));
      const now = estimate(route, old ?? this.#withdrawn.get(`${key} ${variant}`), event.sid);
      // Only a listing can tell which of several routes has changed, or whether one has replaced another.
      if (held.length === 0 || (same.length === 1 && event.attribute)) this.#set(key, others.concat([now]));
      isCertain &&= isShownWhole(route, event);
    }
    // The running listing no longer settles this key, so a doubt that it would have settled remains.
    if (!isCertain || this.#running?.isWanted(key)) this.#doubtful.add(key);
    this.#running?.overtaken.add(key);
    return held.length === 0 && !event.isWithdraw;
  }

  /** Takes the doubtful routes from a listing of the whole table. Only one may run at a time. */
  async confirm(listing: AsyncIterable<ListedPath>): Promise<void> {
    const [doubtful, isAll, overtaken] = [this.#doubtful.add(UNREADABLE), this.#isAllDoubtful, new Set<string>()];
    const isWanted = (key: string): boolean => isAll || doubtful.has(key);
    [this.#doubtful, this.#isAllDoubtful, this.#running] = [new Set(), false, { isWanted, overtaken }];
    const found = new Map<string, Route[]>();
    let size = 0;
    for await (const path of listing) {
      size++;
      const entry = listed(path, isWanted);
      if (entry) found.set(entry.key, (found.get(entry.key) ?? []).concat([entry.route]));
    }
    [this.size, this.#running] = [size, undefined];
    for (const key of isAll ? new Set([...this.routes.keys(), ...found.keys()]) : doubtful)
      if (!overtaken.has(key)) this.#set(key, found.get(key) ?? []);
  }

  #set(key: string, routes: Route[]): void {
    if (routes.length > 0) this.routes.set(key, routes.sort(inOrder));
    else if (!this.routes.delete(key)) return;
    this.#changed.add(key);
  }
}

const topologyOf = (route: LsRoute): number => ('topology' in route ? (route.topology ?? 0) : 0);

/** GoBGP lists in no fixed order. Of routes that look alike, the highest topology comes first, and is withdrawn first. */
const inOrder = (a: Route, b: Route): number => a.variant.localeCompare(b.variant) || topologyOf(b) - topologyOf(a);

function listed(path: ListedPath, isWanted: (key: string) => boolean): { key: string; route: Route } | undefined {
  try {
    const nlri = parseNlri(path.nlri);
    const key = nlri && keyOf(nlri);
    if (!nlri || key === undefined || !isWanted(key)) return undefined;
    return { key, route: attempt(key, variantOf(nlri), () => routeOf(nlri, parseAttribute(path.attributes))) };
  } catch (error) {
    return { key: UNREADABLE, route: skipped(UNREADABLE, '', error) };
  }
}
