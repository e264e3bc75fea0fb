import { type Digraph, sumOver, TwoWaySearch } from '@hpce/paths';
import { type Answer, isLinkMetric, type LinkMetric, type PathRequest } from '@hpce/root';
import { arcValues, suits, type Terrain } from './tasks/rules.ts';
import { roomOn } from './topology/fitness.ts';
import type { Landscape } from './topology/landscape.ts';

/** A search that visits them all holds the main thread for some 30 ms. */
const MOST_ARCS = 2_000_000;
const PLAIN_FIELDS: ReadonlySet<string> = new Set([
  'p2mp',
  'source',
  'leaves',
  'objective',
  'metric',
  'constraints',
  'budgetMs',
  'sharing',
  'reported',
  'origin',
]);
const PLAIN_CONSTRAINTS: ReadonlySet<string> = new Set(['bandwidth', 'affinities']);

const searches = new WeakMap<Digraph, TwoWaySearch>();
const hopCounts = new WeakMap<Terrain, Float64Array>();

/** Whatever is not listed goes the long way, so a new field is never ignored. */
function hasOnly(value: object, fields: ReadonlySet<string>): boolean {
  for (const field in value) {
    const own: unknown = Reflect.get(value, field);
    if (!fields.has(field) && own !== undefined && own !== false && !(Array.isArray(own) && own.length === 0))
      return false;
  }
  return true;
}

function kept<Key extends object, Value>(cache: WeakMap<Key, Value>, key: Key, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

/** An unknown delay stays NaN. */
function columnOf(terrain: Terrain, metric: LinkMetric): Float64Array {
  if (metric === 'hops') return kept(hopCounts, terrain, () => arcValues(terrain, metric));
  return terrain[metric === 'delay' ? 'delayUs' : metric];
}

/**
 * Answers the commonest request at once: a path inside the domain, under bandwidth and affinities at most. Undefined
 * for any other, and where there is no such path, since a root has to say why.
 */
export function plainPath(land: Landscape, request: PathRequest): Answer | undefined {
  const { ted, terrain, down } = land;
  const { graph, overloaded } = terrain;
  const { p2mp, leaves, metric, constraints, sharing, reported = [] } = request;
  if (p2mp || leaves.length !== 1 || terrain.te.length > MOST_ARCS) return undefined;
  if (!hasOnly(request, PLAIN_FIELDS) || !hasOnly(constraints, PLAIN_CONSTRAINTS)) return undefined;
  const [source, target] = [ted.vertexOf(request.source), ted.vertexOf(leaves[0])];
  if (source === undefined || target === undefined || source === target) return undefined;
  const { bandwidth = 0, affinities } = constraints;
  const [cost, hasRoom] = [columnOf(terrain, metric), roomOn(land, sharing)];
  const allows = (arc: number): boolean =>
    arc < terrain.linkArcCount &&
    terrain.te[arc] < Infinity &&
    cost[arc] >= 0 &&
    terrain.bandwidth[arc] >= bandwidth &&
    hasRoom(arc, bandwidth) &&
    !down.arcs.has(arc) &&
    (overloaded.size === 0 || !overloaded.has(graph.tail[arc]) || graph.tail[arc] === source) &&
    (!affinities || suits(terrain.adminGroups[arc], affinities));
  const arcs = kept(searches, terrain.graph, () => new TwoWaySearch(terrain.graph)).find(source, target, cost, allows);
  if (!arcs) return undefined;
  const values = reported.map((measure) => ({
    ...measure,
    value: isLinkMetric(measure.metric) ? sumOver(arcs, columnOf(terrain, measure.metric)) : Number.NaN,
  }));
  if (values.some(({ value }) => Number.isNaN(value))) return undefined;
  const domains = [{ domain: ted.id, name: ted.name, entries: [request.source], offered: 0 }];
  return {
    routes: [land.routeOver(source, arcs)],
    cost: sumOver(arcs, cost),
    values,
    unreachable: [],
    report: { trimmedBy: [], domains, proofs: [{ of: 'forests', gap: 0 }] },
  };
}
