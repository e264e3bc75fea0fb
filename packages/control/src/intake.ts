import { type ErrorCode, findTlv, LspFlag, PcepError, readFlagsTlv, SignallingFlag, StatefulFlag } from '@hpce/pcep';
import { notes } from '@hpce/root';
import { applyAssociations, type Setting } from './associations/rules.ts';
import type { Custody } from './custody.ts';
import { withInstance, withoutInstance } from './instances.ts';
import { isUp, type Lsp, type LspName, lspKey } from './model/lsp.ts';
import { UNKNOWN_PLSP_ID } from './wire/commands.ts';
import { readMembership } from './wire/memberships.ts';
import { identifiersOf, type Report, type RouteReader, readReport } from './wire/reports.ts';

/** A router that never reports the end of a replaced instance must not hold its bandwidth for ever. */
const REPLACED_INSTANCE_MS = 10_000;

export interface IntakeOptions extends Setting {
  readonly custody: Custody;
  /** The session, which vouches for what it reports. */
  readonly keeper: object;
  readonly reader: RouteReader;
  readonly homeAs?: number;
  readonly isRelayed: boolean;
  isListed?(lsp: LspName): boolean;
  /** The leaves that the router has been told to prune, and still had when it last reported. */
  pruning(lsp: LspName): ReadonlySet<string>;
  after(delayMs: number, callback: () => void): void;
}

const slotOf = (head: string, plspId: number): string => `${head} ${plspId}`;

/** Puts what one session reports into the table, and knows which LSP each of its PLSP-IDs stands for. */
export class Intake {
  readonly #options: IntakeOptions;
  readonly #names = new Map<string, LspName>();

  constructor(options: IntakeOptions) {
    this.#options = options;
  }

  names(): LspName[] {
    return [...this.#names.values()];
  }

  nameOf(head: string, plspId: number): LspName | undefined {
    return this.#names.get(slotOf(head, plspId));
  }

  /** With a shortcut, the PLSP-IDs of the last session still hold. */
  remember(lsps: readonly Lsp[]): void {
    for (const { head, name, plspId } of lsps) this.#names.set(slotOf(head, plspId), { head, name });
  }

  forgetAll(): void {
    this.#names.clear();
  }

  /** The router no longer has the LSP. */
  drop(name: LspName): void {
    const { table } = this.#options;
    const lsp = table.get(name);
    if (lsp) this.#unbind(lsp);
    table.remove(name);
  }

  /** Gives the errors that the report earns. Throws BrokenTreeError. */
  take(report: Report, head: string): ErrorCode[] {
    const { plspId, flags, tlvs } = report.lsp;
    const given = findTlv(tlvs, 'symbolic-path-name')?.name;
    const name = given ? { head, name: given } : this.nameOf(head, plspId);
    if (flags & LspFlag.Remove) {
      if (name) this.#remove(report, name);
      return [];
    }
    if (!name) return [PcepError.SymbolicNameMissing];
    if (this.#options.isRelayed) return this.#storeRelayed(report, name);
    if (plspId === UNKNOWN_PLSP_ID) return [PcepError.CannotProcessReport];
    // RFC 8281, 5.3.2.
    if (!(flags & LspFlag.Create) && findTlv(tlvs, 'speaker-entity-id')) return [PcepError.SpeakerIdNotExpected];
    return this.#store(report, name);
  }

  #unbind({ head, name, plspId }: Pick<Lsp, 'head' | 'name' | 'plspId'>): void {
    if (this.nameOf(head, plspId)?.name === name) this.#names.delete(slotOf(head, plspId));
  }

  #remove(report: Report, name: LspName): void {
    const { table, isRelayed } = this.#options;
    const { plspId } = report.lsp;
    const known = table.get(name);
    // A router that replaces an LSP may report the end of the old one after the new one of the same name.
    const isReplaced = known && !known.stale && !isRelayed && known.plspId !== plspId;
    const rest = known && withoutInstance(known, identifiersOf(report)?.lspId);
    if (isReplaced || !rest) this.#unbind({ ...name, plspId });
    if (isReplaced) return;
    if (rest) table.put(rest);
    else table.remove(name);
  }

  #bind(name: LspName, plspId: number): void {
    const { table, custody, keeper } = this.#options;
    const known = table.get(name);
    if (known) this.#unbind(known);
    this.#names.set(slotOf(name.head, plspId), name);
    custody.claim(name, keeper);
  }

  /** A child has checked the report, and always tells all that it knows of the LSP. */
  #storeRelayed(report: Report, name: LspName): ErrorCode[] {
    const { table, reader, homeAs } = this.#options;
    const read = readReport(report, name, reader, { known: table.get(name), homeAs });
    const { trouble, error, stale = false, isEarlierUp, lacksLocalProtection } = notes.read(report.others);
    const earlier = isEarlierUp ? { routes: [], bandwidth: 0, state: 'up' as const } : undefined;
    this.#bind(name, read.plspId);
    const associations = report.associations.map(readMembership);
    table.put({ ...read, trouble, error, stale, earlier, lacksLocalProtection, associations });
    return [];
  }

  #store(report: Report, name: LspName): ErrorCode[] {
    const { table, custody, keeper, reader, homeAs, pruning, after } = this.#options;
    const { plspId, flags } = report.lsp;
    const bound = this.nameOf(name.head, plspId);
    const known = table.get(name);
    // An LSP's first report tells all of it, its groups too (RFC 8697, 6.3.1). Later ones may tell only changes.
    const before = bound?.name === name.name && !(flags & LspFlag.Sync) ? known : undefined;
    const isPceNamed = this.#isSubLsp(report) || this.#options.isListed?.(name);
    const read = readReport(report, name, reader, { known, homeAs, isPceNamed, pruning: before && pruning(name) });
    if (bound && lspKey(bound) !== lspKey(name) && table.get(bound)?.plspId === plspId) table.remove(bound);
    const { associations, refusals } = applyAssociations(this.#options, read, report.associations, before);
    const delegated = read.delegated && this.#mayDelegate(read);
    if (read.delegated && !delegated) refusals.push(PcepError.NotDelegated);
    // RFC 8281, 6.
    if (before?.initiated && before.delegated && !read.delegated && custody.keeperOf(name) === keeper)
      refusals.push(PcepError.DelegationNotRevocable);
    const lsp = withInstance(known?.plspId === plspId ? known : undefined, {
      ...read,
      associations,
      delegated,
      trouble: known?.trouble,
    });
    this.#bind(name, plspId);
    table.put(lsp);
    if (lsp.earlier && isUp(lsp)) after(REPLACED_INSTANCE_MS, () => this.#dropInstance(name, lsp.instances));
    return refusals;
  }

  #isSubLsp({ lsp }: Report): boolean {
    const { codePoints } = this.#options.capabilities;
    return codePoints !== undefined && (readFlagsTlv(lsp.tlvs, codePoints.signallingTlv) & SignallingFlag.SubLsp) !== 0;
  }

  /** RFC 8231, 5.4 and RFC 8623, 5.2. An initiated LSP is always delegated, if only to be removed (RFC 8281, 6). */
  #mayDelegate({ p2mp, initiated }: Lsp): boolean {
    const needed = StatefulFlag.Update | (p2mp ? StatefulFlag.P2mpUpdate : 0);
    return initiated || (this.#options.capabilities.flags & needed) === needed;
  }

  #dropInstance(name: LspName, instances: readonly number[]): void {
    const { table } = this.#options;
    if (`${table.get(name)?.instances}` === `${instances}`)
      table.amend(name, { instances: [instances[0]], earlier: undefined });
  }
}
