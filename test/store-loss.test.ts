import { describe, expect, it } from 'vitest';
import { findNats } from './support/nats.ts';
import { A, B, C, CHILD_STREAM, replicasOf, soon, startOwnNats } from './support/stored-pces.ts';

const restartAfter = (change) => async (nats) => {
  await nats.kill();
  nats[change]();
  await nats.start();
};

const LOSSES = {
  'its bucket is deleted': (nats) => nats.manage(({ streams }) => streams.delete(CHILD_STREAM)),
  'its bucket is purged': (nats) => nats.manage(({ streams }) => streams.purge(CHILD_STREAM)),
  'NATS loses its store': restartAfter('wipe'),
  'NATS is restored from an old copy': restartAfter('putStoreBack'),
};

/** The names of the services that the bucket holds. */
const storedNames = (nats) =>
  nats.manage(async ({ streams }) => {
    const { subjects = {} } = (await streams.info(CHILD_STREAM, { subjects_filter: '$KV.*.services.>' })).state;
    return Object.keys(subjects)
      .map((subject) => Buffer.from(subject.split('.').at(-1), 'base64url').toString())
      .sort();
  });

function saveStore(nats) {
  nats.signal('SIGSTOP');
  nats.saveStore();
  nats.signal('SIGCONT');
}

describe.skipIf(!findNats('the tests of a lost store'))('a PCE stores its records again', () => {
  it.each(Object.keys(LOSSES))('when %s', async (loss) => {
    const nats = await startOwnNats();
    const start = replicasOf('child', { nats: nats.url, parent: true });
    const [parent, child] = await Promise.all([replicasOf('parent', { nats: nats.url })(), start()]);
    const router = await child.attach();
    await child.put('old');
    saveStore(nats);
    await child.delete('old');
    await child.put('gold');
    await child.ready();
    const { hidden } = await parent.call('POST', '/v1/paths', { source: A, destination: C });

    await LOSSES[loss](nats);
    await soon(async () => expect(await storedNames(nats)).toEqual(['gold']));
    for (const pce of [parent, child]) await pce.ready();
    expect((await child.put('silver')).state).toBe('up');
    expect([router.commands.length, child.terms(), parent.terms()]).toEqual([4, 1, 1]);
    expect(child.output()).toContain('has lost records');

    await child.stop();
    const next = await start();
    expect([await next.names(), await next.open(hidden[0])]).toEqual([
      ['gold', 'silver'],
      [A, B, C],
    ]);
  });

  it('and its standby leaves that to it, though the old copy names the standby as the writer', async () => {
    const nats = await startOwnNats();
    const start = replicasOf('child', { nats: nats.url });
    const [first, second] = [await start(), await start(/"standing by"/)];
    saveStore(nats);
    first.signal('SIGSTOP');
    await second.ready();
    first.signal('SIGCONT');
    await first.line(/"standing by"/);
    await second.put('gold');

    await LOSSES['NATS is restored from an old copy'](nats);
    await soon(async () => expect(await storedNames(nats)).toEqual(['gold']));
    await second.ready();
    await first.unready(/standby/);
    expect(first.terms()).toBe(1);
    await second.stop();
    await first.ready();
    expect(await first.names()).toEqual(['gold']);
  });

  it('when it has stepped down because NATS was away, and NATS comes back empty', async () => {
    const nats = await startOwnNats();
    const start = replicasOf('child', { nats: nats.url });
    const [writer, standby] = [await start(), await start(/"standing by"/)];
    await writer.put('gold');
    // Until the writer has heard of its standby, it would not step down.
    await nats.manage(({ nc }) => nc.subscribe('hpce.*.replicas.>', { max: 2 })[Symbol.asyncIterator]().next());
    await nats.kill();
    await writer.line(/no longer the writer/);
    nats.wipe();
    await nats.start();
    await soon(async () => expect(await storedNames(nats)).toEqual(['gold']));
    await writer.ready();
    expect([await writer.names(), standby.terms()]).toEqual([['gold'], 0]);
  });

  it('but not once another process writes in the new bucket', async () => {
    const nats = await startOwnNats();
    const start = replicasOf('child', { nats: nats.url });
    const old = await start();
    await old.put('gold');
    old.signal('SIGSTOP');
    await LOSSES['its bucket is deleted'](nats);
    const next = await start();
    await next.put('silver');
    old.signal('SIGCONT');
    expect((await old.put('late')).status).toBe(503);
    await old.unready(/standby/);
    expect([await storedNames(nats), next.terms()]).toEqual([['silver'], 1]);
  });
});
