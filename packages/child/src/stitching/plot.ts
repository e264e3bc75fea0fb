import { groupKey, isUp, type Lsp, LspFailure, type LspTable, type Membership } from '@hpce/control';
import type { Planted } from '@hpce/root';
import { groupBy, obtain } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import type { Routers } from '../stateful/routers.ts';
import type { Blueprint, NodeGroup } from './blueprint.ts';

export interface PlotContext {
  readonly table: LspTable;
  readonly routers: Routers;
  readonly clock: Clock;
  readonly timeoutMs: number;
}

/** One generation of a service in one domain. Each stage may be repeated, and rejects with LspFailure. */
export class Plot {
  readonly #blueprint: Blueprint;
  readonly #context: PlotContext;

  constructor(blueprint: Blueprint, context: PlotContext) {
    this.#blueprint = blueprint;
    this.#context = context;
  }

  async signal(): Promise<void> {
    const { table, routers } = this.#context;
    const { lsps, groups } = this.#blueprint;
    for (const { node } of groups) this.#sessionAt(node);
    // All must have ended before any failure is told, or a rollback could miss an LSP.
    const results = await Promise.allSettled(lsps.filter((lsp) => !table.get(lsp)).map((lsp) => routers.ensure(lsp)));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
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

  /** The words name no node. */
  check(): Planted {
    const { table } = this.#context;
    const { lsps, groups } = this.#blueprint;
    const reported = lsps.map((name) => table.get(name));
    const trouble = reported.find((lsp) => lsp?.trouble)?.trouble;
    if (trouble) return { fault: trouble };
    const broken = reported.findIndex((lsp) => !lsp || !isUp(lsp) || lsp.errorNode);
    if (broken >= 0)
      return {
        fault: reported[broken]
          ? `a sub-LSP has failed: ${reported[broken].error ?? 'it is down'}`
          : 'a router has lost a sub-LSP',
      };
    if (!groups.every((group) => this.#isFormed(group))) return { fault: 'a router has lost an association group' };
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

  #isFormed({ members }: NodeGroup): boolean {
    const [first, ...others] = members.map(({ flags, ...name }) =>
      (this.#context.table.get(name)?.associations ?? []).filter((own) => own.member?.flags === flags),
    );
    return first.some(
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
      groups.filter((group) => !this.#isFormed(group)),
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
    await Promise.all([...missing].map(([node, own]) => formAt(node, own)));
    if (!groups.every((group) => this.#isFormed(group)))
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
