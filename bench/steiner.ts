import { join } from 'node:path';
import { Budget, solveSteiner } from '@hpce/paths';
import { mean, median, rounded } from './figures.ts';
import { type KnownInstance, knownInstances } from './steiner-files.ts';

const SETS = [
  { name: 'pace', budgetMs: 5000 },
  { name: 'steinlib', budgetMs: 1000 },
] as const;

interface Run {
  /** How far the cost is above the optimum, in percent. */
  readonly excess: number;
  readonly proven: boolean;
  readonly cpuMs: number;
}

function run({ read, optimum }: KnownInstance, budgetMs: number): Run {
  const problem = read();
  const before = process.cpuUsage();
  const { cost, lowerBound } = solveSteiner(problem, new Budget(budgetMs));
  const { user, system } = process.cpuUsage(before);
  return { excess: 100 * (cost / optimum - 1), proven: lowerBound === cost, cpuMs: (user + system) / 1000 };
}

function summary(runs: readonly Run[]): Record<string, number> {
  const excesses = runs.map(({ excess }) => excess);
  const times = runs.map(({ cpuMs }) => cpuMs);
  return {
    instances: runs.length,
    optimal: excesses.filter((excess) => excess === 0).length,
    proven: runs.filter(({ proven }) => proven).length,
    'mean excess %': rounded(mean(excesses)),
    'worst excess %': rounded(Math.max(...excesses)),
    'median ms': rounded(median(times)),
    'geometric mean ms': rounded(Math.exp(mean(times.map(Math.log)))),
    'worst ms': rounded(Math.max(...times)),
  };
}

/** Solves the instances under `dataDir`/steiner once each. Times are the process's CPU time, without reading the file. */
export function benchSteiner(dataDir: string): void {
  const rows = SETS.map(({ name, budgetMs }) => {
    const runs = knownInstances(join(dataDir, 'steiner'), name).map((instance) => run(instance, budgetMs));
    return [`${name}, ${budgetMs} ms each`, summary(runs)];
  });
  console.table(Object.fromEntries(rows));
}
