import type { LinkEntry } from '../domain-file.ts';
import type { LinkRoute } from './routes.ts';

/** One direction of a link in the domain file. */
interface Direction extends Pick<LinkEntry, 'delayUs'> {
  readonly address?: string | null;
  readonly remoteAddress?: string | null;
  readonly interfaceId?: number | null;
  readonly sid?: number | null;
}

/** What the domain file's links add to those of BGP-LS. */
export class WrittenLinks {
  readonly #directions = new Map<string, Direction[]>();

  constructor(links: readonly LinkEntry[]) {
    const add = (pair: string, direction: Direction): unknown =>
      this.#directions.get(pair)?.push(direction) ?? this.#directions.set(pair, [direction]);
    for (const { from, to, oneWay, delayUs, fromAddress, toAddress, ...link } of links) {
      const forward = { address: fromAddress, remoteAddress: toAddress, interfaceId: link.fromInterface };
      const reverse = { address: toAddress, remoteAddress: fromAddress, interfaceId: link.toInterface };
      add(`${from} ${to}`, { ...forward, delayUs, sid: link.fromSid });
      if (!oneWay) add(`${to} ${from}`, { ...reverse, delayUs, sid: link.toSid });
    }
  }

  /** Of parallel links the slowest counts, so that no bound is broken. NaN where unknown. */
  delayUs(from: string, to: string): number {
    const delays = this.#directions.get(`${from} ${to}`)?.flatMap(({ delayUs }) => delayUs ?? []) ?? [];
    return delays.length > 0 ? Math.max(...delays) : Number.NaN;
  }

  /** The adjacency SIDs of all links from one node to the other. */
  sids(from: string, to: string): number[] {
    return this.#directions.get(`${from} ${to}`)?.flatMap(({ sid }) => sid ?? []) ?? [];
  }

  /** The adjacency SID of this link. The file must name the link by an address or interface, unless it `isOnly`. */
  sid(from: string, to: string, [route, back]: readonly LinkRoute[], isOnly: boolean): number | undefined {
    const all = this.#directions.get(`${from} ${to}`);
    return (
      all?.find(({ address, remoteAddress, interfaceId }) => {
        const stated = [
          [address, route.localAddress],
          [remoteAddress, back.localAddress],
          [interfaceId, route.localId],
        ].filter(([written, advertised]) => written && advertised);
        return stated.length > 0 ? stated.every(([one, other]) => one === other) : isOnly && all.length === 1;
      })?.sid ?? undefined
    );
  }
}
