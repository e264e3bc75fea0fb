import { Feed, type PceEvent } from '@hpce/control';
import {
  type Booked,
  type Booking,
  type Broker,
  DEFAULT_STATE_TIMEOUT_MS,
  type DomainId,
  type DomainPce,
  NOTHING_BOOKED,
  type PathService,
  type Trouble,
} from '@hpce/root';
import { PeerSilent } from '@hpce/runtime';
import { type Cancel, type Clock, systemClock } from '@hpce/transport';
import { unlessSilent } from './bandwidth/holds.ts';
import { Ledger, REFRESH_MS } from './bandwidth/ledger.ts';
import type { ChildOptions } from './child.ts';
import { Computation } from './computation.ts';
import type { PathKeys } from './keys/path-keys.ts';
import { Control } from './stateful/control.ts';
import type { Landscape } from './topology/landscape.ts';
import { LiveTopology } from './topology/live.ts';
import { keepMarks } from './topology/marks.ts';

const REMINDER_MS = 5000;

/** How a domain reaches the others. */
export interface Outside {
  readonly remote: (domain: DomainId) => DomainPce;
  /** Absent if there is to be no parent. It gives one while there is a session. */
  readonly parent?: () => (PathService & Broker) | undefined;
}

/** All that a child knows and does, apart from its sessions. */
export class DomainState {
  readonly events: Feed<PceEvent> = new Feed();
  readonly topology: LiveTopology;
  readonly computation: Computation;
  readonly control: Control;
  readonly #options: ChildOptions;
  readonly #outside: Outside;
  readonly #ledger: Ledger;
  readonly #clock: Clock;
  readonly #reminders = new Map<DomainId, Cancel>();
  #cancelRefresh: Cancel | undefined;
  #isClosed = false;

  constructor(options: ChildOptions, keys: PathKeys, outside: Outside) {
    const { ted, store, log, clock = systemClock, stateTimeoutMs = DEFAULT_STATE_TIMEOUT_MS } = options;
    const { events } = this;
    const land = (): Landscape => this.topology.land;
    const announce = (): void => events.publish({ type: 'topology', domain: ted.id });
    this.#options = options;
    this.#outside = outside;
    this.#clock = clock;
    this.topology = new LiveTopology(ted, (isRenumbered) => {
      if (isRenumbered) this.#ledger.rebook();
      announce();
      this.#ledger.followTopology();
      this.control.followTopology();
    });
    const notify = (owner: DomainId, troubles: readonly Trouble[]): void => this.#notify(owner, troubles);
    this.#ledger = new Ledger({
      land,
      keys,
      store,
      clock,
      log,
      stateTimeoutMs,
      notify,
      onFirstBooking: announce,
      onFreed: () => this.control.retry(),
    });
    const broker = { book: (booking: Booking): Promise<Booked> => this.#take(booking) };
    this.computation = new Computation({
      ...options,
      remote: outside.remote,
      parent: outside.parent,
      land,
      keys,
      events,
      broker,
    });
    const outward = { book: (booking: Booking): Promise<Booked> => this.#book(booking) };
    this.control = new Control({
      ...options,
      land,
      computation: this.computation,
      ledger: this.#ledger,
      broker: outward,
      events,
      clock,
      pceId: keys.pceIds[0],
    });
  }

  /** Takes up what is stored. */
  async load(): Promise<void> {
    await keepMarks(this.topology, this.#options.store, this.#options.log);
    await this.#ledger.load();
    await this.control.peerings.load();
    await this.control.nursery.load();
    await this.control.services.load();
    this.control.holds.start(this.#options.stateTimeoutMs ?? DEFAULT_STATE_TIMEOUT_MS);
    this.#refresh();
  }

  /** The other domains can be reached again, and either side may have missed something. */
  rejoin(): void {
    this.control.retry();
    this.#ledger.remind();
    this.#refresh();
  }

  close(): void {
    this.#isClosed = true;
    for (const cancel of this.#reminders.values()) cancel();
    this.#cancelRefresh?.();
    this.#ledger.close();
    this.control.close();
  }

  /** Now, and from then on at intervals. */
  #refresh(): void {
    const { parent } = this.#outside;
    this.#cancelRefresh?.();
    this.#cancelRefresh = this.#clock.after(REFRESH_MS, () => this.#refresh());
    Promise.all([this.control.refresh(), parent && !parent() ? this.#ledger.prolong() : this.#ledger.lapse()]).catch(
      (error: unknown) => this.#options.log.error({ err: error }, 'the holds could not be refreshed'),
    );
  }

  async #book(booking: Booking): Promise<Booked> {
    const broker = this.#outside.parent ? this.#outside.parent() : this.computation.root;
    if (!broker) throw new PeerSilent('there is no session with the parent PCE');
    return broker.book(booking);
  }

  #notify(owner: DomainId, troubles: readonly Trouble[]): void {
    if (owner === this.#options.ted.id) this.control.holds.hear(troubles);
    else void this.#sendNotice(owner, troubles);
  }

  /** An owner may come back to the parent after this domain, and its own refresh names only the holds that it knows. */
  async #sendNotice(owner: DomainId, troubles: readonly Trouble[]): Promise<void> {
    const booked = await unlessSilent(this.#book({ notice: { owner, troubles } }));
    const isHeard = typeof booked !== 'string' && booked.losses.length === 0;
    if (isHeard || this.#isClosed || this.#reminders.has(owner)) return;
    const remind = (): void => {
      this.#reminders.delete(owner);
      this.#ledger.remind(owner);
    };
    this.#reminders.set(owner, this.#clock.after(REMINDER_MS, remind));
  }

  async #take({ part, refresh, notice }: Booking): Promise<Booked> {
    const isForeign = ({ owner }: { owner: DomainId }): boolean => owner !== this.#options.ted.id;
    if (part && isForeign(part)) return { ...NOTHING_BOOKED, troubles: await this.#ledger.setDurably(part) };
    if (refresh) {
      const { owner, held, sweep } = refresh;
      const ids = held.flatMap((each) => each.ids);
      if (sweep && isForeign(refresh))
        await this.#ledger.sweep(owner, sweep.sequence, new Set([...ids, ...sweep.spared]));
      return { ...NOTHING_BOOKED, troubles: await this.#ledger.refresh(owner, ids) };
    }
    if (notice) this.control.holds.hear(notice.troubles);
    return NOTHING_BOOKED;
  }
}
