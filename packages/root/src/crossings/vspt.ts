import { trimPaths } from '@hpce/paths';
import { largest } from '@hpce/runtime';
import { askEach } from '../federation.ts';
import type { DomainPce, VsptOrder } from '../model/domain-pce.ts';
import { branchesIn, type DomainBranch, type DomainId } from '../model/domain-tree.ts';
import type { Loss, Offer, Vspt } from '../model/offer.ts';
import type { PathRequest } from '../model/request.ts';
import { BoundaryGraph } from './boundary-graph.ts';

export function heightOf({ downstream }: DomainBranch): number {
  return 1 + largest(downstream.map(heightOf));
}

export function leavesIn(branch: DomainBranch): string[] {
  return branchesIn(branch).flatMap(({ leaves }) => leaves);
}

/** Asks every next domain at once (RFC 5441, 4.2). Each waits less than the one before, so the silent one gets named. */
export async function gatherVspt(
  pceOf: (domain: DomainId) => DomainPce,
  request: PathRequest,
  { branch, waitMs }: VsptOrder,
): Promise<Vspt> {
  const losses: Loss[] = [];
  const next = new Map(branch.downstream.map((each) => [each.domain, each]));
  const ask = (domain: DomainId, below: DomainBranch): Promise<Vspt> => {
    const order = {
      branch: below,
      upstream: branch.domain,
      waitMs: (waitMs * heightOf(below)) / (heightOf(below) + 1),
    };
    return pceOf(domain).vspt({ ...request, leaves: leavesIn(below) }, order);
  };
  const vspts = [...(await askEach(next, ask, losses)).values()];
  return {
    offers: vspts.flatMap(({ offers }) => offers),
    losses: [...losses, ...vspts.flatMap((vspt) => vspt.losses)],
  };
}

/** Each entry's shortest path is then all that the root can want. */
function onlyShortestMatter({ objective, constraints }: PathRequest, offers: readonly Offer[]): boolean {
  const { bounds, entries, exits, borders, include, maxEntries, localBranches } = constraints;
  const coupled =
    [bounds, entries, exits, borders, include].some((list) => list?.length) || maxEntries || localBranches;
  return (
    objective === 'spt' && !coupled && offers.every(({ branchLimited, transit }) => !branchLimited && transit === true)
  );
}

/** Keeps the cheapest paths from each entry of the first offer to each target, if there is a reason to drop any. */
export function trimVspt(offers: readonly Offer[], request: PathRequest, cap: number | undefined): readonly Offer[] {
  const lossless = onlyShortestMatter(request, offers);
  const maxPaths = lossless ? 1 : cap;
  if (maxPaths === undefined || offers.length === 1) return offers;
  const joined = new BoundaryGraph(offers);
  const { kept, cut } = trimPaths({
    graph: joined.graph,
    cost: joined.values(({ cost }) => cost),
    entries: offers[0].inbound.map(({ port }) => joined.vertexOf(offers[0].domain, port)),
    terminals: offers.flatMap(({ domain, targets }) => targets.map(({ port }) => joined.vertexOf(domain, port))),
    maxPaths,
  });
  const stays = new Set(joined.arcs.filter((_, arc) => kept[arc]).map(({ segment, crossing }) => segment ?? crossing));
  return offers.map((offer, index) => ({
    ...offer,
    segments: offer.segments.filter((segment) => stays.has(segment)),
    routes: offer.routes?.filter((_, at) => stays.has(offer.segments[at])),
    crossings: offer.crossings.filter((crossing) => stays.has(crossing)),
    trimmed: offer.trimmed || (index === 0 && cut && !lossless),
  }));
}
