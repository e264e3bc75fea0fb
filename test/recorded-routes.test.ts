import { describe, expect, it } from 'vitest';
import {
  addressOf,
  along,
  benchOf,
  bits,
  DELEGATED,
  hop,
  LABEL,
  nodeId,
  nodesOf,
  rro,
  sid,
  spelt,
  unnumbered,
  withAddresses,
} from './support/router-bench.ts';
import { A1, A2, A3, A4, B1, B2, B3, B4, C1, C4, meshedDomains } from './support/service-lab.ts';

const [A5, A6] = ['10.1.0.5', '10.1.0.6'];
const MINUTES = 60_000;
const strict = (...nodes) => nodes.map((node) => hop(node));
const steps = (nodes) => nodes.slice(1).map((node, at) => [nodes[at], node]);
const own = (more) => ({ name: 'own', destination: A4, bandwidth: bits(200e6), ...more });
const BYPASS = [A1, A2, A6, A3, A4];

/** How routers record the way into a node. */
const STYLES = {
  'node ids and interfaces': (from, to) => [nodeId(to), hop(addressOf(to, from)), LABEL],
  'interfaces and node ids': (from, to) => [hop(addressOf(to, from)), LABEL, nodeId(to), LABEL],
  'incoming interfaces': (from, to) => [hop(addressOf(to, from), 1), LABEL],
  'both interfaces': (from, to) => [hop(addressOf(from, to)), hop(addressOf(to, from))],
  'node ids and unknown interfaces': (_, to) => [nodeId(to), hop('203.0.113.9'), LABEL],
  'unnumbered interfaces': (_, to) => [unnumbered(to, 1), LABEL],
};
const recorded = (nodes, style = 'node ids and interfaces') => steps(nodes).flatMap((step) => STYLES[style](...step));

describe('the RRO is the route that is booked', () => {
  it.each([
    ['no ERO', []],
    ['a strict ERO', strict(A2, A4)],
    ['a loose ERO', [{ ...hop(A4), loose: true }]],
  ])('beside %s, however its hops are named', async (_, ero) => {
    const bench = await benchOf(withAddresses(meshedDomains()));
    for (const style of Object.keys(STYLES)) {
      await bench.report(own({ ero, rro: rro(...recorded(BYPASS, style)) }));
      expect([style, nodesOf(await bench.lsp('own')), await bench.reserved()]).toEqual([
        style,
        [BYPASS],
        along(BYPASS, 200),
      ]);
      await bench.report(own({ rro: rro(...recorded([A1, A2, A4], style)) }));
      expect([style, await bench.reserved()]).toEqual([style, along([A1, A2, A4], 200)]);
    }
  });

  it('and the ERO fills in what the topology has no addresses for', async () => {
    const bench = await benchOf(meshedDomains());
    const unknown = [hop('203.0.113.1'), hop('203.0.113.5')];
    for (const hops of [unknown, [unknown[0], hop(A4)], [hop(A5), unknown[1]], [hop(A5)]]) {
      await bench.report(own({ ero: strict(A5, A4), rro: rro(...hops) }));
      expect(await bench.reserved()).toEqual(along([A1, A5, A4], 200));
    }
    await bench.report(own({ ero: [], rro: rro(hop(A5), unknown[1]) }));
    expect(nodesOf(await bench.lsp('own'))).toEqual([[A1, A5, A4]]);
  });

  it('on the one of several parallel links that it names', async () => {
    const [file] = meshedDomains();
    const parallel = [
      { from: A1, to: A2, metric: 7, fromInterface: 12, toInterface: 21 },
      { from: A1, to: A2, metric: 8, fromInterface: 13, fromAddress: '2001:db8::1', toAddress: '2001:db8::2' },
    ];
    const bench = await benchOf([{ ...file, peerings: [], links: [...file.links, ...parallel] }]);
    const cases = [
      [[unnumbered(A2, 21)], 12],
      [[nodeId(A2), unnumbered(A2, 21), LABEL], 12],
      [[unnumbered(A1, 12), hop(A2)], 12],
      [[nodeId(A2), hop('2001:db8::2')], 13],
    ];
    for (const [hops, id] of cases) {
      await bench.report(own({ destination: A2, ero: strict(A2), rro: rro(...hops) }));
      expect(await bench.reserved()).toEqual({ [`${A1}>${A2}#${id}`]: 200 });
    }
  });

  it('for an SR path, also after the IGP has changed', async () => {
    const bench = await benchOf(meshedDomains());
    await bench.report(own({ ero: [sid(16004)], rro: rro(sid(16006), sid(16003), sid(16004)) }));
    expect(await bench.reserved()).toEqual(along(BYPASS, 200));
    await bench.change('a', { from: A2, to: A6, igpMetric: 50 });
    await bench.report(own({ rro: rro(sid(16003), sid(16004)) }));
    await bench.change('a', { from: A1, to: A3, igpMetric: 90 });
    expect(await bench.reserved()).toEqual({ ...along([A1, A2, A4, A3], 200), ...along([A3, A4], 200) });
  });

  it('for a tree, whose SRROs may name a branch node in any way', async () => {
    const bench = await benchOf(withAddresses(meshedDomains()));
    const paths = new Map([
      [A4, strict(A1, A2, A4)],
      [A3, strict(A1, A3)],
    ]);
    for (const branch of [nodeId(A2), hop(addressOf(A2, A1)), hop(addressOf(A2, A6))]) {
      const routes = [
        rro(...recorded([A1, A2, A4], 'incoming interfaces')),
        { kind: 'srro', subobjects: [branch, ...recorded([A2, A6, A3])] },
      ];
      const endPoints = { kind: 'p2mp-end-points', leafType: 3, source: A1, destinations: [A4, A3] };
      await bench.report(own({ paths, actual: [{ endPoints, routes }] }));
      expect(await bench.reserved()).toEqual({ ...along([A1, A2, A4], 200), ...along([A2, A6, A3], 200) });
    }
  });

  it('in every domain that it passes', async () => {
    const bench = await benchOf(withAddresses(meshedDomains()));
    const route = [A1, A3, A4, B1, B3, B4];
    for (const ero of [[], strict(A2, A4, B1, B2, B4)]) {
      await bench.report(own({ destination: B4, ero, rro: rro(...recorded(route)) }));
      expect([nodesOf(await bench.lsp('own')), await bench.reserved()]).toEqual([[route], along(route, 200)]);
    }
  });
});

describe.each(['a child', 'the parent'])('a service of %s on a bypass', (owner) => {
  const BEYOND = [A4, B1, B2, B4, C1, '10.3.0.2', C4];
  async function onBypass(more = {}) {
    const bench = await benchOf(withAddresses(meshedDomains()), { owner });
    await bench.apply({ name: 'gold', kind: 'p2p', source: A1, destination: C4, bandwidth: '200M', ...more });
    const lsp = bench.onRouter('gold');
    await bench.report({ name: lsp.name, rro: rro(...recorded([...BYPASS, ...BEYOND.slice(1)])) });
    bench.told();
    return { bench, lsp };
  }

  it('is booked there, says so, and gets no updates', async () => {
    const { bench, lsp } = await onBypass();
    await bench.pass(5 * MINUTES);
    expect([bench.told(), await bench.reserved()]).toEqual([[], { ...along(BYPASS, 200), ...along(BEYOND, 200) }]);
    expect(await bench.service('gold')).toMatchObject({ state: 'degraded', reason: expect.stringContaining('bypass') });
    // The RRO showed the next domain's interior, which the parent must not learn.
    expect(nodesOf(await bench.lsp(lsp.name, 'parent')).flat()).not.toContain(B2);
    await bench.report({ name: lsp.name, rro: rro(...recorded([A1, A2, ...BEYOND])) });
    expect([(await bench.service('gold')).state, await bench.reserved()]).toEqual([
      'up',
      along([A1, A2, ...BEYOND], 200),
    ]);
  });

  it('gets one new route when the PCE hears of the failure', async () => {
    const { bench } = await onBypass();
    await bench.change('a', { from: A2, to: A4, up: false });
    await bench.pass(5 * MINUTES);
    expect(bench.told().map(({ ero }) => spelt(ero.subobjects)[1])).toEqual([addressOf(A3, A1)]);
    expect(await bench.reserved()).toEqual({ ...along(BYPASS, 200), ...along(BEYOND, 200) });
  });
});

it('leaves a delegated LSP on its bypass if there is no other route for it', async () => {
  const bench = await benchOf(withAddresses(meshedDomains()));
  const metrics = [{ kind: 'metric', metricType: 2, flags: 1, value: 2 }];
  await bench.report(own({ flags: DELEGATED, metrics, ero: strict(A2, A4), rro: rro(...recorded(BYPASS)) }));
  await bench.change('a', { from: A2, to: A4, up: false });
  await bench.pass(2 * MINUTES);
  expect([bench.told(), await bench.reserved()]).toEqual([[], along(BYPASS, 200)]);
});
