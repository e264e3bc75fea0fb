import { type Bus, type Cancel, LEASE_MS, type Lease } from '@hpce/transport';
import { BEAT_MS, type Intercom } from './intercom.ts';

/**
 * One replica's time as the writer. The store fences its writes. This also stops it speaking once a standby may have
 * taken over, which is when both the store and the standbys have gone silent. With no standby there is nobody to make
 * way for, so it goes on serving its routers while NATS is away.
 */
export class Term {
  readonly #lease: Lease;
  readonly #stopListening: Cancel;
  readonly #timer = setInterval(() => this.#holds(), BEAT_MS).unref();
  #standbyHeardAt = -Infinity;

  constructor(lease: Lease, intercom: Intercom) {
    this.#lease = lease;
    // After a pause, the beats that are waiting are old.
    this.#stopListening = intercom.listen((_, { kind }) => {
      if (this.#holds() && kind === 'beat') this.#standbyHeardAt = performance.now();
    });
  }

  /** The next writer has the same name on the bus. */
  fenced(bus: Bus): Bus {
    return {
      get maxPayload(): number {
        return bus.maxPayload;
      },
      get outage(): string | undefined {
        return bus.outage;
      },
      publish: (...message) => void (this.#holds() && bus.publish(...message)),
      subscribe: (pattern, handler) => bus.subscribe(pattern, (message) => void (this.#holds() && handler(message))),
      flush: () => bus.flush(),
      onDisconnected: bus.onDisconnected?.bind(bus),
      onReconnected: (handler) => bus.onReconnected(handler),
      close: async () => undefined,
    };
  }

  async close(): Promise<void> {
    this.#stopListening();
    clearInterval(this.#timer);
    await this.#lease.release();
  }

  #holds(): boolean {
    const { confirmedAt } = this.#lease;
    const hadStandby = this.#standbyHeardAt > confirmedAt - LEASE_MS / 2;
    if (hadStandby && performance.now() - Math.max(confirmedAt, this.#standbyHeardAt) > LEASE_MS)
      this.#lease.end('it lost touch with the store and the other replicas');
    return !this.#lease.hasEnded;
  }
}
