import type { Budget } from '../budget.ts';
import { VertexHeap } from '../vertex-heap.ts';
import type { Incumbent } from './incumbent.ts';
import type { Reduction } from './instance.ts';
import { LabelTable } from './label-table.ts';
import type { Strategy } from './strategy.ts';
import { type Subset, SubsetBounds } from './subset-bounds.ts';

/** A set of terminals must fit the bits of a small integer. */
export const MOST_SUBSET_TERMINALS = 30;
/** The search gives up beyond these, at some 200 MB. */
const MOST_LABELS = 2 ** 21;
const MOST_SUBSETS = 2 ** 18;
const STEPS_A_TURN = 20_000;

/** The final labels at one vertex, in order of excess: a subtree's cost less what it pays of the dual's bound. */
interface Settled {
  readonly sets: number[];
  readonly labels: number[];
  readonly costs: number[];
  readonly excesses: number[];
}

/**
 * The Dreyfus-Wagner recurrence as an A* search. A label is the cheapest tree from a vertex to a set of terminals; it
 * grows backwards by an arc, or joins a disjoint label at the same vertex.
 */
export class SubsetSearch implements Strategy {
  readonly #problem: Reduction;
  readonly #incumbent: Incumbent;
  readonly #bounds: SubsetBounds;
  readonly #labels = new LabelTable();
  readonly #heap = new VertexHeap();
  readonly #settled: (Settled | undefined)[];
  #limit = Infinity;
  #steps = 0;

  constructor(problem: Reduction, incumbent: Incumbent, budget: Budget) {
    const { instance } = problem;
    this.#problem = problem;
    this.#incumbent = incumbent;
    this.#bounds = new SubsetBounds(instance, budget);
    this.#settled = new Array(instance.graph.vertexCount).fill(undefined);
    for (const [bit, terminal] of instance.terminals.entries()) {
      this.#offer(this.#bounds.subset(1 << bit), terminal, 0, -1, -1);
    }
  }

  get bound(): number {
    return this.#heap.size > 0 ? this.#problem.fixedCost + this.#heap.minKey : Infinity;
  }

  advance(budget: Budget): boolean {
    const heap = this.#heap;
    const subsets = this.#bounds.subsetCount;
    this.#limit = this.#incumbent.limit - this.#problem.fixedCost;
    for (this.#steps = 0; this.#steps < STEPS_A_TURN && heap.size > 0; this.#steps += 15) {
      if (heap.minKey >= this.#limit) heap.clear();
      else this.#settle(heap.pop());
    }
    budget.spend(this.#steps + 8 * this.#problem.instance.terminals.length * (this.#bounds.subsetCount - subsets));
    return this.#labels.size < MOST_LABELS && this.#bounds.subsetCount < MOST_SUBSETS;
  }

  #settle(label: number): void {
    const { root, terminals } = this.#problem.instance;
    const labels = this.#labels;
    const cost = labels.cost(label);
    if (cost < 0) return;
    labels.close(label);
    const vertex = labels.vertex(label);
    const subset = this.#bounds.subset(labels.set(label));
    if (cost > subset.ceiling) return;
    if (vertex === root && subset.set === (1 << terminals.length) - 1) {
      this.#incumbent.offer(this.#problem, labels.arcsOf(label));
      this.#heap.clear();
      return;
    }
    this.#steps += 10 + terminals.length;
    this.#bounds.learn(subset, vertex, cost);
    const excess = cost - this.#bounds.paid(subset.set, vertex);
    if (vertex !== root) this.#extend(label, subset, cost, excess);
    this.#join(label, subset, cost, excess);
  }

  #extend(label: number, subset: Subset, cost: number, excess: number): void {
    const { graph, cost: arcCost } = this.#problem.instance;
    const { base, dual } = this.#bounds;
    const vertex = this.#labels.vertex(label);
    for (let arc = graph.inStart[vertex]; arc < graph.inStart[vertex + 1]; arc++) {
      const from = graph.tail[arc];
      const through = cost + arcCost[arc];
      if (through > subset.ceiling || base[from] + dual.reducedCost[arc] + excess >= this.#limit) continue;
      this.#offer(subset, from, through, label, ~arc);
    }
    this.#steps += graph.inStart[vertex + 1] - graph.inStart[vertex];
  }

  #join(label: number, subset: Subset, cost: number, excess: number): void {
    const bounds = this.#bounds;
    const vertex = this.#labels.vertex(label);
    this.#settled[vertex] ??= { sets: [], labels: [], costs: [], excesses: [] };
    const { sets, labels, costs, excesses } = this.#settled[vertex];
    const room = this.#limit - bounds.base[vertex] - excess;
    const { set } = subset;
    let index = 0;
    for (; index < sets.length && excesses[index] < room; index++) {
      if (sets[index] & set) continue;
      const known = this.#labels.find(set | sets[index], vertex);
      this.#steps += 4;
      if (known >= 0 && this.#labels.cost(known) <= cost + costs[index]) continue;
      const other = bounds.subset(sets[index]);
      this.#steps += 4;
      if (costs[index] > other.ceiling) continue;
      const union = bounds.subset(set | sets[index]);
      bounds.combine(union, subset, other);
      this.#offer(union, vertex, cost + costs[index], label, labels[index]);
    }
    this.#steps += index >> 2;
    sets.push(set);
    labels.push(label);
    costs.push(cost);
    excesses.push(excess);
  }

  #offer(subset: Subset, vertex: number, cost: number, via: number, second: number): void {
    const bounds = this.#bounds;
    this.#steps += 4;
    if (cost > subset.ceiling) return;
    const known = this.#labels.find(subset.set, vertex);
    if (known >= 0 && this.#labels.cost(known) <= cost) return;
    this.#steps += 2 + subset.ownPrice.length;
    const atLeast = bounds.base[vertex] + cost;
    if (atLeast - bounds.paidAlone(subset, vertex) >= this.#limit) return;
    const label = known >= 0 ? known : this.#labels.add(subset.set, vertex);
    this.#labels.record(label, cost, via, second);
    // The weaker bound orders the search, since it adds up over a join and so lets `#join` stop early.
    this.#heap.push(atLeast - bounds.paid(subset.set, vertex), label);
    this.#steps += 10;
  }
}
