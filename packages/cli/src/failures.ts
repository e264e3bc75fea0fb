// What the process does about an error that no code caught. Only the command installs this, never the library.
import { inspect } from 'node:util';
import type { Log } from '@hpce/runtime';
import { complain } from './output/text.ts';

/** Above the time that a PCE takes to drain. */
const STOPPING_MS = 8000;

type Handler = (error: unknown) => void;

function endCommand(error: unknown): void {
  complain(`stopped by an internal error; please report it:\n${inspect(error)}`);
  process.exit(1);
}

let onRejection: Handler = endCommand;
let onException: Handler = endCommand;

/** A command says the cause and ends with status 1, since its result cannot be trusted. */
export function handleFailures(): void {
  process.on('unhandledRejection', (error) => onRejection(error));
  process.on('uncaughtException', (error) => onException(error));
}

/**
 * For a process that carries services. A rejection is one task that failed, so it is logged and the sessions stay up.
 * An exception may have left state half changed, so `stop` is called, which lets a standby take over at once.
 */
export function handleFailuresWhileServing(log: Log, stop: () => void): void {
  onRejection = (err): void => log.error({ err }, 'a background task failed; the PCE goes on');
  onException = (err): void => {
    // Even at the level "silent".
    const always = log.child({}, { level: 'fatal' });
    always.fatal({ err }, 'an internal error stops the PCE');
    onException = (another): void => {
      always.fatal({ err: another }, 'another internal error ends the PCE at once');
      process.exit(1);
    };
    process.on('exit', () => {
      process.exitCode = 1;
    });
    setTimeout(() => process.exit(1), STOPPING_MS).unref();
    stop();
  };
}
