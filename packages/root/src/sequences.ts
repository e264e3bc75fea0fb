import { unreachableIn } from './answering.ts';
import { NO_CROSSINGS, type Plan } from './crossings/plan.ts';
import { choose, type Market } from './crossings/search.ts';
import type { Site } from './grafting/measure.ts';
import type { Standing } from './grafting/standing.ts';
import type { Answer } from './model/answer.ts';
import type { DomainId } from './model/domain-tree.ts';
import { marketsFor } from './procedures.ts';

/** Answers with the domains on the way to each leaf (RFC 8685, 3.3). Nothing is grafted, so no key is spent. */
export async function findSequences(site: Site, standing: Standing): Promise<Answer> {
  const { sourceDomain, leavesOf } = site.placement;
  const wanted = [...leavesOf.values()].flat();
  let best: { plan: Plan; market?: Market } = { plan: NO_CROSSINGS };
  for await (const market of marketsFor(site)) {
    const { plan } = await choose(site, standing, market);
    if (!best.market || plan.ways.size > best.plan.ways.size) best = { plan, market };
    if (plan.ways.size === wanted.length) break;
  }
  const sequences = new Map<string, DomainId[]>();
  for (const way of best.plan.ways.values()) {
    const sequence = [sourceDomain, ...way.map(({ neighbour }) => neighbour)];
    sequences.set(`${sequence}`, sequence);
  }
  const unreachable = unreachableIn(site, {
    ...best,
    measured: standing.measured,
    forests: new Map(),
    losses: [],
    slack: 0,
  })
    .map((group) => ({ ...group, leaves: group.leaves.filter((leaf) => !best.plan.ways.has(leaf)) }))
    .filter(({ leaves }) => leaves.length > 0);
  return { routes: [], sequences: [...sequences.values()], cost: 0, values: [], unreachable };
}
