import {
  type Answer,
  contains,
  type DomainId,
  type DomainPce,
  endOf,
  failedAnswer,
  leafBounds,
  type PathRequest,
  type Root,
  type Route,
} from '@hpce/root';
import { unique } from '@hpce/runtime';
import type { Ted } from '@hpce/ted';

/** A VSPT as RFC 5441, 4.2 has it: the best path from each entry that faces the domain before this one. */
export function pathsFromEntries(
  ted: Ted,
  root: Root,
  request: PathRequest,
  peerDomain: DomainId | undefined,
): Promise<Answer[]> {
  const sequence = request.domainSequences?.[0] ?? [];
  const here = sequence.findIndex((domain) => contains(domain, ted.id));
  const upstream = sequence[here - 1] ?? peerDomain;
  const entries = unique(
    ted.peerings.filter(({ domain }) => upstream === undefined || contains(upstream, domain)).map(({ from }) => from),
  );
  const onward = [[ted.id, ...sequence.slice(here + 1)]];
  // A path from an unknown origin passes only the domains that carry everyone's traffic.
  const origin = here > 0 ? sequence[0] : (upstream ?? '0');
  return Promise.all(
    entries.map((source) => root.compute({ ...request, source, origin, domainSequences: onward }, ted.id)),
  );
}

/** Phase 2 of RFC 7334, 7.2: the leaves are joined to where the attached core tree enters this domain. */
export function graftOntoCore(
  ted: Ted,
  domain: DomainPce,
  request: PathRequest,
  core: readonly Route[],
): Promise<Answer> | undefined {
  const isOwn = (node: string | undefined): boolean => node !== undefined && ted.vertexOf(node) !== undefined;
  const nodes = unique(
    core.flatMap((route) =>
      route.filter(({ node }, at) => isOwn(node) && !isOwn(route[at - 1]?.node)).map(({ node }) => node),
    ),
  );
  if (nodes.length === 0 || isOwn(request.source)) return undefined;
  const entries = nodes.map((node) => ({ node, price: 0, leg: 0, weights: leafBounds(request).map(() => 0), rank: 0 }));
  const answer = async (): Promise<Answer> => {
    const { branches, totals } = await domain.graft(request, {
      sourceDomain: ted.id,
      entries,
      exits: [],
      pinned: [],
      alone: true,
    });
    const reached = new Set(branches.map(({ route }) => endOf(route)));
    const leaves = request.leaves.filter((leaf) => !reached.has(leaf));
    const unreachable =
      leaves.length > 0
        ? [{ leaves, cause: 'no-path' as const, reason: 'no path leads to it from the core tree' }]
        : [];
    return { routes: branches.map(({ route }) => route), cost: totals[0], values: [], unreachable };
  };
  return answer().catch((error: unknown) => failedAnswer(request, error));
}
