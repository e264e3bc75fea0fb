import type { PathRequest } from '@hpce/root';
import { parseDomain } from '@hpce/ted';
import { seeded } from '../test/support/random.ts';
import { type Comparison, elapsedMs } from './figures.ts';
import { generatedDomain } from './generated.ts';
import { withLab, workers } from './lab.ts';

const BATCH = 24;
const BATCHES = 5;

/** The time for a batch of trees that are all asked at once. The first two batches only warm the workers. */
export async function benchThroughput(): Promise<Comparison> {
  const file = generatedDomain(1, 2000, 8000);
  const timesWith = async (count: number): Promise<number[]> =>
    withLab([parseDomain(file, 'generated')], undefined, await workers(count), async ({ cluster }) => {
      const [[{ pce }], random] = [cluster.children.values(), seeded(1)];
      const request = (): PathRequest => {
        const [source, ...leaves] = random.sample(file.nodes, 40).map(({ id }) => id);
        return { p2mp: true, source, leaves, objective: 'mct', metric: 'te', constraints: {}, budgetMs: 200 };
      };
      const times: number[] = [];
      for (let batch = -2; batch < BATCHES; batch++)
        times.push(
          await elapsedMs(() => Promise.all(Array.from({ length: BATCH }, () => pce.paths.compute(request())))),
        );
      return times.slice(2);
    });
  return {
    work: `${BATCH} trees at once, two workers`,
    against: 'one worker',
    theirs: await timesWith(1),
    ours: await timesWith(2),
    bar: 1 / 1.6,
  };
}
