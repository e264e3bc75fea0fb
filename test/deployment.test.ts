import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { addressToBytes } from '@hpce/pcep';
import { loadNetwork } from '@hpce/ted';
import { jetstreamManager } from '@nats-io/jetstream';
import { Kvm } from '@nats-io/kv';
import { connect } from '@nats-io/transport-node';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Compose, findCompose } from './support/compose.ts';
import { eventually, Scratch, startHpce } from './support/hpce.ts';
import { findCurrentNats } from './support/nats.ts';
import { repository } from './support/outside.ts';
import { install, run, tryOut } from './support/package.ts';
import { ObedientRouter } from './support/stateful-pcc.ts';
import { twoNodeDomain } from './support/two-node-domain.ts';

const canRun = findCompose('the deployments') && findCurrentNats('the deployments');
const scratch = new Scratch();
const read = (...path) => readFileSync(join(...path), 'utf8').trim();
let installed;
let library;

beforeAll(async () => {
  installed = await install('pack', scratch.folder);
  library = await import(pathToFileURL(join(installed.project, 'node_modules/hpce/dist/library.js')).href);
}, 300_000);
afterAll(() => scratch.remove());

const hpce = (...args) => run(repository, installed.command, ...args);

async function treeAt(port, source, leaves) {
  const client = await eventually(() => library.connect({ host: '127.0.0.1', port }));
  return client.tree(source, leaves).finally(() => client.close());
}

test('installed from a tarball, the package computes a tree on its workers and has types', async () => {
  const { unreachable, links, said } = await tryOut(installed);
  expect({ unreachable, said }).toEqual({ unreachable: [], said: '2 4 7\n' });
  expect(links).toBeGreaterThan(8);
});

describe.skipIf(!canRun)('the compose file of the example', () => {
  const teds = loadNetwork('examples/multi-homed');
  const idOf = (name) => teds.flatMap(({ nodes }) => nodes).find((node) => node.name === name).id;
  const request = JSON.parse(read('examples/broadcast.jsonl'));
  const [source, leaves] = [idOf(request.source), request.leaves.map(idOf)];
  let compose;

  beforeAll(async () => {
    compose = new Compose(repository, join(scratch.folder, 'example'), installed.command);
    await compose.up();
  });
  afterAll(() => compose.down());

  const secret = (name, file) => read(compose.volume(`${name}-secrets`), file);
  const api = (name, path, init = {}, token = secret(name, 'api.token')) =>
    fetch(`http://127.0.0.1:${compose.port(name, 8189)}/v1/${path}`, {
      ...init,
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    });

  async function login(user, owner, options = {}) {
    const connection = await connect({
      servers: `localhost:${compose.port('nats', 4222)}`,
      user,
      pass: secret(owner, 'nats.password'),
      tls: { ca: secret(owner, 'ca.pem') },
      ...options,
    });
    onTestFinished(() => connection.close());
    return connection;
  }

  test('computes the tree that one process computes', async () => {
    const network = ['--network', 'examples/multi-homed', '--requests', 'examples/broadcast.jsonl'];
    const { cost } = JSON.parse(await hpce('tree', ...network, '--json'));
    expect(await treeAt(compose.port('as64603', 4189), source, leaves)).toMatchObject({ cost, unreachable: [] });
  });

  test('keeps its secrets when it starts again, and logs none', async () => {
    const names = ['parent', ...teds.map(({ as }) => `as${as}`)];
    const secrets = () => names.flatMap((name) => ['nats.password', 'api.token'].map((file) => secret(name, file)));
    const before = secrets();
    await compose.start('secrets');
    expect(secrets()).toEqual(before);
    const logs = ['nats', ...names].map((name) => compose.log(name)).join();
    expect(before.filter((each) => logs.includes(each))).toEqual([]);
    expect(logs).not.toContain('Violation');
  });

  test("one operator's token and password open nothing of another's", async () => {
    expect((await api('as64601', 'topology/nodes')).status).toBe(200);
    expect((await api('as64603', 'topology/nodes', {}, secret('as64601', 'api.token'))).status).toBe(401);
    for (const user of ['as64603', 'as64603-store', 'parent', undefined])
      await expect(login(user, 'as64601')).rejects.toThrow(/Authorization/);
    await expect(login('as64601', 'as64601', { tls: null })).rejects.toThrow(/tls/i);
  });

  test("an operator can neither read another's sessions nor speak as another", async () => {
    const [kestrel, puffin] = [await login('as64601', 'as64601'), await login('as64603', 'as64603')];
    for (const subject of ['>', 'hpce.hpce.pcep.>', 'hpce.hpce.pcep.as64603.>', 'hpce.hpce.pcep.*.as64603', '$KV.>'])
      expect(`${await kestrel.subscribe(subject).closed}`).toContain('Permissions Violation');
    const heard = [];
    puffin.subscribe('hpce.hpce.pcep.as64603.>', {
      callback: (_, message) => heard.push([message.subject, message.string()]),
    });
    await puffin.flush();
    // Its other account may publish anything, but only to itself.
    const store = await login('as64601-store', 'as64601');
    store.publish('hpce.hpce.pcep.as64603.parent', 'probe');
    await store.flush();
    for (const sender of ['parent', 'as64602', 'as64602.as64601', 'as64601'])
      kestrel.publish(`hpce.hpce.pcep.as64603.${sender}`, 'probe');
    const probes = () => heard.filter(([, text]) => text === 'probe').map(([subject]) => subject);
    await eventually(() => expect(probes()).toContain('hpce.hpce.pcep.as64603.as64601'));
    expect(probes()).toHaveLength(1);
  });

  test("an operator sees only its own records, and cannot take the others' room", async () => {
    const [bus, store] = [await login('as64601', 'as64601'), await login('as64601-store', 'as64601')];
    const overheard = [];
    store.subscribe('>', { callback: (_, { subject }) => overheard.push(subject) });
    await store.flush();
    await treeAt(compose.port('as64603', 4189), source, [idOf('kestrel-vienna'), idOf('stork-warsaw')]);
    const manager = await jetstreamManager(store);
    const streams = await manager.streams.names().next();
    expect(streams).toContain('KV_hpce-as64601');
    expect(streams.filter((name) => !name.includes('as64601'))).toEqual([]);
    expect(overheard.filter((subject) => /parent|as6460[2-8]/.test(subject))).toEqual([]);
    await expect(manager.streams.info('KV_hpce-as64603')).rejects.toThrow('not found');
    await expect(jetstreamManager(bus, { timeout: 500 })).rejects.toThrow();
    await expect(new Kvm(store).create('large', { max_bytes: 2 ** 31 })).rejects.toThrow('insufficient storage');
    await expect(new Kvm(store).create('memory', { storage: 'memory', max_bytes: 2 ** 20 })).rejects.toThrow(
      'insufficient memory',
    );
  });

  test('the store on disk holds no interior address or name, after trees and a service', async () => {
    await compose.restart('as64603', { HPCE_ROUTERS: JSON.stringify({ '127.0.0.1': source }) });
    const router = new ObedientRouter(source, '127.0.0.1');
    await eventually(() => router.connect(`127.0.0.1:${compose.port('as64603', 4189)}`));
    onTestFinished(() => router.session.close());
    const service = { kind: 'p2mp', source, leaves, bandwidth: '200M' };
    await api('parent', 'services/television', { method: 'PUT', body: JSON.stringify(service) });
    await eventually(async () =>
      expect(await (await api('parent', 'services/television')).json()).toMatchObject({ state: 'up' }),
    );
    const folder = compose.volume('nats-data');
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    const disk = Buffer.concat([
      Buffer.from(files.join()),
      ...files
        .map((file) => join(folder, file))
        .flatMap((file) => (statSync(file).isFile() ? [readFileSync(file)] : [])),
    ]);
    const known = [source, ...leaves, ...teds.flatMap(({ peerings }) => peerings.map(({ to }) => to))];
    const interior = teds.flatMap(({ nodes }) => nodes).filter(({ id }) => !known.includes(id));
    const isStored = ({ id, name }) =>
      new RegExp(`${id.replaceAll('.', '\\.')}(?!\\d)`).test(disk.toString('latin1')) ||
      disk.includes(addressToBytes(id)) ||
      disk.includes(name);
    expect(interior.length).toBeGreaterThan(10);
    expect(interior.filter(isStored)).toEqual([]);
    // The search does find what the parent may know.
    expect(isStored({ id: leaves[0], name: 'no such name' })).toBe(true);
  });
});

describe.skipIf(!canRun)('a generated deployment', () => {
  function composeOf(out) {
    const compose = new Compose(out, `${out}-containers`, installed.command);
    onTestFinished(() => compose.down());
    return compose;
  }

  test('admits an operator that runs its own child, and revokes it, while the rest run', async () => {
    const network = new Scratch();
    onTestFinished(() => network.remove());
    network.write('one.json', twoNodeDomain(1, [2, 3]));
    const out = join(scratch.folder, 'service');
    await hpce('init', network.folder, '--out', out);
    const compose = composeOf(out);
    await compose.up();
    const tree = () => treeAt(compose.port('parent', 4189), '10.1.0.2', ['10.2.0.2', '10.3.0.2']);
    expect((await tree()).unreachable).toHaveLength(2);

    await compose.reload(await hpce('admit', network.write('two.json', twoNodeDomain(2, [1])), '--out', out));
    await compose.up();
    await compose.reload(await hpce('admit', '64503', '--prefix', '10.3.0.0/16', '--out', out));
    const own = join(scratch.folder, 'operator');
    const config = join(own, 'child.yaml');
    cpSync(join(out, 'as64503'), own, { recursive: true });
    writeFileSync(join(own, 'domain.yaml'), JSON.stringify(twoNodeDomain(3, [1])));
    writeFileSync(config, `${read(config).replaceAll(':4222', `:${compose.port('nats', 4222)}`)}\nlisten: 0\n`);
    await hpce('secrets', own);
    await hpce('check', config);
    const child = startHpce(['child', config]);
    onTestFinished(() => child.stop('SIGKILL'));
    await eventually(async () => expect(await tree(), child.output()).toMatchObject({ cost: 32, unreachable: [] }));

    const login = (user) =>
      connect({
        servers: `localhost:${compose.port('nats', 4222)}`,
        user,
        pass: read(own, 'secrets/nats.password'),
        tls: { ca: read(own, 'secrets/ca.pem') },
        reconnect: false,
      });
    const users = ['as64503', 'as64503-store'];
    const open = await Promise.all(users.map(login));
    await compose.reload(await hpce('revoke', '64503', '--out', out));
    await Promise.all(open.map((connection) => connection.closed()));
    for (const user of users) await expect(login(user)).rejects.toThrow('Authorization');
    await child.line(/Authorization|Authentication/i);
    await eventually(async () => expect(await tree()).toMatchObject({ cost: 21, unreachable: ['10.3.0.2'] }));
    for (const name of ['parent', 'as64501', 'as64502']) expect(compose.log(name)).not.toContain('lost the connection');

    await child.stop('SIGKILL');
    await compose.reload(await hpce('admit', '64503', '--out', out));
    await expect(login('as64503')).rejects.toThrow('Authorization');
    cpSync(join(out, 'as64503/secrets/nats.password'), join(own, 'secrets/nats.password'));
    const store = await login('as64503-store');
    onTestFinished(() => store.close());
    const { state } = await (await jetstreamManager(store)).streams.info('KV_hpce-as64503');
    expect(state.messages).toBeGreaterThan(0);
  });

  test('runs on three NATS servers, and goes on with two', async () => {
    const network = new Scratch();
    onTestFinished(() => network.remove());
    network.write('one.json', twoNodeDomain(1, []));
    const out = join(scratch.folder, 'three');
    await hpce('init', network.folder, '--out', out, '--nats-servers', '3');
    const compose = composeOf(out);
    await compose.up();
    await compose.reload(await hpce('admit', network.write('two.json', twoNodeDomain(2, [])), '--out', out));
    await compose.up();
    await compose.stop('nats');
    await eventually(async () =>
      expect(await treeAt(compose.port('parent', 4189), '10.2.0.1', ['10.2.0.2'])).toMatchObject({ cost: 10 }),
    );
  });
});
