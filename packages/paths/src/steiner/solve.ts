import type { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { blocksOf } from './blocks.ts';
import { dropLongEdges } from './bottleneck-test.ts';
import { constructTree } from './construction.ts';
import { reduce } from './degree-tests.ts';
import { Incumbent } from './incumbent.ts';
import { entryBound, flagsOf, type Part, type Reduction, sizeOf, treeWithin } from './instance.ts';
import { affordableArcs, affordsPass, affordsSetup, pacedFor, pacedForInput } from './pacing.ts';
import type { SteinerProblem, SteinerTree } from './problem.ts';
import { search } from './search.ts';
import { MOST_SUBSET_TERMINALS } from './subset-search.ts';
import { surroundings } from './surroundings.ts';
import { type OpenProblem, tighten } from './tighten.ts';
import { asUndirected } from './undirected.ts';

const ROOTS_A_ROUND = 3;
/** Splitting starts the work on each block afresh, which does not pay if one has more than this share of the arcs. */
const LARGEST_BLOCK = 0.9;

type Solution = Omit<SteinerTree, 'unreachable'>;

/** Flags every terminal that the root reaches, and some other vertices. */
function reachedFromRoot({ graph, cost, root, terminals }: SteinerProblem, budget: Budget): Uint8Array {
  const { outStart, outArcs, head } = graph;
  const reached = flagsOf([root], graph.vertexCount);
  const queue = [root];
  let steps = 0;
  let next = 0;
  for (const terminal of terminals) {
    for (; next < queue.length && !reached[terminal]; next++) {
      for (let slot = outStart[queue[next]]; slot < outStart[queue[next] + 1]; slot++, steps++) {
        const arc = outArcs[slot];
        if (reached[head[arc]] || cost[arc] === Infinity) continue;
        reached[head[arc]] = 1;
        queue.push(head[arc]);
      }
    }
  }
  budget.spend(steps >> 1);
  return reached;
}

/** The reductions that need no bound. */
function presolve(problem: SteinerProblem, budget: Budget): Reduction {
  const undirected = asUndirected(problem);
  budget.spend(2 * sizeOf(problem.graph));
  if (!undirected) return reduce({ ...problem, undirected: false }, budget);
  const reduction = reduce(undirected.draft, budget, { fixedCost: 0, trail: { lift: undirected.lift } });
  const { instance } = reduction;
  if (instance.terminals.length <= MOST_SUBSET_TERMINALS || !affordsPass(instance.graph, budget)) return reduction;
  const cost = instance.cost.slice();
  return dropLongEdges(instance, cost, budget) > 0 ? reduce({ ...instance, cost }, budget, reduction) : reduction;
}

/** For a graph too large to reduce within the budget: builds a tree, and then searches only the vertices round it. */
function solveLocally(problem: SteinerProblem, budget: Budget): Solution {
  const { graph, cost, terminals } = problem;
  const paced = pacedForInput(graph, budget);
  let arcs = constructTree({ ...problem, isTerminal: flagsOf(terminals, graph.vertexCount) }, cost, paced) ?? [];
  const mostArcs = Math.min(affordableArcs(paced), cost.length / 2);
  if (mostArcs > (arcs.length * cost.length) / graph.vertexCount) {
    const part = surroundings(problem, arcs, mostArcs, paced);
    const other = solveFeasible(part.problem, budget);
    if (other.cost < sumOver(arcs, cost)) arcs = other.arcs.map((arc) => part.arcs[arc]);
  }
  const total = sumOver(arcs, cost);
  return { arcs, cost: total, lowerBound: Math.min(total, entryBound(problem)) };
}

/** Solves the blocks one by one, smallest first so that what they leave goes to the large ones. Returns the bound. */
function solveBlocks(open: OpenProblem, blocks: Part[], incumbent: Incumbent, budget: Budget): number {
  const arcs: number[] = [];
  let arcsLeft = blocks.reduce((sum, block) => sum + block.arcs.length, 0);
  let gap = 0;
  for (const block of blocks.toSorted((one, other) => one.arcs.length - other.arcs.length)) {
    const tree = solveFeasible(block.problem, budget.share(block.arcs.length / arcsLeft));
    for (const arc of tree.arcs) arcs.push(block.arcs[arc]);
    arcsLeft -= block.arcs.length;
    gap += tree.cost - tree.lowerBound;
  }
  incumbent.offer(open, arcs);
  return Math.max(open.bound, open.fixedCost + sumOver(arcs, open.instance.cost) - gap);
}

/** Gaps in separate blocks add up, but the branches needed to close them together multiply. */
function settle(open: OpenProblem, incumbent: Incumbent, budget: Budget): number {
  const { graph, cost } = open.instance;
  const paced = pacedFor(graph, budget);
  if (!affordsPass(graph, paced)) return open.bound;
  const blocks = blocksOf(open.instance);
  paced.spend(500 + 3 * sizeOf(graph));
  const whole = blocks.some(({ arcs }) => arcs.length > LARGEST_BLOCK * cost.length);
  return whole || blocks.length === 1 ? search(open, incumbent, paced) : solveBlocks(open, blocks, incumbent, budget);
}

/** The terminals are distinct, not the root, and reachable. */
function solveFeasible(problem: SteinerProblem, budget: Budget): Solution {
  if (problem.terminals.length === 0) return { arcs: [], cost: 0, lowerBound: 0 };
  const setup = pacedForInput(problem.graph, budget);
  if (!affordsSetup(problem.graph, setup)) return solveLocally(problem, budget);
  const incumbent = new Incumbent(problem.cost);
  const reduction = presolve(problem, setup);
  const open = tighten(reduction, ROOTS_A_ROUND, incumbent, pacedFor(reduction.instance.graph, budget));
  const bound = open ? settle(open, incumbent, budget) : Infinity;
  const arcs = treeWithin(problem, incumbent.arcs);
  const cost = sumOver(arcs, problem.cost);
  return { arcs, cost, lowerBound: bound >= incumbent.limit ? cost : Math.min(cost, incumbent.lessRounding(bound)) };
}

/**
 * The cheapest tree that the budget finds from the root to every terminal that it can reach. Even a spent budget gives
 * a tree, and an endless one gives an optimal tree.
 */
export function solveSteiner(problem: SteinerProblem, budget: Budget): SteinerTree {
  const { graph, cost, root } = problem;
  const wanted = [...new Set(problem.terminals)].filter((terminal) => terminal !== root);
  const reached = reachedFromRoot(problem, pacedForInput(graph, budget));
  const terminals = wanted.filter((terminal) => reached[terminal]);
  const unreachable = wanted.filter((terminal) => !reached[terminal]);
  return { ...solveFeasible({ graph, cost, root, terminals }, budget), unreachable };
}
