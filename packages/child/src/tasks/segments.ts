import { Budget, pinnablePath, type SidList, type SrNetwork, shortestSidList } from '@hpce/paths';
import type { Task } from '@hpce/runtime';
import { arcCosts, arcValues, type Rules, type Terrain } from './rules.ts';

export interface SidListInput {
  readonly network: SrNetwork;
  readonly arcs: readonly number[];
}

export const sidListTask: Task<SidListInput, SidList> = {
  name: 'sid-list',
  run: ({ network, arcs }: SidListInput): SidList => shortestSidList(network, arcs),
};

export interface PinnablePathInput {
  readonly terrain: Terrain;
  readonly rules: Rules;
  readonly source: number;
  readonly target: number;
  readonly depth: number;
  readonly budgetMs: number;
}

/** The arcs of the cheapest path that `depth` SIDs pin. It finds none through a strict waypoint or a hidden segment. */
export const pinnablePathTask: Task<PinnablePathInput, number[] | undefined> = {
  name: 'pinnable-path',
  run({ terrain, rules, source, target, depth, budgetMs }: PinnablePathInput): number[] | undefined {
    const { passages, bannedVertices, leafBounds, treeBounds } = rules;
    if (passages.some(({ strict, runs }) => strict || runs.some((run) => run.length > 1))) return undefined;
    if (bannedVertices.includes(source) || bannedVertices.includes(target)) return undefined;
    const cost = arcCosts(terrain, rules).fill(Infinity, terrain.linkArcCount);
    // A path is a tree with one leaf.
    const bounds = [...leafBounds, ...treeBounds].map(({ metric, max }) => ({
      weight: arcValues(terrain, metric),
      max,
    }));
    const waypoints = passages.map(({ vertices, runs }) => ({ vertices, arcs: runs.flat() }));
    return pinnablePath({ network: terrain, cost, source, target, depth, bounds, waypoints }, new Budget(budgetMs))
      .arcs;
  },
};
