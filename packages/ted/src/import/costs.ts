import type { GraphLink, GraphNode, Reading } from './model.ts';

const EARTH_RADIUS_KM = 6371;
/** Light in fibre. */
const MICROSECONDS_PER_KM = 5;

function greatCircleKm(a: GraphNode, b: GraphNode): number | undefined {
  if (a.lat === undefined || a.lon === undefined || b.lat === undefined || b.lon === undefined) return undefined;
  const radians = Math.PI / 180;
  const haversine = (degrees: number): number => Math.sin((degrees * radians) / 2) ** 2;
  const sum =
    haversine(b.lat - a.lat) + Math.cos(a.lat * radians) * Math.cos(b.lat * radians) * haversine(b.lon - a.lon);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, Math.sqrt(sum)));
}

/** A metric for each link that has none. Stated metrics and kilometres are never mixed. */
function missingMetrics(
  links: readonly GraphLink[],
  lengths: readonly (number | undefined)[],
  reading: Reading,
): (at: number) => number {
  const stated = links.flatMap(({ metric, igpMetric }) => metric ?? igpMetric ?? []);
  if (stated.length > 0) {
    const highest = stated.reduce((a, b) => Math.max(a, b));
    reading.assumeOf(links.length - stated.length, 'link', `without a metric: given the file's highest, ${highest}.`);
    return () => highest;
  }
  const metrics = links.map(({ delayUs }, at) => {
    const km = lengths[at] ?? (delayUs === undefined ? undefined : delayUs / MICROSECONDS_PER_KM);
    return km === undefined ? undefined : Math.max(1, Math.round(km));
  });
  const known = metrics.filter((metric) => metric !== undefined).sort((a, b) => a - b);
  if (known.length === 0) {
    if (links.length > 0) reading.assume('No link has a metric or a length, so each has the metric 1.');
    return () => 1;
  }
  const median = known[known.length >> 1];
  reading.assume("A link's metric is its length in km, at least 1: as stated, by great circle, or from its delay.");
  reading.assumeOf(links.length - known.length, 'link', `of unknown length: given the median metric, ${median}.`);
  return (at) => metrics[at] ?? median;
}

/** Derives the metrics and delays that the file lacks. */
export function withCosts(links: readonly GraphLink[], nodes: readonly GraphNode[], reading: Reading): GraphLink[] {
  const lengths = links.map(({ km, from, to }) => km ?? greatCircleKm(nodes[from], nodes[to]));
  const metricAt = missingMetrics(links, lengths, reading);
  const derived = links.filter(({ delayUs }, at) => delayUs === undefined && lengths[at] !== undefined).length;
  reading.assumeOf(derived, 'link', `without a delay: given ${MICROSECONDS_PER_KM} µs for each km.`);
  const costed = links.map(({ km: _stated, ...link }, at): GraphLink => {
    const km = lengths[at];
    const delayUs = link.delayUs ?? (km === undefined ? undefined : Math.round(km * MICROSECONDS_PER_KM));
    return { ...link, metric: link.metric ?? link.igpMetric ?? metricAt(at), delayUs };
  });
  const lacking = (field: keyof GraphLink): number => costed.filter((link) => link[field] === undefined).length;
  reading.assumeOf(lacking('delayUs'), 'link', 'of unknown delay: not used where delay is minimised or bounded.');
  reading.assumeOf(lacking('bandwidth'), 'link', 'without a bandwidth: unlimited.');
  return costed;
}
