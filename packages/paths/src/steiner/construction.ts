import type { Budget } from '../budget.ts';
import { VertexHeap } from '../vertex-heap.ts';
import type { Dual } from './dual-ascent.ts';
import { type Instance, sizeOf } from './instance.ts';
import { GRACE_STEPS } from './pacing.ts';

/** After this many passes over the graph, or as the budget ends, new branches stop attracting terminals. */
const MOST_PASSES = 30;

/**
 * The shortest-path construction: joins the nearest terminal to the tree until all are in, by one Dijkstra search that
 * carries on from each new branch. Returns the arcs top down, or nothing if `weight` cuts a terminal off.
 */
export function constructTree(
  instance: Pick<Instance, 'graph' | 'root' | 'terminals' | 'isTerminal'>,
  weight: Float64Array,
  budget: Budget,
): number[] | undefined {
  const { graph, root, isTerminal } = instance;
  const { outStart, outArcs, head, tail } = graph;
  const distance = new Float64Array(graph.vertexCount).fill(Infinity);
  const parentArc = new Int32Array(graph.vertexCount);
  const inTree = new Uint8Array(graph.vertexCount);
  const heap = new VertexHeap();
  const arcs: number[] = [];
  const stepLimit = Math.min(MOST_PASSES * sizeOf(graph), Math.max(GRACE_STEPS, budget.stepsLeft - sizeOf(graph)));
  let steps = 0;
  let missing = instance.terminals.length;
  distance[root] = 0;
  inTree[root] = 1;
  heap.push(0, root);
  while (missing > 0 && heap.size > 0) {
    const reached = heap.minKey;
    const vertex = heap.pop();
    steps += 5;
    if (reached > distance[vertex]) continue;
    if (isTerminal[vertex] && !inTree[vertex]) {
      const branch: number[] = [];
      for (let joined = vertex; !inTree[joined]; joined = tail[parentArc[joined]]) {
        inTree[joined] = 1;
        missing -= isTerminal[joined];
        branch.push(parentArc[joined]);
        if (steps > stepLimit) continue;
        distance[joined] = 0;
        heap.push(0, joined);
      }
      for (const arc of branch.reverse()) arcs.push(arc);
      if (steps <= stepLimit) continue;
    }
    for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
      const arc = outArcs[slot];
      const through = reached + weight[arc];
      if (through < distance[head[arc]]) {
        distance[head[arc]] = through;
        parentArc[head[arc]] = arc;
        heap.push(through, head[arc]);
      }
    }
    steps += outStart[vertex + 1] - outStart[vertex];
  }
  budget.spend(400 + graph.vertexCount + steps);
  return missing === 0 ? arcs : undefined;
}

export function hasOnlyTerminals({ graph, terminals }: Instance): boolean {
  return terminals.length === graph.vertexCount - 1;
}

/**
 * A tree out of the arcs that a complete dual has paid for. Where all vertices are terminals, taking the arcs in the
 * order they were paid for enters each cut once, so the tree is optimal.
 */
export function treeOfDual(instance: Instance, dual: Dual, budget: Budget): number[] | undefined {
  const weight = (hasOnlyTerminals(instance) ? dual.paidAt : instance.cost).slice();
  for (let arc = 0; arc < weight.length; arc++) if (dual.reducedCost[arc] > 0) weight[arc] = Infinity;
  return constructTree(instance, weight, budget);
}
