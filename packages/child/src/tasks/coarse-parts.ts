import { type Digraph, masked, reversed, shortestPaths } from '@hpce/paths';
import { groupBy, type Task } from '@hpce/runtime';
import { fieldOf } from './field.ts';
import type { Place } from './layers.ts';
import type { Rules, Terrain } from './rules.ts';

/** So many leaves, far apart, stand for a part when its farthest from an entry is estimated. */
const OUTERMOST_LEAVES = 6;

export interface CoarsePartsInput {
  readonly terrain: Terrain;
  readonly rules: Rules;
  readonly entries: readonly Place[];
  readonly leaves: readonly Place[];
}

/** Leaves that the same entries reach, both by their index. */
export interface CoarsePart {
  readonly leaves: readonly number[];
  /** The cost is that to the nearest leaf, and each weight an estimate of that to the farthest. */
  readonly ways: readonly { readonly entry: number; readonly cost: number; readonly weights: readonly number[] }[];
}

/** By entry, the most weight to some leaves, each of which is the farthest from those before it. */
function farthest(
  backwards: Digraph,
  weight: Float64Array,
  entries: readonly number[],
  leaves: readonly number[],
): number[] {
  let most = entries.map(() => 0);
  let apart = leaves.map(() => Infinity);
  for (let round = 0; round < Math.min(OUTERMOST_LEAVES, leaves.length); round++) {
    const next = apart.reduce((best, own, at) => (own > apart[best] ? at : best), 0);
    const { distance } = shortestPaths(backwards, weight, [leaves[next]]);
    most = most.map((own, at) => Math.max(own, distance[entries[at]]));
    apart = apart.map((own, at) => Math.min(own, distance[leaves[at]]));
  }
  return most;
}

/** Which entries reach which leaves, with two searches for each group of entries that reach each other. */
export const coarsePartsTask: Task<CoarsePartsInput, CoarsePart[]> = {
  name: 'coarse-parts',
  run({ terrain, rules, ...places }: CoarsePartsInput): CoarsePart[] {
    const { layers, cost, weights } = fieldOf(terrain, rules);
    const [entries, leaves] = [places.entries, places.leaves].map((own) => own.map((place) => layers.at(place)));
    const backwards = reversed(layers.graph);
    const groups: number[][] = [];
    const groupsTo = leaves.map((): number[] => []);
    for (let open = [...entries.keys()]; open.length > 0; ) {
      const first = [entries[open[0]]];
      const [after, before] = [layers.graph, backwards].map((graph) => shortestPaths(graph, cost, first).distance);
      const isWithFirst = (entry: number): boolean => after[entries[entry]] + before[entries[entry]] < Infinity;
      for (const [leaf, vertex] of leaves.entries()) if (after[vertex] < Infinity) groupsTo[leaf].push(groups.length);
      groups.push(open.filter(isWithFirst));
      open = open.filter((entry) => !isWithFirst(entry));
    }
    const served = [...leaves.keys()].filter((leaf) => groupsTo[leaf].length > 0);
    return [...groupBy(served, (leaf) => `${groupsTo[leaf]}`).values()].map((own) => {
      const serving = groupsTo[own[0]].flatMap((group) => groups[group]).sort((a, b) => a - b);
      const [starts, ends] = [serving.map((entry) => entries[entry]), own.map((leaf) => leaves[leaf])];
      const nearest = shortestPaths(backwards, cost, ends).distance;
      const most = weights.map((weight) => farthest(backwards, masked(weight, cost), starts, ends));
      const ways = serving.map((entry, at) => ({
        entry,
        cost: nearest[starts[at]],
        weights: most.map((all) => all[at]),
      }));
      return { leaves: own, ways };
    });
  },
};
