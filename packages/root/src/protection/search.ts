import { parentArcs, pathTo } from '@hpce/paths';
import { sum } from '@hpce/runtime';
import { crossingName } from '../crossings/filter.ts';
import type { Plan } from '../crossings/plan.ts';
import { MAX_ATTEMPTS, suspects } from '../crossings/search.ts';
import type { Grafted } from '../grafting/assemble.ts';
import { type PairRequest, stageBudgetMs } from '../model/request.ts';
import { apartTask } from '../tasks/index.ts';
import { RiskNames, rivalriesOf } from './contender.ts';
import { graftPair } from './graft-pair.ts';
import { judge, type Verdict } from './judge.ts';
import { entrantOf, type Side } from './side.ts';

/** For each side, the crossings and domains that it may not use. */
type Bans = readonly (readonly string[])[];

interface PairChoice {
  readonly bans: Bans;
  readonly plans: readonly Plan[];
  /** The second tree's leaves whose ways share nothing that the root can see. */
  readonly hopeful: ReadonlySet<string>;
  readonly cost: number;
}

export interface PairOutcome {
  readonly trees: readonly Grafted[];
  readonly verdicts: readonly Verdict[];
}

export const servedBy = ({ trees }: PairOutcome): number => sum(trees.map(({ measured }) => measured.pieces.size));
export const protectedBy = ({ verdicts }: PairOutcome): number =>
  verdicts.filter(({ isProtected }) => isProtected).length;

export function isBetterPair(pair: PairRequest, a: PairOutcome, b: PairOutcome): boolean {
  const costOf = ({ trees }: PairOutcome): number =>
    sum(
      trees.map(({ measured }, side) =>
        measured.value({ scope: 'tree', metric: [pair.first, pair.second][side].metric }),
      ),
    );
  return (servedBy(a) - servedBy(b) || protectedBy(a) - protectedBy(b) || costOf(b) - costOf(a)) > 0;
}

async function choosePair(
  pair: PairRequest,
  sides: readonly Side[],
  names: RiskNames,
  bans: Bans,
): Promise<PairChoice> {
  const entrants = sides.map((side, index) => entrantOf(side, names, bans[index]));
  const rivalries = rivalriesOf(pair).flatMap(([a, b]) => {
    const [first, second] = [entrants[0].terminals.get(a), entrants[1].terminals.get(b)];
    return first === undefined || second === undefined ? [] : [{ leaf: b, terminals: [first, second] as const }];
  });
  const pairs = [...new Map(rivalries.map(({ terminals }) => [`${terminals}`, terminals])).values()];
  const budgetMs = stageBudgetMs(pair.second) / (bans.flat().length > 0 ? 16 : 1);
  const [first, second] = entrants.map(({ contender }) => contender);
  const trees = await sides[0].site.context.pool.run(apartTask, { first, second, pairs, budgetMs });
  const [risksOfFirst, risksOfSecond] = [first, second].map(({ problem, risks }, side) => {
    const parentArc = parentArcs(problem.graph, trees[side].arcs);
    return (terminal: number): string[] => pathTo(problem.graph, parentArc, terminal).flatMap((arc) => risks[arc]);
  });
  const hopeful = rivalries.filter(({ terminals: [a, b] }) => {
    const taken = new Set(risksOfFirst(a));
    return (
      !trees[0].unreachable.includes(a) &&
      !trees[1].unreachable.includes(b) &&
      !risksOfSecond(b).some((risk) => taken.has(risk))
    );
  });
  const plans = entrants.map((entrant, side) => entrant.planOf(trees[side]));
  return { bans, plans, hopeful: new Set(hopeful.map(({ leaf }) => leaf)), cost: trees[0].cost + trees[1].cost };
}

/** For each side, the crossings at a domain that failed a leaf, or could not keep its two ways apart. */
function blame(sides: readonly Side[], { plans, hopeful }: PairChoice, { trees, verdicts }: PairOutcome): string[][] {
  const failed = sides.map(({ site }, side) => suspects(site, trees[side]));
  const verdict = verdicts.find(({ rivalry, sharedIn }) => hopeful.has(rivalry[1]) && sharedIn.length > 0);
  if (failed.flat().length > 0 || !verdict) return failed;
  const [domain] = verdict.sharedIn;
  return plans.map(({ ways }, side) =>
    (ways.get(verdict.rivalry[side]) ?? [])
      .filter((crossing) => crossing.domain === domain || crossing.neighbour === domain)
      .map((crossing) => crossingName(crossing.domain, crossing)),
  );
}

/** The root keeps the crossings apart and each domain its inside. Where a domain cannot, other crossings are tried. */
export async function searchPair(pair: PairRequest, sides: readonly Side[]): Promise<PairOutcome> {
  const names = new RiskNames(
    pair,
    sides.flatMap(({ market }) => market.offers),
  );
  const promised = ({ plans }: PairChoice): number =>
    sum(plans.map(({ ways }, side) => ways.size + sides[side].standing.measured.pieces.size));
  const open = [await choosePair(pair, sides, names, [[], []])];
  const seen = new Set<string>();
  let best: PairOutcome | undefined;
  for (let attempt = 0; ; attempt++) {
    const [choice] = open.splice(0, 1);
    const trees = await graftPair(pair, sides, choice.plans);
    const outcome = {
      trees,
      verdicts: await judge(
        sides[0].site.context,
        pair,
        trees.map(({ measured }) => measured),
        names,
      ),
    };
    best = best && !isBetterPair(pair, outcome, best) ? best : outcome;
    const further = blame(sides, choice, outcome)
      .flatMap((culprits, side) =>
        culprits.map((culprit) => choice.bans.with(side, [...choice.bans[side], culprit].sort())),
      )
      .filter((bans) => seen.size < 4 * MAX_ATTEMPTS && seen.size < seen.add(JSON.stringify(bans)).size);
    open.push(...(await Promise.all(further.map((bans) => choosePair(pair, sides, names, bans)))));
    open.sort((a, b) => promised(b) - promised(a) || b.hopeful.size - a.hopeful.size || a.cost - b.cost);
    const mayImprove =
      open.length > 0 && (promised(open[0]) - servedBy(best) || open[0].hopeful.size - protectedBy(best)) > 0;
    if (!mayImprove || attempt >= MAX_ATTEMPTS) return best;
  }
}
