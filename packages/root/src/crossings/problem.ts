import type { TreeProblem } from '@hpce/paths';
import { unique } from '@hpce/runtime';
import type { Standing } from '../grafting/standing.ts';
import { type Bound, isLinkMetric, withRoundingRoom } from '../model/constraints.ts';
import { leafBounds, type PathRequest } from '../model/request.ts';
import type { TreeInput } from '../tasks/tree.ts';
import type { BoundaryArc, BoundaryGraph } from './boundary-graph.ts';
import { arcLimits } from './limits.ts';

/** Puts the count of domains or border nodes before any real cost, yet below the price of an avoided link. */
const COUNT_PENALTY = 2 ** 28;

export function countsBorderNodes({ domainObjective, constraints }: PathRequest): boolean {
  return domainObjective === 'mbn' || (constraints.bounds ?? []).some(({ metric }) => metric === 'borderNodes');
}

const crossingsIn = ({ crossing, anchor }: BoundaryArc): number => anchor?.depth ?? (crossing ? 1 : 0);

function countBound(joined: BoundaryGraph, { metric, max }: Bound): { weight: Float64Array; max: number } {
  return metric === 'domains'
    ? { weight: joined.values(crossingsIn), max: max - 1 }
    : { weight: joined.values(({ borderNodes }) => borderNodes), max };
}

/** The choice of crossings as a tree problem on the joined offers. */
export function crossingProblem(
  joined: BoundaryGraph,
  request: PathRequest,
  standing: Standing,
): Omit<TreeProblem, 'reject'> {
  const { graph, offers } = joined;
  const { domainObjective, constraints } = request;
  const counted = (arc: BoundaryArc): number => (domainObjective === 'mbn' ? arc.borderNodes : crossingsIn(arc));
  // What stands already costs a minimum-cost tree nothing more.
  const isCounted = ({ anchor }: BoundaryArc): boolean =>
    Boolean(domainObjective) && (!anchor || request.objective === 'spt');
  const everywhere = (max: number): Float64Array => new Float64Array(graph.vertexCount).fill(withRoundingRoom(max));
  const counts = (constraints.bounds ?? []).filter(({ metric }) => !isLinkMetric(metric));
  const onPaths = [
    ...leafBounds(request).map(({ max }, bound) => ({
      weight: joined.values(({ weights }) => weights[bound] ?? 0),
      max,
    })),
    ...counts.filter(({ scope }) => scope === 'leaf').map((bound) => countBound(joined, bound)),
  ];
  return {
    graph,
    cost: joined.values((arc) => arc.cost + (isCounted(arc) ? COUNT_PENALTY * counted(arc) : 0)),
    root: 0,
    terminals: unique(
      offers.flatMap(({ domain, targets }) => targets.map(({ port }) => joined.vertexOf(domain, port))),
    ),
    objective: request.objective,
    arcLimits: arcLimits(joined, request, standing),
    pathBounds: onPaths.map(({ weight, max }) => ({ weight, limit: everywhere(max) })),
    treeBounds: counts.filter(({ scope }) => scope === 'tree').map((bound) => countBound(joined, bound)),
  };
}

export function domainsOfArcs({ offers, arcs }: BoundaryGraph): TreeInput['domains'] {
  const numberOf = new Map(offers.map(({ domain }, number) => [domain, number]));
  return {
    left: Int32Array.from(arcs, ({ domain, crossing }) => (crossing ? (numberOf.get(domain) ?? -1) : -1)),
    entered: Int32Array.from(arcs, ({ crossing }) => numberOf.get(crossing?.neighbour ?? '') ?? -1),
  };
}
