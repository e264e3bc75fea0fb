import { PcepError } from '@hpce/pcep';
import {
  ALL_P2MP,
  type Announcement,
  admitP2mp,
  busNameOf,
  capabilities,
  DEFAULT_WAIT_MS,
  Directory,
  type DomainId,
  type DomainPce,
  hasHierarchy,
  inAnyPrefix,
  LOOPBACK,
  type P2mpPolicy,
  PARENT_NAME,
  type PathRequest,
  type PathService,
  type PceOptions,
  RemoteDomain,
  Root,
  seeksParent,
  speakWith,
} from '@hpce/root';
import { type Log, type PcepPeer, PeerSilent, RequestRefused } from '@hpce/runtime';
import { type AcceptOptions, BusEndpoint, listenTcp, type Session, type TcpListener } from '@hpce/transport';

/** The parent PCE of RFC 6805. It knows the domains and their links, and nothing inside them. */
export class Parent {
  readonly #directory = new Directory();
  readonly #children = new Map<DomainId, PcepPeer>();
  readonly #root: Root;
  readonly #log: Log;
  readonly #p2mp: P2mpPolicy;
  #endpoint: BusEndpoint | undefined;
  #listener: TcpListener | undefined;

  static async start(options: PceOptions): Promise<Parent> {
    const parent = new Parent(options);
    await parent.#open(options).catch(async (error: unknown) => {
      await parent.close();
      throw error;
    });
    return parent;
  }

  private constructor({ pool, store, log, p2mp = ALL_P2MP, defaults = {}, waitMs = DEFAULT_WAIT_MS }: PceOptions) {
    const connect = async (domain: DomainId): Promise<PcepPeer> =>
      this.#children.get(domain) ?? Promise.reject(new PeerSilent('its PCE has no session with the parent'));
    const pceOf = (domain: DomainId): DomainPce =>
      new RemoteDomain({ domain, waitMs, silence: 'child-silent', connect: () => connect(domain) });
    const federation = { directory: this.#directory, isParent: true, others: [], pceOf };
    this.#root = new Root({ federation, pool, store, waitMs, defaults });
    this.#log = log.child({ pce: PARENT_NAME });
    this.#p2mp = p2mp;
  }

  /** Where it takes PCEP over TCP. */
  get address(): string | undefined {
    return this.#listener?.address;
  }

  async close(): Promise<void> {
    this.#endpoint?.close();
    await this.#listener?.close();
  }

  async #open({ bus, listen, allow = LOOPBACK }: PceOptions): Promise<void> {
    const accepting = (speaksFor: (session: Session, domain: DomainId) => boolean): AcceptOptions => ({
      sessionOptions: () => ({ tlvs: [...capabilities(this.#p2mp), { kind: 'h-pce-capability', flags: 0 }] }),
      onSession: (session) => this.#adopt(session, (domain) => speaksFor(session, domain)),
      onFailure: (peer, cause) => this.#log.info({ peer, cause }, 'no session came about'),
      onError: (error) => this.#log.error({ err: error }, 'a handler failed'),
    });
    if (bus) {
      const options = accepting(({ peer }, domain) => peer === busNameOf(domain));
      this.#endpoint = await BusEndpoint.open(bus.bus, { ...options, cluster: bus.cluster, name: PARENT_NAME });
    }
    if (listen) {
      const options = accepting(({ peer }, domain) => (this.#children.get(domain)?.session.peer ?? peer) === peer);
      this.#listener = await listenTcp({ ...options, ...listen, accept: (address) => inAnyPrefix(address, allow) });
    }
  }

  #adopt(session: Session, speaksFor: (domain: DomainId) => boolean): void {
    let home: DomainId | undefined;
    const admit = ({ p2mp }: PathRequest): unknown => p2mp && admitP2mp(this.#p2mp, 'multiDomain');
    const paths: PathService = {
      compute: (request) => {
        admit(request);
        return this.#root.compute(request, home);
      },
      computePair: (pair) => {
        [pair.first, pair.second].forEach(admit);
        return this.#root.computePair(pair, home);
      },
    };
    const announce = (announcement: Announcement): void => {
      const { domain } = announcement;
      if (!seeksParent(session.peerOpen) || !speaksFor(domain)) throw new RequestRefused(PcepError.ParentRefused);
      home = domain;
      this.#admitChild(announcement, peer);
    };
    const hierarchyRefusal = hasHierarchy(session.peerOpen) ? undefined : PcepError.HpceNotAdvertised;
    const peer = speakWith(session, this.#log, { paths, announce, hierarchyRefusal });
  }

  /** A domain that leaves stays in the directory, so that an answer can name it as silent. */
  #admitChild(announcement: Announcement, peer: PcepPeer): void {
    const { domain } = announcement;
    this.#directory.add(announcement);
    if (this.#children.get(domain) === peer) return;
    this.#children.set(domain, peer);
    this.#log.info({ domain }, 'a domain joined');
    peer.session.onClose((cause) => {
      if (this.#children.get(domain) === peer) this.#children.delete(domain);
      this.#log.info({ domain, cause }, 'a domain left');
    });
  }
}
