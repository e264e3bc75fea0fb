import { type StoredRecord, selectByPrefix } from './store.ts';

export const isSameValue = (a: Uint8Array | undefined, b: Uint8Array | undefined): boolean =>
  a && b ? Buffer.compare(a, b) === 0 : a === b;

/** A writer's copy of its bucket's records. Where the two differ, the copy is right. */
export class RecordCopy {
  /** The keys whose records in the bucket may differ. */
  readonly unsynced: Set<string> = new Set();
  /** The bucket has lost writes, and has not been compared with the copy since. */
  needsComparing = false;
  /** In the order in which they were written. */
  readonly #records = new Map<string, StoredRecord>();
  #bytes = 0;
  /** Its own count, since the bucket's starts again if the bucket is lost. */
  #revision = 0;

  get size(): number {
    return this.#records.size;
  }

  get bytes(): number {
    return this.#bytes;
  }

  largest(): StoredRecord | undefined {
    let largest: StoredRecord | undefined;
    for (const record of this.#records.values())
      if (record.value.length > (largest?.value.length ?? 0)) largest = record;
    return largest;
  }

  load(records: readonly StoredRecord[]): void {
    for (const { key, value } of records.toSorted((a, b) => a.revision - b.revision)) this.set(key, value);
  }

  get(key: string): StoredRecord | undefined {
    return this.#records.get(key);
  }

  list(prefix: string): StoredRecord[] {
    return selectByPrefix(this.#records.values(), prefix);
  }

  /** With no value it deletes. Gives the new revision. */
  set(key: string, value: Uint8Array | undefined): number {
    const revision = ++this.#revision;
    this.#bytes += (value?.length ?? 0) - (this.#records.get(key)?.value.length ?? 0);
    this.#records.delete(key);
    if (value) this.#records.set(key, { key, value: new Uint8Array(value), revision });
    return revision;
  }

  /** Notes what differs in the bucket. Surplus records come first, since deleting them makes room. */
  compare(stored: readonly StoredRecord[]): void {
    const values = new Map(stored.map(({ key, value }) => [key, value]));
    for (const key of values.keys()) if (!this.#records.has(key)) this.unsynced.add(key);
    for (const { key, value } of this.#records.values())
      if (!isSameValue(value, values.get(key))) this.unsynced.add(key);
  }
}
