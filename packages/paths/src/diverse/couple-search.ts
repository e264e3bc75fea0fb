import type { Budget } from '../budget.ts';
import { pathAllowance, sweepSteps } from '../constrained/allowed-paths.ts';
import { Dice } from '../constrained/dice.ts';
import { tearNear, tearOff } from '../constrained/tear.ts';
import { sumOver } from '../digraph.ts';
import { divergentTrees } from './divergent-trees.ts';
import { type Couple, compareCouples, compareProtection, type Pairing, summed } from './pairing.ts';
import { type Loose, type Manner, Weaver } from './weaver.ts';

/** Rounds without gain, per terminal, after which the search gives up. */
const PATIENCE = 100;
/** How much dearer than the best couple the search may wander, as a share of one terminal's part of the objective. */
const SLACK = 1;
const MOST_MENDED = 8;
/** About what one pair's ideal paths take, in runs of Dijkstra. */
const SWEEPS_AN_IDEAL = 16;
const PLAIN: Manner = { noise: 0, intrusive: false, resigned: true };

/** Builds two trees in several ways, and improves the best by tearing out a part of each and grafting it back. */
export class CoupleSearch {
  best: Couple;
  readonly #pairing: Pairing;
  /** The sides that may change. */
  readonly #free: readonly number[];
  readonly #dice = new Dice();
  readonly #weaver: Weaver;

  /** `start` must keep every rule. */
  constructor(pairing: Pairing, start: Couple) {
    this.best = start;
    this.#pairing = pairing;
    this.#free = pairing.problem.fixedFirst ? [1] : [0, 1];
    this.#weaver = new Weaver(pairing, this.#dice);
  }

  /** Keeps each tree in turn and grows the other round it, then grows both together. */
  regrow(budget: Budget): void {
    const [first, second] = this.best.trees.map(({ arcs }) => arcs);
    this.#complete([first, []], budget);
    if (this.#free.length < 2 || budget.spent) return;
    this.#complete([[], second], budget);
    this.#complete([[], []], budget);
  }

  /** Rebuilds both trees as divergent trees, on their arcs and those of the exposed pairs' ideal paths. */
  diverge(budget: Budget): void {
    const { sides, ideals, problem } = this.#pairing;
    const known = this.#pairing.seekIdeals(this.best, this.#forIdeals(budget));
    const exposed = this.#pairing.exposed(this.best);
    if (this.#free.length < 2 || exposed.length === 0) return;
    const held = this.best.trees.flatMap(({ arcs }) => arcs);
    const more = known
      ? exposed.flatMap((pair) => ideals[pair]?.paths.flat() ?? [])
      : [...problem.graph.tail.keys()].filter((arc) => sides.some(({ reach }) => reach.cost[arc] < Infinity));
    const roots = sides.map(({ rules }) => rules.problem.root);
    const trees = divergentTrees(problem.graph, [...new Set([...held, ...more])], roots, budget);
    this.#complete(trees, budget);
    if (roots[0] === roots[1]) this.#complete(trees.toReversed(), budget);
  }

  improve(budget: Budget): void {
    const count = this.#pairing.sides.reduce((sum, { reach }) => sum + reach.terminals.length, 0);
    let current = this.best;
    for (let idle = 0; idle < PATIENCE * count && !budget.spent; idle++) {
      const next = this.#vary(current, budget);
      const slack = 1 + (SLACK * this.#dice.next()) / count;
      const near = (field: 'value' | 'total'): boolean => summed(next, field) <= summed(this.best, field) * slack;
      const level = compareProtection(next, current) === 0;
      if (compareCouples(next, current) <= 0 || (level && near('value') && near('total'))) current = next;
      if (this.#offer(next)) idle = 0;
    }
  }

  /** Divergent trees on the whole graph cost twice as much, so a few ideals are worth overdrawing the budget for. */
  #forIdeals(budget: Budget): Budget {
    const needed = this.#pairing.exposed(this.best).length * SWEEPS_AN_IDEAL * sweepSteps(this.#pairing.problem.graph);
    const most = pathAllowance(budget);
    return needed > budget.stepsLeft && needed < most.stepsLeft ? most.share(needed / most.stepsLeft) : budget;
  }

  #offer(couple: Couple): boolean {
    const better = compareCouples(couple, this.best) < 0;
    if (better) this.best = couple;
    return better;
  }

  #load(trees: readonly (readonly number[])[]): void {
    for (const [at, side] of this.#pairing.sides.entries()) side.load(trees[at]);
  }

  #complete(trees: readonly (readonly number[])[], budget: Budget): void {
    this.#load(trees);
    this.#weaver.graft(this.#unserved(), PLAIN);
    this.#weaver.graft(this.#unserved(), { ...PLAIN, intrusive: true });
    this.#offer(this.#weaver.harvest(budget));
  }

  /** Pair by pair, so that each finds room for both its paths; then the terminals in no pair. */
  #unserved(): Loose[] {
    const { sides, problem } = this.#pairing;
    const waiting = sides.map((side, at) => new Set(this.#free.includes(at) ? side.unserved() : []));
    const paired = problem.pairs.flatMap((ends) => ends.map((vertex, side) => ({ side, vertex })));
    const pending = paired.filter(({ side, vertex }) => waiting[side].delete(vertex));
    return [...pending, ...waiting.flatMap((rest, side) => [...rest].map((vertex) => ({ side, vertex })))];
  }

  #vary(couple: Couple, budget: Budget): Couple {
    const dice = this.#dice;
    const exposed = this.#pairing.exposed(couple);
    const pair = exposed.length > 0 && dice.next() < 0.5 ? exposed[dice.below(exposed.length)] : undefined;
    const manner = {
      noise: dice.next() < 0.5 ? 0 : dice.next(),
      intrusive: dice.next() < 0.4,
      resigned: dice.next() < 0.8,
    };
    const ideal = pair !== undefined && dice.next() < 0.5 ? this.#pairing.ideals[pair] : undefined;
    this.#load(couple.trees.map(({ arcs }, side) => (ideal ? [...ideal.paths[side], ...arcs] : arcs)));
    this.#weaver.graft(ideal ? this.#unserved() : this.#tear(couple, pair), manner);
    const varied = this.#weaver.harvest(budget);
    return ideal || manner.intrusive ? this.#mend(varied, couple, budget) : varied;
  }

  /** Tears the trees near one vertex, which is on a path of `pair` if there is one. Gives what to graft, in order. */
  #tear({ trees }: Couple, pair: number | undefined): Loose[] {
    const { sides, problem } = this.#pairing;
    const dice = this.#dice;
    const order = dice.shuffled(this.#free);
    const [lead] = order;
    const hopeful = dice.next() < 0.3 ? dice.shuffled(this.#unserved()).slice(0, 1) : [];
    const arcs = pair === undefined ? trees[lead].arcs : sides[lead].pathTo(problem.pairs[pair][lead]);
    if (arcs.length === 0) return hopeful;
    const centre = hopeful[0]?.vertex ?? problem.graph.head[arcs[dice.below(arcs.length)]];
    const pieces = order
      .slice(0, dice.next() < 0.3 ? 1 : 2)
      .flatMap((side) =>
        tearNear(sides[side].rules, sides[side].draft, dice, centre).map((vertex) => ({ side, vertex })),
      );
    return [...hopeful, ...(dice.next() < 0.5 ? dice.shuffled(pieces) : pieces)];
  }

  /** Grafts again the pairs that have come to share more than they did `before`, if they are few. */
  #mend(couple: Couple, before: Couple, budget: Budget): Couple {
    const { sides, problem } = this.#pairing;
    const weightIn = ({ shared }: Couple, pair: number): number => sumOver(shared[pair], problem.risks.weight);
    const harmed = problem.pairs.filter((_, pair) => weightIn(couple, pair) > weightIn(before, pair));
    if (harmed.length === 0 || harmed.length > MOST_MENDED) return couple;
    this.#load(couple.trees.map(({ arcs }) => arcs));
    for (const side of this.#dice.shuffled(this.#free)) {
      const tops = harmed.map((ends) => ends[side]).filter((vertex) => vertex !== sides[side].rules.problem.root);
      tearOff(sides[side].rules, sides[side].draft, tops);
      this.#weaver.graft(
        this.#dice.shuffled(tops).map((vertex) => ({ side, vertex })),
        PLAIN,
      );
    }
    const mended = this.#weaver.harvest(budget);
    return compareCouples(mended, couple) < 0 ? mended : couple;
  }
}
