import type { Affinities, LinkMetric } from '@hpce/root';
import type { Snapshot } from '@hpce/ted/snapshot';

/** What may take a path from one leg to the next. Both lists are empty for a waypoint in another domain. */
export interface Passage {
  readonly vertices: readonly number[];
  /** Arcs to be taken one after the other: a link, or a hidden segment. */
  readonly runs: readonly (readonly number[])[];
  readonly strict: boolean;
}

/** A request's constraints in terms of one snapshot. */
export interface Rules {
  readonly objective: 'mct' | 'spt';
  readonly metric: LinkMetric;
  readonly surcharges: readonly { readonly metric: LinkMetric; readonly factor: number }[];
  readonly bandwidth: number;
  readonly affinities?: Affinities;
  readonly bannedArcs: readonly number[];
  readonly bannedVertices: readonly number[];
  /** Too full, out of an overloaded node, or of no use backwards. Unlike a ban, this leaves the way in over a peering open. */
  readonly unfitArcs: readonly number[];
  /** The source is overloaded, so it alone may use the arcs out of it. */
  readonly hasOverloadedSource?: boolean;
  /** In either direction. */
  readonly needsBandwidth: boolean;
  /** The peerings by which a co-routed path could not go back. */
  readonly noWayBack: readonly number[];
  readonly avoidedArcs: readonly number[];
  readonly passages: readonly Passage[];
  /** Those that the request forbids to branch, beside those that cannot. */
  readonly unbranching: readonly number[];
  readonly leafBounds: readonly MetricLimit[];
  readonly treeBounds: readonly MetricLimit[];
}

export interface MetricLimit {
  readonly metric: LinkMetric;
  readonly max: number;
}

/** More than any real path costs, and small enough that sums of it stay exact. */
export const AVOIDANCE_PENALTY = 2 ** 36;

/** A snapshot, and which of its arcs only pass from one IGP area to another within a node. */
export interface Terrain extends Snapshot {
  readonly areaArcs: readonly number[];
  /** The vertices that have set the IGP's overload bit. A path may start or end at one, but not pass it. */
  readonly overloaded: ReadonlySet<number>;
}

/** By arc. An unknown delay counts as none here; `arcCosts` keeps such links out of bounded paths. */
export function arcValues(terrain: Terrain, metric: LinkMetric): Float64Array {
  if (metric === 'delay') return terrain.delayUs.map((delay) => delay || 0);
  if (metric !== 'hops') return terrain[metric];
  const hops = terrain.te.map((te) => (te < Infinity ? 1 : Infinity));
  for (const arc of terrain.areaArcs) hops[arc] = terrain.te[arc];
  return hops;
}

/** RFC 3209, 4.7.4. */
export function suits(groups: number, { excludeAny, includeAny, includeAll }: Affinities): boolean {
  return !(groups & excludeAny) && (!includeAny || (groups & includeAny) !== 0) && !(includeAll & ~groups);
}

/** Passing from one area to the next uses no link, so it suits all. */
export function arcSuits({ adminGroups, areaArcs }: Terrain, arc: number, affinities: Affinities | undefined): boolean {
  return !affinities || suits(adminGroups[arc], affinities) || areaArcs.includes(arc);
}

/** What the objective pays for each arc, with no regard to what is forbidden. */
export function plainCosts(terrain: Terrain, rules: Rules): Float64Array {
  const cost = new Float64Array(arcValues(terrain, rules.metric));
  for (const { metric, factor } of rules.surcharges) {
    const values = arcValues(terrain, metric);
    for (let arc = 0; arc < cost.length; arc++) cost[arc] += factor * values[arc];
  }
  return cost;
}

/** Infinity for the arcs that the rules forbid. */
export function arcCosts(terrain: Terrain, rules: Rules): Float64Array {
  const { bandwidth, affinities } = rules;
  const cost = plainCosts(terrain, rules);
  const needsDelay = [rules, ...rules.leafBounds, ...rules.treeBounds].some(({ metric }) => metric === 'delay');
  const areaArcs = new Set(terrain.areaArcs);
  for (let arc = 0; arc < cost.length; arc++) {
    const unfit =
      terrain.bandwidth[arc] < bandwidth ||
      (needsDelay && Number.isNaN(terrain.delayUs[arc])) ||
      (affinities !== undefined && !suits(terrain.adminGroups[arc], affinities) && !areaArcs.has(arc));
    if (unfit) cost[arc] = Infinity;
  }
  for (const arc of rules.avoidedArcs) cost[arc] += AVOIDANCE_PENALTY;
  for (const arc of [...rules.bannedArcs, ...rules.unfitArcs]) cost[arc] = Infinity;
  return cost;
}

export function mayBranch(terrain: Terrain, rules: Rules): Uint8Array {
  const may = new Uint8Array(terrain.canBranch);
  for (const vertex of rules.unbranching) may[vertex] = 0;
  return may;
}
