import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { readChildSettings } from '../packages/cli/src/config/read.ts';
import { certify } from './support/certificates.ts';
import { findGobgps, gobgpAt, lsLink, lsLinks, lsNode, lsPrefix } from './support/gobgp.ts';
import { eventually, Scratch } from './support/hpce.ts';
import { liveChild } from './support/live-child.ts';
import { outsidePeer } from './support/outside.ts';
import { hopsOf, ObedientRouter } from './support/stateful-pcc.ts';

const openssl = outsidePeer('openssl', 'openssl', 'the test of BGP-LS over TLS');
const scratch = new Scratch();
afterAll(() => scratch.remove());

const id = (n) => `10.1.0.${n}`;
const [A, B, C, D] = [1, 2, 3, 4].map(id);
const CHANGED = 'the topology has changed';
const TABLE = 'has given a whole table';
const nodes = [1, 2, 3, 4].map((n) => lsNode(n, { id: id(n), name: `r${n}`, srgb: { start: 17000, size: 1000 } }));
const cheap = [...lsLinks(1, 2, { metric: 1, bandwidth: 1e10 }), ...lsLinks(2, 4, { metric: 1, bandwidth: 1e10 })];
const dear = [...lsLinks(1, 3, { metric: 5, igp: 20 }), ...lsLinks(3, 4, { metric: 5, igp: 20 })];
const overlay = (more) => ({ domain: { name: 'a', as: 64501 }, nodes: [{ id: A }], ...more });

async function start(program, file, bgpLs = {}, flags = []) {
  const gobgp = await gobgpAt(program, scratch, flags);
  onTestFinished(() => gobgp.stop());
  const [speaker, child] = await Promise.all([
    gobgp.start(),
    liveChild(scratch, {
      domain: scratch.write('a.json', file),
      bgpLs: { address: gobgp.address, settleMs: 60_000, ...bgpLs },
      routers: { '127.0.0.1': A },
    }),
  ]);
  return { gobgp, speaker, child };
}

describe.each(findGobgps('the tests of BGP-LS'))('a child that follows GoBGP $version', ({ program }) => {
  it('moves a service off a withdrawn link, and keeps its topology while GoBGP is away', async () => {
    const { gobgp, speaker, child } = await start(program, overlay());
    speaker.announce([...nodes, ...cheap, ...dear]);
    await sleep(800);
    expect((await child.call('/readyz')).status).toBe(503);
    speaker.endOfRib();
    const router = new ObedientRouter(A, '127.0.0.1');
    await router.connect(await child.pcep());
    const routes = (...hops) => eventually(() => expect(hopsOf(router.lsps.get('one').ero)).toEqual(hops));
    await child.call('/v1/services', { name: 'one', kind: 'p2p', source: 'r1', destination: 'r4', bandwidth: '1G' });
    await routes(A, B, D);

    speaker.withdraw([cheap[3]]);
    await routes(A, C, D);
    speaker.announce([cheap[3]]);
    await child.costs(2, A, D);
    // A line of the log may come after the answer.
    await child.says(CHANGED, 3);
    expect([child.said('"rebuilt":true'), child.said('"rebuilt":false')]).toEqual([1, 2]);

    await gobgp.stop();
    await child.says('the last topology stands');
    expect(await child.warnings()).toContainEqual(expect.stringMatching(/^no BGP-LS, so the last topology stands/));
    const second = await gobgp.start();
    second.announce([...nodes, ...cheap]);
    await sleep(1500);
    expect([child.said(TABLE), await child.cost(A, C)]).toEqual([1, 5]);
    second.announce(dear);
    second.endOfRib();
    await child.says(TABLE, 2);

    // GoBGP now withdraws every route.
    second.close();
    await child.says('GoBGP has no BGP-LS session');
    expect([child.said(CHANGED), await child.cost(A, D), router.commands.length]).toEqual([3, 2, 2]);

    await gobgp.stop('SIGTERM');
    const third = await gobgp.start();
    third.announce([...nodes, ...cheap, lsNode(5, { id: id(5) }), ...lsLinks(4, 5, { metric: 7 })]);
    third.endOfRib();
    await routes(A, B, D);
    expect([await child.cost(A, id(5)), await child.stop()]).toEqual([9, 0]);
  });

  it('reads attributes, SIDs and LANs, and merges them with the file', async () => {
    const file = overlay({
      nodes: [{ id: A, name: 'Oslo', lat: 59.9, lon: 10.7 }, { id: B }, { id: id(9) }],
      links: [{ from: B, to: A, delayUs: 700 }],
      peerings: [{ from: A, to: '10.2.0.1', as: 64502 }],
    });
    const { speaker, child } = await start(program, file, { settleMs: 600 });
    const lan = [2, 1];
    speaker.announce([
      ...nodes,
      ...[1, 2, 3, 4].map((n) => lsPrefix(n, id(n), n)),
      lsNode(lan),
      ...[2, 3, 4].flatMap((n) => [lsLink(n, lan, { metric: 10 * n }), lsLink(lan, n, { igp: 0 })]),
      lsLink(1, 2, { addresses: ['10.9.0.0', '10.9.0.1'], metric: 3, bandwidth: 1e10, groups: 2, srlgs: [77] }),
      lsLink(2, 1, { addresses: ['10.9.0.1', '10.9.0.0'], metric: 4, bandwidth: 1e11 }),
      lsLink(1, 2, { ids: [5, 6], metric: 8, igp: 30, sid: 24005 }),
      lsLink(2, 1, { ids: [6, 5], metric: 8, igp: 30 }),
      lsLink(1, 4, { metric: 1 }),
      lsNode(6, { name: 'nameless' }),
      lsNode(7),
      lsPrefix(7, id(7), 7),
      lsNode(id(8), { name: 'ospf' }),
    ]);
    const pcep = await child.pcep();
    expect((await child.call('/v1/topology/nodes')).items).toMatchObject([
      { name: 'Oslo', lat: 59.9, up: true },
      { name: 'r2' },
      { id: id(9), up: false },
      { name: 'r3' },
      { name: 'r4' },
      { id: id(7) },
      { id: id(8), name: 'ospf' },
    ]);
    const { items } = await child.call('/v1/topology/links');
    expect(items.filter(({ from }) => from === A)).toMatchObject([
      { to: B, metric: 8, igpMetric: 30, interface: 5 },
      { to: B, metric: 3, igpMetric: 10, bandwidth: 1e10, delayUs: 700 },
      { to: '10.2.0.1' },
    ]);
    expect(child.output()).toContain('0000.0000.0006 is left out: it has no router id');
    const costs = [
      child.cost(B, A),
      child.cost(A, D),
      child.cost(D, C),
      child.cost(A, B, { exclude: ['srlg:77'] }),
      child.cost(A, B, { affinities: { excludeAny: 2 } }),
    ];
    expect(await Promise.all(costs)).toEqual([4, 23, 40, 8, 8]);

    const router = new ObedientRouter(A, '127.0.0.1');
    await router.connect(pcep);
    const service = { name: 'sr', kind: 'p2p', source: A, destination: D, setup: 'sr', affinities: { excludeAny: 2 } };
    expect(await child.call('/v1/services', service)).toMatchObject({ status: 201 });
    await eventually(() => expect(hopsOf(router.lsps.get('sr').ero)).toEqual([24005, 17004]));

    const before = child.said(CHANGED);
    speaker.announce(Array.from({ length: 200 }, (_, at) => lsLink(4, lan, { metric: 101 + at })));
    await child.costs(300, D, C);
    expect(child.said(CHANGED) - before).toBeLessThan(10);
    scratch.write('a.json', { ...file, nodes: [...file.nodes, { id: D, name: 'Bergen' }] });
    await child.costs(23, 'Oslo', 'Bergen');
  });

  it.skipIf(!openssl)('speaks TLS, and only to a GoBGP that its authority has certified', async () => {
    const [ca, other] = ['ca', 'other'].map((name) => certify(openssl, scratch.folder, name, { isCa: true }));
    const { certFile, keyFile } = certify(openssl, scratch.folder, 'gobgp', { issuer: ca, names: 'IP:127.0.0.1' });
    const flags = ['--tls', '--tls-cert-file', certFile, '--tls-key-file', keyFile];
    const { gobgp, speaker, child } = await start(program, overlay(), { caFile: ca.certFile }, flags);
    speaker.announce([...nodes, ...cheap]);
    speaker.endOfRib();
    await child.costs(2, A, D);
    const doubter = await liveChild(scratch, {
      domain: 'a.json',
      bgpLs: { address: gobgp.address, caFile: other.certFile },
    });
    expect(await doubter.line(/no topology yet/)).toMatch(/certificate/);
    const misnamed = await liveChild(scratch, {
      domain: 'a.json',
      bgpLs: { address: gobgp.address.replace('127.0.0.1', 'localhost'), caFile: ca.certFile },
    });
    await misnamed.says('no topology yet');
    expect(await misnamed.warnings()).toEqual([expect.stringMatching(/no topology yet/)]);
    expect(misnamed.said(TABLE)).toBe(0);
    expect([doubter.output().includes('Warning'), await doubter.stop()]).toEqual([false, 0]);
  });
});

it('reads bgpLs in each of its forms', () => {
  const domain = scratch.write('a.json', overlay());
  const read = (bgpLs) => readChildSettings(scratch.write('check.json', { domain, bgpLs })).bgpLs?.address;
  expect([true, false, '[::1]:50052'].map(read)).toEqual([
    { host: '127.0.0.1', port: 50051 },
    undefined,
    { host: '::1', port: 50052 },
  ]);
  expect(() => read({ adress: 'x' })).toThrow('did you mean "address"');
  expect(() => read({ caFile: 'a.json' })).toThrow('expected a certificate');
});
