import { type ErrorCode, PcepError } from '../model/error-codes.ts';
import type { Message, RpObject, SrpObject } from '../model/objects.ts';

/** What is left of a message after a fault that reaches only some of its requests. */
export interface Salvage {
  /** The RP or SRP objects of the spoiled requests, for the PCErr. */
  echo: (RpObject | SrpObject)[];
  /** The message without those requests, if it had others. */
  remainder?: Message;
}

/** Bytes that are not a PCEP message. */
export class PcepDecodeError extends Error {
  override readonly name = 'PcepDecodeError';
  /** From the first byte of the message. */
  readonly offset: number;
  readonly reason: string;
  readonly code: ErrorCode;
  /** `request`: send a PCErr with `code` and go on. `session`: the message is malformed, so close (RFC 5440, 7.17). */
  readonly reach: 'request' | 'session';
  /** Present exactly when the reach is `request`. */
  readonly salvage: Salvage | undefined;

  constructor(offset: number, reason: string, code: ErrorCode = PcepError.MalformedObject, salvage?: Salvage) {
    super(`Malformed PCEP at byte ${offset}: ${reason}`);
    this.offset = offset;
    this.reason = reason;
    this.code = code;
    this.reach = salvage ? 'request' : 'session';
    this.salvage = salvage;
  }
}

/** A value that PCEP cannot carry. */
export class PcepEncodeError extends Error {
  override readonly name = 'PcepEncodeError';
}
