/**
 * A directed multigraph on vertices 0 to `vertexCount` - 1, indexed both ways. Costs live beside it, one per arc, so
 * that one graph serves many requests; a cost of Infinity takes an arc out.
 */
export interface Digraph {
  readonly vertexCount: number;
  readonly tail: Int32Array;
  readonly head: Int32Array;
  /** The arcs that leave v are `outArcs[outStart[v]]` up to, but without, `outArcs[outStart[v + 1]]`. */
  readonly outStart: Int32Array;
  readonly outArcs: Int32Array;
  readonly inStart: Int32Array;
  readonly inArcs: Int32Array;
}

export type Allocate = (length: number) => Int32Array;

function indexBy(ends: Int32Array, vertexCount: number, allocate: Allocate): [Int32Array, Int32Array] {
  const start = allocate(vertexCount + 1);
  for (let arc = 0; arc < ends.length; arc++) start[ends[arc]]++;
  for (let vertex = 0; vertex < vertexCount; vertex++) start[vertex + 1] += start[vertex];
  // Each vertex's mark goes down from the end of its arcs to their start.
  const arcs = allocate(ends.length);
  for (let arc = ends.length - 1; arc >= 0; arc--) arcs[--start[ends[arc]]] = arc;
  return [start, arcs];
}

/** Each buffer costs about as much as indexing a hundred arcs, so the arrays share one. */
function carving(total: number): Allocate {
  const buffer = new ArrayBuffer(total * Int32Array.BYTES_PER_ELEMENT);
  let used = 0;
  return (length) => {
    const array = new Int32Array(buffer, used, length);
    used += array.byteLength;
    return array;
  };
}

/** Arc i runs from `tails[i]` to `heads[i]`. Pass `allocate` to place the arrays in shared memory. */
export function buildDigraph(
  vertexCount: number,
  tails: ArrayLike<number>,
  heads: ArrayLike<number>,
  allocate: Allocate = carving(4 * tails.length + 2 * (vertexCount + 1)),
): Digraph {
  const tail = allocate(tails.length);
  const head = allocate(heads.length);
  tail.set(tails);
  head.set(heads);
  const [outStart, outArcs] = indexBy(tail, vertexCount, allocate);
  const [inStart, inArcs] = indexBy(head, vertexCount, allocate);
  return { vertexCount, tail, head, outStart, outArcs, inStart, inArcs };
}

/** The same arcs, turned round. It shares the arrays. */
export function reversed(graph: Digraph): Digraph {
  return {
    vertexCount: graph.vertexCount,
    tail: graph.head,
    head: graph.tail,
    outStart: graph.inStart,
    outArcs: graph.inArcs,
    inStart: graph.outStart,
    inArcs: graph.outArcs,
  };
}

export function sumOver(arcs: Iterable<number>, weight: ArrayLike<number>): number {
  let sum = 0;
  for (const arc of arcs) sum += weight[arc];
  return sum;
}
