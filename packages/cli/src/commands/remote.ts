import { type LinkJson, type LspJson, MAX_WAIT_MS, type NodeJson, type ServiceJson, type SessionJson } from '@hpce/api';
import { SERVICE_NAME } from '@hpce/control';
import { InputError, integerSchema, parseValue, printable } from '@hpce/ted';
import type { Command } from 'commander';
import { print } from '../output/text.ts';
import { ApiClient, DEFAULT_API, Refused } from '../remote/api-client.ts';
import { blameFile, readServiceFile } from '../remote/service-file.ts';
import { lspsTable, serviceLine, servicesTable, serviceText, sessionsTable, topologyText } from '../remote/tables.ts';

const DEFAULT_WAIT_MS = 5000;

interface Flags {
  readonly api?: string;
  readonly json?: boolean;
  readonly waitMs?: string;
  readonly state?: string;
  readonly head?: string;
  readonly name?: string;
  readonly interface?: string;
}

const clientFor = ({ api }: Flags): ApiClient => new ApiClient(api);

/** The escapes of `printable` are JSON's too. */
function show({ json }: Flags, value: unknown, text: () => string): void {
  print(json ? printable(JSON.stringify(value)) : text());
}

function showList<Item>(flags: Flags, items: readonly Item[], text: (items: readonly Item[]) => string): void {
  show(flags, { total: items.length, items }, () => text(items));
}

function waitOf({ waitMs }: Flags): { waitMs: number } {
  return { waitMs: parseValue(waitMs ?? DEFAULT_WAIT_MS, integerSchema(0, MAX_WAIT_MS), '--wait-ms') };
}

function pathTo(service: string): string {
  if (!SERVICE_NAME.test(service)) throw new InputError(`"${service}" cannot be the name of a service`);
  return `services/${service}`;
}

async function applyService(file: string, flags: Flags): Promise<void> {
  const service = await clientFor(flags)
    .call<ServiceJson>('POST', 'services', waitOf(flags), readServiceFile(file))
    .catch((error: unknown) => (error instanceof Refused ? blameFile(file, error) : Promise.reject(error)));
  show(flags, service, () => serviceLine(service));
}

async function showService(name: string, flags: Flags): Promise<void> {
  const service = await clientFor(flags).call<ServiceJson>('GET', pathTo(name));
  show(flags, service, () => serviceText(service));
}

async function deleteService(name: string, flags: Flags): Promise<void> {
  const left = await clientFor(flags).call<ServiceJson | undefined>('DELETE', pathTo(name), waitOf(flags));
  show(flags, left ?? { name, state: 'deleted' }, () => (left ? serviceLine(left) : `${name}: deleted`));
}

async function showTopology(flags: Flags): Promise<void> {
  const client = clientFor(flags);
  const [nodes, links] = [await client.list<NodeJson>('topology/nodes'), await client.list<LinkJson>('topology/links')];
  show(flags, { nodes, links }, () => topologyText(nodes, links));
}

async function mark(state: 'up' | 'down', from: string, to: string | undefined, flags: Flags): Promise<void> {
  const element = to === undefined ? { node: from } : { from, to };
  const changes = [{ ...element, interface: flags.interface, up: state === 'up' }];
  await clientFor(flags)
    .call('POST', 'topology/changes', {}, { changes })
    .catch((error: unknown) => {
      // The user wrote no body, so its fields mean nothing to them.
      throw error instanceof Refused
        ? new InputError(error.message.replace(/^changes(\[0\](\.(node|from|to):)?|:)[. ]/, ''))
        : error;
    });
  show(flags, { changes }, () => printable(`${to === undefined ? from : `${from} ─ ${to}`}: ${state}`));
}

function remote(command: Command, description: string): Command {
  return command
    .description(description)
    .option('--api <url>', `the PCE's HTTP API (default: HPCE_API, or ${DEFAULT_API}); HPCE_TOKEN has its token`)
    .option('--json', 'print one line of JSON');
}

function addServiceCommands(service: Command): void {
  const wait = ['--wait-ms <ms>', `how long to wait for the routers (default: ${DEFAULT_WAIT_MS})`] as const;
  remote(service.command('apply'), 'create or replace a service')
    .argument('<file>', 'a JSON or YAML service file')
    .option(...wait)
    .action(applyService);
  remote(service.command('list'), 'list the services')
    .option('--state <state>', 'only those in this state')
    .action(async (flags: Flags) =>
      showList(flags, await clientFor(flags).list<ServiceJson>('services', { state: flags.state }), servicesTable),
    );
  remote(service.command('show'), 'show a service and its LSPs').argument('<name>').action(showService);
  remote(service.command('delete'), 'delete a service and its LSPs')
    .argument('<name>')
    .option(...wait)
    .action(deleteService);
}

function addTopologyCommands(topology: Command): void {
  remote(topology.command('show', { isDefault: true }), 'list the links and what is reserved on them').action(
    showTopology,
  );
  for (const state of ['down', 'up'] as const) {
    remote(topology.command(state), `mark a node, or the link between two, as ${state}`)
      .argument('<node>')
      .argument('[neighbour]')
      .option('--interface <id>', 'only this one of several parallel links')
      .action((from: string, to: string | undefined, flags: Flags) => mark(state, from, to, flags));
  }
}

/** The commands that ask a running PCE over HTTP. */
export function addRemoteCommands(program: Command): void {
  addServiceCommands(program.command('service').description('have a PCE set LSPs up and keep them up'));
  remote(program.command('sessions'), "list a PCE's sessions").action(async (flags: Flags) =>
    showList(flags, await clientFor(flags).list<SessionJson>('sessions'), sessionsTable),
  );
  remote(program.command('lsps'), 'list the LSPs that routers report')
    .option('--head <node>', 'only those of this router')
    .option('--name <name>', 'only those with this name')
    .option('--state <state>', 'only those in this state')
    .action(async (flags: Flags) => {
      const { head, name, state } = flags;
      showList(flags, await clientFor(flags).list<LspJson>('lsps', { head, name, state }), lspsTable);
    });
  addTopologyCommands(program.command('topology').description("show or change a child's topology"));
}
