import assert from 'node:assert/strict';
import { eventually, Scratch, startHpce } from '../test/support/hpce.ts';
import { findCurrentNats, startNats } from '../test/support/nats.ts';
import { seeded } from '../test/support/random.ts';
import { elapsedMs, rounded, spread, timeEach } from './figures.ts';
import { type GeneratedDomain, generatedNetwork } from './generated.ts';

const [DOMAINS, NODES, LEAVES] = [3, 1000, 10];
const [TREES, SERVICES, CLIENTS] = [200, 500, 32];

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

async function measure(files: readonly GeneratedDomain[], url: string): Promise<object> {
  const random = seeded(1);
  const node = (): string => random.pick(random.pick(files).nodes).id;
  const ends = (): object => {
    const [source, ...leaves] = new Set(count(LEAVES + 1).map(node));
    return { source, leaves };
  };
  const send = async (method: string, path: string, body: object): Promise<void> => {
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(`${url}/v1/${path}`, { method, headers, body: JSON.stringify(body) });
    assert(response.ok, await response.text());
  };
  const put = (name: string): Promise<void> => send('PUT', `services/${name}?waitMs=0`, { kind: 'p2mp', ...ends() });
  const trees = await timeEach(count(2 * TREES), () => send('POST', 'trees', ends()));
  const services = await timeEach(count(SERVICES), (at) => put(`one-${at}`));
  const each = Math.ceil(SERVICES / CLIENTS);
  const burstMs = await elapsedMs(() =>
    Promise.all(count(CLIENTS).map((client) => timeEach(count(each), (at) => put(`many-${client}-${at}`)))),
  );
  return {
    'the first trees, ms': spread(trees.slice(0, TREES)),
    'the next trees, ms': spread(trees.slice(TREES)),
    'a service stored, ms': spread(services),
    [`services a second from ${CLIENTS} clients`]: rounded((1000 * CLIENTS * each) / burstMs, 0),
  };
}

/** What it costs that NATS syncs each write: a tree waits for its new path keys, and a service for its record. */
export async function benchSync(): Promise<[]> {
  if (!findCurrentNats('the cost of syncing')) return [];
  const files = generatedNetwork(DOMAINS, NODES);
  const rows: Record<string, object> = {};
  for (const interval of ['2m', 'always'])
    rows[`sync_interval ${interval}`] = await withDeployment(files, interval, (url) => measure(files, url));
  console.table(rows);
  return [];
}
