import { groupBy } from '@hpce/runtime';
import { carries, contains, type DomainId } from '../model/domain-tree.ts';
import type { Crossing, Offer, Peering } from '../model/offer.ts';
import type { PathRequest } from '../model/request.ts';
import { ownersOrFail, type Placement } from '../placement.ts';

export type CrossingFilter = (offer: Offer, crossing: Crossing) => boolean;

export function crossingName(domain: DomainId, { from, to, neighbour, link }: Peering): string {
  return `${domain} ${from} ${link} ${to} ${neighbour}`;
}

/** Whether a crossing between `domain` and `other` may touch `domain` at `node`. */
function namedOnly(
  placement: Placement,
  nodes: readonly string[],
  role: string,
): (domain: DomainId, other: DomainId, node: string) => boolean {
  const named = nodes.map((node) => ({ node, owners: ownersOrFail(placement, node, role) }));
  return (domain, other, node) => {
    // A node of two areas speaks only of the ways between them.
    const own = named.filter(
      ({ owners }) => owners.includes(domain) && (owners.length === 1 || owners.includes(other)),
    );
    return own.length === 0 || own.some((each) => each.node === node);
  };
}

/** The rules of a request that each crossing must meet by itself. */
export function crossingFilter({ constraints, origin }: PathRequest, placement: Placement): CrossingFilter {
  const { sourceDomain, edges } = placement;
  const downstreamOf = edges && groupBy(edges, ([upstream]) => upstream);
  const mayEnter = namedOnly(placement, constraints.entries ?? [], 'entry node');
  const mayLeave = namedOnly(placement, constraints.exits ?? [], 'exit node');
  return ({ domain, transit }, { from, to, neighbour }) => {
    if (downstreamOf && !downstreamOf.get(domain)?.some(([, downstream]) => downstream === neighbour)) return false;
    const borders = constraints.borders?.filter(
      ({ downstream }) => contains(downstream, neighbour) && !contains(downstream, domain),
    );
    return (
      carries(domain, transit, origin ?? sourceDomain) &&
      !(constraints.noReentry && neighbour === sourceDomain) &&
      mayEnter(neighbour, domain, to) &&
      mayLeave(domain, neighbour, from) &&
      (!borders?.length || borders.some(({ address }) => address === from || address === to))
    );
  };
}
