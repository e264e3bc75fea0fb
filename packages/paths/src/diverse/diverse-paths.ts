import type { Budget } from '../budget.ts';
import { ConflictSearch } from './conflict-search.ts';
import { PathIncumbent } from './path-incumbent.ts';
import type { Demand, DiversePaths, DiversePathsProblem } from './problem.ts';
import { checkRisks } from './risks.ts';
import { Route } from './route.ts';
import { Router } from './router.ts';

function sameValues(a: Float64Array, b: Float64Array): boolean {
  return a === b || a.every((value, index) => value === b[index]);
}

function alike(a: Demand, b: Demand): boolean {
  const [ours, theirs] = [a.pathBounds ?? [], b.pathBounds ?? []];
  return (
    a.source === b.source &&
    a.target === b.target &&
    sameValues(a.cost, b.cost) &&
    ours.length === theirs.length &&
    ours.every(({ weight, limit }, at) => {
      return limit[a.target] === theirs[at].limit[a.target] && sameValues(weight, theirs[at].weight);
    })
  );
}

/**
 * One path per demand, sharing the least weight of risks and then costing least. Undefined when a demand has no path,
 * or under `strict` when it finds no paths that share nothing. Two like demands under link and node risks are solved
 * exactly even on a spent budget, and anything on an endless one.
 */
export function diversePaths(problem: DiversePathsProblem, budget: Budget): DiversePaths | undefined {
  const { graph, risks, demands, strict } = problem;
  checkRisks(risks, graph.tail.length);
  const routers: Router[] = [];
  const routes: Route[] = [];
  for (const demand of demands) {
    const twin = routers.findIndex((router) => alike(router.demand, demand));
    const router = twin < 0 ? new Router(graph, risks, demand, budget) : routers[twin];
    const arcs = router.avoiding([]);
    if (!arcs) return undefined;
    routers.push(router);
    routes.push(twin < 0 ? new Route(router, risks, arcs) : routes[twin]);
  }
  const cheapest = routes.map(({ arcs }) => [...arcs]);
  const incumbent = new PathIncumbent(risks, routers, cheapest);
  const ended = incumbent.best.shared.length === 0 || new ConflictSearch(problem, incumbent, budget).run(routes);
  if (strict && incumbent.best.shared.length > 0) return undefined;
  return { ...incumbent.best, proven: ended && !routers.some(({ gaveUp }) => gaveUp) };
}
