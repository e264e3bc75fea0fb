import { type Clock, systemClock } from '../clock.ts';
import { checkKey, type Store, type StoredRecord, selectByPrefix } from './store.ts';

export interface MemoryStoreOptions {
  /** A record vanishes this long after its last write. */
  readonly ttlMs?: number;
  readonly clock?: Clock;
}

interface Entry extends StoredRecord {
  readonly expiresAt: number;
}

function copy({ key, value, revision }: Entry): StoredRecord {
  return { key, value: new Uint8Array(value), revision };
}

export class MemoryStore implements Store {
  /** In the order of their last writes, which is the order in which they expire. */
  readonly #entries = new Map<string, Entry>();
  readonly #ttlMs: number;
  readonly #clock: Clock;
  #revision = 0;

  constructor({ ttlMs, clock = systemClock }: MemoryStoreOptions = {}) {
    this.#ttlMs = ttlMs || Infinity;
    this.#clock = clock;
  }

  async get(key: string): Promise<StoredRecord | undefined> {
    const entry = this.#find(key);
    return entry && copy(entry);
  }

  async put(key: string, value: Uint8Array): Promise<number> {
    if (this.#find(key)) this.#entries.delete(key);
    const revision = ++this.#revision;
    this.#entries.set(key, { key, value: new Uint8Array(value), revision, expiresAt: this.#clock.now() + this.#ttlMs });
    return revision;
  }

  async create(key: string, value: Uint8Array): Promise<number | undefined> {
    return this.#find(key) ? undefined : this.put(key, value);
  }

  async compareAndSet(key: string, value: Uint8Array, revision: number): Promise<number | undefined> {
    return this.#find(key)?.revision === revision ? this.put(key, value) : undefined;
  }

  async delete(key: string): Promise<void> {
    checkKey(key);
    this.#entries.delete(key);
  }

  async list(prefix: string): Promise<StoredRecord[]> {
    this.#expire();
    return selectByPrefix(this.#entries.values(), prefix).map(copy);
  }

  #find(key: string): Entry | undefined {
    checkKey(key);
    this.#expire();
    return this.#entries.get(key);
  }

  #expire(): void {
    const now = this.#clock.now();
    for (const { key, expiresAt } of this.#entries.values()) {
      if (expiresAt > now) return;
      this.#entries.delete(key);
    }
  }
}
