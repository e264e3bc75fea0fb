import { unreachableIn } from './answering.ts';
import { choose } from './crossings/search.ts';
import type { Site } from './grafting/measure.ts';
import type { Standing } from './grafting/standing.ts';
import type { Answer, Unreachable } from './model/answer.ts';
import type { DomainId } from './model/domain-tree.ts';
import type { PathRequest } from './model/request.ts';
import { marketsFor } from './procedures.ts';
import { findBoundedTree } from './tree-bounds.ts';

/** Whether the offers tell all that matters to the request. */
function suitsOffers({ p2mp, objective, constraints, useCore }: PathRequest): boolean {
  const { include = [], bounds = [] } = constraints;
  const hasTreeBound = bounds.some(({ scope }) => scope === 'tree');
  return !(p2mp && objective === 'spt') && !hasTreeBound && include.length === 0 && useCore === undefined;
}

/** Undefined unless the first offers promise every leaf, and are sure to keep the promise. */
async function fromOffers(site: Site, standing: Standing): Promise<DomainId[][] | undefined> {
  const { sourceDomain, leavesOf } = site.placement;
  if (!standing.isBare || !suitsOffers(site.request)) return undefined;
  for await (const market of marketsFor(site)) {
    if (market.offers.some(({ branchLimited }) => branchLimited)) return undefined;
    const { ways } = (await choose(site, standing, market)).plan;
    if (ways.size < [...leavesOf.values()].flat().length) continue;
    return [...ways.values()].map((way) => [sourceDomain, ...way.map(({ neighbour }) => neighbour)]);
  }
  return undefined;
}

function answerWith(all: readonly DomainId[][], unreachable: readonly Unreachable[]): Answer {
  const sequences = [...new Map(all.map((sequence) => [`${sequence}`, sequence])).values()];
  return { routes: [], sequences, cost: 0, values: [], unreachable };
}

/** Answers with the domains on the way to each leaf (RFC 8685, 3.3). Grafting spends keys, so it comes last. */
export async function findSequences(site: Site, standing: Standing): Promise<Answer> {
  const promised = await fromOffers(site, standing);
  if (promised) return answerWith(promised, site.placement.unreachable);
  const outcome = await findBoundedTree(site, standing);
  const { measured } = outcome;
  return answerWith(
    measured.leaves.map((leaf) => measured.domainsTo(leaf)),
    unreachableIn(site, outcome),
  );
}
