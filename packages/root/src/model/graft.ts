import type { DomainId } from './domain-tree.ts';
import type { Peering } from './offer.ts';
import type { Route } from './route.ts';

/** How far a path has come when it passes from one domain to the next. */
export interface Progress {
  /** How many of the request's waypoints lie behind. */
  readonly leg: number;
  /** How much of each of the request's `leafBounds` is used up, at most. */
  readonly weights: readonly number[];
  /** An exit is fed only from an entry of no higher rank, and ranks rise at each crossing, so no loop can close. */
  readonly rank: number;
}

/** Where the tree enters a domain, or starts in it. */
export interface GraftEntry extends Progress {
  readonly node: string;
  /** What using it costs: the way here for a shortest-path tree, otherwise the inter-domain link. */
  readonly price: number;
}

/** A crossing out of the domain, and what the domain behind it was told to expect. */
export interface GraftExit extends Peering, Progress {}

/** Asks a domain for its cheapest forest from the entries to the exits and to the request's leaves. */
export interface GraftOrder {
  readonly sourceDomain: DomainId;
  readonly entries: readonly GraftEntry[];
  readonly exits: readonly GraftExit[];
  /** Branches that the forest must keep as they are. */
  readonly pinned: readonly Route[];
  /** The forest is the whole tree, so the domain can hold it to the bounds on the tree. */
  readonly alone?: boolean;
  /** The entry that must feed each end. The ends of an order are its exits, then its leaves, then its pinned branches. */
  readonly feeders?: readonly number[];
}

/** The way from an entry to a leaf, or to the far end of a crossing. */
export interface Branch {
  readonly route: Route;
  /** Its sums of the request's `measuredMetrics` for a leaf. */
  readonly values: readonly number[];
  /** Only where the request has waypoints: by the leg in which it starts, the leg in which it ends. */
  readonly legs?: readonly number[];
}

export interface Forest {
  readonly name: string;
  readonly version: string;
  /** One for each end that is reached. */
  readonly branches: readonly Branch[];
  /** Its sums of the request's `measuredMetrics` for the tree, crossings included. */
  readonly totals: readonly number[];
  /** How much less a forest for the same order could cost at most: 0 if it is optimal, Infinity if unknown. */
  readonly slack: number;
  /** The leaves that are not the domain's nodes. */
  readonly unknown: readonly string[];
  /** Its area border nodes that may not branch, and that may not bud. No one area sees all that such a node sends. */
  readonly unbranching?: readonly string[];
  readonly unbudding?: readonly string[];
}
