import { answerOf } from '../answering.ts';
import type { Outcome } from '../crossings/search.ts';
import { measure, type Site } from '../grafting/measure.ts';
import { type Answer, noPath } from '../model/answer.ts';
import { allLeaves, type PairRequest, pinnedRoutes } from '../model/request.ts';
import { endOf } from '../model/route.ts';
import type { PairOutcome } from './outcome.ts';

/** A domain that grafts two forests together knows no lower bound, nor does the root. */
function unproven(site: Site, tree: Outcome): Answer {
  return answerOf(site, { ...tree, slack: Infinity });
}

async function answerWithout(site: Site, tree: Outcome, refused: readonly string[], reason: string): Promise<Answer> {
  if (refused.length === 0) return unproven(site, tree);
  const { measured } = tree;
  const kept = measured.leaves.filter((leaf) => !refused.includes(leaf));
  return {
    ...unproven(site, { ...tree, measured: await measure(site, measured.tree, kept, measured.tallies) }),
    unreachable: [...unproven(site, tree).unreachable, { leaves: refused, cause: 'not-disjoint', reason }],
  };
}

export async function answersOf(
  pair: PairRequest,
  sites: readonly Site[],
  { trees, fits, verdicts }: PairOutcome,
): Promise<[Answer, Answer]> {
  const reason = `no two paths to it were found that are ${pair.diverse.join('- and ')}-disjoint`;
  const exposed = verdicts.filter(({ isProtected }) => !isProtected).map(({ rivalry }) => rivalry[1]);
  const [first, second] = await Promise.all(
    sites.map((site, side) =>
      fits[side]
        ? answerWithout(site, trees[side], side === 1 && !pair.partial ? exposed : [], reason)
        : noPath(allLeaves(site.request), 'no-path', 'the diverse tree that was found breaks a bound on the tree'),
    ),
  );
  // RFC 5440, 7.13.3: synchronised paths are found together or not at all.
  if (!pair.partial && !pair.first.p2mp && first.routes.length * second.routes.length === 0) {
    const withdrawn = (answer: Answer, { request }: Site): Answer =>
      answer.routes.length === 0 || pinnedRoutes(request).length > 0
        ? answer
        : noPath(allLeaves(request), 'not-disjoint', reason);
    return [withdrawn(first, sites[0]), withdrawn(second, sites[1])];
  }
  const levelOf = new Map(verdicts.map(({ rivalry, disjoint }) => [rivalry[1], disjoint]));
  return [first, { ...second, disjoint: second.routes.map((route) => levelOf.get(endOf(route)) ?? []) }];
}
