import type { MultiGraph } from 'graphology';
import type { LinkEntry } from './domain-file.ts';
import type { DomainId } from './domain-id.ts';

export interface TedNode {
  readonly id: string;
  /** The id, where the file gives no name. Names need not be unique. */
  readonly name: string;
  readonly lat?: number;
  readonly lon?: number;
  /** It can copy packets onto several links. */
  readonly branch: boolean;
  /** It can be a leaf and forward too. */
  readonly bud: boolean;
  /** It knows P2MP RSVP-TE (RFC 4875). */
  readonly p2mp: boolean;
  /** It takes replication and merge associations. */
  readonly stitch: boolean;
  /** As an emulated leaf of an RSVP tree, it reserves no more than this. */
  readonly leafBandwidth?: number;
  /** Its node SID, as an index into the SRGB. */
  readonly sid?: number;
}

export interface LinkAttributes {
  readonly te: number;
  readonly igp: number;
  /** NaN where unknown. */
  readonly delayUs: number;
  /** Bits a second; Infinity where unlimited. */
  readonly bandwidth: number;
  readonly adminGroups: number;
  readonly srlgs: readonly number[];
}

/** A way from our node `from` to the node `to` of another domain. At an area border node, they are the same id. */
export interface Peering extends LinkAttributes {
  readonly from: string;
  readonly to: string;
  readonly domain: DomainId;
  /** False where traffic only comes in by it. */
  readonly outbound: boolean;
  readonly interfaceId: number;
  readonly fromAddress?: string;
  readonly toAddress?: string;
}

export interface Policy {
  /** Whether the domain carries traffic between others, or the source AS numbers for which it does. */
  readonly transit: boolean | readonly number[];
  readonly disclosure: 'summary' | 'boundary';
  /** The most VSPT paths sent upstream for each entry node. */
  readonly maxPaths?: number;
}

/** A domain's interior, keyed by router id. A two-way link is one undirected edge, and a one-way link a directed one. */
export type Topology = MultiGraph<{ readonly vertex: number; readonly node: TedNode }, LinkEntry>;

const NO_SRLGS: readonly number[] = Object.freeze([]);

export function attributesOf(link: Omit<LinkEntry, 'from' | 'to'>): LinkAttributes {
  const te = link.metric ?? link.igpMetric ?? 1;
  return {
    te,
    igp: link.igpMetric ?? te,
    delayUs: link.delayUs ?? Number.NaN,
    bandwidth: link.bandwidth ?? Number.POSITIVE_INFINITY,
    adminGroups: link.adminGroups ?? 0,
    srlgs: link.srlgs ? Object.freeze([...new Set(link.srlgs)]) : NO_SRLGS,
  };
}
