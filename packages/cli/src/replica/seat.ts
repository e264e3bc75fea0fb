import { Feed, type Pce, type PceEvent, type ServiceBook } from '@hpce/control';
import { StoreError } from '@hpce/transport';

const refuse = (): Promise<never> => Promise.reject(new StoreError('This replica is standing by'));

const NO_SERVICES: ServiceBook = {
  apply: refuse,
  delete: refuse,
  get: () => undefined,
  names: () => [],
  settled: async () => undefined,
};

/** The PCE that a replica runs while it is the writer. The API holds on to this through every change of role. */
export class Seat implements Pce {
  readonly role: Pce['role'];
  readonly events: Feed<PceEvent> = new Feed();
  #pce: Pce | undefined;

  constructor(role: Pce['role']) {
    this.role = role;
  }

  /** Gives what leaves the seat again. */
  take(pce: Pce): () => void {
    this.#pce = pce;
    const unsubscribe = pce.events.subscribe((event) => this.events.publish(event));
    return () => {
      unsubscribe();
      this.#pce = undefined;
    };
  }

  get isStandby(): boolean {
    return !this.#pce;
  }

  get isReady(): boolean {
    return this.#pce?.isReady ?? false;
  }

  get paths(): Pce['paths'] {
    return this.#pce?.paths ?? { compute: refuse, computePair: refuse };
  }

  get services(): ServiceBook {
    return this.#pce?.services ?? NO_SERVICES;
  }

  get topology(): Pce['topology'] {
    return this.#pce?.topology;
  }

  get keySpace(): Pce['keySpace'] {
    return this.#pce?.keySpace;
  }

  readonly lsps: Pce['lsps'] = () => this.#pce?.lsps() ?? [];
  readonly sessions: Pce['sessions'] = () => this.#pce?.sessions() ?? [];
  readonly domains: Pce['domains'] = () => this.#pce?.domains() ?? [];
}
