import { defaultPceIds } from '@hpce/child';
import { linksOf } from '@hpce/cli';
import { MessageType, PcepError, sameCode } from '@hpce/pcep';
import { RouterNetwork } from '@hpce/router';
import { parseDomain } from '@hpce/ted';
import { dialTcp } from '@hpce/transport';
import { eventually, Scratch, startHpce } from '../support/hpce.ts';
import { drawnNetwork } from '../support/networks.ts';
import { startNatsCluster } from './nats-cluster.ts';

const CAPACITY = ' {"bandwidth": 1e10}';

/** Domains 1, 2 and 3 form a row, and 4 hangs off 1. Each has two ways from its node 1 to its node 4. */
export const FILES = drawnNetwork(
  [
    ...[1, 2, 3, 4].flatMap((d) => [
      `${d}.1-${d}.2 1`,
      `${d}.2-${d}.4 1`,
      `${d}.1-${d}.3 2`,
      `${d}.3-${d}.4 2`,
      `${d}.3-${d}.5 1`,
    ]),
    ...['1.4-2.1 3', '2.4-3.1 3', '1.5-4.1 3'],
  ].map((line) => line + CAPACITY),
).map((file, at) => ({ ...file, domain: { ...file.domain, prefixes: [`10.${at + 1}.0.0/16`] } }));

/** It has no second replica. */
export const LONE = 'd4';
const OPERATORS = '127.9.0.0/16';

const addressOf = (node) => node.replace(/^10\./, '127.');
const lastLogged = (output, words) =>
  JSON.parse(output.split('\n').findLast((line) => line.endsWith(`"msg":"${words}"}`)) ?? '{}');

class Replica {
  #args;
  #earlier = '';

  constructor(name, args, wires) {
    this.name = name;
    this.#args = args;
    this.wires = wires;
  }

  async start() {
    this.process = startHpce(this.#args);
    this.http = JSON.parse(await this.process.line(/"started"/)).http;
  }

  async kill() {
    await this.process.stop('SIGKILL');
    this.#earlier += this.process.output();
    this.http = undefined;
  }

  signal(name) {
    this.process.signal(name);
  }

  /** A port that it had once may be another's by now. */
  get pcep() {
    const output = this.http ? this.process.output() : '';
    return output.lastIndexOf('"listening"') > output.lastIndexOf('"standing by')
      ? lastLogged(output, 'listening').pcep
      : undefined;
  }

  get log() {
    return this.#earlier + (this.http ? this.process.output() : '');
  }

  async isReady() {
    const response =
      this.http && (await fetch(`${this.http}/readyz`, { signal: AbortSignal.timeout(400) }).catch(() => undefined));
    await response?.arrayBuffer?.().catch(() => undefined);
    return response?.status === 200;
  }
}

/** As a load balancer would. */
export function writerOf(replicas) {
  return Promise.any(replicas.map(async (replica) => ((await replica.isReady()) ? replica : Promise.reject()))).catch(
    () => undefined,
  );
}

function startRouters(pces, onDouble) {
  const domains = FILES.map((file) => {
    const ted = parseDomain(file, file.domain.name);
    const dial = async (node, options) => {
      const addresses = pces[ted.name].flatMap(({ pcep }) => pcep ?? []);
      const dials = addresses.map((address) =>
        dialTcp({
          ...options,
          timeoutMs: 1000,
          host: '127.0.0.1',
          port: Number(address.split(':')[1]),
          localAddress: addressOf(node),
        }),
      );
      const session = await Promise.any(dials);
      for (const other of dials)
        other.then(
          (each) => each !== session && each.close(),
          () => undefined,
        );
      const send = session.send.bind(session);
      session.send = (message) => {
        if (
          message.type === MessageType.PCErr &&
          message.objects.some((object) => object.kind === 'error' && sameCode(object, PcepError.SymbolicNameInUse))
        )
          onDouble(node);
        return send(message);
      };
      return session;
    };
    return { id: ted.id, nodes: ted.nodes, links: linksOf(ted), pceIds: defaultPceIds(ted.id), dial };
  });
  return RouterNetwork.start({ domains });
}

/** Three NATS servers and nine PCE processes, with emulated routers in this one. */
export async function deploy(onDouble) {
  const scratch = new Scratch();
  const nats = await startNatsCluster(scratch.folder);
  const pces = {};
  let routers;
  const close = async () => {
    routers?.close();
    await Promise.all(
      Object.values(pces)
        .flat()
        .map((replica) => replica.process && replica.kill()),
    );
    await nats.close();
    scratch.remove();
  };
  const add = async (name, role, config) => {
    pces[name] = [];
    for (const copy of name === LONE ? ['a'] : ['a', 'b']) {
      const wires = await nats.wiresForClient();
      const common = {
        nats: wires.map(({ port }) => `nats://127.0.0.1:${port}`),
        storeCopies: 3,
        listen: 0,
        http: 0,
        workers: 0,
        waitMs: 2000,
        commandTimeoutMs: 3000,
        stateTimeoutMs: 10_000,
      };
      pces[name].push(
        new Replica(name + copy, [role, scratch.write(`${name}${copy}.json`, { ...common, ...config })], wires),
      );
    }
  };
  try {
    await add('parent', 'parent', {});
    for (const file of FILES) {
      const { name } = file.domain;
      await add(name, 'child', {
        domain: scratch.write(`${name}.json`, file),
        secretFile: scratch.write(`${name}.secret`, `the long enough secret of ${name}`),
        operators: [OPERATORS],
        routers: Object.fromEntries(file.nodes.map(({ id }) => [addressOf(id), id])),
      });
    }
    await Promise.all(
      Object.values(pces)
        .flat()
        .map((replica) => replica.start()),
    );
    for (const replicas of Object.values(pces))
      await eventually(
        async () => (await writerOf(replicas)) ?? Promise.reject(new Error(replicas.map(({ log }) => log).join('\n'))),
      );
    routers = await startRouters(pces, onDouble);
  } catch (error) {
    await close();
    throw error;
  }
  return { nats, pces, routers, close };
}
