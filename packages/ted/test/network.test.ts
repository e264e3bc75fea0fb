import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { outsideData } from '../../../test/support/outside.ts';
import { loadNetwork } from '../src/index.ts';
import { A1, A2, A3, alpha, B1, B2, beta, folderOf, networkProblems } from './support.ts';

const toBeta = (fields: object = {}) => ({ from: A1, to: B1, as: 64501, metric: 10, ...fields });
const toAlpha = (fields: object = {}) => ({ from: B1, to: A1, as: 64500, metric: 10, ...fields });
const pair = (a: object, b: object = {}) => ({ 'a.json': alpha(a), 'b.json': beta(b) });

describe('a folder', () => {
  test('may mix JSON and YAML, and hold other files', () => {
    const others = { 'README.md': '# Net', 'requests.jsonl': '{}\n{}', '._a.json': Buffer.from([0, 5, 22, 7]) };
    const teds = loadNetwork(folderOf({ 'b.YML': stringify(beta()), 'a.json': alpha(), ...others }));
    expect(teds.map(({ name }) => name)).toEqual(['alpha', 'beta']);
  });

  test('needs a domain file', () => {
    expect(networkProblems({ 'README.md': '# Net' })[0]).toContain('holds no domain files');
  });

  test('has the problems of all its files reported together', () => {
    const files = { ...pair({ nodes: [] }, { links: [{ from: B1, to: A1 }] }), 'request.json': { source: A1 } };
    expect(networkProblems(files)).toEqual([
      expect.stringMatching(/^a.json:6:3: nodes: /),
      expect.stringMatching(/^b.json:17:7: links\[0\].to: unknown node/),
      expect.stringMatching(/^request.json: is not a domain file/),
    ]);
  });
});

describe('a peering', () => {
  test('may have another metric in each direction', () => {
    const teds = loadNetwork(folderOf(pair({ peerings: [toBeta()] }, { peerings: [toAlpha({ metric: 70 })] })));
    expect(teds.map(({ peerings }) => peerings.map(({ te }) => te))).toEqual([[10], [70]]);
  });

  test('that one side lists runs one way, and the other side knows it as an entry', () => {
    const [a, b] = loadNetwork(
      folderOf(pair({ peerings: [toBeta(), toBeta()] }, { peerings: [toAlpha({ from: B2 })] })),
    );
    expect(a.peerings).toMatchObject([{ outbound: true }, { outbound: true }, { from: A1, to: B2, outbound: false }]);
    expect(b.peerings).toMatchObject([{ outbound: true }, { from: B1, to: A1, domain: '64500', outbound: false }]);
    expect([...b.snapshot.te]).toEqual([10, Infinity]);
  });

  test('may be listed as inbound-only, without a metric', () => {
    const peerings = [toAlpha({ from: B2 }), toAlpha({ metric: undefined, inboundOnly: true })];
    const [, b] = loadNetwork(folderOf(pair({ peerings: [toBeta()] }, { peerings })));
    expect(b.peerings.map(({ outbound }) => outbound)).toEqual([true, false]);
  });

  test('to an absent domain is no error', () => {
    const teds = loadNetwork(folderOf(pair({ peerings: [toBeta({ to: '10.9.0.1', as: 64509 })] })));
    expect(teds.map(({ peerings }) => peerings.map(({ domain }) => domain))).toEqual([['64509'], []]);
  });
});

test.each([
  [
    pair({ peerings: [toBeta({ to: '10.2.0.11' })] }),
    'peerings[0].to: in b.json, unknown node "10.2.0.11"; did you mean "10.2.0.1"?',
  ],
  [pair({ peerings: [toBeta({ as: 64509 })] }), 'peerings[0].as: 10.2.0.1 is in domain 64501 (b.json), not in 64509'],
  [
    pair(
      { peerings: [toBeta({ toAddress: '192.0.2.1' })] },
      { peerings: [toAlpha({ from: B2, fromAddress: '192.0.2.1' })] },
    ),
    'peerings[0].toAddress: in b.json, 192.0.2.1 belongs to node 10.2.0.2, not to 10.2.0.1',
  ],
  [pair({}, { nodes: [{ id: A2 }] }), 'nodes[0].id: duplicate id 10.1.0.2: a.json has it too'],
  [pair({}, { domain: { name: 'beta', as: 64500 } }), 'domain.as: duplicate domain 64500: a.json describes it too'],
  [pair({}, { domain: { name: 'alpha', as: 64501 } }), 'domain.name: duplicate name "alpha": a.json has it too'],
  [pair({}, { domain: { name: 'beta', as: 64500, area: 1 } }), 'domain.as: a.json describes AS 64500 too'],
])('files that contradict each other, case %#', (files, problem) => {
  const problems = networkProblems(files);
  expect(problems).toEqual([expect.stringContaining(problem)]);
  expect(problems[0]).toMatch(/^[ab]\.json:\d\d?:[57]: /);
});

describe('IGP areas', () => {
  const area = (id: number, nodes: object[]) => ({ domain: { name: `area${id}`, as: 64500, area: id }, nodes });
  const backbone = area(0, [{ id: A1 }, { id: A2, areas: [1] }]);
  const areas = { '0.json': backbone, '1.json': area(1, [{ id: A2, areas: ['0.0.0.0'] }, { id: A3 }]) };

  test('are domains that meet, at no cost, in a border node', () => {
    const border = { from: A2, to: A2, te: 0, delayUs: 0, outbound: true };
    expect(loadNetwork(folderOf(areas))).toMatchObject([
      { id: '64500/0.0.0.0', peerings: [{ ...border, domain: '64500/0.0.0.1' }] },
      { id: '64500/0.0.0.1', peerings: [{ ...border, domain: '64500/0.0.0.0' }] },
    ]);
  });

  test('both list their border node', () => {
    expect(networkProblems({ ...areas, '1.json': area(1, [{ id: A3 }]) })[0]).toContain('1.json has no node 10.1.0.2');
    expect(networkProblems({ ...areas, '1.json': area(1, [{ id: A2 }]) })[0]).toContain('add "0.0.0.0" to its "areas"');
  });

  test("are named in another AS's peering", () => {
    const network = (fields: object) => ({ ...areas, 'b.json': beta({ peerings: [toAlpha(fields)] }) });
    expect(loadNetwork(folderOf(network({ area: 0 })))[0].peerings[0]).toMatchObject({ to: B1, domain: '64501' });
    expect(networkProblems(network({}))[0]).toContain('write "as": 64500, "area": "0.0.0.0"');
  });
});

const networks = outsideData('networks', 'loading the real networks');

test.skipIf(!networks).each([
  ['europe', { domains: 42, nodes: 1157, links: 1401, peerings: 64 }],
  ['rocketfuel', { domains: 69, nodes: 1873, links: 3949, peerings: 2190 }],
])('%s loads whole', (name, counts) => {
  const teds = loadNetwork(`${networks}/${name}`);
  expect({
    domains: teds.length,
    nodes: teds.flatMap(({ nodes }) => nodes).length,
    links: teds.reduce((sum, { snapshot }) => sum + snapshot.linkArcCount, 0) / 2,
    peerings: teds.flatMap(({ peerings }) => peerings.filter(({ outbound }) => outbound)).length / 2,
  }).toEqual(counts);
});
