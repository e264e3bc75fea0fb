import { statSync } from 'node:fs';
import { loadDomain, loadNetwork, printable, readSource } from '@hpce/ted';
import type { Command } from 'commander';
import { readSettings } from '../config/read.ts';
import { exiting } from '../exit.ts';
import { counted, print } from '../output/text.ts';

/** It opens no connection. */
function runCheck(path: string): number {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    print(printable(`${path}: a sound network of ${counted(loadNetwork(path).length, 'domain')}`));
    return 0;
  }
  const { value } = readSource(path);
  if (value && typeof value === 'object' && 'nodes' in value) {
    print(printable(`${path}: a sound domain of ${counted(loadDomain(path).nodes.length, 'node')}`));
    return 0;
  }
  const settings = readSettings(path);
  const whose =
    'ted' in settings
      ? `the child of ${settings.ted.name}, with ${counted(settings.ted.nodes.length, 'node')}`
      : 'a parent';
  print(printable(`${path}: a sound configuration for ${whose}`));
  return 0;
}

export function addCheckCommand(program: Command): void {
  program
    .command('check')
    .description('check a configuration and the files that it names, or a network, and start nothing')
    .argument('<config>', "a child's or a parent's file, a domain file, or a folder of them")
    .action(exiting(runCheck));
}
