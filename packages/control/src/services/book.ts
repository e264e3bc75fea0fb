import type { DomainId, PathService } from '@hpce/root';
import type { Log } from '@hpce/runtime';
import type { Feed, PceEvent } from '../model/events.ts';
import { type LspName, lspKey } from '../model/lsp.ts';
import type { ServiceBook, ServiceSpec, ServiceStatus } from '../model/service.ts';
import { parseSubLspName } from '../model/sub-lsps.ts';
import { type Pass, Scheduler } from '../scheduler.ts';
import { Turns } from '../turns.ts';
import { checkService } from './checks.ts';
import { GroupIds } from './group-ids.ts';
import { legsOf, needsGroup, serviceNameOf } from './legs.ts';
import { type Intent, SERVICE_PREFIX, type ServiceRecord, serviceCodec } from './record.ts';
import { Service, type ServiceContext } from './service.ts';

export interface BookOptions extends ServiceContext {
  readonly paths: PathService;
  readonly events: Feed<PceEvent>;
  readonly log: Log;
  /** The domain of a child. A parent has none. */
  readonly home?: DomainId;
}

interface Entry {
  readonly service: Service;
  shown?: Pick<ServiceStatus, 'state' | 'reason' | 'since'>;
}

/** A PCE's services. */
export class ServiceManager implements ServiceBook {
  readonly #options: BookOptions;
  readonly #entries = new Map<string, Entry>();
  readonly #groupIds: GroupIds;
  readonly #scheduler: Scheduler;
  /** An operator's changes to one name take turns. */
  readonly #turns = new Turns();

  constructor(options: BookOptions) {
    this.#options = options;
    this.#groupIds = new GroupIds(options.home === undefined);
    this.#scheduler = new Scheduler((name) => this.#reconcile(name), options.clock, options.log);
    options.table.changes.subscribe(({ lsp, isRemoved }) => {
      const name = serviceNameOf(lsp.name, options.naming);
      if (name !== undefined && this.#entries.has(name) && !parseSubLspName(lsp.name)) this.#touch(name);
      if (isRemoved && lsp.bandwidth > 0) this.#scheduler.pokeWanting();
    });
    options.events.subscribe((event) => {
      if (event.type === 'topology') this.#followTopology(event.domain);
      if (event.type !== 'session' || event.state === 'up') return;
      for (const [name, { service }] of this.#entries) {
        service.noteOutage();
        this.#touch(name);
      }
    });
  }

  /** Takes up the services that are stored. */
  async load(): Promise<void> {
    for (const stored of await this.#options.store.list(SERVICE_PREFIX)) {
      const record = serviceCodec.read(stored);
      this.#entries.set(record.spec.name, { service: new Service(record, this.#options) });
      this.#noteGroupIds(record);
      this.#touch(record.spec.name);
    }
  }

  owns(lsp: LspName): boolean {
    const entry = this.#entries.get(serviceNameOf(lsp.name, this.#options.naming) ?? '');
    return entry?.service.record.placed.some((placed) => lspKey(placed) === lspKey(lsp)) ?? false;
  }

  apply(spec: ServiceSpec): Promise<ServiceStatus> {
    const { name } = spec;
    return this.#turns.take(name, async () => {
      await checkService(spec, this.#options.paths, this.#options.home);
      const entry = this.#entries.get(name) ?? {
        service: new Service({ spec, groupId: 0, isDeleted: false, placed: [], generations: [] }, this.#options),
      };
      try {
        await entry.service.apply({ spec, groupId: this.#groupIdFor(spec, entry.service.record) });
      } finally {
        this.#noteGroupIds(entry.service.record);
      }
      this.#entries.set(name, entry);
      this.#scheduler.urge(name);
      return this.#status(entry);
    });
  }

  delete(name: string): Promise<boolean> {
    return this.#turns.take(name, async () => {
      const entry = this.#entries.get(name);
      if (!entry) return false;
      await entry.service.delete();
      this.#status(entry);
      this.#scheduler.urge(name);
      return true;
    });
  }

  get(name: string): ServiceStatus | undefined {
    const entry = this.#entries.get(name);
    return entry && this.#status(entry);
  }

  names(): string[] {
    return [...this.#entries.keys()].sort();
  }

  settled(name: string): Promise<void> {
    return this.#scheduler.settled(name);
  }

  /** Something has changed that may help the services that fall short. */
  retry(): void {
    this.#scheduler.pokeWanting();
  }

  close(): void {
    this.#scheduler.close();
  }

  /** LSPs that are made anew get a new group, since the old ones would not suit them as fellows. */
  #groupIdFor(spec: ServiceSpec, record: ServiceRecord): number {
    if (!needsGroup(spec)) return 0;
    const identityOf = (each: ServiceSpec, groupId: number): string | undefined =>
      legsOf(each, groupId, this.#options.naming).at(0)?.identity;
    const suits = ({ spec: old, groupId }: Intent): boolean =>
      groupId > 0 && identityOf(old, groupId) === identityOf(spec, groupId);
    return [record.inForce ?? record, record].find(suits)?.groupId ?? this.#groupIds.take(spec.name);
  }

  #noteGroupIds({ spec, groupId, inForce }: ServiceRecord): void {
    this.#groupIds.keepOnly(spec.name, [groupId, inForce?.groupId ?? 0]);
  }

  #followTopology(domain: DomainId): void {
    this.#scheduler.pokeWanting();
    for (const [name, { service }] of this.#entries) {
      if (!service.isMeasured && !service.mesh.concerns(domain)) continue;
      service.legs.doubtRoutes();
      this.#scheduler.poke(name);
    }
  }

  #touch(name: string): void {
    this.get(name);
    this.#scheduler.poke(name);
  }

  async #reconcile(name: string): Promise<Pass> {
    const entry = this.#entries.get(name);
    if (!entry) return {};
    const pass = await entry.service.reconcile();
    await this.#turns.take(name, async () => {
      const { isDeleted, placed, generations } = entry.service.record;
      this.#noteGroupIds(entry.service.record);
      if (!isDeleted || placed.length + generations.length > 0) return void this.#status(entry);
      await entry.service.write(() => undefined);
      this.#entries.delete(name);
      this.#groupIds.keepOnly(name, []);
      this.#scheduler.forget(name);
      this.#options.events.publish({ type: 'service', name, state: 'deleted' });
    });
    return pass;
  }

  /** Also tells of a change in it. */
  #status(entry: Entry): ServiceStatus {
    const { service, shown } = entry;
    const { spec } = service.record;
    const { state, reason: cause, isEditing } = service.verdict();
    const isDamped = cause !== undefined && this.#scheduler.isHeldDown(spec.name);
    const reason = isDamped ? `${cause}; the next attempt is held back, after several in a row` : cause;
    const current = { state, reason, since: shown?.state === state ? shown.since : Date.now() };
    entry.shown = current;
    if (shown?.state !== state || shown.reason !== reason)
      this.#options.events.publish({ type: 'service', name: spec.name, state, reason });
    return { spec, ...current, isEditing, repairs: service.legs.repairs + service.mesh.repairs, lsps: service.lsps() };
  }
}
