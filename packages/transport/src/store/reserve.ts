import { ignoring, RecordTooLarge, StoreFull } from '../errors.ts';
import { LEASE_KEY } from './candidate.ts';
import type { Bucket } from './jetstream-store.ts';

/** Written and erased at once, to learn whether there is room. */
export const PROBE_KEY = '_room';

/** What a write is for. The lease may use both fillers' room, a change only that kept for changes, a new record none. */
export const Purpose = { Lease: 0, Change: 1, NewRecord: 2 } as const;
export type Purpose = (typeof Purpose)[keyof typeof Purpose];

/** By purpose. No room is kept for new records. */
const FILLER_KEYS = ['_reserve.lease', '_reserve.changes'];
const LEASE_BYTES = 1024;
const MIN_CHANGE_BYTES = 8 * 1024;
const MAX_CHANGE_BYTES = 512 * 1024;
/** The room for changes grows with the bucket, whose records may then be larger too. */
const CHANGE_SHARE = 1 / 32;
/** With this much room the store is not full, however large the record that it refused. */
const AMPLE_BYTES = 16 * 1024;
/** A write of the lease must fit at the least. */
const LEAST = { key: LEASE_KEY, bytes: 64 };

/** Erases one filler that a write may use, or last of all the lease's old record. False if there is none. */
export async function makeRoom(bucket: Bucket, purpose: Purpose, revision: number): Promise<boolean> {
  const keys = [PROBE_KEY, ...FILLER_KEYS.slice(purpose).reverse(), ...(purpose === Purpose.Lease ? [LEASE_KEY] : [])];
  for (const key of keys) if (await bucket.erase(key, revision)) return true;
  return false;
}

export interface ReserveOptions {
  readonly bucket: Bucket;
  /** The writer's last revision. */
  revision(): number;
  recordBytes(): number;
  /** Writes under the lease. */
  fill(key: string, bytes: number): Promise<void>;
}

/**
 * Keeps room in a bucket's quota, in filler records that are erased when it is needed. At the quota NATS refuses every
 * write, even one that replaces a larger record. Its calls must not overlap.
 */
export class Reserve {
  /** There is no room for the fillers and for the record that was refused. */
  isFull = false;
  readonly #options: ReserveOptions;
  /** The sizes of the fillers that are known to be in the bucket. */
  readonly #placed = new Map<string, number>();
  /** The largest record that was refused since there was last room. */
  #refused: { readonly key: string; readonly bytes: number } | undefined = LEAST;

  constructor(options: ReserveOptions) {
    this.#options = options;
  }

  get needsCheck(): boolean {
    return this.#refused !== undefined;
  }

  /** The bucket may have lost its fillers. */
  forget(): void {
    this.#placed.clear();
    this.#refused ??= LEAST;
  }

  /** Makes the next `check` look for room for such a record. */
  expect(key: string, bytes: number): void {
    const wanted = Math.min(bytes, AMPLE_BYTES);
    if (wanted >= (this.#refused?.bytes ?? 0)) this.#refused = { key, bytes: wanted };
  }

  /** A record that has been deleted needs no room any more. */
  noteDeleted(key: string): void {
    if (this.#refused?.key === key) this.#refused = LEAST;
  }

  /** Rejects with StoreFull if there is no room that this purpose may use. */
  async write(purpose: Purpose, key: string, bytes: number, write: () => Promise<void>): Promise<void> {
    const { bucket, revision } = this.#options;
    for (;;) {
      try {
        await this.#place(purpose);
        return await write();
      } catch (error) {
        if (!(error instanceof StoreFull)) throw error;
        this.#placed.clear();
        this.expect(key, bytes);
        if (!(await makeRoom(bucket, purpose, revision()))) throw error;
      }
    }
  }

  /** After a refusal, puts the fillers back if it can, and settles `isFull`. */
  async check(): Promise<void> {
    const { bucket, revision } = this.#options;
    if (!this.#refused) return;
    try {
      await this.#place(Purpose.NewRecord);
      await this.#fill(PROBE_KEY, this.#refused.bytes);
      await bucket.erase(PROBE_KEY, revision());
      [this.isFull, this.#refused] = [false, undefined];
    } catch (error) {
      if (!(error instanceof StoreFull)) throw error;
      this.isFull = true;
    }
  }

  /** The fillers whose room this purpose may not use. */
  async #place(purpose: Purpose): Promise<void> {
    const { bucket, recordBytes } = this.#options;
    const share = 2 ** Math.floor(Math.log2(CHANGE_SHARE * recordBytes()));
    const sizes = [LEASE_BYTES, Math.min(MAX_CHANGE_BYTES, Math.max(MIN_CHANGE_BYTES, share))];
    for (const [index, key] of FILLER_KEYS.slice(0, purpose).entries()) {
      const wanted = Math.min(sizes[index], bucket.maxPayload >> 1);
      const present = this.#placed.get(key) ?? (await bucket.sizeOf(key));
      if (present < wanted) await this.#fill(key, wanted);
      this.#placed.set(key, Math.max(present, wanted));
    }
  }

  /** A bucket that limits the size of its records goes without. */
  async #fill(key: string, bytes: number): Promise<void> {
    await this.#options.fill(key, bytes).catch(ignoring(RecordTooLarge));
  }
}
