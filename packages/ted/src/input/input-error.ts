import { printable } from './words.ts';

export const MAX_PROBLEMS = 20;

/** Something wrong in what a user wrote. The message has one line for each problem, and is safe to print. */
export class InputError extends Error {
  override readonly name = 'InputError';
  /** Each reads `file:line:column: path.in.file: cause`, less the parts that do not apply. */
  readonly problems: readonly string[];

  constructor(problems: string | readonly string[]) {
    const all = typeof problems === 'string' ? [problems] : problems;
    const lines = all.slice(0, MAX_PROBLEMS).map(printable);
    if (all.length > MAX_PROBLEMS) lines.push(`Only the first ${MAX_PROBLEMS} problems are shown.`);
    super(lines.join('\n'));
    this.problems = lines;
  }
}
