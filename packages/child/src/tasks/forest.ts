import { Budget, type ConstrainedTree, solveTree, solveTreeAtOnce, type TreeProblem } from '@hpce/paths';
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

/** Over all its specs, in a task that is tried on the main thread. */
const FEW_ARCS = 1000;

function grow(
  terrain: Terrain,
  spec: ForestSpec,
  solve: (problem: TreeProblem) => ConstrainedTree | undefined,
): Grown | undefined {
  const forest = new ForestProblem(terrain, spec);
  const tree = solve(forest.problem);
  if (!tree) return undefined;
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
    specs.map(
      (spec) =>
        grow(terrain, spec, (problem) => solveTree(problem, new Budget(budgetMs / specs.length))) ?? {
          ways: spec.ends.map(() => undefined),
          cost: 0,
          slack: 0,
        },
    ),
  attempt({ terrain, specs }: ForestInput): Grown[] | undefined {
    if (terrain.te.length * specs.length > FEW_ARCS) return undefined;
    const grown: Grown[] = [];
    for (const spec of specs) {
      const own = spec.rules.passages.length > 0 ? undefined : grow(terrain, spec, solveTreeAtOnce);
      if (!own) return undefined;
      grown.push(own);
    }
    return grown;
  },
};
