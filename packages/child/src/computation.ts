import type { Feed, PceEvent } from '@hpce/control';
import {
  ALL_P2MP,
  type Broker,
  DEFAULT_WAIT_MS,
  Directory,
  type DomainId,
  type DomainPce,
  type Federation,
  NoPathError,
  type PathService,
  type PceOptions,
  Root,
  type RootDefaults,
} from '@hpce/root';
import { unique } from '@hpce/runtime';
import type { Ted } from '@hpce/ted';
import { announcementOf, configuredAnnouncement } from './announcement.ts';
import { Confidences } from './confidences.ts';
import { Dispatch } from './dispatch.ts';
import type { PathKeys } from './keys/path-keys.ts';
import { LocalDomain } from './local-domain.ts';
import type { PeerConfig } from './peers.ts';
import type { Landscape } from './topology/landscape.ts';

export interface ComputationOptions extends PceOptions {
  readonly ted: Ted;
  readonly land: () => Landscape;
  /** Takes the bookings that other domains make in this one. */
  readonly broker: Broker;
  readonly events: Feed<PceEvent>;
  readonly keys: PathKeys;
  readonly peers?: readonly PeerConfig[];
  readonly remote: (domain: DomainId) => DomainPce;
  readonly parent?: () => PathService | undefined;
}

/** What a child can compute, for each kind of peer. */
export class Computation {
  readonly land: () => Landscape;
  readonly confidences: Confidences;
  /** The domain as other PCEs see it. */
  readonly domain: DomainPce;
  /** This PCE as the root of several domains. */
  readonly root: Root;
  /** For the domain's own routers. */
  readonly forRouters: PathService;
  /** The same, with the domain's own segments left hidden. */
  readonly forOutsiders: PathService;
  /** For other PCEs, which may ask only about this domain. */
  readonly forPeers: PathService;
  /** For paths that must stay inside the domain. */
  readonly inside: PathService;

  constructor(options: ComputationOptions) {
    const {
      ted,
      keys,
      pool,
      store,
      peers = [],
      remote,
      parent,
      p2mp = ALL_P2MP,
      waitMs = DEFAULT_WAIT_MS,
      defaults = {},
    } = options;
    const { land, broker, events } = options;
    const confidences = new Confidences(land, keys);
    const localDomain = (view: 'open' | 'hidden'): DomainPce =>
      new LocalDomain({ land, pool, keys, secrets: confidences, broker, pceOf: remote, view });
    const rootOf = (
      own: DomainPce,
      known: readonly PeerConfig[],
      reach: Federation['pceOf'],
      rootDefaults: RootDefaults,
    ): Root => {
      const directory = new Directory();
      const announce = (): void => directory.add(announcementOf(land(), keys.pceIds));
      announce();
      events.subscribe(({ type }) => type === 'topology' && announce());
      for (const peer of known) if (peer.prefixes?.length) directory.add(configuredAnnouncement(peer));
      const others = unique(known.map(({ domain }) => domain));
      const pceOf: Federation['pceOf'] = (domain) => (domain === ted.id ? own : reach(domain));
      return new Root({
        federation: { directory, isParent: false, others, pceOf },
        pool,
        store,
        waitMs,
        defaults: rootDefaults,
      });
    };
    const nobody = (): never => {
      throw new NoPathError('pce-unavailable', 'this request may use only the domain that was asked');
    };
    this.land = land;
    this.confidences = confidences;
    this.domain = localDomain('hidden');
    this.root = rootOf(this.domain, peers, remote, defaults);
    const [open, hidden] = [rootOf(localDomain('open'), [], nobody, {}), rootOf(this.domain, [], nobody, {})];
    const common = { land, confidences, p2mp };
    this.forRouters = new Dispatch({ ...common, view: 'open', local: open, beyond: { root: this.root, parent } });
    this.forOutsiders = new Dispatch({ ...common, view: 'hidden', local: hidden, beyond: { root: this.root, parent } });
    this.inside = new Dispatch({ ...common, view: 'open', local: open });
    this.forPeers = new Dispatch({ ...common, view: 'hidden', local: hidden });
  }
}
