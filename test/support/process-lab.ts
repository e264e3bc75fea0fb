import { linksOf } from '@hpce/cli';
import { MessageType } from '@hpce/pcep';
import { RouterNetwork } from '@hpce/router';
import { parseDomain } from '@hpce/ted';
import { dialTcp } from '@hpce/transport';
import { expect, onTestFinished } from 'vitest';
import { startHpce } from './hpce.ts';
import { soon, startOwnNats, testScratch } from './stored-pces.ts';

const COMMANDS = { [MessageType.PCInitiate]: 'PCInitiate', [MessageType.PCUpd]: 'PCUpd' };

/** Router 10.2.0.7 connects from 127.2.0.7. */
const loopbackOf = (id) => id.replace(/^10\./, '127.');
const pceIdOf = ({ domain }) => `240.0.0.${domain.as - 64500}`;

/**
 * A drawn network's PCEs, each a process of any release, on one nats-server, with emulated routers that connect over TCP
 * and outlast them. The PCEs are "parent", "d1", "d2" and so on.
 */
export class ProcessLab {
  /** The PCInitiates and PCUpds that routers have had. */
  commands = [];
  /** These routers cannot open a session. */
  unreachable = new Set();
  /** By name, the process that was started last. */
  pces = {};
  scratch = testScratch();
  #started = [];

  /** `builds` has the `hpce.js` of each PCE. */
  static async start(files, builds, settings = {}) {
    const lab = new ProcessLab();
    lab.files = files;
    lab.nats = await startOwnNats();
    lab.configs = Object.fromEntries(Object.keys(builds).map((name) => [name, lab.#configure(name, settings)]));
    onTestFinished(async () => {
      lab.routers?.close();
      await Promise.all(lab.#started.map((running) => running.stop('SIGKILL')));
    });
    await lab.run(builds);
    lab.routers = await RouterNetwork.start({ domains: files.map((file) => lab.#routersOf(file)) });
    await lab.ready();
    return lab;
  }

  /** Stops these PCEs if they run, and starts them from these builds. */
  async run(builds) {
    await Promise.all(Object.keys(builds).map((name) => this.pces[name]?.stop()));
    await Promise.all(
      Object.entries(builds).map(async ([name, build]) => this.lead(name, await this.replica(name, build))),
    );
    await this.ready();
  }

  /** One more process with a PCE's configuration. */
  async replica(name, build) {
    const running = startHpce([name === 'parent' ? 'parent' : 'child', this.configs[name]], [], build);
    this.#started.push(running);
    return Object.assign(running, { http: JSON.parse(await running.line(/"started"/)).http });
  }

  /** Waits until a replica is the writer, and sends routers and calls to it. */
  async lead(name, running) {
    await soon(async () => expect((await fetch(`${running.http}/v1/sessions`)).status, running.output()).toBe(200));
    const listening = running
      .output()
      .split('\n')
      .findLast((line) => line.includes('"listening"'));
    this.pces[name] = Object.assign(running, { pcep: JSON.parse(listening).pcep });
  }

  /** Every child has its parent, and every router that can has synchronised. */
  ready() {
    return soon(async () => {
      for (const name of Object.keys(this.pces)) expect((await this.call(name, 'GET', 'health')).ready).toBe(true);
      for (const { domain, nodes } of this.routers ? this.files : []) {
        const { items } = await this.call(domain.name, 'GET', 'sessions');
        const { length } = nodes.filter(({ id }) => !this.unreachable.has(id));
        expect(items.filter(({ role, synchronised }) => role === 'router' && synchronised)).toHaveLength(length);
      }
    });
  }

  async call(name, method, path, body?) {
    const sent = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(`${this.pces[name].http}/v1/${path}`, { method, ...sent });
    return { status: response.status, ...(await response.json().catch(() => ({}))) };
  }

  /** What the PCEs have booked, in bits a second by link. */
  async booked() {
    const pages = await Promise.all(this.files.map(({ domain }) => this.call(domain.name, 'GET', 'topology/links')));
    const booked = pages.flatMap(({ items }) => items).filter(({ reserved }) => reserved > 0);
    return Object.fromEntries(booked.map((link) => [`${link.from}%${link.interface}>${link.to}`, link.reserved]));
  }

  /** The same, as the routers have reserved it. */
  reserved() {
    const sums = {};
    for (const { id } of this.files.flatMap(({ nodes }) => nodes))
      for (const { to, interface: way, bandwidth } of this.routers.router(id).reservations())
        if (bandwidth > 0) sums[`${id}%${way}>${to}`] = (sums[`${id}%${way}>${to}`] ?? 0) + bandwidth;
    return sums;
  }

  #configure(name, settings) {
    const file = this.files.find(({ domain }) => domain.name === name);
    const own = file && {
      domain: this.scratch.write(`${name}-domain.json`, file),
      secretFile: this.scratch.write(`${name}.secret`, `${name} has a secret that is long enough`),
      routers: Object.fromEntries(file.nodes.map(({ id }) => [loopbackOf(id), id])),
      pceIds: [pceIdOf(file)],
      operators: ['127.0.0.1'],
    };
    const common = { nats: this.nats.url, listen: 0, http: 0, workers: 0 };
    return this.scratch.write(`${name}.json`, { ...common, ...own, ...settings });
  }

  #routersOf(file) {
    const { name } = file.domain;
    const ted = parseDomain(file, name);
    const dial = async (id, options) => {
      if (this.unreachable.has(id)) throw new Error(`${id} cannot reach its PCE`);
      const port = Number(this.pces[name].pcep.split(':')[1]);
      const session = await dialTcp({ ...options, host: '127.0.0.1', port, localAddress: loopbackOf(id) });
      const onMessage = session.onMessage.bind(session);
      session.onMessage = (handle) =>
        onMessage((message) => {
          if (COMMANDS[message.type]) this.commands.push({ router: id, type: COMMANDS[message.type], message });
          handle(message);
        });
      return session;
    };
    return { id: ted.id, nodes: ted.nodes, links: linksOf(ted), pceIds: [pceIdOf(file)], dial };
  }
}
