import { isMainThread } from 'node:worker_threads';
import { InputError } from '@hpce/ted';
import { Command, CommanderError } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { runBackup, runRestore } from './commands/backup.ts';
import { runCheck } from './commands/check.ts';
import { runCompute } from './commands/compute.ts';
import { runChild, runParent } from './commands/daemons.ts';
import { runDecode } from './commands/decode.ts';
import { addDeployCommands } from './commands/deploy.ts';
import { addImportCommand } from './commands/import.ts';
import { runLab } from './commands/lab.ts';
import { addRemoteCommands } from './commands/remote.ts';
import { runSimulate } from './commands/simulate.ts';
import { answerComparison } from './feeds/comparison.ts';
import { complain } from './output/text.ts';
import { addRequestFlags, gather } from './requests/flags.ts';

type Flags = Record<string, unknown>;

async function exitWith(status: number | Promise<number>): Promise<void> {
  process.exitCode = await status;
}

function computing(command: Command, kind: 'tree' | 'path'): Command {
  command
    .option('--network <dir>', 'start a PCE for each domain file in this folder')
    .option('--pce <host:port>', 'ask a PCE that is running')
    .option('--tls-cert <file>', 'with --pce: use TLS, with this certificate')
    .option('--tls-key <file>', "the certificate's private key")
    .option('--tls-ca <file>', "the CA of the PCE's certificate")
    .option('--tls-peer <identity>', "the name or sha256:FINGERPRINT of the PCE's certificate (default: its host)")
    .option('--requests <file>', 'answer each line of a JSON Lines file')
    .option('--json', 'print one line of JSON for each request')
    .option('--expand', "have each domain's PCE open its path keys")
    .option('--export <file>', 'also write the answer as .graphml, .dot or .svg')
    .option('--save <file>', 'keep the answer for --change or --diverse-from')
    .option('--nats <url>', 'let the PCEs talk over this NATS server')
    .option('--no-parent', "make the source's PCE the root")
    .option('--workers <n>', 'worker threads (default: one for each core)')
    .option('--log <level>', 'debug, info, warn, error or silent');
  if (kind === 'tree') command.option('--compare', 'also show the shortest-path, core-tree and joint costs');
  return addRequestFlags(command, kind);
}

const program = new Command('hpce')
  .description('Multicast trees across operators who keep their topologies private')
  .version(manifest.version)
  .exitOverride();

computing(program.command('tree'), 'tree')
  .description('compute a tree from a source to its leaves')
  .argument('[nodes...]', 'the source, then the leaves, by id or name')
  .action((nodes: string[], flags: Flags) => exitWith(runCompute('tree', nodes, flags)));

computing(program.command('path'), 'path')
  .description('compute a path from one node to another')
  .argument('[source]')
  .argument('[destination]')
  .action((source: string | undefined, destination: string | undefined, flags: Flags) =>
    exitWith(
      runCompute(
        'path',
        [source, destination].filter((node) => node !== undefined),
        flags,
      ),
    ),
  );

addImportCommand(program);
addRemoteCommands(program);
addDeployCommands(program);

program
  .command('lab')
  .description('run a parent and every child of a network on loopback')
  .argument('<dir>', 'a folder of domain files')
  .option('--nats <url>', 'let the PCEs talk over this NATS server')
  .option('--port <n>', 'the first port; 0 takes free ones (default: 4189, and 8189 for HTTP)')
  .option('--router <address=node>', 'the router that connects from this address; repeat it for more', gather)
  .option('--routers', 'also run an emulated RSVP-TE router for each node')
  .option('--procedure <name>', 'for requests that name none: core-tree or joint')
  .option('--open', 'open the console in a browser, if there is a desktop and a terminal')
  .option('--json', 'print the addresses as one line of JSON')
  .option('--log <level>', 'debug, info, warn, error or silent')
  .action((folder: string, flags: Flags) => exitWith(runLab(folder, flags)));

program
  .command('simulate')
  .description('set a service up on emulated routers, and follow a packet from each sender')
  .argument('<file>', 'a service file')
  .requiredOption('--network <dir>', 'a folder of domain files')
  .option('--fail <link-or-node>', 'then fail a node, or a link as NODE,NODE; repeat it for more', gather)
  .option('--pcap <file>', 'write the PCEP and RSVP exchange for Wireshark')
  .option('--json', 'print one line of JSON')
  .option('--log <level>', 'debug, info, warn, error or silent')
  .action((file: string, flags: Flags) => exitWith(runSimulate(file, flags)));

program
  .command('child')
  .description("run one domain's PCE")
  .argument('<config>', 'a JSON or YAML file')
  .action((file: string) => exitWith(runChild(file)));

program
  .command('parent')
  .description('run the parent PCE')
  .argument('<config>', 'a JSON or YAML file')
  .action((file: string) => exitWith(runParent(file)));

program
  .command('check')
  .description('check a configuration and the files that it names, or a network, and start nothing')
  .argument('<config>', "a child's or a parent's file, or a folder of domain files")
  .action((path: string) => exitWith(runCheck(path)));

program
  .command('backup')
  .description('copy what a PCE has stored to a file, while it runs')
  .argument('<config>', "the PCE's configuration")
  .argument('<file>')
  .option('--force', 'replace the file if it exists')
  .action((config: string, file: string, flags: Flags) => exitWith(runBackup(config, file, flags)));

program
  .command('restore')
  .description('put a backup into the store of a PCE that is stopped')
  .argument('<config>', "the PCE's configuration")
  .argument('<file>')
  .option('--force', 'replace the records that the store has')
  .action((config: string, file: string, flags: Flags) => exitWith(runRestore(config, file, flags)));

program
  .command('decode')
  .description('show PCEP messages')
  .argument('<source>', 'a file of bytes or hex, - for standard input, or hex digits')
  .option('--json', 'print one line of JSON for each message')
  .action((source: string, flags: Flags) => exitWith(runDecode(source, flags)));

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

try {
  if (isMainThread) await program.parseAsync();
  else answerComparison();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    complain(error instanceof Error ? error.message : `${error}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
