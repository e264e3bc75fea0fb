import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../packages/cli/src/library.ts';
import { answered, askWithCommand } from './support/asking.ts';
import { launch, shows, visit } from './support/browser.ts';
import { ManualClock } from './support/clock.ts';
import { eventually, jsonLines, Scratch } from './support/hpce.ts';
import { outsidePeer, repository } from './support/outside.ts';
import { ends, rp, vectorOf } from './support/pcc.ts';
import { tapBus } from './support/tap.ts';
import { threeDomains } from './support/three-domains.ts';
import { watchedCluster } from './support/watched-cluster.ts';

const chromium = outsidePeer('chromium', 'chromium', "the test of the console's word on silent PCEs");
const scratch = new Scratch();
afterAll(() => scratch.remove());

const [SOURCE, IN_B, IN_C] = ['10.1.0.1', '10.2.0.4', '10.3.0.4'];
const PROCEDURES = ['core-tree', 'joint'];
const tree = (more = {}) => ({ source: SOURCE, leaves: [IN_C], ...more });
const path = (more = {}) => ({ source: SOURCE, destination: IN_C, ...more });

/** With prefixes, the root places every node without asking. */
function chain() {
  return threeDomains().map((file, at) => ({ ...file, domain: { ...file.domain, prefixes: [`10.${at + 1}.0.0/16`] } }));
}

/** From the source to c costs 26 through b, and 1,000 without it. */
function withBypass() {
  const files = chain();
  files[0].peerings.push({ from: SOURCE, to: IN_C, as: 64503, metric: 1000 });
  files[2].peerings.push({ from: IN_C, to: SOURCE, as: 64501, metric: 1000 });
  return files;
}

/** The bus has no session with a PCE that is gone, so a neighbour that dials it waits this long. */
const SHORT_WAIT = { waitMs: 1500 };

const overload = (pce) => pce.limit({ pending: 0 });
const SILENCES = { overloaded: overload, draining: (pce) => pce.workload.drain(1), disconnected: (pce) => pce.stop() };

function expectUnavailable(answer, named) {
  expect(answer).toEqual({ status: 503, error: expect.stringMatching(named) });
}

function expectDetour(answer) {
  expect(answer).toMatchObject({ status: 200, cost: 1000, unreachable: [], unanswered: [{ domain: 64502 }] });
  expect(answer.proofs.filter((proof) => 'gap' in proof)).toEqual([]);
}

describe('no route for lack of an answer is a failure', () => {
  test.each(Object.keys(SILENCES))('when the only transit domain is %s', async (how) => {
    const { parent, a, b } = await watchedCluster(SHORT_WAIT, chain());
    await SILENCES[how](b);
    const requests = [
      ...PROCEDURES.map((procedure) => ['trees', tree({ procedure })]),
      [
        'trees',
        tree({
          domainTree: [
            [64501, 64502],
            [64502, 64503],
          ],
        }),
      ],
      ['trees', tree({ diverse: ['link'] })],
      ['trees', tree({ sequenceOnly: true })],
      ['trees', tree({ bounds: { tree: { te: 500 } } })],
      ['paths', path()],
      ['paths', path({ diverse: ['link'] })],
    ];
    const asking = [parent, a].flatMap((pce) => requests.map(([route, body]) => answered(pce.post(route, body))));
    for (const answer of await Promise.all(asking)) expectUnavailable(answer, /AS64502/);
  });

  test('when no PCE answers in time', async () => {
    const { parent, a, b, c } = await watchedCluster({ waitMs: 50 }, chain());
    for (const { pool } of [a, b, c]) pool.shut();
    for (const procedure of PROCEDURES) {
      const response = parent.post('trees', tree({ procedure, budgetMs: 0 }));
      expect((await response).headers.has('retry-after')).toBe(true);
      expectUnavailable(await answered(response), /AS64501: it did not answer within/);
    }
  });

  test('when the domain that may hold an end cannot be asked for it', async () => {
    const { parent, c } = await watchedCluster();
    overload(c);
    expectUnavailable(await answered(parent.post('trees', tree())), /AS64503/);
    expectUnavailable(await answered(parent.post('paths', { source: IN_C, destination: SOURCE })), /AS64503/);
  });

  test('when the parent is overloaded or gone, even for a leaf at home that only a way round could reach', async () => {
    const files = withBypass();
    files[0].nodes.push({ id: '10.1.0.9', name: 'island' });
    const { parent, a } = await watchedCluster({}, files);
    const island = path({ destination: '10.1.0.9' });
    expect(await answered(a.post('paths', island))).toMatchObject({ status: 200, reasons: [{ cause: 'no-path' }] });
    for (const silence of [overload, SILENCES.disconnected]) {
      await silence(parent);
      for (const body of [path(), island]) expectUnavailable(await answered(a.post('paths', body)), /parent PCE/);
      expect(await answered(a.post('paths', path({ destination: '10.1.0.4' })))).toMatchObject({ cost: 2 });
    }
  });

  test('when the second of two disjoint paths, or the only path with the bandwidth, would pass it', async () => {
    const files = withBypass();
    files[0].peerings[1].bandwidth = '1G';
    const { parent, b } = await watchedCluster({}, files);
    overload(b);
    expectUnavailable(await answered(parent.post('paths', path({ diverse: ['link'] }))), /AS64502/);
    expectUnavailable(await answered(parent.post('trees', tree({ bandwidth: '5G' }))), /AS64502/);
  });

  test('for the command, the library and a router', async () => {
    const { parent, a, b } = await watchedCluster({}, chain());
    overload(b);
    const alone = await askWithCommand('tree', '--pce', parent.address, '--json', SOURCE, IN_C);
    expect(alone).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(/did not answer.*AS64502/) });
    const file = scratch.writeLines('requests.jsonl', [tree(), tree({ leaves: ['10.1.0.4'] })]);
    const several = await askWithCommand('tree', '--pce', a.address, '--json', '--requests', file);
    expect(several.status).toBe(1);
    expect(jsonLines(several.stdout)).toMatchObject([{ error: expect.stringMatching(/:1: .*AS64502/) }, { cost: 2 }]);

    const [host, port] = parent.address.split(':');
    const client = await eventually(() => connect({ host, port: Number(port) }));
    onTestFinished(() => client.close());
    await expect(client.tree(SOURCE, [IN_C])).rejects.toThrow(/did not answer.*AS64502/);

    // RFC 5440, 7.5: nature 1 is "PCE chain broken". RFC 8685, 3.8: bit 21 is "unresponsive child PCE(s)".
    const response = await (await eventually(() => a.router())).ask([rp(), ends(SOURCE, IN_C)]);
    expect([response.noPath.nature, vectorOf(response)]).toEqual([1, 1 << (31 - 21)]);
  });
});

describe('an answer without a domain names it, and claims no proof', () => {
  test.each(Object.keys(SILENCES))('when it is %s, at the parent and through a child', async (how) => {
    const { parent, a, b } = await watchedCluster(SHORT_WAIT, withBypass());
    await SILENCES[how](b);
    for (const pce of [parent, a]) {
      expectDetour(await answered(pce.post('trees', tree({ procedure: 'joint' }))));
      expectDetour(await answered(pce.post('trees', tree({ objective: 'spt' }))));
      expectDetour(await answered(pce.post('paths', path())));
      expectDetour(await answered(pce.post('trees', tree({ diverse: ['link'] }))));
    }
    const domains = await answered(parent.post('paths', path({ sequenceOnly: true })));
    expect(domains).toMatchObject({ sequences: [[64501, 64503]], unanswered: [{ domain: 64502 }] });
  });

  test('when its summary is known and it falls silent for the graft, and not once it is back', async () => {
    const { parent, b } = await watchedCluster({}, withBypass());
    const ask = () => answered(parent.post('trees', tree({ procedure: 'joint' })));
    const whole = await ask();
    expect(whole).toMatchObject({ cost: 26, proofs: [{ gap: 0 }, { gap: 0 }] });
    overload(b);
    expectDetour(await ask());
    b.limit({ pending: 100 });
    expect({ ...(await ask()), ms: 0 }).toEqual({ ...whole, ms: 0 });
  });

  test.each(PROCEDURES)('when some leaves lie behind it, and stores no such core tree (%s)', async (procedure) => {
    const { parent, c } = await watchedCluster({}, chain());
    const both = (more) => answered(parent.post('trees', tree({ procedure, leaves: [IN_B, IN_C], ...more })));
    await both({ saveCore: 'east' });
    overload(c);
    const partial = await both({});
    expect(partial).toMatchObject({ status: 200, cost: 14, reasons: [{ leaves: [IN_C], cause: 'child-silent' }] });
    expect(partial.unanswered).toEqual([{ domain: 64503, cause: 'child-silent', reason: expect.any(String) }]);
    expectUnavailable(await both({ saveCore: 'east' }), /AS64503.*not stored/);
    c.limit({ pending: 100 });
    expect(await both({ useCore: 'east' })).toMatchObject({ cost: 26, unreachable: [] });
  });

  test('in the drawing for a person and in the library', async () => {
    const { parent, a, b } = await watchedCluster({}, withBypass());
    overload(b);
    const { status, stdout } = await askWithCommand('tree', '--pce', a.address, '--procedure', 'joint', SOURCE, IN_C);
    expect([status, stdout]).toEqual([0, expect.stringContaining('Computed without an answer (AS64502: it is overl')]);
    expect(stdout).toMatch(/Crossings +may not be optimal/);
    const [host, port] = parent.address.split(':');
    const client = await connect({ host, port: Number(port) });
    onTestFinished(() => client.close());
    expect(await client.path(SOURCE, IN_C)).toMatchObject({ cost: 1000, unanswered: [{ domain: 64502 }] });
  });
});

test('a silent domain that could not have helped is not blamed', async () => {
  const { parent, b, c } = await watchedCluster({}, chain());
  const ask = (more) => answered(parent.post('trees', tree({ procedure: 'joint', leaves: [IN_B], ...more })));
  overload(c);
  const beside = await ask({});
  expect(beside).toMatchObject({ cost: 14, proofs: [{ gap: 0 }, { gap: 0 }] });
  expect(beside).not.toHaveProperty('unanswered');
  c.limit({ pending: 100 });
  overload(b);
  const blocked = await ask({ leaves: [IN_C], bandwidth: '1000G' });
  expect(blocked).toMatchObject({ status: 200, reasons: [{ cause: 'no-path' }] });
  expect(blocked.proofs.filter((proof) => 'gap' in proof)).toEqual([]);
});

test('a child with no parent forgets an AS that a request named by mistake', async () => {
  const clock = new ManualClock();
  const child = ({ name }) => (name === 'a' ? { clock, stateTimeoutMs: 5000 } : {});
  const { a, bus } = await watchedCluster({ withParent: false, waitMs: 1000, child }, chain());
  const ask = (transit) => answered(a.post('paths', path({ domainSequences: [[64501, transit, 64503]] })));
  const mistyped = await ask(64999);
  expect(await ask(64502)).toMatchObject({ cost: 26 });
  // After the state timeout, the child has every domain that it knows of release the holds that it has lost track of.
  const { published } = await tapBus(bus);
  const told = (name) => published.some(({ subject }) => subject.includes(`.pcep.${name}.`));
  clock.advance(5000);
  await expect.poll(() => told('as64502')).toBe(true);
  expect(await ask(64502)).toMatchObject({ cost: 26 });
  expect(told('as64999')).toBe(false);
  expect(mistyped.reasons).toMatchObject([{ reason: expect.stringContaining('AS64501 lists no peering to AS64999') }]);
});

test('a child with no parent answers a request that lacks a domain tree, and blames no silence', async () => {
  const { a } = await watchedCluster({ withParent: false }, chain());
  expect(await answered(a.post('paths', path({})))).toMatchObject({
    unreachable: [IN_C],
    reasons: [{ cause: 'pce-unavailable', reason: expect.stringContaining('neither a parent PCE nor a domain tree') }],
  });
});

test.skipIf(!chromium)('the console shows the silent domain, and a failure in place of "No tree"', async () => {
  const { parent, b, c } = await watchedCluster({}, withBypass());
  const browser = await launch(chromium);
  onTestFinished(() => browser.close());
  const { page } = await visit(browser, await parent.url());
  // Only the built program has the page's files beside it.
  await page.route(/\/$|\/console\//, (route) =>
    route.fulfill({ path: join(repository, 'dist/console', route.request().url().split('/').at(-1) || 'index.html') }),
  );
  await page.reload();
  for (const [name, node] of [
    ['Source', SOURCE],
    ['Add a leaf', IN_C],
  ]) {
    await page.getByRole('combobox', { name, exact: true }).fill(node);
    await page.getByRole('listbox').getByRole('option').first().click();
  }
  overload(b);
  await page.getByRole('button', { name: 'Compare', exact: true }).click();
  await page.getByRole('region', { name: 'Comparison' }).getByRole('button', { name: /joint/i }).click();
  await shows(page.getByRole('region', { name: 'Result' }), /Cost1,000.*without an answer \(AS64502/);
  overload(c);
  await page.getByRole('button', { name: 'Compute', exact: true }).click();
  await expect
    .poll(() => page.getByRole('alert').allTextContents())
    .toEqual([expect.stringMatching(/did not answer.*AS64503/)]);
});
