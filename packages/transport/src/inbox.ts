import type { Message } from '@hpce/pcep';
import type { Cancel } from './clock.ts';
import { callGuarded, type ErrorReporter } from './errors.ts';

/** More than one read from a socket can hold, so only an application that dawdles gets there. */
const MAX_HELD_MESSAGES = 20_000;

/** Hands a session's messages, and then its end, to handlers that may be attached late. */
export class Inbox {
  readonly #report: ErrorReporter | undefined;
  readonly #closeHandlers = new Set<(cause: string) => unknown>();
  #handler: ((message: Message) => unknown) | undefined;
  readonly #held: Message[] = [];
  #closeCause: string | undefined;

  constructor(report: ErrorReporter | undefined) {
    this.#report = report;
  }

  get closeCause(): string | undefined {
    return this.#closeCause;
  }

  onMessage(handler: (message: Message) => unknown): void {
    this.#handler = handler;
    this.#catchUpSoon();
  }

  onClose(handler: (cause: string) => unknown): Cancel {
    this.#closeHandlers.add(handler);
    this.#catchUpSoon();
    return (): void => void this.#closeHandlers.delete(handler);
  }

  /** False if the inbox is full. */
  add(message: Message): boolean {
    if (!this.#handler || this.#held.length > 0) return this.#held.push(message) < MAX_HELD_MESSAGES;
    callGuarded(this.#handler, message, this.#report);
    return true;
  }

  close(cause: string): void {
    this.#closeCause = cause;
    this.#catchUpSoon();
  }

  /** Never at once: the caller may be halfway through its own set-up, or inside `send`. */
  #catchUpSoon(): void {
    queueMicrotask(() => this.#catchUp());
  }

  #catchUp(): void {
    if (this.#handler) for (const message of this.#held.splice(0)) callGuarded(this.#handler, message, this.#report);
    if (this.#closeCause === undefined) return;
    for (const handler of this.#closeHandlers) {
      this.#closeHandlers.delete(handler);
      callGuarded(handler, this.#closeCause, this.#report);
    }
  }
}
