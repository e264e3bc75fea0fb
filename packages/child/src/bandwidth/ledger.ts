import { hash } from 'node:crypto';
import { OVERBOOKED, OVERLOADED } from '@hpce/control';
import {
  type DomainId,
  domainLabel,
  type HoldPart,
  NoPathError,
  recordCodec,
  type Stretch,
  type Trouble,
  withRoundingRoom,
} from '@hpce/root';
import { groupBy, ignoring, type Log, type Store, StoreError } from '@hpce/runtime';
import type { Cancel, Clock } from '@hpce/transport';
import { openRoute } from '../keys/hiding.ts';
import type { PathKeys } from '../keys/path-keys.ts';
import { roomOn } from '../topology/fitness.ts';
import { isSameSet, type Landscape } from '../topology/landscape.ts';
import { greatest, type Load, NO_LOAD } from '../topology/reservations.ts';
import { Backlog } from './backlog.ts';

export const REFRESH_MS = 60_000;
/** Less than a path key lives, and long enough to outlast a parent's restart. */
const LAPSE_MS = 5 * REFRESH_MS;
const PREFIX = 'holds.';
const codec = recordCodec<HoldPart>('HoldPart', 1);

export interface LedgerOptions {
  readonly land: () => Landscape;
  readonly keys: PathKeys;
  readonly store: Store;
  readonly clock: Clock;
  readonly log: Log;
  /** How long the domain's own stored holds wait for their routers after a restart. */
  readonly stateTimeoutMs: number;
  /** Tells an owner how its holds now fare. */
  readonly notify: (owner: DomainId, troubles: readonly Trouble[]) => void;
  readonly onFirstBooking: () => void;
  readonly onFreed: () => void;
}

interface Entry {
  readonly part: HoldPart;
  /** For each stretch of its last use; undefined if that runs on no links of the domain. */
  readonly arcs: readonly (readonly number[] | undefined)[];
  readonly load: Load;
  /** The part of it that its last use needs. */
  readonly staying: Load;
  /** How many of those stretches came in over a peering when it was booked. */
  readonly entrances: number;
  refreshedAt: number;
  reason: string | undefined;
}

const keyOf = (owner: DomainId, id: string): string => `${owner} ${id}`;
const storeKeyOf = (key: string): string => PREFIX + hash('sha256', key, 'base64url');

function waysInto({ ted, boundary }: Landscape, { route, from }: Stretch): number[] {
  return (boundary.get(ted.vertexOf(route[0].node) ?? -1) ?? []).filter((peering) => ted.peerings[peering].to === from);
}

function loadOn(stretches: Entry['arcs'], bandwidth: number): Load {
  if (!(bandwidth > 0)) return NO_LOAD;
  const load = new Map<number, number>();
  for (const arcs of stretches) for (const arc of arcs ?? []) load.set(arc, bandwidth);
  return load;
}

const entrancesOf = (land: Landscape, { uses }: HoldPart): number =>
  uses.at(-1)?.stretches.filter((stretch) => stretch.from !== undefined && waysInto(land, stretch).length > 0).length ??
  0;

/** The LSPs that pass through the domain, its own and those of others. It books their bandwidth and keeps their keys. */
export class Ledger {
  readonly #options: LedgerOptions;
  readonly #entries = new Map<string, Entry>();
  /** By hold, the write that is under way. */
  readonly #writes = new Map<string, Promise<unknown>>();
  readonly #backlog = new Backlog();
  #cancelAudit: Cancel | undefined;
  #cancelPurge: Cancel | undefined;
  #isCrowded = false;
  #followed: Landscape | undefined;

  constructor(options: LedgerOptions) {
    this.#options = options;
  }

  async load(): Promise<void> {
    const { store, clock, land, stateTimeoutMs } = this.#options;
    const parts = (await store.list(PREFIX)).map(codec.read);
    for (const part of parts.sort((a, b) => a.sequence - b.sequence)) this.#set({ ...part, force: true });
    const own = parts.filter(({ owner }) => owner === land().ted.id);
    if (own.length === 0) return;
    // Those that a router has reported by then have a later sequence, and stay.
    this.#cancelPurge = clock.after(stateTimeoutMs, () => {
      for (const part of own) this.setOwn({ ...part, uses: [], force: true });
    });
  }

  /** The domain's own LSPs come back from its routers, so nobody waits for the store. Throws as `setDurably` rejects. */
  setOwn(part: HoldPart): Trouble[] {
    const key = keyOf(part.owner, part.id);
    const isLoaded = (): boolean => Boolean(this.#entries.get(key)?.load.size);
    const wasLoaded = isLoaded();
    const troubles = this.#set(part, key);
    if (wasLoaded || isLoaded()) this.#backlog.add(key, () => this.#writeOwn(key));
    return troubles;
  }

  /**
   * Another domain's part is stored before it is confirmed. Unless it is forced, this rejects with NoPathError and changes
   * nothing if the last use does not fit.
   */
  async setDurably(part: HoldPart): Promise<Trouble[]> {
    const troubles = this.#set(part);
    await Promise.all([this.#saveRenewals(), this.#write(keyOf(part.owner, part.id), true)]);
    return troubles;
  }

  async refresh(owner: DomainId, ids: readonly string[]): Promise<Trouble[]> {
    const troubles = ids.map((id): Trouble => {
      const entry = this.#entries.get(keyOf(owner, id));
      if (!entry) return { domain: this.#options.land().ted.id, id, sequence: 0 };
      entry.refreshedAt = this.#options.clock.now();
      this.#renewKeys(entry.part);
      return this.#troubleOf(entry);
    });
    await this.#saveRenewals();
    return troubles;
  }

  /** Releases an owner's holds up to a sequence, except those that are kept. */
  async sweep(owner: DomainId, sequence: number, kept: ReadonlySet<string>): Promise<void> {
    const parts = [...this.#entries.values()].map(({ part }) => part);
    const strays = parts.filter((part) => part.owner === owner && part.sequence <= sequence && !kept.has(part.id));
    await Promise.all(strays.map((part) => this.setDurably({ ...part, uses: [], force: true })));
  }

  /** While no owner can reach the domain, their silence says nothing. */
  async prolong(): Promise<void> {
    const byOwner = groupBy(this.#entries.values(), ({ part }) => part.owner);
    await Promise.all(
      [...byOwner].map(([owner, own]) =>
        this.refresh(
          owner,
          own.map(({ part }) => part.id),
        ),
      ),
    );
  }

  /** Books every hold again, on a topology whose arcs have new numbers and no bookings. */
  rebook(): void {
    const entries = [...this.#entries];
    this.#followed = undefined;
    this.#entries.clear();
    for (const [key, { part, refreshedAt, reason, entrances }] of entries) {
      this.#set(part.force ? part : { ...part, force: true }, key);
      // The next audit tells the owner if the reason has changed.
      Object.assign(this.#entries.get(key) ?? {}, { refreshedAt, reason, entrances });
    }
  }

  /** Tells an owner, or every one, what it may have missed. That is also how it learns of a hold that it has given up. */
  remind(owner?: DomainId): void {
    this.#tell([...this.#entries.values()].filter(({ part }) => owner === undefined || part.owner === owner));
  }

  /** Reminds owners of the holds that they have stopped naming, and in the end releases those. */
  async lapse(): Promise<void> {
    const { land, clock, keys } = this.#options;
    keys.sweep();
    const unnamed = [...this.#entries.values()].filter(
      ({ part, refreshedAt }) => part.owner !== land().ted.id && clock.now() - refreshedAt > REFRESH_MS,
    );
    const isLapsed = ({ refreshedAt }: Entry): boolean => clock.now() - refreshedAt > LAPSE_MS;
    const lapsed = unnamed.filter(isLapsed);
    this.#tell(unnamed.filter((entry) => !isLapsed(entry)));
    await Promise.all(lapsed.map(({ part }) => this.setDurably({ ...part, uses: [], force: true })));
  }

  /** A change of metric or delay breaks no route, so it costs no pass over the holds. */
  followTopology(): void {
    const [before, now] = [this.#followed, this.#options.land()];
    this.#followed = now;
    const isSame =
      before?.ted === now.ted &&
      before.terrain.bandwidth === now.terrain.bandwidth &&
      before.terrain.overloaded === now.terrain.overloaded &&
      isSameSet(before.down.arcs, now.down.arcs) &&
      isSameSet(before.down.vertices, now.down.vertices);
    if (!isSame) this.#auditSoon();
  }

  #auditSoon(): void {
    this.#cancelAudit ??= this.#options.clock.after(0, () => {
      this.#cancelAudit = undefined;
      this.#audit();
    });
  }

  close(): void {
    this.#cancelAudit?.();
    this.#cancelPurge?.();
    this.#backlog.clear();
  }

  /** A part that is out of date changes nothing, and its trouble gives the sequence to beat. */
  #set(part: HoldPart, key: string = keyOf(part.owner, part.id)): Trouble[] {
    const land = this.#options.land();
    const before = this.#entries.get(key);
    if (before && before.part.sequence > part.sequence) return [this.#troubleOf(before)];
    if (part.force) this.#renewKeys(part);
    const arcs = part.uses.map(({ stretches }) => stretches.map((stretch) => this.#arcsOf(stretch)));
    const loads = part.uses.map(({ bandwidth }, use) => loadOn(arcs[use], bandwidth));
    const entry: Entry = {
      part,
      arcs: arcs.at(-1) ?? [],
      load: greatest(loads),
      staying: loads.at(-1) ?? NO_LOAD,
      entrances: entrancesOf(land, part),
      refreshedAt: this.#options.clock.now(),
      reason: undefined,
    };
    entry.reason = this.#breakOf(entry);
    const hasRoom = roomOn(land, [part.share]);
    const fits = [...entry.staying.keys()].every((arc) => hasRoom(arc, part.uses[part.uses.length - 1].bandwidth));
    if (!part.force && (entry.reason || !fits))
      throw new NoPathError('no-resources', entry.reason ? 'the route has failed there' : 'the bandwidth is not free');
    entry.reason ??= this.#overloadOf(entry);
    if (!part.force) this.#renewKeys(part);
    const isFirst = !land.reservations.haveBeenMade;
    if (before && before.part.share !== part.share) land.reservations.set(before.part.share, key, NO_LOAD);
    land.reservations.set(part.share, key, entry.load);
    if (part.uses.length > 0) this.#entries.set(key, entry);
    else this.#entries.delete(key);
    if (isFirst && land.reservations.haveBeenMade) this.#options.onFirstBooking();
    if (!fits || before?.reason || this.#isCrowded) this.#auditSoon();
    if ([...(before?.load ?? [])].some(([arc, bandwidth]) => (entry.load.get(arc) ?? 0) < bandwidth))
      this.#options.onFreed();
    return entry.reason ? [this.#troubleOf(entry)] : [];
  }

  /** A key that could not be renewed in the store still opens, and the next refresh renews it again. */
  #saveRenewals(): Promise<void> {
    return this.#options.keys.save().catch(ignoring(StoreError));
  }

  #writeOwn(key: string): Promise<unknown> {
    return this.#write(key, Boolean(this.#entries.get(key)?.load.size)).catch((err: unknown) =>
      this.#options.log.error({ err }, 'a hold could not be stored'),
    );
  }

  /** Writes of one hold go one after the other, and each stores it as it is by then. */
  #write(key: string, isKept: boolean): Promise<unknown> {
    const { store } = this.#options;
    const write = (): Promise<unknown> => {
      const entry = isKept && this.#entries.get(key);
      return entry ? store.put(storeKeyOf(key), codec.encode(entry.part)) : store.delete(storeKeyOf(key));
    };
    const writing = this.#writes.get(key)?.then(write, write) ?? write();
    this.#writes.set(key, writing);
    return writing.finally(() => this.#writes.get(key) === writing && this.#writes.delete(key));
  }

  /** Finds the holds that no longer work. On a link that is overbooked, the newest that can move must. */
  #audit(): void {
    const { terrain, reservations, ted } = this.#options.land();
    const excess = new Map(
      reservations
        .fullerThan(terrain.bandwidth, 0)
        .map((arc) => [arc, reservations.on(arc) - withRoundingRoom(terrain.bandwidth[arc])]),
    );
    const relieve = (arc: number, bandwidth: number): unknown =>
      excess.has(arc) && excess.set(arc, (excess.get(arc) ?? 0) - bandwidth);
    const entries = [...this.#entries.values()].reverse();
    // What is already on its way out is no reason for another to go.
    for (const { load, staying } of entries)
      if (load !== staying) for (const [arc, bandwidth] of load) relieve(arc, bandwidth - (staying.get(arc) ?? 0));
    const changed: Entry[] = [];
    this.#isCrowded = [...excess.values()].some((bandwidth) => bandwidth > 0);
    for (const entry of entries) {
      const crowds =
        this.#isCrowded && entry.part.movable && [...entry.staying.keys()].some((arc) => (excess.get(arc) ?? 0) > 0);
      const reason = crowds
        ? `a link on its route in ${domainLabel(ted.id)} ${OVERBOOKED}`
        : (this.#breakOf(entry) ?? this.#overloadOf(entry));
      if (crowds) for (const [arc, bandwidth] of entry.staying) relieve(arc, bandwidth);
      if (reason !== entry.reason) changed.push(Object.assign(entry, { reason }));
    }
    this.#tell(changed);
  }

  #tell(entries: readonly Entry[]): void {
    for (const [owner, own] of groupBy(entries, ({ part }) => part.owner))
      this.#options.notify(
        owner,
        own.map((entry) => this.#troubleOf(entry)),
      );
  }

  #troubleOf({ part: { id, sequence }, reason }: Entry): Trouble {
    return { domain: this.#options.land().ted.id, id, sequence, reason };
  }

  #arcsOf({ route }: Stretch): number[] | undefined {
    try {
      return this.#options.land().arcsOf(openRoute(route, this.#options.keys));
    } catch (error) {
      if (error instanceof NoPathError) return undefined;
      throw error;
    }
  }

  /** The words name nothing inside the domain, since they leave it. */
  #breakOf({ part, arcs, entrances }: Entry): string | undefined {
    const land = this.#options.land();
    if (arcs.includes(undefined) || (entrances > 0 && entrancesOf(land, part) < entrances))
      return `${domainLabel(land.ted.id)} no longer knows its route`;
    if (land.down.arcs.size + land.down.vertices.size === 0) return undefined;
    const isCutOff = (stretch: Stretch): boolean => {
      const entry = land.ted.vertexOf(stretch.route[0].node) ?? -1;
      const ways = stretch.from === undefined ? [] : waysInto(land, stretch);
      return (
        land.down.vertices.has(entry) ||
        (ways.length > 0 && ways.every((peering) => land.down.arcs.has(land.terrain.linkArcCount + peering)))
      );
    };
    const hasFailed =
      arcs.some((own) => own?.some((arc) => land.down.arcs.has(arc))) || part.uses.at(-1)?.stretches.some(isCutOff);
    return hasFailed ? `a link or node on its route in ${domainLabel(land.ted.id)} has failed` : undefined;
  }

  /** A route may start at an overloaded router, unless it comes there from another domain. */
  #overloadOf({ part, arcs }: Entry): string | undefined {
    const { ted, terrain } = this.#options.land();
    if (terrain.overloaded.size === 0) return undefined;
    const passes = ({ from }: Stretch, stretch: number): boolean | undefined =>
      arcs[stretch]?.slice(from === undefined ? 1 : 0).some((arc) => terrain.overloaded.has(terrain.graph.tail[arc]));
    return part.uses.at(-1)?.stretches.some(passes)
      ? `a router on its route in ${domainLabel(ted.id)} ${OVERLOADED}`
      : undefined;
  }

  #renewKeys(part: HoldPart): void {
    for (const { stretches } of part.uses)
      for (const { route } of stretches) for (const { key } of route) if (key) this.#options.keys.renew(key);
  }
}
