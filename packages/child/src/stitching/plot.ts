import {
  groupKey,
  isRouteBroken,
  isUp,
  type Lsp,
  LspFailure,
  type LspSpec,
  type LspTable,
  type Membership,
} from '@hpce/control';
import { type Planted, RULED_OUT } from '@hpce/root';
import { groupBy, obtain } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import type { Routers } from '../stateful/routers.ts';
import { arcSuits } from '../tasks/rules.ts';
import type { Landscape } from '../topology/landscape.ts';
import { type Blueprint, type NodeGroup, nodeIn } from './blueprint.ts';
import { partsOf } from './parts.ts';

export interface PlotContext {
  readonly land: () => Landscape;
  readonly table: LspTable;
  readonly routers: Routers;
  readonly clock: Clock;
  readonly timeoutMs: number;
  /** This PCE has just started, and the router has yet to tell it what it has. */
  readonly isAwaited: (router: string) => boolean;
}

/** All must have ended before any failure is told, or a rollback could miss a part. */
async function allEnded(commands: readonly Promise<void>[]): Promise<void> {
  for (const result of await Promise.allSettled(commands)) if (result.status === 'rejected') throw result.reason;
}

/** One generation of a service in one domain. Each stage may be repeated, and rejects with LspFailure. */
export class Plot {
  readonly #blueprint: Blueprint;
  readonly #context: PlotContext;

  constructor(blueprint: Blueprint, context: PlotContext) {
    this.#blueprint = blueprint;
    this.#context = context;
  }

  /** Throws LspFailure if one of its routers could not be commanded. */
  checkRouters(): void {
    const { lsps, groups } = this.#blueprint;
    for (const { node } of groups) this.#sessionAt(node);
    const obstacle = lsps.map((lsp) => this.#context.routers.obstacle(lsp.head, lsp)).find(Boolean);
    if (obstacle) throw new LspFailure('refused', obstacle);
  }

  async signal(): Promise<void> {
    const { table, routers } = this.#context;
    const { lsps } = this.#blueprint;
    await allEnded(lsps.filter((lsp) => !table.get(lsp)).map((lsp) => routers.ensure(lsp)));
    await this.#until('a sub-LSP did not come up', () =>
      lsps.every((name) => {
        const lsp = table.get(name);
        if (lsp?.error && lsp.state === 'down') throw new LspFailure('refused', `a sub-LSP failed: ${lsp.error}`);
        return lsp && isUp(lsp);
      }),
    );
  }

  stitch(): Promise<void> {
    return this.#form(this.#blueprint.groups.filter(({ kind }) => kind !== 'sender'));
  }

  activate(): Promise<void> {
    return this.#form(this.#blueprint.groups.filter(({ kind }) => kind === 'sender'));
  }

  /** Takes the senders' groups apart. A router's traffic then goes to its newest group of another generation. */
  async deactivate(): Promise<void> {
    const { table } = this.#context;
    const leave = async (group: NodeGroup): Promise<void> => {
      const formed = this.#formed(group);
      if (!formed) return;
      const leaving = new Map(table.membersOf(formed).map((lsp) => [lsp, [formed]]));
      await this.#sessionAt(group.node).commander.join(leaving, true);
    };
    await allEnded(this.#blueprint.groups.filter(({ kind }) => kind === 'sender').map(leave));
  }

  check(): Planted {
    const cuts = new Set(this.#blueprint.lsps.flatMap((spec) => this.#cutsOf(spec)));
    return {
      ...this.#fault(),
      inactiveSenders: this.#blueprint.groups
        .filter(
          (group) => group.kind === 'sender' && !this.#context.routers.obstacle(group.node) && !this.#formed(group),
        )
        .map(({ node }) => node),
      parts: partsOf(this.#blueprint, (from, to) => cuts.has(`${nodeIn(from)} ${nodeIn(to)}`)),
    };
  }

  /** The links of a sub-LSP that carry nothing, as "from to". Where the failure cannot be placed, that is all of them. */
  #cutsOf(spec: LspSpec): string[] {
    const { table, routers } = this.#context;
    const [land, lsp, [route]] = [this.#context.land(), table.get(spec), spec.routes];
    if (lsp && isUp(lsp) && (!isRouteBroken(lsp) || spec.signalling?.fastReroute)) return [];
    const links = route.slice(1).map((hop, at) => [route[at], hop]);
    const failed = links.filter((link) => land.arcsOf(link)?.some((arc) => land.down.arcs.has(arc)) ?? true);
    const blamed = links.filter(([from]) => from.node === lsp?.errorNode);
    // A router with no session may well have the LSP.
    const rest = !lsp && routers.obstacle(spec.head) ? [] : links;
    return ([failed, blamed].find(({ length }) => length > 0) ?? rest).map(([from, to]) => `${from.node} ${to.node}`);
  }

  /** The words name no node. */
  #fault(): Planted {
    const { table, isAwaited } = this.#context;
    const { lsps, groups } = this.#blueprint;
    const isUnknown = (spec: LspSpec): boolean =>
      !table.get(spec) && isAwaited(spec.head) && this.#cutsOf(spec).length === 0;
    const reported = lsps.filter((spec) => !isUnknown(spec)).map((name) => table.get(name));
    const trouble = reported.find((lsp) => lsp?.trouble)?.trouble;
    if (trouble) return { fault: trouble };
    const broken = reported.findIndex((lsp) => !lsp || !isUp(lsp) || lsp.errorNode);
    if (broken >= 0)
      return {
        fault: reported[broken]
          ? `a sub-LSP has failed: ${reported[broken].error ?? 'it is down'}`
          : 'a router has lost a sub-LSP',
      };
    const unformed = groups.filter((group) => !this.#formed(group));
    if (unformed.some(({ node }) => !isAwaited(node))) return { fault: 'a router has lost an association group' };
    const land = this.#context.land();
    const isRuledOut = ({ routes: [route], affinities }: LspSpec): boolean =>
      affinities !== undefined && (land.arcsOf(route) ?? []).some((arc) => !arcSuits(land.terrain, arc, affinities));
    if (lsps.some(isRuledOut)) return { fault: RULED_OUT };
    if (reported.length < lsps.length || unformed.length > 0)
      return { fault: 'one of its routers has not reported since its PCE started', isUnsure: true };
    const isStale = [...lsps, ...groups.flatMap(({ members }) => members)].some((name) => table.get(name)?.stale);
    return isStale ? { fault: 'the session with one of its routers is lost', isUnsure: true } : {};
  }

  #sessionAt(node: string): NonNullable<ReturnType<Routers['sessionOf']>> {
    const { routers } = this.#context;
    const session = routers.sessionOf(node);
    const obstacle =
      routers.obstacle(node) ??
      (session?.capabilities.stitching ? undefined : `router ${node} does not replicate or merge by association`);
    if (!session || obstacle) throw new LspFailure('refused', obstacle ?? '');
    return session;
  }

  #formed({ members }: NodeGroup): Membership | undefined {
    const [first, ...others] = members.map(({ flags, ...name }) =>
      (this.#context.table.get(name)?.associations ?? []).filter((own) => own.member?.flags === flags),
    );
    return first.find(
      (group) =>
        this.#context.table.membersOf(group).length === members.length &&
        others.every((own) => own.some((each) => groupKey(each) === groupKey(group))),
    );
  }

  /** A node gets all its groups in one message, so that its forwarding changes in one step. */
  async #form(groups: readonly NodeGroup[]): Promise<void> {
    const { table } = this.#context;
    await this.#until('a router did not report a sub-LSP that reaches it', () =>
      groups.every(({ members }) => members.every((name) => table.get(name))),
    );
    const missing = groupBy(
      groups.filter((group) => !this.#formed(group)),
      ({ node }) => node,
    );
    const formAt = async (node: string, own: readonly NodeGroup[]): Promise<void> => {
      const { capabilities, commander } = this.#sessionAt(node);
      const { replication = 0, merge = 0, memberTlv: tlv = 0 } = capabilities.stitching ?? {};
      const joining = new Map<Lsp, Membership[]>();
      for (const { kind, members } of own) {
        const group = this.#context.routers.freeGroup(kind === 'merge' ? merge : replication, node);
        for (const { flags, ...name } of members) {
          const lsp = table.get(name);
          if (lsp) obtain(joining, lsp, () => []).push({ ...group, member: { tlv, flags } });
        }
      }
      await commander.join(joining);
    };
    await allEnded([...missing].map(([node, own]) => formAt(node, own)));
    if (!groups.every((group) => this.#formed(group)))
      throw new LspFailure('refused', 'a router did not take an association group');
  }

  #until(failure: string, holds: () => unknown): Promise<void> {
    const { table, clock, timeoutMs } = this.#context;
    return new Promise((resolve, reject) => {
      const settle = (error?: unknown): void => {
        unsubscribe();
        cancelTimer();
        if (error) reject(error);
        else resolve();
      };
      const look = (): void => {
        try {
          if (holds()) settle();
        } catch (error) {
          settle(error);
        }
      };
      const unsubscribe = table.changes.subscribe(look);
      const cancelTimer = clock.after(timeoutMs, () => settle(new LspFailure('unanswered', failure)));
      look();
    });
  }
}
