import { expect, test } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { countPathSets, enumeratePathSets, type SteinerProblem, trimPaths } from '../src/index.ts';
import { type Arc, allPaths, forSeeds, networkOf, range, someScale, total } from './graphs.ts';
import { allTrees, bestOf } from './tree-oracle.ts';

const oneWay = () => false;

function acyclic(seed: number, distinctSums = false): SteinerProblem {
  const random = seeded(seed);
  const scale = someScale(random);
  const arcs = range(random.int(6, 14)).map((): Arc => {
    const [from, to] = random.sample(range(7), 2).sort();
    return [from, to, random.chance(0.1) ? Infinity : distinctSums ? random.next() : scale()];
  });
  return {
    ...networkOf(7, arcs, oneWay),
    root: random.pick([0, 0, 1]),
    terminals: range(3).map(() => random.int(1, 6)),
  };
}

test('countPathSets takes one path to each distinct terminal that has any', () => {
  forSeeds(200, (seed) => {
    const problem = acyclic(seed);
    const counts = [...new Set(problem.terminals)].map(
      (t) => allPaths(problem.graph, problem.cost, problem.root, t).length,
    );
    expect(countPathSets(problem)).toBe(counts.reduce((product, count) => product * (count || 1), 1));
  });
});

test('the cheapest PathSet is the cheapest tree, however the numbers are split', () => {
  forSeeds(300, (seed) => {
    const problem = acyclic(seed);
    const count = countPathSets(problem);
    const whole = enumeratePathSets(problem, 0, count);
    const trees = allTrees({ ...problem, objective: 'mct' });
    expect(whole.cost).toBeCloseTo(bestOf(trees)?.cost ?? Number.NaN, 9);
    expect(whole.cost).toBe(total(whole.arcs, problem.cost));
    expect(trees.map(({ arcs }) => `${arcs.toSorted()}`)).toContain(`${whole.arcs.toSorted()}`);

    const cuts = [0, ...range(3).map((part) => Math.round((count * (part + 1)) / 3))];
    const parts = cuts.slice(1).map((end, at) => enumeratePathSets(problem, cuts[at], end));
    expect(Math.min(...parts.map(({ cost }) => cost))).toBeCloseTo(whole.cost, 9);
  });
});

test('a PathSet far down the numbering is reached without listing those before it', () => {
  const arcs = range(40).flatMap((at): Arc[] => [2, 1].map((cost) => [at, at + 1, cost]));
  const problem = { ...networkOf(41, arcs, oneWay), root: 0, terminals: [40] };
  expect(countPathSets(problem)).toBe(2 ** 40);
  expect(enumeratePathSets(problem, 2 ** 40 - 5, 2 ** 40).cost).toBe(40);
});

test('a graph with a cycle has no PathSets', () => {
  expect(() => countPathSets({ ...networkOf(2, [[0, 1, 1]]), root: 0, terminals: [1] })).toThrow(/acyclic/);
});

test('trimPaths keeps the arcs of the cheapest paths, and says whether it left any out', () => {
  forSeeds(300, (seed) => {
    const { graph, cost, terminals } = acyclic(seed, true);
    const [entries, maxPaths] = [[0, 1], 1 + (seed % 3)];
    const lists = entries.flatMap((entry) => terminals.map((terminal) => allPaths(graph, cost, entry, terminal)));
    const wanted = lists.flatMap((paths) => paths.sort((a, b) => total(a, cost) - total(b, cost)).slice(0, maxPaths));
    const { kept, cut } = trimPaths({ graph, cost, entries, terminals, maxPaths });
    expect(new Set(range(cost.length).filter((arc) => kept[arc]))).toEqual(new Set(wanted.flat()));
    expect(cut).toBe(lists.some((paths) => paths.length > maxPaths));
  });
});
