import { MessageType } from '../model/code-points.ts';
import { disconnect } from './actions.ts';
import { describeClose, stepEstablished } from './established.ts';
import { stepSetUp } from './set-up.ts';
import type { SessionEvent, SessionState, Transition } from './types.ts';

/** The state machine of RFC 5440 appendix A. The caller performs the actions, in order. */
export function stepSession(state: SessionState, event: SessionEvent): Transition {
  if (state.phase === 'closed') return { state, actions: [] };
  if (event.kind === 'connection-lost') return disconnect(state, event.cause);
  if (event.kind === 'received' && event.message.type === MessageType.Close) {
    return disconnect(state, `the peer closed the session: ${describeClose(event.message)}`);
  }
  return state.phase === 'up' ? stepEstablished(state, event) : stepSetUp(state, event);
}
