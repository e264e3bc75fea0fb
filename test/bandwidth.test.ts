import { LspFlag } from '@hpce/pcep';
import { writeRoute } from '@hpce/root';
import { describe, expect, it } from 'vitest';
import { pathRequest } from './support/cluster.ts';
import { seeded } from './support/random.ts';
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
  C4,
  gbps,
  labAt,
  meshedDomains,
  OWNERS,
} from './support/service-lab.ts';
import { serviceOf } from './support/stateful-pcc.ts';

const SEEDS = Number(process.env.HPCE_SEEDS ?? 2);
const open = (nodes) => nodes.map((node) => ({ node }));

/** An LSP that the router has set up by itself. */
async function report(lab, route, amount) {
  const router = lab.routers[A1];
  const bandwidth = { kind: 'bandwidth', bytesPerSecond: (amount * 1e9) / 8 };
  const lsp = router.add({ name: 'own', destination: C4, ero: writeRoute(route), bandwidth });
  router.report(lsp);
  await lab.pass();
  return lsp;
}

describe.each(OWNERS)('with services at %s', (owner) => {
  it.each(['hidden', 'open'])(
    "a router's own LSP with a %s route counts in every domain until it goes",
    async (form) => {
      const lab = await labAt(owner);
      const request = pathRequest(A1, C4, { domainSequences: [['64501', '64502', '64503']] });
      const route =
        form === 'open' ? open([A1, A2, A4, B1, B2, B4, C1, C2, C4]) : (await lab.a.paths.compute(request)).routes[0];
      const lsp = await report(lab, route, 8);
      expect([lab.reserved()[`${B1}>${B2}`], lab.reserved()]).toEqual([8, lab.used()]);
      await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(4)));
      expect([lab.reserved()[`${B1}>${B3}`], lab.reserved()]).toEqual([4, lab.used()]);
      lab.routers[A1].lsps.delete('own');
      lab.routers[A1].report(lsp, 0, LspFlag.Remove);
      await lab.pass();
      expect([lab.reserved()[`${B1}>${B2}`], lab.reserved()]).toEqual([undefined, lab.used()]);
    },
  );

  it("a service gives way to a router's own LSP", async () => {
    const lab = await labAt(owner);
    await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(4)));
    await report(lab, open([A1, A3, A4, B1, B2, B4, C1, C2, C4]), 8);
    await lab.pass(1000);
    expect([lab.status('one').state, lab.reserved()[`${B1}>${B2}`], lab.reserved()]).toEqual(['up', 8, lab.used()]);
  });

  it.each(['b', 'c'])('a booking that %s cannot store leaves nothing in any domain', async (domain) => {
    const lab = await labAt(owner);
    const store = lab.stores[domain];
    const put = store.put.bind(store);
    store.put = (key, value) => (key.startsWith('holds.') ? Promise.reject(new Error('full')) : put(key, value));
    const { state, reason } = await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(4)));
    expect([state, reason, lab.reserved(), lab.told()]).toEqual([
      'down',
      expect.stringMatching(/AS ?6450[23]/),
      {},
      [],
    ]);
    for (const each of Object.values(lab.stores)) expect(await each.list('holds.')).toEqual([]);
    store.put = put;
    await lab.pass(5000);
    expect([lab.status('one').state, lab.reserved()]).toEqual(['up', lab.used()]);
  });
});

it('a booking whose path key cannot be stored leaves nothing booked', async () => {
  const lab = await labAt('the parent');
  const [putAtParent, putAtChild] = [lab.stores.parent, lab.stores.a].map((store) => store.put.bind(store));
  let writes = 0;
  lab.stores.parent.put = (key, value) => {
    // The second write has the route. A minute later, booking it must renew its key.
    if (key.startsWith('services.') && ++writes === 2) {
      lab.clock.advance(61_000);
      lab.stores.a.put = (name, bytes) =>
        name.startsWith('keys.') ? Promise.reject(new Error('full')) : putAtChild(name, bytes);
    }
    return putAtParent(key, value);
  };
  await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(4)));
  expect([writes > 1, lab.told(), lab.reserved()]).toEqual([true, [], {}]);
});

it('services of two domains that race for a transit link get it one at a time', async () => {
  const lab = await labAt('a child', { routers: [A1, B1] });
  await lab.change('b', { from: B4, to: C1, bandwidth: 10e9 });
  const rivals = [
    [lab.a, 'x', A1],
    [lab.b, 'y', B1],
    [lab.parent, 'z', A1],
  ];
  await Promise.all(
    rivals.map(([pce, name, source]) => pce.services.apply(serviceOf(name, 'p2p', source, C4, gbps(6)))),
  );
  while (rivals.length > 0) {
    await lab.pass(31_000);
    const up = rivals.filter(([pce, name]) => pce.services.get(name).state === 'up');
    expect([up.length, lab.reserved()[`${B4}>${C1}`], lab.reserved()]).toEqual([1, 6, lab.used()]);
    const [[pce, name]] = rivals.splice(rivals.indexOf(up[0]), 1);
    await pce.services.delete(name);
  }
});

it.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  'the books match the routers through random changes (seed %i)',
  async (seed) => {
    const random = seeded(seed);
    const heads = [A1, A4, B1, C4];
    const files = meshedDomains();
    const lab = await labAt('the parent', { files, routers: heads });
    const domains = ['a', 'b', 'c'];
    const nodes = files.flatMap((file) => file.nodes.map(({ id }) => id));
    const links = () => domains.flatMap((domain) => lab[domain].topology.links().map((link) => ({ domain, ...link })));
    const services = () =>
      ['parent', ...domains].flatMap((pce) => lab[pce].services.names().map((name) => [pce, name]));
    const apply = () => {
      const source = random.pick(heads);
      const pce = random.pick(['parent', domains[source.split('.')[1] - 1]]);
      const kind = random.pick(['p2p', 'p2mp', 'protected', 'bidirectional']);
      const ends = random.sample(
        (kind === 'bidirectional' ? heads : nodes).filter((node) => node !== source),
        kind === 'p2mp' ? 3 : 1,
      );
      const options = {
        protected: { protection: { backups: 1, standby: true, diverse: ['link'], strict: random.chance(0.5) } },
        bidirectional: {
          bidirectional: { singleSided: pce !== 'parent' || random.chance(0.5), coRouted: random.chance(0.5) },
        },
      };
      return lab[pce].services.apply(
        serviceOf(`s${random.int(1, 3)}`, kind, source, ends, gbps(random.int(1, 6), options[kind])),
      );
    };
    const remove = () => random.sample(services(), 1).map(([pce, name]) => lab[pce].services.delete(name))[0];
    const change = (among, what) => {
      for (const { domain, from, to } of random.sample(among, 1)) lab[domain].topology.change([{ from, to, ...what }]);
    };
    const fail = () => change(links(), { up: false });
    const mend = () =>
      change(
        links().filter(({ up }) => !up),
        { up: true },
      );
    const resize = () =>
      change(
        links().filter(({ reserved }) => reserved > 0),
        { bandwidth: random.int(3, 12) * 1e9 },
      );
    for (let step = 0; step < 15; step++) {
      await Promise.all([0, 1, 2].map(() => random.pick([apply, apply, apply, remove, fail, mend, resize])()));
      await lab.pass(3000);
      expect([step, lab.reserved()]).toEqual([step, lab.used()]);
    }
    // Damping may hold a move back for a minute.
    await lab.pass(61_000);
    expect(lab.reserved()).toEqual(lab.used());
    expect(lab.told()).toContain('create');
    expect(links().filter(({ reserved, bandwidth = Infinity }) => reserved > bandwidth)).toEqual([]);
    const failed = new Set(links().flatMap(({ from, to, up }) => (up ? [] : [`${from}>${to}`, `${to}>${from}`])));
    for (const [pce, name] of services()) {
      const { state, reason, lsps, spec } = lab[pce].services.get(name);
      if (state !== 'up') expect(reason).toMatch(/no route was found|disjoint/);
      else {
        const routes = lsps.flatMap(({ head, name }) => lab.routesOf(lab.routers[head].lsps.get(name)));
        const steps = routes.flatMap((route) => route.slice(1).map((to, at) => `${route[at]}>${to}`));
        expect(steps.filter((each) => failed.has(each))).toEqual([]);
        if (spec.protection) expect(steps).toEqual([...new Set(steps)]);
        if (spec.bidirectional?.coRouted) expect(routes[1]).toEqual(routes[0].toReversed());
      }
      await lab[pce].services.delete(name);
    }
    await lab.pass();
    expect([services(), lab.reserved(), lab.used()]).toEqual([[], {}, {}]);
  },
);
