import { Budget, buildDigraph, solveSteiner } from '@hpce/paths';

const DEFAULT_BUDGET_MS = 1000;

/** One direction of a link. */
export interface Arc {
  readonly from: string;
  readonly to: string;
  /** Zero or more. Infinity takes the arc out. */
  readonly cost: number;
}

export interface Tree<Given extends Arc = Arc> {
  /** The caller's own objects, each after the arc that leads to its start. */
  readonly arcs: Given[];
  readonly cost: number;
  /** No tree to the same leaves costs less. It equals `cost` when the tree is proven optimal. */
  readonly lowerBound: number;
  /** The leaves to which no path leads. The tree serves all the others. */
  readonly unreachable: string[];
}

/** The cheapest tree from `source` to `leaves` that the budget finds. It blocks the calling thread meanwhile. */
export function cheapestTree<Given extends Arc>(
  arcs: readonly Given[],
  source: string,
  leaves: readonly string[],
  { budgetMs = DEFAULT_BUDGET_MS }: { readonly budgetMs?: number } = {},
): Tree<Given> {
  const isAmount = (value: number): boolean => typeof value === 'number' && value >= 0;
  if (!isAmount(budgetMs)) throw new RangeError(`budgetMs must be a number of zero or more, but is ${budgetMs}`);
  const vertices = new Map<string, number>();
  const vertexOf = (node: string, field: string): number => {
    if (typeof node !== 'string') throw new TypeError(`${field} must be a string, but is ${node}`);
    const vertex = vertices.get(node) ?? vertices.size;
    vertices.set(node, vertex);
    return vertex;
  };
  const cost = Float64Array.from(arcs, (arc, index) => {
    if (isAmount(arc.cost)) return arc.cost;
    throw new RangeError(`arcs[${index}].cost must be a number of zero or more, but is ${arc.cost}`);
  });
  const tails = arcs.map(({ from }) => vertexOf(from, 'the "from" of each arc'));
  const heads = arcs.map(({ to }) => vertexOf(to, 'the "to" of each arc'));
  const root = vertexOf(source, 'the source');
  const terminals = [...new Set(leaves)].map((leaf) => vertexOf(leaf, 'each leaf'));
  const graph = buildDigraph(vertices.size, tails, heads);
  const tree = solveSteiner({ graph, cost, root, terminals }, new Budget(budgetMs));
  const nodes = [...vertices.keys()];
  return {
    arcs: tree.arcs.map((arc) => arcs[arc]),
    cost: tree.cost,
    lowerBound: tree.lowerBound,
    unreachable: tree.unreachable.map((vertex) => nodes[vertex]),
  };
}
