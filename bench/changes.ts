import { setTimeout as sleep } from 'node:timers/promises';
import { type Advertisement, gobgpAt, lsLink, lsNode } from '../test/support/gobgp.ts';
import { Scratch, startHpce } from '../test/support/hpce.ts';
import { outsidePeer } from '../test/support/outside.ts';
import { elapsedMs, rounded } from './figures.ts';
import { type GeneratedDomain, type GeneratedLink, generatedDomain } from './generated.ts';
import { peakMb } from './memory.ts';

const [NODES, LINKS] = [50_000, 500_000];
const PROBE_MS = 10;
/** For what a change sets off, and for the first comparison of the file. */
const REST_MS = 3000;

type Steps = Readonly<Record<string, () => unknown>>;

/** Each step must change the topology. A probe shows for how long the thread of the sessions is held up meanwhile. */
async function follow(config: string, steps: Steps): Promise<Record<string, object>> {
  const child = startHpce(['child', config]);
  try {
    const { http } = JSON.parse(await child.line(/"started"/));
    const changes = (): number => child.output().split('the topology has changed').length;
    const rows: Record<string, object> = {};
    for (const [name, step] of Object.entries(steps)) {
      let stallMs = 0;
      const probeWhile = async (goesOn: () => boolean): Promise<void> => {
        for (; goesOn(); await sleep(PROBE_MS))
          stallMs = Math.max(stallMs, await elapsedMs(async () => (await fetch(`${http}/healthz`)).text()));
      };
      await sleep(REST_MS);
      const before = changes();
      await step();
      const ms = await elapsedMs(() => probeWhile(() => changes() === before));
      const end = performance.now() + REST_MS;
      await probeWhile(() => performance.now() < end);
      rows[name] = {
        'in use after, s': rounded(ms / 1000, 1),
        'longest stall, ms': Math.round(stallMs),
        'peak MB': peakMb(child.pid),
      };
    }
    return rows;
  } finally {
    await child.stop();
  }
}

function newLink({ nodes }: GeneratedDomain): GeneratedLink {
  return { from: nodes[0].id, to: nodes[NODES - 1].id, metric: 5, bandwidth: 1e11 };
}

function followFile(file: GeneratedDomain, scratch: Scratch): Promise<object> {
  const [first, ...others] = file.links;
  const write = (...links: GeneratedLink[]): string =>
    scratch.write('domain.json', { ...file, links: [...links, ...others] });
  return follow(scratch.write('child.json', { domain: write(first), listen: 0, http: 0 }), {
    'file, a metric': () => write({ ...first, metric: 5 }),
    'file, a new link': () => write(first, newLink(file)),
  });
}

/** Every link has an address at each end. */
async function followBgpLs(file: GeneratedDomain, scratch: Scratch, gobgpd: string): Promise<object> {
  const systems = new Map(file.nodes.map(({ id }, at) => [id, at + 1]));
  const systemOf = (id: string): number => systems.get(id) ?? 0;
  const addressOf = (at: number): string => `100.${64 + (at >> 16)}.${(at >> 8) & 255}.${at & 255}`;
  const routesOf = ({ from, to, metric, bandwidth }: GeneratedLink, at: number): Advertisement[] => {
    const addresses = [addressOf(2 * at), addressOf(2 * at + 1)];
    return [
      lsLink(systemOf(from), systemOf(to), { metric, bandwidth, addresses }),
      lsLink(systemOf(to), systemOf(from), { metric, bandwidth, addresses: addresses.toReversed() }),
    ];
  };
  const gobgp = await gobgpAt(gobgpd, scratch);
  try {
    const speaker = await gobgp.start();
    const domain = scratch.write('overlay.json', { domain: file.domain, nodes: file.nodes.slice(0, 1) });
    const bgpLs = { address: gobgp.address, settleMs: 60_000 };
    return await follow(scratch.write('child.json', { domain, bgpLs, listen: 0, http: 0 }), {
      'BGP-LS, the first table': () => {
        const nodes = file.nodes.map(({ id }) => lsNode(systemOf(id), { id }));
        speaker.announce([...nodes, ...file.links.flatMap(routesOf)]);
        speaker.endOfRib();
      },
      'BGP-LS, a metric': () => speaker.announce(routesOf({ ...file.links[0], metric: 5 }, 0)),
      'BGP-LS, a new link': () => speaker.announce(routesOf(newLink(file), LINKS)),
    });
  } finally {
    await gobgp.stop();
  }
}

/** A child of the largest size follows its file, and then a real gobgpd. */
export async function benchChanges(): Promise<[]> {
  const [file, scratch] = [generatedDomain(1, NODES, LINKS), new Scratch()];
  const gobgpd = outsidePeer('gobgpd', 'gobgpd', 'the changes from BGP-LS');
  try {
    console.table({ ...(await followFile(file, scratch)), ...(gobgpd && (await followBgpLs(file, scratch, gobgpd))) });
    return [];
  } finally {
    scratch.remove();
  }
}
