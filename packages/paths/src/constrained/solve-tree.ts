import { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { solveSteiner } from '../steiner/solve.ts';
import { pathAllowance } from './allowed-paths.ts';
import { Branching } from './branching.ts';
import { LocalSearch } from './local-search.ts';
import type { ConstrainedTree, PathBound, TreeProblem } from './problem.ts';
import { Incumbent, ROUNDING, Rules, type Score, type ScoredTree } from './rules.ts';
import { shortestTree } from './shortest-tree.ts';
import { otherStarts } from './starts.ts';

const GLANCE_ARCS = 1000;
const GLANCE_MS = 2;

const isFree = ({ arcLimits, pathBounds, treeBounds, reject }: TreeProblem): boolean =>
  !(arcLimits?.length || pathBounds?.length || treeBounds?.length || reject);

interface Outcome {
  readonly tree: ScoredTree;
  /** The bounds of what the search left unexplored. */
  readonly open: readonly Score[];
}

function search(rules: Rules, budget: Budget, start?: readonly number[]): Outcome {
  const incumbent = new Incumbent(rules);
  if (start) incumbent.offer(rules.score(start));
  const branching = new Branching(rules, incumbent);
  const first = branching.step(budget.share(rules.terminals.length > 1 ? 0.25 : 0.9));
  if (first) {
    const local = new LocalSearch(rules, first.reach, incumbent, budget);
    const branch = (part: Budget): void => {
      while (!branching.exhausted && !part.spent) {
        const relaxed = branching.step(part.share(0.5));
        if (relaxed) local.repair(relaxed.arcs, part);
      }
    };
    // A terminal left out is worse than a late answer, so the starts may overdraw the budget.
    const overdraft = pathAllowance(budget);
    local.repair(first.arcs, overdraft);
    for (const arcs of otherStarts(rules, first, incumbent, budget)) {
      local.repair(arcs, overdraft);
      if (overdraft.spent) break;
    }
    // Few conflicts are settled sooner by branching than the local search would give up.
    branch(budget.share(0.15));
    if (branching.openBounds().length > 0) local.improve(budget.share(0.8));
    branch(budget);
  }
  return { tree: incumbent.tree, open: branching.openBounds() };
}

function answer(rules: Rules, tree: ScoredTree, lowerBound: number): ConstrainedTree {
  return { arcs: tree.arcs, cost: tree.cost, lowerBound, unreachable: rules.unserved(tree) };
}

function cheapestTree(rules: Rules, budget: Budget): ConstrainedTree | undefined {
  const { tree, open } = search(rules, budget);
  if (tree.excess > 0) return undefined;
  if (open.every(({ unserved }) => unserved === tree.unserved)) {
    return answer(
      rules,
      tree,
      open.reduce((least, { value }) => Math.min(least, value), tree.cost),
    );
  }
  // The open branches' bounds are for more terminals than the tree serves, so they say nothing of it.
  const problem = { ...rules.problem, cost: rules.cost, terminals: tree.served };
  return answer(rules, tree, Math.min(tree.cost, solveSteiner(problem, new Budget(2, budget)).lowerBound));
}

/** The cheapest tree found in which no path costs more than in `tree`. */
function cheapenTies(rules: Rules, tree: ScoredTree, budget: Budget): ScoredTree {
  const limit = new Float64Array(rules.graph.vertexCount).fill(Infinity);
  tree.served.forEach((terminal, index) => {
    limit[terminal] = tree.distances[index] * (1 + ROUNDING);
  });
  const pathBounds: PathBound[] = [{ weight: rules.cost, limit }, ...rules.pathBounds];
  const tied = new Rules({ ...rules.problem, objective: 'mct', terminals: tree.served, pathBounds });
  const cheaper = rules.score(search(tied, budget, tree.arcs).tree.arcs);
  return cheaper.excess > 0 ? tree : cheaper;
}

function shortestPathTree(rules: Rules, budget: Budget): ConstrainedTree | undefined {
  const { tree, open } = search(rules, budget.share(0.9));
  if (tree.excess > 0) return undefined;
  const cheapest = cheapenTies(rules, tree, budget.share(0.5));
  return answer(rules, cheapest, open.length === 0 ? cheapest.cost : 0);
}

/** With one terminal the two objectives agree, and a tree bound is a path bound. */
function constrainedPath(problem: TreeProblem, budget: Budget): ConstrainedTree | undefined {
  const rules = new Rules({ ...problem, objective: 'spt', treeBounds: [] });
  const { tree, open } = search(rules, pathAllowance(budget));
  const { treeBounds = [], pathBounds = [], graph } = problem;
  if (treeBounds.every(({ weight, max }) => sumOver(tree.arcs, weight) <= max)) {
    const least = open.reduce((bound, { value }) => Math.min(bound, value), tree.cost);
    return answer(rules, tree, open.length > 0 && problem.objective === 'spt' ? 0 : least);
  }
  const folded = treeBounds.map(({ weight, max }) => ({
    weight,
    limit: new Float64Array(graph.vertexCount).fill(max),
  }));
  const path = constrainedPath({ ...problem, pathBounds: [...pathBounds, ...folded], treeBounds: [] }, budget);
  return path?.arcs.length ? path : undefined;
}

/**
 * Serves as many terminals as it can, then minimises the objective. Undefined when it finds no tree for that many within
 * the tree bounds. Under `spt`, `lowerBound` is `cost` when the tree is proven best, and otherwise 0.
 * It finishes one valid tree whatever the budget.
 */
export function solveTree(problem: TreeProblem, budget: Budget): ConstrainedTree | undefined {
  const { objective, terminals, root } = problem;
  const single = new Set([root, ...terminals]).size === 2;
  if (isFree(problem))
    return single || objective === 'spt' ? shortestTree(problem, budget) : solveSteiner(problem, budget);
  if (single) return constrainedPath(problem, budget);
  const rules = new Rules(problem);
  return rules.shortestPathTree ? shortestPathTree(rules, budget) : cheapestTree(rules, budget);
}

/** The optimum of a small problem with no side constraints, if a glance is enough to prove one. */
export function solveTreeAtOnce(problem: TreeProblem): ConstrainedTree | undefined {
  if (!isFree(problem) || problem.cost.length > GLANCE_ARCS) return undefined;
  const budget = new Budget(GLANCE_MS);
  const tree = solveTree(problem, budget);
  return tree && tree.lowerBound >= tree.cost && !budget.spent ? tree : undefined;
}
