import type { Budget } from '../budget.ts';
import { type Dice, scatter } from '../constrained/dice.ts';
import type { Style } from '../constrained/grafter.ts';
import type { Couple, Pairing } from './pairing.ts';
import { prohibitiveRate, risksOn, type Toll, tollOn } from './risks.ts';

/** A terminal or loose piece of one side that waits to be grafted. */
export interface Loose {
  readonly side: number;
  readonly vertex: number;
}

export interface Manner {
  /** How far the costs are blurred, from 0 to 1. */
  readonly noise: number;
  /** Whether a graft may change the paths of what is attached, which can expose other pairs. */
  readonly intrusive: boolean;
  /** Whether a pair shares for free what its ideal paths share. That keeps the searches near at hand. */
  readonly resigned: boolean;
}

/** Grafts onto either tree by the path that shares least with the partners' paths in the other. */
export class Weaver {
  readonly #pairing: Pairing;
  readonly #dice: Dice;
  /** Per side and terminal, the pairs that it is in. */
  readonly #pairsAt: Map<number, number[]>[];
  readonly #rates: number[];
  readonly #prices: Float64Array;
  readonly #priced: number[] = [];

  constructor(pairing: Pairing, dice: Dice) {
    const { pairs, risks } = pairing.problem;
    this.#pairing = pairing;
    this.#dice = dice;
    this.#pairsAt = pairing.sides.map((_, side) => {
      const found = new Map<number, number[]>();
      for (const [pair, ends] of pairs.entries()) found.set(ends[side], [...(found.get(ends[side]) ?? []), pair]);
      return found;
    });
    this.#rates = pairing.sides.map(({ reach }) => prohibitiveRate(risks, reach.cost));
    this.#prices = new Float64Array(risks.weight.length);
  }

  graft(pending: readonly Loose[], manner: Manner): void {
    const styles = this.#pairing.sides.map((_, side) => this.#style(side, manner));
    for (const { side, vertex } of pending) this.#pairing.sides[side].grafter.graft([vertex], styles[side]);
  }

  /** The two drafts as they stand, each rerouted if its lazy rule objects. */
  harvest(budget: Budget): Couple {
    const trees = this.#pairing.sides.map((side) => side.acceptable(side.harvest(budget), budget));
    return this.#pairing.judge(trees, budget);
  }

  #style(side: number, { noise, intrusive, resigned }: Manner): Style {
    const { reach, draft, rules } = this.#pairing.sides[side];
    const { head } = rules.graph;
    const salt = this.#dice.below(2 ** 30);
    let target = -1;
    const price = (arc: number): number => {
      const to = head[arc];
      if (!intrusive && draft.attached[to] && to !== target && draft.parentArc[to] !== arc) return Infinity;
      return noise > 0 ? reach.cost[arc] * (1 + noise * (2 * scatter(arc, salt) - 1)) : reach.cost[arc];
    };
    const tollFor = (top: number): Toll => {
      target = top;
      return this.#tollFor(side, top, resigned);
    };
    return { price, eviction: this.#rates[side], tollFor };
  }

  /** Prices each risk by the pairs below `top` that would come to share it. */
  #tollFor(side: number, top: number, resigned: boolean): Toll {
    const { sides, ideals, problem } = this.#pairing;
    const { risks, pairs } = problem;
    const own = sides[side];
    for (const id of this.#priced.splice(0)) this.#prices[id] = 0;
    for (const vertex of own.draft.attached[top] ? [top] : own.draft.below(top)) {
      for (const pair of this.#pairsAt[side].get(vertex) ?? []) {
        const lost = risksOn(risks, vertex === top ? [] : own.pathTo(vertex));
        if (resigned) for (const id of ideals[pair]?.shared ?? []) lost.add(id);
        for (const id of risksOn(risks, sides[1 - side].pathTo(pairs[pair][1 - side]))) {
          if (lost.has(id)) continue;
          this.#prices[id] += this.#rates[side] * risks.weight[id];
          this.#priced.push(id);
        }
      }
    }
    return tollOn(risks, this.#prices);
  }
}
