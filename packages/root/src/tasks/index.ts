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

export { treeTask } from './tree.ts';

export const enumerateTask: Task<{ problem: SteinerProblem; first: number; end: number }, PathSet> = {
  name: 'enumerate',
  run: ({ problem, first, end }) => enumeratePathSets(problem, first, end),
};

export interface ApartInput {
  readonly first: Contender;
  readonly second: Contender;
  readonly pairs: readonly TerminalPair[];
  readonly budgetMs: number;
}

export const apartTask: Task<ApartInput, ConstrainedTree[]> = {
  name: 'apart',
  run: ({ first, second, pairs, budgetMs }) => solveApart(first, second, pairs, new Budget(budgetMs)),
};
