import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { certify } from './support/certificates.ts';
import { hpce } from './support/hpce.ts';
import { findNats } from './support/nats.ts';
import { outsidePeer } from './support/outside.ts';
import { replicasOf, startOwnNats, testScratch } from './support/stored-pces.ts';

const hasNats = findNats('the tests of access to NATS');
const openssl = outsidePeer('openssl', 'openssl', 'the tests of TLS to NATS');

describe.skipIf(!hasNats || !openssl)('TLS to NATS', () => {
  async function serverNamed(names) {
    const { folder } = testScratch();
    const ca = certify(openssl, folder, 'ca', { isCa: true });
    const configFor = (name, own) => {
      const { certFile, keyFile } = certify(openssl, folder, name, { issuer: ca, names: own });
      return `tls { cert_file: ${JSON.stringify(certFile)}, key_file: ${JSON.stringify(keyFile)} }`;
    };
    const nats = await startOwnNats(configFor('server', names));
    const parentAt = (host) =>
      replicasOf('parent', { nats: { servers: `tls://${host}:${nats.port}`, caFile: ca.certFile } });
    return { nats, ca, configFor, parentAt };
  }
  const refusal = (cause) => ({ status: 1, stderr: expect.stringMatching(cause) });

  it('checks the address that it dials, and again at each reconnection', async () => {
    const { nats, configFor, parentAt } = await serverNamed('IP:127.0.0.1');
    expect(hpce('backup', parentAt('127.0.0.1').file, `${testScratch().folder}/backup`).stderr).toBe('');
    expect(hpce('parent', parentAt('localhost').file)).toMatchObject(refusal(/Host: localhost/));
    const parent = await parentAt('127.0.0.1')();
    await nats.kill();
    nats.reload(configFor('other', 'DNS:localhost'));
    await nats.start();
    await parent.unready(/IP: 127.0.0.1 is not in the cert's list/);
  });

  it('takes no certificate for "localhost" from an address, even if only the server asks for TLS', async () => {
    const { nats, ca, parentAt } = await serverNamed('DNS:localhost');
    const backup = ({ file }) => hpce('backup', file, `${testScratch().folder}/backup`);
    expect(backup(parentAt('localhost')).status).toBe(0);
    expect(backup(parentAt('127.0.0.1'))).toMatchObject(refusal(/IP: 127.0.0.1 is not in/));
    onTestFinished(() => vi.unstubAllEnvs());
    vi.stubEnv('NODE_EXTRA_CA_CERTS', ca.certFile);
    expect(backup(replicasOf('parent', { nats: nats.url }))).toMatchObject(refusal(/IP: 127.0.0.1 is not in/));
  });
});

describe.skipIf(!hasNats)('a child whose login to NATS is revoked', () => {
  const accounts = (password) => `accounts { pces { jetstream: enabled, users: [
    { user: parent, password: first } ${password ? `, { user: child, password: ${password} }` : ''}
  ] } }`;

  it('is unready, says why in a few lines, and comes back with its new password', async () => {
    const nats = await startOwnNats(accounts('first'));
    const scratch = testScratch();
    const as = (user) => ({ nats: { servers: nats.url, user, passwordFile: scratch.write(user, 'first') } });
    const [, child] = await Promise.all([
      replicasOf('parent', as('parent'))(),
      replicasOf('child', { ...as('child'), parent: true, keepalive: 30 })(),
    ]);
    await child.put('gold');
    await child.ready();
    const before = child.lines().length;
    nats.reload(accounts());
    await child.line(/lost the connection/);
    expect((await child.call('GET', '/readyz')).status).toBe(503);
    await child.unready(/refuses the login.*revoked/);
    await sleep(4000);
    expect(child.lines().length - before, child.output()).toBeLessThan(12);

    nats.reload(accounts('second'));
    scratch.write('child', 'second');
    await child.ready();
    expect((await child.put('silver')).status).toBe(201);
  });
});
