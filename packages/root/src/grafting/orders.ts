import { groupBy, unique } from '@hpce/runtime';
import { hasCycle, type Plan, type Planned } from '../crossings/plan.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { GraftOrder } from '../model/graft.ts';
import type { PathRequest } from '../model/request.ts';
import { forDomain } from '../scope.ts';
import type { Site } from './measure.ts';
import type { Standing } from './standing.ts';

/** What one domain is asked to graft. */
export interface Assignment {
  readonly request: PathRequest;
  readonly order: GraftOrder;
}

/** One for each domain that the tree enters and that has something new to reach, and for those in `also`. */
export function assignmentsOf(
  site: Site,
  standing: Standing,
  { crossings, forgone }: Plan,
  also: readonly DomainId[] = [],
): Map<DomainId, Assignment> {
  const { leavesOf } = site.placement;
  const sourceDomain = site.request.origin ?? site.placement.sourceDomain;
  // Without a cycle among the domains no loop can close, and ranks would only tie the domains' hands.
  const isRanked = hasCycle(crossings.map(({ domain, neighbour }) => [domain, neighbour]));
  const rankOf = ({ rank }: Planned): number => (isRanked ? rank : 1);
  const into = groupBy(crossings, ({ neighbour }) => neighbour);
  const outOf = groupBy(crossings, ({ domain }) => domain);
  const assignments = new Map<DomainId, Assignment>();
  const domains = unique([...leavesOf.keys(), ...outOf.keys(), ...also]);
  for (const domain of domains) {
    const fresh = (into.get(domain) ?? []).map((crossing) => {
      const { to, price, leg, weights } = crossing;
      return { node: to, price, leg, weights, rank: isRanked ? crossing.rank : 0 };
    });
    const entries = [...standing.entriesOf(domain), ...fresh];
    if (entries.length === 0) continue;
    const exits = (outOf.get(domain) ?? []).map((crossing) => {
      const { from, to, neighbour, link, leg, weights } = crossing;
      return { from, to, neighbour, link, leg, weights, rank: rankOf(crossing) - 1 };
    });
    const alone = domains.length === 1 && crossings.length === 0 && standing.measured.entries().size === 1;
    const pinned = standing.routesIn(domain);
    const leaves = (leavesOf.get(domain) ?? []).filter((leaf) => !forgone?.has(leaf));
    const request = forDomain(site.context.directory, domain, site.request, leaves);
    assignments.set(domain, { request, order: { sourceDomain, entries, exits, pinned, alone } });
  }
  return assignments;
}
