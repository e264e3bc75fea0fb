import { Budget, type ConstrainedTree, solveTree, solveTreeAtOnce, type TreeProblem } from '@hpce/paths';
import type { Task } from '@hpce/runtime';

export interface TreeInput {
  readonly problem: Omit<TreeProblem, 'reject'>;
  /** Forbids a path to come back to a domain. By arc, the domains that it leaves and enters; -1 inside one. */
  readonly domains?: { readonly left: Int32Array; readonly entered: Int32Array };
  readonly budgetMs: number;
}

/**
 * A domain joins its entries and exits as it likes, so the only sure way to keep every path from coming back is to have
 * no cycle among the domains. Returns, for a cycle in the tree, all arcs between each two domains along it.
 */
export function domainCycle(
  { left, entered }: NonNullable<TreeInput['domains']>,
  tree: readonly number[],
): number[][] | undefined {
  const crossings = tree.filter((arc) => left[arc] >= 0);
  const done = new Set<number>();
  const search = (domain: number, way: readonly number[]): number[] | undefined => {
    const start = way.findIndex((arc) => left[arc] === domain);
    if (start >= 0) return way.slice(start);
    if (done.has(domain)) return undefined;
    for (const arc of crossings) {
      const cycle = left[arc] === domain ? search(entered[arc], [...way, arc]) : undefined;
      if (cycle) return cycle;
    }
    done.add(domain);
    return undefined;
  };
  for (const first of crossings) {
    const cycle = search(left[first], []);
    if (cycle)
      return cycle.map((arc) =>
        [...left.keys()].filter((each) => left[each] === left[arc] && entered[each] === entered[arc]),
      );
  }
  return undefined;
}

export const treeTask: Task<TreeInput, ConstrainedTree | undefined> = {
  name: 'tree',
  attempt: ({ problem, domains }: TreeInput): ConstrainedTree | undefined =>
    domains ? undefined : solveTreeAtOnce(problem),
  run: ({ problem, domains, budgetMs }: TreeInput): ConstrainedTree | undefined =>
    solveTree({ ...problem, reject: domains && ((arcs) => domainCycle(domains, arcs)) }, new Budget(budgetMs)),
};
