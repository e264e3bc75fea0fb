import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { hpce, Scratch } from './support/hpce.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const id = (n) => `192.0.2.${n}`;
const vertex = (n) => ({
  'vertex-id': n,
  'router-id': id(n),
  'segment-routing': { 'srgb-lower': 16000, 'srgb-size': 8000 },
});
const sids = (...pairs) => ({ 'segment-routing': pairs.map(([sid, flags]) => ({ 'adj-sid': sid, flags })) });
const subnet = (n, sid, algo = 0, flags = '0x40') => ({
  'subnet-id': `${id(n)}/32`,
  'segment-routing': { 'pref-sid': sid, algo, flags },
});

/** Both edges of a link from r1 in a subnet. `more` is for the edge from r1. */
function link(n, prefix, more = {}, attributes = {}) {
  const suffix = prefix.includes(':') ? '-v6' : '';
  const edge = (from, to) => ({
    ...{ 'local-vertex-id': from, 'remote-vertex-id': to, metric: 10, origin: 'ISIS_L2' },
    'edge-attributes': {
      [`local-address${suffix}`]: prefix + from,
      [`remote-address${suffix}`]: prefix + to,
      ...attributes,
    },
  });
  return [{ ...edge(1, n), ...more }, edge(n, 1)];
}

it("imports FRR's dual-stack links once, with the SIDs of IPv4 and algorithm 0", () => {
  const ted = {
    vertices: [1, 2, 3, 4, 5, 6].map(vertex),
    edges: [
      ...link(2, '2001:db8:2::', sids([26002, '0xb0'])),
      ...link(2, '10.0.2.', sids([26002, '0xb0'], [25002, '0x70'], [24002, '0x30'])),
      ...link(2, '10.1.2.', sids([500, '0x0']), { 'max-link-bandwidth': 125e6, 'max-resv-link-bandwidth': 0 }),
      ...link(3, '10.0.3.', { origin: 'OSPFv2', ...sids([28003, '0x70'], [25003, '0xe0']) }),
      ...link(4, '2001:db8:4::', sids([26004, '0xb0'])),
      ...[5, 6].flatMap((n) => link(n, `10.0.${n}.`)),
    ],
    subnets: [subnet(1, 1), subnet(2, 2), subnet(2, 802, 128), subnet(3, 5003, 0, '0x4c'), subnet(5, 7), subnet(6, 7)],
  };
  const out = join(scratch.folder, 'net');
  const { status, stdout, stderr } = hpce('import', scratch.write('ted.json', { ted }), '--out', out, '--as', '64500');
  expect(status, stderr).toBe(0);
  const [name] = readdirSync(out).filter((file) => file.endsWith('.json'));
  const { nodes, links } = JSON.parse(readFileSync(join(out, name), 'utf8'));
  expect(nodes.map(({ sid }) => sid)).toEqual([1, 2, undefined, undefined, undefined, undefined]);
  expect(links.map(({ toAddress, fromSid, bandwidth }) => [toAddress, fromSid ?? bandwidth])).toEqual([
    ['10.0.2.2', 24002],
    ['10.1.2.2', 0],
    ['10.0.3.3', 25003],
    ['2001:db8:4::4', 26004],
    ['10.0.5.5', undefined],
    ['10.0.6.6', undefined],
  ]);
  expect(stdout + stderr).toMatch(/2 IPv6 edges beside an IPv4 edge: left out/);
  expect(stdout + stderr).toMatch(/2 node SIDs beyond the SRGB, or not unique/);
});
