import { expect, it, onTestFinished } from 'vitest';
import { plainPath } from '../packages/child/src/plain-path.ts';
import { pathRequest, startCluster } from './support/cluster.ts';
import { ALL_ATTRIBUTES, AWKWARD, randomNetwork } from './support/networks.ts';
import { seeded } from './support/random.ts';

it.each([1, 2, 3, 4, 5, 6])('gives the answer that a root gives, with seed %i', async (seed) => {
  const files = randomNetwork(seed, {
    ...AWKWARD,
    ...ALL_ATTRIBUTES,
    systems: [2, 2],
    nodes: [8, 25],
    extraLinks: 2,
    nonBranching: 0.2,
    zeroMetrics: 0.3,
  });
  const lab = await startCluster(files);
  onTestFinished(() => lab.close());
  const [random, { nodes, links }] = [seeded(seed), files[0]];
  const { topology, computation } = lab.childOf('d1');
  topology.change([
    { node: random.pick(nodes).id, up: false },
    { from: links[0].from, to: links[0].to, up: false },
  ]);
  topology.land.reservations.set(
    'other',
    'hold',
    new Map(random.sample([...links.keys()], 10).map((arc) => [arc, 9e9])),
  );
  let found = 0;
  for (let trial = 0; trial < 60; trial++) {
    const [source, target] = random.sample(nodes, 2).map(({ id }) => id);
    const metric = random.pick(['te', 'igp', 'hops', 'delay']);
    const constraints = {
      bandwidth: random.pick([undefined, 2e9]),
      affinities: random.pick([undefined, { excludeAny: 4, includeAny: 0, includeAll: 1 }]),
    };
    const request = pathRequest(source, target, {
      metric,
      constraints,
      reported: [{ scope: 'leaf', metric }],
      sharing: random.pick([[], ['other']]),
    });
    const quick = plainPath(topology.land, request);
    // An exclusion of nothing sends it the long way.
    const exclude = [{ resource: { kind: 'srlg', srlg: 999 } }];
    const slow = await computation.inside.compute({ ...request, constraints: { ...constraints, exclude } });
    expect(quick && { ...quick, routes: [] }).toEqual(slow.routes.length > 0 ? { ...slow, routes: [] } : undefined);
    if (!quick) continue;
    const hops = quick.routes[0].map(({ node }) => node);
    expect([hops[0], hops.at(-1), new Set(hops).size]).toEqual([source, target, hops.length]);
    found++;
  }
  expect(found).toBeGreaterThan(20);
});
