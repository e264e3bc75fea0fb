import { Cluster } from '@hpce/cli';
import { createLog, inlinePool } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { InProcessBus } from '@hpce/transport';

/** Every PCE of a network in this process, given the domain files as values. `ask` returns routes hidden and open. */
export async function startCluster(files, { bus = new InProcessBus(), ...options } = {}) {
  const teds = files.map((file) => parseDomain(file, file.domain.name));
  const log = createLog('error');
  const cluster = await Cluster.start({ teds, bus, pool: inlinePool, log, withParent: true, ...options });
  const client = await cluster.client();
  const opened = (answer) => ({ ...answer, open: answer.routes.map((route) => cluster.expand(route)) });
  return {
    cluster,
    bus,
    childOf: (name) => cluster.children.get(teds.find((ted) => ted.name === name)),
    ask: async (request) => opened(await client.compute(request)),
    askPair: async (pair) => (await client.computePair(pair)).map(opened),
    close: () => cluster.close(),
  };
}

export function treeRequest(source, leaves, more = {}) {
  return { p2mp: true, source, leaves, objective: 'mct', metric: 'te', constraints: {}, ...more };
}

export function pathRequest(source, destination, more = {}) {
  return { ...treeRequest(source, [destination], more), p2mp: false, objective: 'spt' };
}
