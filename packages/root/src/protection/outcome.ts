import { sum } from '@hpce/runtime';
import type { Outcome } from '../crossings/search.ts';
import type { Verdict } from './judge.ts';

/** Two trees that the domains have built. Lists are by side. */
export interface PairOutcome {
  readonly trees: readonly Outcome[];
  /** Whether each keeps the bounds on the tree. */
  readonly fits: readonly boolean[];
  readonly verdicts: readonly Verdict[];
  /** Of the trees that are new. */
  readonly cost: number;
}

export function servedBy({ trees, fits }: PairOutcome): number {
  return sum(trees.map(({ measured }, side) => (fits[side] ? measured.pieces.size : 0)));
}

export function protectedBy({ verdicts }: PairOutcome): number {
  return verdicts.filter(({ isProtected }) => isProtected).length;
}

/** Where some leaves fall short of what was asked, the lesser kinds of protection come before the cost. */
function consolationOf({ verdicts }: PairOutcome): number {
  return verdicts.filter(({ isProtected, disjoint }) => !isProtected && disjoint.includes('link')).length;
}

export function isBetterPair(a: PairOutcome, b: PairOutcome): boolean {
  const by = (merit: (outcome: PairOutcome) => number): number => merit(a) - merit(b);
  return (by(servedBy) || by(protectedBy) || by(consolationOf) || b.cost - a.cost) > 0;
}
