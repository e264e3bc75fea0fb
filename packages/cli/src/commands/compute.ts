import { Names, type Result, requestSchema, resultJson, type Written } from '@hpce/api';
import { createLog, LOG_LEVELS, PeerSilent, RequestRefused } from '@hpce/runtime';
import { InputError, integerSchema, type JsonLine, loadNetwork, parseValue, readJsonLines } from '@hpce/ted';
import { dialTcp, type Session } from '@hpce/transport';
import type { Command } from 'commander';
import { z } from 'zod';
import { clientOver } from '../client.ts';
import { Cluster } from '../cluster.ts';
import { identitySchema, tlsOf } from '../config/trust.ts';
import { endpointSchema } from '../endpoint.ts';
import { exiting } from '../exit.ts';
import { exporterTo } from '../output/export/export.ts';
import { progress, showStarting } from '../output/progress.ts';
import { resultText } from '../output/report.ts';
import { complain, print } from '../output/text.ts';
import { addRequestFlags, writtenFrom } from '../requests/flags.ts';
import { writeSaved } from '../requests/saved.ts';
import { Solver } from '../requests/solver.ts';
import { type Resources, using } from '../resources.ts';

const off = z.boolean().default(false);

const flagsSchema = z.object({
  network: z.string().optional(),
  pce: endpointSchema().optional(),
  tlsCert: z.string().optional(),
  tlsKey: z.string().optional(),
  tlsCa: z.string().optional(),
  tlsPeer: identitySchema.optional(),
  nats: z.string().optional(),
  parent: z.boolean(),
  requests: z.string().optional(),
  export: z.string().optional(),
  save: z.string().optional(),
  workers: integerSchema(0, 1024).optional(),
  log: z.enum(LOG_LEVELS).default('error'),
  json: off,
  expand: off,
  compare: off,
});

type Given = Readonly<Record<string, unknown>>;
type Flags = z.output<typeof flagsSchema>;

function checkUsage(
  { network, pce, nats, parent, expand, requests, save, tlsCert, tlsKey, tlsCa, tlsPeer }: Flags,
  nodes: readonly string[],
  written: Written,
): void {
  const startsFromFile = written.change !== undefined || written.diverseFrom !== undefined;
  const faults = [
    !network === !pce && 'give either --network DIR or --pce HOST:PORT',
    pce && (nats || !parent) && '--nats and --no-parent set up the PCEs of --network, so they do not go with --pce',
    (tlsCert || tlsKey || tlsCa || tlsPeer) &&
      !(pce && tlsCert && tlsKey) &&
      'TLS needs --pce, --tls-cert and --tls-key',
    pce && expand && "--expand needs --network: a PCE opens no other domain's keys, and shows its routers its own",
    requests && nodes.length > 0 && 'give either --requests FILE or nodes, not both',
    requests &&
      (save || startsFromFile) &&
      '--save, --change and --diverse-from are for one request, not for --requests',
    !requests && !startsFromFile && nodes.length < 2 && 'give a source and where to go, or --requests FILE',
  ];
  const fault = faults.find((each) => typeof each === 'string' && each !== '');
  if (fault) throw new InputError(fault);
}

async function openSolver(flags: Flags, resources: Resources): Promise<{ solver: Solver; names: Names }> {
  const { network, pce, expand, compare } = flags;
  const log = createLog(flags.log);
  progress.show(network ? 'Reading the network' : 'Connecting');
  const teds = network ? loadNetwork(network) : [];
  const names = new Names(teds, network ? '' : '; names need --network');
  if (pce) {
    const { tlsCert: certFile, tlsKey: keyFile, tlsCa: caFile, tlsPeer: identity } = flags;
    const tls = certFile && keyFile ? tlsOf({ certFile, keyFile, caFile }, [identity], (path) => path) : undefined;
    const service = await clientOver(
      async (options): Promise<Session> => resources.hold(await dialTcp({ ...options, ...pce, tls, identity })),
      log,
    );
    return { solver: new Solver({ service, names, expand, compare }), names };
  }
  const [bus, pool] = [await resources.bus(flags.nats, log), await resources.pool(flags.workers)];
  const cluster = resources.hold(
    await Cluster.start({ teds, bus, pool, log, withParent: flags.parent, onStarting: showStarting }),
  );
  return { solver: new Solver({ service: await cluster.client(), names, cluster, expand, compare }), names };
}

function statusOf({ answer, backup }: Result): number {
  const isEmpty = [answer, backup].some(
    (each) => each && each.unreachable.length > 0 && each.routes.length === 0 && !each.sequences?.length,
  );
  return isEmpty ? 1 : 0;
}

/** A line that is bad or fails gets a line of output too, and harms no other. */
async function answerAll(
  lines: readonly JsonLine<Written>[],
  defaults: Written,
  flags: Flags,
  answer: (written: Written) => Promise<number>,
): Promise<number> {
  let worst = 0;
  for (const [done, { line, value, error }] of lines.entries()) {
    progress.show('Computing', done, lines.length);
    try {
      if (error) throw error;
      worst = Math.max(worst, await answer({ ...defaults, ...value }));
    } catch (fault) {
      if (!(fault instanceof InputError || fault instanceof RequestRefused || fault instanceof PeerSilent)) throw fault;
      const message = error ? error.message : `${flags.requests}:${line}: ${fault.message}`;
      complain(message);
      if (flags.json) print(JSON.stringify({ error: message }));
      worst = Math.max(worst, fault instanceof InputError ? 2 : 1);
    }
  }
  return worst;
}

function withNodes(written: Written, nodes: readonly string[], kind: 'tree' | 'path'): Written {
  if (written.change !== undefined) return { ...written, leaves: [...nodes] };
  if (nodes.length === 0) return written;
  const [source, ...ends] = nodes;
  return {
    ...written,
    source,
    ...(ends.length > 0 && (kind === 'tree' ? { leaves: ends } : { destination: ends[0] })),
  };
}

/** With a file of requests, the flags give the fields that a line leaves out. */
function runCompute(kind: 'tree' | 'path', nodes: readonly string[], given: Given): Promise<number> {
  const flags = parseValue(given, flagsSchema, 'the options');
  const written = writtenFrom(given);
  checkUsage(flags, nodes, written);
  const lines = flags.requests === undefined ? undefined : readJsonLines(flags.requests, requestSchema);
  const exportTo = flags.export === undefined ? undefined : exporterTo(flags.export);
  if (exportTo && lines && lines.length > 1)
    throw new InputError(`--export is for one request, but ${flags.requests} has ${lines.length}`);
  return using(async (resources) => {
    const { solver, names } = await openSolver(flags, resources);
    const answer = async (request: Written): Promise<number> => {
      const { result, tree } = await solver.solve(request, lines ? 'names' : 'files');
      print(flags.json ? JSON.stringify(resultJson(result)) : `${resultText(result, names)}${lines ? '\n' : ''}`);
      // A failure must not wipe out the tree that it was to change.
      if (flags.save && statusOf(result) === 0) writeSaved(flags.save, tree);
      exportTo?.(result, names);
      return statusOf(result);
    };
    progress.show('Computing');
    return lines ? answerAll(lines, written, flags, answer) : answer(withNodes(written, nodes, kind));
  });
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

export function addComputeCommands(program: Command): void {
  computing(program.command('tree'), 'tree')
    .description('compute a tree from a source to its leaves')
    .argument('[nodes...]', 'the source, then the leaves, by id or name')
    .action(exiting((nodes: string[], given: Given) => runCompute('tree', nodes, given)));

  computing(program.command('path'), 'path')
    .description('compute a path from one node to another')
    .argument('[source]')
    .argument('[destination]')
    .action(
      exiting((_source: unknown, _destination: unknown, given: Given, { args }: Command) =>
        runCompute('path', args, given),
      ),
    );
}
