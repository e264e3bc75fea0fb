import { describeError, type ErrorCode } from '@hpce/pcep';

/** A request that gets a PCErr: thrown by a handler, or by `ask` when the peer sent one. */
export class RequestRefused extends Error {
  override readonly name = 'RequestRefused';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, detail?: string) {
    super(detail ? `${describeError(code)}: ${detail}` : describeError(code));
    this.code = code;
  }
}

/** No answer came, and none will. */
export class PeerSilent extends Error {
  override readonly name = 'PeerSilent';
}
