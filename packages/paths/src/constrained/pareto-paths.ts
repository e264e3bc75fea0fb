import type { Budget } from '../budget.ts';
import type { Digraph } from '../digraph.ts';
import { LabelSearch } from './label-search.ts';

export interface ParetoQuery {
  readonly graph: Digraph;
  readonly cost: Float64Array;
  readonly weights: readonly Float64Array[];
  /** One per weight; Infinity sets none. */
  readonly limits: readonly number[];
  readonly source: number;
  readonly targets: readonly number[];
  /** Paths through a marked vertex dominate others but are not reported. In a tie, the path through none wins. */
  readonly stopAt?: Uint8Array;
  /** The cheapest path and the least in each weight stay even where they exceed this. */
  readonly maxPerVertex: number;
  /** Once it is spent the search stops, and paths may be missing. */
  readonly budget?: Budget;
}

export interface ParetoPath {
  readonly target: number;
  readonly cost: number;
  readonly weights: number[];
}

interface Found {
  /** The cost, then the weights. */
  readonly sums: number[];
  /** 1 where the path passes through a marked vertex. */
  readonly passes: number;
}

/** Adds paths to `fronts`, least first in the measure `lead` (0 is the cost). Tells whether the cap bit. */
function sweep(query: ParetoQuery, lead: number, fronts: Map<number, Found[]>): boolean {
  const { graph, cost, source, stopAt, budget } = query;
  const measures = [cost, ...query.weights];
  const limits = [Infinity, ...query.limits];
  const others = measures.filter((_, index) => index !== lead);
  const leading = measures[lead];
  const search = new LabelSearch(graph, others);
  search.start({
    source,
    price: (arc) => (cost[arc] < Infinity ? leading[arc] : Infinity),
    limits: limits.filter((_, index) => index !== lead),
    maxPerVertex: Math.max(1, query.maxPerVertex),
  });
  const mostSteps = budget?.stepsLeft ?? Infinity;
  while (search.unmarkedWaiting > 0 && search.steps < mostSteps) {
    const label = search.next();
    if (label < 0 || search.cost[label] > limits[lead]) break;
    const vertex = search.vertex[label];
    const passes = search.mark[label];
    const front = fronts.get(vertex);
    if (front) {
      const sums = others.map((_, index) => search.weight(label, index));
      sums.splice(lead, 0, search.cost[label]);
      front.push({ sums, passes });
    }
    search.extend(label, stopAt?.[vertex] && vertex !== source ? 1 : passes);
  }
  budget?.spend(search.steps);
  return search.capped;
}

function lexicographic(a: Found, b: Found): number {
  const index = a.sums.findIndex((sum, at) => sum !== b.sums[at]);
  return index < 0 ? a.passes - b.passes : a.sums[index] - b.sums[index];
}

function undominated(found: Found[]): Found[] {
  const front: Found[] = [];
  for (const path of found.sort(lexicographic)) {
    if (!front.some(({ sums }) => sums.every((sum, index) => sum <= path.sums[index]))) front.push(path);
  }
  return front;
}

/** The least in each measure, and others spread evenly along the front. */
function thinned(front: Found[], max: number): Found[] {
  if (front.length <= max) return front;
  const least = (index: number): Found => front.reduce((a, b) => (b.sums[index] < a.sums[index] ? b : a));
  const kept = new Set(front[0].sums.map((_, index) => least(index)));
  const rest = front.filter((path) => !kept.has(path));
  const places = max - kept.size;
  for (let place = 0; place < places; place++) kept.add(rest[Math.floor(((place + 0.5) * rest.length) / places)]);
  return front.filter((path) => kept.has(path));
}

/** The Pareto-minimal paths to each target within the limits, in the order of the targets and then by cost. */
export function paretoPaths(query: ParetoQuery): ParetoPath[] {
  const fronts = new Map<number, Found[]>(query.targets.map((target) => [target, []]));
  const capped = sweep(query, 0, fronts);
  // A capped sweep holds only the cheap end of each front, so come at it from the other ends too.
  if (capped) for (let lead = 1; lead <= query.weights.length; lead++) sweep(query, lead, fronts);
  const paths: ParetoPath[] = [];
  for (const [target, found] of fronts) {
    const direct = (capped ? undominated(found) : found).filter(({ passes }) => !passes);
    for (const { sums } of thinned(direct, query.maxPerVertex)) {
      paths.push({ target, cost: sums[0], weights: sums.slice(1) });
    }
  }
  return paths;
}
