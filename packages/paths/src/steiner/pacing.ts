import { Budget } from '../budget.ts';
import type { Digraph } from '../digraph.ts';
import { sizeOf } from './instance.ts';

const STEPS_PER_MS = new Budget(1).stepsLeft;
/** Stands in for an endless budget, on which no spending shows. It is some months. */
const ENDLESS_MS = 1e10;
/** From this many vertices and arcs on, hardly any of a graph stays in the processor's cache. */
const UNCACHED_SIZE = 500_000;
/** What a reduction or a bound takes for each vertex and arc, roughly. */
const PASS_STEPS = 5;
/** What it takes to reduce a problem and build a first tree, for each vertex and arc. */
const SETUP_STEPS = 11;
/** Work that is done even on a spent budget, so that small problems still get good trees. */
export const GRACE_STEPS = 2 * STEPS_PER_MS;

/** All that is left of a budget, for steps that each take `slowdown` times as long as usual. */
class PacedBudget extends Budget {
  readonly #whole: Budget;
  readonly #slowdown: number;

  constructor(whole: Budget, slowdown: number) {
    super(Math.min(ENDLESS_MS, whole.stepsLeft / STEPS_PER_MS / slowdown));
    this.#whole = whole;
    this.#slowdown = slowdown;
  }

  override spend(steps: number): void {
    super.spend(steps);
    this.#whole.spend(steps * this.#slowdown);
  }
}

function slowdownOn(graph: Digraph): number {
  return 1 + Math.min(1, sizeOf(graph) / UNCACHED_SIZE);
}

/** The budget for work on a reduced graph. */
export function pacedFor(graph: Digraph, budget: Budget): Budget {
  return new PacedBudget(budget, slowdownOn(graph));
}

/** The budget for work on a caller's graph, whose arcs are in no order and so miss the cache more. */
export function pacedForInput(graph: Digraph, budget: Budget): Budget {
  return new PacedBudget(budget, slowdownOn(graph) ** 2);
}

/** A pass over a graph cannot stop half way, so none starts that would overdraw the budget. */
export function affordsPass(graph: Digraph, budget: Budget): boolean {
  return budget.stepsLeft > PASS_STEPS * sizeOf(graph);
}

/** How many arcs a part of a graph may have, if the budget is to pay for cutting it out and reducing it. */
export function affordableArcs(budget: Budget): number {
  return budget.stepsLeft / SETUP_STEPS;
}

export function affordsSetup(graph: Digraph, budget: Budget): boolean {
  return budget.stepsLeft + GRACE_STEPS > SETUP_STEPS * sizeOf(graph);
}
