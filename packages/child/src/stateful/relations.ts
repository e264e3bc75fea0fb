import {
  isBidirectional,
  type Lsp,
  type Member,
  type Membership,
  membershipIn,
  type Relation,
  shareOf,
} from '@hpce/control';
import { nodeResource, type PathRequest } from '@hpce/root';

/** The group that ties an LSP's path to others. Of several, a co-routed pair counts first, then a disjoint group. */
export function bindingGroup({ associations }: Pick<Lsp, 'associations'>): Membership | undefined {
  return (
    associations.find(({ bidirectional }) => bidirectional?.coRouted) ??
    associations.find(({ disjointness }) => disjointness?.kinds.length) ??
    associations.find(({ protection }) => protection)
  );
}

/** RFC 8745 asks for no diversity by itself, but a protection LSP that shares a node protects less. */
export function relationIn(group: Membership | undefined): Relation {
  if (!group) return { kind: 'none' };
  if (isBidirectional(group)) return { kind: 'co-routed' };
  const { kinds = ['node' as const], strict = false } = group.disjointness ?? {};
  return { kind: 'diverse', kinds, strict };
}

/** The far end of a single-sided pair only repeats the reverse LSP, which is not its to move. */
export function withoutCopies(members: readonly Lsp[], group: Membership): Lsp[] {
  const isReverse = (lsp: Lsp): boolean => membershipIn(lsp, group)?.bidirectional?.reverse ?? false;
  const isWorking = (lsp: Lsp): boolean => !membershipIn(lsp, group)?.protection?.protecting;
  return members
    .filter((lsp) => isReverse(lsp) || !members.some((other) => isReverse(other) && other.source === lsp.source))
    .sort((a, b) => Number(isWorking(b)) - Number(isWorking(a)));
}

/** The node that RSVP blames is avoided where that can be done. */
export function requestOf(lsp: Lsp): PathRequest {
  const { p2mp, source, leaves, bandwidth, errorNode } = lsp;
  const plain: PathRequest = {
    p2mp,
    source,
    leaves,
    objective: p2mp ? 'mct' : 'spt',
    metric: 'te',
    constraints: { bandwidth },
  };
  const request = typeof lsp.request === 'string' ? plain : lsp.request;
  const blamed =
    errorNode && errorNode !== source && !leaves.includes(errorNode)
      ? [{ resource: nodeResource(errorNode), desired: true }]
      : [];
  return {
    ...request,
    sharing: [shareOf(lsp)],
    constraints: { ...request.constraints, exclude: [...(request.constraints.exclude ?? []), ...blamed] },
  };
}

export function memberOf(lsp: Lsp, group: Membership | undefined, isFree: boolean): Member {
  return {
    request: requestOf(lsp),
    fixed: isFree ? undefined : lsp.routes,
    shortestFirst: group && membershipIn(lsp, group)?.disjointness?.shortestFirst,
  };
}
