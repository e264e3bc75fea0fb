import { randomUUID } from 'node:crypto';
import type { Bucket } from './jetstream-store.ts';
import type { RecordCopy } from './record-copy.ts';

export const LEASE_KEY = '_lease';

/** How many lease times a replica with no copy of the records leaves to one that has, after the bucket has lost writes. */
const WAITS_AFTER_LOSS = 3;

/** What one replica knows of its bucket, which decides when it may be the writer. It outlasts the replica's leases. */
export class Candidate {
  readonly id: string = randomUUID();
  /** The records. It keeps them from when it takes the lease until it learns that another replica has written. */
  copy: RecordCopy | undefined;
  #written = 0;
  #seen = 0;
  #quietSince: number | undefined;
  #hasSeenLoss = false;

  noteWrite(revision: number): void {
    [this.#written, this.#seen, this.#hasSeenLoss] = [revision, revision, false];
    this.restartWait();
  }

  /** The time in which the writer could not write either does not count as its silence. */
  restartWait(): void {
    this.#quietSince = undefined;
  }

  /** The bucket's last revision, if this replica may write the lease after it. */
  async turn(bucket: Bucket, leaseMs: number): Promise<number | undefined> {
    const { revision } = await bucket.state();
    const lease = await bucket.get(LEASE_KEY);
    const holder = lease && Buffer.from(lease.value).toString();
    const isOwn = holder === this.id;
    const isActive = revision > this.#seen && Boolean(holder);
    this.#hasSeenLoss = revision < this.#seen || (this.#hasSeenLoss && !isActive);
    if (this.copy && !isOwn) {
      // The lease's record is absent for a moment while a writer renews it in a full bucket.
      const hasSuccessor = lease ? lease.revision > this.#written : await bucket.hasRecordAfter(this.#written);
      if (hasSuccessor || isActive) this.copy = undefined;
    }
    if (this.copy && revision < this.#written) this.copy.needsComparing = true;
    if (revision !== this.#seen || this.#quietSince === undefined) this.#quietSince = performance.now();
    this.#seen = revision;
    const quietMs = performance.now() - this.#quietSince;
    // A bucket that was put back from an old copy names an old holder. Unlike a live holder, that one does not renew.
    if (this.copy) return isOwn || !holder || quietMs >= leaseMs ? revision : undefined;
    if (this.#hasSeenLoss) return quietMs >= WAITS_AFTER_LOSS * leaseMs ? revision : undefined;
    return isOwn || holder === '' || revision === 0 || quietMs >= leaseMs ? revision : undefined;
  }
}
