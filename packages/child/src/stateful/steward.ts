import {
  groupKey,
  isSameBandwidth,
  keeping,
  type Lsp,
  LspFailure,
  type LspTable,
  levelOf,
  lspKey,
  type Member,
  type Membership,
  membershipIn,
  mustLeaveRoute,
  type Pass,
  planGroup,
  Scheduler,
} from '@hpce/control';
import { PcepError, sessionError } from '@hpce/pcep';
import { type Answer, routeText } from '@hpce/root';
import { type Log, RequestRefused } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import { isBreached } from './breaches.ts';
import { bindingGroup, memberOf, relationIn, withoutCopies } from './relations.ts';
import type { Routers } from './routers.ts';

export interface StewardOptions {
  readonly table: LspTable;
  readonly routers: Routers;
  /** Whether a service, here or at the parent, answers for the LSP. */
  readonly isSpokenFor: (lsp: Lsp) => boolean;
  readonly clock: Clock;
  readonly log: Log;
}

const routesText = ({ routes }: Pick<Lsp, 'routes'>): string => `${routes.map(routeText).sort()}`;
const wantedBandwidth = ({ request, bandwidth }: Lsp): number =>
  typeof request === 'string' ? bandwidth : (request.constraints.bandwidth ?? bandwidth);
/** After an error a router waits for an update before it signals again (RFC 8231, 6.2). */
const awaitsPrompt = ({ state, error, adminUp }: Lsp): boolean => state === 'down' && error !== undefined && adminUp;
const hasFailed = (lsp: Lsp): boolean => Boolean(lsp.trouble || lsp.errorNode) || awaitsPrompt(lsp);
const isBroken = (lsp: Lsp): boolean => hasFailed(lsp) || lsp.routes.length < lsp.leaves.length;

/** Looks after the LSPs that routers have delegated: it gives each a path, and a new one when that stops serving. */
export class Steward {
  readonly #options: StewardOptions;
  readonly #scheduler: Scheduler;
  /** By the name under which it is scheduled, a group whose members are computed together. */
  readonly #groups = new Map<string, Membership>();
  /** By LSP, what its path was last computed for. */
  readonly #served = new Map<string, string>();
  /** By LSP, what its router was last told could not be done. */
  readonly #denied = new Map<string, string>();
  /** By LSP, the disjointness that its router was last told of. */
  readonly #told = new Map<string, string>();
  /** The LSPs whose routes are to be checked against their constraints. */
  readonly #doubted = new Set<string>();

  constructor(options: StewardOptions) {
    this.#options = options;
    this.#scheduler = new Scheduler((unit) => this.#tend(unit), options.clock, options.log);
    options.table.changes.subscribe(({ lsp, before, isRemoved }) => {
      if (isRemoved || !lsp.delegated)
        for (const memory of [this.#served, this.#denied, this.#told, this.#doubted]) memory.delete(lspKey(lsp));
      if (before && bindingGroup(before) !== bindingGroup(lsp)) this.look(before);
      this.look(lsp);
    });
  }

  look(lsp: Lsp): void {
    const group = bindingGroup(lsp);
    if (this.#isBeyondUs(lsp)) this.#scheduler.poke(lspKey(lsp));
    if (group) this.#groups.set(groupKey(group), group);
    if (group || (this.#isOurs(lsp) && this.#isWanting(lsp, this.#termsOf(lsp, [], undefined))))
      this.#scheduler.poke(group ? groupKey(group) : lspKey(lsp));
  }

  /** Has the delegated LSPs that `isSuspect` picks checked, and moved if they have come to break a constraint. */
  recheck(isSuspect: (lsp: Lsp) => boolean): void {
    for (const lsp of this.#options.table.all()) {
      if (!lsp.delegated || lsp.routes.length === 0 || !isSuspect(lsp) || !this.#isOurs(lsp)) continue;
      const group = bindingGroup(lsp);
      this.#doubted.add(lspKey(lsp));
      if (group) this.look(lsp);
      else this.#scheduler.poke(lspKey(lsp));
    }
  }

  retry(): void {
    this.#scheduler.pokeWanting();
  }

  close(): void {
    this.#scheduler.close();
  }

  #isEntrusted(lsp: Lsp): boolean {
    const { routers, isSpokenFor } = this.#options;
    return lsp.delegated && !lsp.stale && !routers.obstacle(lsp.head) && !isSpokenFor(lsp);
  }

  #isOurs(lsp: Lsp): boolean {
    return typeof lsp.request !== 'string' && this.#isEntrusted(lsp);
  }

  /** It insists on a constraint that this PCE cannot honour. */
  #isBeyondUs(lsp: Lsp): boolean {
    return typeof lsp.request === 'string' && lsp.leaves.length > 0 && this.#isEntrusted(lsp);
  }

  #mayMove(lsp: Lsp, group: Membership | undefined): boolean {
    const own = bindingGroup(lsp);
    return this.#isOurs(lsp) && (own && groupKey(own)) === (group && groupKey(group));
  }

  /** Empty for an LSP with nothing to meet but its bandwidth, since then any path that works will do. */
  #termsOf(lsp: Lsp, members: readonly Lsp[], group: Membership | undefined): string {
    const all = typeof lsp.request === 'string' ? {} : lsp.request.constraints;
    const resized = !isSameBandwidth(lsp.bandwidth, all.bandwidth ?? 0) && all.bandwidth;
    const hasRules = Object.entries(all).some(([name, rule]) => name !== 'bandwidth' && rule !== undefined);
    if (!group && !resized && !hasRules) return '';
    const constraints = { ...all, bandwidth: undefined };
    const others = members.map((other) => [lspKey(other), this.#mayMove(other, group) || routesText(other)]);
    return JSON.stringify([constraints, resized, others, relationIn(group)]);
  }

  #isWanting(lsp: Lsp, terms: string): boolean {
    return isBroken(lsp) || (terms !== '' && terms !== this.#served.get(lspKey(lsp)));
  }

  #membersOf(unit: string): { members: Lsp[]; group?: Membership } {
    const { table } = this.#options;
    const group = this.#groups.get(unit);
    if (!group) return { members: [table.byKey(unit) ?? []].flat().filter((lsp) => !bindingGroup(lsp)) };
    const members = withoutCopies(table.membersOf(group), group).filter(
      (lsp) => this.#mayMove(lsp, group) || lsp.routes.length > 0,
    );
    if (table.membersOf(group).length === 0) this.#groups.delete(unit);
    return { members, group };
  }

  /** Of two that share an SRLG only one must move: the later, which is the protection LSP, unless it goes first. */
  async #checkDoubted(unit: string): Promise<void> {
    const { members, group } = this.#membersOf(unit);
    const goesFirst = (lsp: Lsp): number =>
      Number(Boolean(group && membershipIn(lsp, group)?.disjointness?.shortestFirst));
    const staying = new Set(members);
    for (const lsp of members.toReversed().sort((a, b) => goesFirst(a) - goesFirst(b))) {
      if (!this.#doubted.delete(lspKey(lsp)) || lsp.routes.length === 0) continue;
      const others = [...staying].filter((other) => other !== lsp);
      if (!(await isBreached(this.#options.routers.pathsFor(lsp.head, 'rsvp'), lsp, others))) continue;
      staying.delete(lsp);
      this.#served.delete(lspKey(lsp));
    }
  }

  async #tend(unit: string): Promise<Pass> {
    const { routers, table } = this.#options;
    if (this.#doubted.size > 0) await this.#checkDoubted(unit);
    const single = table.byKey(unit);
    if (single && this.#isBeyondUs(single)) return this.#giveBack(single);
    const { members, group } = this.#membersOf(unit);
    const terms = members.map((lsp) => this.#termsOf(lsp, group ? members : [], group));
    const mayMove = members.map((lsp) => this.#mayMove(lsp, group));
    const isFree = members.map((lsp, index) => mayMove[index] && this.#isWanting(lsp, terms[index]));
    const lead = members[isFree.indexOf(true)];
    if (!lead) return {};
    const planned = await planGroup(
      routers.pathsFor(lead.head, lead.setup),
      members.map((lsp, index) => ({
        ...this.#memberOf(lsp, group, isFree[index], terms[index]),
        isMovable: mayMove[index],
      })),
      relationIn(group),
    ).catch((error: unknown) => (error instanceof RequestRefused ? [] : Promise.reject(error)));
    const pass = { moved: false, wanting: false };
    for (const [index, answer] of planned.entries()) {
      if (!answer) continue;
      const { moved = false, wanting = false } = await this.#carryOut(members[index], answer, group, terms[index]);
      if (!wanting) this.#served.set(lspKey(members[index]), terms[index]);
      pass.moved ||= moved;
      pass.wanting ||= wanting;
    }
    return pass;
  }

  /** A sound tree that has only gained leaves keeps the routes to the others. */
  #memberOf(lsp: Lsp, group: Membership | undefined, isFree: boolean, terms: string): Member {
    const member = memberOf(lsp, group, isFree);
    const isSound = !hasFailed(lsp) && (terms === '' || terms === this.#served.get(lspKey(lsp)));
    return lsp.p2mp && !group && isSound ? { ...member, request: keeping(member.request, lsp.routes) } : member;
  }

  /** RFC 8231, 5.7.1. */
  #giveBack(lsp: Lsp): Promise<Pass> {
    const { routers, log } = this.#options;
    log.warn({ head: lsp.head, lsp: lsp.name, reason: lsp.request }, 'returned a delegation');
    return this.#attempt(lsp, routers.sessionOf(lsp.head)?.commander.returnDelegation(lsp));
  }

  async #carryOut(lsp: Lsp, answer: Answer, group: Membership | undefined, terms: string): Promise<Pass> {
    const key = lspKey(lsp);
    if (answer.unreachable.length === 0) return this.#grant(lsp, answer, group);
    const isNew = terms !== this.#served.get(key);
    const denial = `${terms} ${mustLeaveRoute(lsp)} ${routesText(answer)}`;
    if (this.#denied.get(key) === denial) return { wanting: true };
    const pass = await this.#deny(lsp, answer, group, isNew);
    if (pass && !pass.wanting) this.#denied.set(key, denial);
    return { ...pass, wanting: true };
  }

  /** An LSP that is less far from its fellows than it should be is still wanting, so that it is parted when it can be. */
  async #grant(lsp: Lsp, answer: Answer, group: Membership | undefined): Promise<Pass> {
    const key = lspKey(lsp);
    const relation = relationIn(group);
    const kinds = relation.kind === 'diverse' ? relation.kinds : [];
    const met = kinds.filter((kind) => levelOf(answer)?.includes(kind) ?? true);
    const status = group?.disjointness && `${groupKey(group)} ${met}`;
    const isSame = routesText(answer) === routesText(lsp) && isSameBandwidth(lsp.bandwidth, wantedBandwidth(lsp));
    const needsNothing = isSame && !lsp.trouble && !awaitsPrompt(lsp) && (!status || status === this.#told.get(key));
    this.#denied.delete(key);
    const pass = needsNothing ? {} : await this.#update(lsp, answer, group);
    if (status && !pass.wanting) this.#told.set(key, status);
    return { ...pass, wanting: pass.wanting || met.length < kinds.length };
  }

  /**
   * An LSP that works is left working. One that has broken gets an empty ERO, or a tree what can be had of it (RFC 8231,
   * 6.2 and RFC 8800, 5.6). Undefined if there is nothing to tell.
   */
  async #deny(lsp: Lsp, answer: Answer, group: Membership | undefined, isNew: boolean): Promise<Pass | undefined> {
    const causes = answer.unreachable.map(({ cause }) => cause);
    if (causes.includes('not-disjoint') && isNew && group?.disjointness && !lsp.trouble) {
      this.#options.routers.sessionOf(lsp.head)?.peer.send(sessionError(PcepError.CannotJoinGroup));
      return {};
    }
    // That a PCE is away says nothing against the path that the LSP has.
    const isSure = causes.every((cause) => cause === 'no-path' || cause === 'not-disjoint');
    const loses = answer.routes.length < lsp.routes.length;
    // On a bypass it still carries traffic, though its intended route has failed.
    if ((loses && !(isSure && mustLeaveRoute(lsp) && !lsp.actual)) || routesText(answer) === routesText(lsp))
      return undefined;
    return this.#update(lsp, answer, group);
  }

  #update(lsp: Lsp, answer: Answer, group: Membership | undefined): Promise<Pass> {
    const { routes } = answer;
    this.#told.delete(lspKey(lsp));
    const associations = lsp.associations.map((own) => {
      const isMet = routes.length > 0 && group && groupKey(own) === groupKey(group);
      const achieved = isMet ? (levelOf(answer) ?? own.disjointness?.kinds) : [];
      return own.disjointness ? { ...own, disjointness: { ...own.disjointness, achieved } } : own;
    });
    const spec = { ...lsp, routes, bandwidth: wantedBandwidth(lsp), associations };
    return this.#attempt(lsp, this.#options.routers.update(spec));
  }

  async #attempt({ head, name }: Lsp, command: Promise<void> | undefined): Promise<Pass> {
    try {
      await command;
      return { moved: true };
    } catch (error) {
      if (!(error instanceof LspFailure)) throw error;
      this.#options.log.warn({ head, lsp: name, reason: error.message }, 'an LSP could not be updated');
      return { moved: error.kind !== 'contention', wanting: true };
    }
  }
}
