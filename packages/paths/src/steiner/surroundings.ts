import type { Budget } from '../budget.ts';
import { buildDigraph } from '../digraph.ts';
import { VertexHeap } from '../vertex-heap.ts';
import type { Part } from './instance.ts';
import type { SteinerProblem } from './problem.ts';

/** The tree's vertices, then the others that it reaches most cheaply, until `mostArcs` arcs leave them all. */
function nearestVertices({ graph, cost, root }: SteinerProblem, tree: readonly number[], mostArcs: number): number[] {
  const { outStart, outArcs, head } = graph;
  const distance = new Float64Array(graph.vertexCount).fill(Infinity);
  const heap = new VertexHeap();
  const vertices = [root, ...tree.map((arc) => head[arc])];
  for (const vertex of vertices) distance[vertex] = 0;
  for (let index = 0, scanned = 0; index < vertices.length && scanned < mostArcs; index++) {
    const vertex = vertices[index];
    for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++, scanned++) {
      const arc = outArcs[slot];
      const through = distance[vertex] + cost[arc];
      if (through >= distance[head[arc]]) continue;
      distance[head[arc]] = through;
      heap.push(through, head[arc]);
    }
    while (index === vertices.length - 1 && heap.size > 0) {
      const reached = heap.minKey;
      const nearest = heap.pop();
      if (reached === distance[nearest]) vertices.push(nearest);
    }
  }
  return vertices;
}

/** The problem on the vertices round a tree. Its root is numbered 0. */
export function surroundings(problem: SteinerProblem, tree: readonly number[], mostArcs: number, budget: Budget): Part {
  const { outStart, outArcs, head, tail, vertexCount } = problem.graph;
  const vertices = nearestVertices(problem, tree, mostArcs);
  const renamed = new Int32Array(vertexCount).fill(-1);
  for (const [index, vertex] of vertices.entries()) renamed[vertex] = index;
  const arcs: number[] = [];
  let scanned = 0;
  for (const vertex of vertices) {
    for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++, scanned++) {
      if (renamed[head[outArcs[slot]]] >= 0) arcs.push(outArcs[slot]);
    }
  }
  budget.spend(2 * scanned + 5 * vertices.length + arcs.length);
  const graph = buildDigraph(
    vertices.length,
    arcs.map((arc) => renamed[tail[arc]]),
    arcs.map((arc) => renamed[head[arc]]),
  );
  const cost = new Float64Array(arcs.map((arc) => problem.cost[arc]));
  return { problem: { graph, cost, root: 0, terminals: problem.terminals.map((vertex) => renamed[vertex]) }, arcs };
}
