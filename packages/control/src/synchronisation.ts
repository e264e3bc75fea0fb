import { type ErrorCode, findTlv, LspFlag, type LspReport, type OpenObject, PcepError, StatefulFlag } from '@hpce/pcep';
import { isDbVersion } from './wire/capabilities.ts';

/** Where one session stands in RFC 8231, 5.6 and RFC 8232. */
export class Synchronisation {
  /** Both sides hold the same version, so the peer need not send its LSPs. */
  readonly maySkip: boolean;
  /** The peer sends only what changed, so what it leaves out stays. */
  readonly isDelta: boolean;
  /** The version that our Open offered. */
  readonly held: bigint | undefined;
  isDone: boolean;
  /** Of the last report. */
  version: bigint | undefined;
  readonly #isVersioned: boolean;
  #hasHeard = false;

  constructor(ours: OpenObject, theirs: OpenObject, flags: number) {
    const [held, offered] = [ours, theirs].map(({ tlvs }) => findTlv(tlvs, 'lsp-db-version')?.version);
    this.#isVersioned = (flags & StatefulFlag.IncludeDbVersion) !== 0;
    const bothKnow = held !== undefined && offered !== undefined;
    this.maySkip = bothKnow && held === offered;
    this.isDelta = bothKnow && this.#isVersioned && !this.maySkip && (flags & StatefulFlag.DeltaSync) !== 0;
    this.isDone = this.maySkip;
    this.held = held;
    this.version = this.maySkip && this.#isVersioned ? held : undefined;
  }

  /** True if the peer could have skipped, and this first report shows that it sends everything after all. */
  restartsWith({ kind, lsp }: LspReport): boolean {
    const restarts = this.maySkip && !this.#hasHeard && kind !== 'end-of-sync' && (lsp.flags & LspFlag.Sync) !== 0;
    if (restarts) this.isDone = false;
    return restarts;
  }

  /** An error here ends the session. */
  hear({ kind, lsp }: LspReport): ErrorCode | undefined {
    const isFirst = !this.#hasHeard;
    this.#hasHeard = true;
    if (!this.#isVersioned) return undefined;
    const version = findTlv(lsp.tlvs, 'lsp-db-version')?.version;
    if (version === undefined) return PcepError.DbVersionMissing;
    if (!isDbVersion(version)) return PcepError.InvalidDbVersion;
    if (isFirst && !this.isDone && kind !== 'end-of-sync' && !(lsp.flags & LspFlag.Sync))
      return PcepError.DbVersionMismatch;
    this.version = version;
    return undefined;
  }
}
