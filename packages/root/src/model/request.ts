import { type Bound, type Constraints, isLinkMetric, type LinkMetric, type Measure } from './constraints.ts';
import type { DomainId } from './domain-tree.ts';
import { endOf, type Route } from './route.ts';

export const PROCEDURES = ['core-tree', 'joint'] as const;
export type Procedure = (typeof PROCEDURES)[number];

/** Minimum-cost tree or shortest-path tree (RFC 8306 section 3.6.1). */
export type Objective = 'mct' | 'spt';

/** A leaf of the tree that a request changes: leaf types 2, 3 and 4 of RFC 8306. */
export interface OldLeaf {
  readonly route: Route;
  readonly fate: 'remove' | 'reoptimise' | 'pin';
}

/** A request for a tree or, unless `p2mp`, for the shortest path to its one leaf. */
export interface PathRequest {
  readonly p2mp: boolean;
  readonly source: string;
  /** The leaves to add. */
  readonly leaves: readonly string[];
  readonly oldLeaves?: readonly OldLeaf[];
  readonly objective: Objective;
  /** What the objective minimises. */
  readonly metric: LinkMetric;
  /** Other metrics that count toward a link's cost, each times its factor. It steers a tree under a bound. */
  readonly surcharges?: readonly { readonly metric: LinkMetric; readonly factor: number }[];
  readonly constraints: Constraints;
  /** What the answer must state besides its cost. */
  readonly reported?: readonly Measure[];
  readonly procedure?: Procedure;
  /** The domain tree, as a sequence to each leaf domain (RFC 7897). The source's domain may be left out. */
  readonly domainSequences?: readonly (readonly DomainId[])[];
  /** The domain tree by PCE ids: one sequence after another, each starting with the source's PCE. */
  readonly pceSequences?: readonly string[];
  /** Fewest transit domains, or fewest border nodes, before cost (RFC 8685 section 3.4.1). */
  readonly domainObjective?: 'mtd' | 'mbn';
  readonly destinationDomain?: DomainId;
  /** Asks for the domains only, not for the routes. */
  readonly sequenceOnly?: boolean;
  /** For a path that only continues another, the domain in which that began. Transit policies go by it. */
  readonly origin?: DomainId;
  /** The shares of the holds whose bandwidth the path may use, since it is to replace them. */
  readonly sharing?: readonly string[];
  /** A pinned route is refused, as `RULED_OUT`, if the affinities or exclusions have come to forbid one of its links. */
  readonly recheck?: boolean;
  /** Stores the answer's crossings under this name. */
  readonly saveCore?: string;
  /** Grafts the leaves onto the core tree stored under this name. */
  readonly useCore?: string;
  /** Lists every PathSet instead of searching them. */
  readonly enumerate?: boolean;
  readonly budgetMs?: number;
}

/** What two paths can be kept from sharing. `domain` means the transit domains. */
export const DIVERSITIES = ['link', 'node', 'srlg', 'domain'] as const;
export type Diversity = (typeof DIVERSITIES)[number];

/** Two paths, or two trees judged leaf by leaf, that are computed together to stay apart. */
export interface PairRequest {
  /** Where it only pins old leaves, it is an existing tree that the second must stay apart from. */
  readonly first: PathRequest;
  readonly second: PathRequest;
  readonly diverse: readonly Diversity[];
  /** A leaf that cannot be kept apart is served all the same. */
  readonly partial: boolean;
}

export const RULED_OUT = 'a link on its route has come to break the affinities or exclusions';

export const DEFAULT_BUDGET_MS = 1000;
export const MAX_BUDGET_MS = 60_000;

export function pinnedRoutes({ oldLeaves = [] }: PathRequest): Route[] {
  return oldLeaves.filter(({ fate }) => fate === 'pin').map(({ route }) => route);
}

/** The leaves whose routes are to be found. */
export function freeLeaves({ leaves, oldLeaves = [] }: PathRequest): string[] {
  return [...leaves, ...oldLeaves.filter(({ fate }) => fate === 'reoptimise').map(({ route }) => endOf(route))];
}

/** The leaves of the tree after the change. */
export function allLeaves(request: PathRequest): string[] {
  return [...pinnedRoutes(request).map(endOf), ...freeLeaves(request)];
}

/** Choosing the crossings and grafting run one after the other, so each gets half of the budget. */
export function stageBudgetMs(request: PathRequest): number {
  return (request.budgetMs ?? DEFAULT_BUDGET_MS) / 2;
}

/** The bounds that hold along the path to each leaf. The `weights` of segments and crossings follow this order. */
export function leafBounds({ constraints }: PathRequest): (Bound & { metric: LinkMetric })[] {
  return (constraints.bounds ?? []).filter(
    (bound): bound is Bound & { metric: LinkMetric } => bound.scope === 'leaf' && isLinkMetric(bound.metric),
  );
}

/** The link metrics whose sums a domain must state, over its whole forest or along each path. It states no others. */
export function measuredMetrics(request: PathRequest, scope: Measure['scope']): LinkMetric[] {
  const asked = [...(request.constraints.bounds ?? []), ...(request.reported ?? [])];
  const metrics = asked.filter((measure) => measure.scope === scope).map(({ metric }) => metric);
  const ownMetric = scope === 'tree' || request.objective === 'spt' ? [request.metric] : [];
  return [...new Set([...ownMetric, ...metrics.filter(isLinkMetric)])];
}
