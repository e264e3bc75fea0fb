import { Budget, type Digraph, paretoPaths, reversed, shortestPaths, sweepSteps } from '@hpce/paths';
import type { Segment } from '@hpce/root';
import { groupBy, sum, type Task } from '@hpce/runtime';
import { type Field, fieldOf, SEGMENT_STEPS } from './field.ts';
import type { Place } from './layers.ts';
import type { Rules, Terrain } from './rules.ts';

/** Each more trade-off between cost and a bound helps less than the one before. */
const MAX_TRADE_OFFS = 8;
/** Looks at an arc, in a survey that is done on the main thread. */
const FEW_STEPS = 20_000;
/** What a search spends on each place that it looks for. */
const TARGET_STEPS = 10;
/** A step of a search for trade-offs takes about this many times as long as one of Dijkstra's. */
const TRADE_OFF_SLOWDOWN = 3;

/** Asks for the segments from some places to others, all given by their index. */
export interface Sweep {
  readonly from: readonly number[];
  readonly to: readonly number[];
}

export interface SurveyInput {
  readonly terrain: Terrain;
  readonly rules: Rules;
  readonly places: readonly Place[];
  readonly sweeps: readonly Sweep[];
  /** A segment that passes one of these places is left out, since two others add up to it. */
  readonly relays: readonly number[];
  /** Gives the best way round the relays in its place, for a root that may not be free to pass them. */
  readonly detours?: boolean;
  readonly exits: readonly { readonly peering: number; readonly leg: number }[];
  /** Without one, it takes as long as it needs. */
  readonly budgetMs?: number;
}

/** A way over one of the `exits`. It arrives in a later leg if the link is a waypoint. */
export interface ExitCost {
  readonly exit: number;
  readonly leg: number;
  readonly cost: number;
  readonly weights: readonly number[];
}

export interface Survey {
  readonly segments: Segment[];
  /** The segments would take more than the budget, and there are none. */
  readonly isOverBudget: boolean;
  readonly exits: ExitCost[];
}

interface Search extends Field {
  readonly relays?: Uint8Array;
  readonly detours?: boolean;
  readonly budget: Budget;
}

interface Reach {
  readonly target: number;
  readonly cost: number;
  readonly weights: readonly number[];
}

function cheapestFrom(graph: Digraph, { cost, relays }: Search, source: number, targets: readonly number[]): Reach[] {
  const { distance, parentArc } = shortestPaths(graph, cost, [source], targets);
  // Only a relay strictly between counts: over links that cost nothing, two segments could each stand for the other.
  const isRelayed = (target: number): boolean => {
    for (let arc = parentArc[target]; relays && arc >= 0; arc = parentArc[graph.tail[arc]]) {
      const passed = graph.tail[arc];
      if (relays[passed] && distance[passed] > 0 && distance[passed] < distance[target]) return true;
    }
    return false;
  };
  return targets
    .filter((target) => distance[target] < Infinity && !isRelayed(target))
    .map((target) => ({ target, cost: distance[target], weights: [] }));
}

function endingAtRelays({ tail }: Digraph, { relays, ...field }: Search, source: number): Search {
  const cost = field.cost.map((own, arc) => (relays?.[tail[arc]] && tail[arc] !== source ? Infinity : own));
  return { ...field, cost };
}

function reachFrom(graph: Digraph, whole: Search, source: number, targets: readonly number[]): Reach[] {
  const field = whole.detours ? endingAtRelays(graph, whole, source) : whole;
  const { cost, weights, limits, relays, budget } = field;
  if (weights.length === 0) return cheapestFrom(graph, field, source, targets);
  const others = targets.filter((target) => target !== source);
  const query = { graph, cost, weights, limits, source, targets: others, stopAt: relays, maxPerVertex: MAX_TRADE_OFFS };
  const itself = others.length < targets.length ? [{ target: source, cost: 0, weights: weights.map(() => 0) }] : [];
  return [...itself, ...paretoPaths({ ...query, budget })];
}

const searchesIn = (sweeps: readonly Sweep[]): number =>
  sum(sweeps.map(({ from, to }) => Math.min(from.length, to.length)));

/** Searches from whichever side has fewer places, and yields the segments of each search. */
function* segmentsOf({ from, to }: Sweep, vertices: readonly number[], search: Search): Generator<Segment[]> {
  const backwards = to.length < from.length;
  const [near, far] = backwards ? [to, from] : [from, to];
  const graph = backwards ? reversed(search.layers.graph) : search.layers.graph;
  const placesAt = groupBy(far, (place) => vertices[place]);
  const targets = [...placesAt.keys()];
  for (const start of near) {
    const segments: Segment[] = [];
    for (const { target, cost, weights } of reachFrom(graph, search, vertices[start], targets)) {
      for (const end of placesAt.get(target) ?? [])
        if (end !== start) segments.push({ from: backwards ? end : start, to: backwards ? start : end, cost, weights });
    }
    search.budget.spend(sweepSteps(graph) + TARGET_STEPS * targets.length + SEGMENT_STEPS * segments.length);
    yield segments;
  }
}

/** Undefined as soon as it is clear that the budget will not do. */
function allSegments({ places, sweeps }: SurveyInput, search: Search): Segment[] | undefined {
  const { layers, budget } = search;
  const vertices = places.map((place) => layers.at(place));
  const [searches, steps] = [searchesIn(sweeps), budget.stepsLeft];
  if (searches * sweepSteps(layers.graph) > steps) return undefined;
  const found: Segment[][] = [];
  for (const sweep of sweeps) {
    for (const segments of segmentsOf(sweep, vertices, search)) {
      found.push(segments);
      const used = 1 - budget.stepsLeft / steps;
      if (budget.spent || (used > 1 / 4 && used > (2 * found.length) / searches)) return undefined;
    }
  }
  return found.flat();
}

function exitCosts({ terrain, exits }: SurveyInput, { layers, cost, weights }: Field): ExitCost[] {
  const { outStart, outArcs, head } = layers.graph;
  const costs: ExitCost[] = [];
  exits.forEach(({ peering, leg }, exit) => {
    const real = terrain.linkArcCount + peering;
    const tail = layers.at({ vertex: terrain.graph.tail[real], leg });
    for (let slot = outStart[tail]; slot < outStart[tail + 1]; slot++) {
      const arc = outArcs[slot];
      if (layers.real[arc] !== real || !(cost[arc] < Infinity)) continue;
      costs.push({
        exit,
        leg: Math.floor(head[arc] / terrain.graph.vertexCount),
        cost: cost[arc],
        weights: weights.map((weight) => weight[arc]),
      });
    }
  });
  return costs;
}

/** The costs between places of a domain, and of leaving it. */
export const surveyTask: Task<SurveyInput, Survey> = {
  name: 'survey',
  attempt(input: SurveyInput): Survey | undefined {
    const { terrain, rules, sweeps } = input;
    const searches = 1 + searchesIn(sweeps);
    const isPlain = rules.leafBounds.length + rules.passages.length === 0;
    return isPlain && searches * terrain.te.length <= FEW_STEPS ? surveyTask.run(input) : undefined;
  },
  run(input: SurveyInput): Survey {
    const { terrain, rules, places, detours, budgetMs = Infinity } = input;
    const field = fieldOf(terrain, rules);
    const relays = input.relays.length > 0 ? new Uint8Array(field.layers.graph.vertexCount) : undefined;
    if (relays) for (const place of input.relays) relays[field.layers.at(places[place])] = 1;
    const budget = new Budget(field.weights.length > 0 ? budgetMs / TRADE_OFF_SLOWDOWN : budgetMs);
    const segments = allSegments(input, { ...field, relays, detours, budget });
    return { segments: segments ?? [], isOverBudget: !segments, exits: exitCosts(input, field) };
  },
};
