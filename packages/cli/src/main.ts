import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '@hpce/ted';
import { CommanderError } from 'commander';
import { handleFailures } from './failures.ts';
import { mergeBgpLs } from './feeds/bgp-ls-thread.ts';
import { answerComparison } from './feeds/comparison.ts';
import { complain } from './output/text.ts';
import { newProgram } from './program.ts';

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

async function runCommand(): Promise<void> {
  handleFailures();
  try {
    await newProgram().parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else {
      complain(error instanceof Error ? error.message : `${error}`);
      process.exitCode = error instanceof InputError ? 2 : 1;
    }
  }
}

// The feeds' threads run this program too.
if (!parentPort) await runCommand();
else if ('bgpLs' in workerData) await mergeBgpLs(workerData, parentPort);
else answerComparison(workerData, parentPort);
