import { buildService, FieldError, Names } from '@hpce/api';
import { type ChildOptions, defaultPceIds } from '@hpce/child';
import { InvalidService } from '@hpce/control';
import { PARENT_ID } from '@hpce/parent';
import { busNameOf } from '@hpce/root';
import type { Element } from '@hpce/router';
import { type Bus, createLog, LOG_LEVELS } from '@hpce/runtime';
import { canonicalAddress, InputError, loadNetwork, parseValue, shown, type Ted } from '@hpce/ted';
import type { Command } from 'commander';
import { z } from 'zod';
import { Capture } from '../capture.ts';
import { Cluster } from '../cluster.ts';
import { Emulation, routerName } from '../emulation.ts';
import { exiting } from '../exit.ts';
import { progress, showStarting } from '../output/progress.ts';
import { isFaultless, stagesJson, stagesText } from '../output/stages.ts';
import { print } from '../output/text.ts';
import { blameFile, readServiceFile } from '../remote/service-file.ts';
import { gather } from '../requests/flags.ts';
import { using } from '../resources.ts';
import { audienceOf, Simulation, type Stage } from '../simulation.ts';

const flagsSchema = z.object({
  network: z.string(),
  fail: z.array(z.string()).default([]),
  pcap: z.string().optional(),
  json: z.boolean().default(false),
  log: z.enum(LOG_LEVELS).default('error'),
});

function hasLink(ted: Ted, from: string, to: string): boolean {
  const { graph, nodeCount } = ted.snapshot;
  const isFarEnd = (vertex: number): boolean =>
    (vertex < nodeCount ? ted.nodes[vertex].id : ted.peerings[vertex - nodeCount].to) === to;
  return graph.tail.some((tail, arc) => tail === ted.vertexOf(from) && isFarEnd(graph.head[arc]));
}

/** A node, or a link as its two ends with a comma, a dash, a colon, a slash or a space between them. */
function readElement(written: string, names: Names, teds: readonly Ted[]): Element {
  const text = names.has(written) ? written : written.replace(/^link:/i, '');
  const isNode = names.has(text) || canonicalAddress(text.trim()) !== undefined;
  const pairs = isNode ? [] : names.pairsIn(text, /--|->|[,:/ -]/g);
  if (pairs.length === 0) {
    const node = names.idOf(text);
    if (names.domainsOf(node).length > 0) return { node };
    throw new InputError(`no domain has the node ${node}`);
  }
  const links = pairs.filter(([a, b]) => teds.some((ted) => hasLink(ted, a, b) || hasLink(ted, b, a)));
  if (links.length === 0) throw new InputError(`no link joins ${pairs[0].map((id) => names.nameOf(id)).join(' and ')}`);
  if (new Set(links.map(String)).size > 1)
    throw new InputError(`${shown(text)} can be read as several links; give its ends by id`);
  const [[from, to]] = links;
  return { from, to };
}

function readFailures(flags: readonly string[], names: Names, teds: readonly Ted[]): Element[] {
  try {
    return flags.map((written) => readElement(written, names, teds));
  } catch (error) {
    throw error instanceof InputError ? new InputError(`--fail: ${error.message}`) : error;
  }
}

/** In the capture, a PCE has the address of its first PCE id. */
function listen(capture: Capture, emulation: Emulation, bus: Bus, teds: readonly Ted[]): void {
  const byName = new Map(teds.map((ted) => [busNameOf(ted.id), ted]));
  const pceAt = (name: string): { address: string; rank: number } => {
    const ted = byName.get(name);
    return ted ? { address: defaultPceIds(ted.id)[0], rank: 1 } : { address: PARENT_ID, rank: 2 };
  };
  const routers = new Map(
    teds.flatMap((ted) => ted.nodes.map(({ id }, vertex) => [`${busNameOf(ted.id)} ${routerName(vertex)}`, id])),
  );
  capture.listen(bus, (_, name) => pceAt(name));
  capture.listen(emulation.bus, (cluster, name) => {
    const address = routers.get(`${cluster} ${name}`);
    return address ? { address, rank: 0 } : pceAt(cluster);
  });
}

async function runSimulate(file: string, given: unknown): Promise<number> {
  const flags = parseValue(given, flagsSchema, 'the options');
  const teds = loadNetwork(flags.network);
  const names = new Names(teds);
  const blame = (error: unknown): never => {
    if (error instanceof FieldError || error instanceof InvalidService) blameFile(file, error);
    throw error;
  };
  const spec = await Promise.resolve(readServiceFile(file))
    .then((document) => buildService(document, names))
    .catch(blame);
  if (spec.setup === 'sr') blame(new InvalidService('setup', 'the emulated routers do RSVP-TE, not segment routing'));
  const failures = readFailures(flags.fail, names, teds);
  return using(async (resources) => {
    const log = createLog(flags.log);
    const [bus, pool] = [await resources.bus(undefined, log), await resources.pool()];
    const emulation = new Emulation();
    const capture = flags.pcap === undefined ? undefined : new Capture();
    if (capture) listen(capture, emulation, bus, teds);
    const child = (ted: Ted): Partial<ChildOptions> => emulation.childOptions(ted);
    const cluster = resources.hold(
      await Cluster.start({ teds, bus, pool, log, withParent: true, child, onStarting: showStarting }),
    );
    progress.show('Starting the routers');
    await resources.hold(emulation).start(cluster, { onRsvp: capture?.onRsvp });
    const simulation = new Simulation(cluster, emulation);
    progress.show('Setting the service up');
    const stages: Stage[] = [await simulation.apply(spec).catch(blame)];
    if (failures.length > 0) {
      progress.show('Repairing');
      stages.push(simulation.fail(failures), await simulation.repair(failures));
    }
    const audience = audienceOf(spec);
    print(flags.json ? stagesJson(stages, audience) : stagesText(stages, audience, names));
    if (flags.pcap !== undefined) capture?.write(flags.pcap);
    return isFaultless(stages[stages.length - 1], audience) ? 0 : 1;
  });
}

export function addSimulateCommand(program: Command): void {
  program
    .command('simulate')
    .description('set a service up on emulated routers, and follow a packet from each sender')
    .argument('<file>', 'a service file')
    .requiredOption('--network <dir>', 'a folder of domain files')
    .option('--fail <link-or-node>', 'then fail a node, or a link as NODE,NODE; repeat it for more', gather)
    .option('--pcap <file>', 'write the PCEP and RSVP exchange for Wireshark')
    .option('--json', 'print one line of JSON')
    .option('--log <level>', 'debug, info, warn, error or silent')
    .action(exiting(runSimulate));
}
