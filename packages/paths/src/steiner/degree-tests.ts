import type { Budget } from '../budget.ts';
import { EditableGraph } from './editable-graph.ts';
import { type Draft, type Reduction, sizeOf } from './instance.ts';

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
    for (let index = 0; index < this.#queue.length; index++) {
      this.#queued[this.#queue[index]] = 0;
      this.#dropParallel(this.#queue[index]);
      if (this.steps < stepLimit) this.#examine(this.#queue[index]);
      this.steps += 8;
    }
  }

  #wake(vertex: number): void {
    if (this.#queued[vertex]) return;
    this.#queued[vertex] = 1;
    this.#queue.push(vertex);
  }

  #delete(arc: number): void {
    this.#graph.cost[arc] = Infinity;
    this.#wake(this.#graph.tail[arc]);
    this.#wake(this.#graph.head[arc]);
  }

  #examine(vertex: number): void {
    const { isTerminal, firstIn, root, undirected } = this.#graph;
    if (!undirected) this.#preferRoot(vertex);
    const inDegree = this.#tidy(firstIn, this.#graph.nextIn, vertex);
    const outDegree = this.#tidy(this.#graph.firstOut, this.#graph.nextOut, vertex);
    const needed = isTerminal[vertex] === 1 || vertex === root;
    if (!needed && (inDegree === 0 || outDegree === 0)) {
      this.#remove(vertex);
    } else if (!needed && (outDegree === 1 || (outDegree === 2 && inDegree <= 2 && this.#isOnChain(vertex)))) {
      this.#bypass(vertex);
    } else if (inDegree > 0) {
      const entry = undirected ? this.#sureEdge(vertex, needed) : this.#sureArc(vertex, inDegree);
      if (entry >= 0) this.#contract(entry);
    }
  }

  /** Deletes loops and the dearer of parallel arcs into the vertex. */
  #dropParallel(vertex: number): void {
    const { firstIn, nextIn, tail, cost } = this.#graph;
    for (let arc = firstIn[vertex]; arc >= 0; arc = nextIn[arc]) {
      if (cost[arc] === Infinity) continue;
      const rival = this.#arcBetween(tail[arc], vertex);
      if (rival === arc && tail[arc] !== vertex) continue;
      if (tail[arc] === vertex || (rival >= 0 && cost[rival] <= cost[arc])) {
        this.#delete(arc);
      } else {
        if (rival >= 0) this.#delete(rival);
        this.#arcFrom[tail[arc]] = arc;
      }
    }
  }

  /** Deletes the arcs into the vertex that are no cheaper than one straight from the root. */
  #preferRoot(vertex: number): void {
    const { firstIn, nextIn, cost, root } = this.#graph;
    const direct = this.#arcBetween(root, vertex);
    if (direct < 0) return;
    for (let arc = firstIn[vertex]; arc >= 0; arc = nextIn[arc]) {
      if (arc !== direct && cost[arc] >= cost[direct] && cost[arc] < Infinity) this.#delete(arc);
    }
  }

  /** An arc into the vertex that loses nothing by being in the tree, or -1. On the way it deletes a useless arc back. */
  #sureArc(vertex: number, inDegree: number): number {
    const graph = this.#graph;
    const { cost, head, tail } = graph;
    const first = graph.firstIn[vertex];
    if (inDegree === 1 && (graph.isTerminal[vertex] || (cost[first] === 0 && tail[first] === graph.root))) return first;
    for (let exit = graph.firstOut[vertex]; exit >= 0; exit = graph.nextOut[exit]) {
      if (inDegree === 1 && head[exit] === tail[first]) this.#delete(exit);
      if (cost[exit] > 0) continue;
      // Two vertices that reach each other for nothing are one.
      const entry = this.#arcBetween(head[exit], vertex);
      if (entry < 0 || cost[entry] > 0) continue;
      graph.fix(exit);
      return entry;
    }
    return -1;
  }

  /**
   * An edge that loses nothing by being in the tree, or -1: a free one, or a terminal's cheapest if it leads on to
   * another terminal for no more than the second cheapest costs.
   */
  #sureEdge(vertex: number, needed: boolean): number {
    const { firstIn, nextIn, cost, tail, isTerminal, root } = this.#graph;
    let cheapest = firstIn[vertex];
    let second = Infinity;
    for (let arc = nextIn[cheapest]; arc >= 0; arc = nextIn[arc]) {
      second = Math.min(second, Math.max(cost[arc], cost[cheapest]));
      const nearer = cost[arc] === cost[cheapest] ? isTerminal[tail[arc]] : cost[arc] < cost[cheapest];
      if (nearer) cheapest = arc;
    }
    if (cost[cheapest] === 0) return cheapest;
    if (!needed) return -1;
    const neighbour = tail[cheapest];
    if (isTerminal[neighbour] || neighbour === root || (second === Infinity && vertex !== root)) return cheapest;
    for (let arc = firstIn[neighbour]; arc >= 0 && second > cost[cheapest]; arc = nextIn[arc]) {
      this.steps++;
      const leadsOn = tail[arc] !== vertex && (isTerminal[tail[arc]] || tail[arc] === root);
      if (leadsOn && cost[arc] < Infinity && cost[cheapest] + cost[arc] <= second) return cheapest;
    }
    return -1;
  }

  /** The arc from `neighbour` into the vertex at hand, or -1. */
  #arcBetween(neighbour: number, vertex: number): number {
    const { tail, head, cost } = this.#graph;
    const arc = this.#arcFrom[neighbour];
    return arc >= 0 && head[arc] === vertex && tail[arc] === neighbour && cost[arc] < Infinity ? arc : -1;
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

  /** Fixes an arc, whose tail then takes the place of its head. */
  #contract(entry: number): void {
    const graph = this.#graph;
    const vertex = graph.head[entry];
    const parent = graph.tail[entry];
    graph.fix(entry);
    this.#delete(entry);
    if (vertex === graph.root) graph.root = parent;
    graph.isTerminal[parent] |= graph.isTerminal[vertex];
    graph.isTerminal[vertex] = graph.isTerminal[graph.root] = 0;
    for (let arc = graph.firstIn[vertex]; arc >= 0; arc = graph.firstIn[vertex]) {
      graph.firstIn[vertex] = graph.nextIn[arc];
      if (arc !== entry) graph.setHead(arc, parent);
    }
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

/** Shrinks a problem by the degree tests, in linear time whatever the budget. `from` is what the draft was made of. */
export function reduce(draft: Draft, budget: Budget, from?: Omit<Reduction, 'instance'>): Reduction {
  const graph = new EditableGraph(draft);
  const tests = new DegreeTests(graph);
  tests.run(MOST_PASSES * (draft.cost.length + 8 * draft.graph.vertexCount));
  const { instance, fixedCost, trail } = graph.compile();
  budget.spend(1500 + draft.cost.length + tests.steps + 3 * sizeOf(instance.graph));
  return { instance, fixedCost: fixedCost + (from?.fixedCost ?? 0), trail: { lift: trail.lift, above: from?.trail } };
}
