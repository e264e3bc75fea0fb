import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Budget, solveSteiner } from '@hpce/paths';
import { type Comparison, geometricMean, mean, median, rounded } from './figures.ts';
import type { Peer } from './peer.ts';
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
    'geometric mean ms': rounded(geometricMean(times)),
    'worst ms': rounded(Math.max(...times)),
  };
}

/** Solves the instances under `dataDir`/steiner once each. Times are the process's CPU time, without reading the file. */
export function benchSteiner(dataDir: string, peer: Peer): Comparison {
  const sets = SETS.map(({ name, budgetMs }) => {
    const instances = knownInstances(join(dataDir, 'steiner'), name);
    return {
      title: `${name}, ${budgetMs} ms each`,
      instances,
      runs: instances.map((instance) => run(instance, budgetMs)),
    };
  });
  console.table(Object.fromEntries(sets.map(({ title, runs }) => [title, summary(runs)])));
  const theirs = sets[0].instances.slice(0, peer.most).map(({ read, optimum }) => {
    const { cost = optimum, ms } = peer.solve(read());
    assert.equal(cost, optimum);
    return ms;
  });
  const ours = sets[0].runs.slice(0, peer.most).map(({ cpuMs }) => cpuMs);
  const ratio = geometricMean(ours) / geometricMean(theirs);
  return {
    work: 'Steiner engine, PACE (geometric mean)',
    against: peer.name,
    ours,
    theirs,
    ratio,
    bar: peer.most < Infinity ? undefined : 3,
  };
}
