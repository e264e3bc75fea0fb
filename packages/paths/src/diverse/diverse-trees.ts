import type { Budget } from '../budget.ts';
import type { ConstrainedTree, TreeProblem } from '../constrained/problem.ts';
import type { ScoredTree } from '../constrained/rules.ts';
import { solveTree } from '../constrained/solve-tree.ts';
import { sumOver } from '../digraph.ts';
import { parentArcs } from '../shortest-paths.ts';
import { CoupleSearch } from './couple-search.ts';
import { Pairing } from './pairing.ts';
import type { DiverseTrees, DiverseTreesProblem } from './problem.ts';
import { checkRisks } from './risks.ts';
import { Side } from './side.ts';

function checkPairs({ first, second, pairs }: DiverseTreesProblem): void {
  for (const [side, { root, terminals }] of [first, second].entries()) {
    const known = new Set([root, ...terminals]);
    const stray = pairs.find((pair) => !known.has(pair[side]));
    if (!stray) continue;
    throw new RangeError(
      `Vertex ${stray[side]} is in a pair, but no terminal of the ${side ? 'second' : 'first'} tree`,
    );
  }
}

/** The given arcs as an answer to `problem`. */
function givenTree({ graph, root, cost, terminals }: TreeProblem, given: readonly number[]): ConstrainedTree {
  const parentArc = parentArcs(graph, given);
  const reached = new Set([root]);
  for (const vertex of reached) {
    for (const arc of graph.outArcs.subarray(graph.outStart[vertex], graph.outStart[vertex + 1])) {
      if (parentArc[graph.head[arc]] === arc) reached.add(graph.head[arc]);
    }
  }
  const arcs = [...reached].slice(1).map((vertex) => parentArc[vertex]);
  if (arcs.length < new Set(given).size) throw new RangeError('The fixed arcs do not form a tree from the first root');
  const unreachable = [...new Set(terminals)].filter((terminal) => !reached.has(terminal));
  return { arcs, cost: sumOver(arcs, cost), lowerBound: 0, unreachable };
}

/** A problem that has no other answer than `tree`. */
function confinedTo({ graph, root, terminals }: TreeProblem, tree: ConstrainedTree): TreeProblem {
  const cost = new Float64Array(graph.tail.length).fill(Infinity);
  for (const arc of tree.arcs) cost[arc] = 0;
  return { graph, root, terminals, cost, objective: 'mct' };
}

/** `alone` is the side's tree without regard to the other, whose bound holds for the same terminals. */
function answer({ rules }: Side, tree: ScoredTree, alone: ConstrainedTree): ConstrainedTree {
  const unreachable = rules.unserved(tree);
  const comparable = !rules.shortestPathTree && unreachable.join() === alone.unreachable.join();
  const lowerBound = comparable ? Math.min(alone.lowerBound, tree.cost) : 0;
  return { arcs: tree.arcs, cost: tree.cost, lowerBound, unreachable };
}

/**
 * A primary and a backup tree, each within its own rules. It serves the most terminals, then shares the least weight
 * summed over the pairs, then minimises the sum of the two objectives, so protection may lengthen the paths of an `spt`.
 * Undefined when either tree cannot keep a tree bound.
 *
 * The search is a heuristic. But where the trees have the same root, arcs and terminals and no side constraints, and the
 * risks are links and nodes, each pair shares only what all paths to its terminal share, even on a spent budget.
 */
export function diverseTrees(problem: DiverseTreesProblem, budget: Budget): DiverseTrees | undefined {
  checkRisks(problem.risks, problem.graph.tail.length);
  checkPairs(problem);
  const given = problem.fixedFirst && givenTree(problem.first, problem.fixedFirst);
  const first = given ?? solveTree(problem.first, budget.share(0.1));
  const second = !given && problem.second === problem.first ? first : solveTree(problem.second, budget.share(0.1));
  if (!first || !second) return undefined;
  const problems = [given ? confinedTo(problem.first, given) : problem.first, problem.second];
  const sides = problems.map((each) => new Side(each, budget));
  const pairing = new Pairing(problem, sides);
  const trees = [first, second].map(({ arcs }, side) => sides[side].rules.score(arcs));
  const search = new CoupleSearch(pairing, pairing.judge(trees, budget));
  search.regrow(budget);
  search.diverge(budget.share(0.5));
  search.improve(budget);
  const { best } = search;
  return {
    first: given ?? answer(sides[0], best.trees[0], first),
    second: answer(sides[1], best.trees[1], second),
    shared: best.shared,
    sharedWeight: best.sharedWeight,
    sharedBound: pairing.sharedBound(best),
  };
}
