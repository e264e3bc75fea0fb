import { sumOver } from '../digraph.ts';
import { parentArcs, pathTo } from '../shortest-paths.ts';
import type { SteinerProblem } from '../steiner/problem.ts';
import { countPaths } from './count.ts';

export interface PathSet {
  /** A tree, parents first. Where the paths part and meet again, one way stays. */
  readonly arcs: number[];
  readonly cost: number;
}

/** Visits the PathSets numbered from `first` up to, but without, `end`, and returns the first of the cheapest. */
export function enumeratePathSets(problem: SteinerProblem, first: number, end: number): PathSet {
  const { graph, cost, root } = problem;
  const paths = countPaths(problem);
  const terminals = [...new Set(problem.terminals)].filter((terminal) => paths[terminal] > 0);
  const uses = new Int32Array(cost.length);
  let total = 0;

  // Paths are numbered rather than listed, since one terminal alone may have millions.
  const apply = (terminal: number, number: number, change: 1 | -1): void => {
    let rest = number;
    for (let vertex = terminal; vertex !== root; ) {
      let slot = graph.inStart[vertex];
      for (; ; slot++) {
        const through = cost[graph.inArcs[slot]] < Infinity ? paths[graph.tail[graph.inArcs[slot]]] : 0;
        if (rest < through) break;
        rest -= through;
      }
      const arc = graph.inArcs[slot];
      uses[arc] += change;
      if (uses[arc] === (change > 0 ? 1 : 0)) total += change * cost[arc];
      vertex = graph.tail[arc];
    }
  };

  let rest = first;
  const taken = terminals.map((terminal) => {
    const number = rest % paths[terminal];
    rest = Math.floor(rest / paths[terminal]);
    apply(terminal, number, 1);
    return number;
  });
  let best: PathSet = { arcs: [], cost: Infinity };
  for (let visited = first; visited < end; visited++) {
    if (total < best.cost) best = { arcs: [...uses.keys()].filter((arc) => uses[arc] > 0), cost: total };
    for (let place = 0; place < terminals.length; place++) {
      apply(terminals[place], taken[place], -1);
      taken[place] = (taken[place] + 1) % paths[terminals[place]];
      apply(terminals[place], taken[place], 1);
      if (taken[place] > 0) break;
    }
  }
  if (best.cost === Infinity) return best;
  const parentArc = parentArcs(graph, best.arcs);
  const arcs = [...new Set(terminals.flatMap((terminal) => pathTo(graph, parentArc, terminal)))];
  return { arcs, cost: sumOver(arcs, cost) };
}
