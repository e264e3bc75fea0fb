import type { AdvertisedSid, Igp } from '../advertised-sids.ts';
import type { Srgb } from '../sids.ts';

/** Protocol ids: RFC 9552, 5.2. */
const OSPFV2 = 3;
export const OSPFV3 = 6;

export const igpOf = (protocol: number): Igp => (protocol === OSPFV2 || protocol === OSPFV3 ? 'ospf' : 'isis');

/** The route has an MT-ID, but its value is lost. A real one has 12 bits. */
export const UNKNOWN_TOPOLOGY = 4096;

/** A router in BGP-LS (RFC 9552). Routes refer to one by `igpId`: its IS-IS system id or OSPF router id. */
export interface NodeRoute {
  readonly kind: 'node';
  readonly igpId: string;
  readonly routerId?: string;
  readonly routerIdV6?: string;
  readonly name?: string;
  /** As a domain file writes it. */
  readonly area?: string;
  readonly srgb?: Srgb;
  readonly isOverloaded: boolean;
}

/** One direction of a link, in one topology of one IGP level. */
export interface LinkRoute {
  readonly kind: 'link';
  readonly igpId: string;
  readonly remoteIgpId: string;
  readonly protocol: number;
  /** The MT-ID, if it has one. */
  readonly topology?: number;
  /** The end that is a pseudo-node, if one is. */
  readonly lan?: string;
  readonly ospfArea?: string;
  readonly routerId?: string;
  readonly localId?: number;
  readonly remoteId?: number;
  /** IPv4 where it has both. */
  readonly localAddress?: string;
  readonly remoteAddress?: string;
  readonly metric?: number;
  readonly igpMetric?: number;
  /** Both in bits a second. */
  readonly bandwidth?: number;
  readonly reservable?: number;
  readonly adminGroups?: number;
  readonly srlgs?: readonly number[];
  readonly sids: readonly AdvertisedSid[];
}

/** A host prefix. */
export interface PrefixRoute {
  readonly kind: 'prefix';
  readonly igpId: string;
  readonly protocol: number;
  readonly topology?: number;
  readonly address: string;
  /** OSPF has it from another area, or from outside. */
  readonly isImported: boolean;
  readonly sids: readonly AdvertisedSid[];
}

/** A route that cannot be used. */
export interface SkippedRoute {
  readonly kind: 'skipped';
  readonly warning: string;
}

export type LsRoute = NodeRoute | LinkRoute | PrefixRoute | SkippedRoute;

/** The routes replace all those under the same key. With none, those are withdrawn. */
export type LsUpdate = readonly [key: string, routes: readonly LsRoute[]];
