import { isMainThread } from 'node:worker_threads';
import { InputError } from '@hpce/ted';
import { CommanderError } from 'commander';
import { answerComparison } from './feeds/comparison.ts';
import { complain } from './output/text.ts';
import { newProgram } from './program.ts';

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

try {
  if (isMainThread) await newProgram().parseAsync();
  else answerComparison();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    complain(error instanceof Error ? error.message : `${error}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
