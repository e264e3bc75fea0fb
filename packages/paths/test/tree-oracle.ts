import assert from 'node:assert/strict';
import type { Random } from '../../../test/support/random.ts';
import type { ConstrainedTree, TreeProblem } from '../src/index.ts';
import { arcsFrom, compareRanks, type Network, range, someScale, total } from './graphs.ts';

export interface Judged {
  readonly arcs: readonly number[];
  /** The path to each terminal that the tree reaches within its bounds. */
  readonly paths: Map<number, number[]>;
  readonly unreachable: number[];
  readonly cost: number;
  /** The objective, field by field. */
  readonly rank: number[];
  /** The first rule that it breaks, the tree bounds aside. */
  readonly fault: string | undefined;
  readonly overweight: boolean;
}

/** Reads a tree, parents first, by the words of `TreeProblem` alone. */
export function judge(problem: TreeProblem, arcs: readonly number[]): Judged {
  const { graph, cost, root, pathBounds = [], arcLimits = [], treeBounds = [] } = problem;
  const routes = new Map<number, number[]>([[root, []]]);
  for (const arc of arcs) {
    const above = routes.get(graph.tail[arc]);
    assert(above, `arc ${arc} starts outside the tree`);
    assert(!routes.has(graph.head[arc]), `arc ${arc} enters the tree again`);
    routes.set(graph.head[arc], [...above, arc]);
  }
  const terminals = new Set(problem.terminals.filter((terminal) => terminal !== root));
  const paths = new Map(
    [...routes].filter(
      ([end, path]) => terminals.has(end) && pathBounds.every(({ weight, limit }) => total(path, weight) <= limit[end]),
    ),
  );
  const lengths = [...paths.values()].map((path) => total(path, cost));
  const sum = total(arcs, cost);
  const fault = (): string | undefined => {
    if (sum === Infinity) return 'an arc is not allowed';
    if (new Set([...paths.values()].flat()).size < arcs.length) return 'a branch serves no terminal';
    if (arcLimits.some((limit) => arcs.filter((arc) => limit.arcs.includes(arc)).length > limit.max))
      return 'an arc limit is broken';
    return arcs.length > 0 && problem.reject?.(arcs) ? 'the lazy rule rejects it' : undefined;
  };
  return {
    arcs,
    paths,
    unreachable: [...terminals].filter((terminal) => !paths.has(terminal)),
    cost: sum,
    rank: problem.objective === 'mct' ? [sum, 0] : [Math.max(0, ...lengths), lengths.reduce((a, b) => a + b, 0)],
    fault: fault(),
    overweight: treeBounds.some(({ weight, max }) => total(arcs, weight) > max),
  };
}

/** Checks all that an answer promises, apart from how good it is. */
export function checked(problem: TreeProblem, tree: ConstrainedTree): Judged {
  const judged = judge(problem, tree.arcs);
  assert.equal(judged.fault, undefined);
  assert(!judged.overweight, 'a tree bound is broken');
  assert.deepEqual(tree.unreachable.toSorted(), judged.unreachable.toSorted());
  assert.equal(compareRanks([tree.cost], [judged.cost]), 0, 'the cost is wrong');
  assert(tree.lowerBound >= 0 && tree.lowerBound <= tree.cost, `the bound ${tree.lowerBound} is out of range`);
  return judged;
}

/** Every tree that keeps the rules, the tree bounds aside. */
export function allTrees(problem: TreeProblem): Judged[] {
  const { graph, cost, root } = problem;
  const onward = range(graph.vertexCount).map((v) => arcsFrom(graph, v).filter((arc) => cost[arc] < Infinity));
  const trees: Judged[] = [];
  const grow = (arcs: number[], [next, ...rest]: number[]): void => {
    if (next === undefined) {
      const tips = arcs.filter((arc) => !arcs.some((other) => graph.tail[other] === graph.head[arc]));
      if (tips.every((arc) => problem.terminals.includes(graph.head[arc]))) trees.push(judge(problem, arcs));
      return;
    }
    grow(arcs, rest);
    const to = graph.head[next];
    if (to !== root && !arcs.some((arc) => graph.head[arc] === to)) grow([...arcs, next], [...rest, ...onward[to]]);
  };
  grow([], onward[root]);
  return trees.filter(({ fault }) => !fault);
}

/** The best of the trees that serve most; undefined if those are all over a tree bound. */
export function bestOf(trees: readonly Judged[]): Judged | undefined {
  const most = Math.max(...trees.map(({ paths }) => paths.size));
  const fit = trees.filter(({ paths, overweight }) => paths.size === most && !overweight);
  return fit.sort((a, b) => compareRanks([...a.rank, a.cost], [...b.rank, b.cost]))[0];
}

export const RULE_KINDS = ['arcLimits', 'pathBounds', 'treeBounds', 'reject'] as const;
export type RuleKind = (typeof RULE_KINDS)[number];

/** Rules of the given kinds, tight enough to bind often on a graph of a few vertices. */
export function randomRules(
  random: Random,
  { graph, cost }: Network,
  kinds: readonly RuleKind[],
): Partial<TreeProblem> {
  const arcs = range(cost.length);
  const some = <T>(most: number, draw: () => T): T[] => range(random.int(1, most)).map(draw);
  const weighed = (): { weight: Float64Array; typical: () => number } => {
    const scale = someScale(random);
    const weight = random.chance(0.15) ? cost : Float64Array.from(arcs, scale);
    return { weight, typical: () => Math.round(total(random.sample(arcs, 2), weight)) + random.pick([0, 0.51]) };
  };
  const arcSet = (): number[] =>
    random.chance(0.5) ? arcsFrom(graph, random.int(0, graph.vertexCount - 1)) : random.sample(arcs, random.int(1, 7));
  const draw = {
    arcLimits: () => some(4, () => ({ arcs: arcSet(), max: random.pick([0, 1, 1, 1, 1, 2]) })),
    pathBounds: () =>
      some(2, () => {
        const { weight, typical } = weighed();
        return {
          weight,
          limit: Float64Array.from(range(graph.vertexCount), () => (random.chance(0.2) ? Infinity : typical())),
        };
      }),
    treeBounds: () =>
      some(2, () => {
        const { weight, typical } = weighed();
        return { weight, max: typical() + typical() };
      }),
    reject: () => {
      const clashes = some(4, () => range(random.pick([1, 2, 2, 2, 3])).map(arcSet));
      return (tree: readonly number[]) =>
        clashes.find((sets) => sets.every((set) => set.some((a) => tree.includes(a))));
    },
  };
  return Object.fromEntries(kinds.map((kind) => [kind, draw[kind]()]));
}
