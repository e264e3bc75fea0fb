import { Budget, type Digraph, masked, reversed, shortestPaths, sweepSteps } from '@hpce/paths';
import type { Segment } from '@hpce/root';
import type { Task } from '@hpce/runtime';
import { fieldOf, SEGMENT_STEPS } from './field.ts';
import type { Place } from './layers.ts';
import type { Rules, Terrain } from './rules.ts';

/** Each place keeps at least this many of the segments from its neighbours. */
const FEWEST_NEIGHBOURS = 2;

/** Places are given by their index, and no two are the same. */
export interface CoarseSurveyInput {
  readonly terrain: Terrain;
  readonly rules: Rules;
  readonly places: readonly Place[];
  /** The places at which a segment may start. One may end at any. */
  readonly senders: readonly number[];
  /** The senders at which a tree may enter, the most important first. */
  readonly starts: readonly number[];
  readonly budgetMs: number;
}

/** A forest of shortest paths, cut at the senders. For a vertex that it does not reach, the values mean nothing. */
interface Cut {
  readonly distance: Float64Array;
  /** By vertex, the last place on the way to it at which the forest starts or is cut. */
  readonly origin: Int32Array;
  /** By measure and vertex, the sum from that place on. */
  readonly sums: readonly Float64Array[];
}

const measureOf = ({ cost, weights }: Segment, measure: number): number =>
  measure === 0 ? cost : weights[measure - 1];

/** The segments that join all places most cheaply (Kruskal), and the `most` cheapest into each. */
function thinned(segments: Segment[], measure: number, placeCount: number, most: number): Segment[] {
  const above = Int32Array.from({ length: placeCount }, (_, place) => place);
  const topOf = (start: number): number => {
    let place = start;
    for (; above[place] !== place; place = above[place]) above[place] = above[above[place]];
    return place;
  };
  const joins = new Set<number>();
  const arriving = new Int32Array(placeCount);
  return segments
    .sort((a, b) => measureOf(a, measure) - measureOf(b, measure))
    .filter(({ from, to }) => {
      const pair = Math.min(from, to) * placeCount + Math.max(from, to);
      if (topOf(from) !== topOf(to)) joins.add(pair);
      above[topOf(from)] = topOf(to);
      return arriving[to]++ < most || joins.has(pair);
    });
}

/** Gathers segments, each the sums of a real path. Measure 0 is the cost, and the others are the bounded weights. */
class CoarseSurvey {
  readonly budget: Budget;
  readonly #graph: Digraph;
  readonly #measures: readonly Float64Array[];
  readonly #limits: readonly number[];
  readonly #vertices: readonly number[];
  readonly #placeAt: Int32Array;
  readonly #isSender: Uint8Array;
  /** For searches forwards and backwards. Each search overwrites the one before. */
  readonly #scratch: readonly Omit<Cut, 'distance'>[];
  /** By measure, the least segment in it for each two places. */
  readonly #least: readonly Map<number, Segment>[];

  constructor({ terrain, rules, places, senders, budgetMs }: CoarseSurveyInput) {
    const { layers, cost, weights, limits } = fieldOf(terrain, rules);
    const { vertexCount } = layers.graph;
    this.budget = new Budget(budgetMs);
    this.#graph = layers.graph;
    this.#measures = [cost, ...weights.map((weight) => masked(weight, cost))];
    this.#limits = limits;
    this.#vertices = places.map((place) => layers.at(place));
    this.#placeAt = new Int32Array(vertexCount).fill(-1);
    for (const [place, vertex] of this.#vertices.entries()) this.#placeAt[vertex] = place;
    this.#isSender = new Uint8Array(places.length);
    for (const place of senders) this.#isSender[place] = 1;
    this.#scratch = [0, 1].map(() => ({
      origin: new Int32Array(vertexCount),
      sums: this.#measures.map(() => new Float64Array(vertexCount)),
    }));
    this.#least = this.#measures.map(() => new Map());
  }

  get segments(): Segment[] {
    const [cheapest, ...lightest] = this.#least;
    const isLighter = (pair: number, segment: Segment, bound: number): boolean =>
      segment.weights[bound] < (cheapest.get(pair)?.weights[bound] ?? Infinity);
    return [
      ...cheapest.values(),
      ...lightest.flatMap((own, bound) =>
        [...own].flatMap(([pair, each]) => (isLighter(pair, each, bound) ? each : [])),
      ),
    ];
  }

  /** Adds the shortest paths from or to some places by each measure, and tells which places they reach. */
  addPaths(places: readonly number[], backwards: boolean): (place: number) => boolean {
    const [{ distance }] = this.#measures.map((_, measure) =>
      this.#search(places, measure, backwards, (segment) => this.#add(segment, measure)),
    );
    return (place) => distance[this.#vertices[place]] < Infinity;
  }

  /** Adds a segment where a link joins the vertices nearest to one place to those nearest to another (Mehlhorn, 1988). */
  addNeighbours(senders: readonly number[]): void {
    const { tail, head } = this.#graph;
    const all = [...this.#vertices.keys()];
    const affordable = this.budget.stepsLeft / 2 / SEGMENT_STEPS / this.#measures.length;
    const most = Math.max(FEWEST_NEIGHBOURS, affordable / all.length);
    for (const [measure, lead] of this.#measures.entries()) {
      const [before, after] = [this.#search(senders, measure, false), this.#search(all, measure, true)];
      const bestArc = new Map<number, number>();
      const over = (arc: number): number => before.distance[tail[arc]] + lead[arc] + after.distance[head[arc]];
      for (let arc = 0; arc < tail.length; arc++) {
        const [from, to] = [before.origin[tail[arc]], after.origin[head[arc]]];
        if (from === to || !(over(arc) < Infinity)) continue;
        const rival = bestArc.get(from * all.length + to);
        if (rival === undefined || over(arc) < over(rival)) bestArc.set(from * all.length + to, arc);
      }
      const found = [...bestArc.values()].map((arc): Segment => {
        const [cost, ...weights] = this.#measures.map(
          (own, at) => before.sums[at][tail[arc]] + own[arc] + after.sums[at][head[arc]],
        );
        return { from: before.origin[tail[arc]], to: after.origin[head[arc]], cost, weights };
      });
      for (const segment of thinned(found, measure, all.length, most)) this.#add(segment, measure);
    }
  }

  #add(segment: Segment, measure: number): void {
    if (segment.weights.some((weight, bound) => weight > this.#limits[bound])) return;
    const pair = segment.from * this.#vertices.length + segment.to;
    const rival = this.#least[measure].get(pair);
    if (!rival) this.budget.spend(SEGMENT_STEPS);
    if (!rival || measureOf(segment, measure) < measureOf(rival, measure)) this.#least[measure].set(pair, segment);
  }

  #search(places: readonly number[], measure: number, backwards: boolean, take?: (segment: Segment) => void): Cut {
    const graph = backwards ? reversed(this.#graph) : this.#graph;
    const { outStart, outArcs, head } = graph;
    const { origin, sums } = this.#scratch[Number(backwards)];
    const reached = places.map((place) => this.#vertices[place]);
    const { distance, parentArc } = shortestPaths(graph, this.#measures[measure], reached);
    const restart = (vertex: number): void => {
      origin[vertex] = this.#placeAt[vertex];
      for (const own of sums) own[vertex] = 0;
    };
    reached.forEach(restart);
    for (const vertex of reached) {
      for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) {
        const arc = outArcs[slot];
        const next = head[arc];
        if (parentArc[next] !== arc) continue;
        reached.push(next);
        origin[next] = origin[vertex];
        for (let at = 0; at < sums.length; at++) sums[at][next] = sums[at][vertex] + this.#measures[at][arc];
        const place = this.#placeAt[next];
        if (place < 0 || (backwards && !this.#isSender[place])) continue;
        const [from, to] = backwards ? [place, origin[next]] : [origin[next], place];
        take?.({ from, to, cost: sums[0][next], weights: sums.slice(1).map((own) => own[next]) });
        if (this.#isSender[place]) restart(next);
      }
    }
    this.budget.spend(2 * sweepSteps(graph));
    return { distance, origin, sums };
  }
}

/**
 * Segments among more places than the budget allows a search for each. Chains of them lead from each start to every
 * place that it can reach, whatever the budget, but may cost more than the shortest path.
 */
export const coarseSurveyTask: Task<CoarseSurveyInput, Segment[]> = {
  name: 'coarse-survey',
  run(input: CoarseSurveyInput): Segment[] {
    const { places, senders, starts } = input;
    const survey = new CoarseSurvey(input);
    survey.addNeighbours(senders);
    survey.addPaths(starts, false);
    // A start that reaches the first, and that the first reaches, can get to every place by way of it.
    const searched = new Set<number>();
    for (let open = starts; open.length > 0; ) {
      const [first] = open;
      const [isAfter, isBefore] = [survey.addPaths([first], false), survey.addPaths([first], true)];
      open = open.filter((start) => !(isAfter(start) && isBefore(start)));
      searched.add(first);
    }
    const isStart = new Set(starts);
    const ends = [...places.keys()].filter((place) => !isStart.has(place));
    const backwards = ends.length > 0 && ends.length < starts.length;
    for (const place of backwards ? ends : starts)
      if (!survey.budget.spent && !searched.has(place)) survey.addPaths([place], backwards);
    return survey.segments;
  },
};
