import {
  BrokenTreeError,
  type ErrorCode,
  findTlv,
  type LspReport,
  type Message,
  MessageType,
  PathSetupType,
  PcepError,
  parseReports,
  StatefulFlag,
  sessionError,
} from '@hpce/pcep';
import type { PcepPeer } from '@hpce/runtime';
import type { Cancel, Clock } from '@hpce/transport';
import type { Setting } from './associations/rules.ts';
import { Commander, type RouterEros } from './commander.ts';
import type { Custody } from './custody.ts';
import { Intake } from './intake.ts';
import type { LspTable } from './lsp-table.ts';
import { type Lsp, type LspName, lspKey } from './model/lsp.ts';
import { Synchronisation } from './synchronisation.ts';
import { type Capabilities, capabilitiesOf } from './wire/capabilities.ts';
import { setupTypeOf } from './wire/lsp-objects.ts';
import { type Report, type RouteReader, refusalIn } from './wire/reports.ts';

/** Some routers go on reporting after their end-of-sync marker, so nothing is done until this much later. */
export const SETTLING_MS = 500;

export interface StatefulOptions {
  readonly table: LspTable;
  readonly custody: Custody;
  readonly clock: Clock;
  readonly reader: RouteReader;
  /** For a router. A child gets routes by router ids. */
  readonly eros?: RouterEros;
  readonly ownSource: string;
  readonly homeAs?: number;
  readonly commandTimeoutMs: number;
  /** The peer is a child, which speaks for its routers and has checked their reports. */
  readonly isRelayed: boolean;
  /** The router that a report is from. */
  headOf(report: Report): string;
  /** The router at the other end, if it is one and is known. */
  router?(): string | undefined;
  /** Whether one of this PCE's stored records lists the LSP. */
  isListed?(lsp: LspName): boolean;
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
  readonly #intake: Intake;
  readonly #inherited: readonly LspName[];
  readonly #timers = new Set<Cancel>();

  constructor(peer: PcepPeer, options: StatefulOptions) {
    const { session } = peer;
    const { table, custody, clock, isRelayed } = options;
    this.peer = peer;
    this.#options = options;
    this.capabilities = capabilitiesOf(session.localOpen, session.peerOpen);
    this.commander = new Commander({
      peer,
      clock,
      timeoutMs: options.commandTimeoutMs,
      isRelayed,
      codePoints: this.capabilities.codePoints,
      eros: options.eros,
      onDenied: (lsp, fact) => (fact === 'unknown' ? this.#intake.drop(lsp) : table.amend(lsp, { delegated: false })),
    });
    this.#intake = new Intake({
      ...options,
      capabilities: this.capabilities,
      keeper: this,
      pruning: (lsp) => this.commander.pruning(lsp),
      after: (delayMs, callback) => this.#after(delayMs, callback),
    });
    this.#sync = new Synchronisation(session.localOpen, session.peerOpen, this.capabilities.flags);
    const refusal = this.capabilities.isStateful ? this.#refuseSession() : undefined;
    this.#inherited = this.capabilities.isStateful && !refusal ? custody.inherit(session.peer) : [];
    if (refusal) {
      peer.handle(MessageType.PCRpt, () => undefined);
      // Whoever adopts the session must first be able to listen for its end.
      queueMicrotask(() => this.#refuse(refusal, undefined, true));
      return;
    }
    if (this.#sync.maySkip || this.#sync.isDelta)
      this.#intake.remember(this.#inherited.flatMap((name) => table.get(name) ?? []));
    if (this.#sync.maySkip) this.#settle();
    peer.handle(MessageType.PCRpt, (message) => this.#takeReports(message));
    peer.handle(MessageType.PCErr, (message) => this.commander.takeErrors(message));
    session.onClose(() => this.#end());
  }

  get setting(): Setting {
    return { table: this.#options.table, capabilities: this.capabilities, ownSource: this.#options.ownSource };
  }

  get lspCount(): number {
    return this.#intake.names().length;
  }

  /** The router whose LSPs a shortcut has carried over from the last session. */
  get rememberedHead(): string | undefined {
    return this.#intake.names().at(0)?.head;
  }

  lsps(): Lsp[] {
    const { table, custody } = this.#options;
    return this.#intake.names().flatMap((name) => (custody.isKeptBy(name, this) ? (table.get(name) ?? []) : []));
  }

  nameOf(head: string, plspId: number): LspName | undefined {
    return this.#intake.nameOf(head, plspId);
  }

  /** RFC 8232, 3.2 and 3.3.2. The LSPs that our Open vouched for may have timed out while the session came up. */
  #refuseSession(): ErrorCode | undefined {
    const { custody, isRelayed } = this.#options;
    const { session } = this.peer;
    const { maySkip, isDelta, held } = this.#sync;
    if ((maySkip || isDelta) && custody.versionOf(session.peer) !== held) return PcepError.DbVersionMismatch;
    const speaker = findTlv(session.peerOpen.tlvs, 'speaker-entity-id');
    if (!speaker || isRelayed) return undefined;
    const release = custody.useSpeakerId(Buffer.from(speaker.data).toString('hex'));
    if (!release) return PcepError.InvalidSpeakerId;
    session.onClose(release);
    return undefined;
  }

  #after(delayMs: number, callback: () => void): void {
    const cancel = this.#options.clock.after(delayMs, () => {
      this.#timers.delete(cancel);
      callback();
    });
    this.#timers.add(cancel);
  }

  #settle(): void {
    const { custody, table, isRelayed, router, onReady } = this.#options;
    this.#after(isRelayed ? 0 : SETTLING_MS, () => {
      if (!this.#sync.isDone || this.isReady) return;
      for (const name of this.#intake.names()) {
        if (custody.keeperOf(name) || !table.get(name)) continue;
        custody.claim(name, this);
        table.amend(name, { stale: false });
      }
      custody.purge(this.#inherited);
      const head = router?.();
      if (head !== undefined) custody.supersede(head);
      this.isReady = true;
      onReady();
    });
  }

  /** The peer could have skipped, but sends everything after all. */
  #restart(): void {
    const { custody, table } = this.#options;
    for (const lsp of this.lsps()) {
      custody.release(lsp, this);
      if (!custody.keeperOf(lsp)) table.amend(lsp, { stale: true });
    }
    this.#intake.forgetAll();
    this.isReady = false;
  }

  /** RFC 8231, 5.6: what came of a synchronisation that never ended is discarded. */
  #end(): void {
    const { custody } = this.#options;
    for (const cancel of this.#timers) cancel();
    if (!this.capabilities.isStateful) return;
    const own = this.lsps().map(({ head, name }) => ({ head, name }));
    for (const lsp of own) custody.release(lsp, this);
    const before = new Set(this.#inherited.map(lspKey));
    if (!this.#sync.isDone) custody.purge(own.filter((lsp) => !before.has(lspKey(lsp))));
    const left = this.isReady ? own : [...own, ...this.#inherited];
    custody.orphan(this.peer.session.peer, left, this.isReady ? this.#sync.version : undefined);
  }

  #refuse(code: ErrorCode, report: LspReport | undefined, closes: boolean): void {
    this.peer.send(sessionError(code, report?.srp ? [report.srp] : []));
    this.peer.log.warn({ plspId: report?.lsp.plspId, error: `${code.type}/${code.value}` }, 'refused a report');
    if (closes) this.peer.session.close();
  }

  #takeReports(message: Message): void {
    if (!this.capabilities.isStateful) {
      this.#refuse(PcepError.ReportWithoutCapability, undefined, true);
      return;
    }
    // Routers set P on whatever they report, and an object that we lack is no reason to lose the LSP.
    const { items, faults } = parseReports(message, { understands: () => true });
    for (const report of items) if (this.peer.session.closeCause === undefined) this.#take(report);
    for (const fault of faults) this.peer.report(fault, MessageType.PCRpt);
  }

  #take(report: LspReport): void {
    if (this.#sync.restartsWith(report)) this.#restart();
    const fatal = this.#sync.hear(report) ?? this.#refuseKind(report);
    if (fatal) this.#refuse(fatal, report, true);
    else if (report.kind !== 'end-of-sync') this.#takeLsp(report);
    else if (!this.#sync.isDone) {
      this.#sync.isDone = true;
      this.#settle();
    }
  }

  /** RFC 8623, 9 and RFC 8408, 5. Older routers show SR by nothing but the route. */
  #refuseKind(report: LspReport): ErrorCode | undefined {
    const { kind, srp } = report;
    if (kind === 'p2mp' && !(this.capabilities.flags & StatefulFlag.P2mp)) return PcepError.P2mpReportWithoutCapability;
    if (setupTypeOf(srp) > PathSetupType.SrMpls) return PcepError.UnsupportedPathSetupType;
    const asked = this.#options.isRelayed ? undefined : this.commander.setupAsked(report);
    const isSr = setupTypeOf(srp) === PathSetupType.SrMpls;
    const mayBeSr = isSr || (kind === 'p2p' && report.ero.subobjects.every((hop) => hop.kind === 'sr'));
    return (asked === 'sr' && !mayBeSr) || (asked === 'rsvp' && isSr) ? PcepError.PathSetupTypeMismatch : undefined;
  }

  #takeLsp(report: Report): void {
    for (const refusal of this.#intakeOf(report)) {
      // RFC 8231, 5.6: a synchronisation with a hole in it is worth nothing.
      const closes = refusal === PcepError.CannotProcessReport && !this.#sync.isDone && !this.#options.isRelayed;
      this.#refuse(refusal, report, closes);
    }
    this.commander.acknowledge(report, refusalIn(report));
  }

  /** One report that fails must not cost the session, or the others in its message. */
  #intakeOf(report: Report): ErrorCode[] {
    try {
      const head = this.#options.headOf(report);
      const before = this.nameOf(head, report.lsp.plspId);
      const refusals = this.#intake.take(report, head);
      if (before) this.commander.noteLeaves(before, this.#options.table.get(before)?.leaves ?? []);
      return refusals;
    } catch (error) {
      if (!(error instanceof BrokenTreeError)) this.peer.log.error({ err: error }, 'a report could not be taken in');
      return [PcepError.CannotProcessReport];
    }
  }
}
