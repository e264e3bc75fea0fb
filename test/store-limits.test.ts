import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startNatsCluster } from './faults/nats-cluster.ts';
import { findNats } from './support/nats.ts';
import { drawnNetwork, node } from './support/networks.ts';
import { A, B, C, CHILD_STREAM, replicasOf, SERVICE, soon, startOwnNats, testScratch } from './support/stored-pces.ts';

/** Longer than the silence after which a standby takes over. */
const LEASE_AND_MORE_MS = 5000;

const quota = (bytes) => `
  accounts { pce { jetstream { max_file: ${bytes} }, users: [{ user: pce, password: pce }] } }
  no_auth_user: pce`;

/** A service whose record takes about 10 bytes for each node that it excludes, and as many again for its text. */
const bulky = (count) => ({
  ...SERVICE,
  exclude: Array.from({ length: count }, (_, at) => `10.9.${at >> 8}.${at & 255}`),
});

/** Gives the names of the services that were taken. */
async function fill(pce, service = bulky(50)) {
  for (const names = []; ; names.push(`s${names.length}`)) {
    const answer = await pce.put(`s${names.length}`, service);
    if (answer.status === 201) continue;
    expect(answer).toMatchObject({ status: 507, error: expect.stringMatching(/quota.*delete services/) });
    return names;
  }
}

describe.skipIf(!findNats("the tests of the store's limits"))("the store's limits", () => {
  it('make a PCE unready at the quota, where it still repairs and deletes, and keeps its place', async () => {
    const nats = await startOwnNats(quota(40_000));
    const start = replicasOf('child', { nats: nats.url });
    const [child, standby] = [await start(), await start(/"standing by"/)];
    const router = await child.attach();
    expect((await child.put('gold')).state).toBe('up');
    const names = await fill(child);
    await child.unready(/quota/);
    await child.call('POST', '/v1/topology/changes', { changes: [{ node: B, up: false }] });
    await soon(() => expect(router.lsps.get('gold').ero.map(({ address }) => address)).toEqual([A, C]));
    await sleep(LEASE_AND_MORE_MS);
    await child.unready(/quota/);

    for (const name of names.slice(0, 3)) expect((await child.delete(name)).status).toBe(204);
    await child.ready();
    expect((await child.put('silver')).state).toBe('up');
    expect([child.terms(), standby.terms(), router.lsps.has('s0')]).toEqual([1, 0, false]);
  });

  it('let a replica take over at the quota, and delete', async () => {
    const nats = await startOwnNats(quota(40_000));
    const start = replicasOf('child', { nats: nats.url });
    const first = await start();
    const router = await first.attach();
    const names = await fill(first);
    // Another stream of the account takes the last bytes.
    await first.stop('SIGKILL');
    await nats.manage(async (manager) => {
      await manager.streams.add({ name: 'other', subjects: ['other'] });
      for (let bytes = 8192; bytes >= 1; )
        await manager
          .jetstream()
          .publish('other', new Uint8Array(bytes))
          .catch(() => (bytes >>= 1));
    });
    const second = await start();
    await second.unready(/quota/);
    await second.attach(router);
    expect(await second.names()).toEqual(names.toSorted());
    for (const name of names) expect((await second.delete(name)).status).toBe(204);
    await second.ready();
    expect(router.lsps.size).toBe(0);
  });

  it('are not overshot by a burst in a cluster, which would leave no room to take over', async () => {
    const cluster = await startNatsCluster(testScratch().folder, quota(3 * 2 ** 19));
    onTestFinished(() => cluster.close());
    const nats = cluster.servers.map(({ running }) => `127.0.0.1:${running.port}`);
    const start = replicasOf('child', { nats, storeCopies: 3 });
    const first = await start();
    let count = 0;
    const burst = async () => {
      while ((await first.call('PUT', `/v1/services/s${count++}`, bulky(300))).status !== 507)
        expect(count).toBeLessThan(999);
    };
    await Promise.all([burst(), burst(), burst(), burst()]);
    await first.stop('SIGKILL');
    const second = await start();
    await second.unready(/quota/);
    for (const name of (await second.names()).slice(0, 10)) expect((await second.delete(name)).status).toBe(204);
    await second.ready();
  });

  it('let a service be deleted when the bucket is far over a quota that was lowered', async () => {
    const nats = await startOwnNats(quota(1_000_000));
    const start = replicasOf('child', { nats: nats.url });
    const child = await start();
    const router = await child.attach();
    for (const name of ['a', 'b']) expect((await child.put(name, bulky(2000))).state).toBe('up');
    await child.put('gold');
    await nats.kill();
    nats.reload(quota(20_000));
    await nats.start();
    await child.unready(/quota/);
    for (const name of ['a', 'b']) expect((await child.delete(name)).status).toBe(204);
    await child.ready();
    await child.stop();
    expect([await (await start()).names(), [...router.lsps.keys()]]).toEqual([['gold'], ['gold']]);
  });

  it("follow a bucket's own limit too", async () => {
    const nats = await startOwnNats();
    const child = await replicasOf('child', { nats: nats.url })();
    const limit = (bytes) => nats.manage(({ streams }) => streams.update(CHILD_STREAM, { max_bytes: bytes }));
    await child.attach();
    await limit(20_000);
    await fill(child);
    await child.unready(/quota/);
    await limit(-1);
    await child.ready();
  });

  it.each([
    ['max_payload', 'max_payload: 32KB', 413, /larger than NATS allows.*max_payload/],
    ['the room that is left', quota(60_000), 507, /quota/],
  ])('fail only the request whose record exceeds %s', async (_, config, status, cause) => {
    const nats = await startOwnNats(config);
    const start = replicasOf('child', { nats: nats.url });
    const child = await start();
    const router = await child.attach();
    await child.put('gold');
    const answers = await Promise.all([
      child.put('gold', bulky(4000)),
      child.put('huge', bulky(4000)),
      child.put('small'),
    ]);
    const refusal = { status, error: expect.stringMatching(cause) };
    expect(answers).toMatchObject([refusal, refusal, { status: 201, state: 'up' }]);
    expect((await child.call('GET', '/readyz')).status).toBe(200);
    expect([router.commands.length, child.terms()]).toEqual([2, 1]);
    await child.stop();
    const { items } = await (await start()).call('GET', '/v1/services');
    expect(items.map(({ name, intent }) => [name, intent.exclude])).toEqual([
      ['gold', undefined],
      ['small', undefined],
    ]);
  });

  it('split path keys that are too many for one record', async () => {
    const nats = await startOwnNats('max_payload: 4KB');
    const spokes = Array.from({ length: 100 }, (_, at) => at + 10);
    const [domain] = drawnNetwork(spokes.flatMap((at) => [`1.1-1.${at} 1`, `1.${at}-1.${at + 100} 1`]));
    const [parent, child] = await Promise.all([
      replicasOf('parent', { nats: nats.url })(),
      replicasOf('child', { nats: nats.url, parent: true }, domain)(),
    ]);
    await child.ready();
    const leaves = spokes.map((at) => node(`1.${at + 100}`));
    const tree = await parent.call('POST', '/v1/trees', { source: A, leaves });
    expect([tree.unreachable, tree.hidden?.length]).toEqual([[], 100]);
  });
});
