import {
  Custody,
  Feed,
  LspTable,
  PARENT_SUFFIX,
  type Pce,
  type PceEvent,
  type Planter,
  publishLspEvents,
  type RouteReader,
  relayedHead,
  ServiceManager,
  SessionList,
  StatefulSession,
  statefulTlvs,
} from '@hpce/control';
import { PcepError } from '@hpce/pcep';
import {
  ALL_P2MP,
  type Announcement,
  admitP2mp,
  type Broker,
  busNameOf,
  capabilities,
  DEFAULT_COMMAND_TIMEOUT_MS,
  DEFAULT_STATE_TIMEOUT_MS,
  DEFAULT_WAIT_MS,
  Directory,
  type DomainId,
  hasHierarchy,
  inAnyPrefix,
  LOOPBACK,
  NoPathError,
  PARENT_NAME,
  type PathRequest,
  type PathService,
  type PceOptions,
  RemoteDomain,
  Root,
  readRoute,
  seeksParent,
  speakWith,
  timersOf,
} from '@hpce/root';
import { Monitor, type PcepPeer, PeerSilent, RequestRefused } from '@hpce/runtime';
import {
  type AcceptOptions,
  BusEndpoint,
  listenTcp,
  type Session,
  systemClock,
  type TcpListener,
} from '@hpce/transport';
import { Children } from './children.ts';

/** Its id in monitoring and in the association groups that it creates. No router has it, and no child. */
export const PARENT_ID = '255.0.0.1';
/** A child books bandwidth and may adopt the LSP before its router hears of a command. */
const COMMAND_STAGES = 4;

const AS_REPORTED: RouteReader = { nodeOf: (address) => address, routeOf: (_, hops) => readRoute(hops) };

export type ParentTrust = Pick<PceOptions, 'allow'>;

/** The parent PCE of RFC 6805. It knows the domains and their links, and nothing inside them. */
export class Parent {
  readonly pce: Pce;
  #options: PceOptions;
  readonly #directory = new Directory();
  readonly #events = new Feed<PceEvent>();
  readonly #sessions = new SessionList(this.#events);
  readonly #table = new LspTable();
  readonly #monitor = new Monitor(PARENT_ID);
  readonly #custody: Custody;
  readonly #children: Children;
  readonly #root: Root;
  readonly #services: ServiceManager;
  #endpoint: BusEndpoint | undefined;
  #listener: TcpListener | undefined;

  static async start(options: PceOptions): Promise<Parent> {
    const parent = new Parent({ ...options, log: options.log.child({ pce: PARENT_NAME }) });
    await parent.#open().catch(async (error: unknown) => {
      await parent.close();
      throw error;
    });
    return parent;
  }

  private constructor(options: PceOptions) {
    const { pool, store, log, defaults = {}, waitMs = DEFAULT_WAIT_MS, clock = systemClock } = options;
    const [table, events] = [this.#table, this.#events];
    const paths = this.#pathsFor(() => undefined);
    this.#options = options;
    this.#children = new Children(() => this.#root, paths, table);
    const { sessions } = this.#children;
    const connect = async (domain: DomainId): Promise<PcepPeer> =>
      sessions.get(domain)?.peer ?? Promise.reject(new PeerSilent('its PCE has no session with the parent'));
    const pceOf = (domain: DomainId): RemoteDomain =>
      new RemoteDomain({ domain, waitMs, silence: 'child-silent', connect: () => connect(domain) });
    this.#root = new Root({
      federation: { directory: this.#directory, isParent: true, others: [], pceOf },
      pool,
      store,
      waitMs,
      defaults,
    });
    this.#custody = new Custody(table, clock, options.stateTimeoutMs ?? DEFAULT_STATE_TIMEOUT_MS);
    publishLspEvents(table, events);
    const naming = { suffix: PARENT_SUFFIX, source: PARENT_ID };
    const stageMs = COMMAND_STAGES * (options.commandTimeoutMs ?? DEFAULT_COMMAND_TIMEOUT_MS);
    const planter: Planter = {
      paths,
      split: (routes) => this.#root.split(routes),
      plant: (domain, planting) =>
        pceOf(domain)
          .plant(planting, stageMs)
          .catch((error: unknown) => {
            if (error instanceof NoPathError) return { fault: error.message, isUnsure: true };
            throw error;
          }),
    };
    this.#services = new ServiceManager({
      planter,
      table,
      headEnds: this.#children,
      store,
      clock,
      naming,
      paths,
      events,
      log,
    });
    this.pce = {
      role: 'parent',
      isReady: true,
      paths,
      services: this.#services,
      events,
      lsps: () => table.all(),
      sessions: () => this.#sessions.views(),
      domains: () =>
        this.#directory
          .all()
          .map((announcement) => ({ ...announcement, connected: sessions.has(announcement.domain) })),
    };
  }

  /** Where it takes PCEP over TCP. */
  get address(): string | undefined {
    return this.#listener?.address;
  }

  trust(trust: ParentTrust): void {
    this.#options = { ...this.#options, ...trust };
  }

  async close(): Promise<void> {
    this.#services.close();
    this.#custody.close();
    this.#endpoint?.close();
    await this.#listener?.close();
  }

  async #open(): Promise<void> {
    const { bus, listen, log, allow = LOOPBACK, p2mp = ALL_P2MP } = this.#options;
    await this.#services.load();
    const accepting = (speaksFor: (session: Session, domain: DomainId) => boolean): AcceptOptions => ({
      sessionOptions: () => ({
        ...timersOf(this.#options, 'pce'),
        tlvs: [...capabilities(p2mp), { kind: 'h-pce-capability', flags: 0 }, ...statefulTlvs({ p2mp: true })],
      }),
      onSession: (session) => this.#adopt(session, (domain) => speaksFor(session, domain)),
      onFailure: (peer, cause) => log.info({ peer, cause }, 'no session came about'),
      onError: (error) => log.error({ err: error }, 'a handler failed'),
    });
    if (bus) {
      const options = accepting(({ peer }, domain) => peer === busNameOf(domain));
      this.#endpoint = await BusEndpoint.open(bus.bus, { ...options, cluster: bus.cluster, name: PARENT_NAME });
    }
    if (listen) {
      const options = accepting(
        ({ peer }, domain) => (this.#children.sessions.get(domain)?.peer.session.peer ?? peer) === peer,
      );
      this.#listener = await listenTcp({ ...options, ...listen, accept: (address) => inAnyPrefix(address, allow) });
    }
  }

  #pathsFor(home: () => DomainId | undefined): PathService {
    const admit = ({ p2mp }: PathRequest): unknown => p2mp && admitP2mp(this.#options.p2mp ?? ALL_P2MP, 'multiDomain');
    return {
      compute: async (request) => {
        admit(request);
        return this.#root.compute(request, home());
      },
      computePair: async (pair) => {
        [pair.first, pair.second].forEach(admit);
        return this.#root.computePair(pair, home());
      },
    };
  }

  #adopt(session: Session, speaksFor: (domain: DomainId) => boolean): void {
    let home: DomainId | undefined;
    const announce = (announcement: Announcement): void => {
      const { domain } = announcement;
      if (!seeksParent(session.peerOpen) || !speaksFor(domain) || (home ?? domain) !== domain)
        throw new RequestRefused(PcepError.ParentRefused);
      home = domain;
      this.#admitChild(announcement, stateful);
    };
    // A domain speaks for its own holds, and of its own links.
    const broker: Broker = {
      book: async (booking) => {
        const { hold, refresh, notice } = booking;
        const speakers = [
          hold?.owner ?? [],
          refresh?.owner ?? [],
          notice?.troubles.map(({ domain }) => domain) ?? [],
        ].flat();
        if (home === undefined || speakers.some((domain) => domain !== home))
          throw new RequestRefused(PcepError.ParentRefused);
        const booked = await this.#root.book(booking);
        if (hold?.uses.length === 0) this.#services.retry();
        return booked;
      },
    };
    const hierarchyRefusal = hasHierarchy(session.peerOpen) ? undefined : PcepError.HpceNotAdvertised;
    const backend = { paths: this.#pathsFor(() => home), announce, broker, hierarchyRefusal };
    const stateful = this.#statefulOver(speakWith(session, this.#options, backend, this.#monitor));
    this.#sessions.add(session, () => ({ role: home === undefined ? 'client' : 'child', domain: home, stateful }));
  }

  #statefulOver(peer: PcepPeer): StatefulSession {
    const { clock = systemClock, commandTimeoutMs = DEFAULT_COMMAND_TIMEOUT_MS } = this.#options;
    const { session } = peer;
    const isRelayed = seeksParent(session.peerOpen);
    return new StatefulSession(peer, {
      ...{ table: this.#table, custody: this.#custody, clock, reader: AS_REPORTED, ownSource: PARENT_ID, isRelayed },
      commandTimeoutMs: COMMAND_STAGES * commandTimeoutMs,
      headOf: ({ lsp }) => (isRelayed && relayedHead(lsp)) || session.peer,
      onReady: () => this.#events.publish({ type: 'session', peer: session.peer, state: 'synchronised' }),
    });
  }

  /** A domain that leaves stays in the directory, so that an answer can name it as silent. */
  #admitChild(announcement: Announcement, child: StatefulSession): void {
    const { domain } = announcement;
    const { log } = this.#options;
    const { sessions } = this.#children;
    const isKnown = sessions.get(domain) === child;
    this.#directory.add(announcement);
    sessions.set(domain, child);
    this.#events.publish({ type: 'topology', domain });
    if (isKnown) return;
    log.info({ domain }, 'a domain joined');
    child.peer.session.onClose((cause) => {
      if (sessions.get(domain) === child) sessions.delete(domain);
      log.info({ domain, cause }, 'a domain left');
      this.#events.publish({ type: 'topology', domain });
    });
  }
}
