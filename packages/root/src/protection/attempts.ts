import { sum } from '@hpce/runtime';
import { crossingName } from '../crossings/filter.ts';
import type { Site } from '../grafting/measure.ts';
import { DEFAULT_BUDGET_MS, type PairRequest } from '../model/request.ts';
import { brokenTreeBounds } from '../procedures.ts';
import { choosePair, type PairChoice } from './choice.ts';
import { graftPair } from './graft-pair.ts';
import { judge } from './judge.ts';
import { isBetterPair, type PairOutcome } from './outcome.ts';
import { isPairOfPaths } from './risks.ts';
import type { Restriction, Side } from './side.ts';

/** A restriction for each side. */
export type Alternative = readonly Restriction[];

/** A choice of crossings, and what came of it. */
export interface Attempt {
  readonly pair: PairRequest;
  readonly sides: readonly Side[];
  readonly choice: PairChoice;
  readonly outcome: PairOutcome;
}

/** How often the domains graft, and how often the root chooses. */
interface Effort {
  readonly grafts: number;
  readonly choices: number;
}

/** Paths seldom use up a budget, and trees mostly do. */
const MOST_EFFORT = { paths: { grafts: 24, choices: 96 }, trees: { grafts: 16, choices: 32 } } as const;
const FEWEST_CHOICES = 12;
/** About how many segments and crossings can be made ready for the solver in a millisecond. */
const OFFERED_PER_MS = 200;
const GRACE_MS = 100;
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

function effortAfter({ pair, choice }: Attempt): Effort {
  const { grafts, choices } = MOST_EFFORT[isPairOfPaths(pair) ? 'paths' : 'trees'];
  const offered = sum(choice.markets[1].offers.map(({ segments, crossings }) => segments.length + crossings.length));
  const affordable = ((GRACE_MS + (pair.second.budgetMs ?? DEFAULT_BUDGET_MS)) * OFFERED_PER_MS) / offered;
  return { grafts, choices: Math.min(choices, Math.max(FEWEST_CHOICES, affordable)) };
}

/** Makes the attempts at one pair, never the same twice, and keeps the best. */
export class Attempts {
  best: Attempt;
  readonly #effort: Effort;
  readonly #chosen: Set<string>;
  readonly #outcomes: Map<string, PairOutcome>;

  private constructor(first: Attempt) {
    this.best = first;
    this.#effort = effortAfter(first);
    this.#chosen = new Set([JSON.stringify(first.choice.restrictions)]);
    this.#outcomes = new Map([[ordersText(first.choice), first.outcome]]);
  }

  static async begin(pair: PairRequest, sides: readonly Side[], start: Alternative): Promise<Attempts> {
    const choice = await choosePair(pair, sides, start, 1);
    return new Attempts({ pair, sides, choice, outcome: await outcomeOf(pair, sides, choice, 1) });
  }

  get mayGraft(): boolean {
    return this.#outcomes.size < this.#effort.grafts;
  }

  /** The choices for those alternatives that are new, as far as the effort allows. */
  choose(alternatives: readonly Alternative[]): Promise<PairChoice[]> {
    const { pair, sides } = this.best;
    const choices: Promise<PairChoice>[] = [];
    for (const alternative of alternatives) {
      const text = JSON.stringify(alternative);
      if (this.#chosen.has(text) || this.#chosen.size >= this.#effort.choices) continue;
      this.#chosen.add(text);
      choices.push(choosePair(pair, sides, alternative, RETRY_SHARE.choice));
    }
    return Promise.all(choices);
  }

  async graft(choice: PairChoice): Promise<Attempt> {
    const { pair, sides } = this.best;
    const text = ordersText(choice);
    const outcome = this.#outcomes.get(text) ?? (await outcomeOf(pair, sides, choice, RETRY_SHARE.graft));
    this.#outcomes.set(text, outcome);
    const attempt = { pair, sides, choice, outcome };
    if (isBetterPair(outcome, this.best.outcome)) this.best = attempt;
    return attempt;
  }
}
