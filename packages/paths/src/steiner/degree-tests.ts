import type { Budget } from '../budget.ts';
import { EditableGraph } from './editable-graph.ts';
import { type Reduction, sizeOf } from './instance.ts';
import type { SteinerProblem } from './problem.ts';

/** Hubs are looked at again after each change beside them; this keeps the whole linear. */
const MOST_PASSES = 12;

/** The reductions that look only at one vertex and its arcs. Each keeps at least one optimal tree. */
class DegreeTests {
  steps = 0;
  readonly #graph: EditableGraph;
  readonly #queue: number[] = [];
  readonly #queued: Uint8Array;
  /** The arc from each neighbour into the vertex at hand, or a stale one. */
  readonly #arcFrom: Int32Array;

  constructor(graph: EditableGraph) {
    this.#graph = graph;
    this.#queued = new Uint8Array(graph.firstIn.length);
    this.#arcFrom = new Int32Array(graph.firstIn.length).fill(-1);
  }

  run(stepLimit: number): void {
    for (let vertex = 0; vertex < this.#queued.length; vertex++) {
      if (this.#graph.firstIn[vertex] >= 0 || this.#graph.firstOut[vertex] >= 0) this.#wake(vertex);
    }
    for (let index = 0; index < this.#queue.length && this.steps < stepLimit; index++) {
      this.#queued[this.#queue[index]] = 0;
      this.#examine(this.#queue[index]);
      this.steps += 8;
    }
  }

  #wake(vertex: number): void {
    if (this.#queued[vertex] || vertex === this.#graph.root) return;
    this.#queued[vertex] = 1;
    this.#queue.push(vertex);
  }

  #delete(arc: number): void {
    this.#graph.cost[arc] = Infinity;
    this.#wake(this.#graph.tail[arc]);
    this.#wake(this.#graph.head[arc]);
  }

  #examine(vertex: number): void {
    const { isTerminal, firstIn, firstOut, tail, head, cost, root } = this.#graph;
    this.#dropDominated(vertex);
    const inDegree = this.#tidyIn(vertex);
    const outDegree = this.#tidyOut(vertex);
    const entry = firstIn[vertex];
    if (inDegree === 1 && (isTerminal[vertex] || (cost[entry] === 0 && tail[entry] === root))) {
      this.#contract(entry);
    } else if (isTerminal[vertex]) {
      this.#mergeFreeNeighbour(vertex);
    } else if (inDegree === 0 || outDegree === 0) {
      this.#remove(vertex);
    } else if (outDegree === 1 || (outDegree === 2 && inDegree <= 2 && this.#isOnChain(vertex))) {
      this.#bypass(vertex);
    } else if (inDegree === 1) {
      for (let arc = firstOut[vertex]; arc >= 0; arc = this.#graph.nextOut[arc]) {
        if (head[arc] === tail[entry]) this.#delete(arc);
      }
    } else {
      this.#mergeFreeNeighbour(vertex);
    }
  }

  /** Deletes loops, the dearer of parallel arcs, and arcs no cheaper than one straight from the root. */
  #dropDominated(vertex: number): void {
    const { firstIn, nextIn, tail, cost, root } = this.#graph;
    const arcFrom = this.#arcFrom;
    for (let arc = firstIn[vertex]; arc >= 0; arc = nextIn[arc]) {
      if (cost[arc] === Infinity) continue;
      const rival = this.#arcBetween(tail[arc], vertex);
      if (tail[arc] === vertex || (rival >= 0 && rival !== arc && cost[rival] <= cost[arc])) {
        this.#delete(arc);
        continue;
      }
      if (rival >= 0 && rival !== arc) this.#delete(rival);
      arcFrom[tail[arc]] = arc;
    }
    const direct = this.#arcBetween(root, vertex);
    if (direct < 0) return;
    for (let arc = firstIn[vertex]; arc >= 0; arc = nextIn[arc]) {
      if (arc !== direct && cost[arc] >= cost[direct] && cost[arc] < Infinity) this.#delete(arc);
    }
  }

  /** The arc from `neighbour` into the vertex at hand, or -1. */
  #arcBetween(neighbour: number, vertex: number): number {
    const { tail, head, cost } = this.#graph;
    const arc = this.#arcFrom[neighbour];
    return arc >= 0 && head[arc] === vertex && tail[arc] === neighbour && cost[arc] < Infinity ? arc : -1;
  }

  #tidyIn(vertex: number): number {
    return this.#tidy(this.#graph.firstIn, this.#graph.nextIn, vertex);
  }

  #tidyOut(vertex: number): number {
    return this.#tidy(this.#graph.firstOut, this.#graph.nextOut, vertex);
  }

  /** Unlinks the deleted arcs of a list and counts the rest. */
  #tidy(first: Int32Array, next: Int32Array, vertex: number): number {
    const cost = this.#graph.cost;
    let degree = 0;
    let last = -1;
    for (let arc = first[vertex]; arc >= 0; arc = next[arc]) {
      if (cost[arc] < Infinity) {
        degree++;
        last = arc;
      } else if (last < 0) first[vertex] = next[arc];
      else next[last] = next[arc];
    }
    this.steps += degree;
    return degree;
  }

  /** Whether each way in leaves only one of the two ways out, so that no tree branches here. */
  #isOnChain(vertex: number): boolean {
    const { firstIn, nextIn, firstOut, nextOut, tail, head } = this.#graph;
    const exit = firstOut[vertex];
    for (let arc = firstIn[vertex]; arc >= 0; arc = nextIn[arc]) {
      if (tail[arc] !== head[exit] && tail[arc] !== head[nextOut[exit]]) return false;
    }
    return true;
  }

  /** Runs each arc into the vertex on through the one arc out that does not lead back. */
  #bypass(vertex: number): void {
    const graph = this.#graph;
    const exit = graph.firstOut[vertex];
    for (let arc = graph.firstIn[vertex]; arc >= 0; arc = graph.firstIn[vertex]) {
      graph.firstIn[vertex] = graph.nextIn[arc];
      const onward = graph.head[exit] === graph.tail[arc] ? graph.nextOut[exit] : exit;
      this.#wake(graph.tail[arc]);
      if (onward < 0) graph.cost[arc] = Infinity;
      else graph.extend(arc, onward);
    }
    this.#remove(vertex);
  }

  /** Two vertices that reach each other for nothing are one. */
  #mergeFreeNeighbour(vertex: number): void {
    const graph = this.#graph;
    for (let exit = graph.firstOut[vertex]; exit >= 0; exit = graph.nextOut[exit]) {
      if (graph.cost[exit] > 0) continue;
      const neighbour = graph.head[exit];
      const entry = this.#arcBetween(neighbour, vertex);
      if (entry < 0 || graph.cost[entry] > 0) continue;
      graph.fix(exit);
      for (let arc = graph.firstIn[vertex]; arc >= 0; arc = graph.firstIn[vertex]) {
        graph.firstIn[vertex] = graph.nextIn[arc];
        if (arc !== entry) graph.setHead(arc, neighbour);
      }
      this.#contract(entry);
      return;
    }
  }

  /** Fixes the only arc into a vertex, whose tail then takes the vertex's place. */
  #contract(entry: number): void {
    const graph = this.#graph;
    const vertex = graph.head[entry];
    const parent = graph.tail[entry];
    graph.fix(entry);
    this.#delete(entry);
    if (graph.isTerminal[vertex] && parent !== graph.root) graph.isTerminal[parent] = 1;
    graph.isTerminal[vertex] = 0;
    graph.firstIn[vertex] = -1;
    for (let arc = graph.firstOut[vertex]; arc >= 0; arc = graph.firstOut[vertex]) {
      graph.firstOut[vertex] = graph.nextOut[arc];
      this.#wake(graph.head[arc]);
      if (graph.head[arc] === parent) graph.cost[arc] = Infinity;
      else graph.setTail(arc, parent);
    }
  }

  #remove(vertex: number): void {
    const { firstIn, nextIn, firstOut, nextOut } = this.#graph;
    this.#queued[vertex] = 1;
    for (let arc = firstIn[vertex]; arc >= 0; arc = nextIn[arc]) this.#delete(arc);
    for (let arc = firstOut[vertex]; arc >= 0; arc = nextOut[arc]) this.#delete(arc);
    firstIn[vertex] = -1;
    firstOut[vertex] = -1;
  }
}

/** Shrinks a problem by the degree tests, in linear time whatever the budget. */
export function reduce(problem: SteinerProblem, budget: Budget): Reduction {
  const graph = new EditableGraph(problem);
  const tests = new DegreeTests(graph);
  const size = sizeOf(problem.graph);
  tests.run(MOST_PASSES * (size + 8 * problem.graph.vertexCount));
  const reduction = graph.compile();
  budget.spend(1500 + size + tests.steps + 3 * sizeOf(reduction.instance.graph));
  return reduction;
}
