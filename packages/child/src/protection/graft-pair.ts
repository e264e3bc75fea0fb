import { type Forest, type PairOrder, type PairRequest, stageBudgetMs } from '@hpce/root';
import { type Disclosure, Graft } from '../grafting.ts';
import { forestPairTask } from '../tasks/forest-pair.ts';
import type { Workbench } from '../workbench.ts';

/** The vertices at which only one of two forests ends. */
function loneEnds(first: Graft, second: Graft): number[] {
  const [a, b] = [first, second].map(({ spec }) => new Set(spec.ends.map(({ vertex }) => vertex)));
  return [...a, ...b].filter((vertex) => a.has(vertex) !== b.has(vertex));
}

/** Grows the domain's forests of two trees together, so that they stay apart. */
export async function graftPair(
  benches: readonly Workbench[],
  pair: PairRequest,
  order: PairOrder,
  disclosure: Disclosure,
): Promise<readonly [Forest, Forest]> {
  const [{ land, pool }] = benches;
  const [first, second] = [order.first, order.second].map((own, side) => new Graft(benches[side], own, disclosure));
  const rivals = order.rivals.map(([a, b]) => [first.endIndexes[a], second.endIndexes[b]] as const);
  const grown = await pool.run(forestPairTask, {
    terrain: land.terrain,
    first: first.spec,
    second: second.spec,
    rivals: rivals.filter(([a, b]) => a >= 0 && b >= 0),
    diverse: pair.diverse,
    commonSource: pair.first.source === pair.second.source ? land.ted.vertexOf(pair.first.source) : undefined,
    loneLeaves: loneEnds(first, second),
    budgetMs: stageBudgetMs(pair.second),
  });
  return [first.forest(grown[0]), second.forest(grown[1])];
}
