import type { Budget } from '../budget.ts';
import { masked, pathAllowance, sweepSteps } from '../constrained/allowed-paths.ts';
import { LabelSearch } from '../constrained/label-search.ts';
import { ROUNDING } from '../constrained/rules.ts';
import { type Digraph, reversed } from '../digraph.ts';
import { shortestPaths } from '../shortest-paths.ts';
import type { Demand } from './problem.ts';
import { prohibitiveRate, type Risks, type Toll, tollOn } from './risks.ts';

/** Finds one demand's cheapest path within its bounds, again and again under changing tolls. */
export class Router {
  readonly demand: Demand;
  /** Whether a search was cut short, so that a path it did not find may exist. */
  gaveUp = false;
  readonly #risks: Risks;
  readonly #budget: Budget;
  readonly #search: LabelSearch;
  readonly #limits: number[];
  readonly #ahead: Float64Array[];
  readonly #estimate: Float64Array;
  readonly #rate: number;
  readonly #prices: Float64Array;

  constructor(graph: Digraph, risks: Risks, demand: Demand, budget: Budget) {
    const { cost, target, pathBounds = [] } = demand;
    const bounds = pathBounds.filter(({ limit }) => limit[target] < Infinity);
    const weights = bounds.map(({ weight }) => weight);
    const toTarget = (weight: Float64Array): Float64Array => shortestPaths(reversed(graph), weight, [target]).distance;
    this.demand = demand;
    this.#risks = risks;
    this.#budget = budget;
    this.#search = new LabelSearch(graph, weights);
    this.#limits = bounds.map(({ limit }) => limit[target]);
    this.#ahead = weights.map((weight) => toTarget(masked(weight, cost)));
    this.#estimate = toTarget(cost);
    this.#rate = prohibitiveRate(risks, cost);
    this.#prices = new Float64Array(risks.weight.length);
    budget.spend((2 + bounds.length) * sweepSteps(graph));
  }

  /** The cheapest path that carries none of `barred`. */
  avoiding(barred: readonly number[]): number[] | undefined {
    return this.#priced(barred, () => Infinity);
  }

  /** A path that carries little weight of `disliked`, and is cheap after that. */
  shunning(disliked: readonly number[]): number[] | undefined {
    return this.#priced(disliked, (id) => this.#rate * this.#risks.weight[id]);
  }

  cheapest(toll: Toll): number[] | undefined {
    const { cost, source, target } = this.demand;
    const search = this.#search;
    search.start({
      source,
      price: (arc, label) => cost[arc] + toll(arc, search.arc[label]),
      limits: this.#limits.map((limit) => limit * (1 + ROUNDING)),
      ahead: this.#ahead,
      estimate: this.#estimate,
      maxPerVertex: Infinity,
    });
    const arrives = (label: number): boolean =>
      search.vertex[label] === target && this.#limits.every((limit, at) => search.weight(label, at) <= limit);
    const allowed = this.#limits.length > 0 ? pathAllowance(this.#budget).stepsLeft : Infinity;
    let label = search.next();
    for (; label >= 0 && !arrives(label) && search.steps < allowed; label = search.next()) search.extend(label);
    this.#budget.spend(100 + 2 * search.steps);
    if (label >= 0 && arrives(label)) return search.arcsBack(label).reverse();
    this.gaveUp ||= label >= 0;
    return undefined;
  }

  #priced(ids: readonly number[], price: (id: number) => number): number[] | undefined {
    for (const id of ids) this.#prices[id] = price(id);
    const path = this.cheapest(tollOn(this.#risks, this.#prices));
    for (const id of ids) this.#prices[id] = 0;
    return path;
  }
}
