import type { Cause } from './answer.ts';
import type { DomainId, TransitPolicy } from './domain-tree.ts';
import type { Route } from './route.ts';

/** A point of a domain that the root may know of: a boundary node, the source or a leaf. */
export interface Port {
  /** Absent where the port only stands for a choice, such as "some entry that reaches these leaves". */
  readonly node?: string;
  /** How many of the request's waypoints lie behind. */
  readonly leg: number;
  /** The node cannot branch, so one crossing at most may start here. */
  readonly singleExit?: boolean;
}

/** The cost of getting from one port to another, with the way left unsaid. */
export interface Segment {
  readonly from: number;
  readonly to: number;
  readonly cost: number;
  /** One for each of the request's `leafBounds`. */
  readonly weights: readonly number[];
}

/** An inter-domain link out of a domain. A node that lies in two IGP areas is a crossing to itself. */
export interface Peering {
  readonly from: string;
  readonly to: string;
  /** The domain at the other end. */
  readonly neighbour: DomainId;
  /** The interface id, which tells parallel links apart. */
  readonly link: number;
}

export interface Crossing extends Peering {
  /** Where it starts. */
  readonly port: number;
  /** The leg in which it arrives. */
  readonly leg: number;
  readonly cost: number;
  readonly weights: readonly number[];
  readonly srlgs: readonly number[];
}

/** A domain agrees to crossings from this node of a neighbour to one of its ports. */
export interface Inbound {
  readonly neighbour: DomainId;
  /** Absent for any node, since a foreign PCE does not say. */
  readonly from?: string;
  readonly port: number;
}

/** A port that the tree must reach, for the sake of these leaves. */
export interface Target {
  readonly port: number;
  readonly leaves: readonly string[];
}

/** What a domain tells the root before the crossings are chosen: its part of a VSPT, or its summary. */
export interface Offer {
  readonly domain: DomainId;
  readonly name: string;
  /** Changes whenever the domain's topology does. */
  readonly version: string;
  readonly transit: TransitPolicy;
  readonly ports: readonly Port[];
  readonly segments: readonly Segment[];
  readonly crossings: readonly Crossing[];
  readonly inbound: readonly Inbound[];
  /** The port of the source, if it is here. */
  readonly sourcePort?: number;
  readonly targets: readonly Target[];
  /** Some of its nodes may not branch or bud, so it may fail to join the ports that the root chooses. */
  readonly branchLimited?: boolean;
  /** For lack of nodes that can branch, no port feeds two targets. */
  readonly exclusiveTargets?: boolean;
  /** The leaves that it was asked about and that are not its nodes. */
  readonly unknown: readonly string[];
  /** It depends on what is booked just now, so it must not be kept. */
  readonly volatile?: boolean;
  /** The operator's cap cut paths out. */
  readonly trimmed?: boolean;
  /** From a foreign PCE, which grafts nothing: the hidden route behind each segment. */
  readonly routes?: readonly Route[];
}

/** A domain that gave no offer or no forest. */
export interface Loss {
  readonly domain: DomainId;
  readonly cause: Cause;
  readonly reason: string;
}

/** A VSPT as the offers of its domains. Nothing comes from behind a domain that is lost. */
export interface Vspt {
  readonly offers: readonly Offer[];
  readonly losses: readonly Loss[];
}

/** Whether every port that the offer names is among the first `count`. */
export function usesOnlyPorts(
  { segments, crossings, inbound, targets, sourcePort = -1 }: Offer,
  count: number,
): boolean {
  const isKnown = ({ port }: { readonly port: number }): boolean => port < count;
  return (
    sourcePort < count &&
    segments.every(({ from, to }) => from < count && to < count) &&
    crossings.every(isKnown) &&
    inbound.every(isKnown) &&
    targets.every(isKnown)
  );
}
