import { join } from 'node:path';
import { asSchema, type Imported, importTopology, parseValue, printable } from '@hpce/ted';
import type { Command } from 'commander';
import { z } from 'zod';
import { progress } from '../output/progress.ts';
import { counted, figure, print, table } from '../output/text.ts';

const flagsSchema = z.object({
  out: z.string().min(1, 'expected a folder'),
  split: z.string().optional(),
  as: z.string().optional(),
  twoWay: z.boolean().optional(),
  force: z.boolean().optional(),
});

/** As a POSIX shell takes it literally. */
function quoted(word: string): string {
  return /^[\p{L}\d_./:,+-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function summary({ format, nodes, links, domains, assumed, requests, example }: Imported, out: string): string {
  const rows = domains.map((each) => [
    each.file,
    each.name,
    String(each.as),
    ...[each.nodes, each.links, each.peerings].map(figure),
  ]);
  const words = requests ? ['--requests', join(out, requests)] : example;
  const command = ['hpce', 'tree', '--network', out, ...words].map(quoted).join(' ');
  return [
    table([['File', 'Domain', 'AS', 'Nodes', 'Links', 'Peerings'], ...rows]),
    printable(
      `Read ${format}: ${counted(nodes, 'node')} and ${counted(links, 'link')}. Wrote ${counted(domains.length, 'domain')} to ${out}.`,
    ),
    ...(assumed.length > 0 ? [['Assumed:', ...assumed.map((note) => `  - ${printable(note)}`)].join('\n')] : []),
    ...(words.length > 0 ? [`Compute a tree:\n  ${printable(command)}`] : []),
  ].join('\n\n');
}

function runImport(file: string, given: unknown): void {
  const flags = parseValue(given, flagsSchema, 'the options');
  const as = parseValue(flags.as, asSchema.optional(), '--as');
  const imported = importTopology(file, {
    ...flags,
    as,
    onStep: (what, done, total) => progress.show(what, done, total),
  });
  print(summary(imported, flags.out));
}

export function addImportCommand(program: Command): void {
  program
    .command('import')
    .description("turn another tool's topology into domain files")
    .argument('<file>', "GraphML, GML, FRR's TE database in JSON, Rocketfuel weights, SteinLib, PACE or CSV")
    .requiredOption('--out <dir>', 'the folder to write to')
    .option('--split <attribute>', 'one domain for each value of this node attribute, or "none" (default: by AS)')
    .option('--as <number>', 'the AS number, where the file has none')
    .option('--two-way', 'let a directed link with no opposite run both ways')
    .option('--force', 'replace files of the same names')
    .action(runImport);
}
