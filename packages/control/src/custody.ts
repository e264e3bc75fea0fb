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
  /** A router with two sessions reports on both. The last to do so comes last. */
  readonly #keepers = new Map<string, object[]>();
  readonly #speakers = new Set<string>();
  readonly #remains = new Map<string, Remains>();
  #isClosed = false;

  constructor(table: LspTable, clock: Clock, stateTimeoutMs: number) {
    this.#table = table;
    this.#clock = clock;
    this.#stateTimeoutMs = stateTimeoutMs;
    table.changes.subscribe(({ lsp, isRemoved }) => isRemoved && this.#keepers.delete(lspKey(lsp)));
  }

  claim(lsp: LspName, session: object): void {
    const key = lspKey(lsp);
    const others = this.#keepers.get(key)?.filter((keeper) => keeper !== session);
    this.#keepers.set(key, others ? [...others, session] : [session]);
  }

  release(lsp: LspName, session: object): void {
    const rest = this.#keepers.get(lspKey(lsp))?.filter((keeper) => keeper !== session) ?? [];
    if (rest.length > 0) this.#keepers.set(lspKey(lsp), rest);
    else this.#keepers.delete(lspKey(lsp));
  }

  isKeptBy(lsp: LspName, session: object): boolean {
    return this.#keepers.get(lspKey(lsp))?.includes(session) ?? false;
  }

  /** Gives what ends the use of a speaker entity id, or undefined if a session has it (RFC 8232, 3.3.2). */
  useSpeakerId(id: string): (() => void) | undefined {
    if (this.#speakers.has(id)) return undefined;
    this.#speakers.add(id);
    return () => void this.#speakers.delete(id);
  }

  keeperOf(lsp: LspName): object | undefined {
    return this.#keepers.get(lspKey(lsp))?.at(-1);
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
    for (const lsp of lsps) if (!this.keeperOf(lsp)) this.#table.amend(lsp, { stale: true });
    const cancelPurge = this.#clock.after(this.#stateTimeoutMs, () => this.purge(this.inherit(peer)));
    this.#remains.set(peer, { lsps: all, version, cancelPurge });
  }

  /** A router has synchronised from one address, so what it left behind at others is out of date. */
  supersede(head: string): void {
    for (const [peer, { lsps }] of this.#remains) if (lsps[0]?.head === head) this.purge(this.inherit(peer));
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
