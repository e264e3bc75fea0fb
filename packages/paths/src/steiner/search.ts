import type { Budget } from '../budget.ts';
import { BranchAndBound } from './branch-and-bound.ts';
import type { Incumbent } from './incumbent.ts';
import { affordsPass } from './pacing.ts';
import { Restarts } from './restarts.ts';
import type { Strategy } from './strategy.ts';
import { MOST_SUBSET_TERMINALS, SubsetSearch } from './subset-search.ts';
import { SubsetTable, tableSteps } from './subset-table.ts';
import type { OpenProblem } from './tighten.ts';

/** Up to here the subset search ends soon even if its bounds prune nothing. */
const FEW_TERMINALS = 16;
/** The table is filled once the other strategies have failed for this share of what it takes. */
const PATIENCE = 0.5;

interface Runner {
  readonly strategy: Strategy;
  /** Its part of the budget, against the others'. */
  readonly weight: number;
  used: number;
}

function runnersFor(open: OpenProblem, incumbent: Incumbent, budget: Budget): Runner[] {
  const count = open.instance.terminals.length;
  const runners: Runner[] = [
    { strategy: new BranchAndBound(open, incumbent), weight: 1, used: 0 },
    { strategy: new Restarts(open, incumbent), weight: 1, used: 0 },
  ];
  // The subset search starts with a pass for each terminal.
  if (count > MOST_SUBSET_TERMINALS || !affordsPass(open.instance.graph, budget.share(1 / count))) return runners;
  const strategy = new SubsetSearch(open, incumbent, budget);
  return [{ strategy, weight: count <= FEW_TERMINALS ? 8 : 1, used: 0 }, ...runners];
}

/** Lets the strategies take turns until one proves the incumbent optimal or the budget is spent. Returns the bound. */
function takeTurns(open: OpenProblem, incumbent: Incumbent, budget: Budget): number {
  const { graph } = open.instance;
  let { bound } = open;
  const runners = affordsPass(graph, budget) ? runnersFor(open, incumbent, budget) : [];
  while (bound < incumbent.limit && affordsPass(graph, budget)) {
    const runner = runners.reduce((least, other) => (other.used < least.used ? other : least));
    const before = budget.stepsLeft;
    if (!runner.strategy.advance(budget)) runners.splice(runners.indexOf(runner), 1);
    runner.used += (before - budget.stepsLeft) / runner.weight;
    bound = Math.max(bound, runner.strategy.bound);
  }
  return bound;
}

/** Searches what the reductions left. No tree in it that is better than the incumbent costs less than the result. */
export function search(open: OpenProblem, incumbent: Incumbent, budget: Budget): number {
  const tableShare = tableSteps(open.instance) / budget.stepsLeft;
  if (tableShare > 0.9) return takeTurns(open, incumbent, budget);
  const patience = budget.share(Math.min(PATIENCE * tableShare, 1 - tableShare));
  if (takeTurns(open, incumbent, patience) < incumbent.limit) {
    incumbent.offer(open, new SubsetTable(open.instance).solve());
    budget.spend(tableSteps(open.instance));
  }
  return Infinity;
}
