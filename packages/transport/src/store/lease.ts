import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { StoreError } from '../errors.ts';
import type { Bucket } from './jetstream-store.ts';
import { checkKey, type Store, type StoredRecord, selectByPrefix } from './store.ts';

export const LEASE_KEY = '_lease';
/** A bucket in which nothing has been written for this long has lost its writer. */
export const LEASE_MS = 4000;
const RETRY_MS = 100;

export interface LeaseOptions {
  readonly signal: AbortSignal;
  /** Told each time that the lease cannot be had just now, with the error if that is why. */
  readonly onWaiting?: (error?: StoreError) => void;
  /** That of an earlier lease which has ended, so that it need not wait for itself. */
  readonly id?: string;
  readonly leaseMs?: number;
}

const holderOf = async (bucket: Bucket): Promise<string> =>
  Buffer.from((await bucket.get(LEASE_KEY))?.value ?? []).toString();

/**
 * A bucket's one writer. Each write names the revision before it, and whoever takes over does so with a write. So the
 * server itself refuses an old writer, however long it slept and whatever its clock says.
 */
export class Lease implements Store {
  /** Resolves with the cause once it may write no more. */
  readonly ended: Promise<string>;
  /** When it began the last write that succeeded, by `performance.now`. */
  confirmedAt: number = performance.now();
  readonly #bucket: Bucket;
  readonly #id: Buffer;
  readonly #leaseMs: number;
  readonly #renewal: NodeJS.Timeout;
  #revision: number;
  #cause: string | undefined;
  #onEnded: (cause: string) => void = () => undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #queued = 0;
  /** A PCE lists several kinds of record as it starts. */
  #scanned: StoredRecord[] | undefined;

  /** Waits for its turn. Undefined if the signal is raised first. */
  static async acquire(
    bucket: Bucket,
    { signal, onWaiting, leaseMs = LEASE_MS, id = randomUUID() }: LeaseOptions,
  ): Promise<Lease | undefined> {
    let quiet: { revision: number; since: number } | undefined;
    while (!signal.aborted) {
      try {
        const revision = await bucket.lastRevision();
        if (quiet?.revision !== revision) quiet = { revision, since: performance.now() };
        const isFree = performance.now() - quiet.since >= leaseMs || ['', id].includes(await holderOf(bucket));
        const taken = isFree ? await bucket.append(LEASE_KEY, Buffer.from(id), revision) : undefined;
        if (taken !== undefined) return new Lease(bucket, id, taken, leaseMs);
        onWaiting?.();
      } catch (error) {
        if (!(error instanceof StoreError)) throw error;
        // The writer could not write either.
        quiet = undefined;
        onWaiting?.(error);
      }
      await sleep(leaseMs / 16);
    }
    return undefined;
  }

  private constructor(bucket: Bucket, id: string, revision: number, leaseMs: number) {
    this.#bucket = bucket;
    this.#id = Buffer.from(id);
    this.#revision = revision;
    this.#leaseMs = leaseMs;
    this.ended = new Promise((resolve) => {
      this.#onEnded = resolve;
    });
    this.#renewal = setInterval(() => {
      if (this.#queued === 0) this.#write(LEASE_KEY, this.#id).catch(() => undefined);
    }, leaseMs / 6).unref();
  }

  get hasEnded(): boolean {
    return this.#cause !== undefined;
  }

  get(key: string): Promise<StoredRecord | undefined> {
    return this.#bucket.get(key);
  }

  put(key: string, value: Uint8Array): Promise<number> {
    return this.#write(key, value);
  }

  async delete(key: string): Promise<void> {
    await this.#write(key, undefined);
  }

  async list(prefix: string): Promise<StoredRecord[]> {
    this.#scanned ??= (await this.#bucket.list('')).filter(({ key }) => key !== LEASE_KEY);
    return selectByPrefix(this.#scanned, prefix);
  }

  /** Stops writing, and leaves the others to find that out. */
  end(cause: string): void {
    this.#cause ??= cause;
    clearInterval(this.#renewal);
    this.#onEnded(this.#cause);
  }

  /** Lets another take over at once. */
  async release(): Promise<void> {
    clearInterval(this.#renewal);
    if (this.hasEnded) return void (await this.#queue);
    const released = this.#write(LEASE_KEY, new Uint8Array()).catch(() => undefined);
    // Nothing may follow that write.
    this.#queue = released.then(() => this.end('it was given up'));
    await this.#queue;
  }

  async #write(key: string, value: Uint8Array | undefined): Promise<number> {
    checkKey(key);
    const deadline = performance.now() + this.#leaseMs;
    const writing = this.#queue.then(() => this.#persist(key, value, deadline));
    this.#queue = writing.catch(() => undefined);
    this.#queued++;
    try {
      return await writing;
    } finally {
      this.#queued--;
      if (key !== LEASE_KEY) this.#scanned = undefined;
    }
  }

  async #persist(key: string, value: Uint8Array | undefined, deadline: number): Promise<number> {
    let failure = new StoreError(`Cannot write ${key} in bucket ${this.#bucket.name}: too many writes are waiting`);
    while (!this.hasEnded && performance.now() < deadline) {
      try {
        const start = performance.now();
        const revision = await this.#bucket.append(key, value, this.#revision);
        if (revision !== undefined) {
          [this.#revision, this.confirmedAt] = [revision, start];
          return revision;
        }
        await this.#catchUp();
      } catch (error) {
        if (!(error instanceof StoreError)) throw error;
        failure = error;
        await sleep(RETRY_MS);
      }
    }
    throw this.hasEnded ? new StoreError(`Cannot write ${key}: this replica is no longer the writer`) : failure;
  }

  /** A write of ours whose answer was lost may have got through. If we still hold the lease, all up to here are ours. */
  async #catchUp(): Promise<void> {
    const revision = await this.#bucket.lastRevision();
    if ((await holderOf(this.#bucket)) === this.#id.toString()) this.#revision = revision;
    else this.end('another replica has taken over');
  }
}
