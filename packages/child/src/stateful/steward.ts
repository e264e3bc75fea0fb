import {
  groupKey,
  type Lsp,
  LspFailure,
  type LspTable,
  levelOf,
  lspKey,
  type Membership,
  type Pass,
  planGroup,
  Scheduler,
} from '@hpce/control';
import { PcepError, sessionError } from '@hpce/pcep';
import { type Answer, routeText } from '@hpce/root';
import { type Log, RequestRefused } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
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
const isBroken = ({ trouble, errorNode, routes, leaves }: Lsp): boolean =>
  Boolean(trouble || errorNode) || routes.length < leaves.length;

/** Looks after the LSPs that routers have delegated: it gives each a path, and a new one when that stops serving. */
export class Steward {
  readonly #options: StewardOptions;
  readonly #scheduler: Scheduler;
  /** By the name under which it is scheduled, a group whose members are computed together. */
  readonly #groups = new Map<string, Membership>();
  /** By LSP, what its path was last computed for. */
  readonly #served = new Map<string, string>();

  constructor(options: StewardOptions) {
    this.#options = options;
    this.#scheduler = new Scheduler((unit) => this.#tend(unit), options.clock, options.log);
    options.table.changes.subscribe(({ lsp, before, isRemoved }) => {
      if (isRemoved || !lsp.delegated) this.#served.delete(lspKey(lsp));
      if (before && bindingGroup(before) !== bindingGroup(lsp)) this.look(before);
      this.look(lsp);
    });
  }

  look(lsp: Lsp): void {
    const group = bindingGroup(lsp);
    if (group) this.#groups.set(groupKey(group), group);
    if (group || (this.#isOurs(lsp) && this.#isWanting(lsp, this.#termsOf(lsp, [], undefined))))
      this.#scheduler.poke(group ? groupKey(group) : lspKey(lsp));
  }

  retry(): void {
    this.#scheduler.pokeWanting();
  }

  close(): void {
    this.#scheduler.close();
  }

  #isOurs(lsp: Lsp): boolean {
    const { routers, isSpokenFor } = this.#options;
    return (
      lsp.delegated && !lsp.stale && typeof lsp.request !== 'string' && !routers.obstacle(lsp.head) && !isSpokenFor(lsp)
    );
  }

  /** Empty for an LSP with nothing to meet but its bandwidth, since then any path that works will do. */
  #termsOf(lsp: Lsp, members: readonly Lsp[], group: Membership | undefined): string {
    const { bandwidth, ...constraints } = typeof lsp.request === 'string' ? {} : lsp.request.constraints;
    const resized = (bandwidth ?? 0) !== lsp.bandwidth && bandwidth;
    const others = members.map((other) => [lspKey(other), this.#isOurs(other) || routesText(other)]);
    const isPlain = !group && !resized && Object.values(constraints).every((rule) => rule === undefined);
    return isPlain ? '' : JSON.stringify([constraints, resized, others, relationIn(group)]);
  }

  #isWanting(lsp: Lsp, terms: string): boolean {
    return isBroken(lsp) || (terms !== '' && terms !== this.#served.get(lspKey(lsp)));
  }

  #membersOf(unit: string): { members: Lsp[]; group?: Membership } {
    const { table } = this.#options;
    const group = this.#groups.get(unit);
    if (!group) return { members: [table.byKey(unit) ?? []].flat().filter((lsp) => !bindingGroup(lsp)) };
    const members = withoutCopies(table.membersOf(group), group).filter(
      (lsp) => this.#isOurs(lsp) || lsp.routes.length > 0,
    );
    if (table.membersOf(group).length === 0) this.#groups.delete(unit);
    return { members, group };
  }

  async #tend(unit: string): Promise<Pass> {
    const { routers } = this.#options;
    const { members, group } = this.#membersOf(unit);
    const terms = members.map((lsp) => this.#termsOf(lsp, group ? members : [], group));
    const mayMove = members.map((lsp) => {
      const own = bindingGroup(lsp);
      return this.#isOurs(lsp) && (own && groupKey(own)) === (group && unit);
    });
    const isFree = members.map((lsp, index) => mayMove[index] && this.#isWanting(lsp, terms[index]));
    const lead = members[isFree.indexOf(true)];
    if (!lead) return {};
    const planned = await planGroup(
      routers.pathsFor(lead.head, lead.setup),
      members.map((lsp, index) => ({ ...memberOf(lsp, group, isFree[index]), isMovable: mayMove[index] })),
      relationIn(group),
    ).catch((error: unknown) => (error instanceof RequestRefused ? [] : Promise.reject(error)));
    const pass = { moved: false, wanting: false };
    for (const [index, answer] of planned.entries()) {
      if (!answer) continue;
      const lsp = members[index];
      const isNew = terms[index] !== this.#served.get(lspKey(lsp));
      const { moved = false, wanting = false } = await this.#carryOut(lsp, answer, group, isNew);
      if (!wanting || answer.unreachable.length > 0) this.#served.set(lspKey(lsp), terms[index]);
      pass.moved ||= moved;
      pass.wanting ||= wanting;
    }
    return pass;
  }

  /** With no path left, an empty ERO takes the LSP down (RFC 8231, 6.2 and RFC 8800, 5.6). */
  async #carryOut(lsp: Lsp, answer: Answer, group: Membership | undefined, isNew: boolean): Promise<Pass> {
    const { routers, log } = this.#options;
    const wanting = answer.unreachable.length > 0;
    const causes = answer.unreachable.map(({ cause }) => cause);
    if (causes.includes('not-disjoint') && isNew && group?.disjointness && !lsp.trouble) {
      routers.sessionOf(lsp.head)?.peer.send(sessionError(PcepError.CannotJoinGroup));
      return { wanting };
    }
    // That a PCE is away says nothing against the path that the LSP has.
    const isUnsure = causes.some((cause) => cause !== 'no-path' && cause !== 'not-disjoint');
    const tellsStatus = isNew && group?.disjointness !== undefined && answer.routes.length > 0;
    const bandwidth =
      typeof lsp.request === 'string' ? lsp.bandwidth : (lsp.request.constraints.bandwidth ?? lsp.bandwidth);
    const isSame =
      routesText(answer) === routesText(lsp) &&
      (answer.routes.length === 0 || (!lsp.trouble && bandwidth === lsp.bandwidth));
    if ((isSame && !tellsStatus) || (isUnsure && answer.routes.length < lsp.routes.length)) return { wanting };
    const associations = lsp.associations.map((own) => {
      const achieved = group && groupKey(own) === groupKey(group) ? (levelOf(answer) ?? own.disjointness?.kinds) : [];
      return own.disjointness ? { ...own, disjointness: { ...own.disjointness, achieved } } : own;
    });
    try {
      await routers.update({ ...lsp, routes: answer.routes, bandwidth, associations });
      return { moved: true, wanting };
    } catch (error) {
      if (!(error instanceof LspFailure)) throw error;
      log.warn({ head: lsp.head, lsp: lsp.name, reason: error.message }, 'an LSP could not be updated');
      return { moved: error.kind !== 'contention', wanting: true };
    }
  }
}
