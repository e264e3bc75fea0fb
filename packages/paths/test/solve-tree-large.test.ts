import assert from 'node:assert/strict';
import loadHighs from 'highs';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { Budget, shortestPaths, solveSteiner, solveTree, type TreeProblem } from '../src/index.ts';
import { arcsFrom, forSeeds, mesh, range, total } from './graphs.ts';
import { checked, RULE_KINDS, type RuleKind } from './tree-oracle.ts';

const highs = await loadHighs();

/** A mesh with nodes that cannot branch, a delay bound on each leaf or on the tree, or leaves that cannot bud. */
function meshProblem(seed: number, vertices: number, leaves: number, kinds: readonly RuleKind[]): TreeProblem {
  const random = seeded(seed);
  const { graph, cost } = mesh(random, vertices);
  const others = range(vertices).slice(1);
  const free = { graph, cost, root: 0, terminals: random.sample(others, leaves) };
  const weight = cost.map(() => random.int(1, 100));
  const { distance } = shortestPaths(graph, weight, [0]);
  const slowest = Math.max(...free.terminals.map((terminal) => distance[terminal]));
  const budless = free.terminals.slice(0, leaves / 4).map((terminal) => arcsFrom(graph, terminal));
  const rules = {
    arcLimits: random.sample(others, Math.floor(vertices / 2)).map((at) => ({ arcs: arcsFrom(graph, at), max: 1 })),
    pathBounds: [{ weight, limit: new Float64Array(vertices).fill(Math.round(1.3 * slowest)) }],
    treeBounds: [{ weight, max: Math.round(0.9 * total(solveSteiner(free, new Budget(5)).arcs, weight)) }],
    reject: (arcs: readonly number[]) => {
      const held = new Set(arcs);
      const onward = budless.find((set) => set.some((arc) => held.has(arc)));
      return onward && [onward];
    },
  };
  return { ...free, objective: 'mct', ...Object.fromEntries(kinds.map((kind) => [kind, rules[kind]])) };
}

/** The cheapest tree to all terminals, as one unit of flow to each over arcs paid for once; undefined if there is none. */
function highsOptimum({ graph, cost, root, terminals, ...rules }: TreeProblem): number | undefined {
  const arcs = range(cost.length);
  const sum = (name: string, list: readonly number[], weight?: Float64Array) =>
    list.map((arc) => `${weight?.[arc] ?? 1} ${name}${arc}`).join(' + ');
  const into = (vertex: number) => arcs.filter((arc) => graph.head[arc] === vertex);
  const rows = range(graph.vertexCount).map((vertex) => `${sum('x', into(vertex))} <= ${vertex === root ? 0 : 1}`);
  for (const limit of rules.arcLimits ?? []) rows.push(`${sum('x', limit.arcs)} <= ${limit.max}`);
  for (const { weight, max } of rules.treeBounds ?? []) rows.push(`${sum('x', arcs, weight)} <= ${max}`);
  for (const terminal of terminals) {
    const flow = `f${terminal}_`;
    for (const vertex of range(graph.vertexCount).filter((each) => each !== root)) {
      const leaving = arcsFrom(graph, vertex).map((arc) => ` - ${flow}${arc}`);
      rows.push(`${sum(flow, into(vertex))}${leaving.join('')} = ${vertex === terminal ? 1 : 0}`);
    }
    rows.push(...arcs.map((arc) => `${flow}${arc} - x${arc} <= 0`));
    for (const { weight, limit } of rules.pathBounds ?? [])
      rows.push(`${sum(flow, arcs, weight)} <= ${limit[terminal]}`);
  }
  const model = ['Minimize', sum('x', arcs, cost), 'Subject To', ...rows, 'Binary', ...arcs.map((a) => `x${a}`), 'End'];
  const solution = highs.solve(model.join('\n'), { mip_rel_gap: 0 });
  if (solution.Status === 'Infeasible') return undefined;
  assert.equal(solution.Status, 'Optimal');
  return Math.round(solution.ObjectiveValue);
}

const LINEAR: RuleKind[][] = [['arcLimits'], ['pathBounds'], ['treeBounds'], ['arcLimits', 'pathBounds']];

test.each(LINEAR.map((kinds) => [kinds]))('matches HiGHS on 24 vertices with %s', (kinds) => {
  forSeeds(5, (seed) => {
    const problem = meshProblem(seed, 24, 5, kinds);
    const optimum = highsOptimum(problem);
    const tree = solveTree(problem, new Budget(100));
    if (tree) checked(problem, tree);
    assert.equal(tree?.unreachable.length === 0 ? tree.cost : undefined, optimum);
  });
});

/** A budget, and how many times over it has been spent. */
function metered(milliseconds: number): { budget: Budget; used: () => number } {
  const meter = new Budget(1e6);
  const budget = new Budget(milliseconds, meter);
  const [before, granted] = [meter.stepsLeft, budget.stepsLeft];
  return { budget, used: () => (before - meter.stepsLeft) / granted };
}

describe.each(['mct', 'spt'] as const)('%s to 100 leaves among 1,500 vertices', (objective) => {
  test.each(RULE_KINDS)('serves them all with %s, keeps to its budget and repeats itself', (kind) => {
    const problem = { ...meshProblem(1, 1500, 100, [kind]), objective };
    const { budget, used } = metered(50);
    const tree = solveTree(problem, budget);
    assert(tree);
    expect(checked(problem, tree).unreachable).toEqual([]);
    expect(used()).toBeLessThan(1.2);
    expect(solveTree(problem, new Budget(50))).toEqual(tree);
  });
});

test('without rules, a tree is that of the Steiner engine, and shortest paths take little of the budget', () => {
  const problem = meshProblem(2, 1500, 100, []);
  expect(solveTree(problem, new Budget(20))).toEqual(solveSteiner(problem, new Budget(20)));
  const { budget, used } = metered(100);
  solveTree({ ...problem, objective: 'spt' }, budget);
  expect(used()).toBeLessThan(0.03);
});

test('a tree bound a tenth under the weight of the cheapest tree adds little to the cost', () => {
  const tree = solveTree(meshProblem(3, 1500, 100, ['treeBounds']), new Budget(100));
  assert(tree);
  expect(tree.cost / tree.lowerBound).toBeLessThan(1.08);
});

test('serves every leaf where few nodes can branch and the delay is bounded too', () => {
  forSeeds(3, (seed) => {
    const problem = meshProblem(seed, 1500, 100, ['arcLimits', 'pathBounds']);
    const tree = solveTree(problem, new Budget(100));
    assert(tree);
    expect(checked(problem, tree).unreachable).toEqual([]);
  });
});
