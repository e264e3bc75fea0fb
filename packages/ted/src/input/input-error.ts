import { printable } from './words.ts';

export const MAX_PROBLEMS = 20;

/** A line may quote what the user wrote, which can be of any length. */
const LONGEST_LINE = 1000;

/** Keeps the start, which has the place, and the end, which has the remedy. */
function abridged(line: string): string {
  return line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE / 2)}…${line.slice(-LONGEST_LINE / 4)}` : line;
}

/** Something wrong in what a user wrote. The message has one line for each problem, and is safe to print. */
export class InputError extends Error {
  override readonly name = 'InputError';
  /** Each reads `file:line:column: path.in.file: cause`, less the parts that do not apply. */
  readonly problems: readonly string[];

  constructor(problems: string | readonly string[]) {
    const all = typeof problems === 'string' ? [problems] : problems;
    const lines = all.slice(0, MAX_PROBLEMS).map(abridged).map(printable);
    if (all.length > MAX_PROBLEMS) lines.push(`Only the first ${MAX_PROBLEMS} problems are shown.`);
    super(lines.join('\n'));
    this.problems = lines;
  }
}
