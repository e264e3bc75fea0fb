import { withRoundingRoom } from '../model/constraints.ts';
import type { PairRequest } from '../model/request.ts';
import { dearerDomains, detours, focusedOn, letDown, otherCrossings, otherSrlgs, repairs } from './alternatives.ts';
import { type Alternative, type Attempt, Attempts } from './attempts.ts';
import type { PairChoice } from './choice.ts';
import type { Verdict } from './judge.ts';
import { type PairOutcome, protectedBy, servedBy } from './outcome.ts';
import { isPairOfPaths } from './risks.ts';
import { type Side, UNRESTRICTED } from './side.ts';

/** Only for paths is the cost on the offers a bound on the real one. */
function mayBeat(choice: PairChoice, { pair, outcome }: Attempt): boolean {
  const isCheaper = isPairOfPaths(pair) && choice.hopeful.size > 0 && withRoundingRoom(choice.cost) < outcome.cost;
  return (choice.served - servedBy(outcome) || choice.hopeful.size - protectedBy(outcome) || Number(isCheaper)) > 0;
}

/** Tries the most promising of the alternatives to all attempts so far, until none can beat the best. */
async function bestFirst(attempts: Attempts, alternativesTo: (attempt: Attempt) => Alternative[]): Promise<void> {
  const open = await attempts.choose(alternativesTo(attempts.best));
  while (attempts.mayGraft) {
    open.sort((a, b) => b.served - a.served || b.hopeful.size - a.hopeful.size || a.cost - b.cost);
    const choice = open.shift();
    if (!choice || !mayBeat(choice, attempts.best)) return;
    open.push(...(await attempts.choose(alternativesTo(await attempts.graft(choice)))));
  }
}

function otherPaths(attempt: Attempt): Alternative[] {
  const needed = repairs(attempt);
  const [verdict] = attempt.outcome.verdicts;
  if (needed.length > 0 || !verdict || !mayBeat(attempt.choice, attempt)) return needed;
  const domains = verdict.isProtected ? dearerDomains(attempt) : verdict.sharedIn.slice(0, 1);
  return [
    ...detours(attempt, [verdict]),
    ...otherSrlgs(attempt, verdict),
    ...otherCrossings(attempt, verdict, domains),
  ];
}

type Remedy = (attempt: Attempt, verdict: Verdict) => Alternative[];

const goRound: Remedy = (attempt, verdict) => [...otherSrlgs(attempt, verdict), ...detours(attempt, [verdict])];
const crossElsewhere: Remedy = (attempt, verdict) => otherCrossings(attempt, verdict, verdict.sharedIn.slice(0, 1));

/** One leaf may be beyond help, so each gets its turn. A step that loses nothing is kept, as the next may gain. */
async function leafByLeaf(attempts: Attempts): Promise<void> {
  let current = attempts.best;
  const step = async (alternatives: readonly Alternative[]): Promise<void> => {
    for (const choice of attempts.mayGraft ? await attempts.choose(alternatives) : []) {
      if (!attempts.mayGraft || !mayBeat(choice, attempts.best)) continue;
      const next = await attempts.graft(choice);
      const gain =
        servedBy(next.outcome) - servedBy(current.outcome) || protectedBy(next.outcome) - protectedBy(current.outcome);
      if (gain >= 0 && next.outcome !== current.outcome) current = next;
    }
  };
  await step(detours(current, letDown(current)));
  for (const remedy of [goRound, goRound, crossElsewhere]) {
    for (const { rivalry } of letDown(current)) {
      const verdict = letDown(current).find((each) => each.rivalry[1] === rivalry[1]);
      if (verdict) await step(remedy(focusedOn(current, verdict), verdict));
    }
  }
}

/** The root keeps the crossings apart and each domain its inside. Where one cannot, other crossings are tried. */
export async function searchPair(
  pair: PairRequest,
  sides: readonly Side[],
  start: Alternative = [UNRESTRICTED, UNRESTRICTED],
): Promise<PairOutcome> {
  const attempts = await Attempts.begin(pair, sides, start);
  await bestFirst(attempts, isPairOfPaths(pair) ? otherPaths : repairs);
  if (!isPairOfPaths(pair)) await leafByLeaf(attempts);
  return attempts.best.outcome;
}
