import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { RpFlag } from '@hpce/pcep';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { expect, onTestFinished } from 'vitest';
import { eventually, Scratch, startHpce } from './hpce.ts';
import { launchNats } from './nats.ts';
import { drawnNetwork, node } from './networks.ts';
import { connectPcc, pathsOf, rp } from './pcc.ts';
import { ObedientRouter } from './stateful-pcc.ts';

export const [A, B, C] = ['1.1', '1.2', '1.3'].map(node);
export const [TRIANGLE] = drawnNetwork(['1.1-1.2 1', '1.2-1.3 1', '1.1-1.3 5']);
export const SERVICE = { kind: 'p2p', source: A, destination: C };
export const CHILD_STREAM = 'KV_hpce-as64501';

/** Longer than anything here takes on a busy machine, and shorter than a test may run. */
export const soon = (check) => eventually(check, 25_000);

/** A folder that ends with the test. */
export function testScratch() {
  const scratch = new Scratch();
  onTestFinished(() => scratch.remove());
  return scratch;
}

/** A JetStream server that a test can stop, pause, reconfigure and give another store. */
export async function startOwnNats(config = '') {
  const scratch = testScratch();
  const [store, saved] = ['store', 'saved'].map((name) => join(scratch.folder, name));
  const write = (text) => scratch.write('nats.conf', `jetstream { store_dir: ${JSON.stringify(store)} }\n${text}\n`);
  const file = write(config);
  let running = await launchNats(file, '-1');
  const { port } = running;
  onTestFinished(() => running.kill());
  return {
    port,
    url: `nats://127.0.0.1:${port}`,
    signal: (name) => running.signal(name),
    kill: () => running.kill(),
    async start() {
      running = await launchNats(file, port);
    },
    reload(text) {
      write(text);
      running.signal('SIGHUP');
    },
    wipe: () => rmSync(store, { recursive: true }),
    saveStore: () => cpSync(store, saved, { recursive: true }),
    putStoreBack() {
      rmSync(store, { recursive: true });
      cpSync(saved, store, { recursive: true });
    },
    /** Does what an administrator would with the `nats` command. */
    async manage(work) {
      const connection = await connect({ servers: `127.0.0.1:${port}` });
      try {
        return await work(await jetstreamManager(connection));
      } finally {
        await connection.close();
      }
    },
  };
}

/** Gives what starts one more process with this configuration. A child's has a secret and knows router A. */
export function replicasOf(role, config, domain = TRIANGLE) {
  const scratch = testScratch();
  const own = role === 'child' && {
    domain: scratch.write('domain.json', domain),
    secretFile: scratch.write('secret', 'a secret that is long enough'),
    parent: false,
    routers: { '127.0.0.1': domain.nodes[0].id },
  };
  const file = scratch.write('pce.json', { listen: 0, http: 0, workers: 0, ...own, ...config });
  return Object.assign((until = /"listening"/) => startPce(role, file, until), { file });
}

async function startPce(role, file, until) {
  const running = startHpce([role, file]);
  onTestFinished(() => running.stop('SIGKILL'));
  const { http } = JSON.parse(await running.line(/"started"/));
  await running.line(until);
  const lines = () =>
    running
      .output()
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const call = async (method, path, body) => {
    const sent = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(http + path, { method, ...sent });
    return { status: response.status, ...(await response.json().catch(() => ({}))) };
  };
  const readiness = async () => {
    const { status, reason } = await call('GET', '/readyz');
    const metric = /^hpce_ready (\d)/m.exec(await (await fetch(`${http}/metrics`)).text())[1];
    return { status, reason, metric, health: (await call('GET', '/v1/health')).status };
  };
  const pcep = () => lines().findLast(({ msg }) => msg === 'listening').pcep;
  return {
    ...running,
    call,
    lines,
    put: (name, service = SERVICE) => call('PUT', `/v1/services/${name}?waitMs=5000`, service),
    delete: (name) => call('DELETE', `/v1/services/${name}?waitMs=5000`),
    names: async () => (await call('GET', '/v1/services?limit=1000')).items.map(({ name }) => name),
    terms: () => lines().filter(({ msg }) => msg === 'listening').length,
    ready: () => soon(async () => expect(await readiness()).toEqual({ status: 200, metric: '1', health: 200 })),
    unready: (reason) =>
      soon(async () =>
        expect(await readiness()).toEqual({
          status: 503,
          reason: expect.stringMatching(reason),
          metric: '0',
          health: 503,
        }),
      ),
    /** Connects a router, which may be one that another process has had, and waits until it has synchronised. */
    async attach(router = new ObedientRouter(A, '127.0.0.1')) {
      await router.connect(pcep());
      await soon(async () =>
        expect((await call('GET', '/v1/sessions')).items.some((each) => each.synchronised)).toBe(true),
      );
      return router;
    },
    /** The segment behind a path key, as the router at its head gets it. */
    async open({ key, pceId }) {
      const pcc = await connectPcc(pcep(), { from: '127.0.0.1' });
      const subobjects = [{ kind: 'path-key', key, pceId }];
      const response = await pcc.ask([rp(RpFlag.PathKey), { kind: 'path-key', subobjects }]);
      pcc.close();
      return pathsOf(response)[0];
    },
  };
}
