import assert from 'node:assert/strict';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { Budget, solveTree, type TreeProblem } from '../src/index.ts';
import { compareRanks, forSeeds, networkOf, range, tangle } from './graphs.ts';
import { allTrees, bestOf, checked, RULE_KINDS, type RuleKind, randomRules } from './tree-oracle.ts';

function smallProblem(seed: number, objective: 'mct' | 'spt', kinds: readonly RuleKind[]): TreeProblem {
  const random = seeded(seed);
  const vertices = random.int(3, 8);
  const network = tangle(random, vertices, vertices + random.int(1, 6));
  const terminals = range(random.int(1, 6)).map(() => random.int(0, vertices - 1));
  return { ...network, root: 0, terminals, objective, ...randomRules(random, network, kinds) };
}

const MIXES: RuleKind[][] = [[], ...RULE_KINDS.map((kind) => [kind]), ['arcLimits', 'pathBounds'], [...RULE_KINDS]];

describe.each(['mct', 'spt'] as const)('%s against every tree of a small graph', (objective) => {
  test.each(MIXES.map((kinds) => [kinds.join(', ') || 'no rules', kinds] as const))('with %s', (_, kinds) => {
    forSeeds(200, (seed) => {
      const problem = smallProblem(seed, objective, kinds);
      const trees = allTrees(problem);
      const best = bestOf(trees);
      const tree = solveTree(problem, new Budget(seed % 2 ? Infinity : 1000));
      assert.equal(tree === undefined, best === undefined, 'whether there is a tree');
      if (tree && best) {
        const judged = checked(problem, tree);
        assert.equal(judged.paths.size, best.paths.size, 'terminals served');
        assert.equal(compareRanks(judged.rank, best.rank), 0, `${judged.rank} is not ${best.rank}`);
        assert.equal(compareRanks([tree.lowerBound], [tree.cost]), 0, 'not proven');
      }

      const hasty = solveTree(problem, new Budget([0, 0.02, 0.2][seed % 3]));
      if (!hasty) return assert(problem.treeBounds, 'only a tree bound can leave no tree');
      const judged = checked(problem, hasty);
      const rival = bestOf(trees.filter(({ unreachable }) => unreachable.join() === judged.unreachable.join()));
      assert(rival);
      if (objective === 'mct') assert(hasty.lowerBound <= rival.cost + 1e-9, 'the bound is too high');
      else if (hasty.lowerBound > 0) assert.equal(compareRanks(judged.rank, rival.rank), 0, 'wrongly proven');
    });
  });
});

test('under spt, tied paths are chosen to make the cheapest tree', () => {
  const network = networkOf(5, [
    [0, 1, 1],
    [0, 2, 2],
    [1, 3, 2],
    [2, 3, 1],
    [2, 4, 1],
  ]);
  expect(solveTree({ ...network, root: 0, terminals: [3, 4], objective: 'spt' }, new Budget(1))?.cost).toBe(4);
});

test('a lazy rule that names arcs outside the tree is an error, not an endless search', () => {
  const network = networkOf(3, [
    [0, 1, 1],
    [0, 2, 1],
  ]);
  const problem: TreeProblem = { ...network, root: 0, terminals: [1], objective: 'mct', reject: () => [[2]] };
  expect(() => solveTree(problem, new Budget(1))).toThrow(/does not meet the tree/);
});
