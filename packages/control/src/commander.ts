import {
  buildInitiations,
  buildUpdates,
  describeError,
  type ErrorCode,
  type LspReport,
  type Message,
  PcepError,
  parseErrors,
  type StitchingCodePoints,
  type Subobject,
  sameCode,
} from '@hpce/pcep';
import { notes, type Route } from '@hpce/root';
import type { PcepPeer } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import { type Lsp, LspFailure, type LspName, type LspSpec, lspKey, type Membership, type Setup } from './model/lsp.ts';
import {
  type CommandOptions,
  writeCreation,
  writeHandover,
  writeJoining,
  writeReturn,
  writeUpdate,
} from './wire/commands.ts';
import type { LspaWishes } from './wire/lsp-objects.ts';

/** 0 and 0xFFFFFFFF are reserved (RFC 8231, 7.2). */
const LAST_SRP_ID = 2 ** 32 - 2;

/** How routes are written for one router. */
export interface RouterEros {
  readonly write: (route: Route) => Subobject[];
  /** Why no ERO can make the router take these routes, if none can. */
  obstacle(routes: readonly Route[]): string | undefined;
}

export interface CommanderOptions {
  readonly peer: PcepPeer;
  readonly clock: Clock;
  readonly timeoutMs: number;
  /** The peer is a child, which passes each command on to a router. */
  readonly isRelayed: boolean;
  readonly codePoints?: StitchingCodePoints;
  readonly eros?: RouterEros;
  /** The router's error shows that it lacks the LSP, or has not delegated it. */
  onDenied(lsp: LspName, fact: 'unknown' | 'not-delegated'): void;
}

interface Subject {
  /** With a PLSP-ID if the router has the LSP already. */
  readonly lsp: LspName & { readonly plspId?: number };
  /** What the answering report must state (RFC 8408, 5). */
  readonly setup?: Setup;
  readonly isRemoval?: boolean;
}

interface Waiting extends Subject {
  settle(failure?: LspFailure): void;
}

const NO_LEAVES: ReadonlySet<string> = new Set();

/** Sends initiations and updates on one session. Each resolves on the first report with its SRP-ID, or times out. */
export class Commander {
  readonly #options: CommanderOptions;
  readonly #waiting = new Map<number, Waiting>();
  readonly #pruning = new Map<string, ReadonlySet<string>>();
  /** By LSP of a service, what its last command asked of the LSPA. */
  readonly #stated = new Map<string, LspaWishes>();
  #lastId = 0;

  constructor(options: CommanderOptions) {
    this.#options = options;
    options.peer.session.onClose(() => {
      for (const { settle } of this.#waiting.values())
        settle(new LspFailure('unanswered', `the session with ${this.#who} ended`));
    });
  }

  async create(spec: LspSpec, segments?: readonly Subobject[]): Promise<void> {
    this.#checkRoutes(spec);
    this.#noteStated(spec);
    await this.#command({ lsp: spec, setup: spec.setup }, (options) =>
      buildInitiations([writeCreation(spec, { ...options, segments })]),
    );
  }

  async update(spec: LspSpec, lsp: Lsp, segments?: readonly Subobject[]): Promise<void> {
    this.#checkRoutes(spec);
    const stated = this.#stated.get(lspKey(lsp));
    const wanted = new Set(spec.leaves);
    this.#setPruning(
      lsp,
      lsp.leaves.filter((leaf) => !wanted.has(leaf)),
    );
    // Until the router has answered, its LSPA may be that of either command.
    this.#stated.delete(lspKey(lsp));
    await this.#command({ lsp, setup: spec.setup }, (options) =>
      buildUpdates([writeUpdate(spec, lsp, { ...options, segments, stated })]),
    );
    if (!spec.attributes) this.#noteStated(spec);
  }

  /** All in one message, which the router applies as a whole. With `isLeaving`, the LSPs leave the groups. */
  join(groups: ReadonlyMap<Lsp, readonly Membership[]>, isLeaving = false): Promise<void> {
    const members = [...groups];
    return this.#commandAll(
      members.map(([lsp]) => ({ lsp })),
      (options) => buildUpdates(members.map(([lsp, own], index) => writeJoining(lsp, own, options[index], isLeaving))),
    );
  }

  returnDelegation(lsp: Lsp): Promise<void> {
    return this.#command({ lsp }, (options) => buildUpdates([writeReturn(lsp, options)]));
  }

  handOver(kind: 'delete' | 'adopt', name: LspName, lsp: Lsp | undefined): Promise<void> {
    this.#stated.delete(lspKey(name));
    return this.#command({ lsp: lsp ?? name, isRemoval: kind === 'delete' }, (options) =>
      buildInitiations([writeHandover(kind, name, lsp, options)]),
    );
  }

  /** The leaves that an update has pruned, and that the router has not yet reported gone. */
  pruning(lsp: LspName): ReadonlySet<string> {
    return this.#pruning.get(lspKey(lsp)) ?? NO_LEAVES;
  }

  /** Call it with the leaves that an LSP still has. */
  noteLeaves(lsp: LspName, leaves: readonly string[]): void {
    const pruning = this.pruning(lsp);
    if (pruning.size > 0)
      this.#setPruning(
        lsp,
        leaves.filter((leaf) => pruning.has(leaf)),
      );
  }

  setupAsked(report: LspReport): Setup | undefined {
    return this.#answeredBy(report)?.setup;
  }

  /** With `refusal` if the report says that the command was not carried out. */
  acknowledge(report: LspReport, refusal?: string): void {
    this.#answeredBy(report)?.settle(
      refusal === undefined ? undefined : new LspFailure('refused', `${this.#who} refused: ${refusal}`),
    );
  }

  takeErrors(message: Message): void {
    const { items, others } = parseErrors(message);
    const { refusal, refusalKind = 'refused' } = this.#options.isRelayed ? notes.read(others) : {};
    for (const { about, codes } of items) {
      const failure = new LspFailure(refusalKind, refusal ?? `${this.#who} refused: ${describeError(codes[0])}`);
      for (const head of about) if (head.kind === 'srp') this.#fail(head.srpId, codes[0], failure);
    }
  }

  /** FRR goes on repeating an LSP's last SRP-ID, even one from an earlier session. */
  #answeredBy({ srp, lsp }: LspReport): Waiting | undefined {
    const waiting = srp && this.#waiting.get(srp.srpId);
    return this.#options.isRelayed || (waiting?.lsp.plspId ?? lsp.plspId) === lsp.plspId ? waiting : undefined;
  }

  #fail(srpId: number, code: ErrorCode, failure: LspFailure): void {
    const waiting = this.#waiting.get(srpId);
    if (!waiting) return;
    const { isRelayed, onDenied } = this.#options;
    const isUnknown = !isRelayed && sameCode(code, PcepError.UnknownPlspId);
    if (isUnknown) onDenied(waiting.lsp, 'unknown');
    else if (!isRelayed && sameCode(code, PcepError.NotDelegated)) onDenied(waiting.lsp, 'not-delegated');
    waiting.settle(isUnknown && waiting.isRemoval ? undefined : failure);
  }

  #checkRoutes({ setup, routes }: LspSpec): void {
    const obstacle = setup === 'rsvp' ? this.#options.eros?.obstacle(routes) : undefined;
    if (obstacle) throw new LspFailure('refused', obstacle);
  }

  #noteStated({ head, name, affinities, signalling }: LspSpec): void {
    this.#stated.set(lspKey({ head, name }), { affinities, signalling });
  }

  #setPruning(lsp: LspName, leaves: readonly string[]): void {
    if (leaves.length > 0) this.#pruning.set(lspKey(lsp), new Set(leaves));
    else this.#pruning.delete(lspKey(lsp));
  }

  get #who(): string {
    return this.#options.isRelayed ? "the router's PCE" : 'the router';
  }

  #command(subject: Subject, build: (options: CommandOptions) => Message): Promise<void> {
    return this.#commandAll([subject], ([options]) => build(options));
  }

  /** One message, with an SRP-ID for each subject. */
  async #commandAll(
    subjects: readonly Subject[],
    build: (options: readonly CommandOptions[]) => Message,
  ): Promise<void> {
    const { peer, isRelayed, codePoints, eros } = this.#options;
    if (peer.session.closeCause !== undefined)
      throw new LspFailure('refused', `the session with ${this.#who} has ended`);
    const srpIds = subjects.map(() => {
      this.#lastId = (this.#lastId % LAST_SRP_ID) + 1;
      return this.#lastId;
    });
    const answers = subjects.map((subject, index) => this.#await(srpIds[index], subject));
    try {
      peer.send(build(srpIds.map((srpId) => ({ srpId, isRelayed, codePoints, writeEro: eros?.write }))));
    } catch (error) {
      const failure = new LspFailure(
        'refused',
        `PCEP cannot carry it: ${error instanceof Error ? error.message : error}`,
      );
      for (const srpId of srpIds) this.#waiting.get(srpId)?.settle(failure);
    }
    await Promise.all(answers);
  }

  #await(srpId: number, subject: Subject): Promise<void> {
    const { clock, timeoutMs } = this.#options;
    return new Promise((resolve, reject) => {
      const settle = (failure?: LspFailure): void => {
        cancelTimer();
        this.#waiting.delete(srpId);
        if (failure?.kind === 'refused') this.#setPruning(subject.lsp, []);
        if (failure) reject(failure);
        else resolve();
      };
      const cancelTimer = clock.after(timeoutMs, () =>
        settle(new LspFailure('unanswered', `${this.#who} did not answer within ${timeoutMs} ms`)),
      );
      this.#waiting.set(srpId, { ...subject, settle });
    });
  }
}
