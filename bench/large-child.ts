import assert from 'node:assert/strict';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  buildReports,
  type Draft,
  encodeMessage,
  LSP_OPERATIONAL_SHIFT,
  LspFlag,
  type LspReport,
  MessageType,
  OperationalState,
  StatefulFlag,
} from '@hpce/pcep';
import { writeRoute } from '@hpce/root';
import { obtain } from '@hpce/runtime';
import { Scratch, startHpce } from '../test/support/hpce.ts';
import { type Random, seeded } from '../test/support/random.ts';
import { elapsedMs, rounded, spread, timeEach } from './figures.ts';
import { type GeneratedDomain, generatedDomain } from './generated.ts';
import { peakMb } from './memory.ts';

const [NODES, LINKS, SESSIONS, LSPS_EACH, HOPS] = [50_000, 500_000, 2000, 50, 8];
/** A listener's backlog holds so many. */
const DIALS_AT_ONCE = 200;

const addressOf = (index: number): string => `127.8.${index >> 7}.${1 + (index & 127)}`;

function neighboursIn({ links }: GeneratedDomain): Map<string, string[]> {
  const neighbours = new Map<string, string[]>();
  for (const { from, to } of links)
    for (const [a, b] of [
      [from, to],
      [to, from],
    ])
      obtain(neighbours, a, () => []).push(b);
  return neighbours;
}

/** Delegated RSVP-TE LSPs with bandwidth, one to a message, and the end of the synchronisation. */
function reportsOf(source: string, neighbours: ReadonlyMap<string, string[]>, random: Random): Buffer {
  const reports = Array.from({ length: LSPS_EACH }, (_, index): Draft<LspReport> => {
    const nodes = [source];
    while (nodes.length <= HOPS) {
      const onward = neighbours.get(nodes[nodes.length - 1])?.filter((node) => !nodes.includes(node)) ?? [];
      nodes.push(random.pick(onward));
    }
    const identifiers = { sender: source, lspId: 1, tunnelId: index, extendedTunnelId: source, endpoint: nodes[HOPS] };
    const flags = LspFlag.Sync | LspFlag.Delegate | LspFlag.AdminUp | (OperationalState.Up << LSP_OPERATIONAL_SHIFT);
    return {
      kind: 'p2p',
      lsp: {
        kind: 'lsp',
        plspId: index + 1,
        flags,
        tlvs: [
          { kind: 'symbolic-path-name', name: `tunnel${index}` },
          { kind: 'lsp-identifiers', ...identifiers },
        ],
      },
      ero: { kind: 'ero', subobjects: writeRoute(nodes.slice(1).map((node) => ({ node }))) },
      bandwidth: { kind: 'bandwidth', bytesPerSecond: 1000 * random.int(100, 10_000) },
    };
  });
  reports.push({ kind: 'end-of-sync', lsp: { kind: 'lsp', plspId: 0, flags: 0, tlvs: [] } });
  return Buffer.concat(reports.map((report) => encodeMessage(buildReports([report]))));
}

/** Routers that say what they have, and then only listen. */
class Routers {
  lost = 0;
  longestSilenceMs = 0;
  readonly #sockets: Socket[] = [];

  async connect(port: number, index: number, reports: Buffer): Promise<void> {
    const socket = connect({ host: '127.0.0.1', port, localAddress: addressOf(index) });
    const tlvs = [{ kind: 'stateful-capability', flags: StatefulFlag.Update } as const];
    this.#sockets.push(socket.on('error', () => undefined).on('close', () => this.lost++));
    socket.write(
      encodeMessage({
        type: MessageType.Open,
        objects: [{ kind: 'open', keepalive: 0, deadTimer: 0, sessionId: 1, tlvs }],
      }),
    );
    await new Promise((resolve) => socket.once('data', resolve).once('close', resolve));
    socket.write(Buffer.concat([encodeMessage({ type: MessageType.Keepalive, objects: [] }), reports]));
    let heardAt = performance.now();
    socket.on('data', () => {
      this.longestSilenceMs = Math.max(this.longestSilenceMs, performance.now() - heardAt);
      heardAt = performance.now();
    });
  }

  close(): void {
    for (const socket of this.#sockets) socket.destroy();
  }
}

/** One child, as a process of its own, at the size that Cisco gives as the limit of its SR-PCE. */
export async function benchLargeChild(): Promise<[]> {
  const [file, scratch, random, routers] = [generatedDomain(1, NODES, LINKS), new Scratch(), seeded(1), new Routers()];
  const heads = random.sample(file.nodes, SESSIONS).map(({ id }) => id);
  const neighbours = neighboursIn(file);
  const reports = heads.map((head) => reportsOf(head, neighbours, random));
  const config = {
    domain: scratch.write('domain.json', file),
    listen: 0,
    http: 0,
    keepalive: 2,
    routers: Object.fromEntries(heads.map((head, index) => [addressOf(index), head])),
  };
  const start = performance.now();
  const child = startHpce(['child', scratch.write('child.json', config)]);
  try {
    const { pcep, http } = JSON.parse(await child.line(/"listening"/));
    const startMs = performance.now() - start;
    const call = async (path: string, body?: object): Promise<{ total?: number; unreachable?: string[] }> => {
      const response = await fetch(
        `${http}/v1${path}`,
        body && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) },
      );
      const text = await response.text();
      assert(response.ok, text);
      return JSON.parse(text || '{}');
    };
    const syncMs = await elapsedMs(async () => {
      const waiting = [...reports.entries()];
      const dial = async (): Promise<void> => {
        for (let next = waiting.pop(); next; next = waiting.pop())
          await routers.connect(Number(pcep.split(':')[1]), ...next);
      };
      await Promise.all(Array.from({ length: DIALS_AT_ONCE }, dial));
      while ((await call('/lsps?limit=1')).total !== SESSIONS * LSPS_EACH && routers.lost === 0) await sleep(200);
    });
    await sleep(3000);
    routers.longestSilenceMs = 0;
    const ends = (count: number): string[] => Array.from({ length: count }, () => random.pick(file.nodes).id);
    const served = async (path: string, request: object): Promise<void> =>
      assert.deepEqual((await call(path, { ...request, bandwidth: '20G' })).unreachable, []);
    const paths = await timeEach(
      Array.from({ length: 40 }, () => ends(2)),
      ([source, destination]) => served('/paths', { source, destination }),
    );
    const trees = await timeEach(
      Array.from({ length: 8 }, () => ends(21)),
      ([source, ...leaves]) => served('/trees', { source, leaves }),
    );
    const changes = await timeEach(file.links.slice(-10), async ({ from, to }) => {
      await call('/topology/changes', { changes: [{ from, to, metric: 5 }] });
      // What the change sets off comes before this is answered.
      await sleep(5);
      await call('/health');
    });
    console.table({
      'start, s': rounded(startMs / 1000, 1),
      [`${SESSIONS} sessions and ${SESSIONS * LSPS_EACH} LSPs synchronised, s`]: rounded(syncMs / 1000, 1),
      'path, ms: median / p95 / worst': spread(paths),
      'tree of 20 leaves, ms': spread(trees),
      'change of a link, ms': spread(changes),
      'longest wait for a Keepalive due every 2 s, s': rounded(routers.longestSilenceMs / 1000, 1),
      'sessions lost': routers.lost,
      'peak memory, MB': peakMb(child.pid),
    });
    return [];
  } finally {
    routers.close();
    await child.stop();
    scratch.remove();
  }
}
