import type { PcepDecodeError } from '../codec/errors.ts';
import { CloseReason, isKnownMessageType, MessageType } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import { findObject, type Message } from '../model/objects.ts';
import { disconnect, KEEPALIVE, restartDeadTimer, restartKeepalive, send, sessionError } from './actions.ts';
import type { SessionAction, SessionEvent, SessionState, Transition } from './types.ts';

const MINUTE_MS = 60_000;
const DEFAULT_MAX_UNKNOWN = 5;

const CLOSE_WORDS: Record<number, string | undefined> = {
  [CloseReason.NoExplanation]: 'no reason given',
  [CloseReason.DeadTimer]: 'the DeadTimer ran out',
  [CloseReason.MalformedMessage]: 'a message was malformed',
  [CloseReason.TooManyUnknownRequests]: 'too many unknown requests or replies',
  [CloseReason.TooManyUnknownMessages]: 'too many unknown messages',
};

const OFFENCES = {
  unknownMessages: { limit: 'maxUnknownMessages', reason: CloseReason.TooManyUnknownMessages },
  unknownRequests: { limit: 'maxUnknownRequests', reason: CloseReason.TooManyUnknownRequests },
} as const;

export function describeClose({ objects }: Message): string {
  const reason = findObject(objects, 'close')?.reason ?? CloseReason.NoExplanation;
  return CLOSE_WORDS[reason] ?? `reason ${reason}`;
}

function close(state: SessionState, reason: number, first: SessionAction[] = [], detail?: string): Transition {
  const message: Message = { type: MessageType.Close, objects: [{ kind: 'close', reason, tlvs: [] }] };
  const cause = `we closed the session: ${describeClose(message)}${detail ? ` (${detail})` : ''}`;
  return disconnect(state, cause, ...first, send(message));
}

function transmit(state: SessionState, message: Message): Transition {
  if (message.type !== MessageType.Close) return { state, actions: [send(message), ...restartKeepalive(state)] };
  return disconnect(state, `we closed the session: ${describeClose(message)}`, send(message));
}

/** Answers with the error, and closes if that makes too many in a minute (RFC 5440, 6.9 and 7.4.2). */
function offence(state: SessionState, kind: keyof typeof OFFENCES, atMs: number, error: Message): Transition {
  const { limit, reason } = OFFENCES[kind];
  const recent = [...state[kind].filter((earlierMs) => atMs - earlierMs < MINUTE_MS), atMs];
  if (recent.length >= (state.policy[limit] ?? DEFAULT_MAX_UNKNOWN)) return close(state, reason, [send(error)]);
  return transmit({ ...state, [kind]: recent }, error);
}

function onMessage(state: SessionState, message: Message, atMs: number): Transition {
  const { type } = message;
  if (type === MessageType.Keepalive) return { state, actions: [] };
  if (type === MessageType.Open) return transmit(state, sessionError(PcepError.SecondSession));
  if (type === MessageType.StartTLS && state.policy.knowsTls)
    return disconnect(state, 'StartTLS came after other messages', send(sessionError(PcepError.StartTlsTooLate)));
  // A speaker without TLS takes StartTLS for an unknown message (RFC 8253, 3.2).
  const known = type !== MessageType.StartTLS && isKnownMessageType(type);
  if (known || state.policy.privateMessageTypes?.includes(type)) {
    return { state, actions: [{ kind: 'deliver', message }] };
  }
  return offence(state, 'unknownMessages', atMs, sessionError(PcepError.CapabilityNotSupported));
}

function onUndecodable(state: SessionState, { code, reason, salvage }: PcepDecodeError): Transition {
  if (!salvage) return close(state, CloseReason.MalformedMessage, [], reason);
  const { actions } = transmit(state, sessionError(code, salvage.echo));
  return {
    state,
    actions: salvage.remainder ? [...actions, { kind: 'deliver', message: salvage.remainder }] : actions,
  };
}

/** Any message shows that the peer is alive (RFC 5440, 6.3). */
function heard({ state, actions }: Transition): Transition {
  return { state, actions: state.phase === 'up' ? [...restartDeadTimer(state), ...actions] : actions };
}

/** The UP state. */
export function stepEstablished(state: SessionState, event: SessionEvent): Transition {
  switch (event.kind) {
    case 'received':
      return heard(onMessage(state, event.message, event.atMs));
    case 'undecodable':
      return heard(onUndecodable(state, event.error));
    case 'send':
      return transmit(state, event.message);
    case 'expired':
      return event.timer === 'dead' ? close(state, CloseReason.DeadTimer) : transmit(state, KEEPALIVE);
    case 'unknown-request':
      return offence(state, 'unknownRequests', event.atMs, sessionError(PcepError.UnknownRequest, [event.rp]));
    case 'close':
      return close(state, event.reason);
    default:
      return { state, actions: [] };
  }
}
