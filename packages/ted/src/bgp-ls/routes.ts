/** A router in BGP-LS (RFC 9552). Routes refer to one by `igpId`: its IS-IS system id or OSPF router id. */
export interface NodeRoute {
  readonly kind: 'node';
  readonly igpId: string;
  readonly routerId?: string;
  readonly routerIdV6?: string;
  readonly name?: string;
  /** As a domain file writes it. */
  readonly area?: string;
  readonly srgb?: { readonly start: number; readonly size: number };
}

/** One direction of a link. */
export interface LinkRoute {
  readonly kind: 'link';
  readonly igpId: string;
  readonly remoteIgpId: string;
  /** The end that is a pseudo-node, if one is. */
  readonly lan?: string;
  readonly ospfArea?: string;
  readonly routerId?: string;
  readonly localId?: number;
  readonly remoteId?: number;
  readonly localAddress?: string;
  readonly remoteAddress?: string;
  readonly metric?: number;
  readonly igpMetric?: number;
  /** Bits a second. */
  readonly bandwidth?: number;
  readonly adminGroups?: number;
  readonly srlgs?: readonly number[];
  readonly sid?: number;
}

/** A host prefix that has a SID. */
export interface PrefixRoute {
  readonly kind: 'prefix';
  readonly igpId: string;
  readonly address: string;
  readonly sid: number;
}

export type LsRoute = NodeRoute | LinkRoute | PrefixRoute;

/** A route replaces the one with the same key. With no route, that one is withdrawn. */
export type LsUpdate = readonly [key: string, route: LsRoute | undefined];
