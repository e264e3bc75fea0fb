import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { FUZZ_TIMEOUT, fuzzRuns } from './support/fuzz.ts';
import { damagedRecord, startOnBackups } from './support/fuzz-records.ts';

const NAMES = ['parent', 'as64501', 'as64502'];
const BACKUPS = NAMES.map((name) => JSON.parse(readFileSync(`test/fixtures/store-1/${name}.json`, 'utf8')));

it('a PCE with a damaged record starts, or says which kind of record it cannot read', FUZZ_TIMEOUT, async () => {
  const outcomes = new Set();
  for (const random of fuzzRuns(40)) {
    const backups = structuredClone(BACKUPS);
    const { pce, records } = random.pick(backups);
    const record = random.pick(records.filter(({ key }) => !key.startsWith('_')));
    record.value = damagedRecord(random, pce, record);
    const { refusal, exceptions } = await startOnBackups(backups);
    expect(exceptions, record.key).toEqual([]);
    if (refusal) expect(refusal.message, refusal.stack).toMatch(/Not a valid \w+/);
    outcomes.add(refusal ? 'refused' : 'started');
  }
  expect([...outcomes].sort()).toEqual(['refused', 'started']);
});
