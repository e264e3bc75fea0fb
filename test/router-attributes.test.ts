import { describe, expect, it } from 'vitest';
import { along, benchOf, bits, DELEGATED, hop, lspa, spelt, withLink } from './support/router-bench.ts';
import { A1, A2, A3, A4, B1, B2, B3, B4, C1, meshedDomains } from './support/service-lab.ts';

const A5 = '10.1.0.5';
const MINUTES = 60_000;
const gold = { name: 'gold', kind: 'p2p', source: A1, destination: A4 };
const strict = (...nodes) => nodes.map((node) => hop(node));

/** Has the router report what `rewrite` makes of each LSP's attributes. */
function rewriting({ router }, rewrite) {
  const report = router.report.bind(router);
  router.report = (lsp, ...more) => report({ ...lsp, ...rewrite(lsp) }, ...more);
}

const inKilobits = (round) => (lsp) => ({ bandwidth: bits(round((lsp.bandwidth.bytesPerSecond * 8) / 1000) * 1000) });

describe.each(['a child', 'the parent'])('a service of %s', (owner) => {
  it("keeps the router's own attributes through its edits", async () => {
    const bench = await benchOf(meshedDomains(), { owner });
    await bench.apply(gold);
    const own = { setupPriority: 4, holdingPriority: 2 };
    const metrics = [{ kind: 'metric', metricType: 3, flags: 1, value: 255 }];
    const disjointness = { kind: 'disjointness-configuration', flags: 1 };
    const group = {
      kind: 'association',
      flags: 0,
      associationType: 2,
      associationId: 0x8001,
      source: A1,
      tlvs: [disjointness],
    };
    await bench.report({ name: bench.onRouter('gold').name, lspa: lspa(own), metrics, associations: [group] });
    bench.told();
    const edits = [
      [{ affinities: { includeAny: 1 } }, { includeAny: 1 }],
      [
        { affinities: { includeAny: 1 }, fastReroute: 'facility' },
        { includeAny: 1, flags: 1 },
      ],
      [{ fastReroute: 'facility' }, { flags: 1 }],
      [{ bandwidth: '1G' }, {}],
    ];
    for (const [edit, wanted] of edits) {
      expect((await bench.apply({ ...gold, ...edit })).state).toBe('up');
      const [update, ...more] = bench.told();
      expect([update, more]).toMatchObject([{ lspa: lspa({ ...own, ...wanted }), metrics }, []]);
      expect(update.associations.filter(({ flags }) => flags !== 0)).toEqual([]);
    }
  });

  it('is not made pre-emptible by its affinities, where the router tells no priorities', async () => {
    const bench = await benchOf(meshedDomains(), { owner });
    await bench.apply(gold);
    await bench.apply({ ...gold, affinities: { includeAny: 1 } });
    expect(bench.told()[1].lspa).toMatchObject({ setupPriority: 7, holdingPriority: 0 });
  });

  it.each([
    ['an affinity mask of 16 bits', {}, () => ({ lspa: lspa({ excludeAny: 0xffff }) })],
    [
      'a mask beside the affinity',
      { affinities: { includeAll: 1 } },
      () => ({ lspa: lspa({ includeAll: 1, excludeAny: 0xfffe }) }),
    ],
    ['bandwidth rounded down to kbit/s', { bandwidth: 1_234_567 }, inKilobits(Math.floor)],
    ['bandwidth rounded up to kbit/s', { bandwidth: 1_234_067 }, inKilobits(Math.ceil)],
    [
      'a float that is one step off',
      { bandwidth: '90G' },
      (lsp) => ({ bandwidth: bits(lsp.bandwidth.bytesPerSecond * 8 - 8192) }),
    ],
    [
      'priorities, protection and a hop limit',
      {},
      () => ({
        lspa: lspa({ holdingPriority: 0, flags: 1 }),
        metrics: [{ kind: 'metric', metricType: 3, flags: 1, value: 255 }],
      }),
    ],
  ])('is up, and left in peace, with %s', async (_, more, rewrite) => {
    const bench = await benchOf(meshedDomains(), { owner });
    rewriting(bench, rewrite);
    await bench.apply({ ...gold, ...more });
    await bench.pass(2 * MINUTES);
    expect([bench.told().length, await bench.service('gold')]).toMatchObject([
      1,
      { state: 'up', lsps: [{ drift: [] }] },
    ]);
  });

  it.each([
    ['affinities', { affinities: { excludeAny: 0x10000 } }, () => ({ lspa: lspa({ excludeAny: 0xffff }) })],
    ['bandwidth', { bandwidth: '1G' }, () => ({ bandwidth: bits(999e6) })],
    ['fast reroute', { fastReroute: 'facility' }, () => ({ lspa: lspa() })],
    ['route', {}, () => ({ ero: strict(A3, A4) })],
  ])('shows that the router dropped its %s, and sends it only three times more', async (words, more, rewrite) => {
    const bench = await benchOf(meshedDomains(), { owner });
    rewriting(bench, rewrite);
    await bench.apply({ ...gold, ...more });
    await bench.pass(10 * MINUTES);
    expect([bench.told().length, await bench.service('gold')]).toMatchObject([
      4,
      { state: 'degraded', lsps: [{ drift: [expect.stringContaining(words)] }] },
    ]);
    await bench.apply({ ...gold, ...more });
    expect(bench.told().length).toBeGreaterThan(0);
  });

  it('is mended each time that the router loses an attribute', async () => {
    const bench = await benchOf(meshedDomains(), { owner });
    await bench.apply({ ...gold, bandwidth: '1G' });
    for (let times = 0; times < 5; times++) {
      await bench.report({ name: bench.onRouter('gold').name, bandwidth: undefined }, 4 * MINUTES);
      expect((await bench.service('gold')).state).toBe('up');
    }
  });
});

describe('a delegated LSP', () => {
  const own = { name: 'own', destination: A4, flags: DELEGATED, ero: strict(A1, A2, A4), bandwidth: bits(1e9) };
  const avoiding = { kind: 'xro', flags: 0, subobjects: [{ kind: 'srlg', srlg: 9 }] };
  const routesIn = (commands) => commands.map(({ ero }) => spelt(ero.subobjects));

  it.each([
    ['admin group', { lspa: lspa({ excludeAny: 4, holdingPriority: 1 }) }, { adminGroups: 4 }],
    ['SRLG', { others: [avoiding] }, { srlgs: [9] }],
    ['delay', { metrics: [{ kind: 'metric', metricType: 12, flags: 1, value: 2000 }] }, { delayUs: 5000 }],
  ])(
    'moves off a link whose new %s breaks its constraint, which the update states again',
    async (_, constraint, values) => {
      const files = meshedDomains();
      const bench = await benchOf(files);
      await bench.report({ ...own, ...constraint });
      await bench.rewrite(withLink(files[0], A1, A5, values));
      expect(bench.told()).toEqual([]);
      await bench.rewrite(withLink(files[0], A2, A4, values));
      const told = bench.told();
      expect([routesIn(told), await bench.reserved()]).toEqual([[[A1, A3, A4]], along([A1, A3, A4], 1000)]);
      expect(told[0]).toMatchObject(constraint);
    },
  );

  it('stays where it is while no route meets its constraint, and moves once one does', async () => {
    const files = meshedDomains();
    const bench = await benchOf(files);
    await bench.report({ ...own, lspa: lspa({ includeAny: 1 }) });
    const broken = withLink(files[0], A2, A4, { adminGroups: 0 });
    await bench.rewrite(broken, MINUTES);
    expect(bench.told()).toEqual([]);
    await bench.rewrite(withLink(withLink(broken, A1, A5, { adminGroups: 1 }), A5, A4, { adminGroups: 1 }));
    expect(routesIn(bench.told())).toEqual([[A1, A5, A4]]);
  });

  it("follows another domain's admin groups within a minute", async () => {
    const files = meshedDomains();
    const bench = await benchOf(files);
    await bench.report({ ...own, destination: C1, ero: [], lspa: lspa({ excludeAny: 4 }) });
    expect(await bench.reserved()).toEqual(along([A1, A2, A4, B1, B2, B4, C1], 1000));
    await bench.rewrite(withLink(files[1], B2, B4, { adminGroups: 4 }), 1.1 * MINUTES);
    expect(await bench.reserved()).toEqual(along([A1, A2, A4, B1, B3, B4, C1], 1000));
  });

  it('leaves an SRLG that it comes to share with the other of its pair, which stays', async () => {
    const files = meshedDomains();
    const bench = await benchOf(files);
    const tlvs = [{ kind: 'disjointness-configuration', flags: 0x5 }];
    const associations = [
      { kind: 'association', flags: 0, associationType: 2, associationId: 0x8001, source: A1, tlvs },
    ];
    for (const name of ['one', 'two']) await bench.report({ ...own, name, ero: [], associations }, 1000);
    bench.told();
    await bench.rewrite(withLink(withLink(files[0], A2, A4, { srlgs: [9] }), A3, A4, { srlgs: [9] }), 5000);
    expect(['one', 'two'].map((name) => spelt(bench.router.lsps.get(name).ero))).toEqual([
      [A1, A2, A4],
      [A1, A5, A4],
    ]);
    expect(bench.told()).toHaveLength(1);
  });

  it('gets no update because its router signals its bandwidth in kbit/s', async () => {
    const bench = await benchOf(meshedDomains());
    await bench.report({ ...own, bandwidth: bits(1_234_568), actualBandwidth: bits(1_234_000) }, MINUTES);
    expect(bench.told()).toEqual([]);
  });
});
