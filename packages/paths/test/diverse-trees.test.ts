import assert from 'node:assert/strict';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { Budget, type DiverseTrees, type DiverseTreesProblem, diverseTrees, type TreeProblem } from '../src/index.ts';
import { compareRanks, forSeeds, mesh, type Network, networkOf, range, tangle } from './graphs.ts';
import { type Hazards, hazards, LEVELS, type Level } from './risk-oracle.ts';
import { allTrees, bestOf, checked, type Judged, judge, RULE_KINDS, randomRules } from './tree-oracle.ts';

function pairPaths({ pairs }: DiverseTreesProblem, trees: Judged[]): number[][][] {
  return pairs.map((pair) => pair.map((end, side) => trees[side].paths.get(end) ?? []));
}

/** The terminals left out of each tree, the shared weight, and the objective. */
function rankOf(problem: DiverseTreesProblem, danger: Hazards, [first, second]: Judged[]): number[] {
  const shared = pairPaths(problem, [first, second]).reduce((sum, paths) => sum + danger.weigh(paths), 0);
  return [first.unreachable.length, second.unreachable.length, shared, first.rank[0] + second.rank[0]];
}

function checkedCouple(problem: DiverseTreesProblem, danger: Hazards, found: DiverseTrees): Judged[] {
  if (problem.fixedFirst) assert.deepEqual(found.first.arcs.toSorted(), problem.fixedFirst.toSorted());
  const trees = [checked(problem.first, found.first), checked(problem.second, found.second)];
  assert.deepEqual(found.shared, pairPaths(problem, trees).map(danger.shared));
  assert.equal(compareRanks([found.sharedWeight], [rankOf(problem, danger, trees)[2]]), 0);
  assert(found.sharedBound <= found.sharedWeight + 1e-9);
  return trees;
}

function smallCase(seed: number, level: Level, kind: string): { problem: DiverseTreesProblem; danger: Hazards } {
  const random = seeded(seed);
  const vertices = random.int(4, 7);
  const network = tangle(random, vertices, vertices + random.int(2, 5));
  const danger = hazards(random, network, level, 0);
  const ends = () => random.sample(range(vertices), 3);
  const rules = () => (kind === 'rules' ? randomRules(random, network, random.sample(RULE_KINDS, 2)) : {});
  const plain: TreeProblem = {
    ...network,
    root: 0,
    terminals: ends(),
    objective: random.pick(['mct', 'spt'] as const),
  };
  const first = { ...plain, ...rules() };
  const second = { ...plain, ...rules(), ...(kind === 'other ends' && { root: random.int(0, 1), terminals: ends() }) };
  const pairs = first.terminals.map((end, at) => [end, second.terminals[at]] as const);
  const fixed = kind === 'a fixed primary' && { fixedFirst: random.pick(allTrees(first)).arcs.toReversed() };
  return { problem: { graph: network.graph, risks: danger.risks, first, second, pairs, ...fixed }, danger };
}

/** The trees that serve most, within the tree bounds. */
function candidates(problem: TreeProblem): Judged[] {
  const trees = allTrees(problem);
  const best = bestOf(trees);
  return trees.filter(({ paths, overweight }) => !overweight && paths.size === best?.paths.size);
}

describe.each(LEVELS)('%s-diverse trees against every two trees', (level) => {
  test.each(['like trees', 'a fixed primary', 'other ends', 'rules'])('for %s', (kind) => {
    const missed = { protection: 0, cost: 0 };
    forSeeds(60, (seed) => {
      const { problem, danger } = smallCase(seed, level, kind);
      const { fixedFirst } = problem;
      const firsts = fixedFirst ? [judge(problem.first, fixedFirst.toReversed())] : candidates(problem.first);
      const seconds = candidates(problem.second);
      const couples = firsts.flatMap((first) => seconds.map((second) => [first, second]));
      const ranks = couples.map((couple) => rankOf(problem, danger, couple));
      const [best] = ranks.toSorted(compareRanks);

      for (const milliseconds of [0, 50]) {
        const found = diverseTrees(problem, new Budget(milliseconds));
        if (milliseconds > 0) assert.equal(found !== undefined, best !== undefined, 'whether there are trees');
        if (!found) continue;
        const trees = checkedCouple(problem, danger, found);
        const rank = rankOf(problem, danger, trees);
        const sameEnds = (couple: Judged[]) =>
          couple.every((t, at) => `${t.unreachable}` === `${trees[at].unreachable}`);
        for (const [at, couple] of couples.entries())
          if (sameEnds(couple)) assert(found.sharedBound <= ranks[at][2] + 1e-9, 'the bound is too high');
        if (kind === 'like trees' && level !== 'srlg') assert.equal(rank[2], best[2], 'shares more than it must');
        if (milliseconds === 0) continue;
        assert.deepEqual(rank.slice(0, 2), best.slice(0, 2), 'terminals left out');
        if (rank[2] > best[2] + 1e-9) missed.protection++;
        else if (compareRanks(rank, best) > 0) missed.cost++;
      }
    });
    // The search is a heuristic, but on graphs this small it finds the best.
    expect(missed).toEqual({ protection: 0, cost: 0 });
  });
});

function likeTrees(network: Network, danger: Hazards, terminals: number[]): DiverseTreesProblem {
  const tree: TreeProblem = { ...network, root: 0, terminals, objective: 'mct' };
  return { graph: network.graph, risks: danger.risks, first: tree, second: tree, pairs: terminals.map((t) => [t, t]) };
}

test('on a ring the trees share links, yet the two paths to each leaf share none', () => {
  const ring = networkOf(
    6,
    range(6).map((at) => [at, (at + 1) % 6, 1]),
  );
  const danger = hazards(seeded(1), ring, 'node', 0);
  const found = diverseTrees(likeTrees(ring, danger, [2, 4]), new Budget(0));
  expect(found).toMatchObject({ shared: [[], []], first: { cost: 4 }, second: { cost: 4 } });
});

test('a leaf behind a bridge shares that link, and costs the other leaves nothing', () => {
  const network = networkOf(4, [
    [0, 1, 1],
    [1, 2, 1],
    [2, 0, 1],
    [2, 3, 1],
  ]);
  const found = diverseTrees(likeTrees(network, hazards(seeded(1), network, 'link', 0), [1, 3]), new Budget(10));
  expect(found).toMatchObject({ shared: [[], [3]], sharedWeight: 1, sharedBound: 1 });
});

test.each([0, 20])('every leaf of a 2-connected mesh is node-protected on a budget of %d ms', (milliseconds) => {
  forSeeds(4, (seed) => {
    const random = seeded(seed);
    const network = mesh(random, 250 * seed);
    const danger = hazards(random, network, 'node', 0);
    const problem = likeTrees(network, danger, random.sample(range(250 * seed), 30 * seed));
    const found = diverseTrees(problem, new Budget(milliseconds));
    assert(found);
    expect(rankOf(problem, danger, checkedCouple(problem, danger, found)).slice(0, 3)).toEqual([0, 0, 0]);
  });
});

test('refuses a pair that names no terminal, and fixed arcs that are no tree', () => {
  const network = networkOf(3, [
    [0, 1, 1],
    [1, 2, 1],
  ]);
  const problem = likeTrees(network, hazards(seeded(1), network, 'link', 0), [2]);
  expect(() => diverseTrees({ ...problem, pairs: [[2, 1]] }, new Budget(1))).toThrow(/no terminal of the second/);
  expect(() => diverseTrees({ ...problem, fixedFirst: [2] }, new Budget(1))).toThrow(/do not form a tree/);
});

test.each([
  [165, 'link'],
  [169, 'node'],
  [75, 'srlg'],
] as const)('ends where an ideal path runs against the tree and loses an arc to a rule (seed %d)', (seed, level) => {
  const { problem, danger } = smallCase(seed, level, 'rules');
  const found = diverseTrees(problem, new Budget(50));
  assert(found);
  checkedCouple(problem, danger, found);
});
