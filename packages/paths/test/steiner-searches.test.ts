import { expect, test } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { Budget, solveSteiner, sumOver } from '../src/index.ts';
import { blocksOf } from '../src/steiner/blocks.ts';
import { BranchAndBound } from '../src/steiner/branch-and-bound.ts';
import { reduce } from '../src/steiner/degree-tests.ts';
import { Incumbent } from '../src/steiner/incumbent.ts';
import { treeWithin } from '../src/steiner/instance.ts';
import { Restarts } from '../src/steiner/restarts.ts';
import { SubsetSearch } from '../src/steiner/subset-search.ts';
import { SubsetTable } from '../src/steiner/subset-table.ts';
import { asUndirected } from '../src/steiner/undirected.ts';
import { bruteForce, COSTS, checkTree, coverProblem, problemOf, range, reachable } from './steiner-support.ts';

// Reductions and bounds settle most small problems, so these tests make each search do the work alone.

const budget = new Budget(1e9);

const CASES = range(400).map((seed) => {
  const random = seeded(seed);
  const vertices = random.int(3, 25);
  const links = random.int(vertices, 3 * vertices);
  const cost = random.pick(Object.values(COSTS));
  const drawn = coverProblem(random, { vertices, links, terminals: 7, twoWay: random.pick([0, 0.7, 1]), cost });
  const reached = reachable(drawn);
  const problem = { ...drawn, terminals: drawn.terminals.filter((terminal) => reached.has(terminal)) };
  return { seed, problem, optimum: bruteForce(problem) };
});

function reductionOf(problem) {
  const undirected = asUndirected(problem);
  if (!undirected) return reduce({ ...problem, undirected: false }, budget);
  return reduce(undirected.draft, budget, { fixedCost: 0, trail: { lift: undirected.lift } });
}

function exhaust(strategy, incumbent) {
  while (strategy.bound < incumbent.limit) strategy.advance(budget);
}

const SEARCHES = {
  'the subset search': (open, incumbent) => exhaust(new SubsetSearch(open, incumbent, budget), incumbent),
  'the subset table': (open, incumbent) => incumbent.offer(open, new SubsetTable(open.instance).solve()),
  'branch and bound': (open, incumbent) => exhaust(new BranchAndBound(open, incumbent), incumbent),
  'solving block by block': (open, incumbent) => {
    const solve = ({ problem, arcs }) => solveSteiner(problem, budget).arcs.map((arc) => arcs[arc]);
    incumbent.offer(open, blocksOf(open.instance).flatMap(solve));
  },
};

function costFoundBy(search, problem) {
  const reduction = reductionOf(problem);
  const incumbent = new Incumbent(problem.cost);
  if (reduction.instance.terminals.length === 0) incumbent.offer(reduction, []);
  else search({ ...reduction, bound: 0, cost: reduction.instance.cost, tree: [] }, incumbent);
  const arcs = treeWithin(problem, incumbent.arcs);
  const cost = sumOver(arcs, problem.cost);
  checkTree(problem, { arcs, cost, lowerBound: 0, unreachable: [] });
  return cost;
}

test.each(Object.keys(SEARCHES))('%s finds the optimum', (name) => {
  for (const { seed, problem, optimum } of CASES) {
    expect(costFoundBy(SEARCHES[name], problem), `seed ${seed}`).toBeCloseTo(optimum, 9);
  }
});

test('restarts, which prove nothing, nearly always find the optimum', () => {
  const restart = (open, incumbent) => {
    const restarts = new Restarts(open, incumbent);
    for (const _ of range(30)) restarts.advance(budget);
  };
  const missed = CASES.filter(({ problem, optimum }) => costFoundBy(restart, problem) > optimum + 1e-9);
  expect(missed.length).toBeLessThan(0.02 * CASES.length);
});

/** Each problem's root is the first terminal after the root in the one before. */
function chained(problems) {
  const arcs = [];
  const terminals = [];
  let offset = 0;
  let joint = 0;
  for (const { graph, cost, terminals: own } of problems) {
    const renamed = (vertex) => (vertex === 0 ? joint : offset + vertex);
    for (const arc of range(cost.length)) arcs.push([renamed(graph.tail[arc]), renamed(graph.head[arc]), cost[arc]]);
    terminals.push(...own.map(renamed));
    joint = renamed(1);
    offset += graph.vertexCount;
  }
  return problemOf(offset, arcs, 0, terminals);
}

test.each([0.7, 1])('proves a chain of 40 hard blocks (two-way %f)', (twoWay) => {
  const shape = { vertices: 14, links: 50, terminals: 8, twoWay, cost: COSTS.close };
  const parts = range(40).map((seed) => coverProblem(seeded(seed), shape));
  const problem = chained(parts);
  const optimum = parts.reduce((sum, part) => sum + bruteForce(part), 0);
  for (const milliseconds of [0, 10, 20, 40, 300]) {
    const tree = solveSteiner(problem, new Budget(milliseconds));
    checkTree(problem, tree);
    expect(tree.lowerBound).toBeLessThanOrEqual(optimum);
    if (milliseconds === 300) expect([tree.lowerBound, tree.cost]).toEqual([optimum, optimum]);
  }
});
