import type { Cancel, Clock } from '@hpce/transport';
import type { LspTable } from './lsp-table.ts';
import { type LspName, lspKey } from './model/lsp.ts';

/** What is left of a peer whose session has ended. */
interface Remains {
  readonly lsps: readonly LspName[];
  readonly version?: bigint;
  readonly cancelPurge: Cancel;
}

/** Which session vouches for each LSP, so that one session's end cannot erase what another has reported. */
export class Custody {
  readonly #table: LspTable;
  readonly #clock: Clock;
  readonly #stateTimeoutMs: number;
  readonly #keepers = new Map<string, object>();
  readonly #remains = new Map<string, Remains>();
  #isClosed = false;

  constructor(table: LspTable, clock: Clock, stateTimeoutMs: number) {
    this.#table = table;
    this.#clock = clock;
    this.#stateTimeoutMs = stateTimeoutMs;
    table.changes.subscribe(({ lsp, isRemoved }) => isRemoved && this.#keepers.delete(lspKey(lsp)));
  }

  claim(lsp: LspName, session: object): void {
    this.#keepers.set(lspKey(lsp), session);
  }

  keeperOf(lsp: LspName): object | undefined {
    return this.#keepers.get(lspKey(lsp));
  }

  /** The version of the peer's LSPs that is still held (RFC 8232, 3.2). */
  versionOf(peer: string): bigint | undefined {
    return this.#remains.get(peer)?.version;
  }

  /** The stale LSPs of the peer's last session, which its new one now answers for. */
  inherit(peer: string): readonly LspName[] {
    const remains = this.#remains.get(peer);
    remains?.cancelPurge();
    this.#remains.delete(peer);
    return remains?.lsps ?? [];
  }

  /** The LSPs go on forwarding without a session, so they keep their bandwidth for a while. */
  orphan(peer: string, lsps: readonly LspName[], version: bigint | undefined): void {
    if (this.#isClosed) return;
    const all = [...this.inherit(peer), ...lsps];
    for (const lsp of lsps) {
      this.#keepers.delete(lspKey(lsp));
      this.#table.amend(lsp, { stale: true });
    }
    const cancelPurge = this.#clock.after(this.#stateTimeoutMs, () => this.purge(this.inherit(peer)));
    this.#remains.set(peer, { lsps: all, version, cancelPurge });
  }

  /** Removes those that no session has claimed. */
  purge(lsps: Iterable<LspName>): void {
    for (const lsp of lsps) if (!this.keeperOf(lsp)) this.#table.remove(lsp);
  }

  close(): void {
    this.#isClosed = true;
    for (const { cancelPurge } of this.#remains.values()) cancelPurge();
  }
}
