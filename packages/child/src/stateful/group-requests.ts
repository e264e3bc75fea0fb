import {
  type Candidate,
  exclusionsOf,
  type Lsp,
  type LspTable,
  levelOf,
  lspKey,
  type Membership,
  membershipIn,
  planGroup,
} from '@hpce/control';
import type { Answer, PairRequest, PathRequest, PathService } from '@hpce/root';
import { unique } from '@hpce/runtime';
import { bindingGroup, memberOf, relationIn, withoutCopies } from './relations.ts';

/** A router's request, and the LSP that it is for. */
export interface Asker {
  readonly request: PathRequest;
  readonly candidate: Candidate;
}

type Two<Item> = readonly [Item, Item];

/** The members of the group that have a route, and that are not among those who ask. */
function reportedBeside(table: LspTable, group: Membership, askers: readonly Asker[]): Lsp[] {
  const isAsking = (lsp: Lsp): boolean =>
    askers.some(
      ({ candidate }) => lspKey(candidate) === lspKey(lsp) || (group.bidirectional && candidate.source === lsp.source),
    );
  return withoutCopies(table.membersOf(group), group).filter((lsp) => lsp.routes.length > 0 && !isAsking(lsp));
}

/** Answers requests that share the first one's group, around the LSPs that are reported in it. */
export async function planAsked(paths: PathService, table: LspTable, askers: readonly Asker[]): Promise<Answer[]> {
  const group = bindingGroup(askers[0].candidate);
  if (!group) return Promise.all(askers.map(({ request }) => paths.compute(request)));
  const members = [
    ...askers.map(({ request, candidate }) => ({
      request,
      shortestFirst: membershipIn(candidate, group)?.disjointness?.shortestFirst,
    })),
    ...reportedBeside(table, group, askers).map((lsp) => memberOf(lsp, group, false)),
  ];
  const planned = await planGroup(paths, members, relationIn(group));
  return Promise.all(askers.map(({ request }, index) => planned[index] ?? paths.compute(request)));
}

/**
 * An SVEC and the disjoint groups of its requests must both be met (RFC 8800, 5.4). A group that is not strict is
 * dropped if they cannot be. `status` is each answer as its group sees it.
 */
export async function planAskedPair(
  paths: PathService,
  table: LspTable,
  pair: PairRequest,
  askers: Two<Asker>,
): Promise<{ answers: Two<Answer>; status: Answer[] }> {
  const attempt = async (
    isKept: (group: Membership) => boolean,
  ): Promise<{ answers: Two<Answer>; status: Answer[] }> => {
    const groups = askers.map(({ candidate }) =>
      candidate.associations.find((group) => group.disjointness && isKept(group)),
    );
    const [first, second] = askers.map(({ request }, side): PathRequest => {
      const group = groups[side];
      if (!group?.disjointness || group.disjointness.shortestFirst) return request;
      const routes = reportedBeside(table, group, askers).flatMap((lsp) => lsp.routes);
      const apart = exclusionsOf(routes, request, group.disjointness.kinds, false);
      return {
        ...request,
        constraints: { ...request.constraints, exclude: [...(request.constraints.exclude ?? []), ...apart] },
      };
    });
    const common = groups[0] && membershipIn(askers[1].candidate, groups[0]) ? groups[0].disjointness : undefined;
    const answers = await paths.computePair({
      first,
      second,
      diverse: unique([...pair.diverse, ...(common?.kinds ?? [])]),
      partial: pair.partial && !common,
    });
    const status = answers.map((answer, side) => {
      const own = askers[side].candidate.associations.find(({ disjointness }) => disjointness);
      const isAlone = own && reportedBeside(table, own, askers).length === 0;
      return {
        ...answer,
        disjoint: [groups[side]?.disjointness?.kinds ?? (isAlone ? (levelOf(answers[1]) ?? []) : [])],
      };
    });
    return { answers, status };
  };
  const whole = await attempt(() => true);
  const mayRelax = askers.some(({ candidate }) =>
    candidate.associations.some(({ disjointness }) => disjointness?.strict === false),
  );
  const isMet = whole.answers.every(({ unreachable }) => unreachable.length === 0);
  return isMet || !mayRelax ? whole : attempt(({ disjointness }) => disjointness?.strict === true);
}
