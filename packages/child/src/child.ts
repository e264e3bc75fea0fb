import {
  PARENT_SUFFIX,
  type Pce,
  refuseStatefulOpen,
  type SessionDetails,
  SessionList,
  statefulTlvs,
} from '@hpce/control';
import { PcepError, type StitchingCodePoints, type Tlv } from '@hpce/pcep';
import {
  ALL_P2MP,
  type Announcement,
  busNameOf,
  capabilities,
  DEFAULT_WAIT_MS,
  type DomainId,
  type DomainPce,
  inAnyPrefix,
  LOOPBACK,
  PARENT_NAME,
  type PceOptions,
  type Planted,
  type Planting,
  RemoteDomain,
  speakWith,
  timersOf,
} from '@hpce/root';
import { type Endpoint, Monitor, type PcepPeer, RequestRefused } from '@hpce/runtime';
import {
  type Bus,
  BusEndpoint,
  type DialOptions,
  dialTcp,
  listenTcp,
  type Session,
  type SessionOptions,
  type TcpListener,
} from '@hpce/transport';
import { announcementOf } from './announcement.ts';
import { type AccessOptions, backendForPce, backendForRouter, hierarchyRefusal } from './backends.ts';
import type { Computation } from './computation.ts';
import { DomainState } from './domain-state.ts';
import { defaultPceIds, PathKeys } from './keys/path-keys.ts';
import { type PeerConfig, Peers } from './peers.ts';
import type { LiveTopology } from './topology/live.ts';
import { Uplink } from './uplink.ts';

/** The child's name on a bus of routers. */
export const ROUTER_BUS_PCE = 'pce';

export interface ChildOptions extends PceOptions, AccessOptions {
  /** On the bus, or at a TCP address. */
  readonly parent?: 'bus' | Endpoint;
  readonly peers?: readonly PeerConfig[];
  readonly pceIds?: readonly string[];
  /** Those that its routers have for replication and merge associations. */
  readonly codePoints?: StitchingCodePoints;
  /** Where emulated routers find it. No other PCE may be on it. */
  readonly routerBus?: Bus;
  /** The wall clock, by which path keys expire. */
  readonly now?: () => number;
}

export type ChildTrust = Pick<ChildOptions, 'allow' | 'operators'>;

/** One operator's PCE, and its sessions. */
export class Child {
  readonly pce: Pce;
  readonly pceIds: readonly string[];
  #options: ChildOptions;
  readonly #state: DomainState;
  readonly #announcement: () => Announcement;
  readonly #tlvs: readonly Tlv[];
  readonly #peers: Peers;
  readonly #sessions: SessionList;
  readonly #monitor: Monitor;
  #endpoint: BusEndpoint | undefined;
  #routerEndpoint: BusEndpoint | undefined;
  #listener: TcpListener | undefined;
  #uplink: Uplink | undefined;

  /** Resolves once it takes sessions, which may be before it has found its parent. */
  static async start(options: ChildOptions): Promise<Child> {
    const { ted, store, now, log, pceIds = defaultPceIds(ted.id) } = options;
    const child = new Child(
      { ...options, log: log.child({ domain: ted.id }) },
      await PathKeys.open({ pceIds, store, now }),
    );
    await child.#open().catch(async (error: unknown) => {
      await child.close();
      throw error;
    });
    return child;
  }

  private constructor(options: ChildOptions, keys: PathKeys) {
    const { log, peers = [], p2mp = ALL_P2MP, waitMs = DEFAULT_WAIT_MS } = options;
    this.#options = options;
    this.pceIds = keys.pceIds;
    this.#tlvs = capabilities(p2mp);
    this.#monitor = new Monitor(keys.pceIds[0]);
    this.#peers = new Peers({
      configured: peers,
      endpoint: () => this.#endpoint,
      dialOptions: {
        ...timersOf(options, 'pce'),
        tlvs: this.#tlvs,
        onError: (error) => log.warn({ cause: `${error}` }, 'trouble with a peer'),
      },
      localAddress: this.#localAddress,
      adopt: (session, domain) => this.#adoptPce(session, { role: 'pce', domain }),
    });
    const silence = options.parent ? 'child-silent' : 'chain-unavailable';
    const remote = (domain: DomainId): DomainPce =>
      new RemoteDomain({ domain, waitMs, silence, connect: (timeoutMs) => this.#peers.connect(domain, timeoutMs) });
    this.#state = new DomainState(options, keys, { remote, parent: options.parent && (() => this.#uplink?.parent) });
    const { events, topology, control, computation } = this.#state;
    this.#announcement = () => announcementOf(topology.land, keys.pceIds);
    this.#sessions = new SessionList(events);
    // A router that has just come may be what one of the parent's services was waiting for.
    events.subscribe(
      (event) =>
        (event.type === 'topology' || (event.type === 'session' && event.state === 'synchronised')) &&
        this.#uplink?.announce(),
    );
    const child = this;
    this.pce = {
      role: 'child',
      get isReady(): boolean {
        return child.isReady;
      },
      paths: computation.forRouters,
      services: control.services,
      events,
      topology,
      keySpace: () => keys.usage,
      lsps: () => control.table.all(),
      sessions: () => this.#sessions.views(),
      domains: () => [{ ...this.#announcement(), connected: true }],
    };
  }

  get topology(): LiveTopology {
    return this.#state.topology;
  }

  get computation(): Computation {
    return this.#state.computation;
  }

  /** Where it takes PCEP over TCP. */
  get address(): string | undefined {
    return this.#listener?.address;
  }

  get isReady(): boolean {
    return !this.#uplink || this.#uplink.parent !== undefined;
  }

  /** Resolves once the parent, if there is to be one, knows the domain. */
  async ready(): Promise<void> {
    await this.#uplink?.announced;
  }

  trust(trust: ChildTrust): void {
    this.#options = { ...this.#options, ...trust };
  }

  async close(): Promise<void> {
    this.#state.close();
    this.#uplink?.close();
    this.#peers.close();
    this.#endpoint?.close();
    this.#routerEndpoint?.close();
    await this.#listener?.close();
  }

  /** Peers tell PCEs apart by address, so we dial from the one that we listen on. */
  get #localAddress(): string | undefined {
    const host = this.#options.listen?.host;
    return host === '0.0.0.0' || host === '::' || host === '127.0.0.1' ? undefined : host;
  }

  async #open(): Promise<void> {
    const { ted, bus, routerBus, listen, parent, log, peers = [], allow = LOOPBACK } = this.#options;
    const onError = (error: unknown): void => log.error({ err: error }, 'a handler failed');
    await this.#state.load();
    if (bus) {
      this.#endpoint = await BusEndpoint.open(bus.bus, {
        cluster: bus.cluster,
        name: busNameOf(ted.id),
        onSession: (session) => this.#adoptPce(session, { role: 'pce' }),
        sessionOptions: () => ({ ...timersOf(this.#options, 'pce'), tlvs: this.#tlvs }),
        onError,
      });
    }
    if (routerBus) {
      this.#routerEndpoint = await BusEndpoint.open(routerBus, {
        cluster: busNameOf(ted.id),
        name: ROUTER_BUS_PCE,
        onSession: (session) => this.#adoptRouter(session),
        sessionOptions: (name) => this.#sessionOptionsFor(name),
        onError,
      });
    }
    if (listen) {
      this.#listener = await listenTcp({
        ...listen,
        accept: (address) => inAnyPrefix(address, allow) || peers.some((peer) => peer.address?.host === address),
        sessionOptions: (address) => this.#sessionOptionsFor(address),
        onSession: (session) => this.#adoptTcp(session),
        onFailure: (peer, cause) => log.info({ peer, cause }, 'no session came about'),
        onError,
      });
    }
    if (parent) this.#join(parent);
    else this.#state.rejoin();
  }

  #join(parent: NonNullable<ChildOptions['parent']>): void {
    const { log, waitMs = DEFAULT_WAIT_MS } = this.#options;
    const dial = (given: DialOptions): Promise<Session> => {
      const options = { ...timersOf(this.#options, 'pce'), ...given };
      if (parent !== 'bus') return dialTcp({ ...options, ...parent, localAddress: this.#localAddress });
      return (
        this.#endpoint?.dial(PARENT_NAME, options) ?? Promise.reject(new Error('there is no bus to find the parent on'))
      );
    };
    const onJoined = (peer: PcepPeer): void => {
      this.#state.control.adoptParent(peer);
      this.#state.rejoin();
    };
    const adopt = (session: Session): PcepPeer => this.#adoptPce(session, { role: 'parent' });
    const tlvs = [...this.#tlvs, ...statefulTlvs({ p2mp: true })];
    this.#uplink = new Uplink({ dial, tlvs, announcement: this.#announcement, adopt, onJoined, waitMs, log });
  }

  #sessionOptionsFor(address: string): SessionOptions {
    const { parent, codePoints, peers = [] } = this.#options;
    if (peers.some((peer) => peer.address?.host === address)) return { tlvs: this.#tlvs };
    const hierarchy: Tlv[] = parent ? [{ kind: 'h-pce-capability', flags: 0 }] : [];
    const p2mp = this.#tlvs.some(({ kind }) => kind === 'p2mp-capable');
    const shortcuts = { version: this.#state.control.custody.versionOf(address) };
    const tlvs = statefulTlvs({ p2mp, shortcuts, codePoints, others: [...this.#tlvs, ...hierarchy] });
    return { ...timersOf(this.#options, 'router'), tlvs, refuseOpen: refuseStatefulOpen };
  }

  #adoptPce(session: Session, details: SessionDetails): PcepPeer {
    const backend = backendForPce(this.computation, this.#options, details.domain);
    const plant = (planting: Planting): Promise<Planted> => {
      if (details.role !== 'parent' || !planting.service.endsWith(PARENT_SUFFIX))
        throw new RequestRefused(PcepError.CapabilityNotSupported);
      return this.#state.control.nursery.plant(planting);
    };
    const peer = speakWith(session, this.#options, { ...backend, plant }, this.#monitor);
    this.#sessions.add(session, () => details);
    return peer;
  }

  #adoptTcp(session: Session): void {
    const { peers = [], log } = this.#options;
    const [pce, ...others] = peers.filter(({ address }) => address?.host === session.peer);
    log.info({ peer: session.peer }, 'a session is up');
    session.onClose((cause) => log.info({ peer: session.peer, cause }, 'a session ended'));
    if (!pce) this.#adoptRouter(session);
    else if (others.length > 0) this.#adoptPce(session, { role: 'pce' });
    else this.#peers.offer(pce.domain, this.#adoptPce(session, { role: 'pce', domain: pce.domain }));
  }

  #adoptRouter(session: Session): void {
    const { parent } = this.#options;
    const backend = {
      ...backendForRouter(this.computation, this.#options, session.peer),
      hierarchyRefusal: hierarchyRefusal(session.peerOpen, parent !== undefined),
    };
    const peer = speakWith(
      session,
      this.#options,
      { ...backend, intercept: (batch, serveWith) => router.intercept(batch, serveWith) },
      this.#monitor,
    );
    const router = this.#state.control.adoptRouter(peer);
    this.#sessions.add(session, () => ({ role: 'router', node: router.node(), stateful: router.stateful }));
  }
}
