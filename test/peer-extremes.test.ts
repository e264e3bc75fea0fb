import { NoPathVector } from '@hpce/pcep';
import { expect, onTestFinished, test } from 'vitest';
import { askWithCommand } from './support/asking.ts';
import { startFuzzLab } from './support/fuzz-lab.ts';
import { AlteringBus } from './support/fuzz-wire.ts';
import { ends, leaves, pathsOf, rp, TREE } from './support/pcc.ts';
import { watchedCluster } from './support/watched-cluster.ts';

test.each([
  ['a wait of 1e12 ms', ({ vspt }) => vspt && Object.assign(vspt, { waitMs: 1e12 })],
  ['a wait that is not a number', ({ vspt }) => vspt && Object.assign(vspt, { waitMs: Number.NaN })],
  ['a budget that is not a number', ({ request }) => request && Object.assign(request, { budgetMs: Number.NaN })],
])('a PCE that is given %s by a peer sets no timer that ends at once', async (_, alter) => {
  const lab = await startFuzzLab({ withParent: false, bus: new AlteringBus('as64501', alter, 'Question') });
  // Node runs a timer after 1 ms if its delay is not a number or does not fit in 31 bits.
  const [delays, { setTimeout: real }] = [[], globalThis];
  globalThis.setTimeout = (callback, delay = 0, ...rest) => delays.push(delay) && real(callback, delay, ...rest);
  onTestFinished(() => Object.assign(globalThis, { setTimeout: real }));
  const domainTree = [
    [64501, 64502],
    [64502, 64503],
  ];
  const tree = { source: '10.1.0.1', leaves: ['10.3.0.4'], domainTree, budgetMs: 10 };
  const { body } = await lab.call('child', 'POST', 'trees', JSON.stringify(tree));
  expect(delays.filter((delay) => !(delay < 2 ** 31))).toEqual([]);
  expect([body.cost, body.unanswered, lab.exceptions]).toEqual([26, undefined, []]);
});

test('a route that is too long for a PCEP message gets NO-PATH, with the reason', async () => {
  const ids = Array.from({ length: 3400 }, (_, at) => `fd00::${(at + 1).toString(16)}`);
  const [source, near, far] = [ids[0], ids[3000], ids.at(-1)];
  const { a } = await watchedCluster({}, [
    {
      domain: { name: 'a', as: 64501 },
      nodes: ids.map((id) => ({ id })),
      links: ids.slice(1).map((to, at) => ({ from: ids[at], to, metric: 1 })),
    },
  ]);
  const router = await a.router();
  for (const request of [
    [rp(), ends(source, far)],
    [rp(TREE, 2), leaves(source, [far])],
  ]) {
    const { noPath } = (await router.ask(request)) ?? {};
    expect(noPath?.tlvs[0].flags & NoPathVector.NoResourcesInDomain).not.toBe(0);
  }
  expect(pathsOf(await router.ask([rp(0, 3), ends(source, near)]))[0].at(-1)).toBe(near);
  router.close();
  const { stdout } = await askWithCommand('path', '--pce', a.address, source, far, '--json');
  expect(stdout).toContain(`the route to ${far} has too many hops for a PCEP message`);
});
