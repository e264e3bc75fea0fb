import { type BranchPair, type Diversity, NoPathError, type Route } from '@hpce/root';
import { openRoute } from '../keys/hiding.ts';
import type { PathKeys } from '../keys/path-keys.ts';
import type { Landscape } from '../topology/landscape.ts';

/** All that can fail along a branch. */
export interface Parts {
  readonly link: readonly number[];
  readonly node: readonly string[];
  readonly srlg: readonly number[];
}

export function partsOf(land: Landscape, keys: PathKeys, hidden: Route): Parts {
  const route = openRoute(hidden, keys);
  const arcs = land.arcsOf(route);
  if (!arcs) throw new NoPathError('no-path', 'a route runs over a link that it does not have');
  return {
    link: arcs.map((arc) => land.terrain.link[arc]),
    node: route.map(({ node }) => node),
    srlg: arcs.flatMap((arc) => land.srlgsOf(arc)),
  };
}

/** The kinds of thing that two branches share. */
export function sharedBy(land: Landscape, keys: PathKeys, { first, second, commonEnds }: BranchPair): Diversity[] {
  const [a, b] = [first, second].map((route) => partsOf(land, keys, route));
  return (['link', 'node', 'srlg'] as const).filter((kind) => {
    const others = new Set<string | number>(b[kind]);
    for (const end of commonEnds) others.delete(end);
    return a[kind].some((part) => others.has(part));
  });
}
