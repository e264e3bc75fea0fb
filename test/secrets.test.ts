import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { certify } from './support/certificates.ts';
import { hpce, Scratch, startHpce } from './support/hpce.ts';
import { findNats, startNats } from './support/nats.ts';
import { outsidePeer } from './support/outside.ts';
import { threeDomains } from './support/three-domains.ts';

const TESTS = 'the tests for secrets in logs';
const [openssl, nats] = [outsidePeer('openssl', 'openssl', TESTS), findNats(TESTS)];
const scratch = new Scratch();
afterAll(() => scratch.remove());

describe.skipIf(!openssl || !nats)('no secret shows at debug level', () => {
  if (!openssl) return;
  const [PASSWORD, WRONG, TOKEN, SEAL] = ['password', 'wrong', 'token', 'seal'].map(
    (kind) => `hush${kind}${'7'.repeat(32)}`,
  );
  const ca = certify(openssl, scratch.folder, 'ca', { isCa: true });
  const { certFile, keyFile } = certify(openssl, scratch.folder, 'pce', { issuer: ca, names: 'IP:127.0.0.1' });
  const keyLines = readFileSync(keyFile, 'utf8')
    .split('\n')
    .filter((line) => line.length > 40);
  const leaksIn = (text) =>
    ['hush', ...keyLines.map((line) => line.slice(0, 24)), ...keyLines.map((line) => line.slice(-24))].filter(
      (secret) => text.includes(secret),
    );
  const tls = { certFile, keyFile, caFile: ca.certFile };
  const common = {
    log: 'debug',
    listen: '127.0.0.1:0',
    http: '127.0.0.1:0',
    workers: 0,
    tokenFile: scratch.write('token', TOKEN),
    tls,
  };
  const child = { ...common, domain: scratch.write('a.json', threeDomains()[0]) };

  function run(role, name, config) {
    const running = startHpce([role, scratch.write(name, config)]);
    onTestFinished(() => running.stop());
    return running;
  }

  test('while PCEs run, reload and are refused', async () => {
    const server = await startNats({ jetstream: true, config: `authorization { user: pce, password: ${PASSWORD} }` });
    onTestFinished(() => server.stop());
    const urlWith = (password) => server.url.replace('//', `//pce:${password}@`);
    const login = { servers: [server.url], user: 'pce', passwordFile: scratch.write('password', PASSWORD) };
    const good = { ...child, nats: login, secretFile: scratch.write('seal', SEAL) };
    const [parent, own, refused] = [
      run('parent', 'parent.json', { ...common, nats: urlWith(PASSWORD) }),
      run('child', 'child.json', good),
      run('parent', 'refused.json', { ...common, nats: urlWith(WRONG) }),
    ];
    await own.line(/joined the parent/);
    await refused.line(/authorization/i);
    const { http } = JSON.parse(await own.line(/"listening"/));
    let bodies = '';
    for (const [token, status] of [
      [TOKEN, 200],
      [WRONG, 401],
    ]) {
      const response = await fetch(`${http}/v1/sessions`, { headers: { authorization: `Bearer ${token}` } });
      expect(response.status).toBe(status);
      bodies += await response.text();
    }
    own.signal('SIGHUP');
    await own.line(/"reloaded"/);
    scratch.write('child.json', { ...good, tokenFile: keyFile });
    own.signal('SIGHUP');
    await own.line(/not reloaded/);
    await Promise.all([own.stop(), parent.stop()]);
    expect(leaksIn([parent, own, refused].map((each) => each.output()).join('') + bodies)).toEqual([]);
  });

  const url = `nats://pce:${PASSWORD}@127.0.0.1:4222`;
  test.each([
    ['a URL with a bad port', { ...child, nats: `nats://pce:${PASSWORD}@127.0.0.1:port` }],
    ['a password in place of its file', { ...child, nats: { servers: url, password: PASSWORD }, token: TOKEN }],
    ['a URL in the wrong field', { ...child, nats: { servers: { url } }, parent: url }],
    ['a short secret', { ...child, nats: url, secretFile: scratch.write('short', 'hush') }],
    ['a key in place of a certificate', { ...child, tls: { ...tls, certFile: keyFile } }],
    ['a key in place of its file', { ...child, tls: { ...tls, keyFile: readFileSync(keyFile, 'utf8') } }],
    [
      'a damaged key',
      { ...child, tls: { ...tls, keyFile: scratch.write('cut.key', readFileSync(keyFile, 'utf8').slice(0, 150)) } },
    ],
    ['broken JSON', `{"domain": "a.json", "nats": "${url}" "log": "debug"}`],
  ])('in the error for %s', (_, config) => {
    const { status, stdout, stderr } = hpce('check', scratch.write('bad.json', config));
    expect([status, leaksIn(stdout + stderr)], stderr).toEqual([2, []]);
  });
});
