import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Holds } from '../packages/child/src/bandwidth/holds.ts';
import { A1, A2, A4, B1, B2, B3, B4, C1, C2, C4, gbps, labAt, OWNERS } from './support/service-lab.ts';
import { serviceOf } from './support/stateful-pcc.ts';

const MINUTE = 60_000;
const NAMES = ['one', 'tv', 'safe', 'both'];
const reasons = (lab) => NAMES.flatMap((name) => lab.status(name).reason ?? []);

async function withServices(owner) {
  const lab = await labAt(owner);
  await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(1)));
  await lab.apply(serviceOf('tv', 'p2mp', A1, [B2, C2], gbps(1)));
  await lab.apply(serviceOf('safe', 'protected', A1, A4, gbps(1)));
  await lab.apply(
    serviceOf('both', 'bidirectional', A1, C4, gbps(1, { bidirectional: { singleSided: true, coRouted: true } })),
  );
  expect([reasons(lab), lab.told().length]).toEqual([[], 6]);
  return lab;
}

describe.each(OWNERS)('the services of %s', (owner) => {
  const pces = owner === 'a lone child' ? ['a', 'b'] : ['parent', 'a', 'b'];

  it.each(pces.flatMap((pce) => [0, 20].map((minutes) => [pce, minutes])))(
    'outlast a restart of %s that takes %i minutes',
    async (pce, minutes) => {
      const lab = await withServices(owner);
      const booked = lab.reserved();
      await lab.stop(pce);
      await lab.pass(minutes * MINUTE);
      await lab.run(pce);
      if (minutes === 0 || pce !== 'a') expect(lab.reserved()).toEqual(booked);
      if (pce === 'a') await lab.connect(A1, A4);
      await lab.pass(2 * MINUTE);
      // The head's keys have expired, so the parent cannot tell that the routes are the same.
      const updates = owner === 'the parent' && pce === 'a' && minutes > 10 ? Array(6).fill('update') : [];
      expect([reasons(lab), lab.told(), lab.reserved(), lab.used()]).toEqual([[], updates, booked, booked]);
      await lab.change('b', { from: B1, to: B2, up: false });
      await lab.until(() => expect([reasons(lab), lab.reserved()]).toEqual([[], lab.used()]));
      for (const name of NAMES) await lab.delete(name);
      expect([lab.reserved(), lab.routers[A1].lsps.size]).toEqual([{}, 0]);
      for (const store of Object.values(lab.stores))
        expect([...(await store.list('holds.')), ...(await store.list('services.'))]).toEqual([]);
    },
  );

  it('keep their keys and bandwidth for as long as they live', async () => {
    const lab = await withServices(owner);
    const booked = lab.reserved();
    await lab.pass(45 * MINUTE);
    expect([reasons(lab), lab.told(), lab.reserved(), lab.used()]).toEqual([[], [], booked, booked]);
  });

  it("lose their bandwidth in other domains once the head's child is dead", async () => {
    const lab = await withServices(owner);
    await lab.stop('a');
    await lab.pass(4 * MINUTE);
    expect(lab.reserved()[`${B4}>${C1}`]).toBe(3);
    await lab.pass(3 * MINUTE);
    expect(lab.reserved()).toEqual({});
  });

  it('are set up again if their router lost them while its PCE was away', async () => {
    const lab = await withServices(owner);
    await lab.stop('a');
    lab.routers[A1].lsps.clear();
    await lab.run('a');
    await lab.connect(A1, A4);
    await lab.pass(2 * MINUTE);
    expect([reasons(lab), lab.told(), lab.reserved()]).toEqual([[], Array(6).fill('create'), lab.used()]);
  });
});

describe.each(OWNERS.slice(0, 2))('a service of %s', (owner) => {
  it('is repaired at once if a transit link failed while the parent was away', async () => {
    const lab = await withServices(owner);
    await lab.stop('parent');
    await lab.change('b', { from: B1, to: B2, up: false });
    await lab.run('parent');
    await lab.pass(5000);
    expect([reasons(lab), lab.reserved()[`${B1}>${B2}`], lab.reserved()]).toEqual([[], undefined, lab.used()]);
  });

  it('is not pruned because the PCE of some of its leaves is away', async () => {
    const lab = await labAt(owner);
    await lab.apply(serviceOf('tv', 'p2mp', A1, [B2, C2], gbps(1)));
    await lab.stop('c');
    await lab.change('a', { from: A1, to: A2, up: false });
    expect(lab.routers[A1].lsps.get(lab.lspName('tv')).paths.size).toBe(2);
    await lab.run('c');
    await lab.until(() => expect([lab.status('tv').reason, lab.reserved()]).toEqual([undefined, lab.used()]));
  });

  it("is not routed by what a transit domain offered before its child's restart", async () => {
    const lab = await labAt(owner);
    await lab.change('b', { from: B1, to: B2, up: false }, { from: B1, to: B3, up: false });
    expect((await lab.apply(serviceOf('one', 'p2p', A1, C4))).state).toBe('down');
    await lab.delete('one');
    await lab.stop('b');
    await lab.stores.b.delete('topology.down');
    await lab.run('b');
    await lab.change('b', { from: B1, to: B2, up: false });
    expect((await lab.apply(serviceOf('one', 'p2p', A1, C4))).state).toBe('up');
  });

  it('is still deleted after a restart', async () => {
    const lab = await labAt(owner);
    await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(1)));
    await lab.disconnect(A1);
    await lab.delete('one');
    await lab.stop(lab.owner);
    await lab.run(lab.owner);
    expect(lab.status('one').state).toBe('deleting');
    await lab.connect(A1);
    expect([lab.status('one'), lab.routers[A1].lsps.size, lab.reserved()]).toEqual([undefined, 0, {}]);
  });
});

it.each([
  [1, 10_000],
  [0, 2 * MINUTE + 10_000],
])(
  'a released hold that returns with a restart goes, if its owner misses the notice (%i errors)',
  async (errors, ms) => {
    const lab = await labAt('a child');
    await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(1)));
    const stored = await lab.stores.b.list('holds.');
    await lab.delete('one');
    await lab.pass(2 * MINUTE);
    await lab.stop('b');
    for (const { key, value } of stored) await lab.stores.b.put(key, value);
    const { hear } = Holds.prototype;
    let isMissed = false;
    const spy = vi.spyOn(Holds.prototype, 'hear').mockImplementation(function (troubles) {
      if (isMissed || troubles.length === 0) return hear.call(this, troubles);
      isMissed = true;
      if (errors > 0) throw new Error('away');
    });
    onTestFinished(() => spy.mockRestore());
    await lab.run('b');
    await lab.pass(3000);
    expect([isMissed, lab.reserved()[`${B4}>${C1}`]]).toEqual([true, 1]);
    await lab.pass(ms);
    expect(lab.reserved()).toEqual({});
  },
);
