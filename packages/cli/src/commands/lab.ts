import { API_PORT, type Api, type ApiOptions, Names, startApi } from '@hpce/api';
import type { ChildOptions } from '@hpce/child';
import type { Pce } from '@hpce/control';
import { PCEP_PORT } from '@hpce/pcep';
import { PROCEDURES } from '@hpce/root';
import { createLog, type Endpoint, LOG_LEVELS } from '@hpce/runtime';
import { canonicalAddress, InputError, integerSchema, loadNetwork, parseValue, type Ted } from '@hpce/ted';
import type { Command } from 'commander';
import { z } from 'zod';
import { Cluster } from '../cluster.ts';
import { Emulation } from '../emulation.ts';
import { LOOPBACK_HOST } from '../endpoint.ts';
import { exiting } from '../exit.ts';
import { allSeeing } from '../lab/all-seeing.ts';
import { openInBrowser } from '../lab/browser.ts';
import { progress, showStarting } from '../output/progress.ts';
import { print, table } from '../output/text.ts';
import { gather } from '../requests/flags.ts';
import { stopSignal, using } from '../resources.ts';

const flagsSchema = z.object({
  nats: z.string().optional(),
  port: integerSchema(0, 65535).optional(),
  router: z.array(z.string()).default([]),
  routers: z.boolean().default(false),
  procedure: z.enum(PROCEDURES).optional(),
  open: z.boolean().default(false),
  json: z.boolean().default(false),
  log: z.enum(LOG_LEVELS).default('warn'),
});

/** The node behind each address, from flags of the form ADDRESS=NODE. */
function readRouters(flags: readonly string[], teds: readonly Ted[]): [address: string, node: string][] {
  const names = new Names(teds);
  const routers = new Map<string, string>();
  for (const flag of flags) {
    const [, written = '', name] = /^([^=]+)=(.+)$/.exec(flag) ?? [];
    const address = canonicalAddress(written.trim());
    if (!address) throw new InputError(`--router: "${flag}" is not of the form ADDRESS=NODE`);
    const node = names.idOf(name);
    if (names.domainsOf(node).length === 0) throw new InputError(`--router: no domain has the node ${node}`);
    if ((routers.get(address) ?? node) !== node) throw new InputError(`--router: ${address} is given for two nodes`);
    routers.set(address, node);
  }
  return [...routers];
}

/**
 * The parent takes the first port and the domains the next ones. After a `--port`, the HTTP ports follow PCEP's.
 * The lab's own listener comes last.
 */
function runLab(folder: string, given: unknown): Promise<number> {
  const flags = parseValue(given, flagsSchema, 'the options');
  progress.show('Reading the network');
  const teds = loadNetwork(folder, { inventSids: true });
  const count = teds.length + 1;
  const [pcepPort, httpPort] =
    flags.port === undefined ? [PCEP_PORT, API_PORT] : [flags.port, flags.port && flags.port + count];
  if (httpPort + count > 65535)
    throw new InputError(`--port: the lab needs ${2 * count + 1} ports from ${pcepPort} on`);
  const endpointAt = (first: number, index: number): Endpoint => ({
    host: LOOPBACK_HOST,
    port: first && first + index,
  });
  const listen = (index: number): Endpoint => endpointAt(pcepPort, index);
  const routers = readRouters(flags.router, teds);
  const emulation = flags.routers ? new Emulation() : undefined;
  const child = (ted: Ted): Partial<ChildOptions> => {
    const emulated = emulation?.childOptions(ted);
    const real = Object.fromEntries(routers.filter(([, node]) => ted.vertexOf(node) !== undefined));
    return { ...emulated, routers: { ...emulated?.routers, ...real } };
  };
  return using(async (resources) => {
    const log = createLog(flags.log);
    const stopped = stopSignal(log);
    const [bus, pool] = [await resources.bus(flags.nats, log), await resources.pool()];
    const defaults = { procedure: flags.procedure };
    const cluster = resources.hold(
      await Cluster.start({
        teds,
        bus,
        pool,
        log,
        listen,
        defaults,
        child,
        withParent: true,
        onStarting: showStarting,
      }),
    );
    if (emulation) {
      progress.show('Starting the routers');
      await resources.hold(emulation).start(cluster);
      emulation.followPces();
    }
    const serve = async (index: number, pce: Pce, options: Partial<ApiOptions>): Promise<Api> =>
      resources.hold(
        await startApi(pce, { endpoint: endpointAt(httpPort, index), log, outage: () => bus.outage, ...options }),
      );
    const views = new Map<string, Api>();
    const http = async (view: string, pce: Pce, own?: readonly Ted[]): Promise<string> => {
      progress.show('Starting the HTTP APIs', views.size, count);
      const api = await serve(views.size, pce, { teds: own, workload: cluster.workloads.get(pce) });
      views.set(view, api);
      return api.url;
    };
    if (!cluster.parent) throw new Error('The lab has no parent');
    const parent = { pcep: cluster.parent.address, http: await http('parent', cluster.parent.pce) };
    const domains: { name: string; as: number; area?: string; pcep?: string; http: string }[] = [];
    for (const [ted, { address, pce }] of cluster.children) {
      const { name, as, area } = ted;
      domains.push({ name, as, area, pcep: address, http: await http(ted.id, pce, [ted]) });
    }
    const seer = allSeeing(cluster.parent.pce, (route) => cluster.expand(route));
    const lab = await serve(count, seer, { teds, views });
    const rows = [{ name: 'parent', as: '', ...parent }, ...domains].map(({ name, as, pcep, http: url }) => [
      name,
      `${as}`,
      pcep ?? '',
      url ?? '',
    ]);
    print(
      flags.json
        ? JSON.stringify({ parent, domains, console: lab.url })
        : `${table([['PCE', 'AS', 'PCEP', 'HTTP'], ...rows])}\n\nThe console is at ${lab.url}/\nPress Ctrl-C to stop.`,
    );
    if (flags.open) openInBrowser(lab.url);
    await stopped;
    return 0;
  });
}

export function addLabCommand(program: Command): void {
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
    .action(exiting(runLab));
}
