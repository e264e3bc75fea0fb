import { type AssociationObject, buildReports, LspFlag, type SrpObject } from '@hpce/pcep';
import type { ReportedLsp } from './lsps.ts';
import { type ReportOptions, type Status, writeReport } from './reports.ts';
import type { Uplink } from './uplink.ts';

/** The command that a report answers. */
export interface Echo {
  readonly uplink: Uplink;
  readonly srp: SrpObject;
  /** The groups that it has left, since leaving one out of a report would not say so (RFC 8697, 6.3.1). */
  readonly left?: readonly AssociationObject[];
}

const gist = (status: Status | undefined): string =>
  JSON.stringify([status?.state, status?.error, [...(status?.leaves?.values() ?? [])]]);

const ended = ({ lspId, intent }: Status): Status => ({ lspId, intent, state: 'down' });

/** Keeps the PCEs up to date. Changes are gathered until the signalling pauses, so a large tree is reported seldom. */
export class Reporter {
  readonly #changed = new Set<ReportedLsp>();
  readonly #signallingTlv: number;
  readonly #whenQuiet: (action: () => void) => void;

  constructor(signallingTlv: number, whenQuiet: (action: () => void) => void) {
    this.#signallingTlv = signallingTlv;
    this.#whenQuiet = whenQuiet;
  }

  changed(lsp: ReportedLsp): void {
    if (this.#changed.size === 0) this.#whenQuiet(() => this.#flush());
    this.#changed.add(lsp);
  }

  /** The newest instance comes first, so that the PCE never sees the LSP with none. */
  report(lsp: ReportedLsp, echo?: Echo): void {
    const status = lsp.status();
    if (echo || gist(status) !== gist(lsp.told.get(status.lspId))) this.#tell(lsp, status, {}, echo);
    lsp.told.set(status.lspId, status);
    for (const [lspId, old] of lsp.told) {
      if (lspId === status.lspId || lspId === lsp.earlier()) continue;
      lsp.told.delete(lspId);
      if (lspId !== 0) this.#tell(lsp, ended(old), { flags: LspFlag.Remove });
    }
  }

  removed(lsp: ReportedLsp, echo?: Echo): void {
    this.#changed.delete(lsp);
    if (echo || lsp.told.size > 0) this.#tell(lsp, ended(lsp.status()), { flags: LspFlag.Remove, isWhole: true }, echo);
  }

  /** RFC 8231, 5.6. */
  synchronise(uplink: Uplink, lsps: Iterable<ReportedLsp>): void {
    for (const lsp of lsps) {
      if (!lsp.uplinks.includes(uplink)) continue;
      const [earlier, status] = [lsp.told.get(lsp.earlier() ?? -1), lsp.status()];
      for (const each of earlier ? [earlier, status] : [status]) this.#send(uplink, lsp, each, { flags: LspFlag.Sync });
    }
    uplink.send(buildReports([{ kind: 'end-of-sync', lsp: { kind: 'lsp', plspId: 0, flags: 0, tlvs: [] } }]));
  }

  #flush(): void {
    const lsps = [...this.#changed];
    this.#changed.clear();
    for (const lsp of lsps) this.report(lsp);
  }

  #tell(lsp: ReportedLsp, status: Status, options: Partial<ReportOptions>, echo?: Echo): void {
    const associations = [...(echo?.left ?? []), ...lsp.associations.values()];
    for (const uplink of lsp.uplinks)
      this.#send(uplink, lsp, status, {
        ...options,
        associations,
        srp: uplink === echo?.uplink ? echo.srp : undefined,
      });
  }

  /** A PCE that lacks the signalling TLV would take a passing LSP for one that starts here. */
  #send(uplink: Uplink, lsp: ReportedLsp, status: Status, options: Partial<ReportOptions>): void {
    const signallingTlv = uplink.sharesCodePoints ? this.#signallingTlv : undefined;
    if (!lsp.isInitiated && signallingTlv === undefined) return;
    const all = { associations: [...lsp.associations.values()], signallingTlv, ...options };
    uplink.send(buildReports([writeReport(lsp, status, all)]));
  }
}
