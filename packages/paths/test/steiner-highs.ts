import assert from 'node:assert/strict';
import loadHighs from 'highs';
import type { SteinerProblem } from '../src/index.ts';
import { range, reachable } from './steiner-support.ts';

// Its types describe the CommonJS build.
const highs = await (loadHighs as unknown as typeof loadHighs.default)();

/** The optimum of the flow model: one unit to each terminal, over arcs that are paid for once. Costs must be whole. */
export function highsOptimum(problem: SteinerProblem, limitMs = 600_000): number | undefined {
  const { graph, cost, root } = problem;
  const reached = reachable(problem);
  const terminals = [...new Set(problem.terminals)].filter((terminal) => terminal !== root && reached.has(terminal));
  const arcs = range(cost.length).filter((arc) => cost[arc] < Infinity && graph.tail[arc] !== graph.head[arc]);
  if (terminals.length === 0) return 0;
  const rows = terminals.flatMap((terminal) => {
    const flows = range(graph.vertexCount).map(() => '');
    for (const arc of arcs) {
      flows[graph.head[arc]] += ` + f${terminal}_${arc}`;
      flows[graph.tail[arc]] += ` - f${terminal}_${arc}`;
    }
    return [
      ...flows.flatMap((sum, vertex) => (sum && vertex !== root ? [`${sum} = ${vertex === terminal ? 1 : 0}`] : [])),
      ...arcs.map((arc) => `f${terminal}_${arc} - x${arc} <= 0`),
    ];
  });
  const objective = arcs.map((arc) => `${cost[arc]} x${arc}`).join(' + ');
  const model = ['Minimize', objective, 'Subject To', ...rows, 'Binary', ...arcs.map((arc) => `x${arc}`), 'End'];
  const solution = highs.solve(model.join('\n'), { mip_rel_gap: 0, time_limit: limitMs / 1000 });
  if (solution.Status === 'Time limit reached') return undefined;
  assert.equal(solution.Status, 'Optimal');
  return Math.round(solution.ObjectiveValue);
}
