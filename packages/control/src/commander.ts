import { buildInitiations, buildUpdates, describeError, type Message, parseErrors, type Subobject } from '@hpce/pcep';
import { notes } from '@hpce/root';
import type { PcepPeer } from '@hpce/runtime';
import type { Clock } from '@hpce/transport';
import { type Lsp, LspFailure, type LspName, type LspSpec } from './model/lsp.ts';
import { type CommandOptions, writeCreation, writeHandover, writeUpdate } from './wire/commands.ts';

/** 0 and 0xFFFFFFFF are reserved (RFC 8231, 7.2). */
const LAST_SRP_ID = 2 ** 32 - 2;

export interface CommanderOptions {
  readonly peer: PcepPeer;
  readonly clock: Clock;
  readonly timeoutMs: number;
  /** The peer is a child, which passes each command on to a router. */
  readonly isRelayed: boolean;
}

/** Sends initiations and updates on one session. Each resolves on the first report with its SRP-ID, or times out. */
export class Commander {
  readonly #options: CommanderOptions;
  readonly #waiting = new Map<number, (failure?: LspFailure) => void>();
  #lastId = 0;

  constructor(options: CommanderOptions) {
    this.#options = options;
    options.peer.session.onClose(() => {
      for (const settle of this.#waiting.values())
        settle(new LspFailure('unanswered', `the session with ${this.#who} ended`));
    });
  }

  create(spec: LspSpec, segments?: readonly Subobject[]): Promise<void> {
    return this.#command((options) => buildInitiations([writeCreation(spec, { ...options, segments })]));
  }

  update(spec: LspSpec, lsp: Lsp, segments?: readonly Subobject[]): Promise<void> {
    return this.#command((options) => buildUpdates([writeUpdate(spec, lsp, { ...options, segments })]));
  }

  handOver(kind: 'delete' | 'adopt', name: LspName, lsp: Lsp | undefined): Promise<void> {
    return this.#command((options) => buildInitiations([writeHandover(kind, name, lsp, options)]));
  }

  /** With `refusal` if the report says that the command was not carried out. */
  acknowledge(srpId: number, refusal?: string): void {
    this.#waiting.get(srpId)?.(
      refusal === undefined ? undefined : new LspFailure('refused', `${this.#who} refused: ${refusal}`),
    );
  }

  takeErrors(message: Message): void {
    const { items, others } = parseErrors(message);
    const { refusal, refusalKind = 'refused' } = this.#options.isRelayed ? notes.read(others) : {};
    for (const { about, codes } of items) {
      const failure = new LspFailure(refusalKind, refusal ?? `${this.#who} refused: ${describeError(codes[0])}`);
      for (const head of about) if (head.kind === 'srp') this.#waiting.get(head.srpId)?.(failure);
    }
  }

  get #who(): string {
    return this.#options.isRelayed ? "the router's PCE" : 'the router';
  }

  #command(build: (options: CommandOptions) => Message): Promise<void> {
    const { peer, clock, timeoutMs, isRelayed } = this.#options;
    if (peer.session.closeCause !== undefined)
      return Promise.reject(new LspFailure('refused', `the session with ${this.#who} has ended`));
    this.#lastId = (this.#lastId % LAST_SRP_ID) + 1;
    const srpId = this.#lastId;
    return new Promise((resolve, reject) => {
      const settle = (failure?: LspFailure): void => {
        cancelTimer();
        this.#waiting.delete(srpId);
        if (failure) reject(failure);
        else resolve();
      };
      const cancelTimer = clock.after(timeoutMs, () =>
        settle(new LspFailure('unanswered', `${this.#who} did not answer within ${timeoutMs} ms`)),
      );
      this.#waiting.set(srpId, settle);
      try {
        peer.send(build({ srpId, isRelayed }));
      } catch (error) {
        settle(new LspFailure('refused', `PCEP cannot carry it: ${error instanceof Error ? error.message : error}`));
      }
    });
  }
}
