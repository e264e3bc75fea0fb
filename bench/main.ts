import { availableParallelism, cpus } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { findNats, startNats } from '../test/support/nats.ts';
import { benchChanges } from './changes.ts';
import { benchCoreTree } from './core-tree.ts';
import { type Comparison, printComparisons } from './figures.ts';
import { benchGrowth } from './growth.ts';
import { benchJoint } from './joint.ts';
import { benchLargeChild } from './large-child.ts';
import { readNetwork } from './networks.ts';
import { benchPathSets } from './path-sets.ts';
import { commandPeer, highsPeer } from './peer.ts';
import { benchShortestPath } from './shortest-path.ts';
import { benchSoak } from './soak.ts';
import { benchSteiner } from './steiner.ts';
import { benchSync } from './sync.ts';
import { benchTcp } from './tcp.ts';
import { benchThroughput } from './throughput.ts';
import { benchTrees } from './trees.ts';

/** It prints its own table, or gives rows for the common one. */
type Part = () => Promise<Comparison | Comparison[]>;

const { values, positionals } = parseArgs({ options: { peer: { type: 'string' } }, allowPositionals: true });
const data = resolve(process.env.HPCE_DATA ?? '');
const peer = values.peer ? commandPeer(values.peer) : highsPeer;
const nats = findNats('the bus over NATS, so the in-process one is measured') ? await startNats() : undefined;

const ON_DATA: Readonly<Record<string, Part>> = {
  costs: async () => benchTrees(data, nats?.url),
  joint: async () => [
    await benchJoint(readNetwork(data, 'europe'), nats?.url, peer),
    await benchJoint(readNetwork(data, 'rocketfuel'), nats?.url, peer),
  ],
  'core-tree': () => benchCoreTree(readNetwork(data, 'europe'), nats?.url),
  'path-sets': () =>
    benchPathSets([
      readNetwork(data, 'europe'),
      readNetwork(data, 'europe', 'europe-large'),
      readNetwork(data, 'rocketfuel'),
    ]),
  steiner: async () => benchSteiner(data, peer),
};
const USUAL: Readonly<Record<string, Part>> = {
  ...ON_DATA,
  'shortest-path': benchShortestPath,
  tcp: benchTcp,
  throughput: benchThroughput,
  'large-child': benchLargeChild,
  growth: () => benchGrowth(nats?.url),
  sync: benchSync,
};
/** These take minutes each, and run only when they are named. */
const LONG: Readonly<Record<string, Part>> = { changes: benchChanges, soak: () => benchSoak(nats?.url) };
const PARTS = { ...USUAL, ...LONG };

console.log(`Node ${process.version} on ${availableParallelism()} cores of ${cpus()[0].model}`);
const comparisons: Comparison[] = [];
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(USUAL)) {
    if (!Object.hasOwn(PARTS, name))
      throw new Error(`There is no part "${name}", only ${Object.keys(PARTS).join(', ')}`);
    if (name in ON_DATA && !process.env.HPCE_DATA)
      console.log(`Skipped: ${name}. Set HPCE_DATA to the folder of outside data.`);
    else comparisons.push(...[await PARTS[name]()].flat());
  }
} finally {
  await nats?.stop();
}
if (comparisons.length > 0) printComparisons(comparisons);
