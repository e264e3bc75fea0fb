import { Layers } from './layers.ts';
import { arcCosts, type Rules, type Terrain } from './rules.ts';

/** A domain as a request sees it: the graph of its legs, and by arc the cost and the weight under each leaf bound. */
export interface Field {
  readonly layers: Layers;
  readonly cost: Float64Array;
  readonly weights: readonly Float64Array[];
  readonly limits: readonly number[];
}

/** What a segment takes of a budget's steps: it is sent to the root, and joined to the other offers there. */
export const SEGMENT_STEPS = 250;

const plainLayers = new WeakMap<Terrain, Layers>();

function layersOf(terrain: Terrain, rules: Rules): Layers {
  if (rules.passages.length > 0) return new Layers(terrain, rules);
  const layers = plainLayers.get(terrain) ?? new Layers(terrain, rules);
  plainLayers.set(terrain, layers);
  return layers;
}

export function fieldOf(terrain: Terrain, rules: Rules): Field {
  const layers = layersOf(terrain, rules);
  return {
    layers,
    cost: layers.spread(arcCosts(terrain, rules)),
    weights: rules.leafBounds.map(({ metric }) => layers.weights(metric)),
    limits: rules.leafBounds.map(({ max }) => max),
  };
}
