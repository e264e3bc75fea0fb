import {
  Budget,
  type ConstrainedTree,
  type Contender,
  enumeratePathSets,
  type PathSet,
  type SteinerProblem,
  solveApart,
  type TerminalPair,
} from '@hpce/paths';
import type { Task } from '@hpce/runtime';
import { domainCycle, type TreeInput } from './tree.ts';

export { treeTask } from './tree.ts';

export const enumerateTask: Task<{ problem: SteinerProblem; first: number; end: number }, PathSet> = {
  name: 'enumerate',
  run: ({ problem, first, end }) => enumeratePathSets(problem, first, end),
};

export interface ApartInput {
  readonly first: Contender & Pick<TreeInput, 'problem' | 'domains'>;
  readonly second: ApartInput['first'];
  readonly pairs: readonly TerminalPair[];
  readonly budgetMs: number;
}

function withoutReentry({ problem, risks, domains }: ApartInput['first']): Contender {
  return { problem: { ...problem, reject: domains && ((arcs) => domainCycle(domains, arcs)) }, risks };
}

export const apartTask: Task<ApartInput, ConstrainedTree[]> = {
  name: 'apart',
  run: ({ first, second, pairs, budgetMs }) =>
    solveApart(withoutReentry(first), withoutReentry(second), pairs, new Budget(budgetMs)),
};
