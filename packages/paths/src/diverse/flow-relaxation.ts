import type { Budget } from '../budget.ts';
import { buildDigraph, type Digraph } from '../digraph.ts';
import { type FlowProblem, minCostFlow } from './min-cost-flow.ts';
import type { DiversePathsProblem } from './problem.ts';

export interface RelaxedFlow {
  /** The units on each arc of the problem's graph. */
  readonly flow: Int32Array;
  /** No paths share less weight, nor cost less while sharing as much. */
  readonly sharedWeight: number;
  readonly cost: number;
}

/** Where the network charges for a risk, and what part of its weight at each place. */
interface Charge {
  readonly id: number;
  readonly places: readonly number[];
  readonly part: number;
}

/** Vertex v becomes v + n, v and v + 2n in a row, so that one arc bears all that enters it, and one all that leaves. */
function withGates({ vertexCount, tail, head }: Digraph): Digraph {
  const tails = new Int32Array(tail.length + 2 * vertexCount);
  const heads = new Int32Array(tails.length);
  tails.set(tail.map((vertex) => vertex + 2 * vertexCount));
  heads.set(head.map((vertex) => vertex + vertexCount));
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    const entrance = tail.length + 2 * vertex;
    tails[entrance] = vertex + vertexCount;
    heads[entrance] = tails[entrance + 1] = vertex;
    heads[entrance + 1] = vertex + 2 * vertexCount;
  }
  return buildDigraph(3 * vertexCount, tails, heads);
}

/**
 * Treats the demands as one commodity, without bounds, and sees a risk as shared only where two units take one arc or
 * vertex. That is exact for two like demands under link and node risks.
 */
export class FlowRelaxation {
  readonly #problem: DiversePathsProblem;
  readonly #network: Omit<FlowProblem, 'penalty'>;
  readonly #charges: Charge[] = [];

  constructor(problem: DiversePathsProblem, budget: Budget) {
    const { risks, demands } = problem;
    const graph = withGates(problem.graph);
    const cost = new Float64Array(graph.tail.length);
    const carriers = new Map<number, number[]>();
    for (let arc = 0; arc < problem.graph.tail.length; arc++) {
      const loop = problem.graph.tail[arc] === problem.graph.head[arc];
      cost[arc] = loop ? Infinity : demands.reduce((least, demand) => Math.min(least, demand.cost[arc]), Infinity);
      for (let slot = risks.start[arc]; slot < risks.start[arc + 1] && cost[arc] < Infinity; slot++) {
        const id = risks.ids[slot];
        const arcs = carriers.get(id);
        if (!arcs) carriers.set(id, [arc]);
        else if (arcs.at(-1) !== arc) arcs.push(arc);
      }
    }
    this.#problem = problem;
    this.#network = { graph, cost, units: demands };
    for (const [id, arcs] of carriers) if (risks.weight[id] > 0) this.#charges.push({ id, ...this.#placesOf(arcs) });
    budget.spend(5 * graph.tail.length + 10 * risks.ids.length);
  }

  /** The best flow when the risks of `conceded` are free. A path must lead from each source to its target. */
  solve(conceded: readonly number[], budget: Budget): RelaxedFlow {
    const { risks, demands } = this.#problem;
    const { cost } = this.#network;
    const penalty = new Float64Array(cost.length);
    for (const { id, places, part } of this.#charges) {
      // A risk counts once, even with every unit on it.
      const amount = conceded.includes(id) ? 0 : (risks.weight[id] * part) / Math.max(1, demands.length - 1);
      for (const place of places) penalty[place] += amount;
    }
    const flow = minCostFlow({ ...this.#network, penalty }, budget);
    const relaxed = { flow, sharedWeight: 0, cost: 0 };
    flow.forEach((units, arc) => {
      if (units === 0) return;
      relaxed.sharedWeight += (units - 1) * penalty[arc];
      relaxed.cost += units * cost[arc];
    });
    this.#cancelOpposites(flow);
    return relaxed;
  }

  #placesOf(arcs: readonly number[]): Omit<Charge, 'id'> {
    const { tail, head } = this.#problem.graph;
    const hubs = [tail[arcs[0]], head[arcs[0]]].filter((v) => arcs.every((arc) => tail[arc] === v || head[arc] === v));
    // A gate sees one direction of a link only, but it sees all the parallel arcs of that direction.
    const twoWay = hubs.length === 2 && arcs.some((arc) => tail[arc] !== hubs[0]);
    const gates = twoWay ? [] : hubs.map((hub) => this.#gateOf(hub, new Set(arcs)));
    const gate = gates.find((each) => each !== undefined);
    if (gate !== undefined) return { places: [gate], part: 1 };
    // A path takes at most one arc between two vertices.
    return { places: arcs, part: hubs.length === 2 ? 1 : 1 / arcs.length };
  }

  /** A gate of `vertex` that no path passes without one of `arcs`. */
  #gateOf(vertex: number, arcs: ReadonlySet<number>): number | undefined {
    const { graph, demands } = this.#problem;
    const covered = (start: Int32Array, list: Int32Array): boolean =>
      list
        .subarray(start[vertex], start[vertex + 1])
        .every((arc) => arcs.has(arc) || this.#network.cost[arc] === Infinity);
    const entrance = graph.tail.length + 2 * vertex;
    const leaving = covered(graph.outStart, graph.outArcs);
    if (leaving && demands.some(({ source }) => source === vertex)) return entrance + 1;
    if (covered(graph.inStart, graph.inArcs) && [...arcs].some((arc) => graph.head[arc] === vertex)) return entrance;
    return leaving && [...arcs].some((arc) => graph.tail[arc] === vertex) ? entrance + 1 : undefined;
  }

  /** On a link that costs nothing the flow may run both ways, which paths would share for no gain. */
  #cancelOpposites(flow: Int32Array): void {
    const { tail, head, outStart, outArcs } = this.#problem.graph;
    for (let arc = 0; arc < tail.length; arc++) {
      for (let slot = outStart[head[arc]]; flow[arc] > 0 && slot < outStart[head[arc] + 1]; slot++) {
        const back = outArcs[slot];
        const units = head[back] === tail[arc] ? Math.min(flow[arc], flow[back]) : 0;
        flow[arc] -= units;
        flow[back] -= units;
      }
    }
  }
}
