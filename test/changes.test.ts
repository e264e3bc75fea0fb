import { describe, expect, test } from 'vitest';
import { hopsOf } from './support/checker.ts';
import { treeRequest } from './support/cluster.ts';
import { PROCEDURES, seeds, startJudged, VARIANTS } from './support/judged-cluster.ts';
import { drawnNetwork, node } from './support/networks.ts';
import { seeded } from './support/random.ts';
import { drawCase, host, SCENARIO_NAMES } from './support/scenarios.ts';

const source = node('1.1');
const domainSequences = [
  ['64502', '64503'],
  ['64502', '64504'],
];

function fork() {
  const trunk = ['1.1-1.2 1', '1.2-2.1 1', '2.1-2.2 1', '2.2-2.3 1', '2.1-2.4 5', '2.4-2.3 5'];
  const files = drawnNetwork([...trunk, '2.3-3.1 1', '3.1-3.2 1', '3.2-3.3 1', '3.1-3.4 1', '2.3-4.1 1', '4.1-4.2 1']);
  for (const [at, { domain }] of files.entries()) domain.prefixes = [`10.${at + 1}.0.0/16`];
  return files;
}

/** Adds leaves to the answer's tree, and pins each old one that `fates` does not name. */
function change(answer, added, fates = {}, more = {}) {
  const oldLeaves = answer.routes.map((route, at) => ({
    route,
    fate: fates[answer.drawn[at].split(' ').at(-1)] ?? 'pin',
  }));
  return treeRequest(source, added.map(node), { oldLeaves, ...more });
}

describe.each(PROCEDURES)('%s', (procedure) => {
  describe.each([true, false])('with a parent: %s', (withParent) => {
    const more = { procedure, ...(!withParent && { domainSequences }) };
    const child = () => ({
      peers: fork()
        .map(({ domain }) => ({ domain: `${domain.as}`, prefixes: domain.prefixes }))
        .slice(1),
    });
    const start = () => startJudged(fork(), { withParent, ...(!withParent && { child }) });

    test('a graft or prune inside a domain asks no other', async () => {
      const { ask, askWatching } = await start();
      const first = await ask(treeRequest(source, ['3.2', '4.2'].map(node), more));
      const grafted = await askWatching(change(first, ['3.3', '3.4'], {}, more));
      expect(grafted).toMatchObject({ cost: first.cost + 2, asked: [64503] });
      const pruned = await askWatching(change(grafted, [], { 3.3: 'remove' }, more));
      expect(pruned).toMatchObject({ cost: first.cost + 1, asked: [64503] });
      const inTransit = await askWatching(change(pruned, ['2.4'], {}, more));
      expect(inTransit).toMatchObject({ cost: first.cost + 6, asked: [64502] });
    });

    test('a leaf in a new domain extends the tree, and the last leaf takes its branch along', async () => {
      const { ask } = await start();
      const first = await ask(treeRequest(source, [node('3.2')], more));
      const wider = await ask(change(first, ['4.2'], {}, more));
      expect(wider.cost).toBe(8);
      const narrower = await ask(change(wider, [], { 3.2: 'remove' }, more));
      expect(narrower).toMatchObject({ cost: 6, drawn: ['1.1 1.2 2.1 2.2 2.3 4.1 4.2'] });
      expect(await ask(change(narrower, [], { 4.2: 'remove' }, more))).toMatchObject({
        cost: 0,
        drawn: [],
        unreachable: [],
      });
    });

    test('reoptimising moves only what no pinned leaf holds', async () => {
      const { ask } = await start();
      const constraints = { exclude: [{ resource: host(node('2.2')) }] };
      const first = await ask(treeRequest(source, ['3.2', '4.2'].map(node), { ...more, constraints }));
      expect(first.cost).toBe(16);
      expect((await ask(change(first, [], { 3.2: 'reoptimise' }, more))).cost).toBe(16);
      expect((await ask(change(first, [], { 3.2: 'reoptimise', 4.2: 'reoptimise' }, more))).cost).toBe(8);
    });

    test('leaves are grafted onto a stored core tree', async () => {
      const { ask } = await start();
      const onCore = (leaves, useCore) => ask(treeRequest(source, leaves.map(node), { ...more, useCore }));
      await ask(treeRequest(source, [node('3.1')], { ...more, saveCore: 'east' }));
      expect(await onCore(['3.3', '2.2', '1.2'], 'east')).toMatchObject({ cost: 7, unreachable: [] });
      expect(await onCore(['2.2', '4.2'], 'east')).toMatchObject({
        cost: 3,
        unreachable: [{ leaves: [node('4.2')], reason: 'the stored core tree does not lead to it' }],
      });
      expect((await onCore(['3.3'], 'west')).unreachable[0].reason).toContain('"west"');
    });
  });
});

test('a stored core tree keeps its crossings when cheaper ones exist', async () => {
  const { ask } = await startJudged(drawnNetwork(['1.1-2.1 1', '1.1-2.2 9', '2.1-2.3 1', '2.2-2.3 1']));
  await ask(treeRequest(source, [node('2.3')], { saveCore: 'dear', constraints: { entries: [node('2.2')] } }));
  for (const variant of VARIANTS) {
    expect((await ask(treeRequest(source, [node('2.1')], { ...variant, useCore: 'dear' }))).drawn).toEqual([
      '1.1 2.2 2.3 2.1',
    ]);
  }
});

test('a change is not stored as a core tree', async () => {
  const { ask } = await startJudged(fork());
  const first = await ask(treeRequest(source, [node('3.2')]));
  expect((await ask(change(first, ['4.2'], {}, { saveCore: 'part' }))).unreachable).toMatchObject([
    { cause: 'no-resources' },
  ]);
});

test('a graft does not come back to a domain that a pinned route has left', async () => {
  const { ask } = await startJudged(drawnNetwork(['1.1-2.1 1', '2.1-3.1 1', '2.1-2.2 9', '3.1-2.2 1', '1.1-4.1 1']));
  const more = { procedure: 'joint', constraints: { noReentry: true } };
  const first = await ask(treeRequest(source, [node('3.1')], more));
  expect((await ask(change(first, ['2.2', '4.1'], {}, more))).drawn).toContain('1.1 2.1 2.2');
});

test('routes that form no tree cannot be pinned', async () => {
  const { ask } = await startJudged(fork());
  const cheap = await ask(treeRequest(source, [node('3.2')]));
  const dear = await ask(
    treeRequest(source, [node('4.2')], { constraints: { exclude: [{ resource: host(node('2.2')) }] } }),
  );
  const oldLeaves = [...cheap.routes, ...dear.routes].map((route) => ({ route, fate: 'pin' }));
  expect((await ask(treeRequest(source, [], { oldLeaves }))).unreachable[0].reason).toContain('form no tree');
});

describe.each(VARIANTS)('$procedure, $objective', (variant) => {
  test('a graft counts the waypoints that the tree has passed', async () => {
    const { ask } = await startJudged(fork());
    const more = { ...variant, constraints: { include: [{ resource: host(node('2.4')) }] } };
    const first = await ask(treeRequest(source, [node('3.2')], more));
    expect(await ask(change(first, ['3.4', '4.2', '1.2'], {}, more))).toMatchObject({
      cost: first.cost + 3,
      unreachable: [{ leaves: [node('1.2')] }],
    });
  });

  test.each([
    ['branch', '3.1', '3.4', ['3.2', '3.3']],
    ['bud', '3.1', '3.1', ['3.2']],
    ['bud', '3.2', '3.3', ['3.2']],
  ])('a graft does not make a node %s that cannot (%s)', async (ability, unable, old, added) => {
    const files = fork();
    files[2].nodes.find(({ id }) => id === node(unable))[ability] = false;
    const { ask } = await startJudged(files);
    const first = await ask(treeRequest(source, [node(old)], variant));
    const { drawn, unreachable } = await ask(change(first, added, {}, variant));
    expect(drawn).toEqual(first.drawn);
    expect(unreachable[0].reason).toContain('cannot branch or bud');
  });
});

test('random changes keep the pinned routes and every constraint', async () => {
  let added = 0;
  for (const seed of seeds(30)) {
    const random = seeded(seed);
    const { files, network, request } = drawCase(seed, random.sample(SCENARIO_NAMES, 2));
    const { ask } = await startJudged(files);
    const first = { ...request, ...random.pick(VARIANTS) };
    let answer = await ask(first);
    for (let step = 0; step < 3; step++) {
      const oldLeaves = answer.routes.map((route) => ({
        route,
        fate: random.pick(['pin', 'pin', 'pin', 'remove', 'reoptimise']),
      }));
      const leaves = random.sample(
        [...network.nodes.keys()].filter((id) => !answer.tree.has(id) && id !== first.source),
        2,
      );
      answer = await ask({ ...first, leaves, oldLeaves });
      for (const { route, fate } of oldLeaves)
        if (fate === 'pin') expect(answer.routes.map(hopsOf), `seed ${seed}`).toContainEqual(hopsOf(route));
      added += leaves.filter((leaf) => answer.tree.has(leaf)).length;
    }
  }
  expect(added).toBeGreaterThan(60);
});
