import { MessageType } from '../model/code-points.ts';
import type { ErrorCode } from '../model/error-codes.ts';
import type { ErrorObject, Message, PcepObject } from '../model/objects.ts';
import type { SessionAction, SessionState, Transition } from './types.ts';

export const KEEPALIVE: Message = { type: MessageType.Keepalive, objects: [] };

export function send(message: Message): SessionAction {
  return { kind: 'send', message };
}

export function errorObject({ type, value }: ErrorCode): ErrorObject {
  return { kind: 'error', type, value, tlvs: [] };
}

/** A PCErr about the requests that `echo` names. An RP has its P flag clear there (RFC 5440, 7.4). */
export function sessionError(code: ErrorCode, echo: readonly PcepObject[] = []): Message {
  const named = echo.map(({ processingRule: _, ...object }) => object);
  return { type: MessageType.PCErr, objects: [...named, errorObject(code)] };
}

export function disconnect(state: SessionState, cause: string, ...last: SessionAction[]): Transition {
  return { state: { ...state, phase: 'closed' }, actions: [...last, { kind: 'disconnect', cause }] };
}

/** Whatever we send serves as a Keepalive (RFC 5440, 6.3). */
export function restartKeepalive({ localOpen }: SessionState): SessionAction[] {
  return localOpen.keepalive ? [{ kind: 'restart-timer', timer: 'keepalive', seconds: localOpen.keepalive }] : [];
}

/** The DeadTimer is the peer's, and means nothing if the peer sends no Keepalives (RFC 5440, 7.3). */
export function restartDeadTimer({ peerOpen }: SessionState): SessionAction[] {
  if (!peerOpen?.keepalive || !peerOpen.deadTimer) return [];
  return [{ kind: 'restart-timer', timer: 'dead', seconds: peerOpen.deadTimer }];
}
