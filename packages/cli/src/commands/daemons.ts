import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { type Api, startApi } from '@hpce/api';
import { Child } from '@hpce/child';
import type { Pce } from '@hpce/control';
import { Parent } from '@hpce/parent';
import type { PceOptions } from '@hpce/root';
import { createLog, type Log, Workload } from '@hpce/runtime';
import { InputError } from '@hpce/ted';
import { MemoryStore } from '@hpce/transport';
import {
  type ChildSettings,
  type ParentSettings,
  readChildSettings,
  readParentSettings,
  type Settings,
} from '../config/read.ts';
import { type Footing, runReplica } from '../replica/replica.ts';
import { Seat } from '../replica/seat.ts';
import { connectNats, openBucket } from '../replica/storage.ts';
import { type Resources, stopSignal, using } from '../resources.ts';

/** Below the ten seconds that Docker allows. */
const DRAIN_MS = 5000;
/** With a store, so that routers and PCEs soon notice a writer that has stopped. */
const REPLICA_KEEPALIVE = 2;
/** A running process keeps what it started with. */
const FIXED = [
  'nats',
  'store',
  'storeCopies',
  'cluster',
  'listen',
  'http',
  'workers',
  'keepalive',
  'p2mp',
  'procedure',
  'domainTrees',
  'waitMs',
  'parent',
  'pceIds',
  'secretFile',
  'codePoints',
  'stateTimeoutMs',
  'commandTimeoutMs',
  'peers',
  'routers',
];

interface Role<Own extends Settings, Running extends Child | Parent> {
  readonly name: Pce['role'];
  read(): Own;
  start(settings: Own, options: PceOptions): Promise<Running>;
  follow(running: Running, settings: Own): void;
}

/** One PCE's process. */
class Daemon<Own extends Settings, Running extends Child | Parent> {
  readonly #role: Role<Own, Running>;
  readonly #log: Log;
  readonly #workload: Workload;
  readonly #seat: Seat;
  readonly #stopping = new AbortController();
  readonly #stopped = once(this.#stopping.signal, 'abort');
  readonly #first: Own;
  #settings: Own;
  #api: Api | undefined;
  #running: Running | undefined;

  constructor(role: Role<Own, Running>) {
    this.#role = role;
    this.#first = role.read();
    this.#settings = this.#first;
    this.#log = createLog(this.#first.config.log);
    this.#workload = new Workload(this.#first.config.limits);
    this.#seat = new Seat(role.name);
  }

  async run(resources: Resources): Promise<number> {
    const [settings, log] = [this.#first, this.#log];
    const { config, name, nats, store, api, secret } = settings;
    void stopSignal().then(() => this.#stopping.abort());
    process.on('SIGHUP', () => this.#reload());
    const bus = nats && (await connectNats(nats, name, log, resources));
    const storeBus = store ? await connectNats(store, `${name} store`, log, resources) : bus;
    const pool = await resources.pool(config.workers);
    this.#api = api && resources.hold(await startApi(this.#seat, { ...api, log, workload: this.#workload }));
    log.info({ http: this.#api?.url }, 'started');
    const isDurable = this.#role.name === 'child' ? secret !== undefined : store || bus?.mayHaveJetStream;
    if (storeBus && isDurable) {
      const serve = (footing: Footing, ended: Promise<unknown>): Promise<void> =>
        this.#serve(footing, REPLICA_KEEPALIVE, ended);
      await runReplica({
        settings,
        bucket: await openBucket(storeBus, settings),
        storeBus,
        bus,
        pool,
        log,
        stopping: this.#stopping.signal,
        serve,
      });
    } else {
      log.warn(
        `without ${this.#role.name === 'child' ? '"secretFile"' : 'JetStream'}, what it stores ends with this process`,
      );
      await this.#serve({ store: new MemoryStore(), pool, bus }, undefined, this.#stopped);
    }
    return 0;
  }

  async #serve(
    { store, pool, bus }: Footing,
    usualKeepalive: number | undefined,
    ended: Promise<unknown>,
  ): Promise<void> {
    const { cluster, listen, p2mp, procedure, domainTrees, waitMs, keepalive = usualKeepalive } = this.#first.config;
    const [settings, log, workload] = [this.#settings, this.#log, this.#workload];
    const { stateTimeoutMs, commandTimeoutMs } = this.#first.config;
    const common = { store, pool, log, workload, listen, p2mp, waitMs, keepalive, stateTimeoutMs, commandTimeoutMs };
    const running = await this.#role.start(settings, {
      ...common,
      bus: bus && { bus, cluster },
      defaults: { procedure, domainTrees },
    });
    if (settings !== this.#settings) this.#role.follow(running, this.#settings);
    this.#running = running;
    const leave = this.#seat.take(running.pce);
    log.info({ pcep: running.address, http: this.#api?.url }, 'listening');
    await Promise.race([ended, this.#stopped]);
    if (this.#stopping.signal.aborted) await workload.drain(DRAIN_MS);
    leave();
    this.#running = undefined;
    await running.close();
  }

  /** All of it, or if any of it is wrong, none. */
  #reload(): void {
    try {
      const settings = this.#role.read();
      const { config, name, api } = settings;
      if (name !== this.#first.name) throw new InputError("the domain's AS or area has changed");
      if (this.#first.api?.token !== undefined && api?.token === undefined)
        throw new InputError('the API cannot lose its token while it runs');
      if (this.#running) this.#role.follow(this.#running, settings);
      this.#settings = settings;
      this.#log.level = config.log;
      this.#workload.limits = config.limits;
      if (api) this.#api?.reload(api);
      const needsRestart = FIXED.filter(
        (field) => !isDeepStrictEqual(Reflect.get(config, field), Reflect.get(this.#first.config, field)),
      );
      if (needsRestart.length > 0) this.#log.warn({ needsRestart }, 'reloaded, but some changes need a restart');
      else this.#log.info('reloaded');
    } catch (error) {
      this.#log.error(
        { cause: error instanceof Error ? error.message : error },
        'not reloaded; the old configuration stands',
      );
    }
  }
}

export function runParent(file: string): Promise<number> {
  const daemon = new Daemon<ParentSettings, Parent>({
    name: 'parent',
    read: () => readParentSettings(file),
    start: ({ trust }, options) => Parent.start({ ...options, ...trust, remembersDomains: true }),
    follow: (parent, { trust }) => parent.trust(trust),
  });
  return using((resources) => daemon.run(resources));
}

export function runChild(file: string): Promise<number> {
  const daemon = new Daemon<ChildSettings, Child>({
    name: 'child',
    read: () => readChildSettings(file),
    start: ({ config, ted, trust }, options) => {
      const { peers, pceIds, routers, codePoints } = config;
      const wanted = config.parent ?? config.nats !== undefined;
      const parent = wanted === true ? 'bus' : wanted || undefined;
      return Child.start({
        ...options,
        ted,
        parent,
        peers,
        pceIds,
        routers,
        codePoints,
        ...trust,
      });
    },
    follow: (child, { ted, trust }) => {
      child.trust(trust);
      child.topology.replace(ted);
    },
  });
  return using((resources) => daemon.run(resources));
}
