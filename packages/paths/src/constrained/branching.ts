import type { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { parentArcs, pathTo } from '../shortest-paths.ts';
import { VertexHeap } from '../vertex-heap.ts';
import { sweepSteps } from './allowed-paths.ts';
import { type Relaxed, relax } from './relaxation.ts';
import { compareScores, type Incumbent, type Rules, type Score } from './rules.ts';

/** The trees that hold all of some arcs and none of some others. */
interface Choice {
  readonly forced: readonly number[];
  readonly barred: readonly number[];
}

interface Branch extends Choice {
  readonly parent: Branch | undefined;
  readonly bound: Score;
}

/** The ways to lack at least one of `arcs`, by the first that is lacking. */
function withoutAll(arcs: readonly number[]): Choice[] {
  return arcs.map((arc, index) => ({ forced: arcs.slice(0, index), barred: [arc] }));
}

/** The shortest start of `arcs` that weighs more than `max`, or all of them. */
function overweightStart(arcs: readonly number[], weight: Float64Array, max: number): number[] {
  let sum = 0;
  const last = arcs.findIndex((arc) => {
    sum += weight[arc];
    return sum > max;
  });
  return arcs.slice(0, last < 0 ? arcs.length : last + 1);
}

/** Best-first relax-and-branch: solve without the side constraints, then split on one that the answer breaks. */
export class Branching {
  readonly #rules: Rules;
  readonly #incumbent: Incumbent;
  readonly #branches: Branch[] = [];
  readonly #taken = new Set<number>();
  /** The branches to explore, in one heap for each count of unserved terminals. */
  readonly #waiting: VertexHeap[] = [];
  /** The bounds of branches that the budget let us neither close nor split. */
  readonly #unsettled: Score[] = [];

  constructor(rules: Rules, incumbent: Incumbent) {
    this.#rules = rules;
    this.#incumbent = incumbent;
    this.#add({ parent: undefined, forced: [], barred: [], bound: { unserved: 0, excess: 0, value: 0, total: 0 } });
  }

  /** The bounds of the branches that may yet hold a better tree. None proves the incumbent best. */
  openBounds(): Score[] {
    const waiting = this.#branches.filter((_, index) => !this.#taken.has(index)).map(({ bound }) => bound);
    return [...waiting, ...this.#unsettled].filter((bound) => !this.#incumbent.beats(bound));
  }

  get exhausted(): boolean {
    return this.#taken.size === this.#branches.length;
  }

  /** Explores the most promising branch. Gives its relaxation where that may lead to a better tree. */
  step(budget: Budget): Relaxed | undefined {
    const index = this.#waiting.find((heap) => heap.size > 0)?.pop();
    if (index === undefined) return undefined;
    this.#taken.add(index);
    const branch = this.#branches[index];
    if (this.#incumbent.beats(branch.bound)) return undefined;
    budget.spend(sweepSteps(this.#rules.graph));
    const { forced, barred } = inherited(branch);
    const cost = this.#costUnder({ forced, barred });
    const relaxed = cost && relax(this.#rules, cost, forced, budget);
    if (!relaxed) return undefined;
    const bound = compareScores(relaxed.bound, branch.bound) > 0 ? relaxed.bound : branch.bound;
    if (this.#incumbent.beats(bound)) return undefined;
    const choices = this.#split(relaxed);
    if (!choices && !relaxed.complete) this.#unsettled.push(bound);
    for (const choice of choices ?? []) {
      if (!choice.barred.some((arc) => forced.includes(arc))) this.#add({ ...choice, parent: branch, bound });
    }
    return this.#incumbent.beats(bound) ? undefined : relaxed;
  }

  #add(branch: Branch): void {
    const { unserved, value } = branch.bound;
    while (this.#waiting.length <= unserved) this.#waiting.push(new VertexHeap());
    this.#waiting[unserved].push(value, this.#branches.push(branch) - 1);
  }

  /** A forced arc takes out the others into its head, and those of each limit that it fills. */
  #costUnder({ forced, barred }: Choice): Float64Array | undefined {
    const { graph, limitStart, limitIds, arcLimits } = this.#rules;
    if (this.#rules.overLimit(forced)) return undefined;
    const cost = this.#rules.cost.slice();
    const held = new Set(forced);
    for (const arc of barred) cost[arc] = Infinity;
    for (const arc of forced) {
      const entering = graph.inArcs.subarray(graph.inStart[graph.head[arc]], graph.inStart[graph.head[arc] + 1]);
      for (const rival of entering) if (rival !== arc) cost[rival] = Infinity;
      for (const id of limitIds.subarray(limitStart[arc], limitStart[arc + 1])) {
        const { arcs, max } = arcLimits[id];
        const others = arcs.filter((member) => !held.has(member));
        if (arcs.length - others.length === max) for (const other of others) cost[other] = Infinity;
      }
    }
    return cost;
  }

  /** Choices that cover every useful tree but the relaxed one. Undefined when that one is valid. */
  #split(relaxed: Relaxed): Choice[] | undefined {
    const rules = this.#rules;
    const { arcs } = relaxed;
    const parentArc = parentArcs(rules.graph, arcs);
    const merging = arcs.find((arc) => parentArc[rules.graph.head[arc]] !== arc);
    if (merging !== undefined) return withoutAll([merging, parentArc[rules.graph.head[merging]]]);
    const crowded = rules.overLimit(arcs);
    if (crowded) return withoutAll(crowded);
    const late = this.#latestPath(relaxed, parentArc);
    // The last choice keeps the path and so gives up its terminal.
    if (late) return [...withoutAll(late), { forced: late, barred: [] }];
    const tree = rules.score(arcs);
    const sets = rules.objection(tree.arcs);
    if (sets) return sets.map((barred) => ({ forced: [], barred }));
    this.#incumbent.offer(tree);
    const broken = rules.treeBounds.find(({ weight, max }) => sumOver(tree.arcs, weight) > max);
    if (!broken || tree.unserved > relaxed.bound.unserved) return undefined;
    const heaviestFirst = tree.arcs.toSorted((a, b) => broken.weight[b] - broken.weight[a]);
    return withoutAll(overweightStart(heaviestFirst, broken.weight, broken.max));
  }

  /** The path to the terminal that is furthest over a path bound. */
  #latestPath({ arcs, reach }: Relaxed, parentArc: Int32Array): number[] | undefined {
    let latest = -1;
    let worst = 0;
    for (const { weight, limit } of this.#rules.pathBounds) {
      const depth = this.#rules.depths(arcs, weight);
      for (const terminal of reach.terminals) {
        if (parentArc[terminal] < 0 || depth[terminal] <= limit[terminal]) continue;
        const ratio = depth[terminal] / limit[terminal];
        if (ratio > worst) [latest, worst] = [terminal, ratio];
      }
    }
    return latest < 0 ? undefined : pathTo(this.#rules.graph, parentArc, latest);
  }
}

function inherited(branch: Branch): Choice {
  const line: Branch[] = [];
  for (let at: Branch | undefined = branch; at; at = at.parent) line.push(at);
  return { forced: [...new Set(line.flatMap(({ forced }) => forced))], barred: line.flatMap(({ barred }) => barred) };
}
