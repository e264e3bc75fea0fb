import { Child } from '@hpce/child';
import { createLog, inlinePool } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { MemoryStore } from '@hpce/transport';
import { expect } from 'vitest';
import { ManualClock } from '../support/clock.ts';
import { idOf, NETWORKS, nameOf, numberOf } from './networks.ts';
import { MARKER } from './objects.ts';
import { ScriptedRouter } from './scripted-router.ts';
import { reservedOf, tableOf } from './transcript.ts';

/** Long enough for a session to settle and the PCE to act, and shorter than its first retry. */
const STEP_MS = 700;
const TICK_MS = 100;

/** Router "A2" is A at a second address, and "A?" is A at one that the PCE has not been told of. */
function addressOf(router) {
  const [, node, variant] = /^([A-F]|PE\d)([2?]?)$/.exec(router);
  return `127.4.${['', '2', '?'].indexOf(variant)}.${numberOf(node)}`;
}

const KNOWN = ['A', 'A2', 'B', 'D', 'PE1', 'PE3'];

function changeOf(text, up) {
  const [from, to] = text.split('-').map(idOf);
  return to ? { from, to, up } : { node: from, up };
}

function serviceOf({ name = 's', kind = 'p2p', to = 'D', gbps, ...more }) {
  const p2mp = kind === 'p2mp';
  const request = {
    p2mp,
    source: idOf('A'),
    leaves: to.split(' ').map(idOf),
    objective: p2mp ? 'mct' : 'spt',
    metric: 'te',
    constraints: gbps ? { bandwidth: gbps * 1e9 } : {},
  };
  return { name, kind, request, setup: 'rsvp', written: '{}', ...more };
}

/** A child on loopback, on a clock that moves only between the steps of a case. */
export class Bench {
  clock = new ManualClock();
  routers = new Map();

  static async start(network = 'ways', traffic = [], options = {}) {
    const bench = Object.assign(new Bench(), { traffic });
    bench.child = await Child.start({
      ted: parseDomain(NETWORKS[network] ?? network, 'lab'),
      pool: inlinePool,
      store: new MemoryStore(),
      log: createLog('silent'),
      listen: { host: '127.0.0.1', port: 0 },
      routers: Object.fromEntries(KNOWN.map((router) => [addressOf(router), idOf(router.replace(/(?<=A)2/, ''))])),
      pceIds: ['192.0.2.1'],
      clock: bench.clock,
      ...options,
    });
    return bench;
  }

  get pce() {
    return this.child.pce;
  }

  get endpoint() {
    const [host, port] = this.child.address.split(':');
    return { host, port: Number(port) };
  }

  router(name) {
    if (!this.routers.has(name)) this.routers.set(name, new ScriptedRouter(addressOf(name), this.traffic));
    return this.routers.get(name);
  }

  async close() {
    for (const router of this.routers.values()) router.close();
    await this.child.close();
  }

  /**
   * Does what the step says, lets `ms` pass, and checks the outcome. `gets` is all that the router `at` may receive, in
   * any order, or by name what each may. Whatever else comes fails the step.
   */
  async take(step, label = 'the step') {
    const { at = 'A', ms = STEP_MS, gets = [], table, reserved, service } = step;
    await this.#act(this.router(at), step);
    for (let left = ms; left > 0; left -= this.#tick(left)) await this.#flush();
    await this.#flush();
    const wanted = Object.entries(Array.isArray(gets) ? { [at]: gets } : gets);
    const came = [...this.routers].map(([name, router]) => [name, router.lines.splice(0)]);
    const tidy = (entries) =>
      Object.fromEntries(entries.filter(([, lines]) => lines.length).map(([name, lines]) => [name, lines.toSorted()]));
    expect(tidy(came), label).toEqual(tidy(wanted));
    if (table) expect(tableOf(this.pce).sort(), label).toEqual(table.toSorted());
    if (reserved) expect(reservedOf(this.pce), label).toEqual(reserved);
    if (service) expect(this.pce.services.get('s'), label).toMatchObject(service);
    if (step.offers) expect(this.router(at).peerOpen.tlvs, label).toEqual(expect.arrayContaining(step.offers));
    if (step.heads)
      expect(
        this.pce.sessions().map(({ node }) => nameOf(node)),
        label,
      ).toEqual(step.heads);
  }

  async #act(router, { answers, drop, open, sync, marker = MARKER, report, ask, send, down, up, apply, remove }) {
    if (answers) router.answers = answers;
    if (drop) await this.#drop(router);
    if (open || (sync && !router.isUp)) {
      await router
        .open(this.endpoint, open)
        .catch((error) => router.lines.push(`refused ${/\d+\/\d+/.exec(error.message) ?? error.message}`));
    }
    for (const lsp of sync ?? []) router.report([{ ...lsp, flags: `${lsp.flags}S` }]);
    if (sync && marker) router.report([marker]);
    if (report) router.report(report);
    if (ask) router.send(3, ask.flat());
    if (send) router.send(...send);
    if (down || up) this.pce.topology.change((down ?? up).split(' ').map((text) => changeOf(text, !down)));
    if (apply) await this.pce.services.apply(serviceOf(apply));
    // It waits for the router, which may wait for the clock.
    if (remove) void this.pce.services.delete(remove).catch(() => undefined);
  }

  async #drop(router) {
    const isListed = () => this.pce.sessions().some(({ peer }) => peer === router.address);
    router.close();
    while (isListed()) await new Promise(setImmediate);
  }

  #tick(left) {
    const ms = Math.min(left, left > 2000 ? 1000 : TICK_MS);
    this.clock.advance(ms);
    return ms;
  }

  /** Goes on until two rounds in a row have brought nothing, since one message may lead to the next. */
  async #flush() {
    const count = () => [...this.routers.values()].reduce((sum, { lines }) => sum + lines.length, 0);
    for (let quiet = 0; quiet < 2; ) {
      const before = count();
      await Promise.all([...this.routers.values()].map((router) => router.barrier()));
      await new Promise(setImmediate);
      quiet = count() === before ? quiet + 1 : 0;
    }
  }
}

export async function runCase({ network, steps }, traffic) {
  const bench = await Bench.start(network, traffic);
  try {
    for (const [index, step] of steps.entries()) await bench.take(step, `step ${index + 1}`);
  } finally {
    await bench.close();
  }
}

export const clause = (source, title, ...steps) => ({ source, title, steps });
