import { createHash } from 'node:crypto';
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
import { groupBy, type Store } from '@hpce/runtime';
import type { Cancel, Clock } from '@hpce/transport';
import { openRoute } from '../keys/hiding.ts';
import type { PathKeys } from '../keys/path-keys.ts';
import { roomOn } from '../topology/fitness.ts';
import type { Landscape } from '../topology/landscape.ts';
import { greatest, type Load } from '../topology/reservations.ts';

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
  refreshedAt: number;
  reason?: string;
}

const keyOf = (owner: DomainId, id: string): string => `${owner} ${id}`;
const storeKeyOf = ({ owner, id }: HoldPart): string =>
  PREFIX + createHash('sha256').update(keyOf(owner, id)).digest('base64url');

/** The LSPs that pass through the domain, its own and those of others. It books their bandwidth and keeps their keys. */
export class Ledger {
  readonly #options: LedgerOptions;
  readonly #entries = new Map<string, Entry>();
  #cancelAudit: Cancel | undefined;

  constructor(options: LedgerOptions) {
    this.#options = options;
  }

  async load(): Promise<void> {
    for (const { value } of await this.#options.store.list(PREFIX)) this.set({ ...codec.decode(value), force: true });
  }

  /** Unless it is forced, throws NoPathError and changes nothing if the last use does not fit. */
  set(part: HoldPart): Trouble[] {
    const land = this.#options.land();
    const key = keyOf(part.owner, part.id);
    const before = this.#entries.get(key);
    if (before && before.part.sequence > part.sequence) return [];
    const arcs = part.uses.map(({ stretches }) => stretches.map((stretch) => this.#arcsOf(stretch)));
    const loads = part.uses.map(
      ({ bandwidth }, use): Load =>
        new Map(bandwidth > 0 ? arcs[use].flatMap((own) => own ?? []).map((arc) => [arc, bandwidth]) : []),
    );
    const entry: Entry = {
      part,
      arcs: arcs.at(-1) ?? [],
      load: greatest(loads),
      refreshedAt: this.#options.clock.now(),
    };
    entry.reason = this.#breakOf(entry);
    const hasRoom = roomOn(land, [part.share]);
    const fits = [...(loads.at(-1) ?? [])].every(([arc, bandwidth]) => hasRoom(arc, bandwidth));
    if (!part.force && (entry.reason || !fits))
      throw new NoPathError('no-resources', entry.reason ? 'the route has failed there' : 'the bandwidth is not free');
    const isFirst = !land.reservations.haveBeenMade;
    if (before && before.part.share !== part.share) land.reservations.set(before.part.share, key, new Map());
    land.reservations.set(part.share, key, entry.load);
    if (part.uses.length > 0) this.#entries.set(key, entry);
    else this.#entries.delete(key);
    if (isFirst && land.reservations.haveBeenMade) this.#options.onFirstBooking();
    if (!fits || before?.reason) this.auditSoon();
    if ([...(before?.load ?? [])].some(([arc, bandwidth]) => (entry.load.get(arc) ?? 0) < bandwidth))
      this.#options.onFreed();
    return entry.reason ? [this.#troubleOf(entry)] : [];
  }

  /** Another domain's part is stored before it is confirmed. The domain's own LSPs come back from its routers. */
  async setDurably(part: HoldPart): Promise<Trouble[]> {
    const { store, keys } = this.#options;
    const troubles = this.set(part);
    const entry = this.#entries.get(keyOf(part.owner, part.id));
    if (entry) this.#renewKeys(entry);
    await Promise.all([
      keys.save(),
      entry ? store.put(storeKeyOf(part), codec.encode(entry.part)) : store.delete(storeKeyOf(part)),
    ]);
    return troubles;
  }

  async refresh(owner: DomainId, ids: readonly string[]): Promise<Trouble[]> {
    const troubles = ids.flatMap((id): Trouble[] => {
      const entry = this.#entries.get(keyOf(owner, id));
      if (!entry) return [{ domain: this.#options.land().ted.id, id, sequence: 0 }];
      entry.refreshedAt = this.#options.clock.now();
      this.#renewKeys(entry);
      return [this.#troubleOf(entry)];
    });
    await this.#options.keys.save();
    return troubles;
  }

  /** Releases the holds whose owners have stopped naming them. */
  async lapse(): Promise<void> {
    const { land, clock } = this.#options;
    const lapsed = [...this.#entries.values()].filter(
      ({ part, refreshedAt }) => part.owner !== land().ted.id && clock.now() - refreshedAt > LAPSE_MS,
    );
    await Promise.all(lapsed.map(({ part }) => this.setDurably({ ...part, uses: [], force: true })));
  }

  auditSoon(): void {
    this.#cancelAudit ??= this.#options.clock.after(0, () => {
      this.#cancelAudit = undefined;
      this.#audit();
    });
  }

  close(): void {
    this.#cancelAudit?.();
  }

  /** Finds the holds that no longer work. On a link that is overbooked, the newest that can move must. */
  #audit(): void {
    const { terrain, reservations, ted } = this.#options.land();
    const excess = new Map(
      [...reservations.arcs].map((arc) => [arc, reservations.on(arc) - withRoundingRoom(terrain.bandwidth[arc])]),
    );
    const changed: Entry[] = [];
    for (const entry of [...this.#entries.values()].reverse()) {
      const crowds =
        entry.part.movable && entry.arcs.flat().some((arc = -1) => entry.load.has(arc) && (excess.get(arc) ?? 0) > 0);
      const reason =
        this.#breakOf(entry) ?? (crowds ? `a link on its route in ${domainLabel(ted.id)} is overbooked` : undefined);
      if (crowds) for (const [arc, bandwidth] of entry.load) excess.set(arc, (excess.get(arc) ?? 0) - bandwidth);
      if (reason !== entry.reason) changed.push(Object.assign(entry, { reason }));
    }
    for (const [owner, own] of groupBy(changed, ({ part }) => part.owner))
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
  #breakOf({ part, arcs }: Entry): string | undefined {
    const land = this.#options.land();
    const label = domainLabel(land.ted.id);
    if (arcs.includes(undefined)) return `${label} no longer knows its route`;
    const isCutOff = ({ route, from }: Stretch): boolean => {
      const entry = land.ted.vertexOf(route[0].node) ?? -1;
      const ways = (land.boundary.get(entry) ?? []).filter((peering) => land.ted.peerings[peering].to === from);
      return (
        land.down.vertices.has(entry) ||
        (ways.length > 0 && ways.every((peering) => land.down.arcs.has(land.terrain.linkArcCount + peering)))
      );
    };
    const hasFailed =
      land.down.arcs.size + land.down.vertices.size > 0 &&
      (arcs.flat().some((arc = -1) => land.down.arcs.has(arc)) || part.uses.at(-1)?.stretches.some(isCutOff));
    return hasFailed ? `a link or node on its route in ${label} has failed` : undefined;
  }

  #renewKeys({ part }: Entry): void {
    for (const { key } of part.uses.flatMap(({ stretches }) => stretches.flatMap(({ route }) => route)))
      if (key) this.#options.keys.renew(key);
  }
}
