import { pathTo, type SteinerProblem, shortestPaths } from '@hpce/paths';
import type { BoundaryGraph } from './boundary-graph.ts';

export function arcsInto({ graph }: SteinerProblem, vertex: number): number[] {
  return [...graph.inArcs.subarray(graph.inStart[vertex], graph.inStart[vertex + 1])];
}

/**
 * The terminals to each of which a PathSet has a path. A transit domain is entered anyway, so its leaves need none of
 * their own if every entry serves them for nothing.
 */
export function pathSetEnds(joined: BoundaryGraph, { graph, cost, root, terminals }: SteinerProblem): number[] {
  if (joined.arcs.some(({ anchor }) => anchor)) return [...terminals];
  const { parentArc } = shortestPaths(graph, cost, [root]);
  const onWays = terminals.flatMap((terminal) => pathTo(graph, parentArc, terminal)).map((arc) => joined.arcs[arc]);
  const transit = new Set(onWays.flatMap(({ domain, crossing }) => (crossing ? [domain] : [])));
  const implied = joined.offers
    .filter(({ domain, inbound }) => transit.has(domain) && inbound.length > 0)
    .flatMap(({ domain, targets, inbound, segments }) => {
      const isFree = (from: number, to: number): boolean =>
        segments.some((each) => each.from === from && each.to === to && each.cost === 0);
      return targets
        .filter(({ port }) => inbound.every((entry) => isFree(entry.port, port)))
        .map(({ port }) => joined.vertexOf(domain, port));
    });
  return terminals.filter((terminal) => !implied.includes(terminal));
}
