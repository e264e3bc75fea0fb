import { NO_CROSSINGS } from './crossings/plan.ts';
import type { Outcome } from './crossings/search.ts';
import { assemble } from './grafting/assemble.ts';
import type { Site } from './grafting/measure.ts';
import type { Standing } from './grafting/standing.ts';
import { type Bound, isLinkMetric, withRoundingRoom } from './model/constraints.ts';
import { findTree } from './procedures.ts';

const ROUNDS = 7;
/** The first factor makes the bounded metric outweigh the objective about this many times. */
const DOMINANCE = 256;

export function brokenTreeBounds({ request }: Site, { measured }: Pick<Outcome, 'measured'>): Bound[] {
  return (request.constraints.bounds ?? []).filter(
    (bound) => bound.scope === 'tree' && !(measured.value(bound) <= withRoundingRoom(bound.max)),
  );
}

/**
 * No domain sees the whole tree, so none can hold it to a bound. Instead the bounded metrics get a price, and a
 * bisection looks for the lowest at which the tree fits. It may miss a tree that fits.
 */
export async function findBoundedTree(site: Site, standing: Standing): Promise<Outcome> {
  const { request } = site;
  const first = await findTree(site, standing);
  const broken = brokenTreeBounds(site, first);
  if (broken.length === 0) return first;
  const costOf = ({ measured }: Outcome): number => measured.value({ scope: 'tree', metric: request.metric });
  const priced = broken.flatMap(({ metric, max }) =>
    isLinkMetric(metric) && metric !== request.metric ? [{ metric, max }] : [],
  );
  let best: Outcome | undefined;
  let [low, high] = [1 / DOMINANCE, DOMINANCE];
  for (let round = 0; round < ROUNDS && priced.length > 0 && (round === 0 || best); round++) {
    const scale = round === 0 ? high : Math.sqrt(low * high);
    const surcharges = priced.map(({ metric, max }) => ({
      metric,
      factor: (scale * Math.max(1, costOf(first))) / Math.max(1, max),
    }));
    const outcome = await findTree({ ...site, request: { ...request, surcharges } }, standing);
    const fits =
      brokenTreeBounds(site, outcome).length === 0 && outcome.measured.pieces.size >= first.measured.pieces.size;
    if (fits && (!best || costOf(outcome) < costOf(best))) best = { ...outcome, choice: undefined, slack: Infinity };
    [low, high] = fits ? [low, scale] : [scale, high];
  }
  return best ?? assemble(site, standing, NO_CROSSINGS, new Map(), []);
}
