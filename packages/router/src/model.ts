import type { DialOptions, Session } from '@hpce/transport';

export interface RouterNode {
  readonly id: string;
  readonly name: string;
  readonly branch: boolean;
  readonly bud: boolean;
  /** It knows RFC 4875. A tree passes one that does not inside a forwarding adjacency. */
  readonly p2mp: boolean;
  /** It takes replication and merge associations. */
  readonly stitch: boolean;
  /** Bits a second. As a leaf of a tree it reserves no more than this. */
  readonly leafBandwidth?: number;
}

/** One direction of a link. A peering's `to` is another domain's node. */
export interface RouterLink {
  readonly from: string;
  readonly to: string;
  /** Its interface id at `from`. */
  readonly interface: number;
  /** The interface addresses at `from` and at `to`. */
  readonly local?: string;
  readonly remote?: string;
  /** The same for both directions of a link inside the domain. */
  readonly link: number;
  readonly metric: number;
  readonly igpMetric: number;
  /** Bits a second; Infinity where unlimited. */
  readonly bandwidth: number;
  /** Links with the same name here share one segment. */
  readonly lan?: string;
}

/** All that a domain's routers know. A node of two IGP areas is in both domains, and is one router. */
export interface RouterDomain {
  readonly id: string;
  readonly nodes: readonly RouterNode[];
  readonly links: readonly RouterLink[];
  /** Those of the domain's PCE, which opens the path keys that carry them. */
  readonly pceIds: readonly string[];
  /** Opens a session from this node to the domain's PCE. */
  dial(node: string, options: DialOptions): Promise<Session>;
}

/** With no `interface`, all links between the two nodes. */
export type Element =
  { readonly node: string } | { readonly from: string; readonly to: string; readonly interface?: number };

/** One copy of a packet on one link. */
export interface TraceHop {
  readonly from: string;
  readonly to: string;
  /** The top of the stack first. */
  readonly labels: readonly number[];
}

export interface Trace {
  /** Each after the hop that led to it. */
  readonly hops: readonly TraceHop[];
  /** By node, the copies that its receivers got. */
  readonly delivered: ReadonlyMap<string, number>;
  readonly dropped: readonly { readonly node: string; readonly reason: string }[];
  /** Some copy ran out of TTL. */
  readonly looped: boolean;
}

export interface LabelOutput {
  readonly to: string;
  readonly interface: number;
  /** What takes the place of the incoming label, the top first. None is a pop. */
  readonly labels: readonly number[];
}

/** With no outputs and no delivery, it discards. */
export interface LabelEntry {
  readonly inLabel: number;
  /** The symbolic name. */
  readonly lsp: string;
  readonly outputs: readonly LabelOutput[];
  readonly deliver: boolean;
}

/** What LSPs that share their bandwidth hold on one outgoing link. */
export interface LinkReservation {
  readonly to: string;
  readonly interface: number;
  readonly service: string;
  /** Bits a second. */
  readonly bandwidth: number;
}

export interface GroupView {
  readonly kind: 'replication' | 'merge';
  readonly id: number;
  readonly source: string;
  /** Symbolic names. */
  readonly members: readonly string[];
  /** The member whose traffic a replication group replicates. */
  readonly input?: string;
}

export interface RouterView {
  readonly id: string;
  /** How many RSVP messages it has dropped as malformed. */
  readonly rejected: number;
  labels(): LabelEntry[];
  /** Where the service's traffic from its own senders goes. */
  ingress(service: string): LabelOutput[];
  reservations(): LinkReservation[];
  groups(): GroupView[];
  /** Changes its `leafBandwidth`, for the trees that it has too. */
  limitLeafBandwidth(bitsPerSecond: number): void;
}
