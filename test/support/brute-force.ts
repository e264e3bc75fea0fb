import type { PathRequest } from '@hpce/root';
import { arcFault, measureOf, type Path, pathFault, prefixFault, type Tree, treeFault } from './checker.ts';
import type { Arc, FlatNetwork } from './flat-network.ts';

/** Dijkstra's distances over the arcs that `weigh` gives a finite weight. */
export function distancesFrom(network: FlatNetwork, source: string, weigh: (arc: Arc) => number): Map<string, number> {
  const settled = new Map<string, number>();
  const open = new Map([[source, 0]]);
  while (open.size > 0) {
    const [node, distance] = [...open].reduce((a, b) => (b[1] < a[1] ? b : a));
    open.delete(node);
    settled.set(node, distance);
    for (const arc of network.nodes.get(node)?.arcs ?? []) {
      const through = distance + weigh(arc);
      if (!settled.has(arc.to) && through < (open.get(arc.to) ?? Infinity)) open.set(arc.to, through);
    }
  }
  return settled;
}

export function costOf({ metric }: PathRequest, paths: readonly Path[]): number {
  return measureOf(paths, { scope: 'tree', metric });
}

/** By leaf, every simple path that meets the request by itself, the cheapest first. */
export function allowedPaths(network: FlatNetwork, request: PathRequest): Map<string, Path[]> {
  const found = new Map(request.leaves.map((leaf): [string, Path[]] => [leaf, []]));
  const usable = new Set(network.arcs.filter((arc) => !arcFault(network, request, arc)));
  const walk = (node: string, path: Path): void => {
    if (prefixFault(network, request, path)) return;
    if (found.has(node) && !pathFault(network, request, path)) found.get(node)?.push(path);
    for (const arc of network.nodes.get(node)?.arcs ?? []) {
      if (usable.has(arc) && !path.some(({ from }) => from === arc.to)) walk(arc.to, [...path, arc]);
    }
  };
  walk(request.source, []);
  const sorted = (paths: Path[]): Path[] =>
    paths
      .map((path) => ({ path, cost: costOf(request, [path]) }))
      .sort((a, b) => a.cost - b.cost)
      .map(({ path }) => path);
  return new Map([...found].map(([leaf, paths]) => [leaf, sorted(paths)]));
}

/** The cheapest tree that takes one of the `choices` for each leaf and meets the request, if there is any. */
export function cheapestTree(
  network: FlatNetwork,
  request: PathRequest,
  choices: ReadonlyMap<string, readonly Path[]> = allowedPaths(network, request),
): { tree: Tree; cost: number } | undefined {
  const leaves = [...choices].sort(([, a], [, b]) => a.length - b.length);
  let best: { tree: Tree; cost: number } | undefined;
  const grow = (tree: Tree, cost: number): void => {
    if (tree.size === leaves.length) {
      best = { tree, cost };
      return;
    }
    const [leaf, paths] = leaves[tree.size];
    const into = new Map([...tree.values()].flat().map((arc) => [arc.to, arc]));
    for (const path of paths) {
      if (path.some((arc) => (into.get(arc.to) ?? arc) !== arc)) continue;
      const grown = path.reduce((sum, arc) => (into.has(arc.to) ? sum : sum + arc[request.metric]), cost);
      if (grown >= (best?.cost ?? Infinity)) continue;
      const larger = new Map([...tree, [leaf, path]]);
      if (!treeFault(network, request, larger)) grow(larger, grown);
    }
  };
  grow(new Map(), 0);
  return best;
}

/**
 * The cost of every PathSet (RFC 7334, 7.2): one path along each sequence to an entry of its last domain, made of
 * shortest entry-to-exit segments and inter-domain links, each paid for once.
 */
export function pathSetCosts(
  network: FlatNetwork,
  source: string,
  sequences: readonly (readonly string[])[],
): number[] {
  type Parts = [name: unknown, cost: number][];
  const pathsFrom = (entry: string, [domain, ...rest]: readonly string[]): Parts[] => {
    if (rest.length === 0) return [[]];
    const inside = distancesFrom(network, entry, (arc) => (arc.toDomain === domain ? arc.te : Infinity));
    return network.arcs
      .filter((arc) => arc.toDomain === rest[0] && inside.has(arc.from))
      .flatMap((arc) =>
        pathsFrom(arc.to, rest).map(
          (parts): Parts => [[`${entry} ${arc.from}`, inside.get(arc.from) ?? 0], [arc, arc.te], ...parts],
        ),
      );
  };
  return sequences
    .map((sequence) => pathsFrom(source, sequence))
    .reduce((sets, paths) => sets.flatMap((set) => paths.map((path) => [...set, ...path])), [[]])
    .map((parts) => [...new Map(parts).values()].reduce((sum, cost) => sum + cost, 0));
}
