import type { Dice } from './dice.ts';
import type { Draft } from './draft.ts';
import type { Rules } from './rules.ts';

/** The most tree vertices that one round tears out. */
const RUIN_SIZE = 8;

/** Up to `count` attached vertices, those from which fewest arcs lead to `centre`, more or less. */
function near({ graph, cost }: Rules, draft: Draft, dice: Dice, centre: number, count: number): number[] {
  const { inStart, inArcs, tail } = graph;
  const seen = new Set([centre]);
  const found: number[] = [];
  for (const vertex of seen) {
    const chosen = vertex === centre || dice.next() < 0.7;
    if (draft.attached[vertex] && chosen && found.push(vertex) === count) break;
    for (let slot = inStart[vertex]; slot < inStart[vertex + 1]; slot++) {
      if (cost[inArcs[slot]] < Infinity) seen.add(tail[inArcs[slot]]);
    }
  }
  draft.steps += 8 * seen.size;
  return found;
}

/** Makes each of `tops` the top of a loose piece, and removes what led only to them. */
export function tearOff({ graph }: Rules, draft: Draft, tops: readonly number[]): void {
  const parents = tops.filter((top) => draft.parentArc[top] >= 0).map((top) => graph.tail[draft.parentArc[top]]);
  for (const top of tops) draft.cut(top);
  for (const parent of parents) draft.trim(parent);
}

/** Cuts the tree apart near `centre`. Returns the tops of the pieces, in any order. */
export function tearNear(rules: Rules, draft: Draft, dice: Dice, centre: number): number[] {
  const victims = near(rules, draft, dice, centre, 1 + dice.below(1 + dice.below(RUIN_SIZE)));
  const whole = victims.length > 1 || dice.next() < 0.5;
  const pieces = new Set(victims.flatMap((vertex) => (whole ? [vertex, ...draft.children(vertex)] : [vertex])));
  pieces.delete(rules.problem.root);
  const tops = dice.shuffled([...pieces]);
  tearOff(rules, draft, tops);
  return tops;
}
