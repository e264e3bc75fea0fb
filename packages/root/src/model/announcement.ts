import type { DomainId, TransitPolicy } from './domain-tree.ts';

/** A link to another domain, as one side lists it. */
export interface AnnouncedPeering {
  readonly from: string;
  readonly to: string;
  readonly neighbour: DomainId;
  /** False where the domain only agrees to the neighbour's direction. */
  readonly outbound: boolean;
}

/** All that a child tells its parent of itself unasked. */
export interface Announcement {
  readonly domain: DomainId;
  readonly name: string;
  readonly version: string;
  readonly transit: TransitPolicy;
  readonly prefixes: readonly string[];
  /** Every node lies in the prefixes, so nobody needs to ask the domain about other addresses. */
  readonly prefixesCoverNodes: boolean;
  readonly pceIds: readonly string[];
  readonly peerings: readonly AnnouncedPeering[];
}
