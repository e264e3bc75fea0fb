import type { Tlv } from '@hpce/pcep';
import {
  ALL_P2MP,
  busNameOf,
  capabilities,
  DEFAULT_WAIT_MS,
  type DomainId,
  type DomainPce,
  inAnyPrefix,
  LOOPBACK,
  PARENT_NAME,
  type PceOptions,
  RemoteDomain,
  speakWith,
} from '@hpce/root';
import type { Endpoint, Log, PcepPeer } from '@hpce/runtime';
import { BusEndpoint, type DialOptions, dialTcp, listenTcp, type Session, type TcpListener } from '@hpce/transport';
import { announcementOf } from './announcement.ts';
import { type AccessOptions, backendForPce, backendForRouter, hierarchyRefusal } from './backends.ts';
import { defaultPceIds, PathKeys } from './keys/path-keys.ts';
import { type PeerConfig, Peers } from './peers.ts';
import { Services } from './services.ts';
import { Uplink } from './uplink.ts';

export interface ChildOptions extends PceOptions, AccessOptions {
  /** On the bus, or at a TCP address. */
  readonly parent?: 'bus' | Endpoint;
  readonly peers?: readonly PeerConfig[];
  readonly pceIds?: readonly string[];
  /** The wall clock, by which path keys expire. */
  readonly now?: () => number;
}

/** One operator's PCE. */
export class Child {
  readonly services: Services;
  readonly #options: ChildOptions;
  readonly #log: Log;
  readonly #tlvs: readonly Tlv[];
  readonly #peers: Peers;
  #endpoint: BusEndpoint | undefined;
  #listener: TcpListener | undefined;
  #uplink: Uplink | undefined;

  /** Resolves once it takes sessions, which may be before it has found its parent. */
  static async start(options: ChildOptions): Promise<Child> {
    const { ted, store, now, pceIds = defaultPceIds(ted.id) } = options;
    const keys = await PathKeys.open({ pceIds, store, now });
    const child = new Child(options, keys);
    await child.#open(keys).catch(async (error: unknown) => {
      await child.close();
      throw error;
    });
    return child;
  }

  private constructor(options: ChildOptions, keys: PathKeys) {
    const { ted, log, peers = [], p2mp = ALL_P2MP, waitMs = DEFAULT_WAIT_MS } = options;
    this.#options = options;
    this.#log = log.child({ domain: ted.id });
    this.#tlvs = capabilities(p2mp);
    this.#peers = new Peers({
      configured: peers,
      endpoint: () => this.#endpoint,
      dialOptions: {
        tlvs: this.#tlvs,
        onError: (error) => this.#log.warn({ cause: `${error}` }, 'trouble with a peer'),
      },
      localAddress: this.#localAddress,
      adopt: (session, domain) => this.#adoptPce(session, domain),
    });
    const silence = options.parent ? 'child-silent' : 'chain-unavailable';
    const remote = (domain: DomainId): DomainPce =>
      new RemoteDomain({ domain, waitMs, silence, connect: (timeoutMs) => this.#peers.connect(domain, timeoutMs) });
    this.services = new Services({ ...options, keys, remote, parent: options.parent && (() => this.#uplink?.parent) });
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

  async close(): Promise<void> {
    this.#uplink?.close();
    this.#peers.close();
    this.#endpoint?.close();
    await this.#listener?.close();
  }

  /** Peers tell PCEs apart by address, so we dial from the one that we listen on. */
  get #localAddress(): string | undefined {
    const host = this.#options.listen?.host;
    return host === '0.0.0.0' || host === '::' || host === '127.0.0.1' ? undefined : host;
  }

  async #open(keys: PathKeys): Promise<void> {
    const { ted, bus, listen, parent, peers = [], allow = LOOPBACK, waitMs = DEFAULT_WAIT_MS } = this.#options;
    const onError = (error: unknown): void => this.#log.error({ err: error }, 'a handler failed');
    if (bus) {
      const onSession = (session: Session): unknown => this.#adoptPce(session);
      const sessionOptions = (): DialOptions => ({ tlvs: this.#tlvs });
      this.#endpoint = await BusEndpoint.open(bus.bus, {
        cluster: bus.cluster,
        name: busNameOf(ted.id),
        onSession,
        sessionOptions,
        onError,
      });
    }
    if (listen) {
      this.#listener = await listenTcp({
        ...listen,
        accept: (address) => inAnyPrefix(address, allow) || peers.some((peer) => peer.address?.host === address),
        sessionOptions: () => ({
          tlvs: [...this.#tlvs, ...(parent ? [{ kind: 'h-pce-capability', flags: 0 } as const] : [])],
        }),
        onSession: (session) => this.#adoptTcp(session),
        onFailure: (peer, cause) => this.#log.info({ peer, cause }, 'no session came about'),
        onError,
      });
    }
    if (!parent) return;
    const endpoint = this.#endpoint;
    const dial = (options: DialOptions): Promise<Session> => {
      if (parent !== 'bus') return dialTcp({ ...options, ...parent, localAddress: this.#localAddress });
      return endpoint?.dial(PARENT_NAME, options) ?? Promise.reject(new Error('there is no bus to find the parent on'));
    };
    const announcement = (): ReturnType<typeof announcementOf> => announcementOf(ted, keys.pceIds);
    this.#uplink = new Uplink({
      dial,
      tlvs: this.#tlvs,
      announcement,
      adopt: (session) => this.#adoptPce(session),
      waitMs,
      log: this.#log,
    });
  }

  #adoptPce(session: Session, domain?: DomainId): PcepPeer {
    return speakWith(session, this.#log, backendForPce(this.services, this.#options, domain));
  }

  #adoptTcp(session: Session): void {
    const { peers = [], parent } = this.#options;
    const [pce, ...others] = peers.filter(({ address }) => address?.host === session.peer);
    this.#log.info({ peer: session.peer }, 'a session is up');
    session.onClose((cause) => this.#log.info({ peer: session.peer, cause }, 'a session ended'));
    if (pce && others.length === 0) this.#peers.offer(pce.domain, this.#adoptPce(session, pce.domain));
    else if (pce) this.#adoptPce(session);
    else {
      const backend = backendForRouter(this.services, this.#options, session.peer);
      speakWith(session, this.#log, {
        ...backend,
        hierarchyRefusal: hierarchyRefusal(session.peerOpen, parent !== undefined),
      });
    }
  }
}
