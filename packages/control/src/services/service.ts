import { endOf, type PathService } from '@hpce/root';
import { obtain, RequestRefused, type Store } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import type { LspTable } from '../lsp-table.ts';
import { type HeadEnds, LspFailure, type LspName, lspKey } from '../model/lsp.ts';
import type { ServiceSpec } from '../model/service.ts';
import type { Planter } from '../model/sub-lsps.ts';
import { breachOf, canBeBreached, type Planned, planGroup } from '../planning.ts';
import type { Pass } from '../scheduler.ts';
import type { Condition } from './condition.ts';
import { legsOf, type Naming, relationOf } from './legs.ts';
import { Mesh } from './mesh.ts';
import { type Placed, type ServiceRecord, serviceCodec, storeKeyOf } from './record.ts';
import { memberOf, type Need, needOf, needsRoute, type Step, stepsFor } from './steps.ts';
import { Watch } from './watch.ts';

const CONTENTION_ROUNDS = 12;
const CONTENTION_PAUSE_MS = 10;
/** A child does not hear of other domains' changes, so routes that those can spoil are measured this often. */
const MEASURE_EVERY_MS = 60_000;

export interface ServiceContext {
  readonly table: LspTable;
  readonly headEnds: HeadEnds;
  readonly store: Store;
  readonly clock: Clock;
  readonly naming: Naming;
  readonly planter: Planter;
}

interface Round {
  moved: boolean;
  wanting: boolean;
  isContended: boolean;
}

const isSameLsp = (a: LspName, b: LspName): boolean => lspKey(a) === lspKey(b);

/** Brings one service's LSPs into line with its intent. */
export class Service {
  record: ServiceRecord;
  repairs = 0;
  /** What is wrong with it as a whole: an LSP could not be removed, or the PCE had an error. */
  failure: string | undefined;
  /** Its tree of P2P LSPs, if it has or had one. */
  readonly mesh: Mesh;
  readonly #context: ServiceContext;
  readonly #watches = new Map<string, Watch>();
  #measuredAt = -Infinity;
  #writing: Promise<unknown> = Promise.resolve();

  constructor(record: ServiceRecord, context: ServiceContext) {
    this.record = record;
    this.#context = context;
    this.mesh = new Mesh(this, context.planter, context.naming.suffix);
  }

  get isMeasured(): boolean {
    return canBeBreached(this.record.spec.request);
  }

  conditions({ spec, groupId }: ServiceRecord = this.record): Condition[] {
    const { table, headEnds, naming } = this.#context;
    return legsOf(spec, groupId, naming).map((leg) => {
      const placed = this.record.placed.find((each) => isSameLsp(each, leg) && each.identity === leg.identity);
      const { failure, breach, isOverdue } = this.#watchOf(leg);
      const obstacle = headEnds.obstacle(leg.head);
      return { leg, placed, lsp: placed && table.get(leg), obstacle, failure, breach, isOverdue };
    });
  }

  /** The change holds only once it is stored. */
  write(change: (record: ServiceRecord) => ServiceRecord | undefined): Promise<void> {
    const write = async (): Promise<void> => {
      const key = storeKeyOf(this.record.spec.name);
      const record = change(this.record);
      await (record ? this.#context.store.put(key, serviceCodec.encode(record)) : this.#context.store.delete(key));
      this.record = record ?? this.record;
    };
    const writing = this.#writing.then(write, write);
    this.#writing = writing;
    return writing;
  }

  /** What went wrong under the old intent says nothing of the new one. */
  startAfresh(): void {
    this.#watches.clear();
    this.doubtRoutes();
  }

  doubtRoutes(): void {
    this.#measuredAt = -Infinity;
  }

  /** It serves the intent as it is at the start. A later one gets its own pass. */
  async reconcile(): Promise<Pass> {
    const intent = this.record;
    try {
      // Whichever way it is to be set up comes first, and what is left of the other way goes after.
      const isMesh = intent.spec.mesh && !intent.isDeleted;
      const pass: Pass = isMesh ? await this.mesh.reconcile() : intent.isDeleted ? {} : await this.#pursue(intent);
      const hasLegs = !isMesh && !intent.isDeleted;
      const isTidy = [hasLegs || (await this.#remove(intent.placed)), isMesh || (await this.mesh.uproot())];
      return { ...pass, wanting: pass.wanting || !isTidy.every(Boolean) };
    } catch (error) {
      this.failure = `the PCE had an error: ${error instanceof Error ? error.message : error}`;
      throw error;
    }
  }

  #watchOf(lsp: LspName): Watch {
    return obtain(this.#watches, lspKey(lsp), () => new Watch());
  }

  #pathsFor({ setup, request }: ServiceSpec): PathService {
    return this.#context.headEnds.pathsFor(request.source, setup);
  }

  async #pursue(intent: ServiceRecord): Promise<Pass> {
    const wanted = this.conditions(intent);
    const surplus = intent.placed.filter((placed) => !wanted.some((condition) => condition.placed === placed));
    const inTheWay = surplus.filter((placed) => wanted.some(({ leg }) => isSameLsp(leg, placed)));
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
    const waits = conditions.map((condition) => this.#patienceMs(condition) || Infinity);
    // The LSPs of an earlier intent carry the traffic while the new ones are signalled.
    const isSignalling = conditions.some(({ lsp, isOverdue }) => lsp?.state === 'going-up' && !isOverdue);
    const isTidy = await this.#remove(isSignalling ? [] : surplus.filter((placed) => !inTheWay.includes(placed)));
    const againInMs = Math.min(...waits, this.isMeasured ? MEASURE_EVERY_MS : Infinity);
    return {
      moved: round.moved || round.isContended,
      wanting: round.wanting || !isTidy,
      againInMs: againInMs < Infinity ? againInMs : undefined,
    };
  }

  #patienceMs(condition: Condition): number | undefined {
    return this.#watchOf(condition.leg).patienceMs(condition, this.#context.clock.now());
  }

  async #measure(intent: ServiceRecord): Promise<void> {
    const now = this.#context.clock.now();
    if (!this.isMeasured || now - this.#measuredAt < MEASURE_EVERY_MS) return;
    this.#measuredAt = now;
    for (const { leg, placed, lsp } of this.conditions(intent)) {
      if (lsp && placed?.terms === leg.terms)
        this.#watchOf(leg).breach = await breachOf(this.#pathsFor(intent.spec), leg.request, placed.routes);
    }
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
    this.failure = failure;
    return failure === undefined;
  }

  #store(change: (placed: readonly Placed[]) => readonly Placed[]): Promise<void> {
    return this.write((record) => ({ ...record, placed: change(record.placed) }));
  }

  async #bringUp(intent: ServiceRecord, round: Round): Promise<void> {
    const { spec } = intent;
    const conditions = this.conditions(intent);
    const needs = conditions.map((condition) => needOf(condition, spec, this.#patienceMs(condition) === 0));
    Object.assign(round, { wanting: false, isContended: false });
    let planned: Planned = [];
    try {
      const members = conditions.map((condition, index) => memberOf(condition, needs[index]));
      if (needs.some(needsRoute)) planned = await planGroup(this.#pathsFor(spec), members, relationOf(spec));
    } catch (error) {
      if (!(error instanceof RequestRefused)) throw error;
      for (const { leg } of conditions) this.#watchOf(leg).failure = error.message;
      round.wanting = true;
      return;
    }
    // After a restart, an LSP that seemed lost may have been reported meanwhile. That brings another pass.
    if (conditions.some(({ leg, placed, lsp }) => placed && !lsp && this.#context.table.get(leg))) return;
    const isRelated = relationOf(spec).kind !== 'none';
    const unsettled = new Set(
      conditions.filter((_, index) => isRelated && planned[index]).map(({ leg }) => lspKey(leg)),
    );
    for (const [index, step] of stepsFor(spec, conditions, needs, planned).entries()) {
      const { leg, obstacle, placed } = conditions[index];
      const failure = obstacle ? undefined : await this.#take(conditions[index], needs[index], step, unsettled);
      this.#watchOf(leg).failure = obstacle ? undefined : (failure?.message ?? step.shortfall);
      if (step.action === 'send' && !obstacle)
        round.moved ||= failure
          ? failure.kind === 'refused' || failure.kind === 'unanswered'
          : placed?.terms === leg.terms;
      round.wanting ||= Boolean(failure || step.shortfall) || needs[index] === 'more';
      round.isContended = failure?.kind === 'contention';
      if (round.isContended) return;
    }
  }

  /**
   * The record says that the router may have the LSP before the router is told, so that a crash leaves no stray. The
   * `unsettled` legs were planned anew with this one: once it moves, their routes do not count until they follow.
   */
  async #take(
    { leg }: Condition,
    need: Need,
    { action, placed, isRerouted }: Step,
    unsettled: Set<string>,
  ): Promise<LspFailure | undefined> {
    if (!placed || action === 'keep') return undefined;
    if (action === 'withdraw') return void (await this.#remove([placed]));
    const before = this.record.placed;
    const outdate = (other: Placed): Placed =>
      isRerouted && unsettled.has(lspKey(other)) ? { ...other, terms: '' } : other;
    if (!before.includes(placed))
      await this.#store((all) => [...all.filter((each) => !isSameLsp(each, leg)).map(outdate), placed]);
    try {
      if (action === 'send') {
        await this.#context.headEnds.ensure({ ...leg, routes: placed.routes, leaves: placed.routes.map(endOf) });
        this.#watchOf(leg).restart();
      }
    } catch (error) {
      if (!(error instanceof LspFailure)) throw error;
      if (error.kind !== 'unanswered' && !before.includes(placed)) await this.#store(() => before);
      return error;
    }
    unsettled.delete(lspKey(leg));
    if (need === 'repair' && isRerouted) this.repairs++;
    return undefined;
  }
}
