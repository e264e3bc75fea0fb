import type { Budget } from '../budget.ts';

/** A search that can take turns with others. It gives the trees that it finds to an incumbent that they share. */
export interface Strategy {
  /** No tree that is better than the incumbent costs less. */
  readonly bound: number;
  /** Does a little more. Returns false when it has given up. */
  advance(budget: Budget): boolean;
}
