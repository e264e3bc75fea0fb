import {
  PARENT_SUFFIX,
  refuseStatefulOpen,
  type SessionDetails,
  SessionList,
  type StatefulSession,
  statefulTlvs,
} from '@hpce/control';
import { PcepError, StatefulFlag, type Subobject, type Tlv } from '@hpce/pcep';
import {
  type Backend,
  busNameOf,
  type DomainId,
  type Planted,
  type Planting,
  type Route,
  speakWith,
  timersOf,
} from '@hpce/root';
import { type Monitor, type PcepPeer, RequestRefused } from '@hpce/runtime';
import { callerOf, type Session, type SessionOptions, type TcpTarget, targetFault } from '@hpce/transport';
import { domainsOf, mayUseP2mp, peersAt } from './access.ts';
import { backendForPce, backendForRouter, hierarchyRefusal } from './backends.ts';
import type { ChildOptions } from './child.ts';
import type { DomainState } from './domain-state.ts';

export interface SessionsOptions {
  /** As they are now: a reload changes whom the child trusts. */
  readonly options: () => ChildOptions;
  readonly state: DomainState;
  readonly tlvs: readonly Tlv[];
  readonly monitor: Monitor;
  /** Told of a session that one peer has opened over TCP. */
  readonly onPeer: (domain: DomainId, peer: PcepPeer) => void;
}

type SpeaksFor = (domain: DomainId) => boolean;

/** Gives each session the service that its peer is entitled to. */
export class Sessions {
  readonly list: SessionList;
  readonly #options: SessionsOptions;
  /** Why each session over TCP must end, once it must. */
  readonly #checks = new Map<Session, () => string | undefined>();

  constructor(options: SessionsOptions) {
    this.#options = options;
    this.list = new SessionList(options.state.events);
  }

  /** Ends the sessions that have lost what they were given. */
  review(): void {
    for (const [session, check] of [...this.#checks]) this.#enforce(session, check());
  }

  optionsForRouter(address: string, allowsP2mp = true): SessionOptions {
    const { options, state, tlvs: own } = this.#options;
    const { parent, codePoints } = options();
    const hierarchy: Tlv[] = parent ? [{ kind: 'h-pce-capability', flags: 0 }] : [];
    const p2mp = allowsP2mp && own.some(({ kind }) => kind === 'p2mp-capable');
    const shortcuts = { version: state.control.custody.versionOf(address) };
    const tlvs = statefulTlvs({ p2mp, shortcuts, codePoints, others: [...own, ...hierarchy] });
    return { ...timersOf(options(), 'router'), tlvs, refuseOpen: refuseStatefulOpen };
  }

  optionsForTcp(address: string): SessionOptions {
    const { options, tlvs } = this.#options;
    if (peersAt(options(), address).length > 0) return { tlvs };
    return this.optionsForRouter(address, mayUseP2mp(options(), address));
  }

  /** A session that we opened over TCP lasts only while the peer is still the one that we meant. */
  watchDialled(session: Session, target: () => TcpTarget): Session {
    this.#watch(session, () => targetFault(target(), callerOf(session).certificate));
    return session;
  }

  adoptParent(session: Session): PcepPeer {
    return this.#adoptPce(session, { role: 'parent' }, () => true);
  }

  adoptDialled(session: Session, domain: DomainId): PcepPeer {
    return this.#adoptPeer(session, domain, (named) => named === domain);
  }

  adoptFromBus(session: Session): void {
    this.#adoptPeer(session, undefined, (domain) => busNameOf(domain) === session.peer);
  }

  adoptTcp(session: Session): void {
    const { options, onPeer } = this.#options;
    const { log } = options();
    const caller = callerOf(session);
    log.info({ peer: session.peer, tls: caller.certificate?.details }, 'a session is up');
    session.onClose((cause) => log.info({ peer: session.peer, cause }, 'a session ended'));
    if (peersAt(options(), session.peer).length === 0) {
      const allowsP2mp = (): boolean => mayUseP2mp(options(), session.peer);
      const hasTrees = this.#adoptRouter(session, false, allowsP2mp).capabilities.flags & StatefulFlag.P2mp;
      if (hasTrees) this.#watch(session, () => (allowsP2mp() ? undefined : 'it may no longer have P2MP LSPs'));
      return;
    }
    const domains = domainsOf(options(), caller);
    const sole = domains.length === 1 ? domains[0] : undefined;
    const peer = this.#adoptPeer(session, sole, (domain) => domains.includes(domain));
    if (sole !== undefined) onPeer(sole, peer);
    this.#watch(session, () =>
      `${domainsOf(options(), caller)}` === `${domains}` ? undefined : 'its certificate stands for other domains now',
    );
  }

  adoptEmulatedRouter(session: Session): void {
    this.#adoptRouter(session, true, () => true);
  }

  #adoptRouter(session: Session, isEmulated: boolean, allowsP2mp: () => boolean): StatefulSession {
    const { options, state, monitor } = this.#options;
    const intercept: Backend['intercept'] = (batch, serveWith) => {
      if (batch.requests.some(({ kind }) => kind === 'p2mp') && !allowsP2mp())
        return Promise.reject(new RequestRefused(PcepError.P2mpNotAllowed));
      return router.intercept(batch, serveWith);
    };
    const backend = {
      ...backendForRouter(state.computation, options, session.peer),
      hierarchyRefusal: hierarchyRefusal(session.peerOpen, options().parent !== undefined),
      intercept,
      writeEro: (route: Route): Subobject[] => router.writeEro(route),
    };
    const router = state.control.adoptRouter(speakWith(session, options(), backend, monitor), isEmulated);
    this.list.add(session, () => ({ role: 'router', node: router.node(), stateful: router.stateful }));
    return router.stateful;
  }

  #watch(session: Session, check: () => string | undefined): void {
    this.#checks.set(session, check);
    session.onClose(() => this.#checks.delete(session));
    // The rules may have changed while it came up. Whoever adopts it must first be able to listen for its end.
    setImmediate(() => this.#checks.has(session) && this.#enforce(session, check()));
  }

  #enforce(session: Session, cause: string | undefined): void {
    if (!cause) return;
    this.#options.options().log.warn({ peer: session.peer, cause }, 'a session is no longer allowed');
    session.close();
  }

  /** Under a parent, bookings come through the parent, which knows who is admitted, or from a configured peer. */
  #adoptPeer(session: Session, domain: DomainId | undefined, is: SpeaksFor): PcepPeer {
    const { parent, peers = [] } = this.#options.options();
    const mayBook: SpeaksFor = (named) => is(named) && (!parent || peers.some((peer) => peer.domain === named));
    return this.#adoptPce(session, { role: 'pce', domain }, mayBook);
  }

  #adoptPce(session: Session, details: SessionDetails, mayBook: SpeaksFor): PcepPeer {
    const { options, state, monitor } = this.#options;
    const backend = backendForPce(state.computation, options(), mayBook, details.domain);
    const plant = (planting: Planting): Promise<Planted> => {
      if (details.role !== 'parent' || !planting.service.endsWith(PARENT_SUFFIX))
        throw new RequestRefused(PcepError.CapabilityNotSupported);
      return state.control.nursery.plant(planting);
    };
    const peer = speakWith(session, options(), { ...backend, plant }, monitor);
    this.list.add(session, () => details);
    return peer;
  }
}
