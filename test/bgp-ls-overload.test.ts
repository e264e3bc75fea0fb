import { LspFlag } from '@hpce/pcep';
import { afterAll, describe, expect, it } from 'vitest';
import { bgpLsLab, id, link, node, router } from './support/bgp-ls-lab.ts';
import { findGobgps } from './support/gobgp.ts';
import { eventually, Scratch } from './support/hpce.ts';
import { hopsOf } from './support/stateful-pcc.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

/** From r1 to r4 it is 20 by r2, and 40 by r3. */
const square = (...overloaded) => [
  ...[1, 2, 3, 4].flatMap((n) => router(n, { overload: overloaded.includes(n) })),
  ...[link(1, 2, 10), link(2, 4, 10), link(1, 3, 20), link(3, 4, 20)].flat(),
];

describe.each(findGobgps('the tests of the overload bit'))('the overload bit from GoBGP $version', ({ program }) => {
  it('keeps paths, trees and node SIDs from passing a router, which may still be an end', async () => {
    const lab = await bgpLsLab(program, scratch, square(2));
    const { child, speaker } = lab;
    const tree = async (source, ...leaves) =>
      (await child.call('/v1/trees', { source: id(source), leaves: leaves.map(id) })).cost;
    const path = (from, to, more) => child.cost(id(from), id(to), more);
    expect([await path(1, 4), await path(1, 4, { exclude: ['srlg:1'] }), await tree(1, 2, 4)]).toEqual([40, 40, 50]);
    expect([await path(1, 2), await path(2, 4), await tree(2, 1, 4)]).toEqual([10, 10, 20]);
    // The IGP goes round r2 as well, so one SID is enough.
    await (await lab.service(4, { setup: 'sr' }))(16004);

    speaker.announce([node(2, { overload: false })]);
    await child.costs(20, id(1), id(4));
    speaker.announce([node(2, { overload: true }), node(1, { overload: true })]);
    await child.costs(40, id(1), id(4));
    expect([await path(2, 3), await tree(1, 2, 3)]).toEqual([30, 30]);
    expect(child.said('"rebuilt":true')).toBe(1);
  });

  it('moves what passes the router, and leaves alone what has no other way', async () => {
    const lab = await bgpLsLab(program, scratch, [...square(), ...router(5), ...link(2, 5, 10)]);
    const { child, speaker } = lab;
    const pcc = await lab.headEnd();
    const lastHops = (name) => hopsOf(pcc.lsps.get(name).ero).slice(-2).join();
    const state = async (name) => (await child.call(`/v1/services/${name}`)).state;
    const services = {
      moves: { kind: 'p2p', destination: id(4) },
      stays: { kind: 'p2p', destination: id(5) },
      ends: { kind: 'p2p', destination: id(2) },
      tree: { kind: 'p2mp', leaves: [id(4), id(5)] },
    };
    const states = (...wanted) =>
      eventually(async () => expect(await Promise.all(Object.keys(services).map(state))).toEqual(wanted));
    for (const [name, service] of Object.entries(services))
      await child.call('/v1/services', { name, source: id(1), ...service });
    await states('up', 'up', 'up', 'up');
    const flags = LspFlag.Delegate;
    pcc.report(pcc.add({ name: 'own', destination: id(5), ero: pcc.lsps.get('stays').ero, flags }));
    const [before, commands] = [lastHops('moves'), pcc.commands.length];

    speaker.announce([node(2, { overload: true })]);
    await states('up', 'degraded', 'up', 'degraded');
    await eventually(() => expect(lastHops('moves')).not.toBe(before));
    expect(await child.call('/v1/services/stays')).toMatchObject({ reason: expect.stringMatching(/is overloaded/) });
    const { items } = await child.call('/v1/topology/nodes');
    expect(items.filter(({ overloaded }) => overloaded)).toMatchObject([{ id: id(2), up: true }]);

    speaker.announce([node(2, { overload: false })]);
    await states('up', 'up', 'up', 'up');
    const told = pcc.commands.slice(commands).map(({ lsp }) => lsp.plspId);
    expect(told).toEqual([pcc.lsps.get('moves').plspId]);
  });
});
