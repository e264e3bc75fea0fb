import { setMaxListeners } from 'node:events';
import { busNameOf, type DomainId } from '@hpce/root';
import { type Endpoint, obtain, type PcepPeer, PeerSilent } from '@hpce/runtime';
import { type BusEndpoint, BusError, DialError, type DialOptions, type Session } from '@hpce/transport';

/** Another domain's PCE. With no address it is on the bus. */
export interface PeerConfig {
  readonly domain: DomainId;
  readonly address?: Endpoint;
  /** The addresses to be reached through it, for a PCE that cannot be asked. */
  readonly prefixes?: readonly string[];
}

export interface PeersOptions {
  readonly configured: readonly PeerConfig[];
  readonly endpoint: () => BusEndpoint | undefined;
  readonly dialOptions: DialOptions;
  readonly dialTcp: (domain: DomainId, address: Endpoint, options: DialOptions) => Promise<Session>;
  readonly adopt: (session: Session, domain: DomainId) => PcepPeer;
}

/** The sessions with other domains' PCEs. Each is opened when it is first needed, by either side. */
export class Peers {
  readonly #options: PeersOptions;
  readonly #peers = new Map<DomainId, Promise<PcepPeer>>();
  readonly #closing = new AbortController();

  constructor(options: PeersOptions) {
    this.#options = options;
    setMaxListeners(0, this.#closing.signal);
  }

  connect(domain: DomainId, timeoutMs: number): Promise<PcepPeer> {
    return obtain(this.#peers, domain, () => this.#keep(domain, this.#dial(domain, timeoutMs)));
  }

  /** RFC 5440 allows one session between two peers, so one that the other side opened serves us too. */
  offer(domain: DomainId, peer: PcepPeer): void {
    obtain(this.#peers, domain, () => this.#keep(domain, Promise.resolve(peer)));
  }

  close(): void {
    this.#closing.abort();
    for (const peer of this.#peers.values()) peer.then(({ session }) => session.close()).catch(() => undefined);
  }

  #keep(domain: DomainId, peer: Promise<PcepPeer>): Promise<PcepPeer> {
    const forget = (): unknown => this.#peers.delete(domain);
    peer.then(({ session }) => session.onClose(forget), forget);
    return peer;
  }

  async #dial(domain: DomainId, timeoutMs: number): Promise<PcepPeer> {
    const { configured, endpoint, dialOptions, dialTcp, adopt } = this.#options;
    const address = configured.find((peer) => peer.domain === domain)?.address;
    const options = { ...dialOptions, timeoutMs: Math.round(timeoutMs), signal: this.#closing.signal };
    try {
      const session = await (address
        ? dialTcp(domain, address, options)
        : endpoint()?.dial(busNameOf(domain), options));
      if (session) return adopt(session, domain);
    } catch (error) {
      // Another PCE may have named a domain that can be no name on the bus.
      if (!(error instanceof DialError || error instanceof BusError)) throw error;
      // The cause may name hosts, which are the operator's own business.
      dialOptions.onError?.(error);
    }
    throw new PeerSilent('no session with its PCE could be opened');
  }
}
