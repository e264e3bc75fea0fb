import {
  type Constraints,
  contains,
  inPrefix,
  isLinkMetric,
  leafBounds,
  NoPathError,
  type PathKey,
  type PathRequest,
  type Resource,
  type Route,
  withRoundingRoom,
} from '@hpce/root';
import { arcSuits, type MetricLimit, type Passage, type Rules } from '../tasks/rules.ts';
import { unfitFor } from './fitness.ts';
import type { Landscape } from './landscape.ts';
import { incapableOf } from './replication.ts';

/** What only the domain's own PCE can look up. */
export interface Secrets {
  owns(key: PathKey): boolean;
  segment(key: PathKey): Route | undefined;
  withheld(token: number): Resource | undefined;
}

/** The part of a resource that lies in the domain. */
export interface Extent {
  readonly vertices: readonly number[];
  readonly arcs: readonly number[];
  /** The arcs form one path. */
  readonly isRun?: boolean;
}

const NOWHERE: Extent = { vertices: [], arcs: [] };

function prefixExtent(land: Landscape, { address, length, wholeNode }: Resource & { kind: 'prefix' }): Extent {
  const { ted } = land;
  const isHost = length === (address.includes(':') ? 128 : 32);
  const addresses = isHost ? [address] : ted.addresses.filter((own) => inPrefix(own, address, length));
  return {
    vertices: addresses.flatMap((own) => {
      const arcs = ted.arcsOfInterface(own);
      return (wholeNode || arcs.length === 0 ? ted.vertexOfAddress(own) : ted.vertexOf(own)) ?? [];
    }),
    arcs: wholeNode ? [] : addresses.flatMap((own) => ted.arcsOfInterface(own)),
  };
}

function keyExtent(land: Landscape, key: PathKey, secrets: Secrets): Extent {
  if (!secrets.owns(key)) return NOWHERE;
  const segment = secrets.segment(key);
  const arcs = segment && land.arcsOf(segment);
  if (!arcs) throw new NoPathError('key-unknown', `path key ${key.key} of ${key.pceId} is unknown or has expired`);
  return { vertices: arcs.slice(1).map((arc) => land.terrain.graph.tail[arc]), arcs, isRun: true };
}

export function extentOf(land: Landscape, resource: Resource, secrets: Secrets): Extent {
  const { ted, terrain } = land;
  const arcsFrom = (node: string, to: string): number[] => {
    const vertex = ted.vertexOf(node);
    return vertex === undefined ? [] : land.arcsBetween(vertex, to);
  };
  switch (resource.kind) {
    case 'prefix':
      return prefixExtent(land, resource);
    case 'unnumbered': {
      const vertex = ted.vertexOfAddress(resource.routerId);
      const arcs = vertex === undefined ? [] : land.arcsOutOf(vertex);
      return { vertices: [], arcs: arcs.filter((arc) => terrain.interfaceId[arc] === resource.interfaceId) };
    }
    case 'link':
      return { vertices: [], arcs: [...arcsFrom(resource.from, resource.to), ...arcsFrom(resource.to, resource.from)] };
    case 'srlg':
      return { vertices: [], arcs: [...terrain.te.keys()].filter((arc) => land.srlgsOf(arc).includes(resource.srlg)) };
    case 'domain':
      return contains(resource.domain, ted.id) ? { vertices: [...ted.nodes.keys()], arcs: [] } : NOWHERE;
    case 'key':
      return keyExtent(land, resource.key, secrets);
    case 'withheld': {
      if (resource.domain !== ted.id) return NOWHERE;
      const kept = secrets.withheld(resource.token);
      if (!kept) throw new NoPathError('no-resources', 'the request that the constraints belong to has ended');
      return extentOf(land, kept, secrets);
    }
  }
}

function sharingSrlgs(land: Landscape, arcs: readonly number[]): number[] {
  const srlgs = new Set(arcs.flatMap((arc) => land.srlgsOf(arc)));
  return [...land.terrain.te.keys()].filter((arc) => land.srlgsOf(arc).some((srlg) => srlgs.has(srlg)));
}

function exclusions(land: Landscape, { exclude = [] }: Constraints, secrets: Secrets, desired: boolean): Extent {
  const extents = exclude
    .filter((exclusion) => (exclusion.desired ?? false) === desired)
    .map(({ resource, bySrlg, linksOnly }): Extent => {
      const { vertices: nodes, arcs } = extentOf(land, resource, secrets);
      const vertices = linksOnly ? [] : nodes;
      const touched = [...land.bothWays(arcs), ...vertices.flatMap((vertex) => land.arcsAt(vertex))];
      return bySrlg ? { vertices: [], arcs: sharingSrlgs(land, touched) } : { vertices, arcs: touched };
    });
  return {
    vertices: extents.flatMap(({ vertices }) => vertices),
    // What two wishes name is avoided twice as much.
    arcs: extents.flatMap(({ arcs }) => [...new Set(arcs)]),
  };
}

function unbranching(land: Landscape, { branchNodes }: Constraints, secrets: Secrets): number[] {
  if (!branchNodes) return [];
  const named = new Set(branchNodes.nodes.flatMap((node) => extentOf(land, node, secrets).vertices));
  return [...land.ted.nodes.keys()].filter((vertex) => named.has(vertex) !== branchNodes.allowed);
}

function passages(land: Landscape, { include = [] }: Constraints, secrets: Secrets): Passage[] {
  return include.map(({ resource, strict = false }) => {
    const { vertices, arcs, isRun } = extentOf(land, resource, secrets);
    return isRun ? { vertices: [], runs: [arcs], strict } : { vertices, runs: arcs.map((arc) => [arc]), strict };
  });
}

/** Whether the affinities or exclusions forbid one of the arcs. What is down or full is the ledger's affair. */
export function isRuledOut(
  land: Landscape,
  constraints: Constraints,
  secrets: Secrets,
  arcs: readonly number[],
): boolean {
  const banned = new Set(exclusions(land, constraints, secrets, false).arcs);
  return arcs.some((arc) => banned.has(arc) || !arcSuits(land.terrain, arc, constraints.affinities));
}

export function resolveRules(land: Landscape, request: PathRequest, secrets: Secrets): Rules {
  const { constraints } = request;
  const banned = exclusions(land, constraints, secrets, false);
  const incapable = incapableOf(land, request);
  const limit = ({ metric, max }: MetricLimit): MetricLimit => ({ metric, max: withRoundingRoom(max) });
  return {
    objective: request.objective,
    metric: request.metric,
    surcharges: request.surcharges ?? [],
    bandwidth: constraints.bandwidth ?? 0,
    affinities: constraints.affinities,
    bannedArcs: [...banned.arcs, ...land.down.arcs, ...incapable.arcs],
    bannedVertices: [...banned.vertices, ...land.down.vertices],
    ...unfitFor(land, request),
    avoidedArcs: exclusions(land, constraints, secrets, true).arcs,
    passages: passages(land, constraints, secrets),
    unbranching: [...unbranching(land, constraints, secrets), ...incapable.vertices],
    leafBounds: leafBounds(request).map(limit),
    treeBounds: (constraints.bounds ?? []).flatMap(({ scope, metric, max }) =>
      scope === 'tree' && isLinkMetric(metric) ? [limit({ metric, max })] : [],
    ),
  };
}
