import assert from 'node:assert/strict';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { Budget, buildRisks, type Demand, type Digraph, type DiversePaths, diversePaths } from '../src/index.ts';
import { allPaths, compareRanks, forSeeds, mesh, networkOf, range, tangle, total } from './graphs.ts';
import { type Hazards, hazards, LEVELS } from './risk-oracle.ts';
import { randomRules } from './tree-oracle.ts';

function keepsBounds({ target, pathBounds = [] }: Demand, path: number[]): boolean {
  return pathBounds.every(({ weight, limit }) => total(path, weight) <= limit[target]);
}

function rankOf(danger: Hazards, demands: Demand[], paths: number[][]): number[] {
  return [danger.weigh(paths), paths.reduce((sum, path, at) => sum + total(path, demands[at].cost), 0)];
}

function checked(graph: Digraph, danger: Hazards, demands: Demand[], found: DiversePaths): number[] {
  assert.equal(found.paths.length, demands.length);
  found.paths.forEach((path, at) => {
    const stops = [demands[at].source, ...path.map((arc) => graph.head[arc])];
    assert.deepEqual([...path.map((arc) => graph.tail[arc]), demands[at].target], stops);
    assert.equal(new Set(stops).size, stops.length, 'a path loops');
    assert(keepsBounds(demands[at], path), 'a path is over a bound');
  });
  const rank = rankOf(danger, demands, found.paths);
  assert(rank[1] < Infinity, 'an arc is not allowed');
  assert.deepEqual(found.shared, danger.shared(found.paths));
  assert.equal(compareRanks([found.sharedWeight, found.cost], rank), 0);
  return rank;
}

function bestRank(graph: Digraph, danger: Hazards, demands: Demand[]): number[] | undefined {
  let choices: number[][][] = [[]];
  for (const demand of demands) {
    const paths = allPaths(graph, demand.cost, demand.source, demand.target).filter((p) => keepsBounds(demand, p));
    choices = choices.flatMap((chosen) => paths.map((path) => [...chosen, path]));
  }
  return choices.map((paths) => rankOf(danger, demands, paths)).sort(compareRanks)[0];
}

describe.each(LEVELS)('%s-diverse paths against every choice of paths', (level) => {
  test.each(['twins', 'bounded twins', 'triplets', 'strangers'])('for %s', (kind) => {
    forSeeds(200, (seed) => {
      const random = seeded(seed);
      const vertices = random.int(3, kind === 'triplets' ? 6 : 8);
      const network = tangle(random, vertices, vertices + random.int(2, 7));
      const { graph, cost } = network;
      const danger = hazards(random, network, level, 0);
      const bounds = () => ({ pathBounds: randomRules(random, network, ['pathBounds']).pathBounds });
      const twin = { cost, source: 0, target: 1, ...(kind === 'bounded twins' && bounds()) };
      const stranger = () => ({
        cost: random.chance(0.5) ? cost : cost.map((each) => (random.chance(0.1) ? Infinity : each + random.int(0, 3))),
        source: random.pick([0, random.int(0, vertices - 1)]),
        target: random.pick([1, random.int(0, vertices - 1)]),
        ...(random.chance(0.2) && bounds()),
      });
      const count = kind === 'triplets' || (kind === 'strangers' && vertices < 6) ? 3 : 2;
      const demands = range(count).map(() => (kind === 'strangers' ? stranger() : twin));
      const best = bestRank(graph, danger, demands);

      for (const strict of [false, true]) {
        for (const milliseconds of [0, Infinity]) {
          const found = diversePaths({ graph, risks: danger.risks, demands, strict }, new Budget(milliseconds));
          const exact = milliseconds > 0 || (kind === 'twins' && level !== 'srlg');
          const possible = best !== undefined && (!strict || best[0] === 0);
          if (exact || !strict || !possible) assert.equal(found !== undefined, possible, 'whether there are paths');
          if (!found || !best) continue;
          const rank = checked(graph, danger, demands, found);
          if (exact) assert(found.proven, 'not proven');
          if (found.proven) assert.equal(compareRanks(rank, best), 0, `${rank} is not ${best}`);
        }
      }
    });
  });
});

test.each(['link', 'node'] as const)('finds a %s-disjoint pair where the shortest path blocks every other', (level) => {
  const trap = networkOf(
    6,
    [
      [0, 1, 1],
      [1, 2, 1],
      [2, 3, 1],
      [0, 4, 3],
      [4, 2, 3],
      [1, 5, 3],
      [5, 3, 3],
    ],
    () => false,
  );
  const demand = { cost: trap.cost, source: 0, target: 3 };
  const { risks } = hazards(seeded(1), trap, level, 0);
  const found = diversePaths({ graph: trap.graph, risks, demands: [demand, demand], strict: true }, new Budget(0));
  expect(found?.paths.toSorted()).toEqual([
    [0, 5, 6],
    [3, 4, 2],
  ]);
});

test('gives up the shortest path when it shares an SRLG with each of the others', () => {
  const { graph, cost } = networkOf(
    2,
    [
      [0, 1, 1],
      [0, 1, 5],
      [0, 1, 6],
    ],
    () => false,
  );
  const demand = { cost, source: 0, target: 1 };
  const risks = buildRisks([[0, 1], [0], [1]], [1, 1]);
  const found = diversePaths({ graph, risks, demands: [demand, demand], strict: true }, new Budget(10));
  expect(found).toMatchObject({ cost: 11, shared: [], proven: true });
});

test.each(LEVELS)('proves a %s-disjoint pair best on 2,000 vertices within 200 ms of budget', (level) => {
  forSeeds(4, (seed) => {
    const random = seeded(seed);
    const network = mesh(random, 2000);
    const danger = hazards(random, network, level, 0);
    const demand = { cost: network.cost, source: 0, target: random.int(1, 1999) };
    const demands = [demand, demand];
    const found = diversePaths({ graph: network.graph, risks: danger.risks, demands, strict: true }, new Budget(200));
    assert(found?.proven);
    expect(checked(network.graph, danger, demands, found)[0]).toBe(0);
  });
});
