import assert from 'node:assert/strict';
import type { Random } from '../../../test/support/random.ts';
import { buildDigraph, type SteinerProblem, type SteinerTree } from '../src/index.ts';

export type Arc = [tail: number, head: number, cost: number];

export function problemOf(vertexCount: number, arcs: Arc[], root: number, terminals: number[]): SteinerProblem {
  const graph = buildDigraph(
    vertexCount,
    arcs.map(([tail]) => tail),
    arcs.map(([, head]) => head),
  );
  return { graph, cost: Float64Array.from(arcs, ([, , cost]) => cost), root, terminals };
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

export const COSTS = {
  unit: (): number => 1,
  small: (random: Random): number => random.int(1, 10),
  close: (random: Random): number => random.int(100, 110),
  zeros: (random: Random): number => random.pick([0, 0, 1, 2, 3, Infinity]),
  fractions: (random: Random): number => random.int(1, 30) / 7,
  stacked: (random: Random): number => random.int(0, 1) * 2 ** 40 + random.int(0, 9),
} as const;

export interface Shape {
  readonly vertices: number;
  readonly links: number;
  readonly terminals: number;
  /** The share of links that have an equal arc back. */
  readonly twoWay: number;
  readonly cost: (random: Random) => number;
}

/** Links fall anywhere, so there are loops, parallel arcs and parts that the root cannot reach. */
export function randomProblem(random: Random, shape: Shape): SteinerProblem {
  const vertex = (): number => random.int(0, shape.vertices - 1);
  const arcs = range(shape.links).flatMap((): Arc[] => {
    const arc: Arc = [vertex(), vertex(), shape.cost(random)];
    return random.chance(shape.twoWay) ? [arc, [arc[1], arc[0], arc[2]]] : [arc];
  });
  return problemOf(shape.vertices, arcs, vertex(), range(shape.terminals).map(vertex));
}

/** Terminals touch only other vertices, as in set cover. Dual ascent leaves a gap here, so the searches must work. */
export function coverProblem(random: Random, shape: Shape): SteinerProblem {
  const inner = (): number => random.int(shape.terminals + 1, shape.vertices + shape.terminals);
  const ends = range(shape.links).map(() => [inner(), inner()]);
  for (const terminal of range(shape.terminals + 1)) ends.push(...range(3).map(() => [inner(), terminal]));
  const arcs = ends.flatMap(([from, to]): Arc[] => {
    const arc: Arc = [from, to, shape.cost(random)];
    return to === 0 || random.chance(shape.twoWay) ? [arc, [to, from, arc[2]]] : [arc];
  });
  return problemOf(shape.vertices + shape.terminals + 1, arcs, 0, range(shape.terminals + 1));
}

export function reachable({ graph, cost, root }: SteinerProblem): Set<number> {
  const onward = range(graph.vertexCount).map((): number[] => []);
  for (const arc of range(cost.length)) if (cost[arc] < Infinity) onward[graph.tail[arc]].push(graph.head[arc]);
  const reached = new Set([root]);
  for (const vertex of reached) for (const next of onward[vertex]) reached.add(next);
  return reached;
}

/** Checks all that `SteinerTree` promises, apart from how good the tree and the bound are. */
export function checkTree(problem: SteinerProblem, tree: SteinerTree): void {
  const { graph, cost, root } = problem;
  const terminals = new Set(problem.terminals);
  const inTree = new Set([root]);
  const tips = new Set<number>();
  let sum = 0;
  for (const arc of tree.arcs) {
    assert(cost[arc] < Infinity, `arc ${arc} is not allowed`);
    assert(inTree.has(graph.tail[arc]), `arc ${arc} starts outside the tree`);
    assert(!inTree.has(graph.head[arc]), `arc ${arc} enters the tree again`);
    inTree.add(graph.head[arc]);
    tips.add(graph.head[arc]).delete(graph.tail[arc]);
    sum += cost[arc];
  }
  for (const tip of tips) assert(terminals.has(tip), `tip ${tip} is no terminal`);
  const reached = reachable(problem);
  for (const terminal of terminals) assert.equal(inTree.has(terminal), reached.has(terminal), `terminal ${terminal}`);
  assert.deepEqual(tree.unreachable.toSorted(), [...terminals].filter((vertex) => !reached.has(vertex)).sort());
  assert.equal(tree.cost, sum);
  assert(tree.lowerBound >= 0 && tree.lowerBound <= tree.cost, `the bound ${tree.lowerBound} is out of range`);
}

/** The optimum by the Dreyfus-Wagner table over every subset of the terminals, with nothing pruned. */
export function bruteForce(problem: SteinerProblem): number {
  const { graph, cost, root } = problem;
  const reached = reachable(problem);
  const terminals = [...new Set(problem.terminals)].filter((terminal) => reached.has(terminal));
  const table = [new Float64Array(graph.vertexCount)];
  for (let set = 1; set < 2 ** terminals.length; set++) {
    const row = new Float64Array(graph.vertexCount).fill(Infinity);
    if ((set & (set - 1)) === 0) row[terminals[Math.log2(set)]] = 0;
    for (let part = (set - 1) & set; part > set - part; part = (part - 1) & set) {
      for (let at = 0; at < row.length; at++) row[at] = Math.min(row[at], table[part][at] + table[set - part][at]);
    }
    for (let changed = true; changed; ) {
      changed = false;
      for (let arc = 0; arc < cost.length; arc++) {
        if (cost[arc] + row[graph.head[arc]] >= row[graph.tail[arc]]) continue;
        row[graph.tail[arc]] = cost[arc] + row[graph.head[arc]];
        changed = true;
      }
    }
    table.push(row);
  }
  return table[table.length - 1][root];
}
