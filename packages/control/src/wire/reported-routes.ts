import {
  BrokenTreeError,
  type LeafGroup,
  LeafType,
  nodeHop,
  nodeOfHop,
  type P2mpReport,
  type P2pReport,
  type RecordedRoute,
  S2lsFlag,
  type Subobject,
} from '@hpce/pcep';
import { endOf, type Route, routeText, writeRoute } from '@hpce/root';
import { unique } from '@hpce/runtime';
import { isUp, LSP_STATES, type Lsp } from '../model/lsp.ts';
import { pathsInGroups } from './lsp-objects.ts';

/** How a PCE makes sense of a router's addresses, EROs and RROs. */
export interface RouteReader {
  /** The router id that an address stands for. */
  nodeOf(address: string): string;
  /** Reads an ERO. Undefined if the hops name no route that can be followed. */
  routeOf(source: string, hops: readonly Subobject[], end?: string): Route | undefined;
  /** Reads an RRO. `planned`, the route of the LSP's ERO, fills in what the RRO leaves out. */
  recordedRouteOf(source: string, hops: readonly Subobject[], end?: string, planned?: Route): Route | undefined;
}

export type Shape = Pick<Lsp, 'leaves' | 'routes' | 'actual' | 'downLeaves' | 'segments' | 'recordedSegments'>;

type Group = LeafGroup<LeafGroup['routes'][number] | RecordedRoute>;

const isSr = (hops: readonly Subobject[]): boolean => hops.some(({ kind }) => kind === 'sr');
/** An ERO that is empty or loose does not say which route is meant. */
const isVague = (hops: readonly Subobject[]): boolean =>
  hops.length === 0 || (!isSr(hops) && hops.some(({ loose }) => loose));

/** Undefined unless the actual routes differ from the intended ones. */
export function deviation(routes: readonly Route[], actual: readonly Route[]): readonly Route[] | undefined {
  const isSame = (route: Route, at: number): boolean =>
    route === routes[at] || routeText(route) === routeText(routes[at]);
  return routes.length === actual.length && actual.every(isSame) ? undefined : actual;
}

/** The ERO is the intended route, and the RRO the actual one (RFC 8231, 6.1). */
function routesTo(
  end: string | undefined,
  source: string,
  reader: RouteReader,
  ero: readonly Subobject[] = [],
  rro: readonly Subobject[] = [],
): { route?: Route; actual?: Route } {
  const explicit = ero.length > 0 ? reader.routeOf(source, ero, end) : undefined;
  const planned = isVague(ero) ? undefined : explicit;
  const recorded = rro.length > 0 ? reader.recordedRouteOf(source, rro, end, planned) : undefined;
  const route = isVague(ero) ? (recorded ?? explicit) : explicit;
  return { route, actual: recorded ?? route };
}

export function pathOf({ ero, rro }: P2pReport, source: string, reader: RouteReader, end: string | undefined): Shape {
  const { route, actual } = routesTo(end, source, reader, ero.subobjects, rro?.subobjects);
  const leaf = end ?? (route && endOf(route));
  const routes = route ? [route] : [];
  const recordedSegments = rro && isSr(rro.subobjects) ? rro.subobjects : undefined;
  return {
    leaves: leaf === undefined ? [] : [leaf],
    routes,
    actual: actual && actual !== route ? deviation(routes, [actual]) : undefined,
    downLeaves: [],
    segments: isSr(ero.subobjects) ? ero.subobjects : recordedSegments,
    recordedSegments,
  };
}

/** A secondary route may call its branch node by another address than the route that it leaves. */
function withCommonBranchHops(groups: readonly Group[], reader: RouteReader): Group[] {
  const nodeAt = (hop: Subobject): string | undefined => {
    const address = nodeOfHop(hop);
    return address && reader.nodeOf(address);
  };
  const branchOf = ({ kind, subobjects: [first] }: Group['routes'][number]): string | undefined =>
    (kind === 'sero' || kind === 'srro') && first ? nodeAt(first) : undefined;
  const lastHops = new Map<string, Subobject>();
  for (const route of groups.flatMap(({ routes }) => routes)) {
    const branch = branchOf(route);
    const own = new Map(
      route.subobjects.flatMap((hop) => (hop.kind === 'prefix' ? [[reader.nodeOf(hop.address), hop]] : [])),
    );
    for (const [node, hop] of own) if (node !== branch && !lastHops.has(node)) lastHops.set(node, hop);
  }
  const joined = (route: Group['routes'][number]): Group['routes'][number] => {
    const branch = branchOf(route);
    const hop = branch === undefined ? undefined : (lastHops.get(branch) ?? nodeHop(branch));
    return hop ? { ...route, subobjects: [hop, ...route.subobjects] } : route;
  };
  return groups.map((group) => ({ ...group, routes: group.routes.map(joined) }));
}

/**
 * The whole path to each leaf of a router's groups; of several, the last. A path that ends at an unknown address
 * belongs to the leaf in the same place of its END-POINTS. Throws BrokenTreeError.
 */
export function pathsByLeaf(
  groups: readonly Group[],
  source: string,
  reader: RouteReader,
  trunk: readonly Route[] = [],
): Map<string, Subobject[]> {
  const routed = groups.map((group) => ({
    ...group,
    routes: group.routes.filter(({ subobjects }) => subobjects.length > 0),
  }));
  const listed = routed.map(({ endPoints }) => endPoints?.destinations.map(reader.nodeOf) ?? []);
  const leaves = new Set(listed.flat());
  const inOrder = routed.flatMap(({ routes }, at) =>
    routes.map((_, index) => (routes.length === listed[at].length ? listed[at][index] : undefined)),
  );
  const trunkRoutes = trunk.map((route) => ({ kind: 'ero' as const, subobjects: writeRoute(route) }));
  const branches = routed.some(({ routes }) => routes.some(({ kind }) => kind === 'sero' || kind === 'srro'));
  const whole = branches ? withCommonBranchHops([...routed, { routes: trunkRoutes }], reader) : routed;
  const paths = pathsInGroups(whole, source).slice(0, inOrder.length);
  return new Map(
    paths.map((path, index) => {
      const ends = path
        .flatMap((hop) => nodeOfHop(hop) ?? [])
        .slice(-1)
        .map(reader.nodeOf);
      return [leaves.has(ends[0]) ? ends[0] : (inOrder[index] ?? ends[0]), path];
    }),
  );
}

/** RROs that spell no tree are no reason to refuse a report that has EROs. */
function recordedPaths(
  { intended, actual }: P2mpReport,
  source: string,
  reader: RouteReader,
  trunk: readonly Route[],
): Map<string, Subobject[]> {
  try {
    return pathsByLeaf(actual, source, reader, trunk);
  } catch (error) {
    if (error instanceof BrokenTreeError && intended.some(({ routes }) => routes.length > 0)) return new Map();
    throw error;
  }
}

/** With `base`, the report speaks only of the leaves that it names. Throws BrokenTreeError. */
export function treeOf(report: P2mpReport, source: string, reader: RouteReader, base?: Shape): Shape {
  const groups = [...report.intended, ...report.actual];
  const leavesIn = (own: typeof groups): string[] =>
    own.flatMap(({ endPoints }) => endPoints?.destinations.map(reader.nodeOf) ?? []);
  const named = new Set(leavesIn(groups));
  const removed = new Set(leavesIn(groups.filter(({ endPoints }) => endPoints?.leafType === LeafType.Remove)));
  const leaves = unique([...(base?.leaves ?? []), ...named]).filter((leaf) => !removed.has(leaf));
  const unnamed = (routes: readonly Route[] = []): Map<string, Route> =>
    new Map(routes.filter((route) => !named.has(endOf(route))).map((route) => [endOf(route), route]));
  const [kept, keptActual] = [unnamed(base?.routes), unnamed(base?.actual ?? base?.routes)];
  const explicit = pathsByLeaf(report.intended, source, reader, [...kept.values()]);
  const recorded = recordedPaths(report, source, reader, [...keptActual.values()]);
  const read = leaves.map((leaf) => {
    const { route, actual } = routesTo(leaf, source, reader, explicit.get(leaf), recorded.get(leaf));
    const reaching = (own: Route | undefined): Route | undefined => (own && endOf(own) === leaf ? own : undefined);
    return { route: reaching(route) ?? kept.get(leaf), actual: reaching(actual) ?? keptActual.get(leaf) };
  });
  const down = new Set(base?.downLeaves);
  for (const group of groups.filter(({ s2ls }) => s2ls)) {
    const state = LSP_STATES[(group.s2ls?.flags ?? 0) & S2lsFlag.Operational];
    for (const leaf of leavesIn([group])) isUp({ state }) ? down.delete(leaf) : down.add(leaf);
  }
  const routes = read.map(({ route }) => route).filter((route) => route !== undefined);
  const actual = read.map((each) => each.actual).filter((route) => route !== undefined);
  return { leaves, routes, actual: deviation(routes, actual), downLeaves: leaves.filter((leaf) => down.has(leaf)) };
}
