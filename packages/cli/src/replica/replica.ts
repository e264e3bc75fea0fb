import { setTimeout as sleep } from 'node:timers/promises';
import { type Log, type Pool, Repeats } from '@hpce/runtime';
import {
  type Bucket,
  type Bus,
  BusError,
  Candidate,
  checkSecret,
  ignoring,
  Lease,
  ListenError,
  Seal,
  type Store,
  StoreError,
  sealStore,
} from '@hpce/transport';
import type { Settings } from '../config/read.ts';
import { using } from '../resources.ts';
import { Intercom } from './intercom.ts';
import { SharedPool } from './shared-pool.ts';
import { standBy } from './standby.ts';
import { Term } from './term.ts';

/** Long enough for another replica to try first. */
const AFTER_FAILURE_MS = 500;

/** What a PCE runs on. */
export interface Footing {
  readonly store: Store;
  readonly pool: Pool;
  readonly bus?: Bus;
}

/** The replica keeps this up to date. */
export interface StoreHealth {
  /** Why it cannot store just now. */
  fault?: () => string | undefined;
}

export interface ReplicaOptions extends Omit<Footing, 'store'> {
  readonly settings: Settings;
  readonly bucket: Bucket;
  /** The connection that the bucket is on. */
  readonly storeBus: Bus;
  readonly storeHealth: StoreHealth;
  readonly log: Log;
  readonly stopping: AbortSignal;
  /** Runs the PCE until `ended` resolves or the process is stopping. */
  serve(footing: Footing, ended: Promise<unknown>): Promise<void>;
}

async function awaitTurn(
  { bucket, storeHealth, pool, log, stopping }: ReplicaOptions,
  intercom: Intercom,
  candidate: Candidate,
): Promise<Lease | undefined> {
  const stopHelping = standBy(pool, intercom, log);
  let said: string | undefined;
  const onWaiting = (error?: StoreError): void => {
    const words = error ? 'standing by, with no store' : 'standing by';
    if (words !== said) log[error ? 'warn' : 'info']({ cause: error?.message }, words);
    said = words;
    storeHealth.fault = () => error && `the store is not available: ${error.message}`;
  };
  const repeats = new Repeats();
  const onFault = (cause: string | undefined): void => {
    if (cause === undefined) {
      repeats.clear();
      log.info('the store is in order again');
    } else if (repeats.isDue(cause)) log.error({ cause }, 'trouble with the store');
  };
  const lease = await Lease.acquire(bucket, { signal: stopping, onWaiting, onFault, candidate }).finally(stopHelping);
  storeHealth.fault = () => lease?.fault;
  return lease;
}

function lead(
  { settings: { secret }, bus, pool, log, serve }: ReplicaOptions,
  intercom: Intercom,
  lease: Lease,
): Promise<void> {
  return using(async (resources) => {
    const term = resources.hold(new Term(lease, intercom));
    const shared = resources.hold(new SharedPool(pool, intercom));
    const store = secret === undefined ? lease : await sealStore(lease, secret);
    await serve({ store, pool: shared, bus: bus && term.fenced(bus) }, lease.ended);
    if (lease.hasEnded) log.warn({ cause: await lease.ended }, 'no longer the writer');
  });
}

/** Stands by and leads in turn, until the process is stopping. */
export async function runReplica(options: ReplicaOptions): Promise<void> {
  const {
    settings: { config, name, secret },
    bucket,
    storeBus,
    log,
    stopping,
  } = options;
  // A standby with the wrong secret should not find out only when it is needed.
  if (secret !== undefined) await checkSecret(bucket, secret).catch(ignoring(StoreError));
  const intercom = new Intercom(
    storeBus,
    config.cluster,
    name,
    secret === undefined ? undefined : new Seal(secret, 'jobs'),
  );
  const [candidate, repeats] = [new Candidate(), new Repeats()];
  for (let isFirst = true; !stopping.aborted; isFirst = false) {
    const lease = await awaitTurn(options, intercom, candidate);
    try {
      if (lease) await lead(options, intercom, lease);
    } catch (error) {
      const mayPass =
        error instanceof StoreError || error instanceof BusError || (error instanceof ListenError && !isFirst);
      if (!mayPass) throw error;
      if (repeats.isDue(error.message)) log.error({ cause: error.message }, 'could not take over');
      await sleep(AFTER_FAILURE_MS);
    }
  }
}
