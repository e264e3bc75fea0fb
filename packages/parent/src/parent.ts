import {
  Custody,
  Feed,
  LspTable,
  PARENT_SUFFIX,
  type Pce,
  type PceEvent,
  type Planter,
  publishLspEvents,
  type Report,
  type RouteReader,
  relayedHead,
  ServiceManager,
  SessionList,
  StatefulSession,
  statefulTlvs,
} from '@hpce/control';
import { PcepError, sessionError } from '@hpce/pcep';
import {
  ALL_P2MP,
  type Announcement,
  admitP2mp,
  asOf,
  type Broker,
  capabilities,
  DEFAULT_COMMAND_TIMEOUT_MS,
  DEFAULT_STATE_TIMEOUT_MS,
  DEFAULT_WAIT_MS,
  type DomainId,
  hasHierarchy,
  inAnyPrefix,
  NoPathError,
  notes,
  PARENT_NAME,
  type PathRequest,
  type PathService,
  type PceOptions,
  RemoteDomain,
  Root,
  readRoute,
  seeksParent,
  speakersIn,
  speakWith,
  timersOf,
} from '@hpce/root';
import { Monitor, type PcepPeer, PeerSilent, Repeats, RequestRefused } from '@hpce/runtime';
import {
  type AcceptOptions,
  BusEndpoint,
  callerOf,
  listenTcp,
  type Session,
  systemClock,
  type TcpListener,
} from '@hpce/transport';
import { callerFault, mayConnect, outsiderFault, type ParentTrust, type Speaker, speakerFault } from './admission.ts';
import { CheckedDomain } from './checked-domain.ts';
import { Children } from './children.ts';
import { Membership, PARENT_ID } from './membership.ts';
import { Roll } from './roll.ts';

/** A child books bandwidth and may adopt the LSP before its router hears of a command. */
const COMMAND_STAGES = 4;

const AS_REPORTED: RouteReader = {
  nodeOf: (address) => address,
  routeOf: (_, hops) => readRoute(hops),
  recordedRouteOf: (_, hops) => readRoute(hops),
};

interface ParentOptions extends PceOptions, ParentTrust {
  /** Keeps their announcements in the store, which must then be this parent's alone. */
  readonly remembersDomains?: boolean;
}

/** The parent PCE of RFC 6805. It knows the domains and their links, and nothing inside them. */
export class Parent {
  readonly pce: Pce;
  #options: ParentOptions;
  readonly #members: Membership;
  /** Whether each session may go on. */
  readonly #checks = new Map<Session, () => boolean>();
  readonly #events = new Feed<PceEvent>();
  readonly #sessions = new SessionList(this.#events);
  readonly #table = new LspTable();
  readonly #monitor = new Monitor(PARENT_ID);
  readonly #refusals = new Repeats();
  readonly #custody: Custody;
  readonly #root: Root;
  readonly #services: ServiceManager;
  #endpoint: BusEndpoint | undefined;
  #listener: TcpListener | undefined;

  static async start(options: ParentOptions): Promise<Parent> {
    const parent = new Parent({ ...options, log: options.log.child({ pce: PARENT_NAME }) });
    await parent.#open().catch(async (error: unknown) => {
      await parent.close();
      throw error;
    });
    return parent;
  }

  private constructor(options: ParentOptions) {
    const { pool, store, log, defaults = {}, waitMs = DEFAULT_WAIT_MS, clock = systemClock } = options;
    const [table, events] = [this.#table, this.#events];
    const paths = this.#pathsFor(() => undefined);
    this.#options = options;
    this.#members = new Membership({
      trust: () => this.#options,
      table,
      events,
      log,
      clock,
      roll: options.remembersDomains ? new Roll(store, log) : undefined,
    });
    const { sessions, directory } = this.#members;
    const connect = async (domain: DomainId): Promise<PcepPeer> =>
      sessions.get(domain)?.peer ?? Promise.reject(new PeerSilent('its PCE has no session with the parent'));
    const pceOf = (domain: DomainId): RemoteDomain => {
      const remote = { domain, waitMs, silence: 'child-silent' as const, connect: () => connect(domain) };
      const { checksClaims, domains } = this.#options;
      return checksClaims ? new CheckedDomain(remote, directory, !domains) : new RemoteDomain(remote);
    };
    this.#root = new Root({
      federation: { directory, isParent: true, others: [], pceOf },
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
      headEnds: new Children(sessions, () => this.#root, paths, table),
      store,
      clock,
      naming,
      paths,
      events,
      log,
    });
    const members = this.#members;
    this.pce = {
      role: 'parent',
      get isReady(): boolean {
        return members.isGathered;
      },
      paths,
      services: this.#services,
      events,
      lsps: () => table.all(),
      sessions: () => this.#sessions.views(),
      domains: () =>
        directory.all().map((announcement) => ({ ...announcement, connected: sessions.has(announcement.domain) })),
    };
  }

  /** Where it takes PCEP over TCP. */
  get address(): string | undefined {
    return this.#listener?.address;
  }

  /** Sessions that are still allowed go on undisturbed. */
  trust(trust: ParentTrust): void {
    this.#options = { ...this.#options, ...trust };
    this.#warnOfPlainText();
    this.#members.review();
    this.#listener?.review();
    for (const [session, mayGoOn] of [...this.#checks]) if (!mayGoOn()) session.close();
  }

  async close(): Promise<void> {
    this.#services.close();
    this.#custody.close();
    this.#members.close();
    this.#endpoint?.close();
    await this.#listener?.close();
  }

  async #open(): Promise<void> {
    const { bus, listen, log, p2mp = ALL_P2MP } = this.#options;
    this.#warnOfPlainText();
    await this.#members.recall();
    await this.#services.load();
    const accepting = (speakerOf: (session: Session) => Speaker): AcceptOptions => ({
      sessionOptions: () => ({
        ...timersOf(this.#options, 'pce'),
        tlvs: [...capabilities(p2mp), { kind: 'h-pce-capability', flags: 0 }, ...statefulTlvs({ p2mp: true })],
      }),
      onSession: (session) => this.#adopt(session, speakerOf(session)),
      onFailure: (peer, cause) => log.info({ peer, cause }, 'no session came about'),
      onError: (error) => log.error({ err: error }, 'a handler failed'),
    });
    if (bus) {
      const options = accepting(({ peer }) => peer);
      this.#endpoint = await BusEndpoint.open(bus.bus, { ...options, cluster: bus.cluster, name: PARENT_NAME });
    }
    if (listen) {
      this.#listener = await listenTcp({
        ...accepting(callerOf),
        ...listen,
        accept: (address) => mayConnect(this.#options, address),
        tls: () => this.#options.tls,
        vet: (caller) => callerFault(this.#options, caller),
      });
    }
  }

  /** RFC 8253, 3.2. */
  #warnOfPlainText(): void {
    if (this.#options.tls?.optional) this.#options.log.warn('TLS is optional, so a session may be read or forged');
  }

  #pathsFor(home: () => DomainId | undefined, vet?: (request: PathRequest) => Promise<void>): PathService {
    const admit = async (request: PathRequest): Promise<void> => {
      if (request.p2mp) admitP2mp(this.#options.p2mp ?? ALL_P2MP, 'multiDomain');
      await vet?.(request);
    };
    return {
      compute: async (request) => {
        await admit(request);
        return this.#root.compute(request, home());
      },
      computePair: async (pair) => {
        await Promise.all([pair.first, pair.second].map(admit));
        return this.#root.computePair(pair, home());
      },
    };
  }

  /** A stored core tree is its source's operator's. */
  async #vet(request: PathRequest, speaker: Speaker, home: DomainId | undefined): Promise<void> {
    const { allowP2mp, domains } = this.#options;
    const { p2mp, source, saveCore, useCore } = request;
    if (home === undefined) {
      if (outsiderFault(this.#options, speaker) || (domains && saveCore !== undefined))
        throw new RequestRefused(PcepError.ParentRefused);
      if (p2mp && allowP2mp && typeof speaker !== 'string' && !inAnyPrefix(speaker.address, allowP2mp))
        throw new RequestRefused(PcepError.P2mpNotAllowed);
    } else if (saveCore !== undefined || useCore !== undefined) {
      if (asOf((await this.#root.domainOf(source)) ?? home) !== asOf(home))
        throw new RequestRefused(PcepError.ParentRefused);
    }
  }

  #adopt(session: Session, speaker: Speaker): void {
    const { log } = this.#options;
    let home: DomainId | undefined;
    const announce = (announcement: Announcement): void => {
      const { domain } = announcement;
      const refusal =
        seeksParent(session.peerOpen) && (home ?? domain) === domain
          ? this.#members.admit(announcement, speaker, stateful)
          : 'the session was not opened for that domain';
      if (refusal === undefined) {
        home = domain;
        return;
      }
      if (this.#refusals.isDue(`${session.peer} ${refusal}`))
        log.warn({ peer: session.peer, cause: refusal }, 'refused a domain');
      const { type, objects } = sessionError(PcepError.ParentRefused);
      peer.send({ type, objects: [...objects, ...notes.write({ refusal })] });
      // What it announced before is out of date, so it must not go on as if it had been heard.
      if (home !== undefined) session.close();
      throw new RequestRefused(PcepError.ParentRefused);
    };
    const broker: Broker = {
      book: async (booking) => {
        if (home === undefined || speakersIn(booking).some((domain) => domain !== home))
          throw new RequestRefused(PcepError.ParentRefused);
        const booked = await this.#root.book(booking);
        if (booking.hold?.uses.length === 0) this.#services.retry();
        return booked;
      },
    };
    const hierarchyRefusal = hasHierarchy(session.peerOpen) ? undefined : PcepError.HpceNotAdvertised;
    const paths = this.#pathsFor(
      () => home,
      (request) => this.#vet(request, speaker, home),
    );
    const peer = speakWith(session, this.#options, { paths, announce, broker, hierarchyRefusal }, this.#monitor);
    const stateful = this.#statefulOver(peer, () => home);
    this.#sessions.add(session, () => ({ role: home === undefined ? 'client' : 'child', domain: home, stateful }));
    if (typeof speaker !== 'string')
      log.info({ peer: session.peer, tls: speaker.certificate?.details }, 'a session is up');
    // A session that a later one has replaced must not outlive the domain's admission.
    this.#checks.set(
      session,
      () =>
        home === undefined ||
        (this.#members.directory.get(home) !== undefined && !speakerFault(this.#options, speaker, home)),
    );
    session.onClose(() => this.#checks.delete(session));
  }

  #statefulOver(peer: PcepPeer, home: () => DomainId | undefined): StatefulSession {
    const { clock = systemClock, commandTimeoutMs = DEFAULT_COMMAND_TIMEOUT_MS } = this.#options;
    const { session } = peer;
    const isRelayed = seeksParent(session.peerOpen);
    const headOf = ({ lsp }: Report): string => {
      const [domain, head] = [home(), (isRelayed && relayedHead(lsp)) || session.peer];
      const mayReport =
        domain === undefined ? head === session.peer && !this.#options.domains : this.#members.mayReport(domain, head);
      if (!mayReport) throw new RangeError(`${session.peer} may not report the LSPs of that router`);
      return head;
    };
    return new StatefulSession(peer, {
      ...{ table: this.#table, custody: this.#custody, clock, reader: AS_REPORTED, ownSource: PARENT_ID, isRelayed },
      commandTimeoutMs: COMMAND_STAGES * commandTimeoutMs,
      headOf,
      onReady: () => this.#events.publish({ type: 'session', peer: session.peer, state: 'synchronised' }),
    });
  }
}
