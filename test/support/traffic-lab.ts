import { startApi } from '@hpce/api';
import { Child, editionOf, ROUTER_BUS_PCE } from '@hpce/child';
import { linksOf } from '@hpce/cli';
import { Parent } from '@hpce/parent';
import { MessageType, PcepError, parseInitiations, parseUpdates, sessionError } from '@hpce/pcep';
import { busNameOf } from '@hpce/root';
import { RouterNetwork } from '@hpce/router';
import { createLog, inlinePool } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { BusEndpoint, InProcessBus, MemoryStore } from '@hpce/transport';
import { expect, onTestFinished } from 'vitest';
import { eventually } from './hpce.ts';
import { drawnNetwork, node } from './networks.ts';
import { StepClock } from './service-lab.ts';
import { anyPort } from './three-domains.ts';

const IDLE_TURNS = 6;
const PARSERS = { [MessageType.PCInitiate]: parseInitiations, [MessageType.PCUpd]: parseUpdates };

const routerName = (id) => `r${id.replaceAll('.', '-')}`;
const kindOf = ({ kind, lsp }) => (kind === 'delete' || kind === 'adopt' ? kind : lsp.plspId ? 'update' : 'create');

/** "10.2.0.7" is "2.7". */
const short = (id) => id.replace(/^10\.(\d+)\.0\./, '$1.');

/**
 * PCEs that are driven over HTTP, and emulated routers that forward packets, on a clock that only `pass` moves. The PCEs
 * are "parent", "d1", "d2" and so on. Nodes go by the short names of `drawnNetwork`, and the one service is "tv".
 */
class TrafficLab {
  /** A router's node, the kind of a command and the command give "refuse", "ignore" or nothing. */
  answer = (_node, _kind, _command) => undefined;
  /** What each PCE has logged as a warning or worse. */
  logs = {};
  #clock = new StepClock();
  #buses = [new InProcessBus(), new InProcessBus()];
  #traffic = 0;
  #stores = {};
  #running = new Map();
  #events = [];
  #told = [];
  #watcher;

  static async start(lines, owner) {
    const lab = Object.assign(new TrafficLab(), { owner });
    lab.files = Object.fromEntries(drawnNetwork(lines).map((file) => [file.domain.name, file]));
    for (const bus of lab.#buses) bus.subscribe('>', () => lab.#traffic++);
    onTestFinished(async () => {
      lab.routers?.close();
      for (const name of [...lab.#running.keys()]) await lab.#close(name);
      for (const bus of lab.#buses) await bus.close();
    });
    for (const name of ['parent', ...Object.keys(lab.files)]) await lab.run(name);
    const domains = Object.keys(lab.files).map((name) => lab.#routersOf(name));
    lab.routers = await RouterNetwork.start({ domains, onStep: () => lab.#watcher?.() });
    await lab.pass(1000);
    return lab;
  }

  async run(name) {
    this.#stores[name] ??= new MemoryStore();
    this.logs[name] ??= [];
    const log = createLog('warn', { write: (line) => this.logs[name].push(line) });
    const [bus, routerBus] = this.#buses;
    const common = {
      bus: { bus, cluster: 'test' },
      pool: inlinePool,
      log,
      store: this.#stores[name],
      clock: this.#clock,
    };
    const ted = this.files[name] && parseDomain(this.files[name], name);
    const routers = ted && Object.fromEntries(ted.nodes.map(({ id }) => [routerName(id), id]));
    const running = await (ted
      ? Child.start({ ...common, ted, parent: 'bus', routerBus, routers, now: () => this.#clock.now() })
      : Parent.start({ ...common, remembersDomains: true }));
    const api = await startApi(running.pce, { endpoint: anyPort(), teds: ted && [ted] });
    const listening = new AbortController();
    this.#running.set(name, { running, api, ted, listening });
    if (name === this.owner) this.#listen(await fetch(`${api.url}/v1/events`, { signal: listening.signal }));
    await eventually(() => expect([...this.#running.values()].every((each) => each.running.pce.isReady)).toBe(true));
    if (ted && this.routers)
      await eventually(async () => {
        const { items } = await this.call('GET', 'sessions', undefined, name);
        expect(items.filter(({ role }) => role === 'router')).toHaveLength(ted.nodes.length);
      });
    await this.pass(0);
  }

  async stop(name) {
    await this.#close(name);
    await this.pass(0);
  }

  /** Lets time pass, and before each timer all that the last one started. */
  async pass(ms = 500) {
    const clock = this.#clock;
    const end = clock.now() + ms;
    const dues = () => [...clock.dues].map(({ at }) => at);
    do {
      await this.#idle();
      clock.advance(Math.min(end, ...dues()) - clock.now());
      await this.#idle();
    } while (clock.now() < end || dues().some((at) => at <= end));
  }

  async call(method, path, body?, pce = this.owner) {
    const headers = { 'content-type': 'application/json' };
    const url = `${this.#running.get(pce).api.url}/v1/${path}`;
    const response = await fetch(url, { method, ...(body && { headers, body: JSON.stringify(body) }) });
    return response.status === 204 ? { status: 204 } : { status: response.status, ...(await response.json()) };
  }

  status() {
    return this.call('GET', 'services/tv');
  }

  put(service, query = '') {
    const written = JSON.parse(JSON.stringify(service).replace(/"(\d\.\d+)"/g, (_, name) => `"${node(name)}"`));
    return this.call('PUT', `services/tv${query}`, written);
  }

  async apply(service) {
    expect(await this.put(service)).not.toHaveProperty('error');
    await this.pass();
    return this.status();
  }

  /** Sets a service up, and forgets the commands and events that this took. */
  async setUp(service) {
    expect([(await this.apply(service)).reason, this.delivered()]).toEqual([undefined, flowsOf(service)]);
    this.told();
    await this.states();
    return service;
  }

  async delete() {
    await this.call('DELETE', 'services/tv');
    await this.pass();
    return this.status();
  }

  /** Fails or restores a link, for the routers and then for the PCEs. */
  async setLink(text, up) {
    const [from, to] = text.split('-').map(node);
    this.routers[up ? 'restore' : 'fail']({ from, to });
    await this.change(text, { up });
  }

  /** Fails a link for the routers alone. */
  failUnnoticed(text) {
    const [from, to] = text.split('-').map(node);
    this.routers.fail({ from, to });
  }

  /** Tells the PCE of a link's first node. */
  async change(text, values) {
    const [from, to] = text.split('-').map(node);
    const changes = [{ from, to, ...values }];
    expect(await this.call('POST', 'topology/changes', { changes }, `d${text[0]}`)).toEqual({ status: 204 });
    await this.pass();
  }

  /** Gives links other values in the domain file of their first node, as a live topology would. */
  async rewrite(valuesByLink) {
    for (const [text, values] of Object.entries(valuesByLink)) {
      const [[from, to], name] = [text.split('-').map(node), `d${text[0]}`];
      const { links, peerings } = this.files[name];
      Object.assign(
        [...links, ...peerings].find((link) => link.from === from && link.to === to),
        values,
      );
      this.#running.get(name).running.pce.topology.replace(parseDomain(this.files[name], name));
    }
    await this.pass();
  }

  /** Gives the overload bit to these nodes and no others, as BGP-LS would. */
  async overload(...names) {
    for (const { running, ted } of this.#running.values()) {
      if (!ted) continue;
      const overloaded = new Set(names.flatMap((name) => ted.vertexOf(node(name)) ?? []));
      running.pce.topology.follow({ ...editionOf(ted), overloaded });
    }
    await this.pass();
  }

  /** "sender>receiver" for each copy that arrives when these nodes, or all, send a packet. */
  delivered(senders = Object.values(this.files).flatMap(({ nodes }) => nodes.map(({ id }) => short(id)))) {
    const copies = (sender) =>
      [...this.routers.send(node(sender), 'tv').delivered].flatMap(([to, count]) =>
        Array(count).fill(`${sender}>${short(to)}`),
      );
    return senders.flatMap(copies).sort();
  }

  /** The nodes that a packet from the sender passes. */
  passed(sender) {
    return this.routers.send(node(sender), 'tv').hops.map(({ to }) => short(to));
  }

  /** Sends packets after every message to a router. The set gathers those of `flows` that were ever interrupted. */
  watch(flows) {
    const lost = new Set();
    const senders = [...new Set(flows.map((flow) => flow.split('>')[0]))];
    this.#watcher = () => {
      const arrived = this.delivered(senders);
      for (const flow of flows) if (!arrived.includes(flow)) lost.add(flow);
    };
    return lost;
  }

  /** The kinds of the commands that the routers have had since the last call. */
  told() {
    return this.#told.splice(0);
  }

  /** The states that the event stream has told of since the last call, without repeats. */
  async states() {
    const { state, reason } = await this.status();
    await eventually(() => expect({ reason: undefined, ...this.#events.at(-1) }).toMatchObject({ state, reason }));
    const states = this.#events.map((event) => event.state);
    this.#events = this.#events.slice(-1);
    return states.filter((each, at) => each !== states[at - 1]);
  }

  /** By "from>to", in Gbit/s. */
  async reserved() {
    const links = await this.#fromChildren('topology/links');
    const booked = links.filter(({ reserved }) => reserved > 0);
    return Object.fromEntries(booked.map(({ from, to, reserved }) => [`${short(from)}>${short(to)}`, reserved / 1e9]));
  }

  /** The names of the LSPs that routers report. */
  async lspNames() {
    return [...new Set((await this.#fromChildren('lsps')).map(({ name }) => name))].sort();
  }

  async #fromChildren(path) {
    const children = [...this.#running.keys()].filter((name) => name !== 'parent');
    const pages = await Promise.all(children.map((name) => this.call('GET', path, undefined, name)));
    return pages.flatMap(({ items }) => items);
  }

  async #close(name) {
    const { running, api, listening } = this.#running.get(name);
    this.#running.delete(name);
    listening.abort();
    await api.close();
    await running.close();
  }

  #listen({ body }) {
    let text = '';
    const write = (chunk) => {
      const lines = (text + chunk).split('\n');
      text = lines.pop();
      const events = lines.filter((line) => line.startsWith('data:')).map((line) => JSON.parse(line.slice(5)));
      this.#events.push(...events.filter(({ type }) => type === 'service'));
    };
    // The stream ends in an error when the test aborts it.
    body
      .pipeThrough(new TextDecoderStream())
      .pipeTo(new WritableStream({ write }))
      .catch(() => undefined);
  }

  #routersOf(name) {
    const { ted, running } = this.#running.get(name);
    const endpoints = {};
    const dial = async (id, options) => {
      endpoints[id] ??= await BusEndpoint.open(this.#buses[1], { cluster: busNameOf(ted.id), name: routerName(id) });
      const session = await endpoints[id].dial(ROUTER_BUS_PCE, { ...options, timeoutMs: 500 });
      const onMessage = session.onMessage.bind(session);
      session.onMessage = (handle) => onMessage((message) => this.#passesOn(id, session, message) && handle(message));
      return session;
    };
    return { id: ted.id, nodes: ted.nodes, links: linksOf(ted), pceIds: running.pceIds, dial };
  }

  #passesOn(id, session, message) {
    const commands = PARSERS[message.type]?.(message).items ?? [];
    this.#told.push(...commands.map(kindOf));
    const answer = commands.map((command) => this.answer(short(id), kindOf(command), command)).find(Boolean);
    if (answer === 'refuse')
      for (const { srp } of commands) session.send(sessionError(PcepError.UnacceptableInstantiation, [srp]));
    return !answer;
  }

  async #idle() {
    const activity = () => `${this.#traffic} ${this.#clock.dues.size}`;
    for (let [turns, seen] = [0, '']; turns < IDLE_TURNS; turns++) {
      await new Promise(setImmediate);
      this.routers?.drain();
      if (activity() !== seen) [turns, seen] = [0, activity()];
    }
  }
}

const FAST = '{"bandwidth":"100G"}';
const SLOW = '{"bandwidth":"10G"}';

/**
 * A lab for the services of "a child", in one domain, or of "the parent", with the nodes from X on in a second. Its other
 * fields name the nodes. S reaches the hub H over P, or dearer over Q. Behind H lie A and, over X and a 10G link, B and C.
 * Y is a second way to X, and U is cut off.
 */
export async function trafficLab(owner) {
  const far = owner === 'the parent' ? 2 : 1;
  const near = { S: '1.1', P: '1.2', Q: '1.3', H: '1.4', A: '1.5' };
  const names = { ...near, X: `${far}.6`, Y: `${far}.7`, B: `${far}.8`, C: `${far}.9`, U: `${far}.10` };
  const { S, P, Q, H, A, X, Y, B, C, U } = names;
  const fast = [`${S}-${P} 1`, `${P}-${H} 1`, `${S}-${Q} 2`, `${Q}-${H} 2`, `${H}-${A} 1`, `${H}-${X} 1`];
  const lines = [
    ...[...fast, `${Q}-${Y} 5`, `${X}-${C} 1`, `${C}-${U} 1`].map((line) => line + FAST),
    ...[`${Y}-${X} 5`, `${X}-${B} 1`].map((line) => line + SLOW),
  ];
  const lab = await TrafficLab.start(lines, far === 2 ? 'parent' : 'd1');
  await lab.setLink(`${C}-${U}`, false);
  return Object.assign(lab, names);
}

export const OWNERS = ['a child', 'the parent'];

/** A service of each kind between its first node and the others. */
export const TREES = {
  'p2mp by rsvp': (source, ...leaves) => ({ kind: 'p2mp', source, leaves }),
  'p2mp by associations': (source, ...leaves) => ({ kind: 'p2mp', setup: 'associations', source, leaves }),
  mp2p: (destination, ...sources) => ({ kind: 'mp2p', destination, sources }),
  mp2mp: (...members) => ({ kind: 'mp2mp', members }),
};

export const PATHS = {
  p2p: (source, destination) => ({ kind: 'p2p', source, destination }),
  protected: (source, destination) => ({ kind: 'protected', source, destination }),
  bidirectional: (source, destination) => ({ kind: 'bidirectional', source, destination }),
  'co-routed': (source, destination) => ({
    kind: 'bidirectional',
    sided: 'single',
    coRouted: true,
    source,
    destination,
  }),
};

/** "sender>receiver" for all that a service should deliver. */
export function flowsOf({ kind, source, destination, leaves = [destination], sources, members }) {
  const pairs = (senders, receivers) =>
    senders.flatMap((from) => receivers.filter((to) => to !== from).map((to) => `${from}>${to}`));
  const both = members ?? (kind === 'bidirectional' && [source, destination]);
  return (both ? pairs(both, both) : pairs(sources ?? [source], leaves)).sort();
}

export const saying = (state, words) => ({ state, reason: expect.stringMatching(words) });
