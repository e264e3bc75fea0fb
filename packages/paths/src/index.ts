export { Budget } from './budget.ts';
export { buildDigraph, type Digraph, reversed, sumOver } from './digraph.ts';
export { parentArcs, pathTo, type ShortestPaths, shortestPaths } from './shortest-paths.ts';
export type { SteinerProblem, SteinerTree } from './steiner/problem.ts';
export { solveSteiner } from './steiner/solve.ts';
export { VertexHeap } from './vertex-heap.ts';
