import { groupBy, obtain, unique } from '@hpce/runtime';
import type { Outcome } from './crossings/search.ts';
import type { Directory } from './directory.ts';
import type { Site } from './grafting/measure.ts';
import { carries, type DomainId, domainLabel } from './model/domain-tree.ts';
import type { Offer } from './model/offer.ts';

const MOST_NAMED = 3;

/** Why no peering can be used from one domain to another, if their announcements show that. */
function missingPeering(directory: Directory, domain: DomainId, neighbour: DomainId): string | undefined {
  const [near, far] = [directory.get(domain), directory.get(neighbour)];
  if (!near?.version) return undefined;
  const [own, other] = [domain, neighbour].map(domainLabel);
  const listed = near.peerings.filter((peering) => peering.neighbour === neighbour && peering.outbound);
  if (listed.length === 0) return `${own} lists no peering to ${other}`;
  if (!far?.version || listed.some((peering) => directory.agrees(domain, peering))) return undefined;
  return `${other} does not list the peering that ${own} has from ${listed[0].from} to ${listed[0].to}`;
}

/** Where the peerings that both sides list do not lead from the source's domain to `goal`. */
function missingPeerings({ context, placement }: Site, goal: DomainId): string[] {
  const { directory, isParent } = context;
  const { edges, sourceDomain } = placement;
  if (!edges && !isParent) return [];
  const given = edges && groupBy(edges, ([upstream]) => upstream);
  const neighboursOf = (domain: DomainId): DomainId[] =>
    given
      ? (given.get(domain) ?? []).map(([, downstream]) => downstream)
      : unique((directory.get(domain)?.peerings ?? []).map(({ neighbour }) => neighbour));
  const reached = new Set([sourceDomain]);
  const faults: [neighbour: DomainId, words: string][] = [];
  for (const domain of reached) {
    for (const neighbour of neighboursOf(domain)) {
      const fault =
        missingPeering(directory, domain, neighbour) ??
        (given || directory.get(neighbour) ? undefined : `${domainLabel(neighbour)} has not joined the parent`);
      if (fault) faults.push([neighbour, fault]);
      else reached.add(neighbour);
    }
  }
  if (reached.has(goal)) return [];
  const open = faults.filter(([neighbour]) => !reached.has(neighbour));
  const direct = open.filter(([neighbour]) => neighbour === goal);
  return [
    `no peerings that both sides list lead from ${domainLabel(sourceDomain)} to ${domainLabel(goal)}`,
    ...(direct.length > 0 ? direct : open).slice(0, MOST_NAMED).map(([, words]) => words),
  ];
}

/** The leaves to which a domain offers a way from one of its entries. Undefined if it does not say which those are. */
function leavesServedIn({ targets, segments, inbound, sourcePort, routes }: Offer): Set<string> | undefined {
  if (routes || inbound.length === 0 || targets.some(({ leaves }) => leaves.length === 0)) return undefined;
  const fed = new Set([sourcePort, ...inbound.map(({ port }) => port), ...segments.map(({ to }) => to)]);
  return new Set(targets.flatMap(({ port, leaves }) => (fed.has(port) ? leaves : [])));
}

/** Names what stood in the way of a leaf beside the request's constraints, which are tried one by one later. */
export function obstaclesIn(site: Site, { market }: Outcome): (leaf: string, domain: DomainId) => string {
  const { request, placement, context } = site;
  if (request.useCore !== undefined) return () => 'the stored core tree does not lead to it';
  const { edges, sourceDomain } = placement;
  const offers = market?.offers ?? [];
  const examine = (leafDomain: DomainId): { words: string; served?: ReadonlySet<string> } => {
    const closed = [...offers, ...(edges ? [] : context.directory.all())]
      .filter(
        ({ domain, transit }) => domain !== leafDomain && !carries(domain, transit, request.origin ?? sourceDomain),
      )
      .map(({ domain }) => domainLabel(domain));
    const words = [
      `no path leads to it${edges && leafDomain !== sourceDomain ? ' along the domain tree' : ''}`,
      ...missingPeerings(site, leafDomain),
      ...(closed.length > 0 ? [`transit is refused by ${unique(closed).join(', ')}`] : []),
      ...(offers.some(({ branchLimited }) => branchLimited) ? ['some nodes cannot branch or bud'] : []),
    ].join('; ');
    const offer = offers.find(({ domain }) => domain === leafDomain);
    return { words, served: offer && leavesServedIn(offer) };
  };
  const examined = new Map<DomainId, ReturnType<typeof examine>>();
  return (leaf, domain) => {
    const { words, served } = obtain(examined, domain, () => examine(domain));
    return served?.has(leaf) === false ? `${words}; it is cut off inside ${domainLabel(domain)}` : words;
  };
}
