import {
  AssociationFlag,
  buildInitiations,
  buildResponses,
  buildUpdates,
  DEFAULT_CODE_POINTS,
  expandTree,
  findTlv,
  LSP_OPERATIONAL_SHIFT,
  LspFlag,
  MessageType,
  nodeHop,
  parseReports,
  parseRequests,
  readFlagsTlv,
  SignallingFlag,
  writeCodePoints,
  writeFlagsTlv,
} from '@hpce/pcep';
import { decodeRsvp, RouterNetwork, RsvpType } from '@hpce/router';
import { BusEndpoint, InProcessBus } from '@hpce/transport';
import { onTestFinished } from 'vitest';
import { ManualClock } from '../../../test/support/clock.ts';

const STATES = ['down', 'up', 'active', 'going-down', 'going-up'];
const TYPE_NAMES = Object.fromEntries(Object.entries(RsvpType).map(([name, type]) => [type, name]));
const turn = () => new Promise((resolve) => setImmediate(resolve));

/**
 * Routers with a PCE that does only what a test says. `drawing` is chains of names, such as 'A-B-C A-D'; a link that
 * is drawn twice is two links. A name such as '2x' is in domain 2, and any other in domain 1.
 */
export async function startLab(drawing, options = {}) {
  const lab = new Lab(drawing, options);
  onTestFinished(() => lab.close());
  await lab.start();
  return lab;
}

class Lab {
  clock = new ManualClock();
  /** Every RSVP message that arrived: `{from, to, type, message, bytes}`. */
  rsvp = [];
  /** Every report: `{node, name, state, lspId, error, isRemoved, …}`. */
  reports = [];
  /** Every PCErr, as 'type/value'. */
  errors = [];
  /** The keys that routers asked to have expanded: `{node, key}`. */
  expansions = [];
  sessions = new Map();
  onStep = () => {};
  loses = (_from, _to) => false;
  #segments = [];
  #srpId = 0;
  #endpoints = [];

  constructor(
    drawing,
    { nodes = {}, links = {}, bandwidth = Infinity, ipv6 = false, codePoints = DEFAULT_CODE_POINTS },
  ) {
    const chains = drawing.split(' ').map((chain) => chain.split('-'));
    this.codePoints = codePoints;
    this.names = [...new Set(chains.flat())];
    const address = (domain, host) =>
      ipv6 ? `2001:db8:${domain}::${host}` : `10.${domain}.${host >> 8}.${host & 255}`;
    this.domainOf = (name) => Number(/^\d/.exec(name)?.[0] ?? 1);
    this.id = (name) => address(this.domainOf(name), this.names.indexOf(name) + 1);
    this.pceId = (domain) => address(domain, 9999);
    const pairs = chains.flatMap((chain) => chain.slice(1).map((to, at) => [chain[at], to]));
    const arcs = pairs.flatMap((pair, link) => {
      const rank = pairs.slice(0, link + 1).filter((other) => `${other.toSorted()}` === `${pair.toSorted()}`).length;
      const attributes = { interface: rank, link, metric: 1, igpMetric: 1, bandwidth, ...links[pair.join('-')] };
      return [pair, pair.toReversed()].map(([from, to]) => ({ from, to, ...attributes }));
    });
    this.domains = [...new Set(this.names.map(this.domainOf))].map((domain) => ({
      id: `${domain}`,
      pceIds: [this.pceId(domain)],
      nodes: this.names
        .filter((name) => this.domainOf(name) === domain)
        .map((name) => ({
          id: this.id(name),
          name,
          branch: true,
          bud: true,
          p2mp: true,
          stitch: true,
          ...nodes[name],
        })),
      links: arcs
        .filter(({ from }) => this.domainOf(from) === domain)
        .map((arc) => ({ ...arc, from: this.id(arc.from), to: this.id(arc.to) })),
      dial: (node, dialOptions) => this.#endpoints[this.names.indexOf(this.name(node))].dial('pce', dialOptions),
    }));
  }

  name = (id) => this.names.find((name) => this.id(name) === id) ?? id;
  router = (name) => this.network.router(this.id(name));

  async start() {
    const bus = new InProcessBus();
    const open = (name, more) => BusEndpoint.open(bus, { cluster: 'lab', name, ...more });
    this.#endpoints = await Promise.all(this.names.map((name) => open(name)));
    const tlvs = [writeCodePoints(this.codePoints)];
    this.#endpoints.push(
      await open('pce', { sessionOptions: () => ({ tlvs }), onSession: (session) => this.#serve(session) }),
    );
    this.network = await RouterNetwork.start({
      ...{ domains: this.domains, clock: this.clock, codePoints: this.codePoints },
      onStep: () => this.onStep(),
      loses: (from, to) => this.loses(this.name(from), this.name(to)),
      onRsvp: (from, to, bytes) =>
        this.rsvp.push({
          ...{ from: this.name(from), to: this.name(to), type: TYPE_NAMES[bytes[1]], bytes },
          get message() {
            return decodeRsvp(bytes);
          },
        }),
    });
    await this.settle();
  }

  close() {
    this.network?.close();
    for (const endpoint of this.#endpoints) endpoint.close();
  }

  async settle() {
    for (let calm = 0; calm < 4; calm = this.network.isIdle ? calm + 1 : 0) await turn();
  }

  #serve(session) {
    const node = session.peer;
    this.sessions.set(node, session);
    session.onMessage((message) => {
      if (message.type === MessageType.PCRpt) {
        const { items, faults } = parseReports(message);
        this.errors.push(...faults.map(({ reason }) => reason));
        this.reports.push(...items.filter(({ kind }) => kind !== 'end-of-sync').map((item) => this.#read(node, item)));
      } else if (message.type === MessageType.PCReq) {
        const [{ rp, pathKey }] = parseRequests(message).items;
        const subobjects = this.#segments[pathKey.key];
        const noPath = { kind: 'no-path', nature: 0, flags: 0, tlvs: [] };
        this.expansions.push({ node, key: pathKey.key });
        session.send(
          buildResponses([
            { kind: 'p2p', rp, ...(subobjects ? { paths: [{ ero: { kind: 'ero', subobjects } }] } : { noPath }) },
          ]),
        );
      } else
        this.errors.push(
          ...message.objects.filter(({ kind }) => kind === 'error').map(({ type, value }) => `${type}/${value}`),
        );
    });
  }

  #read(node, report) {
    const { tlvs, flags, plspId } = report.lsp;
    const spec = Buffer.from(findTlv(tlvs, 'rsvp-error-spec')?.data ?? []);
    const errorNode = spec.length === 12 ? this.name(spec.subarray(4, 8).join('.')) : '?';
    return {
      ...{ node, plspId, report, srpId: report.srp?.srpId, associations: report.associations },
      name: findTlv(tlvs, 'symbolic-path-name').name,
      lspId: (findTlv(tlvs, 'lsp-identifiers') ?? findTlv(tlvs, 'p2mp-lsp-identifiers')).lspId,
      state: STATES[(flags & LspFlag.Operational) >> LSP_OPERATIONAL_SHIFT],
      isRemoved: (flags & LspFlag.Remove) !== 0,
      isSync: (flags & LspFlag.Sync) !== 0,
      signalling: readFlagsTlv(tlvs, this.codePoints.signallingTlv),
      error: spec.length > 0 ? `${spec.at(-3)}/${spec.readUInt16BE(spec.length - 2)} at ${errorNode}` : undefined,
      leaves: Object.fromEntries(
        (report.intended ?? []).flatMap(({ endPoints, s2ls }) =>
          endPoints.destinations.map((leaf) => [this.name(leaf), STATES[s2ls.flags]]),
        ),
      ),
      paths: report.intended && expandTree(report.intended.flatMap(({ routes }) => routes)),
    };
  }

  /** The last report of the LSP that is not of a removal. */
  lsp(node, name) {
    return this.reports.findLast((report) => report.node === node && report.name === name && !report.isRemoved);
  }

  /** 'A-B#2-C-~D' takes the second link to B, and D is loose. '2a-(2b-2c)' hides what follows 2a behind a key. */
  ero(text) {
    let last;
    return (text.match(/\([^)]*\)|[^-]+/g) ?? []).flatMap((part) => {
      const before = last;
      const [, loose, name, link] = /(~)?(\w+)(?:#(\d+))?\)?$/.exec(part);
      last = name;
      const hop = { ...nodeHop(this.id(name)), ...(loose && { loose: true }) };
      if (!part.startsWith('('))
        return link ? [{ kind: 'unnumbered', routerId: this.id(before), interfaceId: Number(link) }, hop] : [hop];
      const segment = this.ero(`${before}-${part.slice(1, -1)}`);
      const known = this.#segments.findIndex((other) => JSON.stringify(other) === JSON.stringify(segment));
      const key = known < 0 ? this.#segments.push(segment) - 1 : known;
      return [{ kind: 'path-key', key, pceId: this.pceId(this.domainOf(name)) }, hop];
    });
  }

  #command(plspId, { name, bandwidth, frr, signalling = 0, associations, tunnelId }) {
    const flags = signalling | (frr === 'one-to-one' ? SignallingFlag.OneToOne : 0);
    const zero = '0.0.0.0';
    const ids = { kind: 'lsp-identifiers', sender: zero, lspId: 0, tunnelId, extendedTunnelId: zero, endpoint: zero };
    const tlvs = [
      name && { kind: 'symbolic-path-name', name },
      flags && writeFlagsTlv(this.codePoints.signallingTlv, flags),
      tunnelId && ids,
    ];
    const lspa = {
      excludeAny: 0,
      includeAny: 0,
      includeAll: 0,
      setupPriority: 7,
      holdingPriority: 7,
      flags: 1,
      tlvs: [],
    };
    return {
      srp: { kind: 'srp', flags: 0, srpId: ++this.#srpId, tlvs: [] },
      lsp: { kind: 'lsp', plspId, flags: LspFlag.Delegate | LspFlag.AdminUp, tlvs: tlvs.filter(Boolean) },
      bandwidth: bandwidth === undefined ? undefined : { kind: 'bandwidth', bytesPerSecond: bandwidth / 8 },
      lspa: frr && { kind: 'lspa', ...lspa },
      associations,
    };
  }

  #leaves(source, leafType, routes) {
    if (routes.length === 0) return [];
    const destinations = routes.map((route) => this.id(ends(route)[1]));
    return {
      endPoints: { kind: 'p2mp-end-points', leafType, source: this.id(source), destinations },
      routes: routes
        .filter((route) => route.includes('-'))
        .map((route) => ({ kind: 'ero', subobjects: this.ero(route) })),
    };
  }

  async tell(node, message) {
    this.sessions.get(node).send(message);
    await this.settle();
  }

  /** Initiates a P2P LSP. */
  path(name, route, { head = ends(route)[0], subobjects = this.ero(route), ...options } = {}) {
    const [source, destination] = ends(route).map(this.id);
    const routing = { endPoints: { kind: 'end-points', source, destination }, ero: { kind: 'ero', subobjects } };
    return this.tell(head, buildInitiations([{ kind: 'p2p', ...this.#command(0, { name, ...options }), ...routing }]));
  }

  move(name, route, { head = ends(route)[0], ...options } = {}) {
    const command = this.#command(this.lsp(head, name).plspId, options);
    return this.tell(
      head,
      buildUpdates([{ kind: 'p2p', ...command, ero: { kind: 'ero', subobjects: this.ero(route) } }]),
    );
  }

  tree(name, routes, options = {}) {
    const [head] = ends(routes[0]);
    const groups = [this.#leaves(head, 1, routes)];
    return this.tell(head, buildInitiations([{ kind: 'p2mp', ...this.#command(0, { name, ...options }), groups }]));
  }

  /** A bare name in `move` is a leaf with no route. */
  change(head, name, { graft = [], prune = [], move = [], ...options }) {
    const groups = [graft, prune, move].flatMap((routes, at) => this.#leaves(head, at + 1, routes));
    if (groups.every(({ routes }) => routes.length === 0)) groups[0].routes = [];
    return this.tell(
      head,
      buildUpdates([{ kind: 'p2mp', ...this.#command(this.lsp(head, name).plspId, options), groups }]),
    );
  }

  delete(head, name) {
    return this.tell(head, buildInitiations([{ kind: 'delete', ...this.#command(this.lsp(head, name).plspId, {}) }]));
  }

  /** A sub-LSP of the service 'x', named by its route. */
  subLsp(route, { uhp = false, ...options } = {}) {
    const signalling = SignallingFlag.SubLsp | (uhp ? SignallingFlag.UltimateHopPopping : 0);
    return this.path(`x:${route}`, route, { signalling, ...options });
  }

  /** One PCUpd. Each group is `[kind, id, {route of a sub-LSP: its MemberFlags, or 'leave'}]`. */
  group(node, ...groups) {
    const routes = new Set(groups.flatMap(([, , members]) => Object.keys(members)));
    const updates = [...routes].map((route) => {
      const { plspId, report } = this.lsp(node, `x:${route}`);
      const associations = groups
        .filter(([, , members]) => route in members)
        .map(([kind, associationId, { [route]: flags }]) => ({
          ...{ kind: 'association', associationType: this.codePoints[kind], associationId, source: this.pceId(1) },
          flags: flags === 'leave' ? AssociationFlag.Remove : 0,
          tlvs: flags > 0 ? [writeFlagsTlv(this.codePoints.memberTlv, flags)] : [],
        }));
      return { kind: 'p2p', ...this.#command(plspId, { associations }), ero: report.ero };
    });
    return this.tell(node, buildUpdates(updates));
  }

  #element(text) {
    const [, from, to, link] = /^(\w+)(?:-(\w+)(?:#(\d+))?)?$/.exec(text);
    return to ? { from: this.id(from), to: this.id(to), interface: link && Number(link) } : { node: this.id(from) };
  }

  /** 'B', 'A-B' or 'A-B#2'. */
  async fail(text) {
    this.network.fail(this.#element(text));
    await this.settle();
  }

  async restore(text) {
    this.network.restore(this.#element(text));
    await this.settle();
  }

  trace(node, service = 'x') {
    return this.network.send(this.id(node), service);
  }

  /** The copies that each node gets, as 'C:1 D:1'. */
  copies(node, service = 'x') {
    const { delivered, looped } = this.trace(node, service);
    const words = [...delivered].map(([id, count]) => `${this.name(id)}:${count}`);
    return [...words.sort(), ...(looped ? ['loop'] : [])].join(' ');
  }

  /** The links that a packet takes, each with the depth of its label stack: 'A>B/1 B>C/0'. */
  way(node, service = 'x') {
    const { hops } = this.trace(node, service);
    return hops.map(({ from, to, labels }) => `${this.name(from)}>${this.name(to)}/${labels.length}`).join(' ');
  }

  /** What `copies` gives at the steps of `work`, without repeats. */
  async during(node, work) {
    const seen = [this.copies(node)];
    this.onStep = () => seen.at(-1) === this.copies(node) || seen.push(this.copies(node));
    await work();
    this.onStep = () => {};
    return seen;
  }

  /** The RSVP messages that `work` causes, as 'Path A>B'. */
  async messages(work) {
    const before = this.rsvp.length;
    await work();
    return this.rsvp.slice(before).map(({ type, from, to }) => `${type} ${from}>${to}`);
  }

  reserved() {
    return Object.fromEntries(
      this.names.flatMap((name) =>
        this.router(name)
          .reservations()
          .map(({ to, bandwidth }) => [`${name}>${this.name(to)}`, bandwidth]),
      ),
    );
  }
}

function ends(route) {
  const names = route.replace(/#\d+/g, '').match(/\w+/g);
  return [names[0], names.at(-1)];
}
