import type { Budget } from '../budget.ts';
import { narrow, type Reach, sweepSteps } from '../constrained/allowed-paths.ts';
import { Draft } from '../constrained/draft.ts';
import { Grafter } from '../constrained/grafter.ts';
import { LocalSearch } from '../constrained/local-search.ts';
import type { TreeProblem } from '../constrained/problem.ts';
import { Incumbent, Rules, type ScoredTree } from '../constrained/rules.ts';
import { pathTo, shortestPaths } from '../shortest-paths.ts';

/** One of the two trees, under repair. */
export class Side {
  readonly rules: Rules;
  readonly reach: Reach;
  readonly draft: Draft;
  readonly grafter: Grafter;

  constructor(problem: TreeProblem, budget: Budget) {
    this.rules = new Rules(problem);
    const reach = narrow(this.rules, this.rules.cost.slice(), budget);
    this.draft = new Draft(this.rules, reach.cost);
    this.grafter = new Grafter(this.rules, this.draft);
    const reached = shortestPaths(problem.graph, reach.cost, [problem.root]).distance;
    this.reach = { ...reach, terminals: reach.terminals.filter((terminal) => reached[terminal] < Infinity) };
    budget.spend((2 + this.rules.pathBounds.length) * sweepSteps(problem.graph));
  }

  /** Starts again from what this side may hold of `arcs`. Of two arcs into one vertex, the earlier stays. */
  load(arcs: readonly number[]): void {
    const { graph, problem } = this.rules;
    this.draft.load(arcs.filter((arc) => this.reach.cost[arc] < Infinity && graph.head[arc] !== problem.root));
    for (const arc of arcs) {
      this.draft.trim(graph.head[arc]);
      this.draft.trim(graph.tail[arc]);
    }
    this.draft.steps += 6 * arcs.length;
  }

  /** The arcs to `vertex` from the root, or from the top of its loose piece. */
  pathTo(vertex: number): number[] {
    const path = pathTo(this.rules.graph, this.draft.parentArc, vertex);
    this.draft.steps += 10 + 10 * path.length;
    return path;
  }

  unserved(): number[] {
    return this.reach.terminals.filter((terminal) => !this.draft.serves(terminal));
  }

  harvest(budget: Budget): ScoredTree {
    const tree = this.rules.score(this.draft.arcs());
    budget.spend(200 + this.draft.steps + 6 * tree.arcs.length);
    this.draft.steps = 0;
    return tree;
  }

  /** `tree`, or if the lazy rule objects to it, a tree like it that the rule accepts. */
  acceptable(tree: ScoredTree, budget: Budget): ScoredTree {
    if (!this.rules.objection(tree.arcs)) return tree;
    const incumbent = new Incumbent(this.rules);
    new LocalSearch(this.rules, this.reach, incumbent, budget).repair(tree.arcs, budget);
    return incumbent.tree;
  }
}
