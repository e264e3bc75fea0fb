import { isDeepStrictEqual } from 'node:util';
import { PeerSilent, RequestRefused } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import { LspFailure } from '../model/lsp.ts';
import type { ServiceSpec } from '../model/service.ts';
import { type Intent, serviceCodec } from './record.ts';

const CONTENTION_ROUNDS = 4;
const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 60_000;
/** A session that ends or comes up this soon after an attempt has failed may be why it failed. */
const OUTAGE_WINDOW_MS = 60_000;
/** How many attempts may interrupt traffic, if each met an outage. */
const MOST_INTERRUPTIONS = 3;

/** Routes for an intent, of which no router has heard yet. */
export interface Proposal {
  /** What it does not provide: the ends that it does not reach, and `BACKUP` for each backup with no route. */
  readonly missed: readonly string[];
  /** It serves nobody. */
  readonly isEmpty: boolean;
  /** Why something is missed, in words. */
  readonly shortfall?: string;
  /** Tells the routers. It calls `onInterrupt` when it prunes a leaf, or removes an LSP whose name a new one needs. */
  carryOut(onInterrupt: () => void): Promise<LspFailure | undefined>;
}

export const BACKUP = 'backup';

/** How the routers fare with what they were told. With neither field, it is all up. */
export interface Progress {
  readonly waitMs?: number;
  readonly failure?: string;
  /** The node that RSVP blames for the failure. */
  readonly errorNode?: string;
}

/** What a proposal's routes are to take into account besides the intent. */
export interface Allowances {
  /** Shares of bandwidth that they may use, since their LSPs are to go first. */
  readonly freed: readonly string[];
  /** Nodes at which earlier attempts failed, and that they go round if they can. */
  readonly blamed: readonly string[];
}

/** One way to set a service up: as LSPs that each have a head end, or as a tree of P2P LSPs. */
export interface Deployment {
  /** What it does not provide of an intent that it was set up for, in the terms of `Proposal.missed`. */
  lacking(intent: Intent): string[];
  /** False only if its routers report that they serve nobody. */
  servesAnybody(intent: Intent): boolean;
  /** It serves nobody, and no repair is on its way. */
  isDead(intent: Intent): boolean;
  /** Rejects with LspFailure if a router is not ready. */
  propose(intent: Intent, inForce: Intent, allowances: Allowances): Promise<Proposal>;
  /** The ends in `excused` may stay down. */
  progress(intent: Intent, excused: readonly string[]): Progress;
}

export interface EditContext {
  readonly clock: Clock;
  deploymentOf(intent: Intent): Deployment;
  /** The shares of bandwidth that the service holds and that the intent's LSPs could not use beside them. */
  sharesBeside(intent: Intent): string[];
  /** Removes what holds those shares, and says why if it cannot. */
  free(intent: Intent): Promise<string | undefined>;
}

/** The same for two specs that ask the same, however they were written or stored. */
export function encodedSpec(spec: ServiceSpec): Uint8Array {
  return serviceCodec.encode({
    spec: { ...spec, written: '' },
    groupId: 0,
    isDeleted: false,
    placed: [],
    generations: [],
  });
}

/** The later spec asks for the same as the earlier, or for the same and more leaves. So it takes nothing away. */
export function onlyAdds(earlier: ServiceSpec, later: ServiceSpec): boolean {
  const members = new Set([earlier.request.source, ...earlier.request.leaves]);
  const amongMembers = ({ request, mesh, ...rest }: ServiceSpec): Uint8Array => {
    const kept = (nodes: readonly string[]): string[] => nodes.filter((node) => members.has(node)).sort();
    return encodedSpec({
      ...rest,
      request: { ...request, leaves: kept(request.leaves) },
      mesh: mesh && { senders: kept(mesh.senders), receivers: kept(mesh.receivers) },
    });
  };
  return isDeepStrictEqual(amongMembers(earlier), amongMembers(later));
}

function isWithin(missed: readonly string[], lacking: readonly string[]): boolean {
  const backupsIn = (list: readonly string[]): number => list.filter((each) => each === BACKUP).length;
  const excused = new Set(lacking);
  return missed.every((each) => excused.has(each)) && backupsIn(missed) <= backupsIn(lacking);
}

/**
 * The change from the intent in force to a new one. It is made in whole or not at all, though it need not provide what
 * the service lacks already. Nothing of it is stored: after a restart it is tried afresh.
 */
export class Edit {
  readonly intent: Intent;
  /** Why the last attempt failed. */
  failure: string | undefined;
  /** An LSP or a leaf of the intent in force has been removed. */
  hasInterrupted = false;
  readonly #inForce: Intent;
  readonly #context: EditContext;
  /** While the routers are signalling: what the service lacked before. */
  #excused: readonly string[] | undefined;
  readonly #blamed = new Set<string>();
  #refusals = 0;
  #retryAt = -Infinity;
  #failed: { readonly reason: string; readonly at: number } | undefined;
  #interruptions = 0;
  /** Since the last attempt began, a session has ended or come up, or a router or PCE could not be reached. */
  #hasMetOutage = false;

  constructor(intent: Intent, inForce: Intent, context: EditContext) {
    this.intent = intent;
    this.#inForce = inForce;
    this.#context = context;
  }

  get isSignalling(): boolean {
    return this.#excused !== undefined;
  }

  /** The wait doubles with each failure at the routers. After one that interrupted traffic, only an outage makes it due. */
  get isDue(): boolean {
    return this.#context.clock.now() >= this.#retryAt;
  }

  /** A session with a router or a PCE has ended or come up. */
  noteOutage(): void {
    const isLate = this.#failed && this.#context.clock.now() - this.#failed.at > OUTAGE_WINDOW_MS;
    if (this.#hasMetOutage || isLate) return;
    this.#hasMetOutage = true;
    if (this.#retryAt === Infinity) this.#scheduleRetry();
  }

  /**
   * `made`: the new intent can come into force. `unmet`: no router was told anything. `failed`: the routers may have a
   * part of it. A number is how long they may still take to signal.
   */
  async advance(): Promise<'made' | 'unmet' | 'failed' | number> {
    const { deploymentOf } = this.#context;
    if (!this.#excused) {
      [this.#failed, this.#hasMetOutage] = [undefined, false];
      const lacking = deploymentOf(this.#inForce).lacking(this.#inForce);
      const hasTraffic = deploymentOf(this.#inForce).servesAnybody(this.#inForce);
      const outcome = await this.#send(lacking);
      if (outcome !== 'sent') return outcome;
      if (!hasTraffic) return 'made';
      this.#excused = lacking;
    }
    const { waitMs, failure, errorNode } = deploymentOf(this.intent).progress(this.intent, this.#excused);
    if (errorNode) this.#blamed.add(errorNode);
    return failure ? this.#fail(failure) : (waitMs ?? 'made');
  }

  async #send(lacking: readonly string[]): Promise<'sent' | 'made' | 'unmet' | 'failed'> {
    const { deploymentOf, sharesBeside, free } = this.#context;
    const isDead = deploymentOf(this.#inForce).isDead(this.#inForce);
    const suffices = ({ missed, isEmpty }: Proposal): boolean => !isEmpty && (isDead || isWithin(missed, lacking));
    const onInterrupt = (): void => {
      this.hasInterrupted = true;
    };
    for (let round = 1; ; round++) {
      const shares = sharesBeside(this.intent);
      let beside = await this.#propose([]);
      let proposal = suffices(beside) || shares.length === 0 ? beside : await this.#propose(shares);
      if (proposal !== beside && suffices(proposal)) {
        // The first search may have lacked only a PCE that is back by now, which is no reason to interrupt traffic.
        beside = await this.#propose([]);
        if (suffices(beside)) proposal = beside;
      }
      if (!suffices(proposal)) {
        const reason = proposal.shortfall ?? 'no route was found';
        if (round > 1) return this.#fail(reason);
        this.failure = reason;
        return 'unmet';
      }
      if (isDead) return 'made';
      if (proposal !== beside) {
        onInterrupt();
        const obstacle = await free(this.intent);
        if (obstacle) return this.#fail(obstacle);
      }
      const failure = await proposal.carryOut(onInterrupt);
      if (!failure) return 'sent';
      if (failure.kind === 'unavailable') this.#hasMetOutage = true;
      if (failure.kind !== 'contention' || round === CONTENTION_ROUNDS) return this.#fail(failure.message);
    }
  }

  async #propose(freed: readonly string[]): Promise<Proposal> {
    try {
      return await this.#context
        .deploymentOf(this.intent)
        .propose(this.intent, this.#inForce, { freed, blamed: [...this.#blamed] });
    } catch (error) {
      if (!(error instanceof RequestRefused || error instanceof PeerSilent || error instanceof LspFailure)) throw error;
      return { missed: [], isEmpty: true, shortfall: error.message, carryOut: async () => undefined };
    }
  }

  #fail(reason: string): 'failed' {
    this.#excused = undefined;
    this.#failed = { reason, at: this.#context.clock.now() };
    this.#refusals++;
    if (this.hasInterrupted) this.#interruptions++;
    this.#scheduleRetry();
    return 'failed';
  }

  #scheduleRetry(): void {
    if (!this.#failed) return;
    const { reason } = this.#failed;
    const isGivenUp = this.hasInterrupted && !(this.#hasMetOutage && this.#interruptions < MOST_INTERRUPTIONS);
    const waitMs = Math.min(LAST_RETRY_MS, FIRST_RETRY_MS * 2 ** (this.#refusals - 1));
    this.#retryAt = isGivenUp ? Infinity : this.#context.clock.now() + waitMs;
    this.failure = isGivenUp
      ? `${reason}; it is not tried again, since each attempt interrupts traffic: apply it again to retry`
      : reason;
  }
}
