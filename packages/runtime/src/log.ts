import { StoreError } from '@hpce/transport';
import { type DestinationStream, destination, type Logger, type LoggerOptions, pino } from 'pino';
import { currentRequest } from './context.ts';
import { Repeats } from './repeats.ts';

export type Log = Logger;

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

const GATHER_MS = 25;

let gathered: DestinationStream | undefined;

/** A write for each line would take as long as a short path, so lines that follow one closely leave together. */
function standardError(): DestinationStream {
  const out = destination({ fd: 2, sync: true });
  let [waiting, isGathering] = ['', false];
  const flush = (): void => {
    isGathering = waiting !== '';
    if (!isGathering) return;
    out.write(waiting);
    waiting = '';
    setTimeout(flush, GATHER_MS).unref();
  };
  process.on('exit', flush);
  return {
    write(line) {
      waiting += line;
      if (!isGathering) flush();
    },
  };
}

/** While the store fails, so does the work on every service, hold and request. Each kind gets one line, with no stack. */
function briefOnStoreErrors(): LoggerOptions['hooks'] {
  const repeats = new Repeats();
  return {
    logMethod(this: Log, args, write): void {
      const [fields, words] = args as unknown[];
      if (!(fields instanceof Object && 'err' in fields && fields.err instanceof StoreError)) write.apply(this, args);
      else if (repeats.isDue(`${words} ${fields.err.constructor.name}`))
        write.call(this, { ...fields, err: undefined, cause: fields.err.message }, `${words}`);
    },
  };
}

/** JSON lines on standard error, which leaves standard output to results. One written for a request has its id. */
export function createLog(level: LogLevel, out?: DestinationStream): Log {
  gathered ??= standardError();
  return pino(
    { level, base: undefined, hooks: briefOnStoreErrors(), mixin: () => ({ request: currentRequest()?.id }) },
    out ?? gathered,
  );
}
