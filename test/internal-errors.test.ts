import { spawnSync } from 'node:child_process';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, Scratch, startHpce } from './support/hpce.ts';
import { findNats, startNats } from './support/nats.ts';
import { threeDomains } from './support/three-domains.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

/** Loaded before the program, it stands for a bug that a signal sets off. */
const BUG = scratch.write(
  'bug.cjs',
  `process.on('SIGUSR2', () => void Promise.reject(new Error('a planted rejection')));
   process.on('SIGWINCH', () => { throw new Error('a planted exception'); });`,
);
const domain = scratch.write('domain.json', threeDomains()[0]);

async function start(args, ready) {
  const running = startHpce(args, ['env', `NODE_OPTIONS=--require ${JSON.stringify(BUG)}`]);
  onTestFinished(() => running.stop());
  const hasEnded = () => expect(() => process.kill(running.pid, 0)).toThrow('ESRCH');
  const status = () => eventually(hasEnded).then(() => running.stop());
  return { ...running, status, ...JSON.parse(await running.line(ready)) };
}

const startChild = (name, more = {}, ready = /"listening"/) =>
  start(['child', scratch.write(`${name}.json`, { domain, listen: 0, http: 0, workers: 0, ...more })], ready);

const logged = (level, message) => ({ level, err: { message, stack: expect.stringContaining('bug.cjs') } });

describe('a PCE', () => {
  it('logs a rejection and keeps its services, and ends with 1 after an exception', async () => {
    const child = await startChild('alone');
    const url = `${child.http}/v1/services/gold`;
    const body = JSON.stringify({ kind: 'p2p', source: 'a1', destination: 'a4' });
    await fetch(url, { method: 'PUT', headers: { 'content-type': 'application/json' }, body });
    child.signal('SIGUSR2');
    expect(JSON.parse(await child.line(/planted rejection/))).toMatchObject(logged(50, 'a planted rejection'));
    expect((await fetch(url)).status).toBe(200);
    child.signal('SIGWINCH');
    expect(JSON.parse(await child.line(/planted exception/))).toMatchObject(logged(60, 'a planted exception'));
    expect(await child.status()).toBe(1);
  });

  it.skipIf(!findNats('the handover after an exception'))('gives up its lease after an exception', async () => {
    const nats = await startNats({ jetstream: true });
    onTestFinished(() => nats.stop());
    const secretFile = scratch.write('secret', 'a secret of enough length');
    const child = await startChild('stored', { store: nats.url, secretFile });
    child.signal('SIGWINCH');
    expect(await child.status()).toBe(1);
    // A replica that finds the lease taken says that it stands by before it listens.
    const next = await startChild('stored', { store: nats.url, secretFile });
    expect(next.output()).not.toMatch(/standing by/);
  });
});

it('the lab says why it stops, even with a silent log', async () => {
  const lab = await start(['lab', 'examples/six-domains', '--port', '0', '--json', '--log', 'silent'], /"parent"/);
  lab.signal('SIGWINCH');
  expect(JSON.parse(await lab.line(/planted exception/))).toMatchObject(logged(60, 'a planted exception'));
  expect(await lab.status()).toBe(1);
});

it('any other command says the cause and exits with 1', () => {
  const bug = scratch.write('print.cjs', `process.stdout.write = () => void Promise.reject(new Error('planted'));`);
  expect(spawnSync(process.execPath, ['-r', bug, 'dist/hpce.js', 'check', domain], { encoding: 'utf8' })).toMatchObject(
    {
      status: 1,
      stderr: expect.stringMatching(/^hpce: stopped by an internal error.*\nhpce: Error: planted\n.*print.cjs/),
    },
  );
});

it("the library leaves a program's errors to that program", () => {
  const program = `await import('./dist/library.js');
    console.log(process.listenerCount('unhandledRejection'), process.listenerCount('uncaughtException'));`;
  expect(spawnSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' }).stdout).toBe(
    '0 0\n',
  );
});
