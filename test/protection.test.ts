import { nodeResource } from '@hpce/root';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { LocalDomain } from '../packages/child/src/local-domain.ts';
import { checkPair } from './protection-oracle.ts';
import { pathRequest, startCluster, treeRequest } from './support/cluster.ts';
import { flatten } from './support/flat-network.ts';
import { drawnNetwork, node } from './support/networks.ts';

const short = (route) => route.map((hop) => hop.node.replace(/^10\.(\d+)\.0/, '$1')).join(' ');
const path = (from, to, more) => pathRequest(node(from), node(to), more);
const tree = (source, leaves, more) => treeRequest(node(source), leaves.map(node), { budgetMs: 20, ...more });
const srlgs = (...numbers) => JSON.stringify({ srlgs: numbers });

async function start(lines, options) {
  const files = drawnNetwork(lines);
  const cluster = await startCluster(files, options);
  onTestFinished(() => cluster.close());
  /** Every answer passes the checker, which also holds each stated level to the truth. */
  const askPair = async (first, diverse, { second = first, partial = false } = {}) => {
    const pair = { first, second, diverse, partial };
    const answers = await cluster.askPair(pair);
    const { safe } = checkPair(flatten(files), pair, answers);
    const routes = answers.flatMap(({ open }) => open.map(short));
    return { answers, safe, routes, sorted: routes.toSorted(), cost: answers[0].cost + answers[1].cost };
  };
  return { ...cluster, askPair };
}

/** The shortest path, s a b t, leaves no second one. */
const trap = (s, a, b, t) => [`${s}-${a} 1`, `${a}-${b} 1`, `${b}-${t} 1`, `${s}-${b} 5`, `${a}-${t} 5`];

/** Two ways from domain 1 to domain 4, through domains 2 and 3. */
const RING = ['1.1-1.2 1', '1.1-1.3 1', '1.2-2.1 1', '1.3-3.1 1', '2.2-4.2 1', '3.2-4.3 1', '4.2-4.1 1', '4.3-4.1 1'];

/** Domain 2 has two ways in and two out, and domain 3 is a dear way round it. */
const THROUGH = ['1.1-2.1 1', '1.1-2.2 1', '2.3-4.1 1', '2.4-4.1 1', '1.1-3.1 10', '3.1-4.1 10'];

describe('diverse paths', () => {
  it.each([
    ['inside a domain', ['1.1', '1.2', '1.3', '1.4']],
    ['across domains', ['1.1', '2.1', '3.1', '4.1']],
    ['half inside a domain', ['1.1', '1.2', '1.3', '2.1']],
    ['in a transit domain', ['1.1', '2.1', '2.2', '3.1']],
  ])('escape a trap %s', async (_, [s, a, b, t]) => {
    const { askPair } = await start(trap(s, a, b, t));
    for (const kind of ['link', 'node', 'srlg']) {
      expect((await askPair(path(s, t), [kind])).sorted).toEqual([`${s} ${a} ${t}`, `${s} ${b} ${t}`]);
    }
  });

  it('avoid a domain that has two doors but one corridor', async () => {
    const { askPair } = await start([...THROUGH, '2.1-2.5 1', '2.2-2.5 2', '2.5-2.3 1', '2.5-2.4 2']);
    expect((await askPair(path('1.1', '4.1'), ['link'])).cost).toBe(10);
    expect((await askPair(path('1.1', '4.1'), ['node'])).sorted).toEqual(['1.1 2.1 2.5 2.3 4.1', '1.1 3.1 4.1']);
  });

  it('avoid a domain that keeps them apart only at a high price', async () => {
    const { askPair } = await start([...THROUGH, '2.1-2.5 1', '2.2-2.5 2', '2.5-2.3 1', '2.5-2.4 2', '2.2-2.4 90']);
    expect((await askPair(path('1.1', '4.1'), ['node'])).cost).toBe(24);
  });

  it('share transit domains unless asked not to', async () => {
    const { askPair } = await start([...THROUGH, '2.1-2.3 1', '2.2-2.4 2']);
    expect((await askPair(path('1.1', '4.1'), ['node'])).answers[1].disjoint).toEqual([['link', 'node', 'srlg']]);
    expect((await askPair(path('1.1', '4.1'), ['domain'])).sorted).toEqual(['1.1 2.1 2.3 4.1', '1.1 3.1 4.1']);
  });

  it.each([false, true])('leave their only domain when it has one way (partial: %s)', async (partial) => {
    const { askPair } = await start(['1.1-1.2 1', '1.2-1.3 1', '1.1-2.1 5', '2.1-1.3 5', '1.2-3.1 1']);
    expect((await askPair(path('1.1', '1.3'), ['node'], { partial })).sorted).toEqual(['1.1 1.2 1.3', '1.1 2.1 1.3']);
  });

  it('do so too for a router of that domain', async () => {
    const { childOf } = await start(['1.1-1.2 1', '1.1-2.1 5', '2.1-1.2 5']);
    const request = path('1.1', '1.2');
    const pair = { first: request, second: request, diverse: ['link'], partial: true };
    const answers = await childOf('d1').computation.forRouters.computePair(pair);
    expect(answers.map(({ cost }) => cost).sort()).toEqual([1, 10]);
  });

  it('take parallel links, inside and between domains', async () => {
    const { askPair } = await start(['1.1-1.2 1', '1.1-1.2 2', '1.2-2.1 4', '1.2-2.1 4', '2.1-2.2 8', '2.1-2.2 16']);
    expect((await askPair(path('1.1', '2.2'), ['link'])).cost).toBe(35);
    const { answers } = await askPair(path('1.1', '2.2'), ['node'], { partial: true });
    expect(answers[1].disjoint).toEqual([['link', 'srlg', 'domain']]);
  });

  it('do not take one peering in opposite directions, however its ends number it', async () => {
    const files = drawnNetwork(['1.1-2.1 1', '1.1-1.2 5', '1.2-2.2 5', '2.2-2.1 5']);
    files[0].peerings[0].fromInterface = 7;
    const { askPair, close } = await startCluster(files);
    onTestFinished(close);
    const pair = { first: path('1.1', '2.1'), second: path('2.1', '1.1'), diverse: ['link'], partial: false };
    expect((await askPair(pair)).reduce((sum, { cost }) => sum + cost, 0)).toBe(16);
  });

  it("do not pass each other's ends", async () => {
    const { askPair } = await start(['1.1-2.1 1', '1.2-2.2 1', '2.2-2.1 1', '2.1-2.3 1', '2.2-2.3 9']);
    const { routes } = await askPair(path('1.1', '2.1'), ['node'], { second: path('1.2', '2.3') });
    expect(routes).toEqual(['1.1 2.1', '1.2 2.2 2.3']);
  });

  it('are both refused if strict, and share the least if partial', async () => {
    const { askPair } = await start([...trap('1.1', '1.2', '1.3', '1.4'), '1.4-2.1 1']);
    const strict = await askPair(path('1.1', '2.1'), ['link']);
    expect(strict.answers.map(({ unreachable }) => unreachable[0].cause)).toEqual(['not-disjoint', 'not-disjoint']);
    const partial = await askPair(path('1.1', '2.1'), ['link'], { partial: true });
    expect(partial.sorted).toEqual(['1.1 1.2 1.4 2.1', '1.1 1.3 1.4 2.1']);
  });

  it('need no parent if each has a domain sequence', async () => {
    const { askPair } = await start([...RING, '2.1-2.2 1', '3.1-3.2 1'], { withParent: false });
    const [first, second] = ['64502', '64503'].map((via) =>
      path('1.1', '4.1', { domainSequences: [['64501', via, '64504']] }),
    );
    const { routes } = await askPair(first, ['node', 'domain'], { second });
    expect(routes).toEqual(['1.1 1.2 2.1 2.2 4.2 4.1', '1.1 1.3 3.1 3.2 4.3 4.1']);
    expect((await askPair(first, ['node'])).routes).toEqual([]);
  });
});

describe('constraints on diverse paths', () => {
  const LADDER = [
    '1.1-1.2 1',
    '1.2-1.3 1',
    '1.3-3.1 1',
    '1.1-2.1 1',
    '2.1-1.4 1',
    '1.4-3.1 1',
    '1.1-4.1 9',
    '4.1-3.1 9',
  ];

  it.each([
    ['a ban on re-entry', { noReentry: true }, 21],
    ['one entry for each domain', { maxEntries: 1 }, 21],
    ['an exclusion', { exclude: [{ resource: nodeResource(node('1.4')) }] }, 21],
    ['a bound on domains', { bounds: [{ scope: 'leaf', metric: 'domains', max: 3 }] }, 21],
    ['none', {}, 6],
  ])('hold: %s', async (_, constraints, cost) => {
    const { askPair } = await start([...LADDER, '1.4-1.2 50']);
    expect((await askPair(path('1.1', '3.1', { constraints }), ['node'])).cost).toBe(cost);
  });

  it.each(['leaf', 'tree'])('let a transit domain use up a %s bound for its detour', async (scope) => {
    const { askPair } = await start([
      ...THROUGH.slice(0, 4),
      '2.1-2.5 1',
      '2.2-2.5 1',
      '2.5-2.3 1',
      '2.5-2.4 1',
      '2.2-2.4 20',
    ]);
    const within = (max) => path('1.1', '4.1', { constraints: { bounds: [{ scope, metric: 'te', max }] } });
    expect((await askPair(within(22), ['node'])).cost).toBe(26);
    expect((await askPair(within(21), ['node'])).routes).toEqual([]);
  });
});

describe('an SRLG that spans domains', () => {
  const DUCT = [...RING, `2.1-2.2 1 ${srlgs(7, 1001)}`, `3.1-3.2 1 ${srlgs(7, 1002)}`];

  it('is not called disjoint', async () => {
    const { askPair } = await start(DUCT);
    expect((await askPair(path('1.1', '4.1'), ['node'])).answers[1].disjoint).toEqual([['link', 'node', 'domain']]);
    expect((await askPair(path('1.1', '4.1'), ['srlg'])).routes).toEqual([]);
  });

  it('is avoided where a domain can', async () => {
    const { askPair } = await start([...DUCT, '3.1-3.3 4', '3.3-3.2 4']);
    expect((await askPair(path('1.1', '4.1'), ['srlg'])).routes).toContain('1.1 1.3 3.1 3.3 3.2 4.3 4.1');
  });

  it('is the only one whose number the root learns', async () => {
    const spy = vi.spyOn(LocalDomain.prototype, 'matchSrlgs');
    onTestFinished(() => spy.mockRestore());
    await (await start(DUCT)).askPair(path('1.1', '4.1'), ['node']);
    const replies = await Promise.all(spy.mock.results.map(({ value }) => value));
    expect(new Set(replies.flatMap(({ common }) => common.flat()))).toEqual(new Set([7]));
  });
});

describe.each(['core-tree', 'joint'])('diverse trees under %s', (procedure) => {
  const STUB = [...RING, '2.1-2.2 1', '3.1-3.2 1', '4.1-4.4 1'];

  it('give each leaf its own level, and a strict backup leaves out the exposed ones', async () => {
    const { askPair } = await start(STUB);
    const request = tree('1.1', ['4.1', '4.4', '2.1'], { procedure });
    const all = ['link', 'node', 'srlg', 'domain'];
    expect((await askPair(request, ['node'], { partial: true })).answers[1].disjoint).toEqual([all, ['domain'], all]);
    const [primary, backup] = (await askPair(request, ['node'])).answers;
    expect(primary.routes).toHaveLength(3);
    expect(backup.unreachable).toMatchObject([{ leaves: [node('4.4')], cause: 'not-disjoint' }]);
  });

  it('leave an existing tree as it is', async () => {
    const { ask, askPair } = await start(STUB);
    const second = tree('1.1', ['4.1', '4.2', '2.2'], { procedure });
    const { routes } = await ask(second);
    const first = { ...second, leaves: [], oldLeaves: routes.map((route) => ({ route, fate: 'pin' })) };
    const { answers, safe } = await askPair(first, ['node'], { second });
    expect(answers[0].routes).toEqual(routes);
    expect(safe).toHaveLength(3);
  });

  it("keep the whole backup out of the primary's transit domains", async () => {
    // Leaf by leaf, it would be cheapest for the two trees to swap domains 2 and 3.
    const lines = ['1.1-2.1 1', '1.1-3.1 1', '2.1-4.1 1', '3.1-4.1 1', '2.1-5.1 1', '3.1-5.1 1', '1.1-6.1 9'];
    const { ask, askPair } = await start([...lines, '6.1-4.1 9', '6.1-5.1 9']);
    const second = tree('1.1', ['4.1', '5.1'], { procedure });
    const via = (leaf, transit) => ask(path('1.1', leaf, { domainSequences: [[transit]] }));
    const old = await Promise.all([via('4.1', '64502'), via('5.1', '64503')]);
    const first = { ...second, leaves: [], oldLeaves: old.map(({ routes }) => ({ route: routes[0], fate: 'pin' })) };
    expect((await askPair(first, ['domain'], { second })).routes.slice(2)).toEqual(['1.1 6.1 4.1', '1.1 6.1 5.1']);
  });

  it('steer a tree under its bound, or refuse it', async () => {
    const { askPair } = await start([...STUB, '1.1-4.1 30', '1.1-5.1 30', '5.1-4.1 30', '4.1-4.5 1', '4.4-4.5 1']);
    const within = (max) =>
      tree('1.1', ['4.1', '4.4'], { procedure, constraints: { bounds: [{ scope: 'tree', metric: 'hops', max }] } });
    expect((await askPair(within(4), ['link'])).safe).toHaveLength(2);
    expect((await askPair(within(1), ['link'], { partial: true })).routes.length).toBeLessThan(4);
  });
});
