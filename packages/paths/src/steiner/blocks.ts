import { buildDigraph } from '../digraph.ts';
import type { Instance, Part } from './instance.ts';

interface DepthFirstTree {
  /** The vertices as they were found. */
  readonly order: number[];
  /** Each vertex's place in `order`; -1 if it was not found. */
  readonly place: Int32Array;
  readonly parent: Int32Array;
  /** The earliest place that is next to the vertex or to one below it. */
  readonly low: Int32Array;
}

/** Hopcroft and Tarjan's search, which follows arcs both ways. */
function depthFirstTree({ graph, root }: Instance): DepthFirstTree {
  const { vertexCount, inStart, outStart, outArcs, tail, head } = graph;
  const order = [root];
  const place = new Int32Array(vertexCount).fill(-1);
  const parent = new Int32Array(vertexCount).fill(-1);
  const low = new Int32Array(vertexCount);
  const tried = new Int32Array(vertexCount);
  place[root] = 0;
  for (let vertex = root; vertex >= 0; ) {
    const arc = inStart[vertex] + tried[vertex]++;
    const slot = outStart[vertex] + arc - inStart[vertex + 1];
    if (slot >= outStart[vertex + 1]) {
      if (vertex !== root) low[parent[vertex]] = Math.min(low[parent[vertex]], low[vertex]);
      vertex = parent[vertex];
      continue;
    }
    const next = arc < inStart[vertex + 1] ? tail[arc] : head[outArcs[slot]];
    if (place[next] >= 0) {
      low[vertex] = Math.min(low[vertex], place[next]);
    } else {
      place[next] = low[next] = order.push(next) - 1;
      parent[next] = vertex;
      vertex = next;
    }
  }
  return { order, place, parent, low };
}

/**
 * The biconnected blocks that hold or lead to a terminal. They meet only at single vertices, so each can be solved
 * alone, from its vertex nearest the instance's root.
 */
export function blocksOf(instance: Instance): Part[] {
  const { graph, cost, isTerminal } = instance;
  const { order, place, parent, low } = depthFirstTree(instance);
  const parts: { top: number; size: number; terminals: number[]; arcs: number[] }[] = [];
  // A vertex is at home in the block by which it is entered. In any other it is the root, numbered 0.
  const home = new Int32Array(graph.vertexCount).fill(-1);
  const renamed = new Int32Array(graph.vertexCount);
  for (const vertex of order.slice(1)) {
    const top = parent[vertex];
    home[vertex] = low[vertex] < place[top] ? home[top] : parts.push({ top, size: 1, terminals: [], arcs: [] }) - 1;
    renamed[vertex] = parts[home[vertex]].size++;
  }
  const needed = isTerminal.slice();
  for (const vertex of order.slice(1).reverse()) {
    if (!needed[vertex]) continue;
    parts[home[vertex]].terminals.push(renamed[vertex]);
    needed[parts[home[vertex]].top] = 1;
  }
  for (let arc = 0; arc < cost.length; arc++) {
    const into = graph.head[arc];
    const from = graph.tail[arc];
    if (home[into] >= 0 && (home[from] === home[into] || from === parts[home[into]].top)) {
      parts[home[into]].arcs.push(arc);
    }
  }
  return parts.flatMap(({ top, size, terminals, arcs }) => {
    if (terminals.length === 0) return [];
    const tails = arcs.map((arc) => (graph.tail[arc] === top ? 0 : renamed[graph.tail[arc]]));
    const heads = arcs.map((arc) => renamed[graph.head[arc]]);
    const costs = new Float64Array(arcs.map((arc) => cost[arc]));
    return { problem: { graph: buildDigraph(size, tails, heads), cost: costs, root: 0, terminals }, arcs };
  });
}
