import { describe, expect, it } from 'vitest';
import { flowsOf, OWNERS, PATHS, saying, TREES, trafficLab } from './support/traffic-lab.ts';

const UNMET = /edit cannot be met/;
const at = (bandwidth, service) => ({ ...service, bandwidth });

/** Applies each edit, and expects that no router hears of it and that the state says why. */
async function expectUnmet(lab, service, ...edits) {
  const reserved = await lab.reserved();
  for (const edit of edits) {
    const status = await lab.apply(edit);
    await lab.pass(3000);
    expect([edit, lab.delivered(), lab.told(), await lab.reserved()]).toEqual([edit, flowsOf(service), [], reserved]);
    expect(status).toMatchObject(saying('degraded', UNMET));
  }
  expect(await lab.states()).toEqual(['up', 'degraded']);
}

async function expectBack(lab, service) {
  expect([(await lab.apply(service)).reason, lab.told(), lab.delivered()]).toEqual([undefined, [], flowsOf(service)]);
}

/** An edit has pruned a leaf, failed at the routers, and been undone. */
async function afterFailedPrune(owner) {
  const lab = await trafficLab(owner);
  const { S, A, B, C, X } = lab;
  const tree = TREES['p2mp by rsvp'];
  const service = await lab.setUp(at('5G', tree(S, A, B)));
  lab.failUnnoticed(`${X}-${C}`);
  await lab.apply(at('20G', tree(S, A, C)));
  await lab.pass(5000);
  return { lab, service };
}

describe.each(OWNERS)('an edit at %s', (owner) => {
  describe.each(Object.entries(TREES))('of a tree of the kind %s', (_, tree) => {
    it('that would lose a leaf changes nothing, and neither does going back', async () => {
      const lab = await trafficLab(owner);
      const { S, A, B, X, U } = lab;
      const service = await lab.setUp(at('5G', tree(S, A, B)));
      const others = Object.values(TREES).filter((other) => other !== tree);
      await expectUnmet(
        lab,
        service,
        at('20G', service),
        { ...service, exclude: [X] },
        at('5G', tree(S, A, U)),
        at('5G', tree(U, A, B)),
        ...others.map((other) => at('20G', other(S, A, B))),
        at('20G', PATHS.p2p(S, B)),
      );
      await expectBack(lab, service);
    });

    it('that is outstanding outlasts a restart, lets repairs go on, and is made once it can be', async () => {
      const lab = await trafficLab(owner);
      const { S, P, A, C, X } = lab;
      await lab.rewrite({ [`${X}-${C}`]: { bandwidth: '10G' } });
      const service = await lab.setUp(at('5G', tree(S, A, C)));
      await lab.apply(at('20G', service));
      await lab.stop(lab.owner);
      await lab.run(lab.owner);
      await lab.pass(5000);
      expect([lab.delivered(), await lab.status()]).toMatchObject([flowsOf(service), saying('degraded', UNMET)]);
      await lab.setLink(`${S}-${P}`, false);
      await lab.pass(5000);
      expect([lab.delivered(), await lab.status()]).toMatchObject([flowsOf(service), saying('degraded', UNMET)]);
      expect(new Set(Object.values(await lab.reserved()))).toEqual(new Set([5]));
      const lost = lab.watch(flowsOf(service));
      await lab.change(`${X}-${C}`, { bandwidth: '40G' });
      await lab.pass(5000);
      expect([(await lab.status()).reason, ...lost]).toEqual([undefined]);
      expect(new Set(Object.values(await lab.reserved()))).toEqual(new Set([20]));
    });

    it('need not reach a leaf that is lacking already, and one that only adds leaves gains what it can', async () => {
      const lab = await trafficLab(owner);
      const { S, A, B, C, U } = lab;
      const service = await lab.setUp(at('5G', tree(S, A, B)));
      expect([await lab.apply(at('5G', tree(S, A, B, U))), lab.told()]).toMatchObject([
        saying('degraded', /no route/),
        [],
      ]);
      await expectBack(lab, service);
      await lab.apply(at('5G', tree(S, A, B, C, U)));
      expect(lab.delivered()).toEqual(flowsOf(tree(S, A, B, C)));
      expect(await lab.apply(at('20G', tree(S, A, C, U)))).toMatchObject(saying('degraded', /^no route/));
      expect(lab.delivered()).toEqual(flowsOf(tree(S, A, C)));
    });
  });

  it.each(Object.entries(PATHS))('of a %s path that has no route changes nothing', async (_, path) => {
    const lab = await trafficLab(owner);
    const { S, P, X, U } = lab;
    const service = await lab.setUp(at('5G', path(S, X)));
    await expectUnmet(
      lab,
      service,
      at('200G', service),
      at('5G', path(S, U)),
      at('5G', path(lab.A, U)),
      at('20G', PATHS.protected(S, X)),
      at('200G', PATHS.bidirectional(S, X)),
      ...Object.values(TREES).map((tree) => at('5G', tree(S, X, U))),
    );
    await lab.setLink(`${S}-${P}`, false);
    await lab.pass(5000);
    expect(lab.delivered()).toEqual(flowsOf(service));
  });

  it('that can be met only with the bandwidth of the old LSPs is made', async () => {
    const lab = await trafficLab(owner);
    const { S, A, B } = lab;
    await lab.setUp(at('8G', PATHS.p2p(S, B)));
    for (const service of [PATHS.bidirectional(S, B), TREES.mp2mp(S, A, B), TREES['p2mp by rsvp'](S, A, B)]) {
      expect([(await lab.apply(at('8G', service))).reason, lab.delivered()]).toEqual([undefined, flowsOf(service)]);
      expect(await lab.states()).toEqual(['up', 'pending', 'up']);
    }
  });

  it.each([
    ['refuses', 'refuse'],
    ['ignores', 'ignore'],
  ])('that a router %s is undone, and tried again', async (_, answer) => {
    const lab = await trafficLab(owner);
    const { S, A, X } = lab;
    const service = await lab.setUp(at('5G', PATHS.p2p(S, X)));
    const [reserved, lost] = [await lab.reserved(), lab.watch(flowsOf(service))];
    lab.answer = (node, kind) => [A, X].includes(node) && kind === 'create' && answer;
    for (const edit of [PATHS.p2p(A, X), PATHS.bidirectional(S, X), TREES.mp2mp(S, A, X)]) {
      await lab.apply(at('5G', edit));
      await lab.pass(10_200);
      expect([...lost, await lab.status()]).toMatchObject([saying('degraded', UNMET)]);
      expect([await lab.lspNames(), await lab.reserved()]).toEqual([[expect.stringMatching(/^tv(@|$)/)], reserved]);
    }
    expect(await lab.states()).toEqual(['up', 'degraded']);
    lab.watch([]);
    lab.answer = () => undefined;
    await lab.pass(31_000);
    expect([(await lab.status()).reason, lab.delivered()]).toEqual([undefined, flowsOf(TREES.mp2mp(S, A, X))]);
  });

  it('whose route cannot be signalled leaves the old LSP in place', async () => {
    const lab = await trafficLab(owner);
    const { S, P, Q, H, X } = lab;
    const service = await lab.setUp(PATHS.p2p(S, X));
    lab.failUnnoticed(`${Q}-${H}`);
    lab.failUnnoticed(`${Q}-${lab.Y}`);
    const lost = lab.watch(flowsOf(service));
    for (const edit of [
      { ...service, exclude: [P] },
      { ...PATHS.bidirectional(S, X), exclude: [P] },
    ]) {
      await lab.apply(edit);
      await lab.pass(5000);
      expect([...lost, await lab.status()]).toMatchObject([saying('degraded', UNMET)]);
    }
    expect(await lab.states()).toEqual(['up', 'degraded']);
  });

  it.each(Object.entries(TREES))('of a %s prunes no leaf until its new leaf is up', async (_, tree) => {
    const lab = await trafficLab(owner);
    const { S, A, B, C, X } = lab;
    const service = await lab.setUp(at('1G', tree(S, A, B)));
    const [reserved, lost] = [await lab.reserved(), lab.watch(flowsOf(service))];
    lab.failUnnoticed(`${X}-${C}`);
    await lab.apply(at('1G', tree(S, A, C)));
    await lab.pass(10_000);
    expect([...lost, await lab.status()]).toMatchObject([saying('degraded', UNMET)]);
    await lab.apply(service);
    expect([...lost, await lab.reserved()]).toEqual([reserved]);
    await lab.setLink(`${X}-${C}`, true);
    const { reason } = await lab.apply(at('1G', tree(S, A, C)));
    expect([reason, lab.delivered()]).toEqual([undefined, flowsOf(tree(S, A, C))]);
  });

  it('that pruned a leaf and then failed is not tried again by itself', async () => {
    const { lab, service } = await afterFailedPrune(owner);
    lab.told();
    await lab.pass(70_000);
    expect([lab.delivered(), lab.told(), await lab.status()]).toMatchObject([
      flowsOf(service),
      [],
      saying('degraded', /apply it again/),
    ]);
  });

  it('that pruned a leaf and failed gets two more attempts while sessions come and go', async () => {
    const { lab, service } = await afterFailedPrune(owner);
    const attempts = [];
    for (const _ of [1, 2, 3]) {
      lab.told();
      const other = lab.owner === 'parent' ? 'd2' : 'parent';
      await lab.stop(other);
      await lab.run(other);
      await lab.pass(40_000);
      attempts.push(lab.told().length > 0);
    }
    expect([attempts, lab.delivered()]).toEqual([[true, true, false], flowsOf(service)]);
  });

  it("that removes an affinity is sent, though that looks like a router's default mask", async () => {
    const lab = await trafficLab(owner);
    const service = PATHS.p2p(lab.S, lab.H);
    await lab.setUp({ ...service, affinities: { excludeAny: 0xffff } });
    const sent = [];
    lab.answer = (_, kind, { lspa }) => void sent.push([kind, lspa.excludeAny]);
    expect([(await lab.apply(service)).reason, sent]).toEqual([undefined, [['update', 0]]]);
  });

  it('to a set-up that the router lacks leaves the service working', async () => {
    const lab = await trafficLab(owner);
    const service = await lab.setUp(PATHS.p2p(lab.S, lab.A));
    await lab.apply({ ...service, setup: 'sr' });
    await lab.pass(20_000);
    expect([lab.delivered(), await lab.status()]).toMatchObject([flowsOf(service), saying('degraded', UNMET)]);
    // The parent does not know what a router can do, so it tries once.
    expect(lab.told()).toEqual(owner === 'a child' ? [] : ['delete', 'create']);
  });

  it('of the affinities or of fast reroute alone is sent', async () => {
    const lab = await trafficLab(owner);
    const { S, P, H } = lab;
    await lab.rewrite({ [`${S}-${P}`]: { adminGroups: 3 }, [`${P}-${H}`]: { adminGroups: 3 } });
    const service = await lab.setUp({ ...PATHS.p2p(S, H), affinities: { includeAny: 3 } });
    const sent = [];
    lab.answer = (_, kind, { lspa }) => void sent.push([kind, lspa.includeAny, lspa.includeAll, lspa.flags]);
    const all = { ...service, affinities: { includeAll: 3 } };
    for (const edit of [all, { ...all, fastReroute: 'facility' }, all])
      expect((await lab.apply(edit)).reason).toBeUndefined();
    expect(sent).toEqual([0, 1, 0].map((localProtection) => ['update', 0, 3, localProtection]));
  });
});

it.each(Object.entries(TREES))("an edit of a %s waits while a leaf's PCE is away", async (_, tree) => {
  const lab = await trafficLab('the parent');
  const service = await lab.setUp(at('5G', { ...tree(lab.S, lab.A, lab.B), procedure: 'joint' }));
  const lost = lab.watch(flowsOf(service));
  await lab.stop('d2');
  await lab.pass(5000);
  const status = await lab.apply(at('6G', service));
  expect([...lost, lab.told(), status]).toMatchObject([[], saying('degraded', UNMET)]);
  await lab.run('d2');
  await lab.pass(10_000);
  expect([(await lab.status()).reason, ...lost]).toEqual([undefined]);
  expect(new Set(Object.values(await lab.reserved()))).toEqual(new Set([6]));
});

it("a child's edit is tried again round the node that RSVP blames", async () => {
  const lab = await trafficLab('a child');
  const { S, P, Q, H } = lab;
  await lab.setUp({ ...PATHS.p2p(S, H), exclude: [P] });
  lab.failUnnoticed(`${P}-${H}`);
  await lab.apply(at('1G', PATHS.p2p(S, H)));
  await lab.pass(5000);
  expect([(await lab.status()).reason, await lab.reserved()]).toEqual([
    undefined,
    { [`${S}>${Q}`]: 1, [`${Q}>${H}`]: 1 },
  ]);
});
