import type { Digraph } from '../digraph.ts';
import { topologicalOrder } from './count.ts';

export interface TrimQuery {
  /** Acyclic. */
  readonly graph: Digraph;
  readonly cost: Float64Array;
  readonly entries: readonly number[];
  readonly terminals: readonly number[];
  readonly maxPaths: number;
}

export interface Trimmed {
  /** By arc: 1 if it lies on a path that is kept. */
  readonly kept: Uint8Array;
  /** Some entry had more paths to a terminal than the cap. */
  readonly cut: boolean;
}

interface Suffix {
  readonly cost: number;
  readonly arc: number;
  readonly rest?: Suffix;
}

/** Keeps the `maxPaths` cheapest paths from each entry to each terminal. */
export function trimPaths({ graph, cost, entries, terminals, maxPaths }: TrimQuery): Trimmed {
  const backwards = topologicalOrder({ graph }).reverse();
  const kept = new Uint8Array(cost.length);
  let cut = false;
  for (const terminal of terminals) {
    // One more than the cap, to tell whether the cap bit.
    const best = new Map<number, Suffix[]>([[terminal, [{ cost: 0, arc: -1 }]]]);
    for (const vertex of backwards) {
      const found: Suffix[] = [];
      for (let slot = graph.outStart[vertex]; slot < graph.outStart[vertex + 1]; slot++) {
        const arc = graph.outArcs[slot];
        if (cost[arc] === Infinity) continue;
        for (const rest of best.get(graph.head[arc]) ?? []) found.push({ cost: cost[arc] + rest.cost, arc, rest });
      }
      if (found.length > 0) best.set(vertex, found.sort((a, b) => a.cost - b.cost).slice(0, maxPaths + 1));
    }
    for (const paths of entries.map((entry) => best.get(entry) ?? [])) {
      cut ||= paths.length > maxPaths;
      for (const path of paths.slice(0, maxPaths)) {
        for (let suffix = path; suffix.rest; suffix = suffix.rest) kept[suffix.arc] = 1;
      }
    }
  }
  return { kept, cut };
}
