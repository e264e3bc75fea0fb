import { messageOf, REPAIR_ADVICE, SealError, StoreError } from '../errors.ts';
import { Seal } from './seal.ts';
import type { Store, StoredRecord } from './store.ts';

/** An empty sealed record, by which a wrong secret is found out before it can overwrite anything. */
const WITNESS = '_seal';

function unreserved(key: string): string {
  if (key === WITNESS) throw new StoreError(`The key ${WITNESS} is reserved in a sealed store`);
  return key;
}

/** Throws SealError if the store belongs to another secret. False if it belongs to none yet. It writes nothing. */
export async function checkSecret(store: Store, secret: string | Uint8Array): Promise<boolean> {
  const seal = new Seal(secret, 'store');
  const witness = await store.get(WITNESS);
  if (witness) seal.open(WITNESS, witness.value);
  return witness !== undefined;
}

/** Encrypts a store's values. Keys stay readable. The whole store belongs to one secret. */
export async function sealStore(store: Store, secret: string | Uint8Array): Promise<Store> {
  const seal = new Seal(secret, 'store');
  // The secret is known to be right by the time this is called, so a record that does not open is damaged.
  const opened = (record: StoredRecord): StoredRecord => {
    try {
      return { ...record, value: seal.open(record.key, record.value) };
    } catch (cause) {
      throw new SealError(`${messageOf(cause)}. The store's secret is right, so it is damaged. ${REPAIR_ADVICE}`, {
        cause,
      });
    }
  };
  if (!(await checkSecret(store, secret))) {
    for (const { key, value } of (await store.list('')).slice(0, 1)) seal.open(key, value);
    await store.put(WITNESS, seal.close(WITNESS, new Uint8Array()));
  }
  return {
    async get(key: string): Promise<StoredRecord | undefined> {
      const record = await store.get(unreserved(key));
      return record && opened(record);
    },
    put: async (key, value, options) => store.put(unreserved(key), seal.close(key, value), options),
    delete: async (key) => store.delete(unreserved(key)),
    list: async (prefix) => (await store.list(prefix)).filter(({ key }) => key !== WITNESS).map(opened),
  };
}
