import { expect, test } from 'vitest';
import { answered } from './support/asking.ts';
import { ends, leaves, pathsOf, rp, TREE } from './support/pcc.ts';
import { anyPort } from './support/three-domains.ts';
import { watchedCluster } from './support/watched-cluster.ts';

const FIRST_AS = 1000;
const upTo = (count) => [...Array(count).keys()];
const id = (domain, node) => `10.${domain >> 8}.${domain & 255}.${node}`;
const sequenceOf = (count) => upTo(count).map((domain) => FIRST_AS + domain);
const edgesOf = (count) => sequenceOf(count - 1).map((as) => [as, as + 1]);
const SOURCE = id(0, 1);

/** Domains in a row, each entered at node 1 and left at node 2. Every link costs 1. Only the first takes TCP. */
function startChain(count) {
  const files = upTo(count).map((at) => ({
    domain: { name: at === 0 ? 'a' : `d${at}`, as: FIRST_AS + at, prefixes: [`${id(at, 0)}/24`] },
    nodes: [{ id: id(at, 1) }, { id: id(at, 2) }],
    links: [{ from: id(at, 1), to: id(at, 2), metric: 1 }],
    peerings: [
      ...(at > 0 ? [{ from: id(at, 1), to: id(at - 1, 2), as: FIRST_AS + at - 1, metric: 1 }] : []),
      ...(at < count - 1 ? [{ from: id(at, 2), to: id(at + 1, 1), as: FIRST_AS + at + 1, metric: 1 }] : []),
    ],
  }));
  // At the state timeout each child sends a message to every other, which would swamp a slow run.
  const child = () => ({ stateTimeoutMs: 3_600_000 });
  return watchedCluster({ child, listen: (index) => (index < 2 ? anyPort() : undefined) }, files);
}

test.each([100, 300])('a tree runs along %d domains, by each procedure, over HTTP and PCEP', async (count) => {
  const { parent, a } = await startChain(count);
  const last = id(count - 1, 2);
  const whole = { status: 200, cost: 2 * count - 1, unreachable: [] };
  const tree = (more) => ({ source: SOURCE, leaves: [last, id(50, 2)], ...more });
  for (const procedure of ['core-tree', 'joint'])
    expect(await answered(parent.post('trees', tree({ procedure })))).toMatchObject({ ...whole, procedure });
  expect(await answered(a.post('trees', tree({ domainTree: edgesOf(count) })))).toMatchObject(whole);

  const router = await a.router();
  const iro = { kind: 'iro', subobjects: sequenceOf(count).map((as) => ({ kind: 'two-byte-as', as })) };
  for (const request of [
    [rp(TREE), leaves(SOURCE, [last])],
    [rp(0, 2), ends(SOURCE, last), iro],
  ]) {
    const [path] = pathsOf(await router.ask(request));
    expect([path.length, path.at(-1)]).toEqual([3 * count - 1, last]);
  }
});

test('BRPC runs along as many as 96 domains', async () => {
  const { parent } = await startChain(96);
  const answer = await answered(parent.post('trees', { source: SOURCE, leaves: [id(95, 2)] }));
  expect(answer).toMatchObject({ cost: 191, coreCost: 190 });
});

test('a domain tree that is too large is refused in words, and a router gets an answer', async () => {
  const { a } = await startChain(3);
  const ask = (more) => answered(a.post('trees', { source: SOURCE, leaves: [id(2, 2)], ...more }));
  const refusal = (field, words) => ({ status: 400, field, error: expect.stringContaining(words) });
  expect(await ask({ domainTree: edgesOf(4000) })).toEqual(refusal('domainTree', 'more than 1500 domains in a row'));
  expect(await ask({ domainSequences: [sequenceOf(4000)] })).toEqual(refusal('domainSequences[0]', '1500'));
  const wide = [...edgesOf(1000), ...upTo(2000).map((at) => [FIRST_AS + 999, 5000 + at])];
  expect(await ask({ domainTree: wide })).toEqual(refusal('domainTree', 'over 1000000 entries'));
  expect(await ask({ domainTree: edgesOf(1500) })).toMatchObject({ status: 200, cost: 5 });

  const iro = { kind: 'iro', subobjects: sequenceOf(4000).map((as) => ({ kind: 'two-byte-as', as })) };
  const response = await (await a.router()).ask([rp(), ends(SOURCE, id(2, 2)), iro]);
  expect(pathsOf(response)[0].at(-1)).toBe(id(2, 2));
});

test('more exclusions than a PCEP message holds are named as the cause all the same', async () => {
  const { a } = await startChain(3);
  const exclude = [id(1, 1), ...upTo(10_000).map((at) => `11.0.${at >> 8}.${at & 255}`)];
  const answer = await answered(a.post('trees', { source: SOURCE, leaves: [id(2, 2)], exclude }));
  expect(answer).toMatchObject({ status: 200, reasons: [{ reason: 'no path meets the exclusions' }] });
});
