import { type Diversity, type DomainId, type RecordCodec, type Route, recordCodec } from '@hpce/root';
import type { LspName } from '../model/lsp.ts';
import type { ServiceSpec } from '../model/service.ts';

/** An LSP that a router may have been told to set up. */
export interface Placed extends LspName {
  readonly identity: string;
  /** Those of the leg when its routes were found. Empty once a leg that they must suit has moved. */
  readonly terms: string;
  readonly routes: readonly Route[];
  readonly cost: number;
  readonly disjoint?: readonly Diversity[];
}

/** One build of a tree of P2P LSPs. */
export interface Generation {
  readonly number: number;
  /** While it is `switching`, some senders may use it and others the one before. */
  readonly stage: 'building' | 'switching' | 'live';
  /** The intent that it was built for, as a hash. */
  readonly terms: string;
  readonly domains: readonly DomainId[];
  readonly routes: readonly Route[];
  readonly cost: number;
}

export interface Intent {
  readonly spec: ServiceSpec;
  /** Its association id and tunnel id; 0 if it needs none. */
  readonly groupId: number;
}

/** Its own intent is the one that the operator applied last. */
export interface ServiceRecord extends Intent {
  /** While an edit is outstanding, the earlier intent, which the service keeps to. */
  readonly inForce?: Intent;
  readonly isDeleted: boolean;
  readonly placed: readonly Placed[];
  /** The oldest first. */
  readonly generations: readonly Generation[];
}

export interface RecordOwner {
  readonly record: ServiceRecord;
  /** The change holds only once it is stored. */
  write(change: (record: ServiceRecord) => ServiceRecord): Promise<void>;
}

export const serviceCodec: RecordCodec<ServiceRecord> = recordCodec('ServiceRecord', 1);

export const SERVICE_PREFIX = 'services.';

export function storeKeyOf(name: string): string {
  return SERVICE_PREFIX + Buffer.from(name).toString('base64url');
}
