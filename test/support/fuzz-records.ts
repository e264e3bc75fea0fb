import { setImmediate as nextTurn } from 'node:timers/promises';
import { Child } from '@hpce/child';
import { Parent } from '@hpce/parent';
import { inlinePool } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { InProcessBus, MemoryStore, Seal, sealStore } from '@hpce/transport';
import { ManualClock } from './clock.ts';
import { damagedProtobuf, exceptionLog } from './fuzz-wire.ts';
import { FILES, SECRET } from './stored-lab.ts';

/** The message in a record, by the first part of its key. */
const MESSAGES = {
  cores: 'StoredCore',
  domains: 'Announcement',
  holds: 'HoldPart',
  keys: 'KeyBatch',
  plots: 'Planting',
  services: 'ServiceRecord',
  topology: 'DownMarks',
};

/** A backup's value with its content damaged. A child's is sealed again, or the damage would stop at the seal. */
export function damagedRecord(random, pce, { key, value }) {
  const seal = pce === 'parent' ? undefined : new Seal(SECRET, 'store');
  const stored = Buffer.from(value, 'base64');
  const plain = seal?.open(key, stored) ?? stored;
  const content = damagedProtobuf(random, MESSAGES[key.split('.')[0]], plain.subarray(1));
  const damaged = Buffer.concat([plain.subarray(0, 1), content]);
  return Buffer.from(seal?.close(key, damaged) ?? damaged).toString('base64');
}

/** Runs a PCE on each backup for a few seconds of their clock, and then reads all that they list. */
export async function startOnBackups(backups) {
  const [clock, { log, exceptions }] = [new ManualClock(), exceptionLog()];
  const common = { bus: { bus: new InProcessBus(), cluster: 'test' }, pool: inlinePool, log, clock };
  const running = [];
  try {
    for (const { pce, taken, records } of backups) {
      const store = new MemoryStore();
      for (const { key, value } of records) await store.put(key, Buffer.from(value, 'base64'));
      const file = FILES.find(({ domain }) => pce === `as${domain.as}`);
      const own = file && { ted: parseDomain(file, pce), store: await sealStore(store, SECRET), parent: 'bus' };
      running.push(
        await (own
          ? Child.start({ ...common, ...own, now: () => Date.parse(taken) })
          : Parent.start({ ...common, store, remembersDomains: true })),
      );
    }
    for (let turn = 1; turn <= 200; turn++) {
      await nextTurn();
      if (turn % 20 === 0) clock.advance(600);
    }
    for (const { pce } of running) {
      for (const name of pce.services.names()) pce.services.get(name);
      pce.domains();
      pce.topology?.links();
    }
    return { exceptions };
  } catch (refusal) {
    return { refusal, exceptions };
  } finally {
    for (const each of running.reverse()) await each.close();
  }
}
