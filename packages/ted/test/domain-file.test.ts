import { describe, expect, test } from 'vitest';
import { bandwidthSchema, domainIdSchema, parseDomain, parseValue } from '../src/index.ts';
import { A1, A2, A3, alpha, B1, problemsOf } from './support.ts';

const parse = (parts: object) => parseDomain(alpha(parts), 'alpha');
const link = (fields: object) => ({ links: [{ from: A1, to: A2, metric: 1, ...fields }] });
const peering = (fields: object) => ({ peerings: [{ from: A1, to: B1, as: 64501, metric: 1, ...fields }] });
const node = (fields: object) => ({ nodes: [{ id: A1 }, { id: A2, ...fields }] });
const domain = (fields: object) => ({ domain: { name: 'alpha', as: 64500, ...fields } });

describe('defaults', () => {
  test('a name, an AS and one id make a domain', () => {
    expect(parse({ nodes: [{ id: A1 }] })).toMatchObject({
      id: '64500',
      prefixes: [],
      prefixesCoverNodes: false,
      nodes: [{ id: A1, name: A1, branch: true, bud: true }],
      peerings: [],
      policy: { transit: true, disclosure: 'summary', maxPaths: undefined },
    });
  });

  test('null and an empty node name count as absent', () => {
    const ted = parse({ ...node({ name: '', lat: null, branch: null }), links: null, peerings: null, policy: null });
    expect(ted.nodes[1]).toEqual({ id: A2, name: A2, branch: true, bud: true, p2mp: true, stitch: true });
  });

  test('a list without metrics counts hops', () => {
    const noMetric = { metric: undefined };
    expect([...parse({ ...link(noMetric), ...peering({ metric: 8 }) }).snapshot.te]).toEqual([1, 1, 8]);
    expect([...parse({ ...link({ metric: 0 }), ...peering(noMetric) }).snapshot.te]).toEqual([0, 0, 1]);
  });
});

test('IPv6 ids match in any spelling', () => {
  const ted = parse({
    ...domain({ prefixes: ['2001:DB8:0::/32'] }),
    nodes: [{ id: '2001:DB8:0:0:0:0:0:1' }, { id: '2001:db8::2' }],
    links: [{ from: '2001:0db8::0002', to: '2001:db8::1' }],
    peerings: [{ from: '2001:db8:0::2', to: 'FD00:0::7', as: 64501 }],
  });
  expect(ted).toMatchObject({ prefixes: ['2001:db8::/32'], prefixesCoverNodes: true });
  expect(ted.nodes[0].id).toBe('2001:db8::1');
  expect(ted.vertexOf('2001:DB8::0:2')).toBe(1);
  expect(ted.peerings[0]).toMatchObject({ from: '2001:db8::2', to: 'fd00::7' });
  expect([...ted.snapshot.graph.tail]).toEqual([1, 0, 1]);
});

test.each([
  [['10.1.0.0/30'], true],
  [['10.1.0.0/31', '::/0'], false],
])('prefixes %j cover the nodes: %s', (prefixes, covered) => {
  expect(parse(domain({ prefixes })).prefixesCoverNodes).toBe(covered);
});

test('reads a policy', () => {
  const policy = { transit: ['AS680', 64501], disclosure: 'boundary', maxPaths: 3 };
  expect(parse({ policy }).policy).toEqual({ ...policy, transit: [680, 64501] });
  expect(parse({ policy: { transit: 'no' } }).policy.transit).toBe(false);
});

describe('spellings', () => {
  test.each([
    1e10,
    '10000000000',
    '1e10',
    '10G',
    '10g',
    ' 10 Gbps ',
    '10Gb/s',
    '10 Gbit/s',
    '10000M',
    '0.01T',
    '10\u00a0G',
  ])('%j is ten gigabits', (written) => expect(parseValue(written, bandwidthSchema, 'flag')).toBe(1e10));

  test('a fraction of a unit is exact', () => expect(parseValue('4.1G', bandwidthSchema, 'flag')).toBe(4_100_000_000));

  test.each([-1, '10GB', '10 GB/s', '1,5G', '10Gi', 'fast', '', '1e999', true])('%j is no bandwidth', (written) => {
    expect(problemsOf(() => parseValue(written, bandwidthSchema, 'flag'))[0]).toMatch(/^flag: expected bits a second/);
  });

  test.each([
    [680, '680'],
    ['AS680', '680'],
    ['as 680', '680'],
    ['680/0', '680/0.0.0.0'],
    ['680/258', '680/0.0.1.2'],
    ['680/49.00AB', '680/49.00ab'],
  ])('%j is the domain %s', (written, id) => expect(parseValue(written, domainIdSchema, 'flag')).toBe(id));
});

describe('errors', () => {
  const parallel = { from: A1, to: A2, fromInterface: 2 };

  test.each([
    [link({ to: '172.16.9.9' }), /links\[0\].to: unknown node "172.16.9.9"$/],
    [link({ to: '10.1.0.22' }), 'links[0].to: unknown node "10.1.0.22"; did you mean "10.1.0.2"?'],
    [link({ from: 'oslo' }), 'links[0].from: unknown node "oslo"; did you mean "10.1.0.1", the id of "Oslo"?'],
    [link({ to: A1 }), 'links[0]: a self-loop'],
    [link({ metric: -5 }), /links\[0\].metric: expected a non-negative number .* but found -5$/],
    [link({ metric: '1,5' }), /links\[0\].metric: .* but found "1,5"$/],
    [link({ delayUs: 2 ** 32 }), 'links[0].delayUs: expected a non-negative number up to 4294967295'],
    [link({ metirc: 5 }), 'links[0].metirc: unknown field; did you mean "metric"?'],
    [link({ one_way: true }), 'links[0].one_way: unknown field; did you mean "oneWay"?'],
    [link({ colour: 5 }), 'links[0].colour: unknown field; the fields here are from, to,'],
    [link({ oneWay: 'maybe' }), 'links[0].oneWay: expected true or false, but found "maybe"'],
    [link({ fromAddress: A3 }), 'links[0].fromAddress: 10.1.0.3 already belongs to node 10.1.0.3'],
    [
      {
        links: [
          { from: A1, to: A2 },
          { from: A2, to: A3, metric: 9 },
        ],
      },
      'links[0].metric: is missing, though links[1] has one',
    ],
    [{ links: [parallel, parallel] }, 'links[1]: interface 2 of 10.1.0.1 is also that of the parallel links[0]'],
    [node({ id: A1 }), 'nodes[1].id: duplicate id 10.1.0.1: nodes[0] has it too'],
    [{ nodes: [{ id: 'fd00::1' }, { id: 'FD00:0::1' }] }, 'nodes[1].id: duplicate id fd00::1'],
    [node({ id: '10.1.2' }), 'nodes[1].id: expected an IPv4 or IPv6 address, but found "10.1.2"'],
    [node({ id: '010.1.0.2' }), 'nodes[1].id: expected an IPv4 or IPv6 address'],
    [node({ id: undefined }), 'nodes[1].id: is missing'],
    [node({ lat: 91, lon: 0 }), 'nodes[1].lat: expected a number from -90 to 90'],
    [node({ lat: 0 }), 'nodes[1]: a position needs both "lat" and "lon"'],
    [node({ areas: [1] }), 'nodes[1].areas: only a domain that is an area'],
    [{ nodes: [] }, 'nodes: a domain needs at least one node'],
    [peering({ from: B1, to: '10.2.0.2' }), 'peerings[0].from: unknown node "10.2.0.1"'],
    [peering({ to: A2 }), 'peerings[0].to: 10.1.0.2 is a node of this domain'],
    [peering({ as: 64500 }), 'peerings[0].as: a peering to its own domain'],
    [peering({ metric: -1 }), 'peerings[0].metric: expected a non-negative number'],
    [domain({ as: 0 }), 'domain.as: expected an AS number'],
    [domain({ area: 49.001 }), 'domain.area: expected an OSPF area'],
    [domain({ prefixes: ['10.1.0.1/16'] }), 'domain.prefixes[0]: expected a prefix with no host bits set'],
    [{ policy: { disclosure: 'Summary' } }, /policy.disclosure: .*did you mean "summary"\?$/],
    [{ peering: [] }, 'peering: unknown field; did you mean "peerings"?'],
  ])('%#: %j', (parts, problem) => {
    const problems = problemsOf(() => parse(parts));
    expect(problems).toHaveLength(1);
    expect(problems[0]).toMatch(problem);
  });

  test('stop after twenty', () => {
    const problems = problemsOf(() => parse({ links: Array.from({ length: 50 }, () => ({ from: A1, to: B1 })) }));
    expect(problems.slice(19)).toEqual([
      expect.stringContaining('links[19].to'),
      'Only the first 20 problems are shown.',
    ]);
  });

  test('show control characters as text', () => {
    expect(problemsOf(() => parse(link({ to: '\u001b[2J\n' })))).toEqual([
      'alpha: links[0].to: unknown node "\\u001b[2J\\u000a"',
    ]);
  });
});
