import { describe, expect, test } from 'vitest';
import { treeRequest } from './support/cluster.ts';
import { startJudged, VARIANTS } from './support/judged-cluster.ts';
import { drawnNetwork, node } from './support/networks.ts';
import { drawCase, host } from './support/scenarios.ts';

const at = (short) => host(node(short));
const excluding = (resource, more) => ({ exclude: [{ resource, ...more }] });
const including = (resource) => ({ include: [{ resource }] });
const bounded = (scope, metric, max) => ({ bounds: [{ scope, metric, max }] });

/** The second domain has a cheap way through 2.2 and a dear one through 2.3. */
const diamond = () =>
  drawnNetwork([
    '1.1-2.1 1 {"srlgs": [9], "bandwidth": 100, "adminGroups": 1}',
    '2.1-2.2 1 {"srlgs": [7], "fromAddress": "192.0.2.1"}',
    '2.2-2.4 1',
    '2.1-2.3 5',
    '2.3-2.4 5',
    '2.4-3.1 1',
    '3.1-3.2 1',
    '3.1-3.3 1',
    '1.1-1.2 1',
  ]);
const CHEAP = '1.1 2.1 2.2 2.4 3.1 3.2';
const DEAR = '1.1 2.1 2.3 2.4 3.1 3.2';

describe.each(VARIANTS)('$procedure, $objective', (variant) => {
  const requestFor = (leaves, constraints = {}) =>
    treeRequest(node('1.1'), leaves.map(node), { ...variant, constraints });

  test('NO-PATH names the constraint that failed, and no other', async () => {
    const { ask } = await startJudged(diamond());
    for (const [unmet, words] of [
      [{ bandwidth: 800 }, 'the bandwidth'],
      [{ affinities: { excludeAny: 1, includeAny: 0, includeAll: 0 } }, 'the affinities'],
      [excluding({ kind: 'srlg', srlg: 9 }), 'the exclusions'],
      [excluding(at('1.1')), 'the exclusions'],
      [excluding({ kind: 'domain', domain: '64502' }), 'the exclusions'],
      [including(at('1.2')), 'the waypoints'],
      [including(at('9.9')), 'the waypoints'],
      [{ branchNodes: { allowed: false, nodes: [at('3.1')] } }, 'the branch nodes'],
      [{ entries: [node('2.2')] }, 'the named entry nodes'],
      [{ exits: [node('2.2')] }, 'the named exit nodes'],
      [bounded('leaf', 'hops', 4), 'the bound of 4 on hops along the path'],
      [bounded('tree', 'te', 5), 'the bound of 5 on te over the tree'],
      [bounded('tree', 'domains', 2), 'the bound of 2 on domains over the tree'],
    ]) {
      const answer = await ask(requestFor(['3.2', '3.3'], { ...unmet, noReentry: true }));
      expect(answer.unreachable).toMatchObject([{ cause: 'no-path', reason: `no path meets ${words}` }]);
      expect(Object.keys(answer.unmet).filter((kind) => answer.unmet[kind])).toEqual(Object.keys(unmet));
    }
  });

  test('two constraints that fail only together are both named', async () => {
    const { ask } = await startJudged(diamond());
    const { unreachable } = await ask(requestFor(['3.2'], { ...excluding(at('2.2')), ...bounded('leaf', 'te', 6) }));
    expect(unreachable[0].reason).toBe(
      'no path meets the exclusions together with the bound of 6 on te along the path',
    );
  });

  test('a path key can be excluded or included', async () => {
    const { ask, askUnjudged } = await startJudged(diamond());
    const keyOf = ({ routes }) => ({ kind: 'key', key: routes[0].find((hop) => hop.node === node('2.4')).key });
    const other = await ask(requestFor(['3.2'], excluding(keyOf(await ask(requestFor(['3.2']))))));
    expect(other.drawn).toEqual([DEAR]);
    expect((await askUnjudged(requestFor(['3.2'], including(keyOf(other))))).open).toEqual(other.open);
    const { key } = keyOf(other);
    for (const unknown of [
      { ...key, key: key.key ^ 1 },
      { ...key, pceId: '192.0.2.9' },
    ]) {
      const { unreachable } = await ask(requestFor(['3.2'], excluding({ kind: 'key', key: unknown })));
      expect(unreachable).toMatchObject([{ cause: 'key-unknown' }]);
    }
  });

  test('a link is excluded by its interface address, and nodes by a prefix', async () => {
    const { ask } = await startJudged(diamond());
    for (const resource of [
      { kind: 'prefix', address: '192.0.2.1', length: 32 },
      { kind: 'prefix', address: '192.0.2.0', length: 24 },
    ]) {
      expect((await ask(requestFor(['3.2'], excluding(resource)))).drawn).toEqual([DEAR]);
    }
    const both = { kind: 'prefix', address: node('2.2'), length: 31, wholeNode: true };
    expect((await ask(requestFor(['3.2'], excluding(both)))).drawn).toEqual([]);
  });

  test('a desired exclusion is kept where it can be', async () => {
    const { ask } = await startJudged(diamond());
    const avoiding = (short) => ask(requestFor(['3.2'], excluding(at(short), { desired: true })));
    expect(await avoiding('2.2')).toMatchObject({ drawn: [DEAR], cost: 13 });
    expect(await avoiding('2.4')).toMatchObject({ drawn: [CHEAP], cost: 5 });
  });

  test.each(['summary', 'boundary'])('a leaf beyond a bound costs the nearer ones nothing (%s)', async (disclosure) => {
    const files = drawnNetwork(['1.1-2.1 1', '2.1-2.2 1', '2.1-2.3 50']);
    files[1].policy = { disclosure };
    const { drawn } = await (await startJudged(files)).ask(requestFor(['2.2', '2.3'], bounded('leaf', 'te', 10)));
    expect(drawn).toEqual(['1.1 2.1 2.2']);
  });

  test('a bound on the tree makes paths share links', async () => {
    const { ask } = await startJudged(drawnNetwork(['1.1-2.1 10', '1.1-2.2 10', '2.1-2.2 1']));
    expect((await ask(requestFor(['2.1', '2.2'], bounded('tree', 'te', 11)))).cost).toBe(11);
  });

  test('a border node with two crossings counts once', async () => {
    const { ask } = await startJudged(drawnNetwork(['1.1-1.2 1', '1.2-2.1 1', '1.2-3.1 1']));
    expect((await ask(requestFor(['2.1', '3.1'], bounded('tree', 'borderNodes', 3)))).cost).toBe(3);
  });

  test('a source that cannot branch reaches its own domain again from outside', async () => {
    const files = drawnNetwork(['1.1-1.2 1', '1.1-2.1 1', '2.1-2.2 1', '2.2-1.2 9', '1.2-3.1 1']);
    files[0].nodes[0].branch = false;
    files[1].peerings[1].metric = 1;
    files[0].peerings[1].inboundOnly = true;
    const { drawn } = await (await startJudged(files)).ask(requestFor(['2.1', '3.1']));
    expect(drawn).toEqual(['1.1 2.1', '1.1 2.1 2.2 1.2 3.1']);
  });

  test('an area border node that cannot bud does not forward into its other area', async () => {
    const { files, request } = drawCase(141, ['IGP areas', 'nodes that cannot bud']);
    const { tree } = await (await startJudged(files)).ask({ ...request, ...variant });
    expect(tree.size).toBeGreaterThan(0);
  });

  test('a leaf on the way to a waypoint does not cost the others theirs', async () => {
    const { ask } = await startJudged(
      drawnNetwork(['1.1-2.1 1', '2.1-3.1 1', '3.1-3.2 1', '3.2-2.2 1', '2.2-2.1 1', '2.2-2.3 1']),
    );
    const { drawn } = await ask(requestFor(['2.1', '2.3'], including(at('3.1'))));
    expect(drawn).toEqual(['1.1 2.1 3.1 3.2 2.2 2.3']);
  });
});

test('a core tree takes one path to each named entry', async () => {
  const { ask } = await startJudged(drawnNetwork(['1.1-2.1 5', '1.1-2.2 6', '1.1-2.3 1', '2.1-2.3 20', '2.2-2.3 20']));
  const constraints = { entries: ['2.1', '2.2'].map(node) };
  const { report, cost } = await ask(treeRequest(node('1.1'), ['2.1', '2.2'].map(node), { constraints }));
  expect([report.coreCost, cost]).toEqual([11, 11]);
});
