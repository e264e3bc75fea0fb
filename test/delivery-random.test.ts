import { describe, expect, it } from 'vitest';
import { liveThrough } from './support/delivery.ts';
import { nodesOf, randomNetwork } from './support/networks.ts';
import { seeded } from './support/random.ts';
import { SERVICES, startRouterLab } from './support/router-lab.ts';

const SEEDS = 2 * Number(process.env.HPCE_SEEDS ?? 1);

describe.concurrent.each(Object.keys(SERVICES))('%s on random networks', (kind) => {
  const first = 1000 * Object.keys(SERVICES).indexOf(kind);
  it.for(Array.from({ length: SEEDS }, (_, at) => first + at))(
    'delivers one copy all its life: seed %i',
    { timeout: 120_000 },
    async (seed) => {
      const files = randomNetwork(seed, {
        nodes: [3, 6],
        extraLinks: 0.8,
        parallel: 0.1,
        bandwidths: true,
        ipv6: seed % 4 === 3,
      });
      const random = seeded(seed);
      const lab = await startRouterLab(files);
      try {
        const { steps } = await liveThrough(lab, files, kind, random.sample(nodesOf(files), 6), random, 8);
        expect(steps).toBeGreaterThan(20);
      } finally {
        await lab.close();
      }
    },
  );
});
