import { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { dropLongEdges } from './bottleneck-test.ts';
import { BranchAndBound } from './branch-and-bound.ts';
import { reduce } from './degree-tests.ts';
import { Incumbent } from './incumbent.ts';
import { flagsOf, type Reduction, sizeOf, treeWithin } from './instance.ts';
import type { SteinerProblem, SteinerTree } from './problem.ts';
import { Restarts } from './restarts.ts';
import type { Strategy } from './strategy.ts';
import { MOST_SUBSET_TERMINALS, SubsetSearch } from './subset-search.ts';
import { type OpenProblem, tighten } from './tighten.ts';
import { asUndirected } from './undirected.ts';

/** Stands in for an endless budget, on which no spending shows. It is some months. */
const ENDLESS_MS = 1e10;
const ROOTS_A_ROUND = 3;
/** Up to here the subset search ends soon even if its bounds prune nothing. */
const FEW_TERMINALS = 16;

interface Runner {
  readonly strategy: Strategy;
  /** Its part of the budget, against the others'. */
  readonly weight: number;
  used: number;
}

function reachedFromRoot({ graph, cost, root }: SteinerProblem): Uint8Array {
  const { outStart, outArcs, head } = graph;
  const reached = flagsOf([root], graph.vertexCount);
  const queue = [root];
  for (const vertex of queue) {
    for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
      const arc = outArcs[slot];
      if (reached[head[arc]] || cost[arc] === Infinity) continue;
      reached[head[arc]] = 1;
      queue.push(head[arc]);
    }
  }
  return reached;
}

/** The reductions that need no bound. */
function presolve(problem: SteinerProblem, budget: Budget): Reduction {
  const undirected = asUndirected(problem);
  budget.spend(2 * sizeOf(problem.graph));
  if (!undirected) return reduce({ ...problem, undirected: false }, budget);
  const reduction = reduce(undirected.draft, budget, { fixedCost: 0, trail: { lift: undirected.lift } });
  const { instance } = reduction;
  if (instance.terminals.length <= MOST_SUBSET_TERMINALS || budget.spent) return reduction;
  const cost = instance.cost.slice();
  return dropLongEdges(instance, cost, budget) > 0 ? reduce({ ...instance, cost }, budget, reduction) : reduction;
}

function runnersFor(open: OpenProblem, incumbent: Incumbent, budget: Budget): Runner[] {
  const count = open.instance.terminals.length;
  const runners: Runner[] = [
    { strategy: new BranchAndBound(open, incumbent), weight: 1, used: 0 },
    { strategy: new Restarts(open, incumbent), weight: 1, used: 0 },
  ];
  if (count > MOST_SUBSET_TERMINALS) return runners;
  const strategy = new SubsetSearch(open, incumbent, budget);
  return [{ strategy, weight: count <= FEW_TERMINALS ? 8 : 1, used: 0 }, ...runners];
}

/** Lets the strategies take turns until one proves the incumbent optimal or the budget is spent. Returns the bound. */
function search(open: OpenProblem, incumbent: Incumbent, budget: Budget): number {
  let { bound } = open;
  const runners = budget.spent ? [] : runnersFor(open, incumbent, budget);
  while (bound < incumbent.limit && !budget.spent) {
    const runner = runners.reduce((least, other) => (other.used < least.used ? other : least));
    const before = budget.stepsLeft;
    if (!runner.strategy.advance(budget)) runners.splice(runners.indexOf(runner), 1);
    runner.used += (before - budget.stepsLeft) / runner.weight;
    bound = Math.max(bound, runner.strategy.bound);
  }
  return bound;
}

/**
 * The cheapest tree that the budget finds from the root to every terminal that it can reach. Even a spent budget gives
 * a tree, and an endless one gives an optimal tree.
 */
export function solveSteiner(problem: SteinerProblem, budget: Budget): SteinerTree {
  const { graph, cost, root } = problem;
  const work = budget.stepsLeft === Infinity ? new Budget(ENDLESS_MS, budget) : budget;
  const reached = reachedFromRoot(problem);
  const unreachable = [...new Set(problem.terminals.filter((terminal) => !reached[terminal]))];
  const feasible = { graph, cost, root, terminals: problem.terminals.filter((terminal) => reached[terminal]) };
  const incumbent = new Incumbent(cost);
  const open = tighten(presolve(feasible, work), ROOTS_A_ROUND, incumbent, work);
  const bound = open ? search(open, incumbent, work) : Infinity;
  const arcs = treeWithin(feasible, incumbent.arcs);
  const total = sumOver(arcs, cost);
  const lowerBound = bound >= incumbent.limit ? total : Math.min(total, incumbent.lessRounding(bound));
  return { arcs, cost: total, lowerBound, unreachable };
}
