import { obtain } from '@hpce/runtime';
import { Feed } from './model/events.ts';
import { groupKey, type Lsp, type LspName, lspKey, type Membership } from './model/lsp.ts';

export interface LspChange {
  /** As it is now, or as it last was. */
  readonly lsp: Lsp;
  readonly before?: Lsp;
  readonly isRemoved: boolean;
}

/** The LSPs that a PCE knows of, and the association groups that they form. */
export class LspTable {
  readonly changes: Feed<LspChange> = new Feed();
  readonly #lsps = new Map<string, Lsp>();
  readonly #groups = new Map<string, Set<string>>();

  get groupCount(): number {
    return this.#groups.size;
  }

  get(name: LspName): Lsp | undefined {
    return this.#lsps.get(lspKey(name));
  }

  byKey(key: string): Lsp | undefined {
    return this.#lsps.get(key);
  }

  all(): Lsp[] {
    return [...this.#lsps.values()];
  }

  membersOf(group: Membership): Lsp[] {
    return [...(this.#groups.get(groupKey(group)) ?? [])].flatMap((key) => this.#lsps.get(key) ?? []);
  }

  put(lsp: Lsp): void {
    const key = lspKey(lsp);
    const before = this.#lsps.get(key);
    this.#lsps.set(key, lsp);
    if (before?.associations !== lsp.associations) this.#regroup(key, before?.associations ?? [], lsp.associations);
    this.changes.publish({ lsp, before, isRemoved: false });
  }

  amend(name: LspName, change: Partial<Lsp>): void {
    const lsp = this.get(name);
    if (lsp && Object.entries(change).some(([field, value]) => lsp[field as keyof Lsp] !== value))
      this.put({ ...lsp, ...change });
  }

  remove(name: LspName): void {
    const lsp = this.get(name);
    if (!lsp) return;
    this.#lsps.delete(lspKey(name));
    this.#regroup(lspKey(name), lsp.associations, []);
    this.changes.publish({ lsp, before: lsp, isRemoved: true });
  }

  /** A group vanishes with its last member (RFC 8697, 6.4). */
  #regroup(key: string, before: readonly Membership[], after: readonly Membership[]): void {
    if (before.length + after.length === 0) return;
    const staying = new Set(after.map(groupKey));
    for (const group of before.map(groupKey).filter((each) => !staying.has(each))) {
      const members = this.#groups.get(group);
      if (members?.delete(key) && members.size === 0) this.#groups.delete(group);
    }
    for (const group of staying) obtain(this.#groups, group, () => new Set()).add(key);
  }
}

export function membershipIn(lsp: Pick<Lsp, 'associations'>, group: Membership): Membership | undefined {
  return lsp.associations.find((membership) => groupKey(membership) === groupKey(group));
}
