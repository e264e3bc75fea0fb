export { Candidate, LEASE_KEY } from './candidate.ts';
export { Bucket, type BucketOptions } from './jetstream-store.ts';
export { LEASE_MS, Lease } from './lease.ts';
export { MemoryStore } from './memory-store.ts';
export { Seal } from './seal.ts';
export { checkSecret, sealStore } from './sealed-store.ts';
export { isKey, putBeforeDeleting, type Store, type StoredRecord } from './store.ts';
