import { setTimeout as sleep } from 'node:timers/promises';
import type { Log } from '@hpce/runtime';
import { Bucket, NatsBus, StoreError } from '@hpce/transport';
import type { NatsAccess, Settings } from '../config/read.ts';
import { natsLogger, type Resources } from '../resources.ts';

/** A cluster that has just started needs a while to elect its leaders. */
const CLUSTER_TRIES = 20;
const RETRY_MS = 500;

/** A cluster of 2.9.10 loses acknowledged writes when its leader changes. This is the oldest that was seen to keep them. */
const OLDEST_SOUND_CLUSTER = '2.10.27';

/** What to warn of, if anything. */
export function doubtAbout(version: string | undefined, copies = 1): string | undefined {
  if (copies === 1 || !version || version.localeCompare(OLDEST_SOUND_CLUSTER, 'en', { numeric: true }) >= 0)
    return undefined;
  return `a cluster of NATS ${version} may lose stored records when a server fails; use ${OLDEST_SOUND_CLUSTER} or later`;
}

export async function connectNats(
  { servers, ...login }: NatsAccess,
  name: string,
  log: Log,
  resources: Resources,
): Promise<NatsBus> {
  return resources.hold(await NatsBus.connect(servers, { ...login, name: `hpce ${name}`, onStatus: natsLogger(log) }));
}

export async function openBucket(bus: NatsBus, { config: { cluster, storeCopies }, name }: Settings): Promise<Bucket> {
  for (let tries = 1; ; tries++) {
    try {
      return await Bucket.open(bus, { bucket: `${cluster}-${name}`, copies: storeCopies });
    } catch (error) {
      if (!(error instanceof StoreError) || !bus.connection.info?.cluster || tries === CLUSTER_TRIES) throw error;
      await sleep(RETRY_MS);
    }
  }
}
