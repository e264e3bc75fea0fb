import type { Budget } from '../budget.ts';
import type { TreeProblem } from '../constrained/problem.ts';
import { diversePaths } from './diverse-paths.ts';
import { compareMerits } from './path-incumbent.ts';
import type { Demand, DiversePaths } from './problem.ts';
import type { Risks } from './risks.ts';

const MOST_SPLITS = 64;

/** Along a single path, a bound on the tree is one more bound on the path. */
function demandOf({ graph, cost, root, terminals, pathBounds = [], treeBounds = [] }: TreeProblem): Demand {
  const more = treeBounds.map(({ weight, max }) => ({ weight, limit: new Float64Array(graph.vertexCount).fill(max) }));
  return { cost, source: root, target: terminals[0], pathBounds: [...pathBounds, ...more] };
}

/** If the path breaks a rule, sets of arcs of which any path that keeps it avoids at least one. */
function objection(
  { arcLimits = [], reject }: TreeProblem,
  path: readonly number[],
): readonly (readonly number[])[] | undefined {
  const held = new Set(path);
  for (const { arcs, max } of arcLimits) {
    const used = arcs.filter((arc) => held.has(arc));
    if (used.length > max) return max < 1 ? [arcs] : used.slice(0, max + 1).map((arc) => [arc]);
  }
  return reject?.(path);
}

function without(demand: Demand, arcs: readonly number[]): Demand {
  const cost = demand.cost.slice();
  for (const arc of arcs) cost[arc] = Infinity;
  return { ...demand, cost };
}

/**
 * Diverse paths for tree problems on one graph that have one terminal each. It solves without the arc limits and the
 * lazy rule, and splits where a path breaks one. Undefined if it finds none.
 */
export function ruledPaths(problems: readonly TreeProblem[], risks: Risks, budget: Budget): number[][] | undefined {
  const open: { demands: Demand[]; found: DiversePaths }[] = [];
  const add = (demands: Demand[]): void => {
    const found = diversePaths({ graph: problems[0].graph, risks, demands, strict: false }, budget);
    if (found) open.push({ demands, found });
  };
  const culpritOf = (paths: number[][]): number => problems.findIndex((problem, at) => objection(problem, paths[at]));
  add(problems.map(demandOf));
  for (let splits = 0; open.length > 0 && splits < MOST_SPLITS && (splits === 0 || !budget.spent); splits++) {
    const [{ demands, found }] = open.splice(0, 1);
    const culprit = culpritOf(found.paths);
    if (culprit < 0) return found.paths;
    for (const arcs of objection(problems[culprit], found.paths[culprit]) ?? []) {
      add(demands.with(culprit, without(demands[culprit], arcs)));
    }
    open.sort((a, b) => compareMerits(a.found, b.found));
  }
  return open.find(({ found }) => culpritOf(found.paths) < 0)?.found.paths;
}
