import { describe, expect, it } from 'vitest';
import { flowsOf, OWNERS, PATHS, saying, TREES, trafficLab } from './support/traffic-lab.ts';

const RULES = [
  [{ affinities: { excludeAny: 4 } }, { adminGroups: 4 }],
  [{ exclude: ['srlg:7'] }, { srlgs: [7] }],
];

describe.each(OWNERS)('when links change under a service at %s', (owner) => {
  describe.each(RULES)('with %j', (constraints, values) => {
    it.each(Object.entries(TREES))('a %s leaves a link that breaks it, but loses no leaf', async (_, tree) => {
      const lab = await trafficLab(owner);
      const { S, P, H, A, X, B } = lab;
      const service = await lab.setUp({ ...tree(S, A, B), ...constraints });
      const lost = lab.watch(flowsOf(service));
      await lab.rewrite({ [`${P}-${H}`]: values });
      expect([...lab.passed(S), ...lab.passed(A)]).not.toContain(P);
      expect([(await lab.status()).reason, (await lab.states()).includes('down'), ...lost]).toEqual([undefined, false]);
      lab.told();
      await lab.rewrite({ [`${X}-${B}`]: values });
      await lab.pass(3000);
      expect([await lab.status(), lab.told(), ...lost]).toMatchObject([saying('degraded', /come to break/), []]);
    });

    it.each(['protected', 'bidirectional', 'co-routed'])('a %s pair leaves a link that breaks it', async (kind) => {
      const lab = await trafficLab(owner);
      const { S, P, H, X } = lab;
      const ends = kind === 'protected' ? [lab.Q, H] : [S, X];
      await lab.setUp({ ...PATHS[kind](...ends), ...constraints });
      const hops = async () => (await lab.status()).lsps.flatMap(({ routes }) => routes[0].map(({ node }) => node));
      await lab.rewrite({ [`${P}-${H}`]: values });
      await lab.pass(3000);
      expect([...lab.passed(S), ...lab.passed(X), ...(await hops())]).not.toContain(P);
      expect([(await lab.status()).reason, lab.told()]).toEqual([
        undefined,
        Array(kind === 'protected' ? 1 : 2).fill('update'),
      ]);
    });
  });

  it.each(Object.entries(TREES))('a %s stops passing a member that sets the overload bit', async (_, tree) => {
    const lab = await trafficLab(owner);
    const { S, H, X, Y, B } = lab;
    const service = await lab.setUp(tree(S, H, B));
    const lost = lab.watch(flowsOf(service));
    await lab.overload(H);
    expect([...lab.passed(S), ...lab.passed(B)]).toContain(Y);
    expect([(await lab.status()).reason, ...lost]).toEqual([undefined]);
    lab.told();
    // The root may have the bit, and the only way to B passes X.
    await lab.overload(H, S);
    expect([(await lab.status()).reason, lab.told()]).toEqual([undefined, []]);
    await lab.overload(X);
    await lab.pass(3000);
    expect([await lab.status(), lab.told(), ...lost]).toMatchObject([saying('degraded', /is overloaded/), []]);
  });

  it.each(Object.entries(TREES))(
    'a %s keeps a leaf behind an overloaded router when another fails',
    async (_, tree) => {
      const lab = await trafficLab(owner);
      const { S, H, A, X, B } = lab;
      const service = await lab.setUp(tree(S, H, A, B));
      const lost = lab.watch(flowsOf(tree(S, H, B)));
      await lab.overload(X);
      await lab.setLink(`${H}-${A}`, false);
      await lab.pass(5000);
      expect([...lost]).toEqual([]);
      await lab.setLink(`${H}-${A}`, true);
      await lab.overload();
      await lab.pass(10_000);
      expect([(await lab.status()).reason, lab.delivered(), ...lost]).toEqual([undefined, flowsOf(service)]);
    },
  );

  it('a tree of P2P LSPs leaves a link whose delay breaks its bound', async () => {
    const lab = await trafficLab(owner);
    const { S, P, Q, H, A } = lab;
    const delays = [`${S}-${P}`, `${P}-${H}`, `${S}-${Q}`, `${Q}-${H}`, `${H}-${A}`].map((link) => [
      link,
      { delayUs: 10 },
    ]);
    await lab.rewrite(Object.fromEntries(delays));
    await lab.setUp({ ...TREES['p2mp by associations'](S, A), bounds: { leaf: { delay: 100 } } });
    await lab.change(`${P}-${H}`, { delayUs: 500 });
    expect([lab.passed(S), (await lab.status()).state]).toEqual([[Q, H, A], 'up']);
  });

  it('a pair that comes to share an SRLG parts, or says that it cannot', async () => {
    const lab = await trafficLab(owner);
    const { S, P, Q, H, X, Y } = lab;
    // The working LSP is the link from Q to H, and the backup runs over S, or dearer over Y.
    await lab.setUp({ ...PATHS.protected(Q, H), diverse: ['srlg'] });
    await lab.rewrite({ [`${Q}-${H}`]: { srlgs: [7] }, [`${S}-${P}`]: { srlgs: [7] } });
    expect([(await lab.status()).reason, lab.told()]).toEqual([undefined, ['update']]);
    // For the parent, this SRLG spans two domains. Each way now shares one with both others.
    await lab.rewrite({ [`${Y}-${X}`]: { srlgs: [7] } });
    expect([await lab.status(), lab.told()]).toMatchObject([saying('degraded', /disjoint/), []]);
    await lab.rewrite({ [`${Y}-${X}`]: { srlgs: [] } });
    expect([(await lab.status()).reason, lab.told()]).toEqual([undefined, []]);
  });
});

it('an mp2p tree leaves a peering whose direction toward the root breaks its affinities', async () => {
  const lab = await trafficLab('the parent');
  const { S, H, X, Y, B } = lab;
  await lab.setUp({ ...TREES.mp2p(S, B), affinities: { excludeAny: 4 } });
  await lab.rewrite({ [`${X}-${H}`]: { adminGroups: 4 } });
  await lab.pass(3000);
  expect([lab.passed(B).includes(Y), (await lab.status()).reason]).toEqual([true, undefined]);
});
