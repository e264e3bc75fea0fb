import { Child } from '@hpce/child';
import { Parent } from '@hpce/parent';
import { busNameOf, type PceOptions } from '@hpce/root';
import { createLog, type Health, startHttp } from '@hpce/runtime';
import { loadDomain, readText } from '@hpce/ted';
import { MemoryStore, NatsBus, openJetStreamStore, type Store, sealStore } from '@hpce/transport';
import { type ChildConfig, type ParentConfig, readChildConfig, readParentConfig } from '../config.ts';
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
  { http }: ParentConfig,
  { log }: Pick<PceOptions, 'log'>,
  resources: Resources,
  pcep: string | undefined,
  health: () => Health,
): Promise<number> {
  const server = http && resources.hold(await startHttp(http, health));
  log.info({ pcep, http: server?.url }, 'listening');
  await stopped;
  return 0;
}

export function runParent(file: string): Promise<number> {
  const config = readParentConfig(file);
  return using(async (resources) => {
    const stopped = stopSignal();
    const options = await commonOptions(config, resources);
    const store = options.bus
      ? bucketOrMemory(options.bus.bus, `${config.cluster}-parent`, options.log)
      : new MemoryStore();
    const parent = resources.hold(await Parent.start({ ...options, store }));
    return serveUntil(stopped, config, options, resources, parent.address, () => ({ role: 'parent', ready: true }));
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
  const ted = loadDomain(config.domain);
  const secret = config.secretFile && readText(config.secretFile).trim();
  return using(async (resources) => {
    const stopped = stopSignal();
    const options = await commonOptions(config, resources);
    const { peers, pceIds, operators, routers, parent: wanted = config.nats !== undefined } = config;
    const parent = wanted === true ? 'bus' : wanted || undefined;
    const store = await storeOf(config, secret, ted.id, options);
    const child = resources.hold(
      await Child.start({ ...options, ted, store, parent, peers, pceIds, operators, routers }),
    );
    return serveUntil(stopped, config, options, resources, child.address, () => ({
      role: 'child',
      ready: child.isReady,
    }));
  });
}
