import type { DomainId, PathService } from '@hpce/root';
import type { Log } from '@hpce/runtime';
import type { Feed, PceEvent } from '../model/events.ts';
import { type LspName, lspKey } from '../model/lsp.ts';
import type { ServiceBook, ServiceSpec, ServiceStatus } from '../model/service.ts';
import { parseSubLspName } from '../model/sub-lsps.ts';
import { type Pass, Scheduler } from '../scheduler.ts';
import { Turns } from '../turns.ts';
import { checkService } from './checks.ts';
import { type Condition, driftOf, stateOf } from './condition.ts';
import { GroupIds } from './group-ids.ts';
import { legsOf, needsGroup, serviceNameOf } from './legs.ts';
import { SERVICE_PREFIX, type ServiceRecord, serviceCodec } from './record.ts';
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
      for (const name of this.#entries.keys()) this.#touch(name);
    });
  }

  /** Takes up the services that are stored. */
  async load(): Promise<void> {
    for (const { value } of await this.#options.store.list(SERVICE_PREFIX)) {
      const record = serviceCodec.decode(value);
      this.#entries.set(record.spec.name, { service: new Service(record, this.#options) });
      if (record.groupId) this.#groupIds.keep(record.groupId);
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
      const groupId = this.#groupIdFor(spec, entry.service.record);
      let unused = entry.service.record.groupId;
      try {
        await entry.service.write((record) => ({ ...record, spec, groupId, isDeleted: false }));
      } catch (error) {
        unused = groupId;
        throw error;
      } finally {
        if (unused !== entry.service.record.groupId) this.#groupIds.free(unused);
      }
      entry.service.startAfresh();
      this.#entries.set(name, entry);
      this.#scheduler.urge(name);
      return this.#status(entry);
    });
  }

  delete(name: string): Promise<boolean> {
    return this.#turns.take(name, async () => {
      const entry = this.#entries.get(name);
      if (!entry) return false;
      await entry.service.write((record) => ({ ...record, isDeleted: true }));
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
  #groupIdFor(spec: ServiceSpec, { spec: old, groupId }: ServiceRecord): number {
    if (!needsGroup(spec)) return 0;
    const [before, after] = [old, spec].map((each) => legsOf(each, groupId, this.#options.naming).at(0)?.identity);
    return groupId && before === after ? groupId : this.#groupIds.take();
  }

  #followTopology(domain: DomainId): void {
    this.#scheduler.pokeWanting();
    for (const [name, { service }] of this.#entries) {
      if (!service.isMeasured && !service.mesh.concerns(domain)) continue;
      service.doubtRoutes();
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
      const { isDeleted, placed, generations, groupId } = entry.service.record;
      if (!isDeleted || placed.length + generations.length > 0) return void this.#status(entry);
      await entry.service.write(() => undefined);
      this.#entries.delete(name);
      this.#groupIds.free(groupId);
      this.#scheduler.forget(name);
      this.#options.events.publish({ type: 'service', name, state: 'deleted' });
    });
    return pass;
  }

  #verdict(
    { record, failure, mesh }: Service,
    conditions: readonly Condition[],
  ): Pick<ServiceStatus, 'state' | 'reason'> {
    if (record.isDeleted) return { state: 'deleting', reason: failure ?? mesh.failure ?? 'its LSPs are being removed' };
    const { state, reason } = record.spec.mesh
      ? mesh.status()
      : stateOf(
          record.spec,
          conditions.map((condition) => ({ ...condition, failure: condition.failure ?? failure })),
        );
    const isDamped = reason !== undefined && this.#scheduler.isHeldDown(record.spec.name);
    return { state, reason: isDamped ? `${reason}; the next attempt is held back, after several in a row` : reason };
  }

  /** Also tells of a change in it. */
  #status(entry: Entry): ServiceStatus {
    const { service, shown } = entry;
    const { spec } = service.record;
    const conditions = service.conditions();
    const { state, reason } = this.#verdict(service, conditions);
    const current = { state, reason, since: shown?.state === state ? shown.since : Date.now() };
    entry.shown = current;
    if (shown?.state !== state || shown.reason !== reason)
      this.#options.events.publish({ type: 'service', name: spec.name, state, reason });
    const lsps = conditions.map((condition) => {
      const { leg, placed, lsp } = condition;
      const { routes = [], cost, disjoint } = placed ?? {};
      return {
        head: leg.head,
        name: leg.name,
        role: leg.role,
        state: lsp?.state,
        routes,
        cost,
        disjoint,
        drift: driftOf(condition),
      };
    });
    return {
      spec,
      ...current,
      repairs: service.repairs + service.mesh.repairs,
      lsps: spec.mesh ? service.mesh.status().lsps : lsps,
    };
  }
}
