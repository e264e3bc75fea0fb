import { obtain, sum } from '@hpce/runtime';
import { crossingName } from '../crossings/filter.ts';
import type { Site } from '../grafting/measure.ts';
import { withRoundingRoom } from '../model/constraints.ts';
import { DEFAULT_BUDGET_MS, type PairRequest } from '../model/request.ts';
import { brokenTreeBounds } from '../tree-bounds.ts';
import { type Alternative, alternativesTo, detours } from './alternatives.ts';
import { choosePair, type PairChoice } from './choice.ts';
import { graftPair } from './graft-pair.ts';
import { judge } from './judge.ts';
import { isBetterPair, type PairOutcome, protectedBy, servedBy } from './outcome.ts';
import { isPairOfPaths } from './risks.ts';
import { type Side, UNRESTRICTED } from './side.ts';

/** How often the domains graft and the root chooses, at most. Paths seldom use up a budget, and trees mostly do. */
const EFFORT = {
  paths: { grafts: 24, choices: 160 },
  trees: { grafts: 12, choices: 48 },
} as const;
/** Of the first attempt's budgets. */
const RETRY_SHARE = { graft: 1 / 8, choice: 1 / 32 } as const;

function hurried(site: Site, share: number): Site {
  return { ...site, request: { ...site.request, budgetMs: (site.request.budgetMs ?? DEFAULT_BUDGET_MS) * share } };
}

async function outcomeOf(
  pair: PairRequest,
  sides: readonly Side[],
  { restrictions, quotes, markets }: PairChoice,
  budgetShare: number,
): Promise<PairOutcome> {
  const sites = sides.map((side, at) => hurried(side.siteUnder(restrictions[at]), budgetShare));
  const grafted = await graftPair(
    pair,
    sides.map(({ standing }, side) => ({ site: sites[side], standing, plan: quotes[side].plan })),
  );
  const measured = grafted.map((tree) => tree.measured);
  const costs = sides.map(({ site, standing }, side) =>
    standing.isBare ? measured[side].value({ scope: 'tree', metric: site.request.metric }) : 0,
  );
  const fits = sites.map((site, side) => brokenTreeBounds(site, grafted[side]).length === 0);
  return {
    trees: grafted.map((tree, side) => ({ ...tree, market: markets[side] })),
    fits,
    verdicts: fits.includes(false) ? [] : await judge(pair, sites, measured),
    cost: sum(costs),
  };
}

/** Equal for two choices that give the domains the same orders. */
function ordersText({ quotes, restrictions }: PairChoice): string {
  const ways = quotes.map(({ plan }) =>
    [...plan.ways.values()].map((way) => way.map((step) => [crossingName(step.domain, step), step.leg, step.weights])),
  );
  return JSON.stringify([ways, restrictions.map(({ exclude, surcharges }) => [exclude, surcharges])]);
}

/** Only for paths is the cost on the offers a bound on the real one. */
function mayBeat(pair: PairRequest, choice: PairChoice, best: PairOutcome): boolean {
  const isCheaper = isPairOfPaths(pair) && choice.hopeful.size > 0 && withRoundingRoom(choice.cost) < best.cost;
  return (choice.served - servedBy(best) || choice.hopeful.size - protectedBy(best) || Number(isCheaper)) > 0;
}

/**
 * The root keeps the crossings apart and each domain its inside. Where a domain cannot, or only at a price, the other
 * choices are tried, the most promising first.
 */
export async function searchPair(
  pair: PairRequest,
  sides: readonly Side[],
  start: Alternative = [UNRESTRICTED, UNRESTRICTED],
): Promise<PairOutcome> {
  const effort = EFFORT[isPairOfPaths(pair) ? 'paths' : 'trees'];
  const open: PairChoice[] = [];
  const seen = new Set([JSON.stringify(start)]);
  const outcomes = new Map<string, Promise<PairOutcome>>();
  const attempt = (choice: PairChoice): Promise<PairOutcome> =>
    obtain(outcomes, ordersText(choice), () =>
      outcomeOf(pair, sides, choice, outcomes.size > 0 ? RETRY_SHARE.graft : 1),
    );
  const first = await choosePair(pair, sides, start, 1);
  let best = await attempt(first);
  for (let choice: PairChoice | undefined = first; choice; choice = open.shift()) {
    const outcome = await attempt(choice);
    const leads = choice === first || isBetterPair(outcome, best);
    if (leads) best = outcome;
    if (outcomes.size >= effort.grafts) break;
    const tried = { pair, sides, choice, outcome };
    const further = [...(leads && mayBeat(pair, first, best) ? detours(tried) : []), ...alternativesTo(tried)].filter(
      (each) => seen.size < effort.choices && seen.size < seen.add(JSON.stringify(each)).size,
    );
    open.push(...(await Promise.all(further.map((each) => choosePair(pair, sides, each, RETRY_SHARE.choice)))));
    open.sort((a, b) => b.served - a.served || b.hopeful.size - a.hopeful.size || a.cost - b.cost);
    if (open.length > 0 && !mayBeat(pair, open[0], best)) break;
  }
  return best;
}
