import { describe, expect, it, onTestFinished } from 'vitest';
import { askWithCommand } from './support/asking.ts';
import { startHpce } from './support/hpce.ts';
import { findNats } from './support/nats.ts';
import { A, B, C, replicasOf, soon, startOwnNats } from './support/stored-pces.ts';

const OUTAGES = {
  killed: { begin: (nats) => nats.kill(), end: (nats) => nats.start() },
  paused: { begin: (nats) => nats.signal('SIGSTOP'), end: (nats) => nats.signal('SIGCONT') },
};

describe.skipIf(!findNats('the tests of outages of NATS'))('while NATS is away', () => {
  it.each(Object.keys(OUTAGES))('because it is %s, a parent and a child are unready until it is back', async (how) => {
    const nats = await startOwnNats();
    const pces = await Promise.all([
      replicasOf('parent', { nats: nats.url })(),
      replicasOf('child', { nats: nats.url, parent: true })(),
    ]);
    const [, child] = pces;
    const router = await child.attach();
    expect(await child.put('gold')).toMatchObject({ status: 201, state: 'up' });
    for (const pce of pces) await pce.ready();

    await OUTAGES[how].begin(nats);
    for (const pce of pces) await pce.unready(/NATS/);
    // The refusal gives the known cause: no write has waited for a time-out, or behind others.
    const refusals = await Promise.all(Array.from({ length: 20 }, (_, at) => child.put(`late${at}`)));
    for (const { status, error } of refusals) expect([status, error]).toEqual([503, expect.stringMatching(/store/)]);
    await soon(async () => expect((await child.put('late')).error).toMatch(/connect.* to NATS/));
    expect((await child.call('GET', '/v1/sessions')).items.map(({ role }) => role)).not.toContain('parent');

    await OUTAGES[how].end(nats);
    for (const pce of pces) await pce.ready();
    expect((await child.put('silver')).status).toBe(201);
    expect([await child.names(), router.commands.length, child.terms()]).toEqual([['gold', 'silver'], 2, 1]);
  });

  it('because it hangs, a PCE still ends on SIGTERM, and one that starts ends with the cause', async () => {
    const nats = await startOwnNats();
    const start = replicasOf('parent', { nats: nats.url });
    const parent = await start();
    nats.signal('SIGSTOP');
    const [late] = await Promise.all([askWithCommand('parent', start.file), parent.line(/lost the connection/)]);
    expect(late).toMatchObject({ status: 1, stderr: expect.stringMatching(/Cannot connect to NATS.*timeout/) });
    expect(await parent.stop()).toBe(0);
  });

  it('a PCE with its bus and its store apart says which of them it lacks', async () => {
    const [bus, store] = [await startOwnNats(), await startOwnNats()];
    const config = { nats: bus.url, store: store.url };
    const pces = await Promise.all(['parent', 'child'].map((role) => replicasOf(role, config)()));
    for (const [nats, reason] of [
      [store, /^the store .*NATS/],
      [bus, /^(?!the store).*NATS/],
    ]) {
      await nats.kill();
      for (const pce of pces) await pce.unready(reason);
      await nats.start();
      for (const pce of pces) await pce.ready();
    }
  });

  it('the work that fails is logged in a few lines, and what was marked as down is stored afterwards', async () => {
    const nats = await startOwnNats();
    const start = replicasOf('child', { nats: nats.url });
    const child = await start();
    const router = await child.attach();
    for (let count = 0; count < 20; count++) await child.put(`s${count}`);
    await nats.kill();
    await child.call('POST', '/v1/topology/changes', { changes: [{ node: B, up: false }] });
    await soon(async () => {
      const { items } = await child.call('GET', '/v1/services');
      expect(items.filter(({ reason }) => /Cannot/.test(reason))).toHaveLength(20);
    });
    await nats.start();
    await soon(() =>
      expect([...router.lsps.values()].filter(({ ero }) => ero.some((hop) => hop.address === B))).toEqual([]),
    );
    expect(child.lines().filter(({ level }) => level >= 40).length).toBeLessThan(12);
    await child.stop();
    expect((await (await start()).call('POST', '/v1/paths', { source: A, destination: C })).cost).toBe(5);
  });

  it('a lab that runs on it is unready', async () => {
    const nats = await startOwnNats();
    const lab = startHpce(['lab', 'examples/six-domains', '--nats', nats.url, '--port', '0', '--json']);
    onTestFinished(() => lab.stop('SIGKILL'));
    const { parent } = JSON.parse(await lab.line(/^\{"parent"/));
    const readiness = async () => (await fetch(`${parent.http}/readyz`)).json();
    expect(await readiness()).toEqual({ ready: true });
    await nats.kill();
    await soon(async () => expect(await readiness()).toEqual({ ready: false, reason: expect.stringMatching(/NATS/) }));
  });
});
