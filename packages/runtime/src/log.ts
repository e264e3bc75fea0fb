import { type DestinationStream, destination, type Logger, pino } from 'pino';
import { currentRequest } from './context.ts';

export type Log = Logger;

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** JSON lines on standard error, which leaves standard output to results. One written for a request has its id. */
export function createLog(level: LogLevel, out: DestinationStream = destination({ fd: 2, sync: true })): Log {
  return pino({ level, base: undefined, mixin: () => ({ request: currentRequest()?.id }) }, out);
}
