import type { DomainBranch, DomainId } from './domain-tree.ts';
import type { Forest, GraftOrder } from './graft.ts';
import type { Broker, Stretch } from './hold.ts';
import type { Offer, Vspt } from './offer.ts';
import type { Diversity, PairRequest, PathRequest } from './request.ts';
import type { Route } from './route.ts';

/** The longest that a PCE may be configured to wait for another, or be told to by a peer. */
export const MAX_PEER_WAIT_MS = 600_000;

export interface VsptOrder {
  /** The domain that is asked, and all downstream of it. */
  readonly branch: DomainBranch;
  /** Absent for the source's domain. */
  readonly upstream?: DomainId;
  /** How long the answer may wait for the PCEs downstream. */
  readonly waitMs: number;
}

export const SUMMARY_PARTS = [
  /** Costs among the boundary nodes, and the crossings. It holds until the topology changes. */
  'boundary',
  /** Costs to and from the source and each leaf, if the operator allows; otherwise as 'entry-prices'. */
  'leaves',
  /** Costs from the source, and for the leaves together one price per entry. */
  'entry-prices',
] as const;
export type SummaryPart = (typeof SUMMARY_PARTS)[number];

export interface SummaryOrder {
  readonly part: SummaryPart;
  /** The source lies here, and this domain is to start the tree. */
  readonly hasSource: boolean;
}

export interface PairOrder {
  readonly first: GraftOrder;
  readonly second: GraftOrder;
  /** The ends of the two orders that lie on the ways to one leaf, and so should share nothing. */
  readonly rivals: readonly (readonly [first: number, second: number])[];
}

/** Two branches of one domain, and the nodes that they may share because both paths start or end there. */
export interface BranchPair {
  readonly first: Route;
  readonly second: Route;
  readonly commonEnds: readonly string[];
}

/** One round of finding the SRLG numbers that the routes of two domains have in common. */
export interface SrlgOrder {
  readonly routes: readonly Route[];
  /** The public keys of the other domains. */
  readonly peers: readonly string[];
  /** Its marks that another domain gave too. */
  readonly matched: readonly string[];
}

export interface SrlgReply {
  /** Absent if the routes are in no SRLG. */
  readonly publicKey?: string;
  /** One for each SRLG of the routes and each peer. Only that peer can make the same mark. */
  readonly marks: readonly string[];
  /** By route, the numbers behind the matched marks. */
  readonly common: readonly (readonly number[])[];
}

/** All that a root can ask of one domain's PCE. In each call the request's leaves are those meant for that domain. */
export interface DomainPce extends Broker {
  /** The stretch backwards, up to the node that it came from. */
  reverse(request: PathRequest, stretch: Stretch): Promise<Route>;
  /** Which of the addresses are the domain's own nodes or PCE ids. */
  locate(addresses: readonly string[]): Promise<readonly string[]>;
  vspt(request: PathRequest, order: VsptOrder): Promise<Vspt>;
  /** The ports of a later part are numbered after those of the 'boundary' part, which it leaves out. */
  summary(request: PathRequest, order: SummaryOrder): Promise<Offer>;
  graft(request: PathRequest, order: GraftOrder): Promise<Forest>;
  graftPair(pair: PairRequest, order: PairOrder): Promise<readonly [Forest, Forest]>;
  /** The kinds of thing that each pair of branches shares. */
  compare(pairs: readonly BranchPair[]): Promise<readonly (readonly Diversity[])[]>;
  matchSrlgs(order: SrlgOrder): Promise<SrlgReply>;
}
