import type { Budget } from '../budget.ts';
import { reduce } from './degree-tests.ts';
import type { Incumbent } from './incumbent.ts';
import type { Draft } from './instance.ts';
import type { Strategy } from './strategy.ts';
import { type OpenProblem, tighten } from './tighten.ts';

interface Branch {
  readonly parent: OpenProblem;
  readonly vertex: number;
  /** Whether the vertex must be in the tree, or must not. */
  readonly taken: boolean;
}

/** The vertex that is no terminal and forks most in the problem's tree, and then has most arcs; -1 if there is none. */
function branchVertex({ instance, tree }: OpenProblem): number {
  const { graph, isTerminal, root } = instance;
  const children = new Int32Array(graph.vertexCount);
  for (const arc of tree) children[graph.tail[arc]]++;
  let best = -1;
  let bestScore = -1;
  for (let vertex = 0; vertex < graph.vertexCount; vertex++) {
    const score = children[vertex] * graph.vertexCount + graph.outStart[vertex + 1] - graph.outStart[vertex];
    if (isTerminal[vertex] || vertex === root || score <= bestScore) continue;
    best = vertex;
    bestScore = score;
  }
  return best;
}

function draftOf({ parent, vertex, taken }: Branch): Draft {
  const { instance } = parent;
  if (taken) return { ...instance, cost: parent.cost, terminals: [...instance.terminals, vertex] };
  const { inStart, outStart, outArcs } = instance.graph;
  const cost = parent.cost.slice().fill(Infinity, inStart[vertex], inStart[vertex + 1]);
  for (let slot = outStart[vertex]; slot < outStart[vertex + 1]; slot++) cost[outArcs[slot]] = Infinity;
  return { ...instance, cost };
}

/** Depth-first search on whether a vertex is in the tree. */
export class BranchAndBound implements Strategy {
  readonly #incumbent: Incumbent;
  readonly #waiting: Branch[] = [];

  constructor(problem: OpenProblem, incumbent: Incumbent) {
    this.#incumbent = incumbent;
    this.#split(problem);
  }

  get bound(): number {
    // Bounds only rise on the way down, so the oldest branch has the lowest.
    return this.#waiting[0]?.parent.bound ?? Infinity;
  }

  advance(budget: Budget): boolean {
    const branch = this.#waiting.pop();
    if (!branch || branch.parent.bound >= this.#incumbent.limit) return true;
    const open = tighten(reduce(draftOf(branch), budget, branch.parent), 1, this.#incumbent, budget);
    if (open) this.#split({ ...open, bound: Math.max(open.bound, branch.parent.bound) });
    return true;
  }

  #split(parent: OpenProblem): void {
    const vertex = branchVertex(parent);
    // Only an ascent that was cut short leaves a problem of terminals alone open. Taking its root again retries it.
    if (vertex < 0) this.#waiting.push({ parent, vertex: parent.instance.root, taken: true });
    else this.#waiting.push({ parent, vertex, taken: false }, { parent, vertex, taken: true });
  }
}
