import { expect, test } from 'vitest';
import { answered } from './support/asking.ts';
import { seeded } from './support/random.ts';
import { watchedCluster } from './support/watched-cluster.ts';

const SIDE = 60;
const SOURCE = '10.1.255.1';
const [SMALL_BUDGET, AMPLE_BUDGET] = [{ budgetMs: 100 }, { budgetMs: 10_000 }];
const inGrid = (at) => `10.2.${at >> 8}.${at & 255}`;

/** The source's domain is a star, and each of its points peers with a node of a grid of 3,600. */
async function startGrid({ peerings, leaves: leafCount, oneWay = 0, thin = 0, policy = undefined }) {
  const random = seeded(peerings);
  const nodes = Array.from({ length: SIDE * SIDE }, (_, at) => inGrid(at));
  const link = (from, to) => ({ from, to, metric: random.int(1, 20), delayUs: random.int(1, 20) });
  const gridLink = (ends) => ({
    ...link(...(random.chance(0.5) ? ends : ends.toReversed())),
    oneWay: random.chance(oneWay),
    bandwidth: random.chance(thin) ? '1G' : '10G',
  });
  const links = nodes.flatMap((node, at) =>
    [(at + 1) % SIDE > 0 && nodes[at + 1], nodes[at + SIDE]].filter(Boolean).map((next) => gridLink([node, next])),
  );
  const crossings = random.sample(nodes, peerings).map((to, at) => link(`10.1.${at >> 8}.${at & 255}`, to));
  const { parent } = await watchedCluster({}, [
    {
      domain: { name: 'a', as: 64501, prefixes: ['10.1.0.0/16'] },
      nodes: [SOURCE, ...crossings.map(({ from }) => from)].map((id) => ({ id })),
      links: crossings.map(({ from }) => link(SOURCE, from)),
      peerings: crossings.map((each) => ({ ...each, as: 64502 })),
    },
    {
      domain: { name: 'b', as: 64502, prefixes: ['10.2.0.0/16'] },
      ...{ nodes: nodes.map((id) => ({ id })), links, policy },
      peerings: crossings.map((each) => ({ ...each, from: each.to, to: each.from, as: 64501, inboundOnly: true })),
    },
  ]);
  const leaves = random.sample(nodes, leafCount);
  return (more, query = '') =>
    answered(parent.post(`trees${query}`, { source: SOURCE, leaves, procedure: 'joint', ...SMALL_BUDGET, ...more }));
}

function expectCoarse(answer, domain = 64502) {
  expect(answer.trimmedBy).toContain(domain);
  expect(answer.proofs[0]).toEqual({ of: 'summaries' });
}

const sizeOf = ({ domains }) => domains.find(({ domain }) => domain === 64502).offered;

test('a summary of many leaves grows coarser with the budget, says so, and costs the tree little', async () => {
  const ask = await startGrid({ peerings: 12, leaves: 400 });
  const [coarse, exact] = [await ask({}), await ask({ budgetMs: 3000 })];
  expectCoarse(coarse);
  expect(exact).not.toHaveProperty('trimmedBy');
  expect(sizeOf(coarse)).toBeLessThan(sizeOf(exact) / 2);
  expect(coarse.unreachable).toEqual([]);
  expect(coarse.cost).toBeLessThan(1.02 * exact.cost);
});

test('a coarse summary among many boundary nodes is not kept for a request with a larger budget', async () => {
  const ask = await startGrid({ peerings: 400, leaves: 1 });
  const [coarse, exact] = [await ask({}), await ask(AMPLE_BUDGET)];
  expectCoarse(coarse, 64501);
  expect(exact).not.toHaveProperty('trimmedBy');
  expect(coarse.cost).toBe(exact.cost);
});

test.each(['summary', 'boundary'])(
  'one-way and thin links cost a coarse summary no leaf that can be reached (disclosure: %s)',
  async (disclosure) => {
    const ask = await startGrid({ peerings: 60, leaves: 500, oneWay: 0.5, thin: 0.25, policy: { disclosure } });
    const coarse = await ask({ bandwidth: '5G' }, '?offers=true');
    const shortest = await ask({ bandwidth: '5G', procedure: 'core-tree', objective: 'spt' });
    expectCoarse(coarse);
    expect(shortest.unreachable.length).toBeGreaterThan(0);
    expect(coarse.unreachable.toSorted()).toEqual(shortest.unreachable.toSorted());
    const { segments } = coarse.offers.find(({ domain }) => domain === 64502);
    const named = new Set(segments.flatMap(({ from, to }) => [from, to]).filter((end) => `${end}`.startsWith('10.')));
    expect(named.size <= 60).toBe(disclosure === 'boundary');
  },
);

test('a shortest-path tree stays exact with a summary that lists no leaf', async () => {
  const ask = await startGrid({ peerings: 40, leaves: 2000 });
  const [joint, core] = [await ask({ objective: 'spt' }), await ask({ objective: 'spt', procedure: 'core-tree' })];
  expect(sizeOf(joint)).toBeLessThan(2000);
  expect(joint).toMatchObject({ unreachable: [], values: core.values });
});

test.each(['mct', 'spt'])('a coarse summary meets the tightest bound that all leaves can (%s)', async (objective) => {
  const ask = await startGrid({ peerings: 12, leaves: 400 });
  const [{ value: delay }] = (await ask({ objective: 'spt', metric: 'delay', procedure: 'core-tree' })).values;
  const bounded = await ask({ objective, bounds: { leaf: { delay } } });
  expectCoarse(bounded);
  expect(bounded.unreachable).toEqual([]);
  expect(bounded.values).toContainEqual({ scope: 'leaf', metric: 'delay', value: delay });
});
