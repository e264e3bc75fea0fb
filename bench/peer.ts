import { spawnSync } from 'node:child_process';
import type { SteinerProblem } from '@hpce/paths';
import { highsOptimum } from '../packages/paths/test/steiner-highs.ts';
import { median } from './figures.ts';

/** An exact solver that sees the whole graph. */
export interface Peer {
  readonly name: string;
  /** How many instances of a set it can be given in reasonable time. */
  readonly most: number;
  /** With no cost if it ran out of time. */
  solve(problem: SteinerProblem): { readonly cost?: number; readonly ms: number };
}

const LIMIT_MS = 30_000;
const STARTS = 5;

/** PACE's graphs are undirected, so each link must cost the same both ways. */
function paceText({ graph, cost, root, terminals }: SteinerProblem): string {
  const edges = [...cost.keys()]
    .filter((arc) => graph.tail[arc] < graph.head[arc] && cost[arc] < Infinity)
    .map((arc) => `E ${graph.tail[arc] + 1} ${graph.head[arc] + 1} ${cost[arc]}`);
  const ends = [...new Set([root, ...terminals])].map((vertex) => `T ${vertex + 1}`);
  return [
    'SECTION Graph',
    `Nodes ${graph.vertexCount}`,
    `Edges ${edges.length}`,
    ...edges,
    'END',
    '',
    'SECTION Terminals',
    `Terminals ${ends.length}`,
    ...ends,
    'END',
    '',
    'EOF',
    '',
  ].join('\n');
}

function run(command: string, input: string): { output: string; ms: number } {
  const start = performance.now();
  const { stdout, stderr, status, signal } = spawnSync(`exec ${command}`, {
    shell: true,
    input,
    encoding: 'utf8',
    timeout: LIMIT_MS,
    maxBuffer: 2 ** 28,
  });
  if (status !== 0 && signal !== 'SIGTERM') throw new Error(`${command} failed: ${stderr}`);
  return { output: stdout, ms: performance.now() - start };
}

/** It reads an instance on standard input, and prints VALUE and the cost. Starting a process is not counted against it. */
export function commandPeer(command: string): Peer {
  return {
    name: 'the peer',
    most: Infinity,
    solve(problem) {
      // A start takes longer as this process grows, so it is timed anew.
      const startMs = median(Array.from({ length: STARTS }, () => run('true', '').ms));
      const { output, ms } = run(command, paceText(problem));
      const value = /VALUE (\d+)/.exec(output)?.[1];
      return { cost: value === undefined ? undefined : Number(value), ms: Math.max(0.1, ms - startMs) };
    },
  };
}

export const highsPeer: Peer = {
  name: `HiGHS, to ${LIMIT_MS / 1000} s`,
  most: 3,
  solve(problem) {
    const start = performance.now();
    return { cost: highsOptimum(problem, LIMIT_MS), ms: performance.now() - start };
  },
};
