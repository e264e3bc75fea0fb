import { Turns } from '@hpce/control';
import { type Announcement, busNameOf, type DomainId, recordCodec } from '@hpce/root';
import type { Log, Store } from '@hpce/runtime';

const PREFIX = 'domains.';
const codec = recordCodec<Announcement>('Announcement', 1);

/**
 * The domains' announcements in the store. A parent that starts afresh would otherwise take a domain that is not back
 * yet for one that does not exist, and give its prefixes to whoever asks first.
 */
export class Roll {
  readonly #store: Store;
  readonly #log: Log;
  readonly #turns = new Turns();
  readonly #stored = new Map<DomainId, Uint8Array>();

  constructor(store: Store, log: Log) {
    this.#store = store;
    this.#log = log;
  }

  async load(): Promise<Announcement[]> {
    const records = (await this.#store.list(PREFIX)).sort((a, b) => a.revision - b.revision);
    return records.map(({ key, value }) => {
      const announcement = codec.read({ key, value });
      this.#stored.set(announcement.domain, value);
      return announcement;
    });
  }

  /** The version changes far more often than the rest, and means nothing after a restart. */
  keep(announcement: Announcement): void {
    const { domain } = announcement;
    const value = codec.encode({ ...announcement, version: '' });
    this.#write(domain, async (key) => {
      if (Buffer.compare(value, this.#stored.get(domain) ?? new Uint8Array()) === 0) return;
      this.#stored.delete(domain);
      await this.#store.put(key, value, { keepTrying: true });
      this.#stored.set(domain, value);
    });
  }

  strike(domain: DomainId): void {
    this.#write(domain, (key) => this.#store.delete(key).finally(() => this.#stored.delete(domain)));
  }

  #write(domain: DomainId, work: (key: string) => Promise<void>): void {
    this.#turns
      .take(domain, () => work(PREFIX + busNameOf(domain)))
      .catch((err: unknown) => this.#log.error({ err, domain }, 'an announcement could not be stored'));
  }
}
