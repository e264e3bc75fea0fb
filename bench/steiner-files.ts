import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildDigraph, type SteinerProblem } from '@hpce/paths';

export class SteinerFileError extends Error {
  override readonly name = 'SteinerFileError';
}

export interface KnownInstance {
  /** The file's path inside the folder of instances. */
  readonly name: string;
  readonly optimum: number;
  read(): SteinerProblem;
}

/** Reads SteinLib's .stp format, of which PACE's .gr is a subset. Without a Root line the first terminal is the root. */
export function parseSteinerFile(text: string): SteinerProblem {
  const tails: number[] = [];
  const heads: number[] = [];
  const costs: number[] = [];
  const terminals: number[] = [];
  let vertexCount = 0;
  let root: number | undefined;
  for (const [index, line] of text.split('\n').entries()) {
    const [word, ...fields] = line.trim().toLowerCase().split(/\s+/);
    const field = (position: number, low: number, high: number): number => {
      const value = Number(fields[position]);
      if (value >= low && value <= high) return value;
      throw new SteinerFileError(`Line ${index + 1}: expected a number from ${low} to ${high} in "${line.trim()}"`);
    };
    const vertex = (position: number): number => field(position, 1, vertexCount) - 1;
    const addArc = (from: number, to: number): void => {
      tails.push(vertex(from));
      heads.push(vertex(to));
      costs.push(field(2, 0, Infinity));
    };
    if (word === 'nodes') vertexCount = field(0, 1, Infinity);
    if (word === 'e' || word === 'a') addArc(0, 1);
    if (word === 'e') addArc(1, 0);
    if (word === 't') terminals.push(vertex(0));
    if (word === 'root') root = vertex(0);
  }
  if (terminals.length === 0) throw new SteinerFileError('The file lists no terminal');
  const graph = buildDigraph(vertexCount, tails, heads);
  return { graph, cost: Float64Array.from(costs), root: root ?? terminals[0], terminals };
}

/** The instances of one set that the folder's optima.tsv lists. */
export function knownInstances(folder: string, set: string): KnownInstance[] {
  return readFileSync(join(folder, 'optima.tsv'), 'utf8')
    .split('\n')
    .map((line) => line.split('\t'))
    .filter(([name]) => name.startsWith(`${set}/`))
    .map(([name, optimum]) => ({
      name,
      optimum: Number(optimum),
      read: () => parseSteinerFile(readFileSync(join(folder, name), 'utf8')),
    }));
}
