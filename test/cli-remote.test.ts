import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { fakePce, reportedLsp, serve } from './support/fake-pce.ts';
import { Scratch } from './support/hpce.ts';
import { repository } from './support/outside.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

/** It must not block this process, which is the server. */
function run(env, ...args) {
  const program = join(repository, 'dist', 'hpce.js');
  return new Promise((resolve) => {
    execFile(process.execPath, [program, ...args], { env, maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

async function clientOf(pce) {
  const { url } = await serve(pce);
  return (...args) => run({ HPCE_API: url }, ...args);
}

const failure = (status, cause) => ({ status, stdout: '', stderr: expect.stringMatching(cause) });

describe('hpce service', () => {
  it('applies, lists, shows and deletes', async () => {
    const pce = fakePce();
    const hpce = await clientOf(pce);
    const text = '\ufeffname: gold\r\nkind: p2p\r\nsource: a1\r\ndestination: 10.3.0.4\r\nbandwidth: 1G\r\n';
    const file = scratch.write('gold.yaml', Buffer.from(text, 'utf16le'));
    expect((await hpce('service', 'apply', file, '--wait-ms', '0')).stdout).toBe('gold: pending (being set up)\n');
    expect(await hpce('service', 'apply', file)).toEqual({ status: 0, stdout: 'gold: up\n', stderr: '' });
    const routes = [[{ node: '10.1.0.1' }, { node: '10.1.0.4', key: { key: 9, pceId: '240.0.0.1' } }]];
    const lsps = [{ head: '10.1.0.1', name: 'gold', role: 'path', routes, cost: 26, drift: ['a \u001b[2J'] }];
    Object.assign(pce.services.get('gold'), { state: 'down', reason: 'no \u001b[2J', lsps });
    expect((await hpce('service', 'list')).stdout).toMatch(/\ngold +p2p +a1 +10.3.0.4 +down +\d+ d +no \\u001b\[2J\n$/);
    const { stdout } = await hpce('service', 'show', 'gold');
    for (const part of [
      /^bandwidth +1G$/m,
      /not reported, cost 26/,
      /10.1.0.1 ┄ key 9 ┄▶ 10.1.0.4/,
      /Differs: a \\u001b/,
    ])
      expect(stdout).toMatch(part);
    expect(stdout).not.toContain('\u001b');
    expect((await hpce('service', 'delete', 'gold')).stdout).toBe('gold: deleted\n');
    expect(await hpce('service', 'show', 'gold')).toEqual(failure(1, /no service "gold"/));
    expect(await hpce('service', 'delete', '..')).toEqual(failure(2, /cannot be the name/));
  });

  it('lists the ends of every kind', async () => {
    const { url, call } = await serve(fakePce());
    await call('POST', 'services', { name: 'in', kind: 'mp2p', sources: ['a1', 'a2'], destination: 'a4' });
    await call('POST', 'services', { name: 'mesh', kind: 'mp2mp', members: ['a1', 'a2', 'a4'], senders: ['a1', 'a2'] });
    const { stdout } = await run({ HPCE_API: url }, 'service', 'list');
    expect(stdout).toMatch(/mp2p +2 senders +a4 .*\n.*mp2mp +2 senders +3 receivers /);
  });

  it('gives the line and column of a fault, whether it or the PCE finds it', async () => {
    const pce = fakePce();
    const hpce = await clientOf(pce);
    const apply = (more) =>
      hpce('service', 'apply', scratch.write('tv.yaml', `name: tv\nkind: p2mp\nsource: a1\nleaves:\n  - a4\n${more}`));
    expect(await apply('backups: 2')).toEqual(failure(2, /tv.yaml:6:1: backups: does not go with the kind p2mp/));
    expect(await apply('  - Lyon')).toEqual(failure(2, /tv.yaml:6:5: leaves\[1\]: no node is named "Lyon"/));
    expect(pce.services.names()).toEqual([]);
  });
});

it('hpce lsps fetches every page, and keeps what routers say as text', async () => {
  const lsps = Array.from({ length: 2001 }, (_, n) => reportedLsp(`l${n}`));
  lsps[7] = reportedLsp('\u009b2J\u202e', { state: 'down', error: 'no\nroute' });
  const hpce = await clientOf(fakePce({ lsps: () => lsps }));
  const { stdout } = await hpce('lsps', '--json');
  expect(stdout).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(stdout)).toMatchObject({ total: 2001, items: lsps.map(({ name }) => ({ name })) });
  expect((await hpce('lsps', '--state', 'down', '--head', 'a1')).stdout).toMatch(
    /^Head.*\n10.1.0.1 +\\u009b2J\\u202e +10.1.0.4 +down +rsvp +2.5G +delegated +no\\u000aroute\n$/,
  );
});

it('hpce topology shows links and marks them', async () => {
  const pce = fakePce();
  const hpce = await clientOf(pce);
  expect((await hpce('topology')).stdout).toMatch(
    /a1 +a2 +1 +up +1 +10G +2.5G\na1 +10.2.0.1 \[64502\] .* unlimited +0\n\nNodes that are down: a2/,
  );
  expect((await hpce('topology', 'down', 'a1', 'a2', '--interface', '3')).status).toBe(0);
  expect((await hpce('topology', 'up', 'a2')).stdout).toBe('a2: up\n');
  expect(await hpce('topology', 'up', 'Lyon')).toEqual(failure(2, /^hpce: no node is named "Lyon"/));
  expect(pce.changes).toEqual([
    { from: '10.1.0.1', to: '10.1.0.2', interface: 3, up: false },
    { node: '10.1.0.2', up: true },
  ]);
});

it('hpce sessions sends the token to the URL that it is given', async () => {
  const session = { peer: '127.0.0.2', role: 'router', node: '10.1.0.1', since: 0, lsps: 3, sent: 1, received: 2 };
  const sessions = () => [{ ...session, capabilities: ['stateful', 'sr'], msd: 4, synchronised: true }];
  const { url } = await serve(fakePce({ sessions }), { token: 'sesame' });
  expect(await run({}, 'sessions', '--api', url)).toEqual(failure(1, /set HPCE_TOKEN/));
  expect((await run({ HPCE_TOKEN: 'sesame', HPCE_API: 'ftp://x' }, 'sessions', '--api', `${url}/v1/`)).stdout).toMatch(
    /127.0.0.2 +router +10.1.0.1 +\d+ d +yes +3 +stateful, sr, MSD 4/,
  );
});

it('says when the URL is not that of a PCE', async () => {
  const server = createServer((_request, response) => response.end('<html>')).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const ask = () => run({}, 'lsps', '--api', `127.0.0.1:${server.address().port}`);
  expect(await ask()).toEqual(failure(1, /does not answer as a PCE does/));
  server.removeAllListeners('request').on('request', ({ socket }) => socket.destroy());
  expect(await ask()).toEqual(failure(1, /no answer from http:\/\/127.0.0.1/));
});
