import { OperationalState } from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import { A1, A2, A3, A4, B1, B2, B3, C2, C3, C4, gbps, labAt, meshedDomains, OWNERS } from './support/service-lab.ts';
import { hopsOf, serviceOf } from './support/stateful-pcc.ts';

const lspsOf = (lab) => Object.values(lab.routers).flatMap(({ lsps }) => [...lsps.values()]);
const routesOf = (lab) => lspsOf(lab).flatMap((lsp) => lab.routesOf(lsp));
const protecting = (more) => ({
  protection: { backups: 1, standby: true, diverse: ['link', 'node'], strict: true, ...more },
});
const bothWays = (singleSided, coRouted) => ({ bidirectional: { singleSided, coRouted } });

function expectApart(routes) {
  const inner = routes.flatMap((route) => route.slice(1, -1));
  expect(inner).toEqual([...new Set(inner)]);
}

describe.each(OWNERS)('at %s', (owner) => {
  const start = () => labAt(owner, { files: meshedDomains() });

  it.each([
    [C4, 1, true, ['b', { node: B2, up: false }], 'degraded'],
    [C4, 1, false, ['b', { from: B1, to: '10.2.0.5', up: false }], 'up'],
    [A4, 2, true, ['a', { from: A2, to: A4, up: false }], 'degraded'],
    [A4, 2, false, ['a', { node: '10.1.0.5', up: false }], 'degraded'],
  ])(
    'a path to %s with %i backups (standby: %s) stays apart from them',
    async (end, backups, standby, [domain, failure], state) => {
      const lab = await start();
      expect(
        (await lab.apply(serviceOf('safe', 'protected', A1, end, gbps(1, protecting({ backups, standby }))))).reason,
      ).toBeUndefined();
      expect(lab.told()).toHaveLength(backups + 1);
      expectApart(routesOf(lab));
      const backup = lspsOf(lab).at(-1);
      lab.routers[A1].report({ ...backup, state: OperationalState.Down });
      await lab.pass(3000);
      expect(lab.told()).toEqual(standby ? ['update'] : []);
      await lab.change(domain, failure);
      await lab.pass(2000);
      expect(lab.status('safe').state).toBe(state);
      await lab.change(domain, { ...failure, up: true });
      await lab.pass(30_000);
      expect([lab.status('safe').reason, lab.reserved()]).toEqual([undefined, lab.used()]);
      expectApart(routesOf(lab));
    },
  );

  it.each([
    [true, true],
    [true, false],
    [false, true],
    [false, false],
  ])(
    'a bidirectional pair (single-sided: %s, co-routed: %s) is repaired in both directions',
    async (singleSided, coRouted) => {
      const lab = await start();
      const [end, domain, near, via] = singleSided || owner === 'the parent' ? [C4, 'b', B1, B2] : [A4, 'a', A1, A2];
      const status = await lab.apply(
        serviceOf('both', 'bidirectional', A1, end, gbps(1, bothWays(singleSided, coRouted))),
      );
      expect([status.reason, lab.routers[A1].lsps.size]).toEqual([undefined, singleSided ? 2 : 1]);
      lab.told();
      await lab.change(domain, { from: near, to: via, up: false });
      await lab.pass(2000);
      expect([lab.status('both').reason, lab.told(), lab.reserved()]).toEqual([
        undefined,
        ['update', 'update'],
        lab.used(),
      ]);
      const [forward, reverse] = routesOf(lab);
      expect([forward.includes(via), reverse]).toEqual([false, forward.toReversed()]);
      await lab.delete('both');
      expect([lspsOf(lab), lab.reserved()]).toEqual([[], {}]);
    },
  );

  it('an SR policy gets new SIDs when its link fails', async () => {
    const lab = await start();
    await lab.apply(
      serviceOf(
        'sr',
        'p2p',
        A1,
        A4,
        gbps(1, {
          setup: 'sr',
          colour: 7,
          constraints: { bandwidth: 1e9, affinities: { excludeAny: 1, includeAny: 0, includeAll: 0 } },
        }),
      ),
    );
    expect([lab.status('sr').reason, lspsOf(lab).map(({ ero }) => hopsOf(ero))]).toEqual([undefined, [[16003, 16004]]]);
    await lab.change('a', { from: A3, to: A4, up: false });
    await lab.pass(2000);
    expect([lab.status('sr').reason, lspsOf(lab).map(({ ero }) => hopsOf(ero))]).toEqual([undefined, [[16005, 16004]]]);
    expect([lab.told(), Object.keys(lab.reserved()).sort()]).toEqual([
      ['create', 'update'],
      [`${A1}>10.1.0.5`, `10.1.0.5>${A4}`],
    ]);
  });

  it('a protected SR policy has two lists of SIDs', async () => {
    const lab = await start();
    await lab.apply(serviceOf('sr', 'protected', A1, A4, { setup: 'sr' }));
    expect([lab.status('sr').reason, lspsOf(lab).map(({ ero }) => hopsOf(ero))]).toEqual([
      undefined,
      [[16004], [16003, 16004]],
    ]);
  });

  it('each edit of a live service sends only what it must', async () => {
    const lab = await start();
    const bounds = [{ scope: 'leaf', metric: 'te', max: 1000 }];
    for (const [commands, ...spec] of [
      [['create'], 'p2p', A1, C4, gbps(6)],
      [[], 'p2p', A1, C4, gbps(6)],
      [[], 'p2p', A1, C4, { constraints: { bandwidth: 6e9, bounds } }],
      [['update'], 'p2p', A1, C4, gbps(9)],
      [['update'], 'p2p', A1, C4],
      [['delete', 'create'], 'p2p', A1, C3, gbps(1)],
      [['delete', 'create'], 'p2mp', A1, [B2, C3], gbps(1)],
      [['update'], 'p2mp', A1, [C3], gbps(1)],
      // The grafts, and once they are up, the prune.
      [['update', 'update'], 'p2mp', A1, [C2, B3], gbps(1)],
      [['update'], 'p2mp', A1, [C2, B3], gbps(2)],
      [['create', 'create', 'delete'], 'protected', A1, A4, gbps(1)],
      [['delete', 'delete', 'create', 'create', 'create'], 'protected', A1, A4, gbps(1, protecting({ backups: 2 }))],
      [['delete', 'delete', 'delete', 'create', 'create'], 'protected', A4, A1, gbps(1)],
      [['create', 'create', 'delete', 'delete'], 'bidirectional', A1, A4, gbps(1, bothWays(true, true))],
      [['delete', 'create', 'delete', 'create'], 'bidirectional', A1, A4, gbps(1, bothWays(false, false))],
      [[], 'bidirectional', A1, A4, gbps(1, bothWays(false, false))],
    ]) {
      const { reason, lsps } = await lab.apply(serviceOf('x', ...spec));
      expect([spec, reason, lab.told(), lab.reserved()]).toEqual([spec, undefined, commands, lab.used()]);
      expect([lspsOf(lab).length, Object.values(lab.routers).flatMap(({ others }) => others)]).toEqual([
        lsps.length,
        [],
      ]);
    }
  });

  it('an edit that cannot be met leaves the LSP as it is', async () => {
    const lab = await start();
    await lab.apply(serviceOf('x', 'p2p', A1, C4, gbps(1)));
    const { state, reason } = await lab.apply(serviceOf('x', 'p2p', A1, C4, gbps(500)));
    expect([state, reason, lab.told(), lab.reserved()]).toEqual([
      'degraded',
      expect.stringContaining('no route'),
      ['create'],
      lab.used(),
    ]);
  });

  it('the old LSP of a service stays until the new ones are signalled', async () => {
    const lab = await start();
    const router = lab.routers[A1];
    await lab.apply(serviceOf('x', 'p2p', A1, A4));
    const report = router.report.bind(router);
    router.report = (lsp, ...rest) => report({ ...lsp, state: OperationalState.GoingUp }, ...rest);
    await lab.apply(serviceOf('x', 'protected', A1, A4));
    await lab.pass(5000);
    expect(router.lsps.size).toBe(3);
    router.report = report;
    for (const lsp of router.lsps.values()) report(lsp);
    await lab.pass();
    expect([lab.status('x').state, router.lsps.size]).toEqual(['up', 2]);
  });
});

it("a parent's groups and a child's never share a tunnel id on one router", async () => {
  const lab = await labAt('a child');
  for (const pce of [lab.a, lab.parent]) await pce.services.apply(serviceOf('safe', 'protected', A1, A4));
  await lab.pass();
  expect(new Set(lspsOf(lab).map(({ tunnelId }) => tunnelId)).size).toBe(2);
});

it('a co-routed pair does not pass for up while one direction lags behind the other', async () => {
  const lab = await labAt('the parent');
  await lab.apply(serviceOf('both', 'bidirectional', A1, C4));
  lab.routers[C4].ignores = () => true;
  await lab.change('b', { from: B1, to: B2, up: false });
  await lab.disconnect(C4);
  await lab.change('b', { from: B1, to: B2, up: true });
  lab.routers[C4].ignores = () => false;
  await lab.connect(C4);
  await lab.pass(5000);
  const [forward, reverse] = routesOf(lab);
  expect([lab.status('both').state, reverse]).toEqual(['up', forward.toReversed()]);
});
