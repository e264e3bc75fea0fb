import type { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { type Reach, sweepSteps } from './allowed-paths.ts';
import { Dice, scatter } from './dice.ts';
import { Draft } from './draft.ts';
import { Grafter, type Style } from './grafter.ts';
import { compareScores, type Incumbent, type Rules, type ScoredTree } from './rules.ts';
import { tearNear } from './tear.ts';

/** Rounds without gain, per terminal, after which the search gives up. */
const PATIENCE = 60;
/** How much worse than the best tree the search may wander, as a share of one terminal's part of the objective. */
const SLACK = 0.3;

/** Makes valid trees out of relaxed ones, and improves them by tearing out a part and grafting it back. */
export class LocalSearch {
  readonly #rules: Rules;
  readonly #reach: Reach;
  readonly #incumbent: Incumbent;
  readonly #draft: Draft;
  readonly #grafter: Grafter;
  readonly #dice = new Dice();
  /** Arcs that the lazy rule has turned down in this round. */
  readonly #barred = new Set<number>();

  constructor(rules: Rules, reach: Reach, incumbent: Incumbent, budget: Budget) {
    this.#rules = rules;
    this.#reach = reach;
    this.#incumbent = incumbent;
    this.#draft = new Draft(rules, reach.cost);
    this.#grafter = new Grafter(rules, this.#draft);
    budget.spend((1 + rules.pathBounds.length) * sweepSteps(rules.graph));
  }

  /** Keeps what is valid of `arcs` and grafts the other terminals on, those with least to spare first. */
  repair(arcs: readonly number[], budget: Budget): void {
    const draft = this.#draft;
    const { pathBounds, graph } = this.#rules;
    const urgency = (t: number): number =>
      Math.max(0, ...pathBounds.map(({ limit }, at) => (limit[t] > 0 ? draft.least[at][t] / limit[t] : 1)));
    const order = this.#reach.terminals.toSorted((a, b) => urgency(b) - urgency(a));
    this.#barred.clear();
    draft.load(arcs.filter((arc) => this.#reach.cost[arc] < Infinity));
    for (const arc of arcs) draft.trim(graph.tail[arc]);
    const style = this.#style(0, this.#incumbent.tree);
    this.#grafter.graft(order, style);
    const tree = this.#appease(this.#harvest(budget), style, budget);
    this.#incumbent.offer(tree);
  }

  improve(budget: Budget): void {
    const patience = PATIENCE * this.#reach.terminals.length;
    let current = this.#incumbent.tree;
    for (let idle = 0; idle < patience && !budget.spent; idle++) {
      const style = this.#style(this.#dice.next() < 0.5 ? 0 : this.#dice.next(), current);
      this.#barred.clear();
      this.#draft.load(current.arcs);
      this.#grafter.graft(this.#ruin(current), style);
      const rough = this.#harvest(budget);
      if (!this.#tolerable(rough, current)) continue;
      const tree = this.#appease(rough, style, budget);
      if (this.#tolerable(tree, current)) current = tree;
      if (this.#incumbent.offer(tree)) idle = 0;
    }
  }

  #tolerable(tree: ScoredTree, current: ScoredTree): boolean {
    if (compareScores(tree, current) <= 0) return true;
    const best = this.#incumbent.tree;
    const slack = 1 + (SLACK * this.#dice.next()) / this.#reach.terminals.length;
    return (
      tree.unserved === best.unserved &&
      tree.excess <= best.excess &&
      tree.value <= best.value * slack &&
      tree.total <= best.total * slack
    );
  }

  /** Prices arcs at their cost, blurred by `noise`, plus some of their weight in each bound that pinches. */
  #style(noise: number, tree: ScoredTree): Style {
    const { cost } = this.#reach;
    const barred = this.#barred;
    const salt = this.#dice.below(2 ** 30);
    const { treeBounds, pathBounds } = this.#rules;
    // Cheap paths use up the room under the path bounds, which the terminals that are left out need.
    const cramped = tree.served.length > 0 && tree.served.length < this.#reach.terminals.length;
    const tolls = [...treeBounds, ...(cramped ? pathBounds : [])].map(({ weight }) => {
      const pressure = this.#dice.next() ** 2 * (tree.excess > 0 || cramped ? 10 : 2);
      return { weight, rate: (pressure * (tree.cost || 1)) / (sumOver(tree.arcs, weight) || 1) };
    });
    const price = (arc: number): number => {
      if (cost[arc] === Infinity || (barred.size > 0 && barred.has(arc))) return Infinity;
      let sum = cost[arc];
      for (const { weight, rate } of tolls) sum += rate * weight[arc];
      return noise > 0 ? sum * (1 + noise * (2 * scatter(arc, salt) - 1)) : sum;
    };
    return { price, eviction: (4 * this.#dice.next() * (tree.cost || 1)) / (1 + tree.served.length) };
  }

  /** Cuts the tree apart near one vertex. Returns the pieces, and a few unserved terminals, in the order to graft. */
  #ruin(tree: ScoredTree): number[] {
    const { graph } = this.#rules;
    const dice = this.#dice;
    const unserved = tree.served.length < this.#reach.terminals.length ? this.#unserved() : [];
    const hopeful = dice.next() < 0.4 || tree.arcs.length === 0 ? dice.shuffled(unserved).slice(0, 2) : [];
    const centre = hopeful[0] ?? graph.head[tree.arcs[dice.below(tree.arcs.length)]];
    return [...hopeful, ...tearNear(this.#rules, this.#draft, dice, centre)];
  }

  #unserved(): number[] {
    return this.#reach.terminals.filter((terminal) => !this.#draft.serves(terminal));
  }

  #harvest(budget: Budget): ScoredTree {
    const tree = this.#rules.score(this.#draft.arcs());
    budget.spend(200 + this.#draft.steps + 6 * tree.arcs.length);
    this.#draft.steps = 0;
    return tree;
  }

  /** Reroutes the tree until the lazy rule accepts it. Each turn bars an arc more, so there is an end. */
  #appease(rough: ScoredTree, style: Style, budget: Budget): ScoredTree {
    const rules = this.#rules;
    let tree = rough;
    for (let sets = rules.objection(tree.arcs); sets; sets = rules.objection(tree.arcs)) {
      if (sets.length === 0) return rules.score([]);
      // With no other way out, every acceptable tree avoids these arcs, so later rounds need not ask again.
      if (sets.length === 1) for (const arc of sets[0]) this.#reach.cost[arc] = Infinity;
      const tried = this.#dice
        .shuffled(sets)
        .slice(0, budget.spent ? 1 : 4)
        .map((set) => ({ set, tree: this.#avoiding(tree, set, style, budget) }));
      const best = tried.reduce((a, b) => (compareScores(b.tree, a.tree) < 0 ? b : a));
      for (const arc of best.set) this.#barred.add(arc);
      tree = best.tree;
    }
    return tree;
  }

  #avoiding(tree: ScoredTree, set: readonly number[], style: Style, budget: Budget): ScoredTree {
    const { tail } = this.#rules.graph;
    const avoided = new Set(set);
    this.#draft.load(tree.arcs.filter((arc) => !avoided.has(arc)));
    for (const arc of tree.arcs) if (avoided.has(arc)) this.#draft.trim(tail[arc]);
    this.#grafter.graft(tree.served, { ...style, price: (arc) => (avoided.has(arc) ? Infinity : style.price(arc)) });
    return this.#harvest(budget);
  }
}
