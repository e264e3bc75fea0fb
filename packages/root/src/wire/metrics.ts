import { MetricType } from '@hpce/pcep';
import type { Measure, Metric } from '../model/constraints.ts';

const PATH_TYPES: Readonly<Record<Metric, number>> = {
  te: MetricType.Te,
  igp: MetricType.Igp,
  hops: MetricType.Hops,
  delay: MetricType.Delay,
  domains: MetricType.Domains,
  borderNodes: MetricType.BorderNodes,
};

const TREE_TYPES: Readonly<Partial<Record<Metric, number>>> = {
  te: MetricType.P2mpTe,
  igp: MetricType.P2mpIgp,
  hops: MetricType.P2mpHops,
};

const byType = (types: Partial<Record<Metric, number>>): ReadonlyMap<number, Metric> =>
  new Map(Object.entries(types).map(([metric, type]) => [type, metric as Metric]));
const [PATH_METRICS, TREE_METRICS] = [PATH_TYPES, TREE_TYPES].map(byType);

/** Undefined for a measure that has no code point. */
export function metricTypeOf({ scope, metric }: Measure, p2mp: boolean): number | undefined {
  if (!p2mp) return PATH_TYPES[metric];
  if (scope === 'tree') return TREE_TYPES[metric];
  return metric === 'delay' ? MetricType.P2mpDelay : PATH_TYPES[metric];
}

/** In a request for a tree, a path's metric speaks of the worst leaf. */
export function measureOf(metricType: number, p2mp: boolean): Measure | undefined {
  const ofPath = metricType === MetricType.P2mpDelay ? 'delay' : PATH_METRICS.get(metricType);
  const ofTree = TREE_METRICS.get(metricType);
  if (ofPath) return { scope: 'leaf', metric: ofPath };
  return ofTree && { scope: p2mp ? 'tree' : 'leaf', metric: ofTree };
}

/** The number that someone meant by a single-precision value: 100 Gbit/s must not come out as a little more. */
export function fromFloat(value: number): number {
  if (Math.abs(value) <= 2 ** 24 && Number.isInteger(value)) return value;
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

export function survivesFloat(value: number): boolean {
  return fromFloat(Math.fround(value)) === value;
}
