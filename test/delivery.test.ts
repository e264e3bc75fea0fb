import { addressToBytes, DEFAULT_CODE_POINTS } from '@hpce/pcep';
import { decodeRsvp } from '@hpce/router';
import { InProcessBus } from '@hpce/transport';
import { describe, expect, it, onTestFinished } from 'vitest';
import { elementsUsed, expectGone, expectHitless, restore } from './support/delivery.ts';
import { drawnNetwork, node, nodesOf, randomNetwork } from './support/networks.ts';
import { faultsIn, SERVICES, startRouterLab } from './support/router-lab.ts';
import { tapBus } from './support/tap.ts';

async function labOf(files, options = {}) {
  const lab = await startRouterLab(files, options);
  onTestFinished(() => lab.close());
  return lab;
}

function withNodes(files, changes) {
  return files.map((file) => ({
    ...file,
    nodes: file.nodes.map((own) => ({
      ...own,
      ...Object.entries(changes).find(([short]) => node(short) === own.id)?.[1],
    })),
  }));
}

const nodes = (text) => text.split(' ').map(node);
const link = (text) => ({ from: nodes(text)[0], to: nodes(text)[1] });
const allLsps = (lab) => [...lab.cluster.children.values()].flatMap(({ pce }) => pce.lsps());

/** In each domain, the way from 1 to 4 is over 2, or dearer over 3. A second pair of peerings joins the 5s and 6s. */
const LADDER = drawnNetwork([
  ...[1, 2, 3].flatMap((d) => [
    `${d}.1-${d}.2 1`,
    `${d}.2-${d}.4 1`,
    `${d}.1-${d}.3 2`,
    `${d}.3-${d}.4 2`,
    `${d}.1-${d}.5 3`,
    `${d}.5-${d}.6 3`,
    `${d}.6-${d}.4 3`,
  ]),
  ...['1.4-2.1 1', '2.4-3.1 1', '1.6-2.5 4', '2.6-3.5 4'],
]);
const [A, Z] = nodes('1.1 3.4');
/** The cheapest tree from 1.1 to 1.3 and 1.4 branches at 1.2. */
const STAR = drawnNetwork(['1.1-1.2 1', '1.2-1.3 1', '1.2-1.4 1', '1.1-1.3 5', '1.3-1.4 7']);

describe('paths', () => {
  it.each([true, false])('switches a protected service over at its head end, with standby %s', async (standby) => {
    const lab = await labOf(LADDER);
    const { traces } = await expectHitless(
      lab,
      { kind: 'protected', source: A, destination: Z, diverse: ['node'], standby, bandwidth: '1M' },
      [],
    );
    const failure = [{ node: node('2.2') }];
    expect(elementsUsed(traces, [])).toContainEqual(failure[0]);
    expect(lab.faults(lab.simulation.fail(failure).traces)).toHaveLength(standby ? 0 : 1);
    // A backup that is signalled only now must first have its path keys opened.
    await expect.poll(() => lab.faults()).toEqual([]);
    expect(lab.services.get('tv').repairs).toBe(0);
    const repaired = await lab.simulation.repair(failure);
    expect([repaired.status.reason, ...lab.faults(repaired.traces)]).toEqual([undefined]);
    await expectGone(lab);
  });

  it.each([
    ['single', true],
    ['single', false],
    ['double', true],
    ['double', false],
  ])('carries a %s-sided pair both ways, co-routed %s', async (sided, coRouted) => {
    const lab = await labOf(LADDER);
    const { traces } = await expectHitless(
      lab,
      { kind: 'bidirectional', source: A, destination: Z, sided, coRouted, bandwidth: '1M' },
      [],
    );
    expect([...traces.keys()]).toEqual([A, Z]);
    const failure = [link('2.1 2.2')];
    expect(lab.faults(lab.simulation.fail(failure).traces)).toHaveLength(2);
    const repaired = await lab.simulation.repair(failure);
    expect([repaired.status.reason, ...lab.faults(repaired.traces)]).toEqual([undefined]);
    await expectGone(lab);
  });
});

describe.each(['facility', 'one-to-one'])('fast reroute by %s', (fastReroute) => {
  it.each([
    ['a path', { kind: 'p2p', source: A, destination: Z }, [link('2.1 2.2'), { node: node('3.2') }]],
    ['an RSVP tree', SERVICES['p2mp by RSVP'](nodes('1.1 2.4 3.4')), [link('2.1 2.2'), { node: node('3.2') }]],
    ['a mesh', SERVICES.mp2mp(nodes('1.1 2.4 3.4')), [link('2.1 2.2'), { node: node('3.2') }]],
  ])('keeps %s delivering until global repair', async (_, service, failures) => {
    const lab = await labOf(LADDER);
    await expectHitless(lab, { ...service, fastReroute, bandwidth: '1M' }, []);
    for (const failure of failures) {
      expect(lab.faults(lab.simulation.fail([failure]).traces)).toEqual([]);
      const faults = new Set();
      lab.watch(() => lab.faults().map((fault) => faults.add(fault)));
      const { status } = await lab.simulation.repair([failure]);
      lab.watch(undefined);
      expect([status.reason, ...faults, ...lab.faults()]).toEqual([undefined]);
    }
    await expectGone(lab);
  });
});

describe('routers that lack something', () => {
  const members = nodes('1.1 1.3 1.4');
  const copiesFrom = (traces, at) => traces.get(A).hops.filter(({ from }) => from === node(at)).length;

  it('passes a router without P2MP inside a forwarding adjacency', async () => {
    const lab = await labOf(withNodes(LADDER, { 2.2: { p2mp: false } }));
    const { traces } = await expectHitless(lab, SERVICES['p2mp by RSVP'](nodes('1.1 2.4 3.4')), []);
    expect(traces.get(A).hops.find(({ to }) => to === node('2.2')).labels).toHaveLength(2);
    await expectGone(lab);
  });

  it.each([
    ['p2mp by RSVP', { p2mp: false }],
    ['p2mp by RSVP', { branch: false }],
    ['p2mp by associations', { stitch: false }],
    ['p2mp by associations', { branch: false }],
    ['mp2mp', { stitch: false }],
  ])('does not branch %s at a router with %o', async (kind, lack) => {
    expect(copiesFrom((await expectHitless(await labOf(STAR), SERVICES[kind](members), [])).traces, '1.2')).toBe(2);
    const lab = await labOf(withNodes(STAR, { 1.2: lack }));
    const { traces } = await expectHitless(lab, SERVICES[kind](members), []);
    expect(copiesFrom(traces, '1.2')).toBe(1);
    expect(lab.routers.router(node('1.2')).groups()).toEqual([]);
  });

  it('uses the code points that child and routers are configured with, and says so if they differ', async () => {
    const codePoints = { ...DEFAULT_CODE_POINTS, replication: 40001, merge: 40002, memberTlv: 65530 };
    await expectHitless(
      await labOf(STAR, { child: () => ({ codePoints }), routers: { codePoints } }),
      SERVICES.mp2mp(members),
      [],
    );
    const lab = await labOf(STAR, { routers: { codePoints } });
    const { status } = await lab.apply(SERVICES.mp2mp(members));
    expect(status).toMatchObject({ state: 'down', reason: expect.stringContaining('could not set it up') });
    expect(lab.leftovers()).toEqual([]);
  });
});

describe('trees of P2P LSPs', () => {
  it('rolls every domain back when one fails, and keeps the tree that works', async () => {
    const lab = await labOf(LADDER);
    await expectHitless(lab, { ...SERVICES.mp2mp(nodes('1.1 2.4')), bandwidth: '1M' }, []);
    const before = lab.leftovers().sort();
    // The PCEs are not told, so the new tree is computed over it.
    lab.routers.fail(link('3.2 3.4'));
    const created = new Set();
    lab.watch(() => allLsps(lab).map(({ name }) => created.add(name)));
    const { status, traces } = await lab.apply({ ...SERVICES.mp2mp(nodes('1.1 2.4 3.4')), bandwidth: '1M' });
    expect(status.state).toBe('degraded');
    expect(created.size).toBeGreaterThan(12);
    expect(
      faultsIn(
        traces,
        new Map([
          [A, nodes('2.4')],
          [node('2.4'), [A]],
        ]),
      ),
    ).toEqual([]);
    await expect.poll(() => lab.leftovers().sort()).toEqual(before);
    await restore(lab, link('3.2 3.4'));
    await expect.poll(() => lab.faults()).toEqual([]);
    await expectGone(lab);
  });

  it('needs fewer than four sub-LSPs for each member, and two for each side of a peering', async () => {
    const files = randomNetwork(7, { systems: [3, 3], nodes: [30, 30] });
    const members = nodesOf(files).filter((_, at) => at % 2 === 0);
    const lab = await labOf(files);
    const { traces } = await expectHitless(lab, SERVICES.mp2mp(members), []);
    const peerings = elementsUsed(traces, []).filter(({ from, to }) => from && from.split('.')[1] !== to.split('.')[1]);
    const count = new Set(allLsps(lab).map(({ name, source }) => `${name} ${source}`)).size;
    expect(count).toBeGreaterThan(members.length);
    expect(count).toBeLessThan(4 * members.length + 6 * peerings.length);
  });

  it("builds a child's own tree, and refuses one that leaves its domain", async () => {
    const lab = await labOf(LADDER);
    const { services } = lab.childOf('d2').pce;
    const members = nodes('2.1 2.3 2.6');
    await services.apply(lab.specOf(SERVICES.mp2mp(members)));
    await expect.poll(() => services.get('tv').state).toBe('up');
    expect([...lab.routers.send(members[1], 'tv').delivered].sort()).toEqual([
      [members[0], 1],
      [members[2], 1],
    ]);
    await expect(services.apply(lab.specOf({ name: 'far', ...SERVICES.mp2mp([...members, Z]) }))).rejects.toThrow(
      /parent/,
    );
    await services.delete('tv');
    await expect.poll(() => lab.leftovers()).toEqual([]);
  });

  it("shows the bus and the neighbours' routers no interior node, with any set-up", async () => {
    const bus = new InProcessBus();
    const { published } = await tapBus(bus);
    const crossing = [];
    const onRsvp = (from, to, bytes) =>
      from.split('.')[1] !== to.split('.')[1] && crossing.push(JSON.stringify(decodeRsvp(bytes)));
    const lab = await labOf(LADDER, { bus, routers: { onRsvp } });
    for (const service of Object.values(SERVICES)) {
      await expectHitless(lab, { ...service(nodes('1.1 2.4 3.4')), fastReroute: 'facility' }, []);
      lab.simulation.fail([{ node: node('2.2') }]);
      expect(lab.faults((await lab.simulation.repair([{ node: node('2.2') }])).traces)).toEqual([]);
      await restore(lab, { node: node('2.2') });
      await expectGone(lab);
    }
    const shows = (id) =>
      crossing.some((text) => text.includes(id)) ||
      published.some(({ data }) => data.includes(id) || data.includes(Buffer.from(addressToBytes(id))));
    expect(nodes('2.1 1.2 1.3 2.2 2.3 3.2 3.3').filter(shows)).toEqual(nodes('2.1'));
  });
});
