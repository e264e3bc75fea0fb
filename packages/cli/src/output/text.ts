import { printable } from '@hpce/ted';
import { progress } from './progress.ts';

export function print(text: string): void {
  progress.clear();
  process.stdout.write(`${text}\n`);
}

export function complain(text: string): void {
  progress.clear();
  for (const line of text.split('\n')) process.stderr.write(`hpce: ${printable(line)}\n`);
}

/** The first row is the heading. */
export function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, column) => cells.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function figure(value: number): string {
  if (Number.isNaN(value)) return 'unknown';
  return value >= 1e15 ? value.toExponential(2) : value.toLocaleString('en', { maximumFractionDigits: 2 });
}

export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}
