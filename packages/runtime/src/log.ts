import { destination, type Logger, pino } from 'pino';

export type Log = Logger;

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** JSON lines on standard error, which leaves standard output to results. */
export function createLog(level: LogLevel): Log {
  return pino({ level, base: undefined }, destination({ fd: 2, sync: true }));
}
