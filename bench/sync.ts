import assert from 'node:assert/strict';
import { Bucket, NatsBus } from '@hpce/transport';
import { eventually, Scratch, startHpce } from '../test/support/hpce.ts';
import { findCurrentNats, startNats } from '../test/support/nats.ts';
import { seeded } from '../test/support/random.ts';
import { spread, timeEach } from './figures.ts';
import { type GeneratedDomain, generatedNetwork } from './generated.ts';

const [DOMAINS, NODES, LEAVES] = [3, 300, 5];
const [TREES, WRITES] = [100, 2000];

const count = (length: number): number[] => Array.from({ length }, (_, at) => at);

/** A parent and its children as processes, each with a store on one NATS server. `work` gets the parent's URL. */
async function withDeployment<Result>(
  files: readonly GeneratedDomain[],
  syncInterval: string,
  work: (url: string) => Promise<Result>,
): Promise<Result> {
  const [scratch, nats] = [new Scratch(), await startNats({ jetstream: true, syncInterval })];
  const common = { nats: nats.url, listen: 0, http: 0, workers: 1 };
  const secretFile = scratch.write('seal.secret', 'a secret that is long enough to seal records with');
  const pces = [
    startHpce(['parent', scratch.write('parent.json', common)]),
    ...files.map((file, at) => {
      const domain = scratch.write(`domain-${at}.json`, file);
      return startHpce(['child', scratch.write(`child-${at}.json`, { ...common, domain, secretFile })]);
    }),
  ];
  try {
    const urls: string[] = await Promise.all(pces.map(async (pce) => JSON.parse(await pce.line(/"listening"/)).http));
    for (const url of urls) await eventually(async () => assert((await fetch(`${url}/readyz`)).ok));
    return await work(urls[0]);
  } finally {
    await Promise.all(pces.map((pce) => pce.stop()));
    await nats.stop();
    scratch.remove();
  }
}

/** Random trees, so that each needs new path keys. */
async function timeTrees(files: readonly GeneratedDomain[], url: string): Promise<number[]> {
  const random = seeded(1);
  const node = (): string => random.pick(random.pick(files).nodes).id;
  return timeEach(count(2 * TREES), async () => {
    const [source, ...leaves] = new Set(count(LEAVES + 1).map(node));
    const [headers, body] = [{ 'content-type': 'application/json' }, JSON.stringify({ source, leaves })];
    const response = await fetch(`${url}/v1/trees`, { method: 'POST', headers, body });
    assert(response.ok, await response.text());
  });
}

/** One after the other, as a PCE writes its records. */
async function timeWrites(syncInterval: string): Promise<number[]> {
  const nats = await startNats({ jetstream: true, syncInterval });
  const bus = await NatsBus.connect(nats.url);
  try {
    const bucket = await Bucket.open(bus, { bucket: 'records' });
    return await timeEach(count(WRITES), (at) => bucket.put(`record.${at}`, new Uint8Array(500)));
  } finally {
    await bus.close();
    await nats.stop();
  }
}

/** What it costs that NATS syncs each write: a tree waits for its new path keys, and a service for its record. */
export async function benchSync(): Promise<[]> {
  if (!findCurrentNats('the cost of syncing')) return [];
  const files = generatedNetwork(DOMAINS, NODES);
  const rows: Record<string, object> = {};
  for (const interval of ['2m', 'always']) {
    const trees = await withDeployment(files, interval, (url) => timeTrees(files, url));
    rows[`sync_interval ${interval}`] = {
      'a record, ms': spread(await timeWrites(interval)),
      'the first trees, ms': spread(trees.slice(0, TREES)),
      'the next trees, ms': spread(trees.slice(TREES)),
    };
  }
  console.table(rows);
  return [];
}
