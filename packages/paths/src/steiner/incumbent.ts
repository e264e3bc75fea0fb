import { sumOver } from '../digraph.ts';
import type { Reduction, Trail } from './instance.ts';

/** Sums that are not exact count as equal when they differ by less than this share. */
export const ROUNDING = 2 ** -46;

/** The best tree so far, as arcs of the problem first posed. */
export class Incumbent {
  arcs: readonly number[] = [];
  cost = Infinity;
  /** Only a tree that costs less than this is worth finding. */
  limit = Infinity;
  readonly #integral: boolean;

  constructor(cost: Float64Array) {
    let integral = true;
    for (let arc = 0; arc < cost.length && integral; arc++) integral = Math.floor(cost[arc]) === cost[arc];
    this.#integral = integral;
  }

  offer(from: Reduction, arcs: readonly number[]): void {
    const cost = from.fixedCost + sumOver(arcs, from.instance.cost);
    if (cost >= this.cost) return;
    this.cost = cost;
    this.limit = this.lessRounding(cost);
    this.arcs = arcs;
    for (let trail: Trail | undefined = from.trail; trail; trail = trail.above) this.arcs = trail.lift(this.arcs);
  }

  /** A sum of costs, lowered by what rounding may have added to it. */
  lessRounding(sum: number): number {
    return this.#integral && sum <= Number.MAX_SAFE_INTEGER ? sum : sum * (1 - ROUNDING);
  }
}
