import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Budget, solveSteiner } from '@hpce/paths';
import { describe, expect, test } from 'vitest';
import { knownInstances, parseSteinerFile, SteinerFileError } from '../bench/steiner-files.ts';
import { checkTree, problemOf } from '../packages/paths/test/steiner-support.ts';
import { outsideData } from './support/outside.ts';

const data = outsideData('.', 'Steiner trees with known optima');

function expectProven(problem, budgetMs, optimum, name) {
  const tree = solveSteiner(problem, new Budget(budgetMs));
  checkTree(problem, tree);
  expect([tree.lowerBound, tree.cost], name).toEqual([optimum, optimum]);
}

/** All the domains of a network as one graph. */
function joined(folder) {
  const files = readdirSync(folder).map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
  const vertices = new Map(files.flatMap(({ nodes }) => nodes).map(({ id }, index) => [id, index]));
  const arc = (from, to, metric) => [vertices.get(from), vertices.get(to), metric];
  const arcs = files.flatMap(({ links, peerings }) => [
    ...[...links, ...peerings].map(({ from, to, metric }) => arc(from, to, metric)),
    ...links.filter(({ oneWay }) => !oneWay).map(({ from, to, metric }) => arc(to, from, metric)),
  ]);
  return { vertices, ...problemOf(vertices.size, arcs, 0, []) };
}

describe.skipIf(!data)('known optima', () => {
  test.each([
    ['pace', 5000, /instance0(?!23|25)/],
    ['steinlib', 1000, /\/[bcd]|e0/],
  ])('%s is proven optimal', (set, budgetMs, subset) => {
    const instances = knownInstances(join(data, 'steiner'), set).filter(({ name }) => subset.test(name));
    expect(instances).not.toEqual([]);
    for (const { name, optimum, read } of instances) expectProven(read(), budgetMs, optimum, name);
  });

  test('the largest of steinlib come within 0.3%', () => {
    const instances = knownInstances(join(data, 'steiner'), 'steinlib').filter(({ name }) => /e1[39]/.test(name));
    for (const { name, optimum, read } of instances) {
      const { cost, lowerBound } = solveSteiner(read(), new Budget(1000));
      expect(cost, name).toBeLessThanOrEqual(1.003 * optimum);
      expect(lowerBound, name).toBeLessThanOrEqual(optimum);
    }
  });

  test.each([
    ['europe', 'europe'],
    ['europe-large', 'europe'],
    ['rocketfuel', 'rocketfuel'],
  ])('the requests of %s are proven optimal over all domains', (requests, network) => {
    const { vertices, graph, cost } = joined(join(data, 'networks', network));
    const lines = readFileSync(join(data, 'requests', `${requests}.jsonl`), 'utf8').trim();
    for (const line of lines.split('\n')) {
      const { source, leaves, reference } = JSON.parse(line);
      const problem = { graph, cost, root: vertices.get(source), terminals: leaves.map((leaf) => vertices.get(leaf)) };
      expectProven(problem, 500, reference.anyDomains, source);
    }
  });
});

describe('instance files', () => {
  test('an edge runs both ways, an arc one way', () => {
    const { graph, cost, root, terminals } = parseSteinerFile('Nodes 3\nE 1 2 5\nA 2 3 7\nRoot 2\nT 3\n');
    expect([[...graph.tail], [...graph.head], [...cost]]).toEqual([
      [0, 1, 1],
      [1, 0, 2],
      [5, 5, 7],
    ]);
    expect([root, terminals]).toEqual([1, [2]]);
  });

  test('a vertex out of range is refused', () => {
    expect(() => parseSteinerFile('Nodes 2\nE 1 3 5\nT 1\n')).toThrow(SteinerFileError);
  });
});
