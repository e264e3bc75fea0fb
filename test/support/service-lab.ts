import { Child } from '@hpce/child';
import { Parent } from '@hpce/parent';
import { createLog, inlinePool } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { InProcessBus, MemoryStore } from '@hpce/transport';
import { expect, onTestFinished } from 'vitest';
import { ManualClock } from './clock.ts';
import { eventually } from './hpce.ts';
import { ObedientRouter } from './stateful-pcc.ts';
import { tapBus } from './tap.ts';
import { threeDomains } from './three-domains.ts';

const nodes = (domain) => [1, 2, 3, 4].map((node) => `10.${domain}.0.${node}`);
export const [A1, A2, A3, A4] = nodes(1);
export const [B1, B2, B3, B4] = nodes(2);
export const [C1, C2, C3, C4] = nodes(3);

const IDLE_TURNS = 6;
const addressOf = (id) => `127.0.${id.split('.')[1]}.${id.split('.')[3]}`;

export class StepClock extends ManualClock {
  dues = new Set();

  after(delayMs, callback) {
    const due = { at: this.now() + delayMs };
    this.dues.add(due);
    const cancel = super.after(delayMs, () => this.dues.delete(due) && callback());
    return () => this.dues.delete(due) && cancel();
  }
}

/**
 * PCEs that can be stopped and started with their stores kept, and routers, on a clock that only `pass` moves. The PCEs
 * are `lab.parent`, `lab.a`, `lab.b` and so on. Node 10.N.0.M must be in the Nth file.
 */
class ServiceLab {
  clock = new StepClock();
  bus = new InProcessBus();
  stores = {};
  routers = {};
  #running = new Map();

  static async start({ files = threeDomains(), withParent = true, routers = [A1, A4, C4] } = {}) {
    const lab = Object.assign(new ServiceLab(), { withParent });
    lab.teds = Object.fromEntries(files.map((file) => [file.domain.name, parseDomain(file, file.domain.name)]));
    lab.tap = await tapBus(lab.bus);
    onTestFinished(() => Promise.all([...lab.#running.keys()].map((name) => lab.#running.get(name).close())));
    for (const name of [...(withParent ? ['parent'] : []), ...Object.keys(lab.teds)]) await lab.run(name);
    await lab.connect(...routers);
    return lab;
  }

  /** Resolves once every child that runs has found the parent. */
  async run(name) {
    this.stores[name] ??= new MemoryStore();
    const { clock, bus, withParent } = this;
    const log = createLog(process.env.HPCE_LOG ?? 'silent');
    const common = {
      bus: { bus, cluster: 'test' },
      pool: inlinePool,
      log,
      store: this.stores[name],
      clock,
      waitMs: 500,
    };
    const ted = this.teds[name];
    const running = await (ted
      ? Child.start({
          ...common,
          ted,
          now: () => clock.now(),
          listen: { host: '127.0.0.1', port: 0 },
          parent: withParent ? 'bus' : undefined,
          peers: withParent ? [] : Object.values(this.teds).map(({ id }) => ({ domain: id })),
          routers: Object.fromEntries(ted.nodes.map(({ id }) => [addressOf(id), id])),
        })
      : Parent.start(common));
    this.#running.set(name, running);
    this[name] = running.pce;
    if (this.#running.has('parent'))
      await eventually(() => expect([...this.#running.values()].every(({ pce }) => pce.isReady)).toBe(true));
    await this.pass(0);
  }

  async stop(name) {
    await this.#running.get(name).close();
    this.#running.delete(name);
    await this.pass(0);
  }

  childOf(id) {
    return this.#running.get(Object.keys(this.teds)[id.split('.')[1] - 1]);
  }

  /** A router keeps its LSPs from one session to the next. */
  async connect(...ids) {
    for (const id of ids) {
      this.routers[id] ??= new ObedientRouter(id, addressOf(id));
      await this.routers[id].connect(this.childOf(id).address);
    }
    await this.pass(600);
  }

  async disconnect(id) {
    this.routers[id].session.close();
    await eventually(() =>
      expect(
        this.childOf(id)
          .pce.sessions()
          .map(({ node }) => node),
      ).not.toContain(id),
    );
    await this.pass(0);
  }

  /** Lets time pass, and before each timer all that the last one started. */
  async pass(ms = 100) {
    const end = this.clock.now() + ms;
    do {
      await this.#idle();
      this.clock.advance(Math.min(end, ...[...this.clock.dues].map(({ at }) => at)) - this.clock.now());
      await this.#idle();
    } while (this.clock.now() < end || [...this.clock.dues].some(({ at }) => at <= end));
  }

  /** For what also waits on the real clock, as a dial to a PCE that is away does. */
  until(check) {
    return eventually(() => this.pass(100).then(check));
  }

  async change(name, ...changes) {
    this[name].topology.change(changes);
    await this.pass();
  }

  /** By "from>to", in Gbit/s. */
  reserved() {
    const links = [...this.#running.values()].flatMap(({ pce }) => pce.topology?.links() ?? []);
    return Object.fromEntries(
      links.filter(({ reserved }) => reserved > 0).map(({ from, to, reserved }) => [`${from}>${to}`, reserved / 1e9]),
    );
  }

  /** The nodes on each route of one of a router's LSPs, with every key opened as a border router would have it. */
  routesOf({ ero = [], paths }) {
    const open = (hops) =>
      hops.flatMap((hop, at) => {
        if (hop.kind !== 'path-key') return [hop.address];
        const { confidences } = this.childOf(hops[at - 1].address).computation;
        const segment = confidences.segment({ key: hop.pathKey ?? hop.key, pceId: hop.pceId });
        return segment?.slice(1, -1).map(({ node }) => node) ?? ['expired'];
      });
    return [...(paths?.values() ?? [ero])].map(open);
  }

  /** What the routers' LSPs take, in the form of `reserved`. */
  used() {
    const used = {};
    for (const lsp of Object.values(this.routers).flatMap(({ lsps }) => [...lsps.values()])) {
      const links = this.routesOf(lsp).flatMap((route) => route.slice(1).map((to, at) => `${route[at]}>${to}`));
      const bandwidth = Math.round(((lsp.bandwidth?.bytesPerSecond ?? 0) * 8) / 1e9);
      if (bandwidth > 0) for (const link of new Set(links)) used[link] = (used[link] ?? 0) + bandwidth;
    }
    return used;
  }

  /** The kinds of the commands that the routers have had since the last call. */
  told() {
    const kindOf = ({ kind, lsp }) => (kind === 'delete' || kind === 'adopt' ? kind : lsp.plspId ? 'update' : 'create');
    return Object.values(this.routers).flatMap(({ commands }) => commands.splice(0).map(kindOf));
  }

  async #idle() {
    const activity = () =>
      `${this.tap.published.length} ${this.clock.dues.size} ${Object.values(this.routers).map(({ commands }) => commands.length)}`;
    for (let [turns, seen] = [0, '']; turns < IDLE_TURNS; turns++) {
      await new Promise(setImmediate);
      if (activity() !== seen) [turns, seen] = [0, activity()];
    }
  }
}

/** Where services are given: the lab, and shorthands for that PCE's book. */
export async function labAt(owner, options = {}) {
  const lab = await ServiceLab.start({ withParent: owner !== 'a lone child', ...options });
  const name = owner === 'the parent' ? 'parent' : 'a';
  const domainSequences = lab.withParent ? undefined : [['64501', '64502', '64503']];
  return Object.assign(lab, {
    owner: name,
    lspName: (own) => (name === 'parent' ? `${own}@parent` : own),
    status: (service) => lab[name].services.get(service),
    async apply(spec) {
      const isWide = spec.request.leaves.some((leaf) => !leaf.startsWith('10.1.'));
      await lab[name].services.apply(isWide ? { ...spec, request: { ...spec.request, domainSequences } } : spec);
      await lab.pass();
      return lab.status(spec.name);
    },
    async delete(service) {
      await lab[name].services.delete(service);
      await lab.pass();
    },
  });
}

export const OWNERS = ['a child', 'the parent', 'a lone child'];

export const gbps = (amount, more = {}) => ({ constraints: { bandwidth: amount * 1e9 }, ...more });

/** The three domains with two links between neighbours (4 to 1, and 3 to 2 at a higher cost) and a third way through each. */
export function meshedDomains() {
  return threeDomains().map((file, index) => {
    const n = index + 1;
    const id = (domain, node) => `10.${domain}.0.${node}`;
    const link = (from, to, metric) => ({ from: id(n, from), to: id(n, to), metric, delayUs: 100, bandwidth: '10G' });
    const peering = (own, domain, node) => ({
      from: id(n, own),
      to: id(domain, node),
      as: 64500 + domain,
      metric: 30,
      delayUs: 0,
      bandwidth: '10G',
    });
    return {
      ...file,
      nodes: [...file.nodes, { id: id(n, 5) }, { id: id(n, 6) }].map((node, at) => ({ ...node, sid: at + 1 })),
      links: [...file.links, link(1, 5, 4), link(5, 4, 4), link(2, 6, 5), link(6, 3, 5)],
      peerings: [...file.peerings, ...(n > 1 ? [peering(2, n - 1, 3)] : []), ...(n < 3 ? [peering(3, n + 1, 2)] : [])],
    };
  });
}
