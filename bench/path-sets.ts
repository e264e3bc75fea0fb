import assert from 'node:assert/strict';
import { Budget, enumeratePathSets, type SteinerProblem, solveTree, type TreeProblem } from '@hpce/paths';
import { inlinePool, type Pool } from '@hpce/runtime';
import { type Comparison, elapsedMs, median, timeEach } from './figures.ts';
import { withLab } from './lab.ts';
import { type Network, requestOf } from './networks.ts';

/** Enumeration takes the same time for each PathSet, so beyond this many its time is scaled up. */
const MOST_VISITED = 2e7;
const REPEATS = 15;

interface Search {
  readonly count: number;
  readonly searchMs: number;
  readonly enumerationMs: number;
}

async function problemsOf(
  network: Network,
): Promise<{ count: number; problem: TreeProblem; listed?: SteinerProblem }[]> {
  const given = new Map<string, unknown>();
  const run: Pool['run'] = (task, input) => {
    given.set(task.name, (input as { problem?: unknown }).problem);
    return inlinePool.run(task, task.name === 'enumerate' ? { ...input, end: 1 } : input);
  };
  return withLab(network.teds, undefined, { ...inlinePool, run }, async ({ client }) => {
    const found = [];
    for (const request of network.requests.filter(({ reference }) => reference.pathSets >= 1e5)) {
      given.clear();
      await client.compute(requestOf(network, request));
      const problem = given.get('tree') as TreeProblem;
      await client.compute(requestOf(network, { ...request, enumerate: true }));
      found.push({
        count: request.reference.pathSets,
        problem,
        listed: given.get('enumerate') as SteinerProblem | undefined,
      });
    }
    return found;
  });
}

/** On one thread, with the problems that the root had. Those with more than 10^8 PathSets cannot be enumerated. */
export async function benchPathSets(networks: readonly Network[]): Promise<Comparison[]> {
  const searches: Search[] = [];
  const problems = [];
  for (const network of networks) problems.push(...(await problemsOf(network)));
  for (let round = 0; round < REPEATS; round++) for (const { problem } of problems) solveTree(problem, new Budget(500));
  for (const { count, problem, listed } of problems) {
    if (!listed) continue;
    const searchMs = median(await timeEach(Array(REPEATS).fill(problem), () => solveTree(problem, new Budget(500))));
    const visited = Math.min(count, MOST_VISITED);
    let least = 0;
    const ms = await elapsedMs(() => {
      least = enumeratePathSets(listed, 0, visited).cost;
    });
    if (visited === count) assert.equal(solveTree(problem, new Budget(500))?.cost, least);
    searches.push({ count, searchMs, enumerationMs: (ms * count) / visited });
  }
  return [5, 6, 7].flatMap((power) => {
    const own = searches.filter(({ count }) => Math.floor(Math.log10(count)) === power);
    const [ours, theirs] = [own.map(({ searchMs }) => searchMs), own.map(({ enumerationMs }) => enumerationMs)];
    return own.length > 0
      ? {
          work: `PathSet search, 10^${power} to 10^${power + 1}`,
          against: 'enumeration',
          ours,
          theirs,
          bar: power === 7 ? 0.001 : undefined,
        }
      : [];
  });
}
