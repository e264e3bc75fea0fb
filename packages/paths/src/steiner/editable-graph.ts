import { buildDigraph } from '../digraph.ts';
import { type Draft, flagsOf, type Lift, type Reduction, twinsOf } from './instance.ts';

/** A problem while it shrinks. Each vertex has a list of arcs each way, from which deleted arcs drop out lazily. */
export class EditableGraph {
  root: number;
  readonly undirected: boolean;
  readonly isTerminal: Uint8Array;
  readonly tail: Int32Array;
  readonly head: Int32Array;
  /** Infinity once the arc is deleted. */
  readonly cost: Float64Array;
  readonly firstIn: Int32Array;
  readonly nextIn: Int32Array;
  readonly firstOut: Int32Array;
  readonly nextOut: Int32Array;
  /** What each arc stands for: an arc of the problem or, from the arc count up, a pair in `#pairs`. */
  readonly #origin: Int32Array;
  readonly #pairs: number[] = [];
  readonly #fixed: number[] = [];
  #fixedCost = 0;

  constructor({ graph, cost, root, terminals, undirected }: Draft) {
    const arcCount = graph.tail.length;
    this.root = root;
    this.undirected = undirected;
    this.isTerminal = flagsOf(terminals, graph.vertexCount);
    this.isTerminal[root] = 0;
    this.tail = graph.tail.slice();
    this.head = graph.head.slice();
    this.cost = cost.slice();
    this.firstIn = new Int32Array(graph.vertexCount).fill(-1);
    this.firstOut = new Int32Array(graph.vertexCount).fill(-1);
    this.nextIn = new Int32Array(arcCount);
    this.nextOut = new Int32Array(arcCount);
    this.#origin = new Int32Array(arcCount);
    for (let arc = arcCount - 1; arc >= 0; arc--) {
      if (cost[arc] === Infinity || (graph.head[arc] === root && !undirected)) continue;
      this.#origin[arc] = arc;
      this.setHead(arc, graph.head[arc]);
      this.setTail(arc, graph.tail[arc]);
    }
  }

  /** This breaks the list that the arc was on, so its former head must be on its way out. */
  setHead(arc: number, vertex: number): void {
    this.head[arc] = vertex;
    this.nextIn[arc] = this.firstIn[vertex];
    this.firstIn[vertex] = arc;
  }

  /** As `setHead`, for the other end. */
  setTail(arc: number, vertex: number): void {
    this.tail[arc] = vertex;
    this.nextOut[arc] = this.firstOut[vertex];
    this.firstOut[vertex] = arc;
  }

  /** Makes `arc` run on through `onward`. */
  extend(arc: number, onward: number): void {
    const pair = this.tail.length + this.#pairs.length;
    this.#pairs.push(this.#origin[arc], this.#origin[onward]);
    this.#origin[arc] = pair;
    this.cost[arc] += this.cost[onward];
    this.setHead(arc, this.head[onward]);
  }

  /** Puts the arc in every tree. */
  fix(arc: number): void {
    this.#fixed.push(this.#origin[arc]);
    this.#fixedCost += this.cost[arc];
  }

  /** What is left, numbered afresh. */
  compile(): Reduction {
    const { firstIn, nextIn, cost, isTerminal, root, undirected } = this;
    const renamed = new Int32Array(firstIn.length).fill(-1);
    const kept = new Int32Array(cost.length);
    const terminals: number[] = [];
    let vertexCount = 0;
    let arcCount = 0;
    for (let vertex = 0; vertex < firstIn.length; vertex++) {
      if (firstIn[vertex] < 0 && this.firstOut[vertex] < 0 && !isTerminal[vertex] && vertex !== root) continue;
      if (isTerminal[vertex]) terminals.push(vertexCount);
      renamed[vertex] = vertexCount++;
      for (let arc = firstIn[vertex]; arc >= 0; arc = nextIn[arc]) if (cost[arc] < Infinity) kept[arcCount++] = arc;
    }
    const tails = new Int32Array(arcCount);
    const heads = new Int32Array(arcCount);
    const costs = new Float64Array(arcCount);
    const origins = new Int32Array(arcCount);
    for (let index = 0; index < arcCount; index++) {
      const arc = kept[index];
      tails[index] = renamed[this.tail[arc]];
      heads[index] = renamed[this.head[arc]];
      costs[index] = cost[arc];
      origins[index] = this.#origin[arc];
    }
    const graph = buildDigraph(vertexCount, tails, heads);
    return {
      instance: {
        graph,
        cost: costs,
        root: renamed[root],
        terminals,
        undirected,
        isTerminal: flagsOf(terminals, vertexCount),
        twin: twinsOf(graph, costs),
      },
      fixedCost: this.#fixedCost,
      trail: { lift: lifter(origins, this.#pairs, this.#fixed, cost.length) },
    };
  }
}

function lifter(origins: Int32Array, pairs: number[], fixed: number[], firstPair: number): Lift {
  return (arcs) => {
    const waiting = fixed.concat(arcs.map((arc) => origins[arc]));
    const lifted: number[] = [];
    for (let origin = waiting.pop(); origin !== undefined; origin = waiting.pop()) {
      if (origin < firstPair) lifted.push(origin);
      else waiting.push(pairs[origin - firstPair], pairs[origin - firstPair + 1]);
    }
    return lifted;
  };
}
