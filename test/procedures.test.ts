import { describe, expect, test } from 'vitest';
import { costOf, distancesFrom, pathSetCosts } from './support/brute-force.ts';
import { pathRequest, treeRequest } from './support/cluster.ts';
import { visitsAlong } from './support/flat-network.ts';
import { seeds, startJudged, VARIANTS } from './support/judged-cluster.ts';
import { AWKWARD, drawnNetwork, node, nodesOf, randomNetwork } from './support/networks.ts';
import { seeded } from './support/random.ts';

/** A random domain tree from `top`, as the sequence to each domain. */
function sequencesFrom(random, network, top) {
  const sequences = new Map([[top, [top]]]);
  for (;;) {
    const onward = network.arcs.filter(({ domain, toDomain }) => sequences.has(domain) && !sequences.has(toDomain));
    if (onward.length === 0) return sequences;
    const { domain, toDomain } = random.pick(onward);
    sequences.set(toDomain, [...sequences.get(domain), toDomain]);
  }
}

function along(sequences) {
  const follows = ({ domain, toDomain }) => sequences.some((own) => own[own.indexOf(toDomain) - 1] === domain);
  return (arc) => (arc.domain === arc.toDomain || follows(arc) ? arc.te : Infinity);
}

const domainOf = (network, id) => network.nodes.get(id).domains[0];

describe.each([true, false])('with a parent: %s', (withParent) => {
  test('the PathSet search equals enumeration and brute force', async () => {
    let mostPathSets = 0;
    for (const seed of seeds(25)) {
      const random = seeded(seed);
      const files = randomNetwork(seed, { ...AWKWARD, oneWay: 0, multiHoming: [1, 3], ipv6: seed % 4 === 0 });
      const { ask, network } = await startJudged(files, { withParent });
      const [source, ...leaves] = random.sample(nodesOf(files), 5);
      const all = sequencesFrom(random, network, domainOf(network, source));
      const domainSequences = [...new Set(leaves.map((leaf) => all.get(domainOf(network, leaf))))];
      if (domainSequences.every(({ length }) => length === 1)) continue;
      const isEnd = (sequence) => !domainSequences.some((other) => other.slice(0, -1).includes(sequence.at(-1)));
      const costs = pathSetCosts(network, source, domainSequences.filter(isEnd));
      for (const enumerate of [false, true]) {
        const { report, unreachable } = await ask(treeRequest(source, leaves, { domainSequences, enumerate }));
        expect(unreachable).toEqual([]);
        expect(report.coreCost, `seed ${seed}`).toBe(costs.reduce((a, b) => Math.min(a, b)));
        expect(report.pathSets).toBe(costs.length);
        expect(report.proofs).toContainEqual({ of: 'core', gap: 0 });
      }
      mostPathSets = Math.max(mostPathSets, costs.length);
    }
    expect(mostPathSets).toBeGreaterThan(20);
  });

  test('BRPC and a shortest-path tree along given domains equal Dijkstra', async () => {
    for (const seed of seeds(20)) {
      const random = seeded(seed);
      const options = { ...AWKWARD, nodes: [3, 9], multiHoming: [1, 4], boundaryDisclosure: 0.3, ipv6: seed % 4 === 0 };
      const files = randomNetwork(seed, options);
      const { ask, network } = await startJudged(files, { withParent });
      const [source, ...others] = random.sample(nodesOf(files), 7);
      const all = sequencesFrom(random, network, domainOf(network, source));
      const leaves = others.filter((leaf) => all.get(domainOf(network, leaf))?.length > 1);
      if (leaves.length === 0) continue;
      const domainSequences = leaves.map((leaf) => all.get(domainOf(network, leaf)));
      const distances = distancesFrom(network, source, along(domainSequences));
      const path = await ask(pathRequest(source, leaves[0], { domainSequences: [domainSequences[0]] }));
      expect(path.tree.size ? path.cost : undefined, `seed ${seed}`).toBe(distances.get(leaves[0]));
      for (const procedure of ['core-tree', 'joint']) {
        const request = treeRequest(source, leaves, { domainSequences, procedure, objective: 'spt' });
        const { tree } = await ask(request);
        const found = leaves.map((leaf) => tree.get(leaf) && costOf(request, [tree.get(leaf)]));
        expect(found, `seed ${seed}`).toEqual(leaves.map((leaf) => distances.get(leaf)));
      }
    }
  });

  describe.each(VARIANTS)('$procedure, $objective', (variant) => {
    const chain = () =>
      drawnNetwork([
        '1.1-1.2 1',
        '1.1-1.3 2',
        '1.2-2.1 3',
        '2.1-2.2 4',
        '2.2-2.3 5',
        '2.3-3.1 6',
        '3.1-3.2 7',
        '3.3>3.2 1',
      ]);
    const domainSequences = [['64501', '64502', '64503']];
    const requestFor = (leaves) => treeRequest(node('1.1'), leaves, { ...variant, domainSequences });

    test('leaves may be the source, border nodes, in any domain, and repeated', async () => {
      const { ask } = await startJudged(chain(), { withParent });
      const leaves = ['1.1', '1.2', '1.3', '2.1', '2.2', '2.3', '3.1', '3.2', '3.2', '2.1'].map(node);
      expect(await ask(requestFor(leaves))).toMatchObject({ cost: 28, unreachable: [] });
      expect(await ask(requestFor([node('1.1')]))).toMatchObject({ cost: 0, drawn: ['1.1'] });
      expect(await ask(requestFor([node('3.1')]))).toMatchObject({ cost: 19, unreachable: [] });
    });

    test.each([true, false])('unknown and unreachable leaves are named (prefixes: %s)', async (hasPrefixes) => {
      const files = chain();
      if (hasPrefixes) for (const [at, { domain }] of files.entries()) domain.prefixes = [`10.${at + 1}.0.0/16`];
      const { ask } = await startJudged(files, { withParent });
      const { drawn, unreachable } = await ask(requestFor(['3.2', '3.3', '2.9', '9.9'].map(node)));
      expect(drawn).toEqual(['1.1 1.2 2.1 2.2 2.3 3.1 3.2']);
      expect(
        Object.fromEntries(unreachable.flatMap(({ leaves, cause }) => leaves.map((leaf) => [leaf, cause]))),
      ).toEqual({
        [node('3.3')]: 'no-path',
        [node('2.9')]: 'unknown-destination',
        [node('9.9')]: 'unknown-destination',
      });
      const stray = await ask({ ...requestFor([node('3.2')]), source: node('1.9') });
      expect(stray.unreachable).toMatchObject([{ cause: 'unknown-source' }]);
    });
  });
});

test('a path through the parent equals Dijkstra on the joined graph', async () => {
  let reentries = 0;
  for (const seed of seeds(25)) {
    const random = seeded(seed);
    const options = {
      ...AWKWARD,
      systems: [3, 6],
      nodes: [3, 8],
      multiHoming: [1, 3],
      areas: 0.3,
      ipv6: seed % 4 === 0,
    };
    const files = randomNetwork(seed, options);
    const { ask, network } = await startJudged(files);
    const [source, ...ends] = random.sample(nodesOf(files), 6);
    const distances = distancesFrom(network, source, ({ te }) => te);
    const isAbroad = (end) =>
      !network.nodes.get(end).domains.some((own) => network.nodes.get(source).domains.includes(own));
    for (const end of ends.filter(isAbroad)) {
      const { tree, cost } = await ask(pathRequest(source, end));
      expect(tree.size ? cost : undefined, `seed ${seed}`).toBe(distances.get(end));
      const domains = visitsAlong(tree.get(end) ?? []).map(({ domain }) => domain);
      if (new Set(domains).size < domains.length) reentries++;
    }
  }
  expect(reentries).toBeGreaterThan(0);
});

test('a cap on paths is reported when it cuts, and withdraws the claim to be optimal', async () => {
  const lines = [
    '1.1-2.1 1',
    '2.1-2.2 10',
    '2.1-2.3 11',
    '2.1-2.4 30',
    '2.2-3.1 1',
    '2.3-3.1 1',
    '2.3-4.1 1',
    '2.4-4.1 1',
  ];
  const request = treeRequest(node('1.1'), [node('3.1'), node('4.1')], {
    domainSequences: [
      ['64502', '64503'],
      ['64502', '64504'],
    ],
  });
  const reportWith = async (maxPaths) => {
    const files = drawnNetwork(lines);
    files[1].policy = { maxPaths };
    return (await (await startJudged(files)).ask(request)).report;
  };
  expect(await reportWith(2)).toMatchObject({ coreCost: 14, pathSets: 4, trimmedBy: [] });
  const capped = await reportWith(1);
  expect(capped).toMatchObject({ coreCost: 24, pathSets: 1, trimmedBy: ['64502'] });
  expect(capped.proofs.find(({ of }) => of === 'core').gap).toBeUndefined();
});
