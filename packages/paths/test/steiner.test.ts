import { describe, expect, test } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { Budget, solveSteiner } from '../src/index.ts';
import { highsOptimum } from './steiner-highs.ts';
import { bruteForce, COSTS, checkTree, coverProblem, problemOf, randomProblem, range } from './steiner-support.ts';

const DIRECTIONS = { directed: 0, mixed: 0.7, undirected: 1 };
const KINDS = Object.entries(DIRECTIONS).flatMap(([direction, twoWay]) =>
  Object.entries(COSTS).map(([costs, cost]) => ({ direction, twoWay, costs, cost })),
);

/** Fractions may be summed in another order. */
const slack = (optimum) => (Number.isInteger(optimum) && optimum > 1e6 ? 0 : 1e-9);

function expectAround(problem, optimum, label) {
  for (const milliseconds of [0, 0.1, 0.5, 2, Infinity]) {
    const tree = solveSteiner(problem, new Budget(milliseconds));
    checkTree(problem, tree);
    expect(tree.lowerBound, label).toBeLessThanOrEqual(optimum + slack(optimum));
    expect(tree.cost, label).toBeGreaterThanOrEqual(optimum - slack(optimum));
    if (milliseconds === Infinity) expect(tree.lowerBound, label).toBe(tree.cost);
  }
}

describe('against brute force', () => {
  test.each(KINDS)('$direction graphs, $costs costs', ({ twoWay, cost }) => {
    for (const seed of range(60)) {
      const random = seeded(seed);
      const vertices = random.int(1, 30);
      const shape = { vertices, links: random.int(0, 4 * vertices), terminals: random.int(0, 8), twoWay, cost };
      const problem = (seed % 2 ? coverProblem : randomProblem)(random, shape);
      expectAround(problem, bruteForce(problem), `seed ${seed}`);
    }
  });
});

test('fractions that do not cancel exactly never cut a terminal off', () => {
  for (const seed of range(1500)) {
    const shape = { vertices: 20, links: 50, terminals: 8, twoWay: 0.7, cost: COSTS.fractions };
    const problem = coverProblem(seeded(seed), shape);
    checkTree(problem, solveSteiner(problem, new Budget(0.3)));
  }
});

describe('against HiGHS', () => {
  test.each(KINDS.filter(({ costs }) => ['close', 'zeros'].includes(costs)))(
    '$direction graphs, $costs costs',
    ({ twoWay, cost }) => {
      for (const terminals of [12, 33]) {
        const problem = coverProblem(seeded(terminals), { vertices: 9, links: 14, terminals, twoWay, cost });
        expectAround(problem, highsOptimum(problem), `${terminals} terminals`);
      }
    },
  );
});

describe('corner cases', () => {
  const solve = (...parts) => solveSteiner(problemOf(...parts), new Budget(10));

  test('the root alone needs no arcs', () => {
    expect(solve(1, [], 0, [0, 0])).toEqual({ arcs: [], cost: 0, lowerBound: 0, unreachable: [] });
  });

  test('takes the cheapest of parallel arcs', () => {
    const arcs = [5, 2, Infinity, 3].map((cost) => [0, 1, cost]);
    expect(solve(2, arcs, 0, [1]).arcs).toEqual([1]);
  });

  test('names each unreachable terminal once, and serves the rest', () => {
    const arcs = [
      [0, 1, 4],
      [2, 0, 1],
      [1, 3, Infinity],
    ];
    expect(solve(4, arcs, 0, [2, 1, 3, 2])).toEqual({ arcs: [0], cost: 4, lowerBound: 4, unreachable: [2, 3] });
  });

  test('leaves its input as it was', () => {
    const make = () =>
      coverProblem(seeded(1), { vertices: 30, links: 80, terminals: 12, twoWay: 1, cost: COSTS.close });
    const problem = make();
    solveSteiner(problem, new Budget(20));
    expect(problem).toEqual(make());
  });
});

describe('the budget', () => {
  const hard = (twoWay, terminals) =>
    coverProblem(seeded(7), { vertices: 200, links: 900, terminals, twoWay, cost: COSTS.close });

  test.each([
    [0, 25],
    [1, 25],
    [0.7, 150],
    [1, 150],
  ])('gives the same tree whatever was solved before (two-way %f, %i terminals)', (twoWay, terminals) => {
    const first = solveSteiner(hard(twoWay, terminals), new Budget(30));
    solveSteiner(hard(0.5, 60), new Budget(10));
    expect(solveSteiner(hard(twoWay, terminals), new Budget(30))).toEqual(first);
  });

  test('buys a better tree, and is not overdrawn by much', () => {
    const problem = hard(1, 150);
    const whole = new Budget(1000);
    const allowed = whole.stepsLeft / 10;
    const tree = solveSteiner(problem, whole.share(0.1));
    expect(tree.lowerBound).toBeLessThan(tree.cost);
    expect(10 * allowed - whole.stepsLeft).toBeLessThan(1.05 * allowed);
    expect(tree.cost).toBeLessThan(solveSteiner(problem, new Budget(0)).cost);
  });

  test('is left over once the tree is proven', () => {
    const budget = new Budget(1000);
    const shape = { vertices: 300, links: 600, terminals: 20, twoWay: 1, cost: COSTS.small };
    const tree = solveSteiner(randomProblem(seeded(3), shape), budget);
    expect(tree.lowerBound).toBe(tree.cost);
    expect(budget.stepsLeft).toBeGreaterThan(new Budget(990).stepsLeft);
  });

  test('holds on 50,000 vertices, where each rise buys a better tree', () => {
    const shape = { vertices: 50_000, links: 150_000, terminals: 200, twoWay: 1, cost: COSTS.small };
    const problem = randomProblem(seeded(5), shape);
    const trees = [0, 150, 600].map((milliseconds) => {
      const whole = new Budget(1000);
      const tree = solveSteiner(problem, new Budget(milliseconds, whole));
      checkTree(problem, tree);
      expect(whole.stepsLeft).toBeGreaterThan(new Budget(1000 - Math.max(80, 1.1 * milliseconds)).stepsLeft);
      return tree;
    });
    expect(trees[1].cost).toBeLessThan(trees[0].cost);
    expect(trees[2].cost).toBeLessThan(trees[1].cost);
    for (const { lowerBound } of trees) expect(lowerBound).toBeLessThanOrEqual(trees[2].cost);
  });
});
