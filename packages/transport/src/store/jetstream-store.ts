import { JetStreamApiCodes, JetStreamApiError } from '@nats-io/jetstream';
import { type KV, type KvEntry, Kvm } from '@nats-io/kv';
import type { NatsBus } from '../bus/nats-bus.ts';
import { messageOf, StoreError } from '../errors.ts';
import { checkKey, isKey, type Store, type StoredRecord, selectByPrefix } from './store.ts';

export interface BucketOptions {
  /** Letters, digits, `-` and `_`. */
  readonly bucket: string;
  /** A record vanishes this long after its last write. */
  readonly ttlMs?: number;
}

const CONFLICTS: readonly number[] = [
  JetStreamApiCodes.StreamWrongLastSequence,
  JetStreamApiCodes.StreamWrongLastSequenceUnknown,
];

function undefinedOnConflict(error: unknown): undefined {
  if (error instanceof JetStreamApiError && CONFLICTS.includes(error.code)) return undefined;
  throw error;
}

function toRecord(entry: KvEntry | null): StoredRecord | undefined {
  if (entry?.operation !== 'PUT') return undefined;
  return { key: entry.key, value: new Uint8Array(entry.value), revision: entry.revision };
}

async function explained<T>(task: string, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => {
    throw new StoreError(`Cannot ${task}: ${messageOf(error)}`, { cause: error });
  });
}

class JetStreamStore implements Store {
  readonly #kv: KV;
  readonly #bucket: string;

  constructor(kv: KV, bucket: string) {
    this.#kv = kv;
    this.#bucket = bucket;
  }

  get(key: string): Promise<StoredRecord | undefined> {
    return this.#run('read', key, () => this.#kv.get(key).then(toRecord));
  }

  put(key: string, value: Uint8Array): Promise<number> {
    return this.#run('write', key, () => this.#kv.put(key, value));
  }

  create(key: string, value: Uint8Array): Promise<number | undefined> {
    return this.#run('create', key, () => this.#kv.create(key, value).catch(undefinedOnConflict));
  }

  compareAndSet(key: string, value: Uint8Array, revision: number): Promise<number | undefined> {
    return this.#run('update', key, async () =>
      // No record has revision 0, which JetStream would read as "absent".
      revision > 0 ? this.#kv.update(key, value, revision).catch(undefinedOnConflict) : undefined,
    );
  }

  delete(key: string): Promise<void> {
    return this.#run('delete', key, () => this.#kv.delete(key));
  }

  list(prefix: string): Promise<StoredRecord[]> {
    return explained(`list "${prefix}" in bucket ${this.#bucket}`, this.#scan(prefix));
  }

  async #scan(prefix: string): Promise<StoredRecord[]> {
    // The server filters by whole tokens only.
    const tokens = prefix.split('.').slice(0, -1).join('.');
    const latest = new Map<string, StoredRecord>();
    for await (const entry of await this.#kv.history({ key: isKey(tokens) ? `${tokens}.>` : '>' })) {
      const record = toRecord(entry);
      if (record) latest.set(entry.key, record);
      else latest.delete(entry.key);
    }
    return selectByPrefix(latest.values(), prefix);
  }

  async #run<T>(verb: string, key: string, work: () => Promise<T>): Promise<T> {
    checkKey(key);
    return explained(`${verb} ${key} in bucket ${this.#bucket}`, work());
  }
}

/** Opens a bucket, and creates it if need be. */
export async function openJetStreamStore(bus: NatsBus, { bucket, ttlMs = 0 }: BucketOptions): Promise<Store> {
  const task = `open bucket ${bucket}`;
  const { info } = bus.connection;
  // In a cluster, another server may have it.
  if (info && !info.jetstream && !info.cluster) {
    throw new StoreError(`Cannot ${task}: the NATS server has no JetStream. Start it with --jetstream`);
  }
  // A direct read may be answered by a replica that lags behind our own writes.
  const kv = await explained(task, new Kvm(bus.connection).create(bucket, { ttl: ttlMs, allow_direct: false }));
  const { ttl } = await explained(task, kv.status());
  if (ttl !== ttlMs) throw new StoreError(`Cannot ${task}: it exists with a TTL of ${ttl} ms, not ${ttlMs} ms`);
  return new JetStreamStore(kv, bucket);
}
