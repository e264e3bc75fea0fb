import assert from 'node:assert/strict';
import { PROCEDURES } from '@hpce/root';
import { largest, sum } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { seeded } from '../test/support/random.ts';
import { rounded, spread, timeEach } from './figures.ts';
import { generatedNetwork } from './generated.ts';
import { randomTree } from './growth.ts';
import { withLab, workers } from './lab.ts';
import { keptMb } from './memory.ts';

const MINUTES = 10;
/** Longer than a path key lives and rests. */
const LEAP_MINUTES = 42;

/** Distinct trees, with no pause. Then the keys' clock leaps, and one more minute shows what was kept besides keys. */
export async function benchSoak(nats: string | undefined): Promise<[]> {
  const [files, random] = [generatedNetwork(20, 100), seeded(1)];
  const teds = files.map((file) => parseDomain(file, file.domain.name));
  const rows: object[] = [];
  let leap = 0;
  await withLab(
    teds,
    nats,
    await workers(),
    async ({ client, cluster }) => {
      for (let minute = 1; minute <= MINUTES + 1; minute++) {
        if (minute > MINUTES) leap = LEAP_MINUTES;
        const times: number[] = [];
        for (const end = performance.now() + 60_000; performance.now() < end; ) {
          const requests = PROCEDURES.map((procedure) => randomTree(files, 20, procedure, random));
          times.push(
            ...(await timeEach(requests, async (request) =>
              assert.deepEqual((await client.compute(request)).unreachable, []),
            )),
          );
        }
        const spaces = [...cluster.children.values()].flatMap(({ pce }) => pce.keySpace?.() ?? []);
        rows.push({
          minute: minute + leap,
          trees: times.length,
          ms: spread(times),
          keys: sum(spaces.map(({ used }) => used)),
          'kept MB': rounded(keptMb(), 1),
          'resident MB': Math.round(process.memoryUsage.rss() / 2 ** 20),
          'fullest key space, %': rounded(100 * largest(spaces.map(({ used, size }) => used / size)), 3),
        });
      }
    },
    () => Date.now() + leap * 60_000,
  );
  console.table(rows);
  return [];
}
