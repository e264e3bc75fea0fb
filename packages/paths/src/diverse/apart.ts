import type { Budget } from '../budget.ts';
import type { ConstrainedTree, TreeProblem } from '../constrained/problem.ts';
import { solveTree } from '../constrained/solve-tree.ts';
import { buildDigraph, type Digraph, sumOver } from '../digraph.ts';
import { diverseTrees } from './diverse-trees.ts';
import type { TerminalPair } from './problem.ts';
import { buildRisks, type Risks } from './risks.ts';
import { ruledPaths } from './ruled-paths.ts';

/** A tree problem on a graph of its own, with the names of the risks that each arc carries. */
export interface Contender {
  readonly problem: TreeProblem;
  readonly risks: readonly (readonly string[])[];
}

interface Overlay {
  readonly graph: Digraph;
  readonly risks: Risks;
  /** For each contender, where its arcs went. */
  readonly places: readonly number[][];
}

/** Both graphs on the same vertices. An arc that is the same in both is kept once. */
function overlay(first: Contender, second: Contender): Overlay {
  const [a, b] = [first.problem.graph, second.problem.graph];
  const [tails, heads, names] = [[...a.tail], [...a.head], [...first.risks]];
  const places = second.risks.map((risks, arc) => {
    if (a.tail[arc] === b.tail[arc] && a.head[arc] === b.head[arc] && `${risks}` === `${first.risks[arc]}`) return arc;
    tails.push(b.tail[arc]);
    heads.push(b.head[arc]);
    return names.push(risks) - 1;
  });
  const ids = new Map([...new Set(names.flat())].map((name, id) => [name, id]));
  const idsByArc = names.map((risks) => risks.map((name) => ids.get(name) ?? 0));
  return {
    graph: buildDigraph(Math.max(a.vertexCount, b.vertexCount), tails, heads),
    risks: buildRisks(idsByArc, new Float64Array(ids.size).fill(1)),
    places: [[...a.tail.keys()], places],
  };
}

function arcsByPlace(places: readonly number[]): number[] {
  const arcs: number[] = [];
  for (const [arc, place] of places.entries()) arcs[place] = arc;
  return arcs;
}

function moved({ problem }: Contender, graph: Digraph, places: readonly number[]): TreeProblem {
  const byArc = (values: Float64Array, elsewhere: number): Float64Array => {
    const spread = new Float64Array(graph.tail.length).fill(elsewhere);
    for (const [arc, place] of places.entries()) spread[place] = values[arc];
    return spread;
  };
  const byVertex = (limit: Float64Array): Float64Array =>
    Float64Array.from({ length: graph.vertexCount }, (_, vertex) => limit[vertex] ?? Infinity);
  const { reject } = problem;
  const own = reject && arcsByPlace(places);
  return {
    ...problem,
    reject: own && ((arcs) => reject(arcs.map((place) => own[place]))?.map((set) => set.map((arc) => places[arc]))),
    graph,
    cost: byArc(problem.cost, Infinity),
    arcLimits: problem.arcLimits?.map(({ arcs, max }) => ({ arcs: arcs.map((arc) => places[arc]), max })),
    pathBounds: problem.pathBounds?.map(({ weight, limit }) => ({ weight: byArc(weight, 0), limit: byVertex(limit) })),
    treeBounds: problem.treeBounds?.map(({ weight, max }) => ({ weight: byArc(weight, 0), max })),
  };
}

function solveBoth(
  problems: TreeProblem[],
  { graph, risks }: Overlay,
  pairs: readonly TerminalPair[],
  budget: Budget,
): ConstrainedTree[] {
  const arePaths = pairs.length > 0 && problems.every(({ terminals }) => new Set(terminals).size === 1);
  const paths = arePaths ? ruledPaths(problems, risks, budget) : undefined;
  if (paths) {
    return paths.map((arcs, side) => ({
      arcs,
      cost: sumOver(arcs, problems[side].cost),
      lowerBound: 0,
      unreachable: [],
    }));
  }
  const trees = diverseTrees({ graph, risks, first: problems[0], second: problems[1], pairs }, budget);
  if (trees) return [trees.first, trees.second];
  return problems.map(
    (problem) =>
      solveTree(problem, budget.share(0.5)) ?? {
        arcs: [],
        cost: 0,
        lowerBound: 0,
        unreachable: [...problem.terminals],
      },
  );
}

/** The two trees, each in its own graph's arcs, whose paired terminals' paths share the fewest risks. */
export function solveApart(
  first: Contender,
  second: Contender,
  pairs: readonly TerminalPair[],
  budget: Budget,
): ConstrainedTree[] {
  const both = overlay(first, second);
  const problems = [first, second].map((contender, side) => moved(contender, both.graph, both.places[side]));
  return solveBoth(problems, both, pairs, budget).map((tree, side) => {
    const own = arcsByPlace(both.places[side]);
    return { ...tree, arcs: tree.arcs.map((place) => own[place]) };
  });
}
