import { createHash, randomInt } from 'node:crypto';
import { NoPathError, type PathKey, type Route, recordCodec, routeText } from '@hpce/root';
import { RecordTooLarge, type Store } from '@hpce/transport';

/** RFC 5520, 2.1 and 6.1. */
export const KEY_LIFETIME_MS = 10 * 60_000;
export const KEY_REST_MS = 30 * 60_000;
/** A key lives this much longer than it must, so that giving it out again seldom needs a write. */
const RENEWAL_MS = 60_000;
const KEYS_PER_ID = 2 ** 16;
const RANDOM_TRIES = 32;
const DEFAULT_ID_COUNT = 16;
/** Keeps a record well under the megabyte that NATS allows by default. */
const BATCH_HOPS = 16_000;

interface Lease {
  readonly key: PathKey;
  readonly segment: Route;
  /** Milliseconds since 1970, since it must hold across a restart. */
  readonly expiresAt: number;
}

/** One write to the store. */
interface Batch {
  readonly leases: readonly Lease[];
}

interface StoredBatch {
  readonly name: string;
  /** How many of its leases are the latest of their keys. */
  latest: number;
}

const batchCodec = recordCodec<Batch>('KeyBatch', 1);

/** In 240.0.0.0/4, which no router has, and the same on every start. */
export function defaultPceIds(domain: string): string[] {
  const [a, b, c, d] = createHash('sha256').update(domain).digest();
  return Array.from({ length: DEFAULT_ID_COUNT }, (_, index) => `${240 + (a % 15)}.${b}.${c}.${(d & 0xf0) + index}`);
}

const slotOf = ({ pceId, key }: PathKey): string => `${pceId}#${key}`;

const lastExpiryOf = (leases: readonly Lease[]): number =>
  leases.reduce((last, { expiresAt }) => Math.max(last, expiresAt), 0);

export interface PathKeysOptions {
  readonly pceIds: readonly string[];
  /** Sealed, if anyone else can read it. */
  readonly store: Store;
  readonly now?: () => number;
}

/** Issues and keeps one domain's path keys (RFC 5520). */
export class PathKeys {
  readonly pceIds: readonly string[];
  readonly #store: Store;
  readonly #now: () => number;
  /** Live and resting keys, in the order of their expiry. */
  readonly #leases = new Map<string, Lease>();
  readonly #bySegment = new Map<string, Lease>();
  /** When the last key of each stored batch has rested, oldest first. */
  readonly #batches = new Map<string, number>();
  /** By slot, the batch that has its latest lease. */
  readonly #stored = new Map<string, StoredBatch>();
  /** Batches of which every lease has been renewed in a later one. */
  readonly #superseded: string[] = [];
  #unsaved: Lease[] = [];
  /** Those of a write that failed. Each is written again when it is next needed, and holds up no other key. */
  readonly #unstored = new WeakSet<Lease>();
  #lastFailure: { readonly error: unknown } | undefined;
  #saving: Promise<unknown> = Promise.resolve();

  private constructor({ pceIds, store, now = Date.now }: PathKeysOptions) {
    this.pceIds = pceIds;
    this.#store = store;
    this.#now = now;
  }

  static async open(options: PathKeysOptions): Promise<PathKeys> {
    const keys = new PathKeys(options);
    // A bucket that was lost is filled again while new batches are written, so revisions alone do not give their order.
    const batches = (await options.store.list('keys.'))
      .map(({ key, value, revision }) => ({ key, revision, leases: batchCodec.read({ key, value }).leases }))
      .sort((a, b) => lastExpiryOf(a.leases) - lastExpiryOf(b.leases) || a.revision - b.revision);
    for (const { key, leases } of batches) {
      for (const lease of leases) keys.#hold(lease);
      keys.#noteBatch(key, leases);
    }
    return keys;
  }

  /** Keys that rest count as used. */
  get usage(): { used: number; size: number } {
    return { used: this.#leases.size, size: this.pceIds.length * KEYS_PER_ID };
  }

  owns({ pceId }: PathKey): boolean {
    return this.pceIds.includes(pceId);
  }

  /** Undefined for a key that was never issued or has expired. */
  segment(key: PathKey): Route | undefined {
    const lease = this.#leases.get(slotOf(key));
    return lease && lease.expiresAt > this.#now() ? lease.segment : undefined;
  }

  /** A segment keeps its key while that lives. Nobody may learn the key before `save` has resolved. */
  issue(segment: Route): PathKey {
    const now = this.#now();
    const text = routeText(segment);
    const held = this.#bySegment.get(text);
    if (held && this.#lasts(held, now)) return held.key;
    const key = held && held.expiresAt > now ? held.key : this.#freeKey(now);
    const lease = { key, segment, expiresAt: now + KEY_LIFETIME_MS + RENEWAL_MS };
    this.#hold(lease, text);
    this.#unsaved.push(lease);
    return key;
  }

  /** Keeps the key of an LSP that is set up. One that has expired comes back, unless it has been forgotten. */
  renew(key: PathKey): void {
    const now = this.#now();
    const held = this.#leases.get(slotOf(key));
    if (!held || this.#lasts(held, now)) return;
    const lease = { ...held, expiresAt: now + KEY_LIFETIME_MS + RENEWAL_MS };
    this.#hold(lease);
    this.#unsaved.push(lease);
  }

  /** Resolves once the keys that the caller has just issued or renewed are in the store. */
  save(): Promise<void> {
    return this.saverFromNow()();
  }

  /** Gives a `save` for a caller that issues keys in several steps, between which a write may fail. */
  saverFromNow(): () => Promise<void> {
    const before = this.#lastFailure;
    const write = async (): Promise<void> => {
      if (this.#lastFailure !== before) throw this.#lastFailure?.error;
      await this.#write();
    };
    return () => {
      // Writes go one after the other, and each takes all that has gathered meanwhile.
      const saving = this.#saving.then(write, write);
      this.#saving = saving;
      return saving;
    };
  }

  #lasts(lease: Lease, now: number): boolean {
    return lease.expiresAt >= now + KEY_LIFETIME_MS && !this.#unstored.has(lease);
  }

  async #write(): Promise<void> {
    for (let most = Infinity; this.#unsaved.length > 0; ) {
      const leases = this.#unsaved.slice(0, Math.min(most, this.#batchSize()));
      const name = `keys.${this.#now()}-${randomInt(2 ** 40)}`;
      try {
        await this.#store.put(name, batchCodec.encode({ leases }));
        this.#unsaved = this.#unsaved.slice(leases.length);
        this.#noteBatch(name, leases);
      } catch (error) {
        most = leases.length >> 1;
        if (error instanceof RecordTooLarge && most > 0) continue;
        for (const lease of this.#unsaved.splice(0)) this.#unstored.add(lease);
        this.#lastFailure = { error };
        throw error;
      }
    }
    this.#forgetRested(this.#now());
  }

  #batchSize(): number {
    let hops = 0;
    const over = this.#unsaved.findIndex(({ segment }) => {
      hops += segment.length + 2;
      return hops > BATCH_HOPS;
    });
    return over < 0 ? this.#unsaved.length : Math.max(1, over);
  }

  /** Frees the room of the keys that have rested, even if no request comes. */
  sweep(): void {
    this.#forgetRested(this.#now());
  }

  #noteBatch(name: string, leases: readonly Lease[]): void {
    this.#batches.set(name, lastExpiryOf(leases) + KEY_REST_MS);
    const batch = { name, latest: leases.length };
    for (const slot of leases.map(({ key }) => slotOf(key))) {
      const before = this.#stored.get(slot);
      if (before && --before.latest === 0) this.#superseded.push(before.name);
      this.#stored.set(slot, batch);
    }
  }

  #hold(lease: Lease, text: string = routeText(lease.segment)): void {
    const slot = slotOf(lease.key);
    this.#leases.delete(slot);
    this.#leases.set(slot, lease);
    this.#bySegment.set(text, lease);
  }

  #forgetRested(now: number): void {
    for (const [slot, lease] of this.#leases) {
      if (lease.expiresAt + KEY_REST_MS > now) break;
      this.#leases.delete(slot);
      this.#stored.delete(slot);
      const text = routeText(lease.segment);
      if (this.#bySegment.get(text) === lease) this.#bySegment.delete(text);
    }
    for (const [name, restedAt] of this.#batches) {
      if (restedAt > now) break;
      this.#drop(name);
    }
    for (const name of this.#superseded.splice(0)) this.#drop(name);
  }

  #drop(name: string): void {
    // A record that stays is harmless, and the next start removes it.
    if (this.#batches.delete(name)) this.#store.delete(name).catch(() => undefined);
  }

  #freeKey(now: number): PathKey {
    this.#forgetRested(now);
    const total = this.pceIds.length * KEYS_PER_ID;
    if (this.#leases.size >= total) throw new NoPathError('no-resources', 'it has no path key left');
    let number = 0;
    for (let tries = 0; ; tries++) {
      number = tries < RANDOM_TRIES ? randomInt(total) : (number + 1) % total;
      const key = { pceId: this.pceIds[Math.floor(number / KEYS_PER_ID)], key: number % KEYS_PER_ID };
      if (!this.#leases.has(slotOf(key))) return key;
    }
  }
}
