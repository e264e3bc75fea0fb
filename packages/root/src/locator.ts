import { obtain, unique } from '@hpce/runtime';
import { LRUCache } from 'lru-cache';
import { type Federation, lossOf } from './federation.ts';
import { asOf, type DomainId, isArea } from './model/domain-tree.ts';
import type { Loss } from './model/offer.ts';

const REMEMBERED_ADDRESSES = 200_000;

export interface Located {
  /** More than one only for a node on the border of IGP areas. */
  readonly owners: ReadonlyMap<string, readonly DomainId[]>;
  /** The domains that were asked and did not say. */
  readonly losses: readonly Loss[];
}

interface Search {
  readonly owners: Map<string, DomainId[]>;
  readonly losses: Loss[];
}

/** Finds the domains of addresses: from announcements where it can, and otherwise by asking. */
export class Locator {
  readonly #federation: Federation;
  // With `max` in place of `maxSize`, it would take all its memory at once.
  readonly #heard = new LRUCache<string, { domains: DomainId[]; versions: string }>({
    maxSize: REMEMBERED_ADDRESSES,
    sizeCalculation: () => 1,
  });

  constructor(federation: Federation) {
    this.#federation = federation;
  }

  /** `home` is asked first and alone, so that no other domain hears of its nodes. */
  async locate(addresses: readonly string[], named: readonly DomainId[], home?: DomainId): Promise<Located> {
    const { directory, others, isParent } = this.#federation;
    const search: Search = { owners: new Map(), losses: [] };
    for (const address of addresses) {
      const known = this.#known(address);
      if (known) search.owners.set(address, known);
    }
    const missing = (): string[] => unique(addresses.filter((address) => !search.owners.has(address)));
    if (home !== undefined && missing().length > 0) await this.#ask([home], missing(), search);
    if (missing().length > 0) {
      const domains = unique([...directory.all().map(({ domain }) => domain), ...others, ...(isParent ? [] : named)]);
      await this.#ask(
        domains.filter((domain) => domain !== home),
        missing(),
        search,
      );
    }
    return search;
  }

  /** Saves asking when a route comes back to be changed. A node of an area may lie in others too, so it is not kept. */
  learn(owners: Iterable<readonly [address: string, domain: DomainId]>): void {
    for (const [address, domain] of owners) {
      if (!isArea(domain) && !this.#known(address)) this.#remember(address, [domain]);
    }
  }

  forget(addresses: readonly string[]): void {
    for (const address of addresses) this.#heard.delete(address);
  }

  #remember(address: string, domains: DomainId[]): void {
    this.#heard.set(address, { domains, versions: this.#versions(domains) });
  }

  #versions(domains: readonly DomainId[]): string {
    return `${domains.map((domain) => this.#federation.directory.get(domain)?.version)}`;
  }

  #known(address: string): DomainId[] | undefined {
    const { directory } = this.#federation;
    const announced = directory.ownersOf(address);
    if (announced.length > 0) return announced;
    const heard = this.#heard.get(address);
    const isBelieved = heard?.domains.every((domain) => directory.mayClaim(domain, address));
    if (heard && isBelieved && heard.versions === this.#versions(heard.domains)) return heard.domains;
    const covering = directory.covering(address);
    return covering.length === 1 && directory.get(covering[0])?.prefixesCoverNodes ? covering : undefined;
  }

  /** Ends as soon as all are found, so that a silent domain delays only the requests that may concern it. */
  #ask(domains: readonly DomainId[], addresses: readonly string[], search: Search): Promise<void> {
    const { directory } = this.#federation;
    const found = new Map<string, DomainId[]>();
    const waiting = new Set(domains);
    const askOne = async (domain: DomainId): Promise<void> => {
      const possible = addresses.filter(
        (address) => directory.mayOwn(domain, address) && directory.mayClaim(domain, address),
      );
      try {
        const own = new Set(possible.length > 0 ? await this.#federation.pceOf(domain).locate(possible) : []);
        for (const address of possible) if (own.has(address)) obtain(found, address, () => []).push(domain);
      } catch (error) {
        search.losses.push(lossOf(domain, error));
      }
      waiting.delete(domain);
    };
    const isSettled = (): boolean => {
      if (waiting.size === 0) return true;
      const systems = new Set([...found.values()].flat().map(asOf));
      return (
        addresses.every((address) => found.has(address)) && ![...waiting].some((domain) => systems.has(asOf(domain)))
      );
    };
    return new Promise<void>((resolve, reject) => {
      if (domains.length === 0) resolve();
      for (const domain of domains) askOne(domain).then(() => isSettled() && resolve(), reject);
    }).then(() => {
      for (const address of addresses) {
        const owners = found.get(address)?.toSorted();
        if (!owners) continue;
        search.owners.set(address, owners);
        this.#remember(address, owners);
      }
    });
  }
}
