import { LeafType, type P2mpReport, type P2pReport, S2lsFlag, type Subobject } from '@hpce/pcep';
import { endOf, type Route } from '@hpce/root';
import { unique } from '@hpce/runtime';
import { isUp, LSP_STATES, type Lsp } from '../model/lsp.ts';
import { pathsInGroups } from './lsp-objects.ts';

/** How a PCE makes sense of a router's addresses and EROs. */
export interface RouteReader {
  /** The router id that an address stands for. */
  nodeOf(address: string): string;
  /** Undefined if the hops name no route that can be followed. */
  routeOf(source: string, hops: readonly Subobject[]): Route | undefined;
}

export type Shape = Pick<Lsp, 'leaves' | 'routes' | 'downLeaves' | 'segments'>;

const isSr = (hops: readonly Subobject[]): boolean => hops.some(({ kind }) => kind === 'sr');
/** The recorded route says more than an explicit one that is empty or loose. */
const isVague = (hops: readonly Subobject[]): boolean =>
  hops.length === 0 || (!isSr(hops) && hops.some(({ loose }) => loose));

export function pathOf({ ero, rro }: P2pReport, source: string, reader: RouteReader, end: string | undefined): Shape {
  const hops = isVague(ero.subobjects) && rro?.subobjects.length ? rro.subobjects : ero.subobjects;
  const route = hops.length > 0 ? reader.routeOf(source, hops) : undefined;
  const leaf = end ?? (route && endOf(route));
  return {
    leaves: leaf === undefined ? [] : [leaf],
    routes: route ? [route] : [],
    downLeaves: [],
    segments: isSr(ero.subobjects) ? ero.subobjects : undefined,
  };
}

/** With `base`, the report speaks only of the leaves that it names. Throws BrokenTreeError. */
export function treeOf({ intended, actual }: P2mpReport, source: string, reader: RouteReader, base?: Shape): Shape {
  const groups = [...intended, ...actual];
  const leavesIn = (own: typeof groups): string[] =>
    own.flatMap(({ endPoints }) => endPoints?.destinations.map(reader.nodeOf) ?? []);
  const named = new Set(leavesIn(groups));
  const removed = new Set(leavesIn(groups.filter(({ endPoints }) => endPoints?.leafType === LeafType.Remove)));
  const leaves = unique([...(base?.leaves ?? []), ...named]).filter((leaf) => !removed.has(leaf));
  const kept = base?.routes.filter((route) => !named.has(endOf(route))) ?? [];
  const explicit = pathsInGroups(intended, source, kept);
  // Of several routes to a leaf, the last counts.
  const reported = [
    ...explicit.filter(isVague),
    ...pathsInGroups(actual, source, kept),
    ...explicit.filter((hops) => !isVague(hops)),
  ].map((hops) => reader.routeOf(source, hops));
  const routeTo = new Map([...kept, ...reported].flatMap((route) => (route ? [[endOf(route), route] as const] : [])));
  const down = new Set(base?.downLeaves);
  for (const group of groups.filter(({ s2ls }) => s2ls)) {
    const state = LSP_STATES[(group.s2ls?.flags ?? 0) & S2lsFlag.Operational];
    for (const leaf of leavesIn([group])) isUp({ state }) ? down.delete(leaf) : down.add(leaf);
  }
  const routes = leaves.map((leaf) => routeTo.get(leaf)).filter((route) => route !== undefined);
  return { leaves, routes, downLeaves: leaves.filter((leaf) => down.has(leaf)) };
}
