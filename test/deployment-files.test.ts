import { spawnSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { admit, initialise, revoke } from '../packages/cli/src/deploy/deployment.ts';
import { exampleFiles } from '../packages/cli/src/deploy/example.ts';
import { newRoster, readRoster } from '../packages/cli/src/deploy/roster.ts';
import { makeSecrets } from '../packages/cli/src/deploy/secrets.ts';
import { findCompose, servicesIn } from './support/compose.ts';
import { hpce, Scratch } from './support/hpce.ts';
import { outsidePeer, repository } from './support/outside.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) => statSync(join(folder, file)).isFile());
const contentsOf = (folder) =>
  Object.fromEntries(filesIn(folder).map((file) => [file, readFileSync(join(folder, file), 'utf8')]));

async function deployment(name, network?) {
  const out = join(scratch.folder, name);
  await initialise(out, newRoster('pce.example.net', 1, process.getuid(), process.getgid()), network);
  return out;
}

test('the committed example is what the generator writes', async () => {
  const files = exampleFiles();
  for (const [file, text] of files) await expect(text).toMatchFileSnapshot(join(repository, file));
  expect(filesIn('deploy/example').filter((file) => !files.has(`deploy/example/${file}`))).toEqual([]);
});

describe.skipIf(!findCompose('the compose files'))('docker-compose', () => {
  test.each([
    ['the example', async () => repository, 8],
    ['a generated file', () => deployment('valid', 'examples/six-domains'), 6],
  ])('accepts %s, whose services share no mount and publish only on loopback', async (_, folderOf, children) => {
    const { secrets, ...services } = await servicesIn(await folderOf());
    expect(Object.keys(services)).toHaveLength(children + 2);
    const sources = Object.values(services).flatMap(({ volumes }) => volumes.map(({ source }) => `${source}/`));
    expect(sources.filter((one) => sources.filter((other) => other.startsWith(one)).length > 1)).toEqual([]);
    expect(JSON.stringify(secrets?.volumes ?? [])).not.toContain('multi-homed');
    for (const { ports, user, healthcheck } of Object.values(services)) {
      expect(ports.map((port) => port.host_ip)).toEqual(ports.map(() => '127.0.0.1'));
      expect(user).toMatch(/^[1-9]/);
      expect(healthcheck).toBeDefined();
    }
  });
});

test('secrets and topologies are private, and no two secrets are alike', async () => {
  const outs = [await deployment('one', 'examples/six-domains'), await deployment('two', 'examples/six-domains')];
  const files = outs.flatMap((out) => filesIn(out).map((file) => join(out, file)));
  const closed = files.filter((file) => /\/(secrets|authority)\/|domain\.yaml$/.test(file));
  expect(new Set(closed.map((file) => statSync(file).mode & 0o777))).toEqual(new Set([0o600]));
  const secrets = files.filter((file) => /\.(key|password|token|secret)$/.test(file));
  expect(new Set(secrets.map((file) => readFileSync(file, 'utf8'))).size).toBe(2 * (2 + 2 + 6 * 3));
});

test('secrets are kept, and the certificate is renewed under the same authority when it is due', async () => {
  const out = await deployment('kept');
  const before = contentsOf(out);
  await makeSecrets(out, readRoster(out));
  expect(contentsOf(out)).toEqual(before);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 700 * 86_400_000 });
  await makeSecrets(out, readRoster(out)).finally(() => vi.useRealTimers());
  const after = contentsOf(out);
  const changed = Object.keys(after).filter((file) => after[file] !== before[file]);
  expect(changed.sort()).toEqual(['nats/secrets/server.key', 'nats/secrets/server.pem']);
  const server = new X509Certificate(after['nats/secrets/server.pem']);
  expect(server.verify(new X509Certificate(before['parent/secrets/ca.pem']).publicKey)).toBe(true);
  expect(['nats', 'pce.example.net'].filter((host) => !server.checkHost(host))).toEqual([]);
  rmSync(join(out, 'authority', 'ca.key'));
  await expect(makeSecrets(out, readRoster(out))).rejects.toThrow('to start a new authority');
});

test('an operator that joins gets a password, and the host makes none of its own secrets', async () => {
  const out = await deployment('joined');
  appendFileSync(join(out, 'parent/parent.yaml'), '# ours\nwaitMs: 700\n');
  const member = { domain: '64500', prefixes: ['10.1.0.0/16'] };
  await admit(out, member);
  const first = contentsOf(out);
  expect(filesIn(join(out, 'as64500')).sort()).toEqual(['child.yaml', 'secrets/ca.pem', 'secrets/nats.password']);
  expect(parse(first['as64500/child.yaml']).nats.servers).toEqual(['tls://pce.example.net:4222']);
  expect(first['parent/parent.yaml']).toContain('# ours\nwaitMs: 700');
  expect(parse(first['parent/parent.yaml']).domains).toEqual([{ as: 64500, prefixes: ['10.1.0.0/16'] }]);
  await expect(admit(out, member)).rejects.toThrow('domain 64500 is admitted already');
  await expect(admit(out, { domain: '64501', prefixes: ['10.1.8.0/24'] })).rejects.toThrow('overlaps 10.1.0.0/16');
  await expect(revoke(out, '64501')).rejects.toThrow('domain 64501 is not admitted');
  expect(contentsOf(out)).toEqual(first);
  await revoke(out, '64500');
  expect(parse(contentsOf(out)['parent/parent.yaml']).domains).toEqual([]);
  await admit(out, member);
  expect(contentsOf(out)['nats/secrets/accounts.conf']).not.toContain(first['as64500/secrets/nats.password'].trim());
});

test("areas come and go without lifting their AS's list of prefixes, and no list is said", async () => {
  const out = await deployment('areas');
  const file = join(out, 'parent/parent.yaml');
  const listed = () => parse(readFileSync(file, 'utf8')).domains[0].prefixes;
  await admit(out, { domain: '64500/0.0.0.1', prefixes: ['10.1.0.0/16'] });
  writeFileSync(file, readFileSync(file, 'utf8').replace('10.1.0.0/16', '10.1.0.0/20'));
  await expect(admit(out, { domain: '64500/0.0.0.2', prefixes: [] })).rejects.toThrow('is held to 10.1.0.0/20');
  await admit(out, { domain: '64500/0.0.0.2', prefixes: ['10.2.0.0/16'] });
  expect(listed()).toEqual(['10.1.0.0/20', '10.2.0.0/16']);
  await revoke(out, '64500/0.0.0.2');
  expect(listed()).toEqual(['10.1.0.0/20']);
  expect(hpce('admit', '64501', '--out', out).stdout).toContain('Domain 64501 is held to no prefixes');
});

test('init overwrites nothing, and writes nothing for bad input', () => {
  const [used, fresh] = ['used', 'fresh'].map((name) => join(scratch.folder, name));
  mkdirSync(used);
  writeFileSync(join(used, 'docker-compose.yml'), 'mine');
  for (const [args, cause] of [
    [['init', 'examples/six-domains', '--out', used], 'exists already'],
    [['init', '--out', fresh, '--host', 'a"b:1'], 'expected a host name'],
    [['admit', '64500', '--out', used], 'has no deployment.json'],
  ])
    expect(hpce(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  expect(contentsOf(used)).toEqual({ 'docker-compose.yml': 'mine' });
  expect(() => statSync(fresh)).toThrow('ENOENT');
});

test("upgrade gives a folder of the first release this one's compose file and syncing, and keeps its edits", async () => {
  const out = await deployment('upgraded');
  const current = contentsOf(out);
  const edited = `${current['nats/nats.conf']}max_connections: 500 # ours\n`;
  writeFileSync(join(out, 'nats/nats.conf'), edited.replace('sync_interval: $NATS_SYNC_INTERVAL, ', ''));
  writeFileSync(join(out, 'docker-compose.yml'), current['docker-compose.yml'].replace('json-file', 'local'));
  expect(contentsOf(out)['nats/nats.conf']).not.toContain('sync');
  for (const _ of ['once', 'again']) {
    expect(hpce('upgrade', out)).toMatchObject({ status: 0, stdout: expect.stringContaining('--force-recreate') });
    const { 'docker-compose.yml': compose, ...others } = contentsOf(out);
    expect(compose).toContain('driver: json-file');
    expect({ ...others, 'docker-compose.yml': current['docker-compose.yml'] }).toEqual({
      ...current,
      'nats/nats.conf': edited,
    });
  }
  const own = edited.replace('$NATS_SYNC_INTERVAL', '"10s"');
  writeFileSync(join(out, 'nats/nats.conf'), own);
  hpce('upgrade', out);
  expect(contentsOf(out)['nats/nats.conf']).toBe(own);
});

const analyze = outsidePeer('systemd-analyze', 'systemd', 'the check of the systemd unit');

test.skipIf(!analyze)('systemd finds no fault in the unit', () => {
  const { status, stderr } = spawnSync(analyze, ['verify', 'deploy/hpce-child.service'], { encoding: 'utf8' });
  expect(status).toBe(0);
  expect(stderr).not.toContain('hpce-child');
});
