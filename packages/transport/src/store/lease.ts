import { setTimeout as sleep } from 'node:timers/promises';
import { ignoring, RecordTooLarge, StoreError, StoreFull, StoreRefusal } from '../errors.ts';
import { Candidate, LEASE_KEY } from './candidate.ts';
import type { Bucket } from './jetstream-store.ts';
import { isSameValue, RecordCopy } from './record-copy.ts';
import { makeRoom, PROBE_KEY, Purpose, Reserve } from './reserve.ts';
import { checkKey, type PutOptions, type Store, type StoredRecord } from './store.ts';

/** A bucket in which nothing has been written for this long has lost its writer. */
export const LEASE_MS = 4000;
const RETRY_MS = 100;
/** Within this time of a write, the bucket cannot have been deleted, made again and taken by another replica. */
const GAP_MS = 50;

const FULL = "the store's quota in NATS is full; delete services, or raise the quota";
const RESTORING = 'the store has lost records, which are being stored again';

export interface LeaseOptions {
  readonly signal: AbortSignal;
  /** Told each time that the lease cannot be had just now, with the error if that is why. */
  readonly onWaiting?: (error?: StoreError) => void;
  /** Told when the lease's `fault` begins, changes or ends. */
  readonly onFault?: (fault: string | undefined) => void;
  /** Pass the same one for each of a replica's leases. It then keeps its records, and does not wait for its own lease to expire. */
  readonly candidate?: Candidate;
  readonly leaseMs?: number;
}

/** The bucket's last revision was not the one that a write named. */
class Conflict extends StoreError {}

const copyOf = (record: StoredRecord): StoredRecord => ({ ...record, value: new Uint8Array(record.value) });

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
  readonly #candidate: Candidate;
  readonly #copy: RecordCopy;
  readonly #reserve: Reserve;
  readonly #leaseMs: number;
  readonly #onFault: LeaseOptions['onFault'];
  #revision: number;
  /** False after a failure, until it has read the bucket's revision and its holder again. */
  #isConfirmed = true;
  #isRestoring = false;
  #outage: { readonly error: StoreError; readonly since: number } | undefined;
  #toldFault: string | undefined;
  #cause: string | undefined;
  #onEnded: (cause: string) => void = () => undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #maintenance: Promise<void> = Promise.resolve();

  /** Waits for its turn. Undefined if the signal is raised first. */
  static async acquire(bucket: Bucket, options: LeaseOptions): Promise<Lease | undefined> {
    const { signal, onWaiting, onFault, leaseMs = LEASE_MS, candidate = new Candidate() } = options;
    let isBlocked = false;
    const take = async (revision: number): Promise<number | undefined> => {
      try {
        if (!isBlocked) return await bucket.append(LEASE_KEY, Buffer.from(candidate.id), revision);
        // The writer may be alive, and silent only because the quota refused its writes too. So once there is room,
        // write a probe in place of the lease. That starts the wait again, and the writer has time to renew.
        await bucket.append(PROBE_KEY, undefined, revision);
        isBlocked = false;
      } catch (error) {
        if (!(error instanceof StoreFull)) throw error;
        isBlocked ||= !(await makeRoom(bucket, Purpose.Lease, revision));
        if (isBlocked) throw error;
      }
      return undefined;
    };
    while (!signal.aborted) {
      try {
        const revision = await candidate.turn(bucket, leaseMs);
        isBlocked &&= revision !== undefined;
        const taken = revision === undefined ? undefined : await take(revision);
        if (taken !== undefined) return await Lease.#begin(bucket, taken, { candidate, leaseMs, onFault });
        onWaiting?.();
      } catch (error) {
        if (!(error instanceof StoreError)) throw error;
        if (!(error instanceof StoreFull)) candidate.restartWait();
        onWaiting?.(error);
      }
      await sleep(leaseMs / 16);
    }
    return undefined;
  }

  static async #begin(bucket: Bucket, revision: number, terms: Terms): Promise<Lease> {
    const isFirst = !terms.candidate.copy;
    const lease = new Lease(bucket, revision, terms);
    void lease.#keepRenewing();
    try {
      if (isFirst) lease.#copy.load(await lease.#scan());
    } catch (error) {
      lease.end('it could not read the store');
      await lease.#queue;
      terms.candidate.copy = undefined;
      throw error;
    }
    // The last writer may have found the store full. It counts as full unless one more of its largest record would fit.
    const largest = lease.#copy.largest();
    if (largest) lease.#reserve.expect(largest.key, largest.value.length);
    await lease.#maintain();
    void lease.#keepMaintaining();
    return lease;
  }

  private constructor(bucket: Bucket, revision: number, { candidate, leaseMs, onFault }: Terms) {
    candidate.noteWrite(revision);
    candidate.copy ??= new RecordCopy();
    this.#bucket = bucket;
    this.#candidate = candidate;
    this.#copy = candidate.copy;
    this.#revision = revision;
    this.#leaseMs = leaseMs;
    this.#onFault = onFault;
    this.#reserve = new Reserve({
      bucket,
      revision: () => this.#revision,
      recordBytes: () => this.#copy.bytes,
      fill: (key, bytes) => this.#append((after) => bucket.fill(key, bytes, after)),
    });
    this.ended = new Promise((resolve) => {
      this.#onEnded = resolve;
    });
  }

  get hasEnded(): boolean {
    return this.#cause !== undefined;
  }

  /** Why a record could not be stored just now, or the bucket lacks some. */
  get fault(): string | undefined {
    const away = this.#away;
    if (away) return `the store is not available: ${away.message}`;
    if (this.#reserve.isFull) return FULL;
    return this.#isRestoring || this.#copy.needsComparing ? RESTORING : undefined;
  }

  async get(key: string): Promise<StoredRecord | undefined> {
    checkKey(key);
    const record = this.#copy.get(key);
    return record && copyOf(record);
  }

  put(key: string, value: Uint8Array, options?: PutOptions): Promise<number> {
    return this.#change(key, value, options);
  }

  async delete(key: string): Promise<void> {
    await this.#change(key, undefined);
  }

  async list(prefix: string): Promise<StoredRecord[]> {
    return this.#copy.list(prefix).map(copyOf);
  }

  /** Stops writing, and leaves the others to find that out. */
  end(cause: string): void {
    this.#cause ??= cause;
    this.#onEnded(this.#cause);
  }

  /** Lets another take over at once. The copy ends with the process, so what the bucket lacks is stored first. */
  async release(): Promise<void> {
    await this.#inTurn(() => this.#writeLease()).then(() => this.#maintain(), ignoring(StoreError));
    if (this.#away) this.end('it was given up');
    const given = this.#inTurn(() => this.#writeLease(''));
    // Nothing may follow that write.
    this.#queue = given.catch(() => undefined).then(() => this.end('it was given up'));
    await this.#queue;
  }

  /** The failure, once it has lasted longer than a reconnection or a change of leader usually takes. */
  get #away(): StoreError | undefined {
    return this.#outage && performance.now() - this.#outage.since >= this.#leaseMs / 4 ? this.#outage.error : undefined;
  }

  async #change(key: string, value: Uint8Array | undefined, { keepTrying }: PutOptions = {}): Promise<number> {
    checkKey(key);
    let isSent = false;
    try {
      if (this.#away) throw this.#away;
      return await this.#inTurn(async () => {
        isSent = true;
        await this.#store(key, value);
        this.#copy.unsynced.delete(key);
        if (!value) this.#reserve.noteDeleted(key);
        return this.#copy.set(key, value);
      });
    } catch (error) {
      const isKept = keepTrying && !(error instanceof RecordTooLarge);
      if (isKept) this.#copy.set(key, value);
      // A write whose answer was lost may have got through, and NATS 2.9 drops the old record when it refuses a new one.
      if (isKept || isSent) this.#copy.unsynced.add(key);
      if (error instanceof StoreFull && !this.#reserve.isFull) await this.#checkRoom().catch(ignoring(StoreError));
      throw error;
    }
  }

  async #store(key: string, value: Uint8Array | undefined): Promise<void> {
    const write = (): Promise<void> => this.#append((after) => this.#bucket.append(key, value, after));
    try {
      await this.#confirm();
      const purpose = this.#copy.get(key) ? Purpose.Change : Purpose.NewRecord;
      await (value ? this.#reserve.write(purpose, key, value.length, write) : write());
    } catch (error) {
      if (value || !(error instanceof StoreFull)) throw error;
      // There is no room for a tombstone. An erasure names no revision, so first make sure of the lease.
      this.#isConfirmed = false;
      await this.#confirm().catch(ignoring(StoreFull));
      await this.#bucket.erase(key, this.#revision);
    }
  }

  async #append(write: (after: number) => Promise<number | undefined>): Promise<void> {
    const start = performance.now();
    const revision = await write(this.#revision);
    if (revision === undefined) throw new Conflict(`Cannot write in bucket ${this.#bucket.name}: others write in it`);
    this.#candidate.noteWrite(revision);
    [this.#revision, this.confirmedAt, this.#isConfirmed] = [revision, start, true];
  }

  /** Whether to check the lease before a write. A bucket that was made again may have reached our revision by chance. */
  async #isInDoubt(): Promise<boolean> {
    const gapMs = performance.now() - this.confirmedAt;
    if (gapMs > this.#leaseMs / 2) this.#isConfirmed = false;
    if (this.#isConfirmed && gapMs > GAP_MS)
      this.#isConfirmed = isSameValue((await this.#bucket.get(LEASE_KEY))?.value, Buffer.from(this.#candidate.id));
    return !this.#isConfirmed;
  }

  async #confirm(): Promise<void> {
    if (await this.#isInDoubt()) await this.#writeLease();
  }

  async #writeLease(holder: string = this.#candidate.id): Promise<void> {
    if (await this.#isInDoubt()) {
      // A write of ours whose answer was lost may have got through. If we still hold the lease, all up to here are ours.
      const revision = await this.#candidate.turn(this.#bucket, this.#leaseMs);
      if (this.#candidate.copy !== this.#copy) this.end('another replica has taken over');
      this.#checkNotEnded();
      if (revision === undefined)
        throw new StoreError(`Bucket ${this.#bucket.name} has gone back to an earlier writer, who may still run`);
      this.#revision = revision;
    }
    const value = Buffer.from(holder);
    await this.#reserve.write(Purpose.Lease, LEASE_KEY, value.length, () =>
      this.#append((after) => this.#bucket.append(LEASE_KEY, value, after)),
    );
  }

  #checkNotEnded(): void {
    if (this.hasEnded) throw new StoreError('Cannot write: this replica is no longer the writer');
  }

  /** Runs `work` after all earlier work. It is repeated after a failure, unless NATS refused it or is known to be away. */
  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const deadline = performance.now() + this.#leaseMs;
    const persist = async (): Promise<Result> => {
      let failure = new StoreError(`Cannot write in bucket ${this.#bucket.name}: too many writes are waiting`);
      while (performance.now() < deadline) {
        this.#checkNotEnded();
        try {
          const result = await work();
          this.#outage = undefined;
          return result;
        } catch (error) {
          if (error instanceof StoreRefusal) this.#outage = undefined;
          if (error instanceof StoreRefusal || !(error instanceof StoreError) || this.hasEnded) throw error;
          [failure, this.#isConfirmed] = [error, false];
          if (error instanceof Conflict) continue;
          this.#outage = { error, since: this.#outage?.since ?? performance.now() };
          if (this.#away) break;
          await sleep(RETRY_MS);
        }
      }
      throw failure;
    };
    const turn = this.#queue.then(persist);
    this.#queue = turn.catch(() => undefined);
    return turn;
  }

  async #keepRenewing(): Promise<void> {
    while (!this.hasEnded) {
      await sleep(this.#outage ? RETRY_MS : this.#leaseMs / 6, undefined, { ref: false });
      await this.#inTurn(() => this.#writeLease()).catch(ignoring(StoreError));
      this.#tellFault();
    }
  }

  async #keepMaintaining(): Promise<void> {
    for (let round = 1; !this.hasEnded; round++) {
      await sleep(this.#leaseMs / 6, undefined, { ref: false });
      if (this.#outage) continue;
      if (round % 6 === 0) await this.#inTurn(() => this.#countRecords()).catch(ignoring(StoreError));
      await this.#maintain();
    }
  }

  /** A purge takes the records and leaves the revision as it was. */
  async #countRecords(): Promise<void> {
    await this.#confirm();
    const { messages } = await this.#bucket.state();
    if (this.#copy.unsynced.size === 0 && messages <= this.#copy.size) this.#copy.needsComparing = true;
  }

  #maintain(): Promise<void> {
    this.#maintenance = this.#maintenance.then(() => this.#syncAll()).catch(ignoring(StoreError));
    return this.#maintenance;
  }

  /** Makes the bucket hold what the copy does. Each record takes its own turn, so other writes go on meanwhile. */
  async #syncAll(): Promise<void> {
    const copy = this.#copy;
    const isLost = copy.needsComparing;
    if (isLost) {
      this.#isRestoring = true;
      this.#reserve.forget();
      this.#tellFault();
    }
    await this.#checkRoom();
    if (isLost) {
      copy.needsComparing = false;
      copy.compare(
        await this.#scan().catch((error: unknown) => {
          copy.needsComparing = true;
          throw error;
        }),
      );
    }
    for (const key of [...copy.unsynced]) await this.#inTurn(() => this.#sync(key)).catch(ignoring(RecordTooLarge));
    this.#isRestoring &&= copy.unsynced.size > 0;
  }

  async #sync(key: string): Promise<void> {
    await this.#confirm().catch(ignoring(StoreFull));
    const value = this.#copy.get(key)?.value;
    if (!isSameValue(value, (await this.#bucket.get(key))?.value)) await this.#store(key, value);
    this.#copy.unsynced.delete(key);
  }

  async #checkRoom(): Promise<void> {
    if (!this.#reserve.needsCheck) return;
    await this.#inTurn(async () => {
      try {
        await this.#confirm();
        await this.#reserve.check();
      } catch (error) {
        if (!(error instanceof StoreFull)) throw error;
        this.#reserve.isFull = true;
      }
    });
  }

  async #scan(): Promise<StoredRecord[]> {
    return (await this.#bucket.list('')).filter(({ key }) => key !== LEASE_KEY);
  }

  #tellFault(): void {
    const { fault } = this;
    if (fault !== this.#toldFault && !this.hasEnded) this.#onFault?.(fault);
    this.#toldFault = fault;
  }
}

type Terms = Required<Pick<LeaseOptions, 'candidate' | 'leaseMs'>> & Pick<LeaseOptions, 'onFault'>;
