import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NatsBus } from '@hpce/transport';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { doubtAbout } from '../packages/cli/src/replica/storage.ts';
import { eventually, hpce, Scratch, startHpce } from './support/hpce.ts';
import { bindable } from './support/loopback.ts';
import { findNats, startNats } from './support/nats.ts';
import { drawnNetwork, node, nodesOf, randomNetwork } from './support/networks.ts';
import { connectPcc, ends, pathsOf, rp } from './support/pcc.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());
const [A, B, C] = ['1.1', '1.2', '1.3'].map(node);
const triangle = (direct = 5) => drawnNetwork(['1.1-1.2 1', '1.2-1.3 1', `1.1-1.3 ${direct}`])[0];
const failure = (status, cause) => ({ status, stderr: expect.stringMatching(cause) });
let configs = 0;

function configOf(more = {}, domain = triangle()) {
  const name = `pce${configs++}`;
  const config = {
    domain: scratch.write(`${name}.domain.json`, domain),
    cluster: name,
    listen: 0,
    http: 0,
    workers: 0,
    parent: false,
    ...more,
  };
  return {
    ...config,
    file: scratch.write(`${name}.json`, config),
    rewrite: (changes) => scratch.write(`${name}.json`, { ...config, ...changes }),
    redraw: (file) => scratch.write(`${name}.domain.json`, file),
  };
}

async function start({ file }, until = /"listening"/) {
  const running = startHpce(['child', file]);
  onTestFinished(() => running.stop());
  const { http } = JSON.parse(await running.line(/"started"/));
  const call = async (path, body, method = body ? 'POST' : 'GET', headers = {}) => {
    const response = await fetch(http + path, {
      method,
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });
    return { status: response.status, ...(await response.json().catch(() => ({}))) };
  };
  return {
    ...running,
    ...JSON.parse(await running.line(until)),
    http,
    call,
    cost: async () => (await call('/v1/paths', { source: A, destination: C })).cost,
  };
}

describe('configuration', () => {
  it('is checked with the files that it names, and nothing is started', () => {
    expect(hpce('check', configOf({ nats: 'nats://127.0.0.1:9' }).file)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('child of d1, with 3 nodes'),
    });
    expect(hpce('check', scratch.write('parent.yaml', 'log: warn')).stdout).toContain('for a parent');
    expect(hpce('check', 'examples/six-domains').stdout).toContain('6 domains');
  });

  it.each([
    [{ wokers: 1 }, /wokers: unknown field.*workers/],
    [{ domain: 'absent.json' }, /absent.json/],
    [
      { nats: 'http://user:hunter2@127.0.0.1' },
      /nats: The NATS URL is not of the form nats:\/\/\[USER:PASSWORD@\]HOST\[:PORT\]\n$/,
    ],
    [{ nats: { servers: '127.0.0.1', caFile: scratch.write('ca.pem', 'no') } }, /ca.pem: expected a certificate/],
    [
      { nats: '127.0.0.1', secretFile: scratch.write('short', 'short') },
      /short: The secret must have at least 16 bytes/,
    ],
    [{ nats: '127.0.0.1', secretFile: 'hunter2' }, /^hpce: secretFile: names no file that exists; [^2]*$/],
    [{ store: '127.0.0.1' }, /store: needs "secretFile"/],
  ])('with %j is refused', (config, cause) => {
    expect(hpce('check', configOf(config).file)).toMatchObject(failure(2, cause));
  });

  it('gives way to the environment, whose faults name the variable', async () => {
    onTestFinished(() => vi.unstubAllEnvs());
    vi.stubEnv('HPCE_LISTEN', `${bindable('127.0.0.7')}:0`);
    expect((await start(configOf())).pcep).toMatch(/^127.0.0.7:/);
    vi.stubEnv('HPCE_WAIT_MS', 'soon');
    expect(hpce('check', configOf().file)).toMatchObject(failure(2, /HPCE_WAIT_MS: waitMs: /));
  });

  it.each([
    ['HPCE_ALLOWP2MP', /did you mean HPCE_ALLOW_P2MP/],
    ['HPCE_LISTN', /did you mean HPCE_LISTEN/],
    ['HPCE_LIMITS_RATE', /write HPCE_LIMITS=/],
  ])('is refused beside the variable %s', (variable, cause) => {
    onTestFinished(() => vi.unstubAllEnvs());
    for (const foreign of ['HPCE_TOKEN', 'HPCE_API', 'HPCE_PORT', 'HPCE_NATS_SERVICE_HOST']) vi.stubEnv(foreign, 'x');
    expect(hpce('check', configOf().file).status).toBe(0);
    vi.stubEnv(variable, '1');
    expect(hpce('check', configOf().file)).toMatchObject(failure(2, cause));
  });

  it('is told from a domain file, and from a parent even if "domain" is mistyped', () => {
    expect(hpce('check', scratch.write('alone.json', triangle(1))).stdout).toContain('a sound domain of 3 nodes');
    expect(hpce('check', scratch.write('typo.json', { domian: 'alone.json' }))).toMatchObject(
      failure(2, /did you mean "domain"/),
    );
  });

  it('is read again on SIGHUP, whole or not at all, and sessions and marks stay', async () => {
    const config = configOf();
    const child = await start(config);
    const pcc = await connectPcc(child.pcep);
    const route = async () => pathsOf(await pcc.ask([rp(), ends(A, C)]))[0];
    expect(await route()).toEqual([A, B, C]);
    await child.call('/v1/topology/changes', { changes: [{ from: B, to: C, up: false }] });
    const wider = triangle(7);
    config.redraw({ ...wider, nodes: [{ id: node('1.9') }, ...wider.nodes], links: wider.links.toReversed() });
    config.rewrite({ workers: 1 });
    child.signal('SIGHUP');
    expect(JSON.parse(await child.line(/reloaded, but/)).needsRestart).toEqual(['workers']);
    expect([await child.cost(), await route()]).toEqual([7, [A, C]]);

    config.rewrite({ tokenFile: 'absent', domain: scratch.write('dearer.json', triangle(9)) });
    child.signal('SIGHUP');
    expect(await child.line(/not reloaded/)).toContain('tokenFile');
    expect(await child.cost()).toBe(7);
    config.rewrite({ tokenFile: scratch.write('token', 'sesame') });
    child.signal('SIGHUP');
    await child.line(/"reloaded"/);
    expect((await child.call('/v1/sessions')).status).toBe(401);
    expect((await child.call('/v1/sessions', undefined, 'GET', { authorization: 'Bearer sesame' })).total).toBe(1);
  });
});

describe.skipIf(!findNats('the tests of replicas'))('replicas', () => {
  let nats;
  const secretFile = scratch.write('secret', 'a secret that is long enough');
  const stored = (more = {}, domain = undefined) => configOf({ nats: nats.url, secretFile, ...more }, domain);
  const service = { kind: 'p2p', source: A, destination: C };
  beforeAll(async () => {
    nats = await startNats({ jetstream: true });
  });
  afterAll(() => nats.stop());

  it('hand over services and what is down on SIGTERM', async () => {
    const config = stored();
    const [writer, standby] = [await start(config), await start(config, /"standing by"/)];
    expect([
      (await standby.call('/healthz')).status,
      (await standby.call('/readyz')).status,
      (await standby.call('/v1/services')).status,
    ]).toEqual([200, 503, 503]);
    await writer.call('/v1/topology/changes', { changes: [{ node: B, up: false }] });
    expect((await writer.call('/v1/services/gold', service, 'PUT')).status).toBe(201);
    expect(await writer.stop()).toBe(0);
    await standby.line(/"listening"/);
    expect([await standby.cost(), (await standby.call('/v1/services')).total]).toEqual([5, 1]);
    expect(
      hpce('child', config.rewrite({ secretFile: scratch.write('other', 'another secret, as long') })),
    ).toMatchObject(failure(1, /another secret/));
  });

  it('share computation in sealed jobs, with the same answers, and outlast a standby that hangs', async () => {
    const [domain] = randomNetwork(3, { systems: [1, 1], nodes: [300, 300], extraLinks: 2 });
    const config = stored({ workers: 1, log: 'debug' }, domain);
    const writer = await start(config);
    const [source, ...others] = nodesOf([domain]);
    const requests = Array.from({ length: 12 }, (_, at) => ({ source, leaves: others.slice(20 * at, 20 * at + 20) }));
    const answers = () => Promise.all(requests.map(async (request) => (await writer.call('/v1/trees', request)).links));
    const alone = await answers();
    expect(alone.every((links) => links.length >= 20)).toBe(true);
    const bus = await NatsBus.connect(nats.url);
    onTestFinished(() => bus.close());
    const seen = [];
    bus.subscribe('hpce.*.replicas.>', ({ data }) => seen.push(Buffer.from(data)));
    const standby = await start(config, /"standing by"/);
    await eventually(async () =>
      expect([await answers(), standby.output()]).toEqual([alone, expect.stringContaining('did a job')]),
    );
    expect([seen.some(({ length }) => length > 10_000), seen.some((bytes) => bytes.includes('terrain'))]).toEqual([
      true,
      false,
    ]);
    standby.signal('SIGSTOP');
    expect(await answers()).toEqual(alone);
  });

  it('are not needed: a lone child serves its routers while its NATS server is away', async () => {
    const own = await startNats({ jetstream: true });
    onTestFinished(own.stop);
    const child = await start(stored({ nats: own.url }));
    await own.stop();
    expect(await child.call('/v1/services/gold', service, 'PUT')).toMatchObject({ status: 503 });
    expect([await child.cost(), (await child.call('/v1/services')).total]).toEqual([2, 0]);
  });

  it('are backed up while they run, and restored to another store', async () => {
    const [old, fresh] = [stored(), stored()];
    const file = join(scratch.folder, 'backup.json');
    const first = await start(old);
    await first.call('/v1/services/gold', service, 'PUT');
    expect(hpce('backup', old.file, file).stdout).toMatch(/1 record of as64501/);
    expect(
      readFileSync(file, 'utf8')
        .match(/"value": "(.*)"/g)
        .some((value) => Buffer.from(value.slice(10, -1), 'base64').includes('p2p')),
    ).toBe(false);
    expect(hpce('backup', old.file, file)).toMatchObject(failure(2, /exists; --force/));
    expect(hpce('restore', old.file, file, '--force')).toMatchObject(failure(1, /is running/));
    expect(
      hpce('restore', stored({ secretFile: scratch.write('third', 'yet another long secret') }).file, file),
    ).toMatchObject(failure(2, /another secret/));
    expect(hpce('restore', scratch.write('p.json', { nats: nats.url }), file)).toMatchObject(
      failure(2, /of as64501, not of parent/),
    );
    expect(hpce('restore', fresh.file, file).status).toBe(0);
    const second = await start(fresh);
    expect((await second.call('/v1/services/gold')).intent).toMatchObject(service);
    await second.call('/v1/services/silver', service, 'PUT');
    await second.stop();
    expect(hpce('restore', fresh.file, file)).toMatchObject(failure(2, /has 2 records; --force/));
    expect(hpce('restore', fresh.file, file, '--force').status).toBe(0);
    expect((await (await start(fresh)).call('/v1/services')).items.map(({ name }) => name)).toEqual(['gold']);
  });
});

it('doubts a cluster of an old NATS, but no lone server', () => {
  const versions = ['2.9.10', '2.10.9', '2.10.27', '2.11.0', '3.0.0'];
  expect(versions.filter((version) => doubtAbout(version, 3))).toEqual(['2.9.10', '2.10.9']);
  expect(doubtAbout('2.9.10', 1)).toBeUndefined();
});
