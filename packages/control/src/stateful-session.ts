import {
  BrokenTreeError,
  type ErrorCode,
  findTlv,
  LspErrorCode,
  LspFlag,
  type LspReport,
  type Message,
  MessageType,
  PathSetupType,
  PcepError,
  parseReports,
  StatefulFlag,
  sessionError,
} from '@hpce/pcep';
import { notes } from '@hpce/root';
import type { PcepPeer } from '@hpce/runtime';
import type { Cancel, Clock } from '@hpce/transport';
import { applyAssociations, type Setting } from './associations/rules.ts';
import { Commander } from './commander.ts';
import type { Custody } from './custody.ts';
import { withInstance, withoutInstance } from './instances.ts';
import type { LspTable } from './lsp-table.ts';
import { isUp, type Lsp, type LspName, lspKey } from './model/lsp.ts';
import { Synchronisation } from './synchronisation.ts';
import { type Capabilities, capabilitiesOf } from './wire/capabilities.ts';
import { setupTypeOf } from './wire/lsp-objects.ts';
import { readMembership } from './wire/memberships.ts';
import { identifiersOf, type Report, type RouteReader, readReport } from './wire/reports.ts';

/** Some routers go on reporting after their end-of-sync marker, so nothing is done until this much later. */
export const SETTLING_MS = 500;
/** A router that never reports the end of a replaced instance must not hold its bandwidth for ever. */
const REPLACED_INSTANCE_MS = 10_000;

export interface StatefulOptions {
  readonly table: LspTable;
  readonly custody: Custody;
  readonly clock: Clock;
  readonly reader: RouteReader;
  readonly ownSource: string;
  readonly homeAs?: number;
  readonly commandTimeoutMs: number;
  /** The peer is a child, which speaks for its routers and has checked their reports. */
  readonly isRelayed: boolean;
  /** The router that a report is from. */
  headOf(report: Report): string;
  onReady(): void;
}

/** The PCE's side of a stateful session: it keeps the peer's LSPs in the table, and can command them. */
export class StatefulSession {
  readonly peer: PcepPeer;
  readonly capabilities: Capabilities;
  readonly commander: Commander;
  /** The peer has told all its LSPs, so commands may be sent. */
  isReady = false;
  readonly #options: StatefulOptions;
  readonly #sync: Synchronisation;
  /** By head and PLSP-ID. */
  readonly #names = new Map<string, LspName>();
  readonly #inherited: readonly LspName[];
  readonly #timers = new Set<Cancel>();

  constructor(peer: PcepPeer, options: StatefulOptions) {
    const { session } = peer;
    this.peer = peer;
    this.#options = options;
    this.capabilities = capabilitiesOf(session.localOpen, session.peerOpen);
    this.commander = new Commander({
      peer,
      clock: options.clock,
      timeoutMs: options.commandTimeoutMs,
      isRelayed: options.isRelayed,
    });
    this.#sync = new Synchronisation(session.localOpen, session.peerOpen, this.capabilities.flags);
    this.#inherited = this.capabilities.isStateful ? options.custody.inherit(session.peer) : [];
    if (this.#sync.maySkip || this.#sync.isDelta) this.#remember();
    if (this.#sync.maySkip) this.#settle();
    peer.handle(MessageType.PCRpt, (message) => this.#takeReports(message));
    peer.handle(MessageType.PCErr, (message) => this.commander.takeErrors(message));
    session.onClose(() => this.#end());
  }

  get setting(): Setting {
    return { table: this.#options.table, capabilities: this.capabilities, ownSource: this.#options.ownSource };
  }

  get lspCount(): number {
    return this.#names.size;
  }

  lsps(): Lsp[] {
    const { table, custody } = this.#options;
    return [...this.#names.values()].flatMap((name) =>
      custody.keeperOf(name) === this ? (table.get(name) ?? []) : [],
    );
  }

  nameOf(head: string, plspId: number): LspName | undefined {
    return this.#names.get(`${head} ${plspId}`);
  }

  /** With a shortcut, the PLSP-IDs of the last session still hold. */
  #remember(): void {
    for (const lsp of this.#inherited.flatMap((name) => this.#options.table.get(name) ?? []))
      this.#names.set(`${lsp.head} ${lsp.plspId}`, lsp);
  }

  #after(delayMs: number, callback: () => void): void {
    const cancel = this.#options.clock.after(delayMs, () => {
      this.#timers.delete(cancel);
      callback();
    });
    this.#timers.add(cancel);
  }

  #settle(): void {
    const { custody, table, isRelayed, onReady } = this.#options;
    this.#after(isRelayed ? 0 : SETTLING_MS, () => {
      if (!this.#sync.isDone || this.isReady) return;
      for (const name of this.#names.values()) {
        if (custody.keeperOf(name)) continue;
        custody.claim(name, this);
        table.amend(name, { stale: false });
      }
      custody.purge(this.#inherited);
      this.isReady = true;
      onReady();
    });
  }

  /** RFC 8231, 5.6: what came of a synchronisation that never ended is discarded. */
  #end(): void {
    const { custody, table } = this.#options;
    for (const cancel of this.#timers) cancel();
    if (!this.capabilities.isStateful) return;
    const before = new Set(this.#inherited.map(lspKey));
    for (const lsp of this.lsps()) if (!this.#sync.isDone && !before.has(lspKey(lsp))) table.remove(lsp);
    const unclaimed = this.isReady ? [] : this.#inherited.filter((name) => !custody.keeperOf(name));
    custody.orphan(
      this.peer.session.peer,
      [...this.lsps(), ...unclaimed],
      this.isReady ? this.#sync.version : undefined,
    );
  }

  #refuse(code: ErrorCode, { srp, lsp }: LspReport, closes = false): void {
    this.peer.send(sessionError(code, srp ? [srp] : []));
    this.peer.log.warn({ plspId: lsp.plspId, error: `${code.type}/${code.value}` }, 'refused a report');
    if (closes) this.peer.session.close();
  }

  #takeReports(message: Message): void {
    if (!this.capabilities.isStateful) {
      this.peer.send(sessionError(PcepError.ReportWithoutCapability));
      this.peer.session.close();
      return;
    }
    // Routers set P on whatever they report, and an object that we lack is no reason to lose the LSP.
    const { items, faults } = parseReports(message, { understands: () => true });
    for (const report of items) if (this.peer.session.closeCause === undefined) this.#take(report);
    for (const fault of faults) this.peer.report(fault, MessageType.PCRpt);
  }

  #take(report: LspReport): void {
    if (this.#sync.restartsWith(report)) {
      this.#names.clear();
      this.isReady = false;
    }
    const fatal = this.#sync.hear(report) ?? this.#refuseKind(report);
    if (fatal) this.#refuse(fatal, report, true);
    else if (report.kind !== 'end-of-sync') this.#takeLsp(report);
    else if (!this.#sync.isDone) {
      this.#sync.isDone = true;
      this.#settle();
    }
  }

  /** RFC 8623, 9 and RFC 8408, 5. */
  #refuseKind({ kind, srp }: LspReport): ErrorCode | undefined {
    if (kind === 'p2mp' && !(this.capabilities.flags & StatefulFlag.P2mp)) return PcepError.P2mpReportWithoutCapability;
    return setupTypeOf(srp) > PathSetupType.SrMpls ? PcepError.UnsupportedPathSetupType : undefined;
  }

  #takeLsp(report: Report): void {
    const { lsp, srp } = report;
    const head = this.#options.headOf(report);
    const slot = `${head} ${lsp.plspId}`;
    const given = findTlv(lsp.tlvs, 'symbolic-path-name')?.name;
    const name = given ? { head, name: given } : this.#names.get(slot);
    if (lsp.flags & LspFlag.Remove) this.#remove(report, slot, name);
    else if (!name) this.#refuse(PcepError.SymbolicNameMissing, report);
    else {
      try {
        this.#store(report, slot, name);
      } catch (error) {
        if (!(error instanceof BrokenTreeError)) throw error;
        this.#refuse(PcepError.CannotProcessReport, report);
      }
    }
    const isRefused = findTlv(lsp.tlvs, 'lsp-error-code')?.code === LspErrorCode.UnacceptableParameters;
    if (srp) this.commander.acknowledge(srp.srpId, isRefused ? 'it does not accept the parameters' : undefined);
  }

  #remove(report: Report, slot: string, name: LspName | undefined): void {
    const { table } = this.#options;
    const known = name && table.get(name);
    // A router that replaces an LSP may report the end of the old one after the new one of the same name.
    const isReplaced = known && !known.stale && !this.#options.isRelayed && known.plspId !== report.lsp.plspId;
    const rest = known && withoutInstance(known, identifiersOf(report)?.lspId || undefined);
    if (isReplaced || !rest) this.#names.delete(slot);
    if (isReplaced || !name) return;
    if (rest) table.put(rest);
    else table.remove(name);
  }

  #store(report: Report, slot: string, name: LspName): void {
    const { table, custody, reader, homeAs, isRelayed } = this.#options;
    const renamed = this.#names.get(slot);
    if (!isRelayed && renamed && renamed.name !== name.name && table.get(renamed)?.plspId === report.lsp.plspId)
      table.remove(renamed);
    const isFirst = custody.keeperOf(name) !== this;
    this.#names.set(slot, name);
    custody.claim(name, this);
    const known = table.get(name);
    const read = readReport(report, name, reader, known, homeAs);
    if (isRelayed) {
      const { trouble, error, stale = false } = notes.read(report.others);
      table.put({ ...read, trouble, error, stale, associations: report.associations.map(readMembership) });
      return;
    }
    // The first report of a session lists all the LSP's groups.
    const { associations, refusals } = applyAssociations(
      this.setting,
      isFirst && !this.#sync.maySkip ? { ...read, associations: [] } : read,
      report.associations,
    );
    const mayDelegate = (this.capabilities.flags & StatefulFlag.Update) !== 0;
    if (read.delegated && !mayDelegate) refusals.push(PcepError.NotDelegated);
    const lsp = withInstance(known, {
      ...read,
      associations,
      delegated: read.delegated && mayDelegate,
      trouble: known?.trouble,
    });
    table.put(lsp);
    for (const refusal of refusals) this.#refuse(refusal, report);
    if (lsp.earlier && isUp(lsp)) this.#after(REPLACED_INSTANCE_MS, () => this.#dropInstance(name, lsp.instances));
  }

  #dropInstance(name: LspName, instances: readonly number[]): void {
    const lsp = this.#options.table.get(name);
    if (lsp && `${lsp.instances}` === `${instances}`)
      this.#options.table.amend(name, { instances: [instances[0]], earlier: undefined });
  }
}
