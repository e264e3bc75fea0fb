import { isDeepStrictEqual } from 'node:util';
import { obtain } from '@hpce/runtime';
import type { Announcement } from './model/announcement.ts';
import type { DomainId } from './model/domain-tree.ts';
import type { Peering } from './model/offer.ts';
import { prefixKey } from './model/prefix.ts';

interface Index {
  readonly lengths: ReadonlySet<number>;
  readonly byPrefix: ReadonlyMap<string, readonly DomainId[]>;
  /** Boundary nodes and PCE ids. */
  readonly byAddress: ReadonlyMap<string, ReadonlySet<DomainId>>;
  /** Whether each listed peering is outbound. */
  readonly peerings: ReadonlyMap<string, boolean>;
}

const peeringName = (domain: DomainId, from: string, to: string, neighbour: DomainId): string =>
  `${domain} ${from} ${to} ${neighbour}`;

function indexOf(announcements: Iterable<Announcement>): Index {
  const lengths = new Set<number>();
  const byPrefix = new Map<string, DomainId[]>();
  const byAddress = new Map<string, Set<DomainId>>();
  const listed = new Map<string, boolean>();
  const note = (address: string, domain: DomainId): unknown => obtain(byAddress, address, () => new Set()).add(domain);
  for (const { domain, prefixes, pceIds, peerings } of announcements) {
    for (const [address, length] of prefixes.map((prefix) => prefix.split('/'))) {
      lengths.add(Number(length));
      obtain(byPrefix, prefixKey(address, Number(length)), () => []).push(domain);
    }
    for (const pceId of pceIds) note(pceId, domain);
    for (const { from, to, neighbour, outbound } of peerings) {
      const name = peeringName(domain, from, to, neighbour);
      listed.set(name, listed.get(name) || outbound);
      note(from, domain);
      if (from === to) note(to, neighbour);
    }
  }
  return { lengths, byPrefix, byAddress, peerings: listed };
}

/** The domains that have announced themselves. */
export class Directory {
  readonly #announcements = new Map<DomainId, Announcement>();
  /** Whether a domain is believed when it says that an address is its own. */
  readonly mayClaim: (domain: DomainId, address: string) => boolean;
  #index: Index | undefined;
  #sorted: readonly Announcement[] | undefined;

  constructor(mayClaim: Directory['mayClaim'] = () => true) {
    this.mayClaim = mayClaim;
  }

  add(announcement: Announcement): void {
    const known = this.#announcements.get(announcement.domain);
    this.#announcements.set(announcement.domain, announcement);
    this.#sorted = undefined;
    // Most bring only a new version, and the index is of every domain.
    if (!known || !isDeepStrictEqual(known, { ...announcement, version: known.version })) this.#index = undefined;
  }

  remove(domain: DomainId): void {
    this.#announcements.delete(domain);
    this.#sorted = undefined;
    this.#index = undefined;
  }

  /** Whether both ends have announced this link, `domain` as a way out. */
  agrees(domain: DomainId, { from, to, neighbour }: Omit<Peering, 'link'>): boolean {
    const { peerings } = this.#indexed();
    return (
      peerings.get(peeringName(domain, from, to, neighbour)) === true &&
      peerings.has(peeringName(neighbour, to, from, domain))
    );
  }

  get(domain: DomainId): Announcement | undefined {
    return this.#announcements.get(domain);
  }

  /** In an order that does not depend on who announced first. */
  all(): readonly Announcement[] {
    this.#sorted ??= [...this.#announcements.values()].sort((a, b) => (a.domain < b.domain ? -1 : 1));
    return this.#sorted;
  }

  /** The domains that named the address as a boundary node or PCE id. */
  ownersOf(address: string): DomainId[] {
    const owners = this.#indexed().byAddress.get(address);
    return owners ? [...owners] : [];
  }

  /** The domains in whose prefixes the address lies. */
  covering(address: string): DomainId[] {
    const { lengths, byPrefix } = this.#indexed();
    const domains: DomainId[] = [];
    for (const length of lengths)
      for (const domain of byPrefix.get(prefixKey(address, length)) ?? [])
        if (!domains.includes(domain)) domains.push(domain);
    return domains;
  }

  mayOwn(domain: DomainId, address: string): boolean {
    return !this.get(domain)?.prefixesCoverNodes || this.covering(address).includes(domain);
  }

  #indexed(): Index {
    this.#index ??= indexOf(this.all());
    return this.#index;
  }
}
