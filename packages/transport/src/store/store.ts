import { StoreError, StoreRefusal } from '../errors.ts';

export interface StoredRecord {
  readonly key: string;
  readonly value: Uint8Array;
  /** Grows with every write to the store, and is never used twice. */
  readonly revision: number;
}

export interface PutOptions {
  /** For a record that nobody waits for. A write that fails still rejects, but a store that can makes it later. */
  readonly keepTrying?: boolean;
}

/** Keys are tokens of letters, digits, `-`, `_`, `/` and `=`, joined by dots. A write resolves to the new revision. */
export interface Store {
  get(key: string): Promise<StoredRecord | undefined>;
  put(key: string, value: Uint8Array, options?: PutOptions): Promise<number>;
  delete(key: string): Promise<void>;
  /** The records whose keys start with `prefix`, in key order. */
  list(prefix: string): Promise<StoredRecord[]>;
}

/**
 * Changes a record that is on its way to being deleted, which a full store must not prevent. If there is no room for
 * the change, the old record goes first, and if there is still none, the store is left without it.
 */
export async function putBeforeDeleting(store: Store, key: string, value: Uint8Array): Promise<void> {
  const isRefused = (): Promise<boolean> =>
    store.put(key, value).then(
      () => false,
      (error: unknown) => error instanceof StoreRefusal || Promise.reject(error),
    );
  if (!(await isRefused())) return;
  await store.delete(key);
  await isRefused();
}

/** JetStream's rule. The memory store keeps it too, so that what works there works deployed. */
export function isKey(key: string): boolean {
  return key.length <= 1024 && /^[-/=\w]+(\.[-/=\w]+)*$/.test(key);
}

export function checkKey(key: string): void {
  if (isKey(key)) return;
  throw new StoreError(
    `"${key}" is no store key: use up to 1024 letters, digits, - _ / = and single dots between them`,
  );
}

export function selectByPrefix<T extends StoredRecord>(records: Iterable<T>, prefix: string): T[] {
  return [...records].filter(({ key }) => key.startsWith(prefix)).sort((a, b) => (a.key < b.key ? -1 : 1));
}
