import { resolve } from 'node:path';
import { Cluster } from '@hpce/cli';
import type { PathService } from '@hpce/root';
import { createLog, type Pool, startPool } from '@hpce/runtime';
import type { Ted } from '@hpce/ted';
import { type Bus, InProcessBus, NatsBus } from '@hpce/transport';

export interface Lab {
  readonly cluster: Cluster;
  readonly client: PathService;
  readonly bus: Bus;
}

export const connectBus = async (nats: string | undefined): Promise<Bus> =>
  nats ? NatsBus.connect(nats) : new InProcessBus();
export const workers = (count?: number): Promise<Pool> => startPool(resolve('dist/worker.js'), count);

/** A parent and every child in this process, as `hpce tree --network` has them. It closes the pool too. Keys expire by `now`. */
export async function withLab<Result>(
  teds: readonly Ted[],
  nats: string | undefined,
  pool: Pool,
  work: (lab: Lab) => Promise<Result>,
  now?: () => number,
): Promise<Result> {
  const bus = await connectBus(nats);
  const cluster = await Cluster.start({
    teds,
    bus,
    pool,
    log: createLog('error'),
    withParent: true,
    waitMs: 60_000,
    child: () => ({ now }),
  });
  try {
    return await work({ cluster, bus, client: await cluster.client() });
  } finally {
    for (const part of [cluster, bus, pool]) await part.close();
  }
}
