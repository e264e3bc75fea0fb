import type { Affinities } from './constraints.ts';
import type { Stretch } from './hold.ts';

/** A link to another domain, and what lies beyond it in the tree. */
export interface TreeBorder {
  readonly near: string;
  readonly far: string;
  readonly hasSenders: boolean;
  readonly hasReceivers: boolean;
}

/** One domain's part of a tree over which traffic may flow either way. */
export interface Layout {
  /** Each runs away from the node from which the tree was computed. */
  readonly stretches: readonly Stretch[];
  readonly senders: readonly string[];
  readonly receivers: readonly string[];
  readonly borders: readonly TreeBorder[];
  readonly bandwidth: number;
  readonly affinities?: Affinities;
  readonly fastReroute?: 'facility' | 'one-to-one';
}

/**
 * Has a domain build its part of a tree from P2P LSPs, one stage at a time: signal them, join them at the nodes where
 * they meet, and only then let the senders in. Each generation has LSPs of its own.
 */
export interface Planting {
  /** The name that the service's LSP would have if it had only one. */
  readonly service: string;
  readonly generation: number;
  readonly stage: 'signal' | 'stitch' | 'activate' | 'check' | 'remove';
  /** With the first stage. */
  readonly layout?: Layout;
  /** With `remove`: only the senders' groups go, so that the senders return to the generation before. */
  readonly sendersOnly?: boolean;
}

/** With no fault, the stage is done and all before it still hold. */
export interface Planted {
  /** In words that name nothing inside the domain, if they leave it. */
  readonly fault?: string;
  /**
   * The fault is only that a router cannot be asked, so traffic may still flow. After `remove`, and with no fault: a
   * router is away, and its domain will remove the rest when it is back.
   */
  readonly isUnsure?: boolean;
  /**
   * After `check`: the domain's members and borders, grouped by which are still joined. A border is named by its two
   * ends in sorted order, with a space between.
   */
  readonly parts?: readonly (readonly string[])[];
  /** After `check`: the senders whose routers lack the group that lets their traffic in. */
  readonly inactiveSenders?: readonly string[];
}
