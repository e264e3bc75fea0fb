import type { DomainId, PathService } from '@hpce/root';
import { type Log, obtain } from '@hpce/runtime';
import type { Feed, PceEvent } from '../model/events.ts';
import { type LspName, lspKey } from '../model/lsp.ts';
import { InvalidService, type ServiceBook, type ServiceSpec, type ServiceStatus } from '../model/service.ts';
import { type Pass, Scheduler } from '../scheduler.ts';
import { FIRST_CONFIGURED_ID } from '../wire/capabilities.ts';
import { checkService } from './checks.ts';
import { driftOf, stateOf } from './condition.ts';
import { needsGroup, serviceNameOf } from './legs.ts';
import { SERVICE_PREFIX, serviceCodec } from './record.ts';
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
  readonly #groupIds = new Map<string, number>();
  readonly #scheduler: Scheduler;
  /** An operator's changes to one name take turns. */
  readonly #turns = new Map<string, Promise<unknown>>();

  constructor(options: BookOptions) {
    this.#options = options;
    this.#scheduler = new Scheduler((name) => this.#reconcile(name), options.clock, options.log);
    options.table.changes.subscribe(({ lsp, isRemoved }) => {
      const name = serviceNameOf(lsp.name, options.naming);
      if (name !== undefined && this.#entries.has(name)) this.#touch(name);
      if (isRemoved && lsp.bandwidth > 0) this.#scheduler.pokeWanting();
    });
    options.events.subscribe((event) => {
      if (event.type === 'topology') this.#scheduler.pokeWanting();
      if (event.type !== 'session' || event.state === 'up') return;
      for (const name of this.#entries.keys()) this.#touch(name);
    });
  }

  /** Takes up the services that are stored. */
  async load(): Promise<void> {
    for (const { value } of await this.#options.store.list(SERVICE_PREFIX)) {
      const record = serviceCodec.decode(value);
      this.#entries.set(record.spec.name, { service: new Service(record, this.#options) });
      if (record.groupId) this.#groupIds.set(record.spec.name, record.groupId);
      this.#touch(record.spec.name);
    }
  }

  owns(lsp: LspName): boolean {
    const entry = this.#entries.get(serviceNameOf(lsp.name, this.#options.naming) ?? '');
    return entry?.service.record.placed.some((placed) => lspKey(placed) === lspKey(lsp)) ?? false;
  }

  apply(spec: ServiceSpec): Promise<ServiceStatus> {
    const { name } = spec;
    return this.#inTurn(name, async () => {
      await checkService(spec, this.#options.paths, this.#options.home);
      const groupId = needsGroup(spec)
        ? obtain(this.#groupIds, name, () => this.#freeGroupId())
        : (this.#groupIds.get(name) ?? 0);
      const entry = this.#entries.get(name) ?? {
        service: new Service({ spec, groupId, isDeleted: false, placed: [] }, this.#options),
      };
      await entry.service.write((record) => ({ ...record, spec, groupId, isDeleted: false }));
      entry.service.forgetFailures();
      this.#entries.set(name, entry);
      this.#scheduler.urge(name);
      return this.#status(entry);
    });
  }

  delete(name: string): Promise<boolean> {
    return this.#inTurn(name, async () => {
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

  #inTurn<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const turn = (this.#turns.get(name) ?? Promise.resolve()).then(work, work);
    this.#turns.set(name, turn);
    return turn.finally(() => this.#turns.get(name) === turn && this.#turns.delete(name));
  }

  #freeGroupId(): number {
    const taken = new Set(this.#groupIds.values());
    for (let id = 1; id < FIRST_CONFIGURED_ID; id++) if (!taken.has(id)) return id;
    throw new InvalidService('kind', `this PCE has ${taken.size} association groups, which is its limit`);
  }

  #touch(name: string): void {
    this.get(name);
    this.#scheduler.poke(name);
  }

  async #reconcile(name: string): Promise<Pass> {
    const entry = this.#entries.get(name);
    if (!entry) return {};
    const pass = await entry.service.reconcile();
    await this.#inTurn(name, async () => {
      const { isDeleted, placed } = entry.service.record;
      if (!isDeleted || placed.length > 0) return void this.#status(entry);
      await entry.service.write(() => undefined);
      this.#entries.delete(name);
      this.#groupIds.delete(name);
      this.#scheduler.forget(name);
      this.#options.events.publish({ type: 'service', name, state: 'deleted' });
    });
    return pass;
  }

  /** Also tells of a change in it. */
  #status(entry: Entry): ServiceStatus {
    const { service, shown } = entry;
    const { spec, isDeleted } = service.record;
    const conditions = service.conditions();
    const { state, reason } = isDeleted
      ? { state: 'deleting' as const, reason: service.removalFailure ?? 'its LSPs are being removed' }
      : stateOf(
          spec,
          conditions.map((condition) => ({ ...condition, failure: condition.failure ?? service.removalFailure })),
        );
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
    return { spec, ...current, repairs: service.repairs, lsps };
  }
}
