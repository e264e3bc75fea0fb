import { Child } from '@hpce/child';
import { Parent } from '@hpce/parent';
import { createLog, inlinePool } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { InProcessBus, MemoryStore, sealStore } from '@hpce/transport';
import { onTestFinished } from 'vitest';
import { drawnNetwork } from './networks.ts';

export const SECRET = 'the secret of the stored fixtures';
export const FILES = drawnNetwork([
  '1.1-1.2 1',
  '1.2-1.3 1',
  '1.1-1.4 1',
  '1.4-1.3 5',
  '1.3-2.1 1',
  '2.1-2.2 1',
  '2.2-2.3 1',
  '2.2-2.4 1',
]);

/** PCEs on the stores of these backups. `now` is the children's wall clock. */
export async function startFromBackups(backups, names, now) {
  const common = { bus: { bus: new InProcessBus(), cluster: 'test' }, pool: inlinePool, log: createLog('silent') };
  const pces = {};
  for (const name of names) {
    const store = new MemoryStore();
    for (const { key, value } of backups[name].records) await store.put(key, Buffer.from(value, 'base64'));
    const file = FILES.find(({ domain }) => name === `as${domain.as}`);
    pces[name] = await (file
      ? Child.start({
          ...common,
          ted: parseDomain(file, name),
          store: await sealStore(store, SECRET),
          parent: 'bus',
          now,
        })
      : Parent.start({ ...common, store, remembersDomains: true }));
    onTestFinished(() => pces[name].close());
  }
  return pces;
}
