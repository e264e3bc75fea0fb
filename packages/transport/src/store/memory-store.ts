import { checkKey, type Store, type StoredRecord, selectByPrefix } from './store.ts';

const copy = (record: StoredRecord): StoredRecord => ({ ...record, value: new Uint8Array(record.value) });

export class MemoryStore implements Store {
  readonly #records = new Map<string, StoredRecord>();
  #revision = 0;

  async get(key: string): Promise<StoredRecord | undefined> {
    checkKey(key);
    const record = this.#records.get(key);
    return record && copy(record);
  }

  async put(key: string, value: Uint8Array): Promise<number> {
    checkKey(key);
    this.#records.set(key, copy({ key, value, revision: ++this.#revision }));
    return this.#revision;
  }

  async delete(key: string): Promise<void> {
    checkKey(key);
    this.#records.delete(key);
  }

  async list(prefix: string): Promise<StoredRecord[]> {
    return selectByPrefix(this.#records.values(), prefix).map(copy);
  }
}
