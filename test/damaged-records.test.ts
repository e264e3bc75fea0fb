import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { askWithCommand } from './support/asking.ts';
import { findNats } from './support/nats.ts';
import { A, C, replicasOf, startOwnNats } from './support/stored-pces.ts';

/** Overwrites the first record with this prefix, and gives its key. */
const damage = (nats, bucket, prefix, bytes) =>
  nats.manage(async (manager) => {
    const { state } = await manager.streams.info(`KV_${bucket}`, { subjects_filter: `$KV.${bucket}.${prefix}.>` });
    const [subject] = Object.keys(state.subjects).sort();
    await manager.jetstream().publish(subject, Uint8Array.from(bytes));
    return subject.slice(`$KV.${bucket}.`.length);
  });

async function startBoth() {
  const nats = await startOwnNats();
  const starts = {
    parent: replicasOf('parent', { nats: nats.url }),
    child: replicasOf('child', { nats: nats.url, parent: true }),
  };
  const [parent, child] = await Promise.all([starts.parent(), starts.child()]);
  await child.ready();
  return { nats, starts, parent, child };
}

describe.skipIf(!findNats('the tests of damaged records'))('a damaged record', () => {
  it.each([
    ['parent', 'hpce-parent'],
    ['child', 'hpce-as64501'],
  ])('stops a %s with its key, and with advice that works', async (role, bucket) => {
    const { nats, starts, [role]: pce } = await startBoth();
    for (const name of ['gold', 'silver'])
      await pce.call('PUT', `/v1/services/${name}`, { kind: 'p2p', source: A, destination: C });
    await pce.stop();
    const key = await damage(nats, bucket, 'services', [1, 255, 255]);
    const { file } = starts[role];
    const { status, stderr } = await askWithCommand(role, file);
    expect([status, stderr]).toEqual([1, expect.stringMatching(`${key}.*damaged.*hpce backup.*hpce restore --force`)]);

    const saved = `${file}.backup`;
    await askWithCommand('backup', file, saved);
    const backup = JSON.parse(readFileSync(saved, 'utf8'));
    writeFileSync(saved, JSON.stringify({ ...backup, records: backup.records.filter((each) => each.key !== key) }));
    expect((await askWithCommand('restore', file, saved, '--force')).status).toBe(0);
    expect(await (await starts[role]()).names()).toEqual(['silver']);
  });

  it('of a core tree fails the requests that use it, in words, until it is stored again', async () => {
    const { nats, starts, parent, child } = await startBoth();
    const tree = (pce, more) => pce.call('POST', '/v1/trees', { source: A, leaves: [C], ...more });
    await tree(parent, { saveCore: 'east' });
    await parent.stop();
    await damage(nats, 'hpce-parent', 'cores', []);
    const next = await starts.parent();
    await Promise.all([next.ready(), child.ready()]);
    expect(await tree(next, { useCore: 'east' })).toMatchObject({
      status: 200,
      reasons: [{ cause: 'no-resources', reason: expect.stringMatching(/"east".*saveCore/) }],
    });
    await tree(next, { saveCore: 'east' });
    expect(await tree(next, { useCore: 'east' })).toMatchObject({ cost: 2, unreachable: [] });
  });
});
