import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { domainIdSchema, InputError, parseValue, prefixSchema, printable } from '@hpce/ted';
import type { Command } from 'commander';
import { z } from 'zod';
import { admit, CHILD_FILE, initialise, revoke, upgrade } from '../deploy/deployment.ts';
import {
  hostSchema,
  IMAGE_USER,
  type Member,
  nameOf,
  natsNames,
  newRoster,
  PARENT,
  readRoster,
} from '../deploy/roster.ts';
import { makeChildSecrets, makeSecrets } from '../deploy/secrets.ts';
import { counted, print } from '../output/text.ts';
import { gather } from '../requests/flags.ts';

interface Flags {
  readonly out: string;
  readonly host?: string;
  readonly natsServers?: string;
  readonly prefix?: readonly string[];
}

function advise(words: string, commands: readonly string[]): void {
  print([printable(words), ...commands.map((command) => `  ${command}`)].join('\n'));
}

/** Compose would restart running servers whose entries a newer release wrote, and under Podman 4 all of them. */
const UP_OTHERS_UNTOUCHED = 'docker compose up -d --no-recreate';

/** `docker compose kill` could switch a container's restart policy off. */
function reloads(out: string): string[] {
  return [...natsNames(readRoster(out)), PARENT].map((name) => `docker compose exec ${name} kill -HUP 1`);
}

function warnOfUnlimited(members: readonly Member[]): void {
  for (const { domain, prefixes } of members)
    if (prefixes.length === 0)
      advise(`Domain ${domain} is held to no prefixes: it may claim any address that is not another's.`, []);
}

async function runInit(network: string | undefined, { out, host, natsServers }: Flags): Promise<void> {
  const empty = newRoster(
    parseValue(host ?? 'localhost', hostSchema, '--host'),
    parseValue(natsServers ?? '1', z.enum(['1', '3']), '--nats-servers') === '3' ? 3 : 1,
    process.getuid?.() ?? IMAGE_USER,
    process.getgid?.() ?? IMAGE_USER,
  );
  const { members } = await initialise(out, empty, network);
  warnOfUnlimited(members);
  const children = counted(members.length, 'child', 'children');
  advise(
    `Wrote ${members.length > 0 ? `NATS, the parent and ${children}` : 'NATS and the parent'} to ${out}. There, run:`,
    ['docker compose up -d --wait'],
  );
}

async function runAdmit(who: string, { out, prefix = [] }: Flags): Promise<void> {
  const isFile = /\.(json|ya?ml)$/i.test(who);
  if (isFile && prefix.length > 0) throw new InputError('--prefix goes with an AS: a domain file has its own prefixes');
  const member = await admit(
    out,
    isFile
      ? { file: who }
      : {
          domain: parseValue(who, domainIdSchema, 'the domain'),
          prefixes: prefix.map((each) => parseValue(each, prefixSchema, '--prefix')),
        },
  );
  warnOfUnlimited([member]);
  const start = isFile ? [`${UP_OTHERS_UNTOUCHED} ${nameOf(member)}`] : [];
  advise(`Admitted domain ${member.domain}. To take effect, run in ${out}:`, [...reloads(out), ...start]);
  if (!isFile) advise(`Then give the folder ${join(out, nameOf(member))} to its operator. It holds a password.`, []);
}

async function runRevoke(who: string, { out }: Flags): Promise<void> {
  const domain = parseValue(who, domainIdSchema, 'the domain');
  const wasHosted = readRoster(out).members.some((member) => member.domain === domain && member.slot);
  await revoke(out, domain);
  const stop = wasHosted ? [`${UP_OTHERS_UNTOUCHED} --remove-orphans`] : [];
  advise(`Domain ${domain} keeps its access until you run in ${out}:`, [...reloads(out), ...stop]);
}

function runUpgrade(folder: string): void {
  upgrade(folder);
  advise(`The files in ${folder} are those of this release. To restart the servers with them, run there:`, [
    'docker compose up -d --build --force-recreate --wait',
  ]);
}

async function runSecrets(folder: string): Promise<void> {
  if (!existsSync(folder)) throw new InputError(`${folder}: no such folder`);
  if (!existsSync(join(folder, CHILD_FILE))) return makeSecrets(folder, readRoster(folder));
  const secrets = join(folder, 'secrets');
  if (!existsSync(secrets)) throw new InputError(`${folder}: lacks the folder "secrets" that came with ${CHILD_FILE}`);
  makeChildSecrets(folder, statSync(secrets));
}

export function addDeployCommands(program: Command): void {
  program
    .command('init')
    .description('write a deployment: a compose file, configurations and fresh secrets')
    .argument('[dir]', 'a folder of domain files; without it, only NATS and the parent')
    .requiredOption('--out <dir>', 'a new or empty folder')
    .option('--host <name>', 'where other operators reach NATS (default: localhost)')
    .option('--nats-servers <n>', '1 or 3 (default: 1)')
    .action(runInit);

  program
    .command('admit')
    .description('let an operator join a deployment')
    .argument('<domain>', 'the AS of an operator that runs its own child, or a domain file to run here')
    .requiredOption('--out <dir>', 'the folder that init wrote')
    .option('--prefix <prefix>', 'addresses that belong to this AS; repeat it for more', gather)
    .action(runAdmit);

  program
    .command('revoke')
    .description("end an operator's access to a deployment")
    .argument('<domain>', 'its AS')
    .requiredOption('--out <dir>', 'the folder that init wrote')
    .action(runRevoke);

  program
    .command('upgrade')
    .description("rewrite a deployment's compose file and NATS settings for this release")
    .argument('<dir>', 'the folder that init wrote')
    .action(runUpgrade);

  program
    .command('secrets')
    .description('make the secrets that are missing, and renew the NATS certificate when it is due')
    .argument('<dir>', "the folder that init wrote, or a lone child's")
    .action(runSecrets);
}
