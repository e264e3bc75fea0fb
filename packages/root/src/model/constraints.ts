import type { DomainId } from './domain-tree.ts';
import type { PathKey } from './route.ts';

/** What links add up to. */
export const LINK_METRICS = ['te', 'igp', 'hops', 'delay'] as const;
export type LinkMetric = (typeof LINK_METRICS)[number];

/** The last two count what a path crosses (RFC 8685 section 3.5). */
export const METRICS = [...LINK_METRICS, 'domains', 'borderNodes'] as const;
export type Metric = (typeof METRICS)[number];

export function isLinkMetric(metric: Metric): metric is LinkMetric {
  return metric !== 'domains' && metric !== 'borderNodes';
}

/** A metric summed over all links of a tree, or along the path to its worst leaf. */
export interface Measure {
  readonly scope: 'tree' | 'leaf';
  readonly metric: Metric;
}

export interface Bound extends Measure {
  readonly max: number;
}

/** Rounding may differ with the order in which fractions were added. */
export function withRoundingRoom(limit: number): number {
  return limit * (1 + 1e-12);
}

/** Something that a request names in order to pass through it or to stay off it. */
export type Resource =
  /** Routers by id, and links by interface address, or with `wholeNode` the routers that own those. */
  | { readonly kind: 'prefix'; readonly address: string; readonly length: number; readonly wholeNode?: boolean }
  | { readonly kind: 'unnumbered'; readonly routerId: string; readonly interfaceId: number }
  | { readonly kind: 'link'; readonly from: string; readonly to: string }
  | { readonly kind: 'srlg'; readonly srlg: number }
  | { readonly kind: 'domain'; readonly domain: DomainId }
  | { readonly kind: 'key'; readonly key: PathKey }
  /** Stands for an interior resource that a child keeps to itself while its parent works on the request. */
  | { readonly kind: 'withheld'; readonly domain: DomainId; readonly token: number };

export function nodeResource(address: string): Resource {
  return { kind: 'prefix', address, length: address.includes(':') ? 128 : 32, wholeNode: true };
}

export interface Exclusion {
  readonly resource: Resource;
  /** Avoided where that is possible, rather than at any price (the X bit of RFC 5521). */
  readonly desired?: boolean;
  /** Means every link that shares an SRLG with the resource. */
  readonly bySrlg?: boolean;
  /** Of a hidden segment, means its links and not its nodes. No standard object can say it. */
  readonly linksOnly?: boolean;
}

/** The path to every leaf passes the waypoints in order; a strict one comes right after the one before (RFC 7896). */
export interface Waypoint {
  readonly resource: Resource;
  readonly strict?: boolean;
}

export interface Affinities {
  readonly excludeAny: number;
  readonly includeAny: number;
  readonly includeAll: number;
}

/** The only nodes that may branch, or nodes that may not (RFC 8306 section 3.11.1). */
export interface BranchNodes {
  readonly allowed: boolean;
  readonly nodes: readonly Resource[];
}

/** A node or an inter-domain link named before a domain in a sequence (RFC 7897 section 4.3). */
export interface Border {
  readonly address: string;
  /** Every crossing into it touches one of its borders. */
  readonly downstream: DomainId;
}

export interface Constraints {
  /** Bits a second. */
  readonly bandwidth?: number;
  readonly affinities?: Affinities;
  readonly exclude?: readonly Exclusion[];
  readonly include?: readonly Waypoint[];
  readonly branchNodes?: BranchNodes;
  readonly bounds?: readonly Bound[];
  /** A domain that owns one of these is entered nowhere else. */
  readonly entries?: readonly string[];
  /** A domain that owns one of these is left nowhere else. */
  readonly exits?: readonly string[];
  readonly borders?: readonly Border[];
  readonly maxEntries?: number;
  /** The paths to a domain's leaves part only inside that domain. */
  readonly localBranches?: boolean;
  readonly noReentry?: boolean;
  /** The tree is to be made of P2P LSPs, not signalled by RFC 4875, so other routers are able to carry it. */
  readonly stitching?: boolean;
  /** The path must also serve backwards, with this bandwidth and these affinities (RFC 9059, 3.3). */
  readonly coRouted?: { readonly bandwidth: number; readonly affinities?: Affinities };
}

/** The same constraints with each resource replaced; an exclusion that gets no replacement is dropped. */
export function mapResources(constraints: Constraints, map: (resource: Resource) => Resource | undefined): Constraints {
  const { exclude, include, branchNodes } = constraints;
  return {
    ...constraints,
    exclude: exclude?.flatMap((exclusion) => {
      const resource = map(exclusion.resource);
      return resource ? [{ ...exclusion, resource }] : [];
    }),
    // A waypoint keeps its place in the order even where it cannot lie.
    include: include?.map((waypoint) => ({ ...waypoint, resource: map(waypoint.resource) ?? NOTHING })),
    branchNodes: branchNodes && { ...branchNodes, nodes: branchNodes.nodes.flatMap((node) => map(node) ?? []) },
  };
}

const NOTHING: Resource = { kind: 'withheld', domain: '', token: 0 };
