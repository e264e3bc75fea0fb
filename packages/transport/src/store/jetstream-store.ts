import {
  JetStreamApiCodes,
  JetStreamApiError,
  type JetStreamClient,
  jetstream,
  type StoredMsg,
} from '@nats-io/jetstream';
import { type KV, type KvEntry, Kvm } from '@nats-io/kv';
import { headers } from '@nats-io/transport-node';
import type { NatsBus } from '../bus/nats-bus.ts';
import { messageOf, StoreError } from '../errors.ts';
import { checkKey, type Store, type StoredRecord, selectByPrefix } from './store.ts';

export interface BucketOptions {
  /** Letters, digits, `-` and `_`. */
  readonly bucket: string;
  /** How many servers keep it, if it has to be created. */
  readonly copies?: number;
}

/** Short, since a request that went to a server that has just died is never answered. */
const TIMEOUT_MS = 1500;
const READERS = 64;
/** The header of a tombstone. */
const OPERATION = 'KV-Operation';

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
    throw new StoreError(
      `Cannot ${task}: ${messageOf(error).replace('jetstream is not enabled', 'no server answers for it')}`,
      { cause: error },
    );
  });
}

/** A JetStream key-value bucket. */
export class Bucket implements Store {
  readonly name: string;
  readonly #kv: KV;
  readonly #client: JetStreamClient;

  /** Creates it if need be. */
  static async open(bus: NatsBus, { bucket, copies = 1 }: BucketOptions): Promise<Bucket> {
    const task = `open bucket ${bucket}`;
    if (!bus.mayHaveJetStream)
      throw new StoreError(`Cannot ${task}: the NATS server has no JetStream. Start it with --jetstream`);
    const client = jetstream(bus.connection, { timeout: TIMEOUT_MS });
    // A direct read may be answered by a replica that lags behind our own writes.
    return new Bucket(
      bucket,
      client,
      await explained(task, new Kvm(client).create(bucket, { replicas: copies, allow_direct: false })),
    );
  }

  private constructor(name: string, client: JetStreamClient, kv: KV) {
    this.name = name;
    this.#client = client;
    this.#kv = kv;
  }

  get(key: string): Promise<StoredRecord | undefined> {
    return this.#run('read', key, () => this.#kv.get(key).then(toRecord));
  }

  put(key: string, value: Uint8Array): Promise<number> {
    return this.#run('write', key, () => this.#kv.put(key, value));
  }

  delete(key: string): Promise<void> {
    return this.#run('delete', key, () => this.#kv.delete(key));
  }

  list(prefix: string): Promise<StoredRecord[]> {
    return explained(`list "${prefix}" in bucket ${this.name}`, this.#scan(prefix));
  }

  /** The revision of the last write to any key. */
  lastRevision(): Promise<number> {
    return explained(
      `read bucket ${this.name}`,
      this.#kv.status().then(({ streamInfo }) => streamInfo.state.last_seq),
    );
  }

  /** Writes, or with no value deletes. Undefined unless `after` is still the last revision of the whole bucket. */
  append(key: string, value: Uint8Array | undefined, after: number): Promise<number | undefined> {
    return this.#run('write', key, async () => {
      const head = headers();
      head.set('Nats-Expected-Last-Sequence', `${after}`);
      if (!value) head.set(OPERATION, 'DEL');
      const written = await this.#client
        .publish(`$KV.${this.name}.${key}`, value, { headers: head })
        .catch(undefinedOnConflict);
      // Keys are seldom used twice, so their tombstones would fill the bucket. One that stays does no harm.
      if (written && !value) this.#erase(written.seq).catch(() => undefined);
      return written?.seq;
    });
  }

  async #erase(revision: number): Promise<void> {
    const { streams } = await this.#client.jetstreamManager(false);
    await streams.deleteMessage(`KV_${this.name}`, revision, false);
  }

  /** It asks the stream's leader, record by record. A consumer is quicker, but may land on a server that lags or is dead. */
  async #scan(prefix: string): Promise<StoredRecord[]> {
    const { streams } = await this.#client.jetstreamManager(false);
    const [stream, subjects] = [`KV_${this.name}`, `$KV.${this.name}.`];
    const read = async (first: number, end: number): Promise<StoredMsg[]> => {
      const found: StoredMsg[] = [];
      for (let seq = first; seq < end; seq = found[found.length - 1].seq + 1) {
        const next = { seq, next_by_subj: `${subjects}>` };
        const message = await streams.getMessage(stream, next);
        if (!message || message.seq >= end) break;
        found.push(message);
      }
      return found;
    };
    const { first_seq, last_seq, messages } = (await streams.info(stream)).state;
    const count = Math.min(READERS, Math.ceil(messages / READERS));
    const bound = (reader: number): number =>
      Math.max(1, first_seq + Math.floor((reader * (last_seq + 1 - first_seq)) / (count || 1)));
    const parts = await Promise.all(
      Array.from({ length: count }, (_, reader) => read(bound(reader), bound(reader + 1))),
    );
    const latest = new Map<string, StoredRecord>();
    // What was rewritten meanwhile has moved to the end.
    for (const { subject, data, seq, header } of [...parts.flat(), ...(await read(last_seq + 1, Infinity))]) {
      const key = subject.slice(subjects.length);
      if (header.has(OPERATION)) latest.delete(key);
      else latest.set(key, { key, value: new Uint8Array(data), revision: seq });
    }
    return selectByPrefix(latest.values(), prefix);
  }

  async #run<T>(verb: string, key: string, work: () => Promise<T>): Promise<T> {
    checkKey(key);
    return explained(`${verb} ${key} in bucket ${this.name}`, work());
  }
}
