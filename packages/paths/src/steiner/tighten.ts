import type { Budget } from '../budget.ts';
import { dropLongEdges } from './bottleneck-test.ts';
import { constructTree, hasOnlyTerminals, treeOfDual } from './construction.ts';
import { reduce } from './degree-tests.ts';
import { dualAscent } from './dual-ascent.ts';
import type { Incumbent } from './incumbent.ts';
import { entryBound, type Reduction } from './instance.ts';
import { improveTree } from './local-search.ts';
import { affordsPass } from './pacing.ts';
import { dropDearArcs } from './reduced-cost-test.ts';
import { rerooted } from './undirected.ts';

/** A problem that bounds and reductions could not settle. It holds a better tree than the incumbent if any exists. */
export interface OpenProblem extends Reduction {
  /** No tree in it costs less, `fixedCost` included. */
  readonly bound: number;
  /** The instance's costs, less the arcs that were ruled out last. */
  readonly cost: Float64Array;
  /** A good tree of the instance. */
  readonly tree: readonly number[];
}

/** Another round pays when the last one took out this share of the arcs. */
const WORTH_A_ROUND = 0.1;

/** One dual ascent, the tree that it suggests, and the arcs that the two rule out of `cost`. */
function probe(
  problem: Reduction,
  cost: Float64Array,
  incumbent: Incumbent,
  budget: Budget,
): (OpenProblem & { dropped: number }) | undefined {
  const { instance, fixedCost, trail } = problem;
  const dual = dualAscent(instance, incumbent.limit - fixedCost, budget.share(0.5));
  const bound = fixedCost + (dual.complete ? dual.bound : Math.max(dual.bound, entryBound(instance)));
  if (bound >= incumbent.limit) return undefined;
  let tree = dual.complete ? treeOfDual(instance, dual, budget) : constructTree(instance, instance.cost, budget);
  if (!tree) return undefined;
  incumbent.offer(problem, tree);
  if (bound >= incumbent.limit || (dual.complete && hasOnlyTerminals(instance))) return undefined;
  tree = improveTree(instance, tree, budget);
  incumbent.offer(problem, tree);
  if (bound >= incumbent.limit) return undefined;
  const dropped = affordsPass(instance.graph, budget)
    ? dropDearArcs(instance, dual, incumbent.limit - fixedCost, cost, budget)
    : 0;
  return { instance, fixedCost, trail, bound, cost, tree, dropped };
}

/**
 * Bounds, builds trees and reduces, round after round while the problem shrinks. An undirected one is tried from up to
 * `roots` roots a round. Returns what is left, or nothing when it holds no better tree than the incumbent.
 */
export function tighten(
  start: Reduction,
  roots: number,
  incumbent: Incumbent,
  budget: Budget,
): OpenProblem | undefined {
  for (let problem = start, bound = 0; ; ) {
    const { instance } = problem;
    if (instance.terminals.length === 0) {
      incumbent.offer(problem, []);
      return undefined;
    }
    const cost = instance.cost.slice();
    const enough = WORTH_A_ROUND * cost.length;
    let best = probe(problem, cost, incumbent, budget);
    if (!best) return undefined;
    let dropped = best.dropped;
    const others = instance.undirected ? Math.min(roots - 1, instance.terminals.length) : 0;
    for (let tried = 0; tried < others && dropped <= enough && affordsPass(instance.graph, budget); tried++) {
      const turned = rerooted(instance, Math.floor(((tried + 0.5) * instance.terminals.length) / others));
      const other = probe({ ...problem, instance: turned }, cost, incumbent, budget);
      if (!other) return undefined;
      dropped += other.dropped;
      if (other.bound > best.bound) best = other;
    }
    bound = Math.max(bound, best.bound);
    if (bound >= incumbent.limit) return undefined;
    if (instance.undirected && affordsPass(instance.graph, budget)) dropped += dropLongEdges(instance, cost, budget);
    if (dropped <= enough || !affordsPass(instance.graph, budget)) return { ...best, bound };
    problem = reduce({ ...best.instance, cost }, budget, problem);
  }
}
