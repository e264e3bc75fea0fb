import { type Pce, statefulTlvs } from '@hpce/control';
import type { StitchingCodePoints, Tlv } from '@hpce/pcep';
import {
  ALL_P2MP,
  type Announcement,
  busNameOf,
  capabilities,
  DEFAULT_WAIT_MS,
  type DomainId,
  type DomainPce,
  PARENT_NAME,
  type PceOptions,
  RemoteDomain,
  timersOf,
} from '@hpce/root';
import { type Endpoint, Monitor, type PcepPeer } from '@hpce/runtime';
import {
  type Bus,
  BusEndpoint,
  type DialOptions,
  dialTcp,
  type Identity,
  listenTcp,
  type Session,
  type TcpListener,
  type TcpTarget,
} from '@hpce/transport';
import { type ChildTrust, callerFault, mayConnect } from './access.ts';
import { announcementOf } from './announcement.ts';
import type { AccessOptions } from './backends.ts';
import type { Computation } from './computation.ts';
import { DomainState } from './domain-state.ts';
import { defaultPceIds, PathKeys } from './keys/path-keys.ts';
import { type PeerConfig, Peers } from './peers.ts';
import { Sessions } from './sessions.ts';
import type { LiveTopology } from './topology/live.ts';
import { Uplink } from './uplink.ts';

/** The child's name on a bus of routers. */
export const ROUTER_BUS_PCE = 'pce';

export interface ChildOptions extends PceOptions, AccessOptions, ChildTrust {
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

/** One operator's PCE, and its sessions. */
export class Child {
  readonly pce: Pce;
  readonly pceIds: readonly string[];
  #options: ChildOptions;
  readonly #state: DomainState;
  readonly #announcement: () => Announcement;
  readonly #tlvs: readonly Tlv[];
  readonly #peers: Peers;
  readonly #sessions: Sessions;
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
    this.#peers = new Peers({
      configured: peers,
      endpoint: () => this.#endpoint,
      dialOptions: {
        ...timersOf(options, 'pce'),
        tlvs: this.#tlvs,
        onError: (error) => log.warn({ cause: `${error}` }, 'trouble with a peer'),
      },
      dialTcp: (domain, address, given) =>
        this.#dialTcp(address, () => this.#options.peerIdentities?.get(domain), given),
      adopt: (session, domain) => this.#sessions.adoptDialled(session, domain),
    });
    const silence = options.parent ? 'child-silent' : 'chain-unavailable';
    const remote = (domain: DomainId): DomainPce =>
      new RemoteDomain({ domain, waitMs, silence, connect: (timeoutMs) => this.#peers.connect(domain, timeoutMs) });
    this.#state = new DomainState(options, keys, { remote, parent: options.parent && (() => this.#uplink?.parent) });
    const { events, topology, control, computation } = this.#state;
    this.#announcement = () => announcementOf(topology.land, keys.pceIds);
    this.#sessions = new Sessions({
      options: () => this.#options,
      state: this.#state,
      tlvs: this.#tlvs,
      monitor: new Monitor(keys.pceIds[0]),
      onPeer: (domain, peer) => this.#peers.offer(domain, peer),
    });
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
      sessions: () => this.#sessions.list.views(),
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
  async ready(attempts: number = Infinity): Promise<void> {
    await this.#uplink?.joined(attempts);
  }

  /** Sessions that are still allowed go on undisturbed. */
  trust(trust: ChildTrust): void {
    this.#options = { ...this.#options, ...trust };
    this.#warnOfPlainText();
    this.#listener?.review();
    this.#sessions.review();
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

  /** RFC 8253, 3.2. */
  #warnOfPlainText(): void {
    if (this.#options.tls?.optional) this.#options.log.warn('TLS is optional, so a session may be read or forged');
  }

  async #dialTcp(address: Endpoint, identity: () => Identity | undefined, options: DialOptions): Promise<Session> {
    const target = (): TcpTarget => ({ host: address.host, tls: this.#options.tls, identity: identity() });
    const session = await dialTcp({ ...options, ...address, ...target(), localAddress: this.#localAddress });
    return this.#sessions.watchDialled(session, target);
  }

  async #open(): Promise<void> {
    const { ted, bus, routerBus, listen, parent, log } = this.#options;
    this.#warnOfPlainText();
    const onError = (error: unknown): void => log.error({ err: error }, 'a handler failed');
    await this.#state.load();
    if (bus) {
      this.#endpoint = await BusEndpoint.open(bus.bus, {
        cluster: bus.cluster,
        name: busNameOf(ted.id),
        onSession: (session) => this.#sessions.adoptFromBus(session),
        sessionOptions: () => ({ ...timersOf(this.#options, 'pce'), tlvs: this.#tlvs }),
        onError,
      });
    }
    if (routerBus) {
      this.#routerEndpoint = await BusEndpoint.open(routerBus, {
        cluster: busNameOf(ted.id),
        name: ROUTER_BUS_PCE,
        onSession: (session) => this.#sessions.adoptEmulatedRouter(session),
        sessionOptions: (name) => this.#sessions.optionsForRouter(name),
        onError,
      });
    }
    if (listen) {
      this.#listener = await listenTcp({
        ...listen,
        accept: (address) => mayConnect(this.#options, address),
        tls: () => this.#options.tls,
        vet: (caller) => callerFault(this.#options, caller),
        sessionOptions: (address) => this.#sessions.optionsForTcp(address),
        onSession: (session) => this.#sessions.adoptTcp(session),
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
      if (parent !== 'bus') return this.#dialTcp(parent, () => this.#options.parentIdentity, options);
      return (
        this.#endpoint?.dial(PARENT_NAME, options) ?? Promise.reject(new Error('there is no bus to find the parent on'))
      );
    };
    const onJoined = (peer: PcepPeer): void => {
      this.#state.control.adoptParent(peer);
      this.#state.rejoin();
    };
    const adopt = (session: Session): PcepPeer => this.#sessions.adoptParent(session);
    const tlvs = [...this.#tlvs, ...statefulTlvs({ p2mp: true })];
    this.#uplink = new Uplink({ dial, tlvs, announcement: this.#announcement, adopt, onJoined, waitMs, log });
  }
}
