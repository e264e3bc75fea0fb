import { buildDigraph } from '@hpce/paths';
import { unique } from '@hpce/runtime';
import type { RootContext } from '../federation.ts';
import { carries, contains, type DomainEdge, type DomainId } from '../model/domain-tree.ts';
import { type PathRequest, stageBudgetMs } from '../model/request.ts';
import type { Placement } from '../placement.ts';
import { treeTask } from '../tasks/tree.ts';

export function isExcluded({ constraints }: PathRequest, domain: DomainId): boolean {
  return (constraints.exclude ?? []).some(
    ({ resource }) => resource.kind === 'domain' && contains(resource.domain, domain),
  );
}

/** The domain tree with the fewest domains, from the announcements alone (RFC 8685, 3.4.1). */
export async function fewestDomains(
  { directory, pool }: RootContext,
  request: PathRequest,
  { sourceDomain, leavesOf }: Placement,
): Promise<DomainEdge[]> {
  const all = directory.all();
  const vertexOf = new Map(all.map(({ domain }, vertex) => [domain, vertex]));
  const edges = all
    .filter(({ domain, transit }) => carries(domain, transit, sourceDomain) && !isExcluded(request, domain))
    .flatMap(({ domain, peerings }) =>
      unique(peerings.filter((peering) => directory.agrees(domain, peering)).map(({ neighbour }) => neighbour)).map(
        (neighbour): DomainEdge => [domain, neighbour],
      ),
    );
  const vertex = (domain: DomainId): number => vertexOf.get(domain) ?? all.length;
  const problem = {
    graph: buildDigraph(
      all.length + 1,
      edges.map(([from]) => vertex(from)),
      edges.map(([, to]) => vertex(to)),
    ),
    cost: new Float64Array(edges.length).fill(1),
    root: vertex(sourceDomain),
    terminals: [...leavesOf.keys()].map(vertex),
    objective: 'mct' as const,
  };
  const tree = await pool.run(treeTask, { problem, budgetMs: stageBudgetMs(request) / 4 });
  return tree?.arcs.map((arc) => edges[arc]) ?? [];
}
