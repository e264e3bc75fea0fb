import type { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { solveSteiner } from '../steiner/solve.ts';
import { cheapestAllowedPaths, masked, narrow, type Reach } from './allowed-paths.ts';
import { compareSums, type Rules, type Score, spread } from './rules.ts';

/** The best that the trees of one branch could do if their terminals did not get in each other's way. */
export interface Relaxed {
  readonly bound: Score;
  /** Each comes after an arc into its tail. Under `spt`, two may enter one vertex. */
  readonly arcs: readonly number[];
  readonly reach: Reach;
  /** False when the budget cut it short: the bound holds, but `arcs` need not meet it. */
  readonly complete: boolean;
}

function relaxToPaths(rules: Rules, reach: Reach, budget: Budget): Relaxed {
  const { paths, complete } = cheapestAllowedPaths(rules, reach, budget);
  const terminals = complete ? [...paths.keys()] : reach.terminals;
  const distances = [...paths.values()].map((path) => sumOver(path, rules.cost));
  return {
    bound: { unserved: rules.terminals.length - terminals.length, excess: 0, ...spread(distances) },
    arcs: [...new Set([...paths.values()].flat())],
    reach: { ...reach, terminals },
    complete,
  };
}

function relaxToSteiner(rules: Rules, reach: Reach, forced: readonly number[], budget: Budget): Relaxed | undefined {
  const { graph } = rules;
  // Bounds that a terminal can keep one at a time may still rule it out together.
  const possible = rules.pathBounds.length > 1 ? relaxToPaths(rules, reach, budget.share(0.3)).reach : reach;
  const stops = forced.map((arc) => graph.head[arc]);
  const problem = { graph, cost: reach.cost, root: rules.problem.root, terminals: [...possible.terminals, ...stops] };
  const tree = solveSteiner(problem, budget);
  const lost = new Set(tree.unreachable);
  if (stops.some((stop) => lost.has(stop))) return undefined;
  const terminals = possible.terminals.filter((terminal) => !lost.has(terminal));
  return {
    bound: { unserved: rules.terminals.length - terminals.length, excess: 0, value: tree.lowerBound, total: 0 },
    arcs: rules.leadingTo(tree.arcs, terminals),
    reach: { ...reach, terminals },
    complete: compareSums(tree.lowerBound, tree.cost) >= 0,
  };
}

/** Whether every tree that holds the forced arcs and serves all that it could is over some tree bound. */
function tooHeavy(rules: Rules, relaxed: Relaxed, forced: readonly number[], budget: Budget): boolean {
  const { graph } = rules;
  const terminals = [...relaxed.reach.terminals, ...forced.map((arc) => graph.head[arc])];
  return rules.treeBounds.some(({ weight, max }) => {
    if (sumOver(relaxed.arcs, weight) <= max) return false;
    const problem = { graph, cost: masked(weight, relaxed.reach.cost), root: rules.problem.root, terminals };
    return compareSums(solveSteiner(problem, budget.share(0.5)).lowerBound, max) > 0;
  });
}

/** Undefined when no tree on the arcs of `cost` holds the `forced` ones. It writes to `cost`. */
export function relax(
  rules: Rules,
  cost: Float64Array,
  forced: readonly number[],
  budget: Budget,
): Relaxed | undefined {
  const reach = narrow(rules, cost, budget);
  if (forced.some((arc) => cost[arc] === Infinity)) return undefined;
  const relaxed = rules.shortestPathTree
    ? relaxToPaths(rules, reach, budget)
    : relaxToSteiner(rules, reach, forced, rules.treeBounds.length > 0 ? budget.share(0.6) : budget);
  if (!relaxed || !tooHeavy(rules, relaxed, forced, budget)) return relaxed;
  return { ...relaxed, bound: { ...relaxed.bound, excess: 1 } };
}
