import type { Channel } from './channel.ts';
import { systemClock } from './clock.ts';
import { DialError } from './errors.ts';
import { Session, type SessionOptions } from './session.ts';

export const DEFAULT_DIAL_MS = 5000;

export interface DialOptions extends SessionOptions {
  /** How long connecting and the exchange of Opens may take together. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

/** Resolves once a session is up on the channel. `target` names the peer in the error. */
export function dialOver(channel: Channel, target: string, options: DialOptions): Promise<Session> {
  const { clock = systemClock, timeoutMs = DEFAULT_DIAL_MS, signal } = options;
  return new Promise((resolve, reject) => {
    const session = new Session(channel, options, () => {
      settle();
      resolve(session);
    });
    const abandon = (): void => session.abort('the dial was cancelled');
    const cancelTimer = clock.after(timeoutMs, () => session.abort(`no session within ${timeoutMs} ms`));
    const unwatch = session.onClose((cause) => {
      settle();
      reject(new DialError(`Cannot open a session with ${target}: ${cause}`));
    });
    const settle = (): void => {
      cancelTimer();
      unwatch();
      signal?.removeEventListener('abort', abandon);
    };
    signal?.addEventListener('abort', abandon);
    if (signal?.aborted) abandon();
  });
}
