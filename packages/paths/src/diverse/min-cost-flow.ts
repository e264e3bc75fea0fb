import type { Budget } from '../budget.ts';
import type { Digraph } from '../digraph.ts';
import { finiteSum } from './risks.ts';

export interface FlowProblem {
  readonly graph: Digraph;
  /** Per arc and unit; Infinity takes the arc out. */
  readonly cost: Float64Array;
  /** Per arc, for each unit after the first. Any penalty outweighs any cost. */
  readonly penalty: Float64Array;
  /** Each puts a unit in at its source and takes one out at its target, to which a path must lead. */
  readonly units: readonly { readonly source: number; readonly target: number }[];
}

/** Rounds so that sums are exact, or a cycle of no cost could seem to cost less than nothing. */
function onGrid(values: Float64Array): Float64Array {
  const grid = 2 ** (Math.ceil(Math.log2(finiteSum(values) || 1)) - 51);
  return values.map((value) => Math.round(value / grid) * grid);
}

/** Bellman-Ford on the residual graph. Gives the arc into each vertex, complemented where it is taken backwards. */
function residualTree(problem: FlowProblem, flow: Int32Array, source: number, budget: Budget): Int32Array {
  const { graph, cost, penalty } = problem;
  const { vertexCount, outStart, outArcs, inStart, inArcs, head, tail } = graph;
  const penalties = new Float64Array(vertexCount).fill(Infinity);
  const costs = new Float64Array(vertexCount);
  const via = new Int32Array(vertexCount);
  const queued = new Uint8Array(vertexCount);
  const queue: number[] = [];
  const reach = (vertex: number, step: number, penaltySum: number, costSum: number): void => {
    if (penaltySum > penalties[vertex] || (penaltySum === penalties[vertex] && costSum >= costs[vertex])) return;
    penalties[vertex] = penaltySum;
    costs[vertex] = costSum;
    via[vertex] = step;
    if (!queued[vertex]) queue.push(vertex);
    queued[vertex] = 1;
  };
  reach(source, 0, 0, 0);
  for (const from of queue) {
    queued[from] = 0;
    for (let slot = outStart[from]; slot < outStart[from + 1]; slot++) {
      const arc = outArcs[slot];
      if (cost[arc] === Infinity) continue;
      reach(head[arc], arc, penalties[from] + (flow[arc] > 0 ? penalty[arc] : 0), costs[from] + cost[arc]);
    }
    for (let slot = inStart[from]; slot < inStart[from + 1]; slot++) {
      const arc = inArcs[slot];
      if (flow[arc] === 0) continue;
      reach(tail[arc], ~arc, penalties[from] - (flow[arc] > 1 ? penalty[arc] : 0), costs[from] - cost[arc]);
    }
  }
  budget.spend(queue.length * (2 + (2 * tail.length) / vertexCount));
  return via;
}

/** The units on each arc, by successive shortest paths. With two units this is Suurballe's method. */
export function minCostFlow(problem: FlowProblem, budget: Budget): Int32Array {
  const { tail, head } = problem.graph;
  const exact = { ...problem, cost: onGrid(problem.cost), penalty: onGrid(problem.penalty) };
  const flow = new Int32Array(tail.length);
  budget.spend(4 * tail.length);
  for (const { source, target } of problem.units) {
    const via = residualTree(exact, flow, source, budget);
    for (let at = target; at !== source; ) {
      const step = via[at];
      if (step < 0) flow[~step]--;
      else flow[step]++;
      at = step < 0 ? head[~step] : tail[step];
    }
  }
  return flow;
}
