import { Budget } from '../budget.ts';
import { type Digraph, reversed } from '../digraph.ts';
import { pathTo, shortestPaths } from '../shortest-paths.ts';
import { VertexHeap } from '../vertex-heap.ts';
import { LabelSearch } from './label-search.ts';
import type { PathBound } from './problem.ts';
import { ROUNDING, type Rules } from './rules.ts';

/** A single path may search this long whatever the budget, which only contrived weights ever use up. */
const PATH_ALLOWANCE_MS = 100;

/** What is left of a problem once the path bounds have ruled out arcs and terminals. */
export interface Reach {
  readonly cost: Float64Array;
  readonly terminals: readonly number[];
  /** Per path bound and vertex: a path that arrives with weight w can go on to a terminal only if w + this ≤ 0. */
  readonly ahead: readonly Float64Array[];
}

/** The steps of one run of Dijkstra over the whole graph. */
export function sweepSteps(graph: Digraph): number {
  return 100 + 2 * graph.tail.length + 4 * graph.vertexCount;
}

/** `budget`, or what a single path may always take if that is more. */
export function pathAllowance(budget: Budget): Budget {
  const allowance = new Budget(PATH_ALLOWANCE_MS, budget);
  return allowance.stepsLeft > budget.stepsLeft ? allowance : budget;
}

/** `weight`, with the arcs taken out that `cost` takes out. */
export function masked(weight: Float64Array, cost: Float64Array): Float64Array {
  const result = weight.slice();
  for (let arc = 0; arc < cost.length; arc++) if (cost[arc] === Infinity) result[arc] = Infinity;
  return result;
}

/** For each vertex, the least over the terminals of the weight from there less the terminal's limit. */
function weightAhead(graph: Digraph, { weight, limit }: PathBound, terminals: readonly number[]): Float64Array {
  const { inStart, inArcs, tail } = graph;
  const ahead = new Float64Array(graph.vertexCount).fill(Infinity);
  const heap = new VertexHeap();
  for (const terminal of terminals) {
    ahead[terminal] = -Math.min(limit[terminal] * (1 + ROUNDING), Number.MAX_VALUE);
    heap.push(ahead[terminal], terminal);
  }
  while (heap.size > 0) {
    const key = heap.minKey;
    const vertex = heap.pop();
    if (key > ahead[vertex]) continue;
    for (let slot = inStart[vertex]; slot < inStart[vertex + 1]; slot++) {
      const from = tail[inArcs[slot]];
      const through = key + weight[inArcs[slot]];
      if (through >= ahead[from]) continue;
      ahead[from] = through;
      heap.push(through, from);
    }
  }
  return ahead;
}

/** Applies each path bound by itself. It writes to `cost`. */
export function narrow(rules: Rules, cost: Float64Array, budget: Budget): Reach {
  const { graph } = rules;
  let { terminals } = rules;
  const ahead = rules.pathBounds.map((bound) => {
    const { limit } = bound;
    const weight = masked(bound.weight, cost);
    const { distance } = shortestPaths(graph, weight, [rules.problem.root]);
    terminals = terminals.filter((t) => distance[t] < Infinity && distance[t] <= limit[t]);
    const rest = weightAhead(graph, { weight, limit }, terminals);
    for (let arc = 0; arc < cost.length; arc++) {
      if (distance[graph.tail[arc]] + weight[arc] + rest[graph.head[arc]] > 0) cost[arc] = Infinity;
    }
    budget.spend(3 * sweepSteps(graph));
    return rest;
  });
  return { cost, terminals, ahead };
}

export interface AllowedPaths {
  /** The cheapest path to each terminal that keeps all its bounds. */
  readonly paths: Map<number, number[]>;
  /** False when the budget ran out, so that a terminal without a path may yet have one. */
  readonly complete: boolean;
}

export function cheapestAllowedPaths(rules: Rules, reach: Reach, budget: Budget): AllowedPaths {
  const { graph, pathBounds } = rules;
  const { cost, terminals, ahead } = reach;
  const source = rules.problem.root;
  const paths = new Map<number, number[]>();
  budget.spend(sweepSteps(graph));
  if (terminals.length === 0) return { paths, complete: true };
  if (pathBounds.length === 0) {
    const { parentArc } = shortestPaths(graph, cost, [source], terminals);
    for (const terminal of terminals)
      if (parentArc[terminal] >= 0) paths.set(terminal, pathTo(graph, parentArc, terminal));
    return { paths, complete: true };
  }
  const waiting = new Set(terminals);
  const weights = pathBounds.map(({ weight }) => weight);
  const search = new LabelSearch(graph, weights);
  const estimate = shortestPaths(reversed(graph), cost, terminals).distance;
  const limits = weights.map(() => 0);
  search.start({ source, price: (arc) => cost[arc], limits, ahead, estimate, maxPerVertex: Infinity });
  let label = search.next();
  for (; label >= 0 && waiting.size > 0 && search.steps < budget.stepsLeft; label = search.next()) {
    const vertex = search.vertex[label];
    if (waiting.has(vertex) && pathBounds.every(({ limit }, index) => search.weight(label, index) <= limit[vertex])) {
      waiting.delete(vertex);
      paths.set(vertex, search.arcsBack(label).reverse());
    }
    search.extend(label);
  }
  budget.spend(search.steps);
  return { paths, complete: label < 0 || waiting.size === 0 };
}
