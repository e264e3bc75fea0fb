import { VertexHeap } from '../vertex-heap.ts';
import type { Instance } from './instance.ts';

/** Some 130 MB. */
const MOST_CELLS = 2 ** 24;
const CELLS_A_STEP = 8;

/** What the whole table takes; Infinity if it does not fit in memory. */
export function tableSteps(instance: Instance): number {
  const { vertexCount, tail } = instance.graph;
  const count = instance.terminals.length;
  if (2 ** count * vertexCount > MOST_CELLS) return Infinity;
  return (3 ** count * vertexCount) / 2 / CELLS_A_STEP + 2 ** count * (5 * vertexCount + tail.length / 4);
}

/**
 * The Dreyfus-Wagner recurrence in full: for each set of terminals and each vertex, the cheapest tree from one to the
 * other. It prunes nothing, so it wins where ties leave the bounds nothing to prune.
 */
export class SubsetTable {
  readonly #instance: Instance;
  readonly #heap = new VertexHeap();
  /** By set, then by vertex. */
  readonly #rows: Float64Array[] = [new Float64Array(0)];

  constructor(instance: Instance) {
    this.#instance = instance;
  }

  /** Arcs that hold an optimal tree. */
  solve(): number[] {
    const { root, terminals } = this.#instance;
    const all = 2 ** terminals.length - 1;
    for (let set = 1; set < all; set++) this.#rows.push(this.#rowOf(set));
    return this.#arcsOf(all, root);
  }

  #rowOf(set: number, onward?: Int32Array): Float64Array {
    const row = new Float64Array(this.#instance.graph.vertexCount).fill(Infinity);
    if ((set & (set - 1)) === 0) row[this.#instance.terminals[31 - Math.clz32(set)]] = 0;
    for (let part = (set - 1) & set; part > set - part; part = (part - 1) & set) {
      const one = this.#rows[part];
      const other = this.#rows[set - part];
      for (let vertex = 0; vertex < row.length; vertex++) {
        const sum = one[vertex] + other[vertex];
        if (sum < row[vertex]) row[vertex] = sum;
      }
    }
    this.#spread(row, onward);
    return row;
  }

  /** Lowers the row by the trees that start with a path. `onward` gets the first arc of each. */
  #spread(row: Float64Array, onward?: Int32Array): void {
    const { graph, cost } = this.#instance;
    const { inStart, tail } = graph;
    const heap = this.#heap;
    for (let vertex = 0; vertex < row.length; vertex++) if (row[vertex] < Infinity) heap.push(row[vertex], vertex);
    while (heap.size > 0) {
      const reached = heap.minKey;
      const vertex = heap.pop();
      if (reached > row[vertex]) continue;
      for (let arc = inStart[vertex]; arc < inStart[vertex + 1]; arc++) {
        const through = reached + cost[arc];
        if (through >= row[tail[arc]]) continue;
        row[tail[arc]] = through;
        if (onward) onward[tail[arc]] = arc;
        heap.push(through, tail[arc]);
      }
    }
  }

  /** The table keeps only costs, so this works the rows on the tree's way out again. */
  #arcsOf(set: number, top: number): number[] {
    const { head, vertexCount } = this.#instance.graph;
    const onward = new Int32Array(vertexCount).fill(-1);
    const row = this.#rowOf(set, onward);
    const path: number[] = [];
    let fork = top;
    for (; onward[fork] >= 0; fork = head[onward[fork]]) path.push(onward[fork]);
    for (let part = (set - 1) & set; part > 0; part = (part - 1) & set) {
      if (this.#rows[part][fork] + this.#rows[set - part][fork] > row[fork]) continue;
      return path.concat(this.#arcsOf(part, fork), this.#arcsOf(set - part, fork));
    }
    return path;
  }
}
