import type { Channel } from './channel.ts';
import type { Clock } from './clock.ts';
import { callGuarded, type ErrorReporter } from './errors.ts';
import { Session, type SessionOptions } from './session.ts';

/** How a TCP listener or a bus endpoint treats those who dial it. `peer` is an IP address or a name on the bus. */
export interface AcceptOptions {
  /** Called when a session has come up, before any of its messages. */
  readonly onSession: (session: Session) => unknown;
  /** Whether this peer may connect at all. By default all may. */
  readonly accept?: (peer: string) => boolean;
  readonly sessionOptions?: (peer: string) => SessionOptions;
  /** Told when a peer was turned away, or its session ended before it was up. */
  readonly onFailure?: (peer: string, cause: string) => unknown;
  /** Gets what handlers throw, unless a session's options name another. By default that is a process warning. */
  readonly onError?: ErrorReporter;
}

export function reportFailure(options: AcceptOptions, peer: string, cause: string): void {
  callGuarded((words) => options.onFailure?.(peer, words), cause, options.onError);
}

/** The session options for a peer that may connect. Otherwise undefined, as when the application's choice throws. */
export function admit(options: AcceptOptions, peer: string, clock: Clock): SessionOptions | undefined {
  let chosen: SessionOptions | undefined;
  const choose = (): void => {
    if (options.accept?.(peer) ?? true) chosen = { clock, onError: options.onError, ...options.sessionOptions?.(peer) };
  };
  callGuarded(choose, undefined, options.onError);
  if (!chosen) reportFailure(options, peer, 'the peer is not allowed to connect');
  return chosen;
}

export function acceptOver(channel: Channel, sessionOptions: SessionOptions, options: AcceptOptions): Session {
  const session = new Session(channel, sessionOptions, () => {
    unwatch();
    callGuarded(options.onSession, session, options.onError);
  });
  const unwatch = session.onClose((cause) => reportFailure(options, channel.peer, cause));
  return session;
}
