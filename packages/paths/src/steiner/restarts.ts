import type { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { BranchAndBound } from './branch-and-bound.ts';
import { constructTree, treeOfDual } from './construction.ts';
import { reduce } from './degree-tests.ts';
import { dualAscent } from './dual-ascent.ts';
import { Incumbent } from './incumbent.ts';
import { type Instance, type Reduction, treeWithin } from './instance.ts';
import { improveTree } from './local-search.ts';
import type { Strategy } from './strategy.ts';
import { tighten } from './tighten.ts';
import { bothWays, rerooted } from './undirected.ts';

const POOL_SIZE = 12;
const BRANCHES_A_MERGE = 6;

interface PooledTree {
  readonly arcs: readonly number[];
  readonly cost: number;
}

/** Builds trees under perturbed costs, keeps the best, and searches the union of a few of them for a better one. */
export class Restarts implements Strategy {
  readonly bound = 0;
  readonly #problem: Reduction;
  readonly #incumbent: Incumbent;
  /** Cheapest first. */
  readonly #pool: PooledTree[] = [];
  #round = 0;
  #seed = 1;

  constructor(problem: Reduction, incumbent: Incumbent) {
    this.#problem = problem;
    this.#incumbent = incumbent;
  }

  advance(budget: Budget): boolean {
    const merging = ++this.#round % 3 === 0 && this.#pool.length > 1;
    const tree = merging ? this.#recombine(budget) : this.#restart(budget);
    if (tree) this.#keep(improveTree(this.#problem.instance, tree, budget));
    return tree !== undefined;
  }

  /** Uniform in [0, 1), by xorshift. */
  #random(): number {
    this.#seed ^= this.#seed << 13;
    this.#seed ^= this.#seed >>> 17;
    this.#seed ^= this.#seed << 5;
    return (this.#seed >>> 0) / 2 ** 32;
  }

  #below(count: number): number {
    return Math.floor(this.#random() * count);
  }

  #oriented(arcs: readonly number[]): number[] {
    const { instance } = this.#problem;
    return treeWithin(instance, instance.undirected ? bothWays(arcs, instance.twin) : arcs);
  }

  /** Noise goes on the vertices, which draws whole forks into the tree and keeps twin arcs equal. */
  #perturbed(): Instance {
    const { instance } = this.#problem;
    const { tail, head, vertexCount } = instance.graph;
    const strength = 0.05 + 0.3 * this.#random();
    const factor = new Float64Array(vertexCount).map(() => 1 + strength * this.#random());
    const cost = instance.cost.map((plain, arc) => plain * (factor[tail[arc]] + factor[head[arc]]));
    return { ...(instance.undirected ? rerooted(instance, this.#below(instance.terminals.length)) : instance), cost };
  }

  #restart(budget: Budget): number[] | undefined {
    const noisy = this.#perturbed();
    budget.spend(500 + 2 * noisy.cost.length);
    const dual = this.#round % 3 === 1 ? dualAscent(noisy, Infinity, budget.share(0.5)) : undefined;
    const tree = dual?.complete ? treeOfDual(noisy, dual, budget) : constructTree(noisy, noisy.cost, budget);
    return tree && this.#oriented(improveTree(noisy, tree, budget));
  }

  #recombine(budget: Budget): number[] {
    const { instance } = this.#problem;
    const pool = this.#pool;
    const cost = new Float64Array(instance.cost.length).fill(Infinity);
    const parents = [pool[0], pool[pool.length - 1], pool[this.#below(pool.length)], pool[this.#below(pool.length)]];
    for (const { arcs } of parents) for (const arc of bothWays(arcs, instance.twin)) cost[arc] = instance.cost[arc];
    const best = new Incumbent(cost);
    const open = tighten(reduce({ ...instance, cost }, budget), 2, best, budget);
    const search = open && new BranchAndBound(open, best);
    for (let branch = 0; branch < BRANCHES_A_MERGE && !budget.spent; branch++) search?.advance(budget);
    return this.#oriented(best.arcs);
  }

  #keep(arcs: number[]): void {
    const pool = this.#pool;
    const cost = sumOver(arcs, this.#problem.instance.cost);
    this.#incumbent.offer(this.#problem, arcs);
    // The newest tree always gets in, and replaces its equal, so that the pool keeps moving.
    const equal = pool.findIndex((tree) => tree.cost === cost);
    if (equal >= 0) pool.splice(equal, 1);
    else if (pool.length === POOL_SIZE) pool.pop();
    pool.push({ arcs, cost });
    pool.sort((one, other) => one.cost - other.cost);
  }
}
