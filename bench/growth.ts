import assert from 'node:assert/strict';
import { type PathRequest, PROCEDURES, type Procedure } from '@hpce/root';
import { parseDomain } from '@hpce/ted';
import { type Random, seeded } from '../test/support/random.ts';
import { spread, timeEach } from './figures.ts';
import { type GeneratedDomain, generatedNetwork } from './generated.ts';
import { withLab, workers } from './lab.ts';
import { keptMb } from './memory.ts';

const RUNS = 7;
const WARM_UPS = 3;
const SIZES = [
  { domains: 20, nodes: 100, leaves: 100 },
  { domains: 20, nodes: 100, leaves: 1000 },
  { domains: 20, nodes: 1000, leaves: 100 },
  { domains: 200, nodes: 100, leaves: 100 },
  { domains: 200, nodes: 100, leaves: 10_000 },
  { domains: 1000, nodes: 100, leaves: 100 },
] as const;

export function randomTree(
  files: readonly GeneratedDomain[],
  leafCount: number,
  procedure: Procedure,
  random: Random,
): PathRequest {
  const ends = new Set<string>();
  while (ends.size <= leafCount) ends.add(random.pick(random.pick(files).nodes).id);
  const [source, ...leaves] = ends;
  return { p2mp: true, source, leaves, objective: 'mct', metric: 'te', constraints: {}, procedure };
}

/** Ten times the leaves, the nodes and the domains, one at a time; and the largest tree and network that are planned for. */
export async function benchGrowth(nats: string | undefined): Promise<[]> {
  const rows = [];
  for (const size of SIZES) {
    const [files, random] = [generatedNetwork(size.domains, size.nodes), seeded(1)];
    const before = keptMb();
    const teds = files.map((file) => parseDomain(file, file.domain.name));
    rows.push(
      await withLab(teds, nats, await workers(), async ({ client }) => {
        const times: Record<string, string> = {};
        for (const procedure of PROCEDURES) {
          const requests = Array.from({ length: WARM_UPS + RUNS }, () =>
            randomTree(files, size.leaves, procedure, random),
          );
          const all = await timeEach(requests, async (request) =>
            assert.equal((await client.compute(request)).routes.length, size.leaves),
          );
          times[`${procedure}, ms`] = spread(all.slice(WARM_UPS));
        }
        return { ...size, ...times, MB: Math.round(keptMb() - before) };
      }),
    );
  }
  console.table(rows);
  return [];
}
