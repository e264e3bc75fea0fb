import { editionOf, outlineOf, revised, revisionTo } from '@hpce/child';
import { parseDomain } from '@hpce/ted';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from './support/hpce.ts';
import { SERVICES, startRouterLab } from './support/router-lab.ts';
import { A1, A2, A3, A4, B1, B2, B3, B4, C1, C4, gbps, labAt, meshedDomains } from './support/service-lab.ts';
import { hopsOf, serviceOf } from './support/stateful-pcc.ts';

const routesOf = (lab, name) => lab.routesOf(lab.routers[A1].lsps.get(lab.lspName(name)));
const joins = (one, other) => (link) => [link.from, link.to].sort().join() === [one, other].sort().join();
const without = (list, isGone) => (file) => ({ ...file, [list]: file[list].filter((entry) => !isGone(entry)) });
const withoutLink = (one, other) => without('links', joins(one, other));
const withLink = (one, other, values) => (file) => ({
  ...file,
  links: file.links.map((link) => (joins(one, other)(link) ? { ...link, ...values } : link)),
});
const withoutNode = (id) => (file) => ({
  ...file,
  nodes: file.nodes.filter((node) => node.id !== id),
  links: file.links.filter(({ from, to }) => from !== id && to !== id),
  peerings: file.peerings.filter(({ from }) => from !== id),
});
const same = (file) => file;

/** Every vertex and arc gets another number. */
function shuffled({ nodes, links, peerings, ...rest }) {
  const spare = nodes[0].id.replace(/\d+$/, '99');
  return {
    ...rest,
    nodes: [{ id: spare }, ...nodes.toReversed()],
    links: [{ from: spare, to: nodes[0].id, metric: 9 }, ...links.toReversed()],
    peerings: peerings.toReversed(),
  };
}

async function start(owner) {
  const files = meshedDomains();
  const lab = await labAt(owner, { files });
  const editions = Object.fromEntries(Object.entries(lab.teds).map(([name, ted]) => [name, editionOf(ted)]));
  const ways = {
    replaced: (name, file) => lab[name].topology.replace(parseDomain(shuffled(file), name)),
    revised: (name, file) => {
      const { ted, values, gone } = editions[name];
      const revision = revisionTo(parseDomain(file, name), { ...outlineOf(ted), values, gone: gone.arcs });
      editions[name] = revised(editions[name], revision);
      lab[name].topology.follow(editions[name]);
    },
  };
  const edit = async (way, name, change) => {
    ways[way](name, change(files['abc'.indexOf(name)]));
    await lab.pass(5000);
  };
  return Object.assign(lab, { edit });
}

describe.each(['a child', 'the parent'])('when the topology changes under the services of %s', (owner) => {
  it.each([
    ['replaced', 'a link at the head', 'a', withoutLink(A2, A4), [A2, A4]],
    ['revised', 'a link at the head', 'a', withoutLink(A2, A4), [A2, A4]],
    ['replaced', 'a transit link', 'b', withoutLink(B1, B2), [B1, B2]],
    ['revised', 'a transit link', 'b', withoutLink(B1, B2), [B1, B2]],
    ['replaced', 'enough bandwidth', 'b', withLink(B1, B2, { bandwidth: '1G' }), [B1, B2]],
    ['revised', 'enough bandwidth', 'b', withLink(B1, B2, { bandwidth: '1G' }), [B1, B2]],
    ['replaced', 'a transit node', 'b', withoutNode(B2), [B2]],
    ['replaced', 'a border node', 'b', withoutNode(B1), [B1]],
    ['replaced', 'the way in', 'b', without('peerings', joins(B1, A4)), [A4, B1]],
    ['replaced', 'the way out', 'b', without('peerings', joins(B4, C1)), [B4, C1]],
  ])('%s without %s, only the one that used it moves', async (way, _, domain, change, avoided) => {
    const lab = await start(owner);
    await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(2)));
    await lab.apply(serviceOf('other', 'p2p', A1, A3, gbps(1)));
    expect([lab.told(), `${routesOf(lab, 'one')}`]).toEqual([
      ['create', 'create'],
      expect.stringContaining(`${avoided}`),
    ]);
    let during: unknown;
    lab.routers[A1].ignores = () => {
      during = lab.reserved();
    };
    await lab.edit(way, domain, change);
    await lab.pass(61_000);
    expect([lab.status('one'), lab.told()]).toMatchObject([{ state: 'up' }, ['update']]);
    expect(`${routesOf(lab, 'one')}`).not.toContain(`${avoided}`);
    expect(lab.reserved()).toEqual(lab.used());
    // The new route was booked before the router heard of it.
    expect(during).toMatchObject(lab.used());
  });

  it.each([
    ['p2p', C4, { affinities: { excludeAny: 4, includeAny: 0, includeAll: 0 } }, { adminGroups: 6 }],
    ['p2mp', [B4, C4], { affinities: { excludeAny: 4, includeAny: 0, includeAll: 0 } }, { adminGroups: 6 }],
    ['p2p', C4, { exclude: [{ resource: { kind: 'srlg', srlg: 7 } }] }, { srlgs: [7] }],
  ])('a %s service to %s under %j leaves a link that gets %j', async (kind, ends, constraints, values) => {
    const lab = await start(owner);
    await lab.apply(serviceOf('choosy', kind, A1, ends, { constraints }));
    await lab.apply(serviceOf('any', kind, A1, ends));
    lab.told();
    const edit = async (name, change) => {
      await lab.edit('revised', name, change);
      await lab.pass(61_000);
    };
    await edit('b', withLink(B1, B2, { adminGroups: 3, srlgs: [8] }));
    expect([lab.told(), `${routesOf(lab, 'choosy')}`]).toEqual([[], expect.stringContaining(`${B1},${B2}`)]);
    await edit('b', withLink(B1, B2, values));
    expect([lab.told(), lab.status('choosy')]).toMatchObject([['update'], { state: 'up', repairs: 1 }]);
    expect(`${routesOf(lab, 'choosy')}`).not.toContain(`${B1},${B2}`);
    await edit('a', (file) => ({ ...file, links: file.links.map((link) => ({ ...link, ...values })) }));
    expect([lab.told(), lab.status('choosy')]).toMatchObject([
      [],
      { state: 'degraded', reason: expect.stringMatching(/break the affinities or exclusions, and no route/) },
    ]);
    await edit('a', same);
    expect([lab.told(), lab.status('choosy').state]).toEqual([[], 'up']);
  });

  it('new numbers alone move nothing, and keys and bookings stay', async () => {
    const lab = await start(owner);
    await lab.apply(serviceOf('one', 'p2p', A1, C4, gbps(2)));
    await lab.apply(serviceOf('tree', 'p2mp', A1, [B3, C4], gbps(1)));
    await lab.apply(serviceOf('sr', 'p2p', A1, A4, gbps(1, { setup: 'sr' })));
    const state = () => [lab.reserved(), routesOf(lab, 'one'), routesOf(lab, 'tree')];
    const before = state();
    lab.told();
    for (const name of 'abc') await lab.edit('replaced', name, same);
    await lab.pass(61_000);
    expect([lab.told(), state()]).toEqual([[], before]);
    for (const name of ['one', 'tree', 'sr']) await lab.delete(name);
    expect(lab.reserved()).toEqual({});
  });

  it.each(['replaced', 'revised'])('%s, a tree and an SR path are repaired', async (way) => {
    const lab = await start(owner);
    await lab.apply(serviceOf('tree', 'p2mp', A1, [B3, C4], gbps(1)));
    lab.told();
    await lab.edit(way, 'c', withoutLink(C1, '10.3.0.2'));
    await lab.edit(way, 'b', withoutLink(B2, B4));
    expect([lab.status('tree').state, lab.reserved()]).toEqual(['up', lab.used()]);
    expect(`${routesOf(lab, 'tree')}`).not.toMatch(/10\.3\.0\.1,10\.3\.0\.2|10\.2\.0\.2,10\.2\.0\.4|expired/);
    await lab.delete('tree');
    await lab.apply(serviceOf('sr', 'p2p', A1, A4, gbps(1, { setup: 'sr' })));
    const sids = () => hopsOf(lab.routers[A1].lsps.get(lab.lspName('sr')).ero);
    await lab.edit(way, 'a', withLink(A1, A2, { igpMetric: 4 }));
    // The node SID of the end now stands for two ways.
    expect([lab.status('sr').state, sids().length]).toEqual(['up', 2]);
    await lab.edit(way, 'a', withoutLink(A1, A2));
    expect([lab.status('sr').state, lab.reserved()]).toEqual(['up', { [`${A1}>${A3}`]: 1, [`${A3}>${A4}`]: 1 }]);
  });

  it.each(['replaced', 'revised'])('%s, a service with no way left comes back with its link', async (way) => {
    const lab = await start(owner);
    await lab.apply(serviceOf('wide', 'p2p', A1, A4, gbps(50)));
    await lab.edit(way, 'a', withoutLink(A3, A4));
    expect(lab.status('wide').state).not.toBe('up');
    await lab.edit(way, 'a', same);
    await lab.pass(61_000);
    expect([lab.status('wide').state, lab.reserved()]).toEqual(['up', { [`${A1}>${A3}`]: 50, [`${A3}>${A4}`]: 50 }]);
  });
});

it.each(['replaced', 'revised'])('%s, a domain has its offers asked for again', async (way) => {
  const lab = await start('the parent');
  const { request } = serviceOf('x', 'p2mp', A1, [C4]);
  const cost = async () => (await lab.parent.paths.compute({ ...request, procedure: 'joint' })).cost;
  expect(await cost()).toBe(26);
  await lab.edit(way, 'b', (file) => ({ ...file, links: file.links.map((link) => ({ ...link, metric: 100 })) }));
  // Over the old crossings it would cost 224.
  expect(await cost()).toBe(143);
  await lab.edit(way, 'b', same);
  expect(await cost()).toBe(26);
});

it('tells the parent of peerings that come and go', async () => {
  const lab = await start('the parent');
  const ends = () =>
    lab.parent
      .domains()
      .find(({ name }) => name === 'b')
      .peerings.map(({ from }) => from);
  await lab.edit('replaced', 'b', without('peerings', joins(B4, C1)));
  expect(ends().sort()).toEqual([B1, B2, B3]);
  await lab.edit('replaced', 'b', same);
  expect(ends().sort()).toEqual([B1, B2, B3, B4]);
});

it.each(['p2mp by RSVP', 'p2mp by associations'])(
  '%s delivers after each replacement, and leaves nothing',
  async (kind) => {
    const files = meshedDomains();
    const lab = await startRouterLab(files);
    onTestFinished(() => lab.close());
    await lab.apply({ ...SERVICES[kind]([A1, B4, C4]), bandwidth: '1G' });
    const b = [...lab.cluster.children].find(([ted]) => ted.name === 'b')[1];
    const booked = () =>
      b.topology.links().flatMap(({ from, to, reserved }) => (reserved ? `${from}>${to} ${reserved}` : []));
    const before = booked().sort();
    expect(before).toEqual([`${B1}>${B2} 1000000000`, `${B2}>${B4} 1000000000`, `${B4}>${C1} 1000000000`]);
    b.topology.replace(parseDomain(shuffled(files[1]), 'b'));
    expect([booked().sort(), lab.faults()]).toEqual([before, []]);
    // The routers still have the link, so the old tree must deliver until the new one does.
    const faults = [];
    lab.watch(() => faults.push(...lab.faults()));
    b.topology.replace(parseDomain(withoutLink(B2, B4)(files[1]), 'b'));
    await eventually(() => {
      expect(booked().sort()).toEqual([`${B1}>${B3} 1000000000`, `${B3}>${B4} 1000000000`, before[2]]);
      expect(lab.services.get('tv').state).toBe('up');
    });
    lab.watch(undefined);
    expect([faults, lab.faults()]).toEqual([[], []]);
    await lab.services.delete('tv');
    await eventually(() => expect(lab.leftovers()).toEqual([]));
  },
);
