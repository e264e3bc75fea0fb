import { type Digraph, paretoPaths, reversed, shortestPaths } from '@hpce/paths';
import type { Segment } from '@hpce/root';
import type { Task } from '@hpce/runtime';
import { Layers, type Place } from './layers.ts';
import { arcCosts, type Rules, type Terrain } from './rules.ts';

/** Each more trade-off between cost and a bound helps less than the one before. */
const MAX_TRADE_OFFS = 8;
/** Looks at an arc, in a survey that is done on the main thread. */
const FEW_STEPS = 20_000;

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
  readonly exits: ExitCost[];
}

interface Field {
  readonly cost: Float64Array;
  readonly weights: readonly Float64Array[];
  readonly limits: readonly number[];
  readonly relays?: Uint8Array;
  readonly detours?: boolean;
}

interface Reach {
  readonly target: number;
  readonly cost: number;
  readonly weights: readonly number[];
}

function cheapestFrom(graph: Digraph, { cost, relays }: Field, source: number, targets: readonly number[]): Reach[] {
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

function endingAtRelays({ tail }: Digraph, { relays, ...field }: Field, source: number): Field {
  const cost = field.cost.map((own, arc) => (relays?.[tail[arc]] && tail[arc] !== source ? Infinity : own));
  return { ...field, cost };
}

function reachFrom(graph: Digraph, whole: Field, source: number, targets: readonly number[]): Reach[] {
  const field = whole.detours ? endingAtRelays(graph, whole, source) : whole;
  const { cost, weights, limits, relays } = field;
  if (weights.length === 0) return cheapestFrom(graph, field, source, targets);
  const others = targets.filter((target) => target !== source);
  const query = { graph, cost, weights, limits, source, targets: others, stopAt: relays, maxPerVertex: MAX_TRADE_OFFS };
  const itself = others.length < targets.length ? [{ target: source, cost: 0, weights: weights.map(() => 0) }] : [];
  return [...itself, ...paretoPaths(query)];
}

/** Searches from whichever side has fewer places. */
function segmentsOf({ from, to }: Sweep, vertices: readonly number[], graph: Digraph, field: Field): Segment[] {
  const backwards = to.length < from.length;
  const [near, far] = backwards ? [to, from] : [from, to];
  const placesAt = new Map<number, number[]>();
  for (const place of far) placesAt.set(vertices[place], [...(placesAt.get(vertices[place]) ?? []), place]);
  const targets = [...placesAt.keys()];
  const segments: Segment[] = [];
  for (const start of near) {
    for (const reach of reachFrom(backwards ? reversed(graph) : graph, field, vertices[start], targets)) {
      for (const end of placesAt.get(reach.target) ?? []) {
        const { cost, weights } = reach;
        if (end !== start) segments.push({ from: backwards ? end : start, to: backwards ? start : end, cost, weights });
      }
    }
  }
  return segments;
}

function exitCosts({ terrain, exits }: SurveyInput, layers: Layers, { cost, weights }: Field): ExitCost[] {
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

const plainLayers = new WeakMap<Terrain, Layers>();

function layersOf(terrain: Terrain, rules: Rules): Layers {
  if (rules.passages.length > 0) return new Layers(terrain, rules);
  const layers = plainLayers.get(terrain) ?? new Layers(terrain, rules);
  plainLayers.set(terrain, layers);
  return layers;
}

/** The costs between places of a domain, and of leaving it. */
export const surveyTask: Task<SurveyInput, Survey> = {
  name: 'survey',
  attempt(input: SurveyInput): Survey | undefined {
    const { terrain, rules, sweeps } = input;
    const searches = 1 + sweeps.reduce((sum, { from, to }) => sum + Math.min(from.length, to.length), 0);
    const isPlain = rules.leafBounds.length + rules.passages.length === 0;
    return isPlain && searches * terrain.te.length <= FEW_STEPS ? surveyTask.run(input) : undefined;
  },
  run(input: SurveyInput): Survey {
    const { terrain, rules } = input;
    const layers = layersOf(terrain, rules);
    const vertices = input.places.map((place) => layers.at(place));
    const relays = new Uint8Array(layers.graph.vertexCount);
    for (const place of input.relays) relays[vertices[place]] = 1;
    const field: Field = {
      cost: layers.spread(arcCosts(terrain, rules)),
      weights: rules.leafBounds.map(({ metric }) => layers.weights(metric)),
      limits: rules.leafBounds.map(({ max }) => max),
      relays: input.relays.length > 0 ? relays : undefined,
      detours: input.detours,
    };
    return {
      segments: input.sweeps.flatMap((sweep) => segmentsOf(sweep, vertices, layers.graph, field)),
      exits: exitCosts(input, layers, field),
    };
  },
};
