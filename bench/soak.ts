import assert from 'node:assert/strict';
import { PROCEDURES } from '@hpce/root';
import { largest } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { seeded } from '../test/support/random.ts';
import { rounded, spread, timeEach } from './figures.ts';
import { generatedNetwork } from './generated.ts';
import { keptMb, randomTree } from './growth.ts';
import { withLab, workers } from './lab.ts';

const MINUTES = 10;

/** Distinct trees, one after the other and with no pause. */
export async function benchSoak(nats: string | undefined): Promise<[]> {
  const [files, random] = [generatedNetwork(20, 100), seeded(1)];
  const teds = files.map((file) => parseDomain(file, file.domain.name));
  const rows: object[] = [];
  await withLab(teds, nats, await workers(), async ({ client, cluster }) => {
    for (let minute = 1; minute <= MINUTES; minute++) {
      const times: number[] = [];
      for (const end = performance.now() + 60_000; performance.now() < end; ) {
        const requests = PROCEDURES.map((procedure) => randomTree(files, 20, procedure, random));
        times.push(
          ...(await timeEach(requests, async (request) =>
            assert.deepEqual((await client.compute(request)).unreachable, []),
          )),
        );
      }
      const shares = [...cluster.children.values()]
        .flatMap(({ pce }) => pce.keySpace?.() ?? [])
        .map(({ used, size }) => used / size);
      rows.push({
        minute,
        trees: times.length,
        ms: spread(times),
        'kept MB': rounded(keptMb(), 1),
        'resident MB': Math.round(process.memoryUsage.rss() / 2 ** 20),
        'fullest key space, %': rounded(100 * largest(shares), 3),
      });
    }
  });
  console.table(rows);
  return [];
}
