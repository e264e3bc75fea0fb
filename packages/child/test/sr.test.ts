import { type Nai, NaiType, SrFlag, type Subobject } from '@hpce/pcep';
import { inlinePool, type Pool } from '@hpce/runtime';
import { expect, test } from 'vitest';
import { Segments } from '../src/sr/segments.ts';
import { TreeCache } from '../src/sr/tree-cache.ts';
import { eroOf, labelsOf, landOf, requestOf, rulesOf } from './sr-support.ts';

const [A, B, C, D, OUTSIDE] = ['192.0.2.1', '192.0.2.5', '2001:db8::3', '192.0.2.4', '10.2.0.1'];
const domain = {
  nodes: [{ id: A, sid: 1, addresses: ['127.0.0.2'] }, { id: B, sid: 2 }, { id: C, sid: 3 }, { id: D }],
  links: [
    { from: A, to: B },
    { from: C, to: B, toSid: 24001, toAddress: '198.51.100.1', fromAddress: '198.51.100.2' },
    { from: B, to: C, fromSid: 1048575 },
    { from: C, to: D },
  ],
  peerings: [{ from: B, to: OUTSIDE, as: 64501 }],
};
const land = landOf(domain);
const segments = new Segments(() => land, inlinePool);
const over = (...nodes: string[]) => nodes.map((node) => ({ node }));
const named = (naiType: number, nai: Nai): Subobject => ({ kind: 'sr', naiType, flags: SrFlag.NoSid, nai });

test('writes IPv4 nodes and adjacencies with the fields that FRR 8.4.4 took', async () => {
  expect(await segments.listFor(over(A, B, C))).toEqual([
    { kind: 'sr', naiType: 1, flags: 1, sid: 0x03e82000, nai: { local: B } },
    { kind: 'sr', naiType: 3, flags: 1, sid: 0x05dc1000, nai: { local: '198.51.100.1', remote: '198.51.100.2' } },
  ]);
});

test('leaves the NAI out for other addresses', async () => {
  expect(await segments.listFor([{ node: B }, { node: C, link: 2 }])).toEqual(eroOf([1048575]));
  const other = landOf({ ...domain, links: [{ from: A, to: C }] });
  expect(await new Segments(() => other, inlinePool).listFor(over(A, C))).toEqual(eroOf([16003]));
});

test.each([
  [over(A, B, OUTSIDE), `${OUTSIDE} is not in alpha`],
  [[{ node: A }, { node: C, key: { key: 1, pceId: A } }], 'path key'],
  [over(A, C), 'down or unknown'],
  [over(A, B, C, D), `the link from ${C} to ${D} has no adjacency SID`],
])('refuses %j', async (route, words) => {
  await expect(segments.listFor(route)).rejects.toMatchObject({
    cause: 'no-path',
    message: expect.stringContaining(words),
  });
});

test.each<[Subobject[], object[] | undefined]>([
  [[{ kind: 'sr', naiType: 0, flags: SrFlag.NoNai, sid: 2 }], over(A, B)],
  [[{ kind: 'sr', naiType: 0, flags: 0xb, sid: 16002 * 4096 + 0x1ff }], over(A, B)],
  [[named(NaiType.Ipv4Node, { local: B })], over(A, B)],
  [[...eroOf([16002]), named(NaiType.Ipv4Adjacency, { local: '198.51.100.1', remote: '198.51.100.2' })], over(A, B, C)],
  [[named(NaiType.Unnumbered, { local: A, localInterface: 1, remote: B, remoteInterface: 1 })], over(A, B)],
  [[named(NaiType.Unnumbered, { local: A, localInterface: 2, remote: B, remoteInterface: 1 })], undefined],
  [[...eroOf([16002]), named(NaiType.Ipv4Adjacency, { local: '198.51.100.2', remote: '198.51.100.1' })], undefined],
  [[named(NaiType.Ipv4Node, { local: OUTSIDE })], undefined],
  [[{ kind: 'prefix', address: B, prefixLength: 32 }], undefined],
  [eroOf([16009]), undefined],
  [eroOf([24001]), undefined],
  [[], undefined],
])('reads %j', (ero, route) => {
  expect(segments.routeOf('127.0.0.2', ero)).toEqual(route && { route, pinned: true });
});

test('follows the topology', async () => {
  let today = land;
  const changing = new Segments(() => today, inlinePool);
  expect(changing.routeOf(A, eroOf([16003]))?.pinned).toBe(false);
  today = landOf(domain, [2, 3]);
  const route = [...over(A, B), { node: C, link: 2 }];
  expect(changing.routeOf(A, eroOf([16003]))).toEqual({ route, pinned: true });
  expect(changing.routeOf(A, eroOf([16002, 24001]))).toBeUndefined();
  expect(labelsOf(await changing.listFor(route))).toEqual([16003]);
  await expect(changing.listFor(over(A, B, C))).rejects.toThrow(`the link from ${B} to ${C} is down`);
});

test('the cache reuses the tree that has rested longest', () => {
  const cache = new TreeCache(land.terrain, 200);
  const [first, second] = [cache.from(0), cache.from(1)];
  expect(second.wayTo(0)?.arcs).toEqual([1]);
  expect(cache.from(0)).toBe(first);
  expect(cache.from(3)).toBe(second);
  expect(second.wayTo(0)).toEqual({ arcs: [7, 2, 1], only: false });
});

test('finds no path within a depth to a stranger, or through a strict waypoint', async () => {
  expect(await segments.within(requestOf(A, C), rulesOf(), 2)).toEqual(over(A, B, C));
  expect(await segments.within(requestOf(A, OUTSIDE), rulesOf(), 2)).toBeUndefined();
  const passages = [{ vertices: [2], runs: [], strict: true }];
  expect(await segments.within(requestOf(A, C), rulesOf({ passages }), 2)).toBeUndefined();
});

test('a large domain is worked on in the pool', async () => {
  const ids = Array.from({ length: 1500 }, (_, at) => `10.1.${at >> 8}.${at & 255}`);
  const links = ids.slice(1).map((to, at) => ({ from: ids[at], to }));
  const chain = landOf({ nodes: ids.map((id, sid) => ({ id, sid })), links });
  const ran: string[] = [];
  const pool: Pool = {
    ...inlinePool,
    run: async (task, input) => {
      ran.push(task.name);
      return structuredClone(task.run(structuredClone(input)));
    },
  };
  const large = new Segments(() => chain, pool);
  const route = await large.within(requestOf(ids[0], ids[1499]), rulesOf(), 1);
  expect(labelsOf(await large.listFor(route ?? []))).toEqual([17499]);
  expect(ran).toEqual(['pinnable-path', 'sid-list']);
});
