import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { type Api, type ApiOptions, startApi } from '@hpce/api';
import { Child, type Edition } from '@hpce/child';
import type { Pce } from '@hpce/control';
import { Parent } from '@hpce/parent';
import type { PceOptions } from '@hpce/root';
import { createLog, type Log, Workload } from '@hpce/runtime';
import { InputError } from '@hpce/ted';
import { MemoryStore } from '@hpce/transport';
import type { Command } from 'commander';
import {
  type ChildSettings,
  type ParentSettings,
  readChildSettings,
  readParentSettings,
  type Settings,
} from '../config/read.ts';
import { exiting } from '../exit.ts';
import { TopologyFeed } from '../feeds/topology-feed.ts';
import { type Footing, runReplica, type StoreHealth } from '../replica/replica.ts';
import { Seat } from '../replica/seat.ts';
import { connectNats, doubtAbout, openBucket } from '../replica/storage.ts';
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
  'bgpLs',
];

interface Role<Own extends Settings, Running extends Child | Parent> {
  readonly name: Pce['role'];
  read(before?: Own): Own;
  /** Only a child has a topology. */
  feed?(settings: Own, log: Log): TopologyFeed;
  refeed?(feed: TopologyFeed | undefined, settings: Own): void;
  start(settings: Own, options: PceOptions, edition?: Edition): Promise<Running>;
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
  #apiOptions: ApiOptions | undefined;
  #feed: TopologyFeed | undefined;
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
    void stopSignal(log).then(() => this.#stopping.abort());
    process.on('SIGHUP', () => this.#reload());
    const bus = nats && (await connectNats(nats, name, log, resources));
    const storeBus = store ? await connectNats(store, `${name} store`, log, resources) : bus;
    const pool = await resources.pool(config.workers);
    const feed = this.#role.feed && resources.hold(this.#role.feed(this.#settings, log));
    const storeHealth: StoreHealth = {};
    const outage = (): string | undefined =>
      bus?.outage ?? (storeBus?.outage ? `the store is not available: ${storeBus.outage}` : storeHealth.fault?.());
    const served = { log, workload: this.#workload, outage, warnings: (): string[] => feed?.warnings() ?? [] };
    this.#feed = feed;
    this.#api = api && resources.hold(await startApi(this.#seat, { ...api, ...served }));
    log.info({ http: this.#api?.url }, 'started');
    if (feed) await this.#followTopology(feed);
    if (this.#stopping.signal.aborted) return 0;
    const isDurable = this.#role.name === 'child' ? secret !== undefined : store || bus?.mayHaveJetStream;
    if (storeBus && isDurable) {
      const doubt = doubtAbout(storeBus.connection.info?.version, config.storeCopies);
      if (doubt) log.warn(doubt);
      const serve = (footing: Footing, ended: Promise<unknown>): Promise<void> =>
        this.#serve(footing, REPLICA_KEEPALIVE, ended);
      await runReplica({
        settings,
        bucket: await openBucket(storeBus, settings),
        storeBus,
        storeHealth,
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

  /** Resolves once there is a topology. With none, every stored route would seem broken. */
  #followTopology(feed: TopologyFeed): Promise<unknown> {
    let named: Edition['ted'] | undefined;
    const first = new Promise<void>((resolve) => {
      const follow = (edition: Edition): void => {
        if (this.#running instanceof Child) this.#running.topology.follow(edition);
        if (edition.ted !== named) this.#reloadApi(this.#settings.api);
        named = edition.ted;
        resolve();
      };
      feed.editions.subscribe(follow);
      if (feed.edition) follow(feed.edition);
    });
    return Promise.race([first, this.#stopped]);
  }

  #reloadApi(api: ApiOptions | undefined): void {
    const ted = this.#feed?.edition?.ted;
    // A configuration that has switched the API off leaves it as it started, until a restart.
    const options = api ?? this.#apiOptions;
    this.#apiOptions = options;
    if (options) this.#api?.reload(ted ? { ...options, teds: [ted] } : options);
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
    const options = { ...common, bus: bus && { bus, cluster }, defaults: { procedure, domainTrees } };
    const running = await this.#role.start(settings, options, this.#feed?.edition);
    if (running instanceof Child && this.#feed?.edition) running.topology.follow(this.#feed.edition);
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
      const settings = this.#role.read(this.#settings);
      const { config, name, api } = settings;
      if (name !== this.#first.name) throw new InputError("the domain's AS or area has changed");
      if (this.#first.api?.token !== undefined && api?.token === undefined)
        throw new InputError('the API cannot lose its token while it runs');
      this.#role.refeed?.(this.#feed, settings);
      if (this.#running) this.#role.follow(this.#running, settings);
      this.#settings = settings;
      this.#log.level = config.log;
      this.#workload.limits = config.limits;
      this.#reloadApi(api);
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

function runParent(file: string): Promise<number> {
  const daemon = new Daemon<ParentSettings, Parent>({
    name: 'parent',
    read: () => readParentSettings(file),
    start: ({ trust }, options) => Parent.start({ ...options, ...trust, remembersDomains: true }),
    follow: (parent, { trust }) => parent.trust(trust),
  });
  return using((resources) => daemon.run(resources));
}

function runChild(file: string): Promise<number> {
  const daemon = new Daemon<ChildSettings, Child>({
    name: 'child',
    read: (before) => readChildSettings(file, before),
    feed: (settings, log) => new TopologyFeed(settings, log),
    refeed: (feed, settings) => feed?.reload(settings),
    start: ({ config, ted, trust }, options, edition) => {
      const { peers, pceIds, routers, codePoints } = config;
      const wanted = config.parent ?? config.nats !== undefined;
      const parent = wanted === true ? 'bus' : wanted || undefined;
      return Child.start({
        ...options,
        ted: edition?.ted ?? ted,
        parent,
        peers,
        pceIds,
        routers,
        codePoints,
        ...trust,
      });
    },
    follow: (child, { trust }) => child.trust(trust),
  });
  return using((resources) => daemon.run(resources));
}

export function addDaemonCommands(program: Command): void {
  program
    .command('child')
    .description("run one domain's PCE")
    .argument('<config>', 'a JSON or YAML file')
    .action(exiting(runChild));

  program
    .command('parent')
    .description('run the parent PCE')
    .argument('<config>', 'a JSON or YAML file')
    .action(exiting(runParent));
}
