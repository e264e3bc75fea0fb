import { holdIdOf, type Lsp, LspFailure, type LspName, type LspSpec, type LspTable, shareOf } from '@hpce/control';
import {
  type Booked,
  type Booking,
  type Broker,
  type DomainId,
  type Hold,
  NOTHING_BOOKED,
  NoPathError,
  routeText,
  type Trouble,
} from '@hpce/root';
import { type Log, obtain, PeerSilent, RequestRefused, unique } from '@hpce/runtime';
import type { Cancel, Clock } from '@hpce/transport';
import type { Confidences } from '../confidences.ts';
import type { Landscape } from '../topology/landscape.ts';
import type { Ledger } from './ledger.ts';
import { leavesDomain, ownStretches } from './own-stretches.ts';
import { Sweeper } from './sweeper.ts';

const RETRY_MS = 2000;
/** Stands among the domains for a trouble that no ledger knows of. */
const LOCAL = '';

type Use = Hold['uses'][number];

interface Wanted {
  readonly share: string;
  readonly movable: boolean;
  readonly uses: readonly Use[];
}

interface Claim {
  readonly name: LspName;
  readonly id: string;
  share: string;
  movable: boolean;
  /** What its router reports, and what it is being told to set up. */
  reported: readonly Use[];
  pending?: Use;
  /** What was last booked; undefined if that may not have reached every domain. */
  booked?: Wanted;
  sequence: number;
  holders: readonly DomainId[];
  readonly troubles: Map<DomainId, string>;
  turn?: Promise<unknown>;
}

export interface HoldsOptions {
  readonly land: () => Landscape;
  readonly ledger: Ledger;
  readonly table: LspTable;
  readonly confidences: Confidences;
  /** Rejects with PeerSilent while there is no way to the other domains. */
  readonly broker: Broker;
  readonly clock: Clock;
  readonly log: Log;
}

/**
 * An LSP that is down holds nothing, unless it is the PCE's to bring up. Bandwidth is booked on the actual routes. The
 * intended routes of a delegated LSP are held beside them with none, so that their failure starts a repair.
 */
function usesOf({ earlier, routes, actual, bandwidth, state, delegated }: Lsp): Use[] {
  const uses = [
    ...(earlier ? [{ routes: earlier.actual ?? earlier.routes, bandwidth: earlier.bandwidth }] : []),
    ...(state !== 'down' || delegated ? [{ routes: actual ?? routes, bandwidth }] : []),
    ...(actual && delegated ? [{ routes, bandwidth: 0 }] : []),
  ];
  // What `filter` gives has room to grow, and this is kept.
  return uses.filter((use) => use.routes.length > 0).slice();
}

const allUses = ({ reported, pending }: Claim): readonly Use[] => (pending ? [...reported, pending] : reported);
const wantedBy = (claim: Claim): Wanted => ({ share: claim.share, movable: claim.movable, uses: allUses(claim) });
const textOf = ({ share, movable, uses }: Wanted): string =>
  `${share} ${movable} ${uses.map(({ bandwidth, routes }) => `${bandwidth} ${routes.map(routeText)}`)}`;
const isBooked = (claim: Claim): boolean =>
  claim.booked !== undefined && textOf(claim.booked) === textOf(wantedBy(claim));

/** Books the bandwidth of the domain's routers' LSPs, in every domain that they pass. */
export class Holds {
  readonly #options: HoldsOptions;
  readonly #claims = new Map<string, Claim>();
  readonly #sweeper: Sweeper;
  #lastSequence = 0;
  #cancelRetry: Cancel | undefined;
  #isClosed = false;

  constructor(options: HoldsOptions) {
    this.#options = options;
    this.#sweeper = new Sweeper(
      () =>
        this.#sweep().catch((err: unknown) => {
          options.log.error({ err }, 'stray holds could not be released');
          return false;
        }),
      options.clock,
    );
    options.table.changes.subscribe(({ lsp, isRemoved }) => {
      const claim = this.#claimOf(lsp);
      claim.share = shareOf(lsp, claim.id);
      claim.movable = lsp.delegated;
      claim.reported = isRemoved ? [] : usesOf(lsp);
      void this.#follow(claim);
    });
  }

  start(stateTimeoutMs: number): void {
    this.#sweeper.start(stateTimeoutMs);
  }

  /** Books a route beside the LSP's present ones, in all its domains or in none. Rejects with LspFailure. */
  async admit(spec: LspSpec): Promise<void> {
    const claim = this.#claimOf(spec);
    const refusal = await this.#inTurn(claim, () => {
      Object.assign(claim, {
        share: shareOf(spec),
        movable: true,
        pending: { routes: spec.routes, bandwidth: spec.bandwidth },
      });
      return this.#push(claim, spec.routes.length === 0);
    });
    if (!refusal) return;
    await this.conclude(spec, false);
    throw refusal;
  }

  /** The router has answered or will not, so only what it reports stays booked. */
  conclude(name: LspName, isDone: boolean): Promise<void> {
    const claim = Object.assign(this.#claimOf(name), { pending: undefined });
    if (isDone) claim.troubles.delete(LOCAL);
    return this.#follow(claim);
  }

  /** Marks an LSP as in trouble until it is next updated. */
  blame(name: LspName, reason: string): void {
    const claim = this.#claimOf(name);
    claim.troubles.set(LOCAL, reason);
    this.#show(claim);
  }

  hear(troubles: readonly Trouble[]): void {
    for (const { domain, id, sequence, reason } of troubles) {
      const claim = this.#claims.get(id);
      if (sequence > 0 && domain !== this.#options.land().ted.id && !claim?.turn && !claim?.holders.includes(domain))
        this.#sweeper.sweepSoon();
      if (claim && (sequence === 0 || sequence > claim.sequence))
        void this.#follow(Object.assign(claim, { booked: undefined }));
      if (claim?.sequence !== sequence) continue;
      if (reason === undefined) claim.troubles.delete(domain);
      else claim.troubles.set(domain, reason);
      this.#show(claim);
    }
  }

  /** Keeps the holds in other domains from lapsing, and books again what a domain has lost. */
  async refresh(): Promise<void> {
    await this.#name();
  }

  close(): void {
    this.#isClosed = true;
    this.#cancelRetry?.();
    this.#sweeper.close();
  }

  /** A hold that is being booked has holders that are not known yet, so it waits for a later sweep. */
  async #sweep(): Promise<boolean> {
    const spared = [...this.#claims.values()]
      .filter(({ turn, booked }) => turn || booked === undefined)
      .map(({ id }) => id);
    return (await this.#name({ sequence: this.#nextSequence(), spared })) && spared.length === 0;
  }

  /** The clock keeps sequences growing across a restart. */
  #nextSequence(): number {
    this.#lastSequence = Math.max(Date.now(), this.#lastSequence + 2 ** -10);
    return this.#lastSequence;
  }

  /** Tells each domain what it should have. False if one did not hear. */
  async #name(sweep?: NonNullable<Booking['refresh']>['sweep']): Promise<boolean> {
    const { land, broker } = this.#options;
    const held = new Map<DomainId, string[]>();
    for (const { id, holders } of this.#claims.values())
      for (const domain of holders) obtain(held, domain, () => []).push(id);
    if (held.size === 0 && !sweep) return true;
    const refresh = { owner: land().ted.id, held: [...held].map(([domain, ids]) => ({ domain, ids })), sweep };
    const booked = await unlessSilent(broker.book({ refresh }));
    this.hear(typeof booked === 'string' ? [] : booked.troubles);
    return typeof booked !== 'string' && booked.losses.length === 0;
  }

  #claimOf({ head, name }: LspName): Claim {
    const id = holdIdOf({ head, name });
    return obtain(this.#claims, id, () => ({
      name: { head, name },
      id,
      share: id,
      movable: false,
      reported: [],
      pending: undefined,
      booked: undefined,
      turn: undefined,
      sequence: 0,
      holders: [],
      troubles: new Map(),
    }));
  }

  /** With nothing before it the work starts at once, so the domain's own ledger is never behind its routers. */
  #inTurn<Result>(claim: Claim, work: () => Promise<Result>): Promise<Result> {
    const turn = claim.turn ? claim.turn.then(work, work) : work();
    claim.turn = turn;
    return turn.finally(() => {
      if (claim.turn !== turn) return;
      claim.turn = undefined;
      if (allUses(claim).length + claim.holders.length === 0 && !this.#options.table.get(claim.name))
        this.#claims.delete(claim.id);
    });
  }

  async #follow(claim: Claim): Promise<void> {
    try {
      await this.#inTurn(claim, async () => isBooked(claim) || this.#push(claim, true));
    } catch (error) {
      this.#options.log.error({ err: error }, 'bandwidth could not be booked');
    }
    if (claim.booked === undefined) this.#retrySoon();
    this.#show(claim);
  }

  #retrySoon(): void {
    if (this.#isClosed) return;
    this.#cancelRetry ??= this.#options.clock.after(RETRY_MS, () => {
      this.#cancelRetry = undefined;
      for (const claim of this.#claims.values())
        if (claim.booked === undefined && !claim.turn) void this.#follow(claim);
    });
  }

  #show({ name, troubles, pending }: Claim): void {
    const { table } = this.#options;
    const trouble = troubles.size > 0 ? [...troubles.values()].join(', and ') : undefined;
    if (!pending && table.get(name)?.trouble !== trouble) table.amend(name, { trouble });
  }

  async #push(claim: Claim, force: boolean): Promise<LspFailure | undefined> {
    const { land, ledger } = this.#options;
    const wanted = wantedBy(claim);
    const { uses } = wanted;
    const terms = {
      owner: land().ted.id,
      id: claim.id,
      share: claim.share,
      sequence: this.#nextSequence(),
      force,
      movable: claim.movable,
    };
    let own: Trouble[];
    try {
      own = ledger.setOwn({
        uses: uses.map(({ bandwidth, routes }) => ({
          bandwidth,
          stretches:
            routes.length === 1
              ? ownStretches(land(), routes[0])
              : routes.flatMap((route) => ownStretches(land(), route)),
        })),
        ...terms,
      });
    } catch (error) {
      if (error instanceof NoPathError) return new LspFailure('contention', error.message);
      throw error;
    }
    Object.assign(claim, { sequence: terms.sequence, booked: undefined });
    const earlier = claim.troubles.size > 0 ? [...claim.troubles] : [];
    for (const domain of claim.troubles.keys()) if (domain !== LOCAL) claim.troubles.delete(domain);
    const isWide = claim.holders.length > 0 || uses.some(({ routes }) => leavesDomain(land(), routes));
    const booked = isWide ? await unlessSilent(this.#pushWide(terms, uses, claim.holders)) : NOTHING_BOOKED;
    // A domain that has not answered is as it was.
    const unheard = typeof booked === 'string' ? claim.holders : booked.losses.map(({ domain }) => domain);
    for (const [domain, reason] of earlier) if (unheard.includes(domain)) claim.troubles.set(domain, reason);
    const troubles = [...own, ...(typeof booked === 'string' ? [] : booked.troubles)];
    for (const { domain, reason } of troubles) if (reason) claim.troubles.set(domain, reason);
    if (typeof booked === 'string') {
      // It may have reached some, and nothing says which.
      this.#sweeper.sweepSoon();
      return new LspFailure('refused', `the other domains could not be booked: ${booked}`);
    }
    claim.holders = booked.holders.length > 1 ? unique(booked.holders) : booked.holders;
    // The clock was set back across a restart.
    const ahead = troubles.find(({ sequence }) => sequence > terms.sequence);
    if (ahead) {
      this.#lastSequence = Math.max(this.#lastSequence, ahead.sequence);
      return new LspFailure('contention', 'a domain has a later booking of it');
    }
    const [loss] = booked.losses;
    if (loss) return new LspFailure(loss.cause === 'no-resources' ? 'contention' : 'refused', loss.reason);
    claim.booked = wanted;
    return undefined;
  }

  async #pushWide(
    terms: Omit<Hold, 'uses' | 'holders'>,
    uses: readonly Use[],
    holders: readonly DomainId[],
  ): Promise<Booked> {
    const { land, confidences, broker } = this.#options;
    const hide = async ({ bandwidth, routes }: Use): Promise<Use> => ({
      bandwidth,
      routes: await confidences.hide(routes.filter((route) => leavesDomain(land(), [route]))),
    });
    return broker.book({ hold: { ...terms, holders, uses: await Promise.all(uses.map(hide)) } });
  }
}

/** What came back, or in words why nothing did. */
export async function unlessSilent(booking: Promise<Booked>): Promise<Booked | string> {
  try {
    return await booking;
  } catch (error) {
    if (error instanceof PeerSilent || error instanceof RequestRefused || error instanceof NoPathError)
      return error.message;
    throw error;
  }
}
