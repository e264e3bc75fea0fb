import {
  JetStreamApiCodes,
  JetStreamApiError,
  type JetStreamClient,
  jetstream,
  type PubAck,
  type StoredMsg,
} from '@nats-io/jetstream';
import { type KV, type KvEntry, Kvm } from '@nats-io/kv';
import { headers } from '@nats-io/transport-node';
import type { NatsBus } from '../bus/nats-bus.ts';
import { messageOf, RecordTooLarge, StoreError, StoreFull } from '../errors.ts';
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
/** What a stored message takes beside its subject and its value, headers included. */
const MESSAGE_OVERHEAD = 128;
/** The header of a tombstone. */
const OPERATION = 'KV-Operation';

const CONFLICTS: readonly number[] = [
  JetStreamApiCodes.StreamWrongLastSequence,
  JetStreamApiCodes.StreamWrongLastSequenceUnknown,
];

function conflictOf(error: unknown): JetStreamApiError {
  if (error instanceof JetStreamApiError && CONFLICTS.includes(error.code)) return error;
  throw error;
}

function toRecord(entry: KvEntry | null): StoredRecord | undefined {
  if (entry?.operation !== 'PUT') return undefined;
  return { key: entry.key, value: new Uint8Array(entry.value), revision: entry.revision };
}

/** JetStream's errors for the limits of an account, of a server, and of a server's storage. */
const OUT_OF_ROOM: readonly number[] = [10002, 10023, 10047];

function storeErrorOf(task: string, cause: unknown): StoreError {
  const words = messageOf(cause);
  if (/max_payload|message size exceeds|message too? large/.test(words))
    return new RecordTooLarge(`Cannot ${task}: the record is larger than NATS allows (${words})`, { cause });
  const isOutOfRoom = cause instanceof JetStreamApiError && OUT_OF_ROOM.includes(cause.code);
  if (isOutOfRoom || cause instanceof StoreFull || /maximum (bytes|messages) exceeded/.test(words))
    return new StoreFull(`Cannot ${task}: the quota in NATS has no room for it (${words})`, { cause });
  return new StoreError(`Cannot ${task}: ${words.replace('jetstream is not enabled', 'no server answers for it')}`, {
    cause,
  });
}

/** Without a connection the client would wait for the time-out. */
async function explained<T>(bus: NatsBus, task: string, work: () => Promise<T>): Promise<T> {
  if (bus.outage) throw new StoreError(`Cannot ${task}: ${bus.outage}`);
  return work().catch((error: unknown) => Promise.reject(storeErrorOf(task, error)));
}

/** Opens the bucket if it exists. A direct read may be answered by a replica that lags behind our own writes. */
function create(client: JetStreamClient, { bucket, copies = 1 }: BucketOptions): Promise<KV> {
  return new Kvm(client).create(bucket, { replicas: copies, allow_direct: false });
}

/** A JetStream key-value bucket. */
export class Bucket implements Store {
  readonly name: string;
  readonly #bus: NatsBus;
  readonly #options: BucketOptions;
  readonly #kv: KV;
  readonly #client: JetStreamClient;
  /** At least this many bytes of the account's quota are left for each copy, unless the quota has changed. */
  #room = 0;

  /** Creates it if need be. */
  static async open(bus: NatsBus, options: BucketOptions): Promise<Bucket> {
    const task = `open bucket ${options.bucket}`;
    if (!bus.mayHaveJetStream)
      throw new StoreError(`Cannot ${task}: the NATS server has no JetStream. Start it with --jetstream`);
    const client = jetstream(bus.connection, { timeout: TIMEOUT_MS });
    return new Bucket(bus, options, client, await explained(bus, task, () => create(client, options)));
  }

  private constructor(bus: NatsBus, options: BucketOptions, client: JetStreamClient, kv: KV) {
    this.name = options.bucket;
    this.#bus = bus;
    this.#options = options;
    this.#client = client;
    this.#kv = kv;
  }

  get maxPayload(): number {
    return this.#bus.maxPayload;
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
    return explained(this.#bus, `list "${prefix}" in bucket ${this.name}`, () => this.#scan(prefix));
  }

  /** The revision of the last write to any key, and how many messages it holds. A bucket that has vanished is made again. */
  state(): Promise<{ revision: number; messages: number }> {
    return this.#read(async () => {
      const { streamInfo } = await this.#kv.status().catch(async (error: unknown) => {
        if (!(error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound)) throw error;
        return (await create(this.#client, this.#options)).status();
      });
      return { revision: streamInfo.state.last_seq, messages: streamInfo.state.messages };
    });
  }

  hasRecordAfter(revision: number): Promise<boolean> {
    return this.#read(async () => {
      const { streams } = await this.#client.jetstreamManager(false);
      const next = { seq: revision + 1, next_by_subj: `$KV.${this.name}.>` };
      return Boolean(await streams.getMessage(`KV_${this.name}`, next));
    });
  }

  /** The bytes of a record or a filler; 0 if there is none. */
  sizeOf(key: string): Promise<number> {
    return this.#run('read', key, async () => (await this.#kv.get(key))?.value.length ?? 0);
  }

  /** Writes, or with no value deletes. Undefined unless `after` is still the last revision of the whole bucket. */
  async append(key: string, value: Uint8Array | undefined, after: number): Promise<number | undefined> {
    const revision = await this.#publish(key, value, after, !value);
    // Keys are seldom used twice, so their tombstones would fill the bucket. One that stays does no harm.
    if (revision && !value) this.#erase(revision).catch(() => undefined);
    return revision;
  }

  /** As `append`, for a message that only takes up room. It is a tombstone, so no reader takes it for a record. */
  fill(key: string, bytes: number, after: number): Promise<number | undefined> {
    return this.#publish(key, new Uint8Array(bytes), after, true);
  }

  /** Removes a record without a write, so it needs no room. False if there is none, or it is later than `revision`. */
  erase(key: string, revision: number): Promise<boolean> {
    return this.#run('delete', key, async () => {
      const entry = await this.#kv.get(key);
      if (!entry || entry.revision > revision) return false;
      await this.#erase(entry.revision);
      return true;
    });
  }

  #publish(
    key: string,
    value: Uint8Array | undefined,
    after: number,
    isTombstone: boolean,
  ): Promise<number | undefined> {
    return this.#run('write', key, async () => {
      await this.#spend(this.name.length + key.length + (value?.length ?? 0) + MESSAGE_OVERHEAD);
      const send = (expected: number): Promise<PubAck | JetStreamApiError> => {
        const head = headers();
        head.set('Nats-Expected-Last-Sequence', `${expected}`);
        if (isTombstone) head.set(OPERATION, 'DEL');
        return this.#client.publish(`$KV.${this.name}.${key}`, value, { headers: head }).catch(conflictOf);
      };
      let answer = await send(after);
      const drifted = answer instanceof JetStreamApiError ? await this.#driftedSequence(answer, after) : undefined;
      if (drifted !== undefined) answer = await send(drifted);
      return answer instanceof JetStreamApiError ? undefined : answer.seq;
    });
  }

  /**
   * NATS 2.10.27 counts a write that the quota refused in the sequence that it expects of a stream with one copy, though
   * not in the stream's revision. This gives that sequence, if the revision shows that nobody has written since `after`.
   * With several copies the sequence may be ahead because another's write is under way, so it is never taken.
   */
  async #driftedSequence(conflict: JetStreamApiError, after: number): Promise<number | undefined> {
    const expected = Number(/wrong last sequence: (\d+)/.exec(conflict.message)?.[1]);
    if (!(expected > after)) return undefined;
    const { config, state } = (await this.#kv.status()).streamInfo;
    return config.num_replicas === 1 && state.last_seq === after ? expected : undefined;
  }

  /**
   * The servers of a cluster hear of each other's use of a quota late, so they let a burst overshoot it by more than the
   * writer keeps in reserve. It therefore counts for itself.
   */
  async #spend(bytes: number): Promise<void> {
    if (bytes > this.#room) {
      const { config, state } = (await this.#kv.status()).streamInfo;
      const { limits } = await (await this.#client.jetstreamManager(false)).getAccountInfo();
      const isCounted = config.num_replicas > 1 && limits.max_storage > 0;
      this.#room = isCounted ? limits.max_storage / config.num_replicas - state.bytes : Infinity;
      if (bytes > this.#room) throw new StoreFull(`the account may store ${limits.max_storage} bytes`);
    }
    this.#room -= bytes;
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

  #read<T>(work: () => Promise<T>): Promise<T> {
    return explained(this.#bus, `read bucket ${this.name}`, work);
  }

  async #run<T>(verb: string, key: string, work: () => Promise<T>): Promise<T> {
    checkKey(key);
    return explained(this.#bus, `${verb} ${key} in bucket ${this.name}`, work);
  }
}
