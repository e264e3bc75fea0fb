export { Budget } from './budget.ts';
export { masked, sweepSteps } from './constrained/allowed-paths.ts';
export { type ParetoPath, type ParetoQuery, paretoPaths } from './constrained/pareto-paths.ts';
export type { ArcLimit, ConstrainedTree, PathBound, TreeBound, TreeProblem } from './constrained/problem.ts';
export { solveTree, solveTreeAtOnce } from './constrained/solve-tree.ts';
export { buildDigraph, type Digraph, reversed, sumOver } from './digraph.ts';
export { type Contender, solveApart } from './diverse/apart.ts';
export { diversePaths } from './diverse/diverse-paths.ts';
export { diverseTrees } from './diverse/diverse-trees.ts';
export type {
  Demand,
  DiversePaths,
  DiversePathsProblem,
  DiverseTrees,
  DiverseTreesProblem,
  TerminalPair,
} from './diverse/problem.ts';
export { buildRisks, type Risks, sharedRisks } from './diverse/risks.ts';
export { countPathSets, isAcyclic } from './path-sets/count.ts';
export { enumeratePathSets, type PathSet } from './path-sets/enumerate.ts';
export { type Trimmed, type TrimQuery, trimPaths } from './path-sets/trim.ts';
export { IgpTree } from './segments/igp-tree.ts';
export { pinnablePath } from './segments/pinnable-path.ts';
export type { PinnableProblem, Sid, SrNetwork, Waypoint } from './segments/problem.ts';
export { type SidList, shortestSidList } from './segments/sid-list.ts';
export { parentArcs, pathTo, type ShortestPaths, shortestPaths } from './shortest-paths.ts';
export type { SteinerProblem, SteinerTree } from './steiner/problem.ts';
export { solveSteiner } from './steiner/solve.ts';
export { TwoWaySearch } from './two-way-search.ts';
export { VertexHeap } from './vertex-heap.ts';
