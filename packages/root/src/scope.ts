import type { Directory } from './directory.ts';
import { mapResources, type Resource } from './model/constraints.ts';
import { contains, type DomainId } from './model/domain-tree.ts';
import { hostLength } from './model/prefix.ts';
import type { PathRequest } from './model/request.ts';

function mayConcern(directory: Directory, domain: DomainId, resource: Resource): boolean {
  switch (resource.kind) {
    case 'prefix':
      return (
        !resource.wholeNode ||
        resource.length < hostLength(resource.address) ||
        directory.mayOwn(domain, resource.address)
      );
    case 'unnumbered':
      return directory.mayOwn(domain, resource.routerId);
    case 'link':
      return directory.mayOwn(domain, resource.from) || directory.mayOwn(domain, resource.to);
    case 'key': {
      // A peer that is only configured has announced none.
      const pceIds = directory.get(domain)?.pceIds ?? [];
      return pceIds.length === 0 || pceIds.includes(resource.key.pceId);
    }
    case 'withheld':
      return resource.domain === domain;
    case 'domain':
      return contains(resource.domain, domain);
    case 'srlg':
      return true;
  }
}

/** The request as it is passed along a domain tree: without what only the root needs. */
export function forDomains(request: PathRequest, leaves: readonly string[]): PathRequest {
  const { p2mp, source, objective, metric, surcharges, constraints, reported, budgetMs, sharing, recheck } = request;
  return { p2mp, source, leaves, objective, metric, surcharges, constraints, reported, budgetMs, sharing, recheck };
}

/** What one domain needs to know of a request. */
export function forDomain(
  directory: Directory,
  domain: DomainId,
  request: PathRequest,
  leaves: readonly string[],
): PathRequest {
  const { bandwidth, affinities, exclude, include, branchNodes, bounds } = mapResources(
    request.constraints,
    (resource) => (mayConcern(directory, domain, resource) ? resource : undefined),
  );
  const constraints = {
    bandwidth,
    affinities,
    exclude: exclude?.length ? exclude : undefined,
    include,
    branchNodes,
    bounds,
    coRouted: request.constraints.coRouted,
    stitching: request.constraints.stitching,
  };
  return { ...forDomains(request, leaves), constraints };
}
