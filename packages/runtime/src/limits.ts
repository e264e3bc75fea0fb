import type { Refusal } from './statistics.ts';

export interface Limits {
  readonly sessions: number;
  /** In one request. */
  readonly leaves: number;
  /** Held for one session until their messages are whole. */
  readonly fragments: number;
  /** Requests of one peer that await their answers. */
  readonly pending: number;
  /** Requests of one peer in a second. A second's worth may come at once. */
  readonly rate: number;
  /** From a request's arrival to its answer. */
  readonly computeMs: number;
}

export const DEFAULT_LIMITS: Limits = {
  sessions: 10_000,
  leaves: 20_000,
  fragments: 512,
  pending: 4096,
  rate: 10_000,
  computeMs: 120_000,
};

/** A request is refused before any work is done for it. */
export class OverLimit extends Error {
  override readonly name = 'OverLimit';
  readonly limit: Refusal;

  constructor(limit: Refusal, message: string) {
    // They come in floods, and a stack would be most of what each costs.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
    this.limit = limit;
  }
}
