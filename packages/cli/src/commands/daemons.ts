import { type ApiOptions, startApi } from '@hpce/api';
import { Child } from '@hpce/child';
import { Parent } from '@hpce/parent';
import { busNameOf, type PceOptions } from '@hpce/root';
import { createLog, type Log } from '@hpce/runtime';
import { loadDomain, readText } from '@hpce/ted';
import { MemoryStore, NatsBus, openJetStreamStore, type Store, sealStore } from '@hpce/transport';
import {
  apiOptionsOf,
  type ChildConfig,
  type ParentConfig,
  readChildConfig,
  readParentConfig,
} from '../config/schema.ts';
import { bucketOrMemory, type Resources, stopSignal, using } from '../resources.ts';

async function commonOptions(config: ParentConfig, resources: Resources): Promise<Omit<PceOptions, 'store'>> {
  const { nats, cluster, listen, allow, p2mp, procedure, domainTrees, waitMs } = config;
  const log = createLog(config.log);
  const bus = nats ? { bus: await resources.bus(nats, log), cluster } : undefined;
  return {
    log,
    bus,
    pool: await resources.pool(config.workers),
    listen,
    allow,
    p2mp,
    waitMs,
    defaults: { procedure, domainTrees },
  };
}

async function serveUntil(
  stopped: Promise<void>,
  { pce, address }: Child | Parent,
  api: ApiOptions | undefined,
  log: Log,
  resources: Resources,
): Promise<number> {
  const server = api && resources.hold(await startApi(pce, { ...api, log }));
  log.info({ pcep: address, http: server?.url }, 'listening');
  await stopped;
  return 0;
}

export function runParent(file: string): Promise<number> {
  const config = readParentConfig(file);
  const api = apiOptionsOf(config);
  return using(async (resources) => {
    const stopped = stopSignal();
    const options = await commonOptions(config, resources);
    const store = options.bus
      ? bucketOrMemory(options.bus.bus, `${config.cluster}-parent`, options.log)
      : new MemoryStore();
    const parent = resources.hold(await Parent.start({ ...options, store }));
    return serveUntil(stopped, parent, api, options.log, resources);
  });
}

async function storeOf(
  { cluster }: ChildConfig,
  secret: string | undefined,
  domain: string,
  { bus, log }: Omit<PceOptions, 'store'>,
): Promise<Store> {
  if (secret !== undefined && bus?.bus instanceof NatsBus) {
    return sealStore(await openJetStreamStore(bus.bus, { bucket: `${cluster}-${busNameOf(domain)}` }), secret);
  }
  log.warn('without "secretFile", path keys end with this process');
  return new MemoryStore();
}

export function runChild(file: string): Promise<number> {
  const config = readChildConfig(file);
  const api = apiOptionsOf(config);
  const ted = loadDomain(config.domain);
  const secret = config.secretFile && readText(config.secretFile).trim();
  return using(async (resources) => {
    const stopped = stopSignal();
    const options = await commonOptions(config, resources);
    const { peers, pceIds, operators, routers, stateTimeoutMs, commandTimeoutMs, codePoints } = config;
    const wanted = config.parent ?? config.nats !== undefined;
    const parent = wanted === true ? 'bus' : wanted || undefined;
    const store = await storeOf(config, secret, ted.id, options);
    const child = resources.hold(
      await Child.start({
        ...options,
        ted,
        store,
        parent,
        peers,
        pceIds,
        operators,
        routers,
        stateTimeoutMs,
        commandTimeoutMs,
        codePoints,
      }),
    );
    return serveUntil(stopped, child, api && { ...api, teds: [ted] }, options.log, resources);
  });
}
