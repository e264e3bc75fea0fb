import type { Budget } from '../budget.ts';
import { compareSums, type ScoredTree } from '../constrained/rules.ts';
import { sumOver } from '../digraph.ts';
import { parentArcs, pathTo } from '../shortest-paths.ts';
import { diversePaths } from './diverse-paths.ts';
import type { DiversePaths, DiverseTreesProblem } from './problem.ts';
import type { Side } from './side.ts';

/** Two trees, and what each pair's paths in them share. */
export interface Couple {
  readonly trees: readonly ScoredTree[];
  readonly shared: number[][];
  readonly sharedWeight: number;
}

export function summed({ trees }: Couple, field: 'unserved' | 'excess' | 'value' | 'total' | 'cost'): number {
  return trees[0][field] + trees[1][field];
}

/** Compares all that comes before the trees' own objectives. The primary's terminals come before the backup's. */
export function compareProtection(a: Couple, b: Couple): number {
  return (
    compareSums(summed(a, 'excess'), summed(b, 'excess')) ||
    a.trees[0].unserved - b.trees[0].unserved ||
    a.trees[1].unserved - b.trees[1].unserved ||
    compareSums(a.sharedWeight, b.sharedWeight)
  );
}

export function compareCouples(a: Couple, b: Couple): number {
  const by = (field: 'value' | 'total' | 'cost'): number => compareSums(summed(a, field), summed(b, field));
  return compareProtection(a, b) || by('value') || by('total') || by('cost');
}

/** Judges two trees pair by pair, and knows the best that each pair could have if it were alone. */
export class Pairing {
  readonly problem: DiverseTreesProblem;
  readonly sides: readonly Side[];
  /** Per pair, once it has been looked for. */
  readonly ideals: (DiversePaths | undefined)[] = [];
  readonly #sought = new Set<number>();
  /** Per risk, the number of the last first path that was seen to carry it. */
  readonly #seenOn: Float64Array;
  #paths = 0;

  constructor(problem: DiverseTreesProblem, sides: readonly Side[]) {
    this.problem = problem;
    this.sides = sides;
    this.#seenOn = new Float64Array(problem.risks.weight.length);
  }

  judge(trees: readonly ScoredTree[], budget: Budget): Couple {
    const { graph, pairs, risks } = this.problem;
    const parents = trees.map(({ arcs }) => parentArcs(graph, arcs));
    const served = trees.map((tree) => new Set(tree.served));
    const shared = pairs.map((pair) => {
      const [first, second] = pair.map((end, at) => (served[at].has(end) ? pathTo(graph, parents[at], end) : []));
      budget.spend(20 + 3 * (first.length + second.length));
      return this.#common(first, second);
    });
    budget.spend(graph.vertexCount / 8);
    return { trees, shared, sharedWeight: shared.reduce((sum, ids) => sum + sumOver(ids, risks.weight), 0) };
  }

  /** The pairs that share more than they are known to need. */
  exposed({ shared }: Couple): number[] {
    const { weight } = this.problem.risks;
    return [...shared.keys()].filter(
      (pair) => compareSums(sumOver(shared[pair], weight), this.ideals[pair]?.sharedWeight ?? 0) > 0,
    );
  }

  /** Looks for the ideal paths of the exposed pairs. Tells whether the budget let it come to them all. */
  seekIdeals(couple: Couple, budget: Budget): boolean {
    const { graph, risks, pairs } = this.problem;
    const wanted = this.exposed(couple).filter((pair) => !this.#sought.has(pair));
    for (const [done, pair] of wanted.entries()) {
      if (budget.spent) return false;
      const demands = this.sides.map(({ rules }, at) => ({
        cost: rules.cost,
        source: rules.problem.root,
        target: pairs[pair][at],
        pathBounds: rules.pathBounds,
      }));
      this.#sought.add(pair);
      this.ideals[pair] = diversePaths(
        { graph, risks, demands, strict: false },
        budget.share(1 / (wanted.length - done)),
      );
    }
    return true;
  }

  /** No trees that serve the pairs that `couple` serves share less. */
  sharedBound({ shared }: Couple): number {
    const least = (pair: number): number => (this.ideals[pair]?.proven ? this.ideals[pair].sharedWeight : 0);
    return shared.reduce((sum, ids, pair) => sum + Math.min(sumOver(ids, this.problem.risks.weight), least(pair)), 0);
  }

  /** As `sharedRisks`, without its sets: this is the inner loop of the search. */
  #common(first: readonly number[], second: readonly number[]): number[] {
    const { start, ids, weight } = this.problem.risks;
    const path = ++this.#paths;
    const common: number[] = [];
    for (const arc of first) for (let slot = start[arc]; slot < start[arc + 1]; slot++) this.#seenOn[ids[slot]] = path;
    for (const arc of second) {
      for (let slot = start[arc]; slot < start[arc + 1]; slot++) {
        if (this.#seenOn[ids[slot]] !== path || weight[ids[slot]] === 0) continue;
        this.#seenOn[ids[slot]] = 0;
        common.push(ids[slot]);
      }
    }
    return common.sort((a, b) => a - b);
  }
}
