import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFailed, onTestFinished, test } from 'vitest';
import { launch, shows, visit } from './support/browser.ts';
import { findContainerEngine } from './support/containers.ts';
import { eventually, hpce, Scratch } from './support/hpce.ts';
import { outsidePeer } from './support/outside.ts';
import { copySources, install, run } from './support/package.ts';
import { twoNodeDomain } from './support/two-node-domain.ts';

const TESTS = 'the tests in containers';
const engine = outsidePeer('curl', 'curl', TESTS) && findContainerEngine(TESTS);
const chromium = engine && outsidePeer('chromium', 'chromium', 'the test of the console in a container');
const MINUTES = 60_000;

const scratch = new Scratch();
afterAll(() => scratch.remove(), 2 * MINUTES);

function newFolder(name) {
  mkdirSync(join(scratch.folder, name));
  return join(scratch.folder, name);
}

/** What an operator types in a deployment's folder. */
function operatorOf(host, folder) {
  const sh = (script) => host.sh(folder, script);
  const tokenOf = async (service) =>
    (await sh(`docker compose exec -T ${service} cat /etc/hpce/secrets/api.token`)).trim();
  const tokens = {};
  async function api(service, port, method, path, body) {
    tokens[service] ??= await tokenOf(service);
    const data = body ? `-H 'Content-Type: application/json' -d '${JSON.stringify(body)}'` : '';
    const authorization = `-H 'Authorization: Bearer ${tokens[service]}'`;
    const url = `http://127.0.0.1:${port}/v1/${path}`;
    return JSON.parse(await sh(`curl -sS --fail-with-body -X ${method} ${authorization} ${data} '${url}'`));
  }
  return {
    sh,
    tokenOf,
    api,
    /** Runs the commands that `hpce` printed. */
    follow: (advice) => sh(advice.match(/^ {2}docker compose .*/gm).join('\n')),
    showLogsOnFailure: () => onTestFailed(async () => console.error(await sh('docker compose logs --tail 15'))),
  };
}

describe.skipIf(!engine)('the example, built from a clean checkout', { timeout: 5 * MINUTES }, () => {
  let host;
  let operator;
  let printed;

  beforeAll(async () => {
    const folder = newFolder('example');
    const checkout = await copySources(folder);
    host = await engine.open(checkout, checkout, folder);
    operator = operatorOf(host, checkout);
    const [, commands] = /### The example\n.*?```sh\n(.*?)```/s.exec(readFileSync('docs/deployment.md', 'utf8'));
    printed = await operator.sh(commands);
  }, 12 * MINUTES);
  afterAll(() => host?.close(), 2 * MINUTES);

  test("answers the manual's commands with the tree that one process computes", () => {
    const alone = hpce('tree', '--network', 'examples/multi-homed', '10.13.0.4', '10.14.0.7', '10.15.0.2', '--json');
    const { cost } = JSON.parse(alone.stdout);
    expect(printed).toMatch(/parent/);
    expect(JSON.parse(printed.slice(printed.indexOf('{')))).toMatchObject({ cost, unreachable: [] });
  });

  test('runs Node 24 without root, and a NATS that syncs each write', async () => {
    const said = await operator.sh(`docker compose exec -T parent sh -c 'node --version; id -u'`);
    expect(said).toMatch(/^v24\..*\n65532\n$/);
    const nats = JSON.parse(await operator.sh('docker compose exec -T nats wget -qO- http://127.0.0.1:8222/jsz'));
    expect(nats.config.sync_always).toBe(true);
  });

  test.skipIf(!chromium)('serves a console that draws the map and computes a tree', async () => {
    const browser = await launch(host.onHostNetwork(chromium));
    onTestFinished(() => browser.close());
    const { page } = await visit(browser, 'http://127.0.0.1:8192');
    await page.getByLabel('Token').fill(await operator.tokenOf('as64603'));
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.getByRole('application', { name: /\d+ nodes/ }).waitFor();
    for (const [name, text] of [
      ['Source', 'puffin-dublin'],
      ['Add a leaf', '10.14.0.7'],
    ]) {
      await page.getByRole('combobox', { name, exact: true }).fill(text);
      await page.getByRole('listbox').getByRole('option').first().click();
    }
    await page.getByRole('button', { name: 'Compute', exact: true }).click();
    await shows(page.getByRole('region', { name: 'Result', exact: true }), /Cost[1-9]/);
  });

  test('finds its services again after a restart, and in new containers', async () => {
    operator.showLogsOnFailure();
    const services = [
      ['parent', 8189, { kind: 'p2mp', source: '10.13.0.4', leaves: ['10.14.0.7', '10.15.0.2'], bandwidth: '200M' }],
      ['as64603', 8192, { kind: 'p2p', source: 'puffin-dublin', destination: '10.13.0.1' }],
    ];
    const ask = (method) =>
      Promise.all(
        services.map(async ([name, port, intent]) => {
          const answer = await operator.api(name, port, method, 'services/television', method === 'PUT' && intent);
          return answer.intent;
        }),
      );
    const stored = await ask('PUT');
    expect(stored).toMatchObject([{ kind: 'p2mp' }, { kind: 'p2p' }]);
    for (const restart of ['restart nats parent as64603', 'down; docker compose up -d --wait']) {
      await operator.sh(`docker compose ${restart}`);
      await eventually(async () => expect(await ask('GET')).toEqual(stored));
    }
  });
});

describe.skipIf(!engine)('a generated deployment, built from the installed package', { timeout: 15 * MINUTES }, () => {
  test('admits an operator and revokes it by the commands that hpce prints', async () => {
    const folder = newFolder('generated');
    const { project, command } = await install('pack', folder);
    const installed = (...args) => run(folder, command, ...args);
    mkdirSync(join(folder, 'network'));
    writeFileSync(join(folder, 'network', 'one.json'), JSON.stringify(twoNodeDomain(1, [2])));
    writeFileSync(join(folder, 'two.json'), JSON.stringify(twoNodeDomain(2, [1])));
    const started = await installed('init', 'network', '--out', 'out');
    const out = join(folder, 'out');
    writeFileSync(join(out, '.env'), 'NATS_SYNC_INTERVAL=2m\n');
    const host = await engine.open(out, join(project, 'node_modules', 'hpce'), folder);
    onTestFinished(() => host.close(), 2 * MINUTES);
    const operator = operatorOf(host, out);
    const treeIs = (expected) =>
      eventually(async () => {
        const request = { source: '10.1.0.2', leaves: ['10.1.0.1', '10.2.0.2'] };
        expect(await operator.api('parent', 8189, 'POST', 'trees', request)).toMatchObject(expected);
      });

    await operator.follow(started);
    await treeIs({ cost: 10, unreachable: ['10.2.0.2'] });
    const nats = JSON.parse(await operator.sh('docker compose exec -T nats wget -qO- http://127.0.0.1:8222/jsz'));
    expect(nats.config.sync_always).toBeFalsy();
    const containers = await operator.sh('docker compose ps --quiet');

    await operator.follow(await installed('admit', 'two.json', '--out', 'out'));
    await treeIs({ cost: 21, unreachable: [] });

    await operator.follow(await installed('revoke', '64502', '--out', 'out'));
    await treeIs({ cost: 10, unreachable: ['10.2.0.2'] });
    expect(await operator.sh('docker compose ps --quiet')).toBe(containers);

    // The revoked operator's records are still on disk, and must not keep NATS from getting healthy.
    await operator.follow(await installed('upgrade', 'out'));
    await treeIs({ cost: 10, unreachable: ['10.2.0.2'] });
  });
});
