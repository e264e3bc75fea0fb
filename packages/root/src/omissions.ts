import { shortestPaths } from '@hpce/paths';
import { unique } from '@hpce/runtime';
import { BoundaryGraph } from './crossings/boundary-graph.ts';
import { isExcluded } from './crossings/fewest-domains.ts';
import { crossingFilter } from './crossings/filter.ts';
import type { Plan } from './crossings/plan.ts';
import { leavesIn } from './crossings/vspt.ts';
import type { Site } from './grafting/measure.ts';
import { branchesIn, carries, type DomainBranch, type DomainId } from './model/domain-tree.ts';
import type { Loss, Offer, Vspt } from './model/offer.ts';
import type { Omission } from './model/omission.ts';
import { pinnedRoutes } from './model/request.ts';

/** Each lost domain takes two searches over all offers. Where more are lost, each is taken to concern every leaf. */
const MOST_EXAMINED = 16;

const placedLeaves = ({ placement }: Site): Set<string> => new Set([...placement.leavesOf.values()].flat());

/** False only if the domain has announced its peerings, and none leads to that neighbour. */
function mayPeer({ context }: Site, domain: DomainId, neighbour: DomainId): boolean {
  const announced = context.directory.get(domain);
  return !announced?.version || announced.peerings.some((peering) => peering.neighbour === neighbour);
}

/** A domain that is missing from a VSPT concerns the leaves downstream of it, unless no link leads to it. */
export function omittedFromVspt(site: Site, top: DomainBranch, losses: readonly Loss[]): Omission[] {
  const linked = branchesIn(top).flatMap(({ domain, downstream }) =>
    downstream.filter((next) => mayPeer(site, domain, next.domain)),
  );
  const branchOf = new Map([top, ...linked].map((branch) => [branch.domain, branch]));
  return losses.map((loss) => {
    const branch = branchOf.get(loss.domain);
    return { loss, leaves: new Set(branch && leavesIn(branch)) };
  });
}

/** A domain that built no forest concerns the leaves whose planned ways pass it. */
export function omittedFromGraft(site: Site, { ways }: Plan, losses: readonly Loss[]): Omission[] {
  const { sourceDomain, domainOf } = site.placement;
  const passes = (leaf: string, domain: DomainId): boolean =>
    domain === sourceDomain ||
    domain === domainOf.get(leaf) ||
    (ways.get(leaf) ?? []).some((crossing) => crossing.domain === domain);
  return losses.map((loss) => ({
    loss,
    leaves: new Set([...placedLeaves(site)].filter((leaf) => passes(leaf, loss.domain))),
  }));
}

/** The leaves that a path through `lost` could reach, if that domain joined all its peerings. */
function leavesBeyond(
  site: Site,
  joined: BoundaryGraph,
  lost: DomainId,
  others: readonly DomainId[],
): Iterable<string> {
  const { request, placement, context } = site;
  const { offers, graph } = joined;
  const announced = context.directory.get(lost);
  if (announced && !carries(lost, announced.transit, request.origin ?? placement.sourceDomain)) return [];
  if (others.some((other) => mayPeer(site, lost, other))) return placedLeaves(site);
  const free = new Float64Array(joined.arcs.length);
  const reachFrom = (starts: readonly number[]): ((offer: Offer, port: number) => boolean) => {
    const { distance } = shortestPaths(graph, free, starts);
    return ({ domain }, port) => distance[joined.vertexOf(domain, port)] === 0;
  };
  const entriesFrom = (domains: readonly DomainId[], except?: string): number[] =>
    offers.flatMap(({ domain, inbound, ports }) =>
      inbound
        .filter(({ neighbour, port }) => domains.includes(neighbour) && ports[port].node !== except)
        .map(({ port }) => joined.vertexOf(domain, port)),
    );
  const isFed = pinnedRoutes(request).length > 0 ? (): boolean => true : reachFrom([0, ...entriesFrom(others)]);
  const allows = crossingFilter(request, placement);
  const feeders = unique(
    offers.flatMap((offer) =>
      offer.crossings
        .filter((crossing) => crossing.neighbour === lost && isFed(offer, crossing.port) && allows(offer, crossing))
        .map(({ from }) => from),
    ),
  );
  if (feeders.length === 0) return [];
  // No path comes back to the node at which it left.
  const isBeyond = reachFrom(entriesFrom([lost], feeders.length === 1 ? feeders[0] : undefined));
  return offers.flatMap((offer) =>
    offer.targets
      .filter(({ port }) => isBeyond(offer, port))
      .flatMap(({ leaves }) => (leaves.length > 0 ? leaves : (placement.leavesOf.get(offer.domain) ?? []))),
  );
}

/** A domain that sent no summary concerns its own leaves, and those to which it may lie on the way. */
export function omittedFromSummaries(site: Site, { offers, losses }: Vspt): Omission[] {
  if (losses.length === 0) return [];
  const { request, placement } = site;
  const lost = losses.map(({ domain }) => domain);
  const usable = losses.filter(({ domain }) => !isExcluded(request, domain));
  if (lost.length > MOST_EXAMINED) {
    const leaves = placedLeaves(site);
    return usable.map((loss) => ({ loss, leaves }));
  }
  const joined = new BoundaryGraph(offers, { allows: crossingFilter(request, placement) });
  return usable.map((loss) => {
    const { domain } = loss;
    if (domain === placement.sourceDomain) return { loss, leaves: placedLeaves(site) };
    const others = lost.filter((other) => other !== domain);
    const own = placement.leavesOf.get(domain) ?? [];
    return { loss, leaves: new Set([...own, ...leavesBeyond(site, joined, domain, others)]) };
  });
}
