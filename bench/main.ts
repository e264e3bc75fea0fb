import { availableParallelism, cpus } from 'node:os';
import { resolve } from 'node:path';
import { findNats, startNats } from '../test/support/nats.ts';
import { benchSteiner } from './steiner.ts';
import { benchTrees } from './trees.ts';

const data = process.env.HPCE_DATA && resolve(process.env.HPCE_DATA);
console.log(`Node ${process.version} on ${availableParallelism()} cores of ${cpus()[0].model}`);
if (data) {
  const nats = findNats('the bus over NATS, so the in-process one is measured') ? await startNats() : undefined;
  try {
    benchTrees(data, nats?.url);
  } finally {
    await nats?.stop();
  }
  benchSteiner(data);
} else console.log('Skipped: the whole benchmark. Set HPCE_DATA to the folder of outside data.');
