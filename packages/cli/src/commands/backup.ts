import { writeFileSync } from 'node:fs';
import { PARENT_NAME, recordCodec } from '@hpce/root';
import { createLog } from '@hpce/runtime';
import { InputError, printable, readDocument } from '@hpce/ted';
import { type Bucket, isKey, LEASE_KEY, LEASE_MS, Lease, Seal, SealError, type StoreError } from '@hpce/transport';
import type { Command } from 'commander';
import { z } from 'zod';
import { readSettings, type Settings } from '../config/read.ts';
import { exiting } from '../exit.ts';
import { counted, print } from '../output/text.ts';
import { connectNats, openBucket } from '../replica/storage.ts';
import { using } from '../resources.ts';

const FORMAT = 1;

/** A child's values stay sealed. The records are in the order in which they were written. */
const backupSchema = z.strictObject({
  hpceBackup: z.literal(FORMAT, `expected ${FORMAT}: this is no backup, or one from a later version`),
  pce: z.string(),
  taken: z.string(),
  records: z.array(
    z.strictObject({
      key: z.string().refine((key) => isKey(key) && key !== LEASE_KEY, 'is no key of a record'),
      value: z.base64(),
    }),
  ),
});

/** The seal's own record is not the operator's. */
const countOf = (records: readonly { key: string }[]): number =>
  records.filter(({ key }) => !key.startsWith('_')).length;

function withBucket(file: string, settings: Settings, work: (bucket: Bucket) => Promise<void>): Promise<number> {
  const access = settings.store ?? settings.nats;
  if (!access || ('ted' in settings && settings.secret === undefined))
    throw new InputError(`${file}: this PCE stores nothing; it needs "nats" or "store", and a child also "secretFile"`);
  return using(async (resources) => {
    await work(await openBucket(await connectNats(access, settings.name, createLog('warn'), resources), settings));
    return 0;
  });
}

function runBackup(config: string, file: string, { force }: { force?: boolean }): Promise<number> {
  const settings = readSettings(config);
  return withBucket(config, settings, async (bucket) => {
    const records = (await bucket.list(''))
      .filter(({ key }) => key !== LEASE_KEY)
      .sort((a, b) => a.revision - b.revision)
      .map(({ key, value }) => ({ key, value: Buffer.from(value).toString('base64') }));
    const backup: z.output<typeof backupSchema> = {
      hpceBackup: FORMAT,
      pce: settings.name,
      taken: new Date().toISOString(),
      records,
    };
    try {
      writeFileSync(file, `${JSON.stringify(backup, undefined, 1)}\n`, { flag: force ? 'w' : 'wx', mode: 0o600 });
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new InputError(
        code === 'EEXIST' ? `${file}: exists; --force replaces it` : `${file}: cannot be written (${code})`,
      );
    }
    print(printable(`${file}: ${counted(countOf(records), 'record')} of ${settings.name}`));
  });
}

/** What the parent stores, by the first part of the key. Its records have no seal that would show damage. */
const PARENT_RECORDS = new Map(
  Object.entries({ services: 'ServiceRecord', domains: 'Announcement', cores: 'StoredCore' }),
);

function checkParentRecord(file: string, key: string, value: Uint8Array): void {
  const name = PARENT_RECORDS.get(key.split('.')[0]);
  try {
    if (name) recordCodec(name, 1).decode(value);
  } catch (error) {
    throw new InputError(
      `${file}: the record ${key} cannot be read, so nothing is restored: ${(error as Error).message}`,
    );
  }
}

function readRecords(file: string, { name, secret }: Settings): { key: string; value: Uint8Array }[] {
  const { pce, records } = readDocument(file, backupSchema);
  if (pce !== name) throw new InputError(`${file}: is a backup of ${pce}, not of ${name}`);
  const decoded = records.map(({ key, value }) => ({ key, value: Buffer.from(value, 'base64') }));
  const seal = secret === undefined ? undefined : new Seal(secret, 'store');
  try {
    for (const { key, value } of decoded) seal?.open(key, value);
  } catch (error) {
    throw error instanceof SealError ? new InputError(`${file}: ${error.message}`) : error;
  }
  if (name === PARENT_NAME) for (const { key, value } of decoded) checkParentRecord(file, key, value);
  return decoded;
}

/** It is the bucket's writer meanwhile, so no replica can be. */
function runRestore(config: string, file: string, { force }: { force?: boolean }): Promise<number> {
  const settings = readSettings(config);
  const records = readRecords(file, settings);
  return withBucket(config, settings, async (bucket) => {
    let trouble: StoreError | undefined;
    const onWaiting = (error?: StoreError): void => {
      trouble = error;
    };
    const lease = await Lease.acquire(bucket, { signal: AbortSignal.timeout(1.25 * LEASE_MS), onWaiting });
    if (!lease) throw trouble ?? new Error(`${settings.name} is running; stop all its replicas first`);
    try {
      const present = await lease.list('');
      if (countOf(present) > 0 && !force)
        throw new InputError(
          `the store of ${settings.name} has ${counted(countOf(present), 'record')}; --force replaces them`,
        );
      const wanted = new Set(records.map(({ key }) => key));
      for (const { key, value } of records) await lease.put(key, value);
      for (const { key } of present) if (!wanted.has(key)) await lease.delete(key);
    } finally {
      await lease.release();
    }
    print(printable(`${counted(countOf(records), 'record')} of ${settings.name} restored`));
  });
}

export function addBackupCommands(program: Command): void {
  program
    .command('backup')
    .description('copy what a PCE has stored to a file, while it runs')
    .argument('<config>', "the PCE's configuration")
    .argument('<file>')
    .option('--force', 'replace the file if it exists')
    .action(exiting(runBackup));

  program
    .command('restore')
    .description('put a backup into the store of a PCE that is stopped')
    .argument('<config>', "the PCE's configuration")
    .argument('<file>')
    .option('--force', 'replace the records that the store has')
    .action(exiting(runRestore));
}
