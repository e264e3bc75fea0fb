import { describe, expect, test, vi } from 'vitest';
import { allowedPaths, cheapestTree } from './support/brute-force.ts';
import { measureOf } from './support/checker.ts';
import { pathRequest, treeRequest } from './support/cluster.ts';
import { PROCEDURES, seeds, startJudged, VARIANTS } from './support/judged-cluster.ts';
import { drawnNetwork, node } from './support/networks.ts';
import { drawCase } from './support/scenarios.ts';

/** From the first domain to the fifth: dearly through the second, or cheaply through the third and fourth. */
const twoWays = () =>
  drawnNetwork([
    '1.1-1.2 1',
    '1.2-2.1 50',
    '2.1-2.2 1',
    '1.2-3.1 1',
    '3.1-4.1 1',
    '2.2-5.1 50',
    '4.1-5.1 1',
    '5.1-5.2 1',
  ]);
const FEW = '1.1 1.2 2.1 2.2 5.1 5.2';
const CHEAP = '1.1 1.2 3.1 4.1 5.1 5.2';
const across = (more) => treeRequest(node('1.1'), [node('5.2')], more);

describe.each([true, false])('a given domain tree, with a parent: %s', (withParent) => {
  test.each(VARIANTS)(
    'comes from sequences, PCE ids or the configuration ($procedure, $objective)',
    async (variant) => {
      const edges = [
        ['64501', '64502'],
        ['64502', '64505'],
      ];
      const child = (ted) => ({ pceIds: [`192.0.2.${ted.as - 64500}`] });
      const { ask } = await startJudged(twoWays(), { withParent, child, defaults: { domainTrees: [edges] } });
      const drawnWith = async (more) => (await ask(across({ ...variant, ...more }))).drawn;
      expect(await drawnWith({})).toEqual([FEW]);
      expect(await drawnWith({ domainSequences: [['64503', '64504', '64505']] })).toEqual([CHEAP]);
      expect(await drawnWith({ pceSequences: [1, 3, 4, 5].map((last) => `192.0.2.${last}`) })).toEqual([CHEAP]);
      const outside = await ask(treeRequest(node('1.1'), ['5.2', '4.1'].map(node), variant));
      expect(outside.unreachable).toMatchObject([{ leaves: [node('4.1')], cause: 'outside-domain-tree' }]);
    },
  );

  test.each(PROCEDURES)('is named when it has no way, or a domain that refuses transit (%s)', async (procedure) => {
    const files = twoWays();
    files[1].policy = { transit: false };
    const { ask } = await startJudged(files, { withParent });
    const reasonFor = async (sequence) =>
      (await ask(across({ procedure, domainSequences: [sequence] }))).unreachable[0].reason;
    expect(await reasonFor(['64503', '64505'])).toBe(
      withParent
        ? 'no path leads to it along the domain tree; no peerings that both sides list lead from AS64501 to AS64505; AS64503 lists no peering to AS64505'
        : 'no path leads to it along the domain tree',
    );
    expect(await reasonFor(['64502', '64505'])).toContain('transit is refused by AS64502');
  });
});

test('with neither a parent nor a domain tree, only the leaves at home are served', async () => {
  const { ask } = await startJudged(twoWays(), { withParent: false });
  const answer = await ask(treeRequest(node('1.1'), ['1.2', '5.2'].map(node)));
  expect(answer).toMatchObject({ drawn: ['1.1 1.2'], unreachable: [{ cause: 'pce-unavailable' }] });
});

describe('the parent chooses the domains', () => {
  test.each([
    [{ procedure: 'core-tree' }, FEW],
    [{ procedure: 'core-tree', objective: 'spt' }, CHEAP],
    [{ procedure: 'joint' }, CHEAP],
    [{ procedure: 'joint', domainObjective: 'mtd' }, FEW],
    [{ procedure: 'core-tree', objective: 'spt', domainObjective: 'mtd' }, FEW],
    [{ procedure: 'core-tree', constraints: { bounds: [{ scope: 'tree', metric: 'te', max: 10 }] } }, CHEAP],
  ])('and states them alone if asked: %j', async (more, route) => {
    const { ask, askUnjudged } = await startJudged(twoWays());
    expect((await ask(across(more))).drawn).toEqual([route]);
    const sequence = route === FEW ? ['64501', '64502', '64505'] : ['64501', '64503', '64504', '64505'];
    expect(await askUnjudged(across({ ...more, sequenceOnly: true }))).toMatchObject({
      routes: [],
      sequences: [sequence],
    });
  });

  test('it states no domains that cannot meet a bound', async () => {
    const { askUnjudged } = await startJudged(twoWays());
    const constraints = { bounds: [{ scope: 'tree', metric: 'te', max: 4 }] };
    const answer = await askUnjudged(across({ constraints, sequenceOnly: true }));
    expect(answer.unreachable).toMatchObject([{ reason: 'no path meets the bound of 4 on te over the tree' }]);
  });

  test.each([
    ['mtd', 'domains'],
    ['mbn', 'borderNodes'],
  ])('%s gives the fewest %s, and then the least cost', async (domainObjective, metric) => {
    for (const seed of seeds(15)) {
      const { files, network, request } = drawCase(seed, []);
      const { ask } = await startJudged(files);
      const served = [...allowedPaths(network, request)].filter(([, paths]) => paths.length > 0);
      const reachable = { ...request, leaves: served.map(([leaf]) => leaf) };
      if (served.length === 0) continue;
      const { tree, cost } = await ask({ ...reachable, procedure: 'joint', domainObjective });
      const count = measureOf([...tree.values()], { scope: 'tree', metric });
      const within = (max) =>
        cheapestTree(network, { ...reachable, constraints: { bounds: [{ scope: 'tree', metric, max }] } });
      expect(within(count)?.cost, `seed ${seed}`).toBe(cost);
      expect(within(count - 1), `seed ${seed}`).toBeUndefined();
    }
  });

  test.each(VARIANTS)('a transit policy goes by the source ($procedure, $objective)', async (variant) => {
    const drawnWith = async (second, third) => {
      const files = twoWays();
      files[1].policy = { transit: second };
      files[2].policy = { transit: third };
      const { drawn, unreachable } = await (await startJudged(files)).ask(across(variant));
      return drawn[0] ?? unreachable[0].reason;
    };
    expect(await drawnWith([64501], [64505])).toBe(FEW);
    expect(await drawnWith(false, [64501])).toBe(CHEAP);
    expect(await drawnWith(false, false)).toBe('no path leads to it; transit is refused by AS64502, AS64503');
  });

  test('a destination must lie in the domain that the request names', async () => {
    const { ask } = await startJudged(twoWays());
    const named = (destinationDomain) => ask(pathRequest(node('1.1'), node('5.2'), { destinationDomain }));
    expect((await named('64505')).drawn).toEqual([CHEAP]);
    expect((await named('64504')).unreachable).toMatchObject([{ cause: 'not-in-named-domain' }]);
  });

  test('it asks for costs between boundary nodes once for each set of constraints', async () => {
    const { askWatching } = await startJudged(twoWays());
    const joint = (more) => askWatching(across({ procedure: 'joint', ...more }));
    expect((await joint()).asked).toContain(64502);
    expect((await joint()).asked).toEqual([64501, 64503, 64504, 64505]);
    expect((await joint({ constraints: { bandwidth: 1e9 } })).asked).toContain(64502);
  });
});

test.each(VARIANTS)(
  'a domain that discloses its boundary alone gives no cost of one leaf ($procedure, $objective)',
  async (variant) => {
    const [near, middle] = [1009, 2003];
    const lines = ['1.1-2.1 1', '1.1-2.2 1', '2.1-2.2 1', `2.1-2.3 ${near}`, `2.1-2.4 ${middle}`, '2.1-2.5 5000'];
    const constraints = { bounds: [{ scope: 'leaf', metric: 'te', max: 9000 }] };
    const sentUnder = async (disclosure) => {
      const files = drawnNetwork(lines);
      files[1].policy = { disclosure };
      const { ask, childOf } = await startJudged(files);
      const spies = ['vspt', 'summary', 'graft'].map((call) => vi.spyOn(childOf('d2').computation.domain, call));
      const answer = await ask(treeRequest(node('1.1'), ['2.3', '2.4', '2.5'].map(node), { ...variant, constraints }));
      expect(answer).toMatchObject({ cost: 8013, values: [{ value: 5001 }] });
      const numbers = new Set();
      const replies = await Promise.all(spies.flatMap(({ mock }) => mock.results.map(({ value }) => value)));
      JSON.stringify(replies, (name, value) => (name !== 'key' && numbers.add(value) ? value : undefined));
      return [near, near + 1, middle, middle + 1].filter((cost) => numbers.has(cost));
    };
    expect(await sentUnder('summary')).toContain(near);
    expect(await sentUnder('boundary')).toEqual([]);
  },
);
