import { NO_CROSSINGS } from './crossings/plan.ts';
import type { Outcome } from './crossings/search.ts';
import { assemble } from './grafting/assemble.ts';
import type { Site } from './grafting/measure.ts';
import type { Standing } from './grafting/standing.ts';
import { isLinkMetric } from './model/constraints.ts';
import type { PathRequest } from './model/request.ts';
import { brokenTreeBounds, findTree } from './procedures.ts';

const ROUNDS = 7;
/** The first factor makes the bounded metric outweigh the objective about this many times. */
const DOMINANCE = 256;

/** Tries the request with these changes. Undefined unless that serves as many leaves within the bounds. */
type Attempt = (changes: Partial<PathRequest>) => Promise<Outcome | undefined>;

/** The bounded metrics get a price, and a bisection looks for the lowest at which the tree fits. */
async function byPrices(site: Site, first: Outcome, attempt: Attempt): Promise<Outcome | undefined> {
  const own = site.request.metric;
  const costOf = ({ measured }: Outcome): number => measured.value({ scope: 'tree', metric: own });
  const priced = brokenTreeBounds(site, first).flatMap(({ metric, max }) =>
    isLinkMetric(metric) && metric !== own ? [{ metric, unit: Math.max(1, costOf(first)) / Math.max(1, max) }] : [],
  );
  const at = (scale: number): Promise<Outcome | undefined> =>
    attempt({ surcharges: priced.map(({ metric, unit }) => ({ metric, factor: scale * unit })) });
  let [low, high] = [1 / DOMINANCE, DOMINANCE];
  let best = priced.length > 0 ? await at(high) : undefined;
  for (let round = 1; best && round < ROUNDS; round++) {
    const scale = Math.sqrt(low * high);
    const outcome = await at(scale);
    if (outcome && costOf(outcome) < costOf(best)) best = outcome;
    [low, high] = outcome ? [low, scale] : [scale, high];
  }
  return best;
}

/** Paths that are not the shortest may share enough to fit. */
async function byLongerPaths(site: Site, first: Outcome, attempt: Attempt): Promise<Outcome | undefined> {
  const { p2mp, objective, metric, reported = [] } = site.request;
  if (!p2mp || objective !== 'spt') return undefined;
  const cheapest: Attempt = (changes) =>
    attempt({ ...changes, objective: 'mct', reported: [...reported, { scope: 'leaf', metric }] });
  return (await cheapest({})) ?? byPrices(site, first, cheapest);
}

/** No domain sees the whole tree, so none can hold it to a bound. The root steers them, and may miss a tree that fits. */
export async function findBoundedTree(site: Site, standing: Standing): Promise<Outcome> {
  const fits = (outcome: Outcome): boolean => brokenTreeBounds(site, outcome).length === 0;
  const first = await findTree(site, standing);
  if (fits(first)) return first;
  const attempt: Attempt = async (changes) => {
    const outcome = await findTree({ ...site, request: { ...site.request, ...changes } }, standing);
    const servesAll = outcome.measured.pieces.size >= first.measured.pieces.size;
    return servesAll && fits(outcome) ? { ...outcome, choice: undefined, slack: Infinity } : undefined;
  };
  const found = (await byPrices(site, first, attempt)) ?? (await byLongerPaths(site, first, attempt));
  return found ?? assemble(site, standing, NO_CROSSINGS, new Map(), []);
}
