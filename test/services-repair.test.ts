import { LspFlag, OperationalState, PcepError, sessionError } from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import {
  A1,
  A2,
  A3,
  A4,
  B1,
  B2,
  B3,
  B4,
  C1,
  C2,
  C3,
  C4,
  gbps,
  labAt,
  meshedDomains,
  OWNERS,
} from './support/service-lab.ts';
import { serviceOf } from './support/stateful-pcc.ts';

const routeOf = (lab, name, head = A1) => lab.routesOf(lab.routers[head].lsps.get(lab.lspName(name)))[0];
const link = (from, to, change) => ({ from, to, ...change });
const [DOWN, UP] = [{ up: false }, { up: true }];
const saying = (state, words) => ({ state, reason: expect.stringMatching(words) });

describe.each(OWNERS)('when the network changes under a service at %s', (owner) => {
  it.each([
    ['a link at the head fails', 'a', link(A2, A4, DOWN), A2],
    ['a transit link fails', 'b', link(B2, B1, DOWN), B2],
    ['a transit node fails', 'b', { node: B2, up: false }, B2],
    ['a border node fails', 'b', { node: B1, up: false }, B1],
    ['the near side says that a peering has failed', 'a', link(A4, B1, DOWN), B1],
    ['the far side says that a peering has failed', 'b', link(B1, A4, DOWN), B1],
    ['a link shrinks', 'c', link(C1, C2, { bandwidth: 1e9 }), C2],
    ['a peering shrinks', 'b', link(B4, C1, { bandwidth: 1e9 }), C1],
  ])('it alone is moved if %s', async (_, domain, change, avoided) => {
    const lab = await labAt(owner, { files: meshedDomains() });
    await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(2)));
    await lab.apply(serviceOf('other', 'p2p', A1, A3, gbps(1)));
    expect([lab.told(), routeOf(lab, 'one')]).toEqual([
      ['create', 'create'],
      [A1, A2, A4, B1, B2, B4, C1, C2, C4],
    ]);
    const before = lab.reserved();
    let during: unknown;
    lab.routers[A1].ignores = () => {
      during = lab.reserved();
    };
    await lab.change(domain, change);
    await lab.pass(5000);
    expect([lab.status('one'), lab.told()]).toMatchObject([{ state: 'up', repairs: 1 }, ['update']]);
    const route = routeOf(lab, 'one');
    expect(avoided === C2 ? route.join() : route).not.toContain(avoided === C2 ? `${C1},${C2}` : avoided);
    expect(lab.reserved()).toEqual(lab.used());
    expect(during).toEqual({ ...before, ...lab.used() });
  });

  it('it moves for a metric only if that breaks a bound', async () => {
    const lab = await labAt(owner);
    const bounds = [{ scope: 'leaf', metric: 'delay', max: 6000 }];
    await lab.apply(serviceOf('quick', 'p2p', A1, C4, { constraints: { bounds } }));
    await lab.apply(serviceOf('any', 'p2p', A1, C4));
    lab.told();
    await lab.change('b', link(B1, B2, { metric: 2, delayUs: 1000 }));
    await lab.pass(61_000);
    expect(lab.told()).toEqual([]);
    await lab.change('b', link(B1, B2, { delayUs: 9000 }));
    await lab.pass(61_000);
    expect([lab.told(), lab.status('quick').state]).toEqual([['update'], 'up']);
    expect(routeOf(lab, 'quick')).toContain(B3);
    await lab.change('b', link(B1, B3, { delayUs: 9000 }));
    await lab.pass(61_000);
    expect(lab.status('quick')).toMatchObject(saying('degraded', /exceed the delay bound of 6000, and no route/));
  });

  it('it says why it is down, and comes back with the link', async () => {
    const lab = await labAt(owner);
    await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(1)));
    await lab.change('b', link(B4, C1, DOWN));
    expect(lab.status('one')).toMatchObject(
      saying('down', /on its route in AS ?64502 has failed, and no route was found/),
    );
    await lab.change('b', link(B4, C1, UP));
    expect([lab.status('one').state, lab.told()]).toEqual(['up', ['create']]);
  });

  it('the newest gives way on a link that shrinks, and returns when there is room', async () => {
    const lab = await labAt(owner);
    for (const name of ['old', 'young']) await lab.apply(serviceOf(name, 'p2p', A1, C4, gbps(4)));
    lab.told();
    await lab.change('b', link(B4, C1, { bandwidth: 5e9 }));
    await lab.pass(2000);
    expect([lab.status('old').state, lab.told(), lab.reserved()[`${B4}>${C1}`]]).toEqual(['up', ['delete'], 4]);
    expect(lab.status('young')).toMatchObject(saying('down', /no route was found.*bandwidth/));
    await lab.delete('old');
    expect([lab.status('young').state, lab.reserved()]).toEqual(['up', lab.used()]);
  });

  it('an LSP that is on its way off a shrunken link drives no other away', async () => {
    const lab = await labAt(owner);
    for (const name of ['old', 'young']) await lab.apply(serviceOf(name, 'p2p', A1, C4, gbps(4)));
    lab.told();
    lab.routers[A1].ignores = () => true;
    await lab.change('b', link(B1, B2, { bandwidth: 5e9 }));
    await lab.pass(2000);
    expect([lab.status('old').state, lab.told()]).toEqual(['up', ['update']]);
  });

  it('its moves are damped while links flap, and it is forgiven later', async () => {
    const lab = await labAt(owner);
    await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(1)));
    lab.told();
    const cutItsRoute = () => {
      const [used, spare] = routeOf(lab, 'one').includes(B2) ? [B2, B3] : [B3, B2];
      return lab.change('b', link(B1, used, DOWN), link(B1, spare, UP));
    };
    for (let flap = 0; flap < 60; flap++) await cutItsRoute();
    expect(lab.told()).toHaveLength(5);
    expect(lab.status('one')).toMatchObject(saying('down', /has failed.*held back/));
    await lab.pass(200_000);
    await cutItsRoute();
    expect([lab.status('one').state, lab.reserved()]).toEqual(['up', lab.used()]);
  });

  it('a tree loses only the leaves that are cut off, and gets them back', async () => {
    const lab = await labAt(owner);
    await lab.apply(serviceOf('tv', 'p2mp', A1, [A3, B2, C3], gbps(1)));
    await lab.change('c', { node: C3, up: false });
    expect(lab.status('tv')).toMatchObject(saying('degraded', /no route was found to 10.3.0.3/));
    lab.told();
    await lab.pass(40_000);
    expect([lab.told(), lab.reserved()]).toEqual([[], lab.used()]);
    await lab.change('c', { node: C3, up: true });
    await lab.pass(30_000);
    expect([lab.status('tv').state, lab.told(), lab.reserved()]).toEqual(['up', ['update'], lab.used()]);
  });

  it('a backup that heals is not taken for disjoint once the working LSP has moved onto it', async () => {
    const lab = await labAt(owner, { files: meshedDomains() });
    await lab.change('a', { node: '10.1.0.5', up: false });
    await lab.apply(serviceOf('safe', 'protected', A1, A4));
    await lab.change('a', link(A1, A2, DOWN), link(A3, A4, DOWN));
    expect(routeOf(lab, 'safe:working')).toEqual([A1, A3, '10.1.0.6', A2, A4]);
    await lab.change('a', link(A3, A4, UP));
    await lab.pass(30_000);
    expect(lab.status('safe')).toMatchObject(saying('degraded', /disjoint/));
    await lab.change('a', link(A1, A2, UP));
    await lab.pass(30_000);
    expect(lab.status('safe').state).toBe('up');
    expect([routeOf(lab, 'safe:working'), routeOf(lab, 'safe:backup1')].map((route) => route[1]).sort()).toEqual([
      A2,
      A3,
    ]);
  });

  it('a loose protection says that its paths share, until they can part again', async () => {
    const lab = await labAt(owner);
    const protection = { backups: 1, standby: true, diverse: ['link', 'node'], strict: false };
    await lab.apply(serviceOf('safe', 'protected', A1, A4, { protection }));
    await lab.change('a', link(A1, A2, DOWN));
    expect(lab.status('safe')).toMatchObject(saying('degraded', /not link- and node-disjoint/));
    lab.told();
    await lab.pass(40_000);
    await lab.change('a', link(A1, A2, UP));
    expect([lab.status('safe').state, lab.told()]).toEqual(['up', ['update']]);
  });
});

describe.each(OWNERS.slice(0, 2))('a service at %s tells the truth about a router', (owner) => {
  const one = serviceOf('one', 'p2p', A1, C4, gbps(1));

  it('that is absent, and is set up as soon as it comes', async () => {
    const lab = await labAt(owner, { routers: [] });
    await lab.apply(one);
    await lab.pass(100_000);
    expect([lab.status('one'), lab.reserved()]).toEqual([
      expect.objectContaining(saying('down', /10.1.0.1 has no stateful session/)),
      {},
    ]);
    await lab.connect(A1);
    expect(lab.status('one').state).toBe('up');
  });

  it.each([
    ['is silent', () => undefined, /did not answer/],
    [
      'refuses',
      (router, { srp }) => router.send(sessionError(PcepError.UnacceptableInstantiation, [srp])),
      /router refused/,
    ],
  ])('that %s, books nothing for it, and asks ever less often', async (_, answer, words) => {
    const lab = await labAt(owner);
    const router = lab.routers[A1];
    router.ignores = (command) => answer(router, command) || true;
    await lab.apply(one);
    await lab.pass(10_000);
    expect([lab.status('one'), lab.reserved()]).toEqual([expect.objectContaining(saying('down', words)), {}]);
    await lab.pass(50_000);
    expect(lab.told().length).toBeLessThan(10);
    router.ignores = () => false;
    await lab.pass(70_000);
    expect([lab.status('one').state, router.lsps.size, lab.reserved()]).toEqual(['up', 1, lab.used()]);
  });

  it.each([
    [
      'reports it down',
      (router, lsp) => router.report({ ...lsp, state: OperationalState.Down }),
      saying('down', /reports it down/),
      3000,
      'update',
    ],
    [
      'never finishes signalling',
      (router, lsp) => router.report({ ...lsp, state: OperationalState.GoingUp }),
      saying('pending', /going-up/),
      31_000,
      'update',
    ],
    [
      'drops its bandwidth',
      (router, lsp) => router.report({ ...lsp, bandwidth: undefined }),
      saying('degraded', /bandwidth is 0/),
      100,
      'update',
    ],
    [
      'drops the LSP',
      (router, lsp) => router.lsps.delete(lsp.name) && router.report(lsp, 0, LspFlag.Remove),
      saying('pending', /being set up/),
      100,
      'create',
    ],
  ])('that %s, and mends that', async (_, misbehave, status, waitMs, command) => {
    const lab = await labAt(owner);
    await lab.apply(one);
    lab.told();
    misbehave(lab.routers[A1], lab.routers[A1].lsps.get(lab.lspName('one')));
    await lab.pass(0);
    expect(lab.status('one')).toMatchObject(status);
    await lab.pass(waitMs);
    expect([lab.status('one').state, lab.told(), lab.reserved()]).toEqual(['up', [command], lab.used()]);
  });

  it('that goes away, and is deleted once it is back', async () => {
    const lab = await labAt(owner);
    await lab.apply(one);
    await lab.disconnect(A1);
    expect([lab.status('one'), lab.reserved()]).toEqual([
      expect.objectContaining(saying('degraded', /session with its router is lost/)),
      lab.used(),
    ]);
    await lab.delete('one');
    await lab.pass(100_000);
    expect(lab.status('one')).toMatchObject(saying('deleting', /could not be removed.*no stateful session/));
    await lab.connect(A1);
    expect([lab.status('one'), lab.routers[A1].lsps.size, lab.reserved()]).toEqual([undefined, 0, {}]);
  });
});
