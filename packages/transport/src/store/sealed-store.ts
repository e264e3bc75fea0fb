import { createCipheriv, createDecipheriv, createSecretKey, hkdfSync, type KeyObject, randomBytes } from 'node:crypto';
import { SealError, StoreError } from '../errors.ts';
import type { Store, StoredRecord } from './store.ts';

// A sealed value is the format byte, the nonce, the ciphertext and the tag.
const FORMAT = 1;
const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const MIN_SECRET_BYTES = 16;

/** An empty sealed record, by which a wrong secret is found out before it can overwrite anything. */
const WITNESS = '_seal';

function seal(cipherKey: KeyObject, key: string, value: Uint8Array): Uint8Array {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, cipherKey, nonce).setAAD(Buffer.from(key));
  return Buffer.concat([Uint8Array.of(FORMAT), nonce, cipher.update(value), cipher.final(), cipher.getAuthTag()]);
}

function unseal(cipherKey: KeyObject, record: StoredRecord): StoredRecord {
  const { key, value } = record;
  const start = 1 + NONCE_BYTES;
  if (value[0] !== FORMAT || value.length < start + TAG_BYTES) {
    throw new SealError(`Record ${key} is not sealed, or is sealed in an unknown format`);
  }
  const decipher = createDecipheriv(CIPHER, cipherKey, value.subarray(1, start), { authTagLength: TAG_BYTES });
  decipher.setAAD(Buffer.from(key)).setAuthTag(value.subarray(-TAG_BYTES));
  const plain = decipher.update(value.subarray(start, -TAG_BYTES));
  try {
    decipher.final();
  } catch {
    throw new SealError(`Record ${key} does not open: it was sealed with another secret, or has been altered`);
  }
  return { ...record, value: new Uint8Array(plain) };
}

function unreserved(key: string): string {
  if (key === WITNESS) throw new StoreError(`The key ${WITNESS} is reserved in a sealed store`);
  return key;
}

async function checkSecret(store: Store, cipherKey: KeyObject): Promise<void> {
  // A bucket's TTL removes the witness too, and may leave younger records.
  const sample = (await store.get(WITNESS)) ?? (await store.list('')).at(0);
  if (sample) unseal(cipherKey, sample);
  if (sample?.key === WITNESS) return;
  const created = await store.create(WITNESS, seal(cipherKey, WITNESS, new Uint8Array()));
  const rival = created === undefined && (await store.get(WITNESS));
  if (rival) unseal(cipherKey, rival);
}

/**
 * Encrypts a store's values, each bound to its key. Keys stay readable. The whole store belongs to one secret, which
 * should be random: HKDF does not slow down the guessing of a password.
 */
export async function sealStore(store: Store, secret: string | Uint8Array): Promise<Store> {
  if (Buffer.byteLength(secret) < MIN_SECRET_BYTES) {
    throw new SealError(`The secret must have at least ${MIN_SECRET_BYTES} bytes`);
  }
  const cipherKey = createSecretKey(new Uint8Array(hkdfSync('sha256', secret, '', 'hpce sealed store', 32)));
  await checkSecret(store, cipherKey);
  return {
    async get(key: string): Promise<StoredRecord | undefined> {
      const record = await store.get(unreserved(key));
      return record && unseal(cipherKey, record);
    },
    put: async (key, value) => store.put(unreserved(key), seal(cipherKey, key, value)),
    create: async (key, value) => store.create(unreserved(key), seal(cipherKey, key, value)),
    compareAndSet: async (key, value, revision) =>
      store.compareAndSet(unreserved(key), seal(cipherKey, key, value), revision),
    delete: async (key) => store.delete(unreserved(key)),
    async list(prefix: string): Promise<StoredRecord[]> {
      const records = await store.list(prefix);
      return records.filter(({ key }) => key !== WITNESS).map((record) => unseal(cipherKey, record));
    },
  };
}
