import type { Budget } from '../budget.ts';
import { compareSums } from '../constrained/rules.ts';
import { sumOver } from '../digraph.ts';
import { VertexHeap } from '../vertex-heap.ts';
import { FlowRelaxation } from './flow-relaxation.ts';
import { compareMerits, type Merit, type PathIncumbent } from './path-incumbent.ts';
import type { DiversePathsProblem } from './problem.ts';
import { lightestWeight } from './risks.ts';
import type { Route } from './route.ts';

/** How many of a branch's conflicts are tried before it splits on the most telling. */
const CONFLICTS_TRIED = 8;

/** The answers in which each path avoids what its route avoids, and which share every conceded risk. */
interface Branch {
  readonly routes: readonly Route[];
  readonly conceded: readonly number[];
  readonly bound: Merit;
  /** Whether the flow has yet to be solved for these concessions. */
  readonly fresh: boolean;
}

function costOf(routes: readonly Route[]): number {
  return routes.reduce((sum, { cost }) => sum + cost, 0);
}

function higher(a: Merit, b: Merit): Merit {
  return compareMerits(a, b) > 0 ? a : b;
}

/** The ways to leave a risk unshared: the first route that carries it gives way, or all the others do. */
function resolutions(routes: readonly Route[], id: number): Route[][] {
  const holder = routes.findIndex((route) => route.carries(id));
  const ways = [routes.map((route, index) => (index === holder ? route.without(id) : route))];
  // With a twin of the holder, the second way only mirrors the first.
  if (routes.lastIndexOf(routes[holder]) === holder) {
    ways.push(routes.map((route, index) => (index === holder ? route : route.without(id))));
  }
  return ways.filter((way): way is Route[] => !way.includes(undefined));
}

/** Conflict-based search, best first: route each demand alone, then split on a risk that two of them carry. */
export class ConflictSearch {
  readonly #problem: DiversePathsProblem;
  readonly #incumbent: PathIncumbent;
  readonly #budget: Budget;
  readonly #relaxation: FlowRelaxation;
  readonly #lightest: number;
  readonly #branches: Branch[] = [];
  /** The branches to explore, in one heap for each bound on the shared weight. */
  readonly #waiting = new Map<number, VertexHeap>();
  /** How often each risk has left a route with no way round. Such risks end a hopeless branch soonest. */
  readonly #deadEnds: Int32Array;

  constructor(problem: DiversePathsProblem, incumbent: PathIncumbent, budget: Budget) {
    this.#problem = problem;
    this.#incumbent = incumbent;
    this.#budget = budget;
    this.#relaxation = new FlowRelaxation(problem, budget);
    this.#lightest = lightestWeight(problem.risks);
    this.#deadEnds = new Int32Array(problem.risks.weight.length);
  }

  /** Searches from the demands' cheapest routes. Tells whether it came to the end. */
  run(routes: readonly Route[]): boolean {
    this.#explore({ routes, conceded: [], bound: { sharedWeight: 0, cost: costOf(routes) }, fresh: true });
    for (let branch = this.#next(); branch; branch = this.#next()) {
      if (this.#useless(branch.bound)) continue;
      if (this.#budget.spent) return false;
      this.#explore(branch);
    }
    return true;
  }

  #useless(bound: Merit): boolean {
    return (this.#problem.strict && bound.sharedWeight > 0) || compareMerits(bound, this.#incumbent.best) >= 0;
  }

  #explore(branch: Branch): void {
    const { routes, conceded } = branch;
    const paths = routes.map(({ arcs }) => arcs);
    const conflicts = this.#incumbent.offer(paths).shared.filter((id) => !conceded.includes(id));
    this.#budget.spend(500 + 100 * paths.flat().length);
    if (conflicts.length === 0) return;
    const bound = branch.fresh ? this.#flowBound(branch) : branch.bound;
    if (this.#useless(bound)) return;
    this.#incumbent.polish(paths);
    const { id, ways } = this.#mostTelling(routes, conflicts);
    for (const way of ways) this.#add({ routes: way, conceded, bound, fresh: false });
    this.#add({ routes, conceded: [...conceded, id], bound, fresh: true });
  }

  #flowBound({ routes, conceded, bound }: Branch): Merit {
    const { flow, sharedWeight, cost } = this.#relaxation.solve(conceded, this.#budget);
    const paid = sumOver(conceded, this.#problem.risks.weight);
    // To share a part of a risk is to share a whole one.
    const partial = sharedWeight > 0 && compareSums(sharedWeight, this.#lightest) < 0;
    const relaxed = partial
      ? { sharedWeight: paid + this.#lightest, cost: costOf(routes) }
      : { sharedWeight: paid + sharedWeight, cost };
    const paths = this.#incumbent.offerFlow(flow);
    if (!this.#useless(relaxed)) this.#incumbent.polish(paths);
    return higher(bound, relaxed);
  }

  /** The conflict with the fewest ways out, and of those the dearest. */
  #mostTelling(routes: readonly Route[], conflicts: number[]): { id: number; ways: Route[][] } {
    let best = { id: -1, ways: [] as Route[][], count: Infinity, cost: 0 };
    const start = this.#branches.length % conflicts.length;
    const rotated = [...conflicts.slice(start), ...conflicts.slice(0, start)];
    for (const id of rotated.sort((a, b) => this.#deadEnds[b] - this.#deadEnds[a]).slice(0, CONFLICTS_TRIED)) {
      const ways = resolutions(routes, id);
      const cost = Math.min(...ways.map(costOf));
      if (ways.length < (new Set(routes).size < routes.length ? 1 : 2)) this.#deadEnds[id]++;
      if ((ways.length - best.count || best.cost - cost) < 0) best = { id, ways, count: ways.length, cost };
      if (ways.length === 0 || this.#budget.spent) break;
    }
    return best;
  }

  #add(branch: Branch): void {
    const cost = costOf(branch.routes);
    const bound = higher(branch.bound, { sharedWeight: sumOver(branch.conceded, this.#problem.risks.weight), cost });
    if (this.#useless(bound)) return;
    const heap = this.#waiting.get(bound.sharedWeight) ?? new VertexHeap();
    this.#waiting.set(bound.sharedWeight, heap);
    heap.push(cost, this.#branches.push({ ...branch, bound }) - 1);
  }

  #next(): Branch | undefined {
    const level = Math.min(...this.#waiting.keys());
    const heap = this.#waiting.get(level);
    if (heap?.size === 1) this.#waiting.delete(level);
    return heap && this.#branches[heap.pop()];
  }
}
