import { type ConstrainedTree, countPathSets, parentArcs, pathTo, type TreeProblem } from '@hpce/paths';
import type { Pool } from '@hpce/runtime';
import { NoPathError } from '../model/answer.ts';
import { enumerateTask } from '../tasks/index.ts';
import { arcsInto } from './path-sets.ts';

/** Some ten seconds of a worker's time. */
export const MAX_ENUMERATED = 1e8;

/** Visits every PathSet to the `ends`, an equal share on each worker. The other terminals lie on the way. */
export async function enumerateOverPool(
  pool: Pool,
  whole: Omit<TreeProblem, 'reject'>,
  ends: readonly number[],
): Promise<ConstrainedTree> {
  const problem = { ...whole, terminals: ends };
  const { graph, terminals, arcLimits, pathBounds, treeBounds, objective } = whole;
  if (objective !== 'mct' || arcLimits?.length || pathBounds?.length || treeBounds?.length) {
    throw new NoPathError(
      'no-resources',
      'enumeration finds only a minimum-cost tree with no bounds and no limits on branches',
    );
  }
  const count = countPathSets(problem);
  if (count > MAX_ENUMERATED) {
    throw new NoPathError('no-resources', `${count} PathSets are too many to enumerate; the most is ${MAX_ENUMERATED}`);
  }
  const shares = Math.min(pool.size, count);
  const edge = (share: number): number => Math.floor((count * share) / shares);
  const found = await Promise.all(
    Array.from({ length: shares }, (_, share) =>
      pool.run(enumerateTask, { problem, first: edge(share), end: edge(share + 1) }),
    ),
  );
  const best = found.reduce((least, each) => (each.cost < least.cost ? each : least));
  // Over links that cost nothing, the best PathSet may reach a node twice.
  const parentArc = parentArcs(graph, best.arcs);
  for (const terminal of terminals.filter((each) => !ends.includes(each))) {
    parentArc[terminal] = arcsInto(whole, terminal).find((arc) => parentArc[graph.tail[arc]] >= 0) ?? -1;
  }
  const arcs = [...new Set(terminals.flatMap((terminal) => pathTo(graph, parentArc, terminal)))];
  return {
    arcs,
    cost: best.cost,
    lowerBound: best.cost,
    unreachable: terminals.filter((terminal) => parentArc[terminal] < 0),
  };
}
