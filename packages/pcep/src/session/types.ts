import type { PcepDecodeError } from '../codec/errors.ts';
import type { ErrorCode } from '../model/error-codes.ts';
import type { Message, OpenObject, RpObject } from '../model/objects.ts';

/** Inclusive ranges, in seconds. One that is left out allows any value. */
export interface TimerLimits {
  readonly keepalive?: readonly [min: number, max: number];
  readonly deadTimer?: readonly [min: number, max: number];
}

export interface SessionPolicy {
  /** What the peer's Open may say. */
  readonly peerTimers?: TimerLimits;
  /** Whether other values get a counter-proposal (1/4, the default) or end the attempt (1/3). */
  readonly negotiable?: boolean;
  /** What the peer may propose in place of our own values. */
  readonly ownTimers?: TimerLimits;
  /** Returns the error with which to refuse a well-formed Open, if any. */
  readonly refuseOpen?: (peerOpen: OpenObject) => ErrorCode | undefined;
  /** We speak PCEPS, so a StartTLS is late rather than unknown (RFC 8253, 3.2). */
  readonly knowsTls?: boolean;
  /** Experimental message types that the application takes, and which therefore are not unknown. */
  readonly privateMessageTypes?: readonly number[];
  /** A minute's count at which the session closes; 5 by default (RFC 5440, appendix B). */
  readonly maxUnknownMessages?: number;
  readonly maxUnknownRequests?: number;
}

/** The states and variables of RFC 5440 appendix A, from the moment that there is a connection. */
export interface SessionState {
  readonly phase: 'open-wait' | 'keep-wait' | 'up' | 'closed';
  readonly policy: SessionPolicy;
  readonly localOpen: OpenObject;
  /** Present once accepted: the RFC's RemoteOK. */
  readonly peerOpen?: OpenObject;
  readonly localOk: boolean;
  /** We made a counter-proposal: the RFC's OpenRetry. */
  readonly proposed: boolean;
  /** We took the peer's counter-proposal. */
  readonly adjusted: boolean;
  /** When each of the last minute's offences happened. */
  readonly unknownMessages: readonly number[];
  readonly unknownRequests: readonly number[];
}

/** `set-up` is OpenWait or KeepWait, whichever the phase says: the two never run together. */
export type SessionTimer = 'set-up' | 'keepalive' | 'dead';

/** `atMs` may count from any start. */
export type SessionEvent =
  | { readonly kind: 'received'; readonly message: Message; readonly atMs: number }
  | { readonly kind: 'undecodable'; readonly error: PcepDecodeError }
  | { readonly kind: 'expired'; readonly timer: SessionTimer }
  | { readonly kind: 'connection-lost'; readonly cause: string }
  | { readonly kind: 'send'; readonly message: Message }
  | { readonly kind: 'unknown-request'; readonly rp: RpObject; readonly atMs: number }
  | { readonly kind: 'close'; readonly reason: number };

export type SessionAction =
  | { readonly kind: 'send'; readonly message: Message }
  | { readonly kind: 'restart-timer'; readonly timer: SessionTimer; readonly seconds: number }
  | { readonly kind: 'stop-timer'; readonly timer: SessionTimer }
  | { readonly kind: 'up' }
  | { readonly kind: 'deliver'; readonly message: Message }
  /** Stop every timer, and close the connection after what was sent. */
  | { readonly kind: 'disconnect'; readonly cause: string };

export interface Transition {
  readonly state: SessionState;
  readonly actions: readonly SessionAction[];
}
