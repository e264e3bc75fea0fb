import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { addBackupCommands } from './commands/backup.ts';
import { addCheckCommand } from './commands/check.ts';
import { addComputeCommands } from './commands/compute.ts';
import { addDaemonCommands } from './commands/daemons.ts';
import { addDecodeCommand } from './commands/decode.ts';
import { addDeployCommands } from './commands/deploy.ts';
import { addImportCommand } from './commands/import.ts';
import { addLabCommand } from './commands/lab.ts';
import { addRemoteCommands } from './commands/remote.ts';
import { addSimulateCommand } from './commands/simulate.ts';

/** In the order of the help. */
const COMMANDS = [
  addComputeCommands,
  addImportCommand,
  addLabCommand,
  addSimulateCommand,
  addDaemonCommands,
  addCheckCommand,
  addRemoteCommands,
  addDeployCommands,
  addBackupCommands,
  addDecodeCommand,
];

export function newProgram(): Command {
  const program = new Command('hpce')
    .description('Multicast trees across operators who keep their topologies private')
    .version(manifest.version)
    .exitOverride();
  for (const add of COMMANDS) add(program);
  return program;
}
