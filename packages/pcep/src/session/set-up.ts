import { MessageType } from '../model/code-points.ts';
import { type ErrorCode, PcepError, sameCode } from '../model/error-codes.ts';
import { describeError } from '../model/error-words.ts';
import { filterObjects, findObject, type Message, type OpenObject } from '../model/objects.ts';
import {
  disconnect,
  errorObject,
  KEEPALIVE,
  restartDeadTimer,
  restartKeepalive,
  send,
  sessionError,
} from './actions.ts';
import { counterProposal, openFault, withinLimits } from './open-checks.ts';
import type { SessionAction, SessionEvent, SessionPolicy, SessionState, Transition } from './types.ts';

/** OpenWait and KeepWait are both fixed (RFC 5440, 6.2). */
const SET_UP_SECONDS = 60;

function wait(state: SessionState, phase: 'open-wait' | 'keep-wait', ...first: SessionAction[]): Transition {
  const timer: SessionAction = { kind: 'restart-timer', timer: 'set-up', seconds: SET_UP_SECONDS };
  return { state: { ...state, phase }, actions: [...first, timer] };
}

function comeUp(state: SessionState, ...first: SessionAction[]): Transition {
  const timers = [...restartKeepalive(state), ...restartDeadTimer(state)];
  return {
    state: { ...state, phase: 'up' },
    actions: [...first, { kind: 'stop-timer', timer: 'set-up' }, ...timers, { kind: 'up' }],
  };
}

function refuse(state: SessionState, code: ErrorCode, detail?: string): Transition {
  const cause = `we refused the session: ${describeError(code)}${detail ? `: ${detail}` : ''}`;
  return disconnect(state, cause, send(sessionError(code)));
}

function sendOpen(open: OpenObject): SessionAction {
  return send({ type: MessageType.Open, objects: [open] });
}

/** The first step, on a connection that has just been made. */
export function startSession(localOpen: OpenObject, policy: SessionPolicy = {}): Transition {
  const variables = { localOk: false, proposed: false, adjusted: false, unknownMessages: [], unknownRequests: [] };
  return wait({ phase: 'open-wait', policy, localOpen, ...variables }, 'open-wait', sendOpen(localOpen));
}

function negotiate(state: SessionState, open: OpenObject): Transition {
  const { negotiable = true, peerTimers } = state.policy;
  if (state.proposed) return refuse(state, PcepError.SecondOpenUnacceptable);
  if (!negotiable) return refuse(state, PcepError.UnacceptableSession);
  const objects = [errorObject(PcepError.NegotiableSession), counterProposal(open, peerTimers)];
  const proposal = send({ type: MessageType.PCErr, objects });
  return wait({ ...state, proposed: true }, state.localOk ? 'open-wait' : 'keep-wait', proposal);
}

function onOpen(state: SessionState, { objects }: Message): Transition {
  const opens = filterObjects(objects, 'open');
  const fault = opens.length === 1 ? openFault(opens[0]) : `it has ${opens.length} OPEN objects`;
  if (fault) return refuse(state, PcepError.InvalidOpen, fault);
  const [peerOpen] = opens;
  const refusal = state.policy.refuseOpen?.(peerOpen);
  if (refusal) return refuse(state, refusal);
  if (!withinLimits(peerOpen, state.policy.peerTimers)) return negotiate(state, peerOpen);
  const accepted = { ...state, peerOpen };
  return state.localOk ? comeUp(accepted, send(KEEPALIVE)) : wait(accepted, 'keep-wait', send(KEEPALIVE));
}

function onKeepalive(state: SessionState): Transition {
  const acknowledged = { ...state, localOk: true };
  return state.peerOpen ? comeUp(acknowledged) : wait(acknowledged, 'open-wait');
}

/** Only the timers are taken, and only once, so that negotiation ends. */
function onProposal(state: SessionState, proposal: OpenObject | undefined): Transition {
  if (!proposal || state.adjusted) return refuse(state, PcepError.ProposalUnacceptable);
  const { keepalive, deadTimer } = proposal;
  const wouldTimeOut = deadTimer > 0 && deadTimer <= keepalive;
  if (wouldTimeOut || !withinLimits(proposal, state.policy.ownTimers)) {
    return refuse(state, PcepError.ProposalUnacceptable);
  }
  const localOpen = { ...state.localOpen, keepalive, deadTimer };
  return wait({ ...state, localOpen, adjusted: true }, state.peerOpen ? 'keep-wait' : 'open-wait', sendOpen(localOpen));
}

function onError(state: SessionState, { objects }: Message): Transition {
  const errors = filterObjects(objects, 'error');
  if (state.phase === 'keep-wait' && errors.some((error) => sameCode(error, PcepError.NegotiableSession))) {
    return onProposal(state, findObject(objects, 'open'));
  }
  const cause = `the peer refused the session: ${errors.slice(0, 3).map(describeError).join('; ') || 'no error given'}`;
  // Even a PCErr is a protocol error where an Open is due (RFC 5440, 6.2).
  return disconnect(state, cause, ...(state.phase === 'open-wait' ? [send(sessionError(PcepError.InvalidOpen))] : []));
}

function onMessage(state: SessionState, message: Message): Transition {
  const { type } = message;
  if (type === MessageType.Open && !state.peerOpen) return onOpen(state, message);
  if (type === MessageType.StartTLS && state.policy.knowsTls) return refuse(state, PcepError.StartTlsTooLate);
  if (type === MessageType.PCErr) return onError(state, message);
  if (type === MessageType.Keepalive && state.phase === 'keep-wait') return onKeepalive(state);
  return refuse(state, PcepError.InvalidOpen, `a message of type ${type} came in state ${state.phase}`);
}

/** The OpenWait and KeepWait states. */
export function stepSetUp(state: SessionState, event: SessionEvent): Transition {
  switch (event.kind) {
    case 'received':
      return onMessage(state, event.message);
    case 'undecodable': {
      const { code, reason } = event.error;
      return refuse(state, sameCode(code, PcepError.UnsupportedVersion) ? code : PcepError.InvalidOpen, reason);
    }
    case 'expired':
      return refuse(state, state.phase === 'open-wait' ? PcepError.OpenWaitExpired : PcepError.KeepWaitExpired);
    case 'close':
      // A Close message is for an established session (RFC 5440, 6.8).
      return disconnect(state, 'we gave up before the session was up');
    default:
      return { state, actions: [] };
  }
}
