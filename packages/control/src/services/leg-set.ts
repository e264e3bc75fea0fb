import { type Answer, endOf, type PathService, unreachableLeaves } from '@hpce/root';
import { obtain, RequestRefused, unique } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import type { LspTable } from '../lsp-table.ts';
import { type HeadEnds, isUp, LspFailure, type LspName, lspKey, shareOf } from '../model/lsp.ts';
import type { ServiceSpec } from '../model/service.ts';
import { breachOf, canBeBreached, disjointnessOf, type Planned, planGroup, reachesNobody } from '../planning.ts';
import type { Pass } from '../scheduler.ts';
import { type Condition, carries, signallingFaultOf, unroutedIn, unwantedIn } from './condition.ts';
import { type Allowances, BACKUP, type Deployment, type Progress, type Proposal } from './edit.ts';
import { type Leg, legsOf, type Naming, relationOf } from './legs.ts';
import type { Intent, Placed, RecordOwner } from './record.ts';
import { memberOf, type Need, needOf, needsRoute, type Step, stepsFor } from './steps.ts';
import { Watch } from './watch.ts';

const CONTENTION_ROUNDS = 12;
const CONTENTION_PAUSE_MS = 10;
/** A child does not hear of other domains' changes, so routes that those can spoil are measured this often. */
const MEASURE_EVERY_MS = 60_000;

export interface LegContext {
  readonly table: LspTable;
  readonly headEnds: HeadEnds;
  readonly clock: Clock;
  readonly naming: Naming;
}

interface Round {
  moved: boolean;
  wanting: boolean;
  isContended: boolean;
}

/** Each list has one item for each leg. */
interface Plan {
  readonly conditions: readonly Condition[];
  readonly needs: readonly Need[];
  readonly planned: Planned;
  readonly steps: readonly Step[];
  /** The legs that were planned anew together. Once one of them moves, the others' routes do not count until they follow. */
  readonly unsettled: Set<string>;
}

const isSameLsp = (a: LspName, b: LspName): boolean => lspKey(a) === lspKey(b);

/** Its routes can come to break its constraints while all their links stay up. */
export function isMeasured({ request, protection }: ServiceSpec): boolean {
  return canBeBreached(request) || Boolean(protection?.diverse.includes('srlg'));
}

function missedBy({ leg }: Condition, { routes }: Answer): string[] {
  const reached = new Set(routes.map(endOf));
  return leg.leaves.filter((leaf) => !reached.has(leaf)).map((leaf) => (leg.role === 'protection' ? BACKUP : leaf));
}

/** It carries nothing, and no repair is on its way. What a router has not reported yet may well be up. */
function isOutOfService(condition: Condition): boolean {
  const { placed, lsp, failure, isOverdue } = condition;
  return !placed || (lsp !== undefined && !carries(condition) && (failure !== undefined || isOverdue));
}

/** The step sends the route and attributes that the router has had already, to an LSP that is up. */
function isRepeat({ leg, placed, lsp }: Condition, { action, isRerouted }: Step): boolean {
  const isWorking = lsp !== undefined && isUp(lsp) && lsp.downLeaves.length === 0;
  return action === 'send' && !isRerouted && placed?.terms === leg.terms && isWorking;
}

/** Brings the LSPs that a service has at head ends into line with an intent. */
export class LegSet implements Deployment {
  repairs = 0;
  /** Why an LSP could not be removed. */
  leftover: string | undefined;
  readonly #owner: RecordOwner;
  readonly #context: LegContext;
  readonly #watches = new Map<string, Watch>();
  #measuredAt = -Infinity;
  /** Every look at the service needs its legs, and they take hashes to make. */
  #last: (Intent & { readonly legs: Leg[] }) | undefined;

  constructor(owner: RecordOwner, context: LegContext) {
    this.#owner = owner;
    this.#context = context;
  }

  conditions(intent: Intent): Condition[] {
    const { table, headEnds } = this.#context;
    return this.#legsOf(intent).map((leg) => {
      const placed = this.#owner.record.placed.find((each) => isSameLsp(each, leg) && each.identity === leg.identity);
      const { failure, breach, isOverdue, isCutOff, hasRepeated } = this.#watchOf(leg);
      const obstacle = headEnds.obstacle(leg.head);
      return {
        leg,
        placed,
        lsp: placed && table.get(leg),
        obstacle,
        failure,
        breach,
        isOverdue,
        isCutOff,
        hasRepeated,
      };
    });
  }

  /** What went wrong under the old intent says nothing of the new one. */
  startAfresh(): void {
    this.#watches.clear();
    this.doubtRoutes();
  }

  doubtRoutes(): void {
    this.#measuredAt = -Infinity;
  }

  async reconcile(intent: Intent): Promise<Pass> {
    const inTheWay = this.#inTheWayOf(intent);
    if (inTheWay.length > 0 && !(await this.#remove(inTheWay))) return { wanting: true };
    await this.#measure(intent);
    const round = { moved: false, wanting: false, isContended: true };
    for (let count = 0; round.isContended && count < CONTENTION_ROUNDS; count++) {
      // Two rivals may each win one domain and lose another, and would again if they stayed in step.
      const pauseMs = Math.random() * CONTENTION_PAUSE_MS * (count - 1);
      if (count > 1) await new Promise<void>((resume) => this.#context.clock.after(pauseMs, resume));
      await this.#bringUp(intent, round);
    }
    const conditions = this.conditions(intent);
    const now = this.#context.clock.now();
    const waits = conditions.map(
      (condition) => this.#patienceMs(condition) || this.#watchOf(condition.leg).repeatDelayMs(now) || Infinity,
    );
    // The LSPs of an earlier intent carry the traffic while the new ones are signalled.
    const isSignalling = conditions.some(({ lsp, isOverdue }) => lsp?.state === 'going-up' && !isOverdue);
    const isTidy = await this.#remove(isSignalling ? [] : this.#surplusOf(intent));
    const againInMs = Math.min(...waits, isMeasured(intent.spec) ? MEASURE_EVERY_MS : Infinity);
    return {
      moved: round.moved || round.isContended,
      wanting: round.wanting || !isTidy,
      againInMs: againInMs < Infinity ? againInMs : undefined,
    };
  }

  /** Removes the LSPs that the intent, if there is one, has no use for. False if some are left. */
  removeSurplus(intent?: Intent): Promise<boolean> {
    return this.#remove(intent ? this.#surplusOf(intent) : this.#owner.record.placed);
  }

  /** The shares of bandwidth of the LSPs that the intent has no use for. */
  surplusShares(intent: Intent): string[] {
    return this.#sharesOf(this.#surplusOf(intent));
  }

  lacking(intent: Intent): string[] {
    return this.conditions(intent).flatMap((condition) => {
      const isOut = isOutOfService(condition);
      if (intent.spec.protection) return isOut ? [BACKUP] : [];
      const down = (condition.isOverdue && condition.lsp?.downLeaves) || [];
      return isOut ? condition.leg.leaves : [...unroutedIn(condition), ...down];
    });
  }

  servesAnybody(intent: Intent): boolean {
    return this.conditions(intent).some((condition) => !condition.lsp || carries(condition));
  }

  isDead(intent: Intent): boolean {
    return this.conditions(intent).every(isOutOfService);
  }

  async propose(intent: Intent, inForce: Intent, { freed, blamed }: Allowances): Promise<Proposal> {
    const inTheWay = this.#inTheWayOf(intent);
    for (const { leg, placed, lsp } of this.conditions(intent)) {
      const obstacle = lsp?.stale
        ? 'the session with its router is lost'
        : this.#context.headEnds.obstacle(leg.head, placed ? undefined : { ...leg, routes: [] });
      if (obstacle) throw new LspFailure('unavailable', obstacle);
    }
    const allowances = { freed: [...freed, ...this.#sharesOf(inTheWay)], blamed };
    const plan = (await this.#planGraftsFirst(intent, inForce, allowances)) ?? (await this.#plan(intent, allowances));
    const { conditions, planned, steps } = plan;
    const missed = conditions.flatMap((condition, index) =>
      planned[index] ? missedBy(condition, planned[index]) : [],
    );
    // No report says how an LSP is signalled, and an affinity that was removed may look like a router's default mask.
    const [asked, before] = [intent, inForce].map(({ spec }) => {
      const { excludeAny = 0, includeAny = 0, includeAll = 0 } = spec.request.constraints.affinities ?? {};
      return JSON.stringify([spec.signalling, excludeAny, includeAny, includeAll]);
    });
    const mustSend = asked !== before;
    const sent = steps.map((step): Step => {
      const isSkipped = step.action === 'record' || (step.action === 'keep' && !step.shortfall);
      return mustSend && isSkipped ? { ...step, action: 'send' } : step;
    });
    return {
      missed,
      isEmpty: intent.spec.bidirectional ? missed.length > 0 : planned.every((answer) => answer?.routes.length === 0),
      shortfall: steps.find(({ shortfall }) => shortfall)?.shortfall,
      carryOut: (onInterrupt) => this.#carryOut(intent, { ...plan, steps: sent }, onInterrupt),
    };
  }

  progress(intent: Intent, excused: readonly string[]): Progress {
    const troubled = this.conditions(intent).flatMap((condition) => {
      const fault = signallingFaultOf(condition, excused);
      return fault
        ? [
            {
              ...fault,
              errorNode: condition.lsp?.errorNode,
              waitMs: fault.isFinal ? 0 : (this.#patienceMs(condition) ?? 0),
            },
          ]
        : [];
    });
    if (troubled.length === 0) return {};
    const failed = troubled.find(({ waitMs }) => waitMs === 0);
    return failed
      ? { failure: failed.words, errorNode: failed.errorNode }
      : { waitMs: Math.min(...troubled.map(({ waitMs }) => waitMs)) };
  }

  #legsOf({ spec, groupId }: Intent): Leg[] {
    if (this.#last?.spec !== spec || this.#last.groupId !== groupId)
      this.#last = { spec, groupId, legs: legsOf(spec, groupId, this.#context.naming) };
    return this.#last.legs;
  }

  #watchOf(lsp: LspName): Watch {
    return obtain(this.#watches, lspKey(lsp), () => new Watch());
  }

  #pathsFor({ setup, request }: ServiceSpec): PathService {
    return this.#context.headEnds.pathsFor(request.source, setup);
  }

  #patienceMs(condition: Condition): number | undefined {
    return this.#watchOf(condition.leg).patienceMs(condition, this.#context.clock.now());
  }

  #surplusOf(intent: Intent): Placed[] {
    const wanted = this.conditions(intent).map(({ placed }) => placed);
    return this.#owner.record.placed.filter((placed) => !wanted.includes(placed));
  }

  /** The LSPs that have the name of one of the intent's, but that no update can turn into it. */
  #inTheWayOf(intent: Intent): Placed[] {
    const legs = this.#legsOf(intent);
    return this.#surplusOf(intent).filter((placed) => legs.some((leg) => isSameLsp(leg, placed)));
  }

  #sharesOf(placed: readonly Placed[]): string[] {
    const lsps = placed.flatMap((each) => this.#context.table.get(each) ?? []);
    return unique(lsps.filter(({ bandwidth }) => bandwidth > 0).map((lsp) => shareOf(lsp)));
  }

  async #measure(intent: Intent): Promise<void> {
    const now = this.#context.clock.now();
    if (!isMeasured(intent.spec) || now - this.#measuredAt < MEASURE_EVERY_MS) return;
    this.#measuredAt = now;
    const paths = this.#pathsFor(intent.spec);
    const earlier: Placed[] = [];
    for (const { leg, placed, lsp } of this.conditions(intent)) {
      if (!lsp || placed?.terms !== leg.terms) continue;
      if (canBeBreached(leg.request)) this.#watchOf(leg).breach = await breachOf(paths, leg.request, placed.routes);
      await this.#measureSrlgs(intent.spec, placed, earlier);
      earlier.push(placed);
    }
  }

  /** Keeps the record of whether a protection LSP is SRLG-disjoint from the LSPs before it up to date. */
  async #measureSrlgs(spec: ServiceSpec, placed: Placed, earlier: readonly Placed[]): Promise<void> {
    if (!spec.protection?.diverse.includes('srlg') || earlier.length === 0) return;
    const levels = await Promise.all(
      earlier.map(({ routes }) => disjointnessOf(this.#pathsFor(spec), spec.request, [routes, placed.routes])),
    );
    // What a silent domain does not vouch for counts as a shared link, and says nothing of SRLGs.
    if (!levels.every((level) => level?.includes('link'))) return;
    const isApart = levels.every((level) => level?.includes('srlg'));
    const known = placed.disjoint ?? spec.protection.diverse;
    if (known.includes('srlg') === isApart) return;
    const disjoint = isApart ? [...known, 'srlg' as const] : known.filter((kind) => kind !== 'srlg');
    await this.#store((all) => all.map((each) => (each === placed ? { ...placed, disjoint } : each)));
  }

  async #remove(lsps: readonly Placed[]): Promise<boolean> {
    let failure: string | undefined;
    // The protection and reverse LSPs go first, as they came last.
    for (const lsp of lsps.toReversed()) {
      try {
        await this.#context.headEnds.remove(lsp);
        await this.#store((all) => all.filter((each) => !isSameLsp(each, lsp)));
      } catch (error) {
        if (!(error instanceof LspFailure)) throw error;
        failure = `${lsp.name} could not be removed: ${error.message}`;
      }
    }
    this.leftover = failure;
    return failure === undefined;
  }

  #store(change: (placed: readonly Placed[]) => readonly Placed[]): Promise<void> {
    return this.#owner.write((record) => ({ ...record, placed: change(record.placed) }));
  }

  /** Rejects with RequestRefused. */
  async #plan(intent: Intent, allowances: Allowances = { freed: [], blamed: [] }): Promise<Plan> {
    const { spec } = intent;
    const relation = relationOf(spec);
    const conditions = this.conditions(intent);
    const needs = conditions.map((condition) => needOf(condition, spec, this.#patienceMs(condition) === 0));
    const members = conditions.map((condition, index) => memberOf(condition, needs[index], allowances));
    const planned = needs.some(needsRoute)
      ? await planGroup(this.#pathsFor(spec), members, relation)
      : members.map(() => undefined);
    const together = conditions.filter((_, index) => relation.kind !== 'none' && planned[index]);
    const unsettled = new Set(together.map(({ leg }) => lspKey(leg)));
    return { conditions, needs, planned, steps: stepsFor(spec, conditions, needs, planned), unsettled };
  }

  /**
   * For an edit that only adds some leaves and removes others: a plan that grafts and does not prune, so that a graft
   * that fails costs no receiver its traffic. The prunes follow once the edit is in force.
   */
  async #planGraftsFirst(intent: Intent, inForce: Intent, allowances: Allowances): Promise<Plan | undefined> {
    const [condition] = this.conditions(intent);
    const { leg, placed } = condition;
    const { request } = intent.spec;
    const earlier = new Set(inForce.spec.request.leaves);
    const leaving = unwantedIn(condition).filter((leaf) => earlier.has(leaf));
    const addsNone = request.leaves.every((leaf) => earlier.has(leaf));
    if (placed?.terms !== leg.terms || leaving.length === 0 || addsNone) return undefined;
    const spec = { ...intent.spec, request: { ...request, leaves: [...request.leaves, ...leaving] } };
    const plan = await this.#plan({ ...intent, spec }, allowances);
    const lacked = new Set(unroutedIn(condition).filter((leaf) => earlier.has(leaf)));
    const [answer] = plan.planned;
    return !answer || unreachableLeaves(answer).every((leaf) => lacked.has(leaf)) ? plan : undefined;
  }

  async #bringUp(intent: Intent, round: Round): Promise<void> {
    Object.assign(round, { wanting: false, isContended: false });
    let plan: Plan;
    try {
      plan = await this.#plan(intent);
    } catch (error) {
      if (!(error instanceof RequestRefused)) throw error;
      for (const { leg } of this.conditions(intent)) this.#watchOf(leg).failure = error.message;
      round.wanting = true;
      return;
    }
    const { conditions, needs, planned, steps } = plan;
    // After a restart, an LSP that seemed lost may have been reported meanwhile. That brings another pass.
    if (conditions.some(({ leg, placed, lsp }) => placed && !lsp && this.#context.table.get(leg))) return;
    for (const [index, step] of steps.entries()) {
      const { leg, obstacle, placed } = conditions[index];
      const [answer, watch] = [planned[index], this.#watchOf(leg)];
      watch.isCutOff = answer !== undefined && reachesNobody(answer);
      const [repeats, now] = [isRepeat(conditions[index], step), this.#context.clock.now()];
      watch.noteSoundness(step.action !== 'send', now);
      const isHeldBack = obstacle || (repeats && watch.repeatDelayMs(now) > 0);
      const failure = isHeldBack ? undefined : await this.#take(plan, index);
      if (step.action === 'send' && !isHeldBack && !failure) watch.noteUpdate(repeats, now);
      watch.failure = obstacle ? undefined : (failure?.message ?? step.shortfall);
      if (step.action === 'send' && !isHeldBack)
        round.moved ||= failure
          ? failure.kind === 'refused' || failure.kind === 'unanswered'
          : placed?.terms === leg.terms;
      round.wanting ||= Boolean(failure || step.shortfall) || needs[index] === 'more';
      round.isContended = failure?.kind === 'contention';
      if (round.isContended) return;
    }
  }

  /** The routers that need lose no LSP go first, so that a failure there costs no traffic. */
  async #carryOut(intent: Intent, plan: Plan, onInterrupt: () => void): Promise<LspFailure | undefined> {
    const inTheWay = this.#inTheWayOf(intent);
    const mustWait = ({ leg }: Condition): boolean => inTheWay.some(({ head }) => head === leg.head);
    const takeAll = async (isWaiting: boolean): Promise<LspFailure | undefined> => {
      for (const [index, condition] of plan.conditions.entries()) {
        const failure = mustWait(condition) === isWaiting ? await this.#take(plan, index) : undefined;
        if (!failure) continue;
        // If the router takes the update late, it shows as drift from the old routes, which are then sent again.
        const { placed } = condition;
        if (placed && failure.kind === 'unanswered')
          await this.#store((all) => all.map((each) => (isSameLsp(each, placed) ? placed : each)));
        return failure;
      }
      return undefined;
    };
    const failure = await takeAll(false);
    if (!failure && plan.conditions.some((condition) => unwantedIn(condition).length > 0)) onInterrupt();
    if (failure || inTheWay.length === 0) return failure;
    onInterrupt();
    return (await this.#remove(inTheWay)) ? takeAll(true) : new LspFailure('refused', this.leftover ?? '');
  }

  /** The record says that the router may have the LSP before the router is told, so that a crash leaves no stray. */
  async #take({ conditions, needs, steps, unsettled }: Plan, index: number): Promise<LspFailure | undefined> {
    const [{ leg, lsp, placed: sent }, { action, placed, isRerouted }] = [conditions[index], steps[index]];
    if (!placed || action === 'keep') return undefined;
    if (action === 'withdraw') return void (await this.#remove([placed]));
    const before = this.#owner.record.placed;
    const outdate = (other: Placed): Placed =>
      isRerouted && unsettled.has(lspKey(other)) ? { ...other, terms: '' } : other;
    if (!before.includes(placed))
      await this.#store((all) => [...all.filter((each) => !isSameLsp(each, leg)).map(outdate), placed]);
    try {
      if (action === 'send') {
        const spec = { ...leg, routes: placed.routes, leaves: placed.routes.map(endOf) };
        await this.#context.headEnds.ensure(spec, sent !== undefined && !lsp);
        this.#watchOf(leg).restart();
      }
    } catch (error) {
      if (!(error instanceof LspFailure)) throw error;
      if (error.kind !== 'unanswered' && !before.includes(placed)) await this.#store(() => before);
      return error;
    }
    unsettled.delete(lspKey(leg));
    if (needs[index] === 'repair' && isRerouted) this.repairs++;
    return undefined;
  }
}
