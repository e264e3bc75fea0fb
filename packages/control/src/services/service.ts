import { type Answer, endOf, nodeResource, type PathRequest, routeText } from '@hpce/root';
import { RequestRefused, type Store } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import type { LspTable } from '../lsp-table.ts';
import { type HeadEnds, LspFailure, lspKey } from '../model/lsp.ts';
import { keeping, levelOf, type Planned, planGroup, reasonIn } from '../planning.ts';
import type { Pass } from '../scheduler.ts';
import { type Condition, driftOf, isSecondary, termsOf } from './condition.ts';
import { legsOf, type Naming, relationOf } from './legs.ts';
import { type Placed, type ServiceRecord, serviceCodec, storeKeyOf } from './record.ts';

/** A router reports an LSP down for a moment when it moves it. */
const DOWN_FOR_MS = 2000;
const CONTENTION_ROUNDS = 12;

export interface ServiceContext {
  readonly table: LspTable;
  readonly headEnds: HeadEnds;
  readonly store: Store;
  readonly clock: Clock;
  readonly naming: Naming;
}

/** `new`: what is wanted has changed. `more`: it works, but not all that was asked for was found. */
type Need = 'new' | 'repair' | 'resend' | 'more' | undefined;

/** Brings one service's LSPs into line with its intent. */
export class Service {
  record: ServiceRecord;
  repairs = 0;
  /** Why its LSPs could not be removed. */
  removalFailure: string | undefined;
  readonly #context: ServiceContext;
  readonly #failures = new Map<string, string>();
  readonly #downSince = new Map<string, number>();
  /** The legs whose last routes did not reach the router. */
  readonly #unsent = new Set<string>();
  #writing: Promise<unknown> = Promise.resolve();

  constructor(record: ServiceRecord, context: ServiceContext) {
    this.record = record;
    this.#context = context;
  }

  conditions(): Condition[] {
    const { table, headEnds, naming } = this.#context;
    const { spec, groupId, placed } = this.record;
    return legsOf(spec, groupId, naming).map((leg) => {
      const own = placed.find((each) => lspKey(each) === lspKey(leg));
      const failure = this.#failures.get(lspKey(leg));
      return { leg, placed: own, lsp: own && table.get(leg), obstacle: headEnds.obstacle(leg.head), failure };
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

  forgetFailures(): void {
    this.#failures.clear();
  }

  async reconcile(): Promise<Pass> {
    if (this.record.isDeleted) return { wanting: !(await this.#remove(this.record.placed)) };
    const changed = this.conditions().flatMap(({ leg, placed }) =>
      placed && placed.identity !== leg.identity ? [placed] : [],
    );
    if (!(await this.#remove(changed))) return { wanting: true };
    let pass = await this.#bringUp();
    for (let round = 1; pass.isContended && round < CONTENTION_ROUNDS; round++) pass = await this.#bringUp();
    const wanted = new Set(this.conditions().map(({ leg }) => lspKey(leg)));
    const isTidy = await this.#remove(this.record.placed.filter((placed) => !wanted.has(lspKey(placed))));
    return { ...pass, wanting: pass.wanting || !isTidy, againInMs: this.#downSince.size > 0 ? DOWN_FOR_MS : undefined };
  }

  async #remove(lsps: readonly Placed[]): Promise<boolean> {
    this.removalFailure = undefined;
    // The protection and reverse LSPs go first, as they came last.
    for (const lsp of lsps.toReversed()) {
      try {
        await this.#context.headEnds.remove(lsp);
        await this.#place(lsp, undefined);
      } catch (error) {
        if (!(error instanceof LspFailure)) throw error;
        this.removalFailure = `${lsp.name} could not be removed: ${error.message}`;
      }
    }
    return this.removalFailure === undefined;
  }

  #place(name: Condition['leg'] | Placed, placed: Placed | undefined): Promise<void> {
    return this.write((record) => ({
      ...record,
      placed: [...record.placed.filter((each) => lspKey(each) !== lspKey(name)), ...(placed ? [placed] : [])],
    }));
  }

  #isDownForLong({ leg, lsp }: Condition): boolean {
    const now = this.#context.clock.now();
    const isDown =
      lsp && !lsp.stale && (lsp.state === 'down' || lsp.downLeaves.length > 0) && !(isSecondary(leg) && !lsp.error);
    if (!isDown) this.#downSince.delete(lspKey(leg));
    else if (!this.#downSince.has(lspKey(leg))) this.#downSince.set(lspKey(leg), now);
    return now - (this.#downSince.get(lspKey(leg)) ?? now) >= DOWN_FOR_MS;
  }

  #needOf(condition: Condition): Need {
    const { leg, placed, lsp, obstacle } = condition;
    const { spec } = this.record;
    const isDown = this.#isDownForLong(condition);
    if (obstacle || lsp?.stale) return undefined;
    if (!placed || !lsp || placed.terms !== termsOf(leg, spec)) return 'new';
    if (lsp.trouble || lsp.errorNode || isDown || this.#unsent.has(lspKey(leg))) return 'repair';
    const [wanted, routed] = [new Set(leg.leaves), placed.routes.map(endOf)];
    const isApart =
      leg.role !== 'protection' || spec.protection?.diverse.every((kind) => placed.disjoint?.includes(kind));
    if (routed.length !== wanted.size || routed.some((leaf) => !wanted.has(leaf)) || !isApart) return 'more';
    return driftOf(condition).length > 0 ? 'resend' : undefined;
  }

  /** A tree that only gains or loses leaves keeps its other routes. */
  #requestFor({ leg: { request }, placed, lsp }: Condition, need: Need): PathRequest {
    if (need === 'more' && request.p2mp && placed) return keeping(request, placed.routes);
    if (!lsp?.errorNode || [request.source, ...request.leaves].includes(lsp.errorNode)) return request;
    const exclude = [...(request.constraints.exclude ?? []), { resource: nodeResource(lsp.errorNode), desired: true }];
    return { ...request, constraints: { ...request.constraints, exclude } };
  }

  async #plan(conditions: readonly Condition[], needs: readonly Need[]): Promise<Planned> {
    const { spec } = this.record;
    const isFree = (need: Need): boolean => need !== undefined && need !== 'resend';
    if (!needs.some(isFree)) return [];
    const members = conditions.map((condition, index) => ({
      request: this.#requestFor(condition, needs[index]),
      fixed: isFree(needs[index]) ? undefined : condition.placed?.routes,
      isMovable: !condition.obstacle,
    }));
    return planGroup(this.#context.headEnds.pathsFor(conditions[0].leg.head, spec.setup), members, relationOf(spec));
  }

  async #bringUp(): Promise<Pass & { isContended?: boolean }> {
    const conditions = this.conditions();
    const needs = conditions.map((condition) => this.#needOf(condition));
    for (const [index, { leg }] of conditions.entries()) if (!needs[index]) this.#failures.delete(lspKey(leg));
    let planned: Planned;
    try {
      planned = await this.#plan(conditions, needs);
    } catch (error) {
      if (!(error instanceof RequestRefused)) throw error;
      for (const { leg } of conditions) this.#failures.set(lspKey(leg), error.message);
      return { wanting: true };
    }
    // Half of a bidirectional pair is of no use, and would hold bandwidth.
    const lacking = this.record.spec.bidirectional && planned.find((answer) => answer?.routes.length === 0);
    const pass = { moved: false, wanting: false, isContended: false };
    for (const [index, condition] of conditions.entries()) {
      const answer = lacking || planned[index];
      if (condition.obstacle || !(answer || needs[index])) continue;
      const { sent, failure } = await this.#send(condition, answer, needs[index]);
      pass.moved ||=
        sent && (condition.placed?.terms === termsOf(condition.leg, this.record.spec) || failure !== undefined);
      pass.wanting ||= failure !== undefined || needs[index] === 'more';
      pass.isContended ||= failure?.kind === 'contention';
      if (failure) this.#failures.set(lspKey(condition.leg), failure.message);
      else this.#failures.delete(lspKey(condition.leg));
      if (failure?.kind === 'contention') break;
    }
    return pass;
  }

  /** The record says that the router may have the LSP before the router is told, so that a crash leaves no stray. */
  async #send(
    condition: Condition,
    answer: Answer | undefined,
    need: Need,
  ): Promise<{ sent: boolean; failure?: LspFailure }> {
    const { leg, placed: before } = condition;
    const reason = answer && reasonIn(answer);
    const shortfall = reason === undefined ? undefined : new LspFailure('refused', `no route was found to ${reason}`);
    const { head, name, identity } = leg;
    const placed = answer
      ? {
          head,
          name,
          identity,
          terms: termsOf(leg, this.record.spec),
          routes: answer.routes,
          cost: answer.cost,
          disjoint: levelOf(answer),
        }
      : before;
    if (!placed || placed.routes.length === 0) return { sent: false, failure: shortfall };
    const isSame = `${placed.routes.map(routeText)}` === `${before?.routes.map(routeText)}`;
    const isNoBetter = !leg.p2mp && (placed.disjoint?.length ?? 0) <= (before?.disjoint?.length ?? 0);
    if (need === 'more' && (isNoBetter || (isSame && leg.p2mp))) return { sent: false, failure: shortfall };
    if (placed !== before) await this.#place(leg, placed);
    try {
      await this.#context.headEnds.ensure({ ...leg, routes: placed.routes, leaves: placed.routes.map(endOf) });
      this.#unsent.delete(lspKey(leg));
      this.#downSince.delete(lspKey(leg));
      if (need === 'repair' && !isSame) this.repairs++;
      return { sent: true, failure: shortfall };
    } catch (error) {
      if (!(error instanceof LspFailure)) throw error;
      this.#unsent.add(lspKey(leg));
      if (error.kind !== 'unanswered' && placed !== before) await this.#place(leg, before);
      return { sent: error.kind === 'unanswered', failure: error };
    }
  }
}
