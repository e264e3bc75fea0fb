import { Budget, solveTree } from '@hpce/paths';
import type { Task } from '@hpce/runtime';
import { ForestProblem, type ForestSpec, type Way } from './forest-problem.ts';
import type { Terrain } from './rules.ts';

export interface ForestInput {
  readonly terrain: Terrain;
  /** Each is solved by itself, in an equal share of the budget. */
  readonly specs: readonly ForestSpec[];
  readonly budgetMs: number;
}

export interface Grown {
  /** By end. */
  readonly ways: readonly (Way | undefined)[];
  /** With the prices of the starts. */
  readonly cost: number;
  /** How much less the best forest can cost; Infinity where that is unknown. */
  readonly slack: number;
}

function grow(terrain: Terrain, spec: ForestSpec, budgetMs: number): Grown {
  const forest = new ForestProblem(terrain, spec);
  const tree = solveTree(forest.problem, new Budget(budgetMs));
  if (!tree) return { ways: spec.ends.map(() => undefined), cost: 0, slack: 0 };
  const slack = Math.max(0, tree.cost - tree.lowerBound);
  return {
    ways: forest.ways(tree),
    cost: tree.cost,
    slack: slack > 0 && spec.rules.objective === 'spt' ? Infinity : slack,
  };
}

export const forestTask: Task<ForestInput, Grown[]> = {
  name: 'forest',
  run: ({ terrain, specs, budgetMs }: ForestInput): Grown[] =>
    specs.map((spec) => grow(terrain, spec, budgetMs / specs.length)),
};
