import { groupBy, unique } from '@hpce/runtime';
import type { Piece } from '../grafting/hop-tree.ts';
import type { Site } from '../grafting/measure.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { Crossing, Offer } from '../model/offer.ts';
import { allLeaves, type PairRequest } from '../model/request.ts';
import { endOf } from '../model/route.ts';

/** A leaf of the first tree, and the leaf of the second that backs it up. */
export type Rivalry = readonly [first: string, second: string];

export function isPairOfPaths({ first, second }: PairRequest): boolean {
  return allLeaves(first).length === 1 && allLeaves(second).length === 1;
}

/** The two requests are the same, so either answer suits either. */
export function areTwins({ first, second }: PairRequest): boolean {
  return JSON.stringify(first) === JSON.stringify(second);
}

export function rivalriesOf(pair: PairRequest): Rivalry[] {
  const [a, b] = [allLeaves(pair.first), unique(allLeaves(pair.second))];
  if (isPairOfPaths(pair)) return [[a[0], b[0]]];
  const inFirst = new Set(a);
  return b.filter((leaf) => inFirst.has(leaf)).map((leaf) => [leaf, leaf]);
}

/** The nodes that are an end of both ways, which sharing cannot be held against. */
export function commonEndsOf({ first, second }: PairRequest, [a, b]: Rivalry): string[] {
  return [first.source, a].filter((end) => end === second.source || end === b);
}

/** Paths that share a link are disjoint in neither nodes nor SRLGs. */
export function mindsLinks({ diverse }: PairRequest): boolean {
  return diverse.some((kind) => kind !== 'domain');
}

/** The domains that are no transit domains on the way to any of the `leaves`. */
export function endDomainsOf({ request, placement }: Site, leaves: readonly string[]): DomainId[] {
  const ownersOf = (node: string): readonly DomainId[] => placement.owners.get(node) ?? [];
  const ofAll = ownersOf(leaves[0]).filter((domain) => leaves.every((leaf) => ownersOf(leaf).includes(domain)));
  return [...ownersOf(request.source), ...ofAll];
}

export type Link = Pick<Crossing, 'from' | 'to' | 'link' | 'srlgs'>;

/** Names for what the root can see two trees share, as far as the request minds it. */
export class RiskNames {
  readonly #pair: PairRequest;
  readonly #parallel: ReadonlyMap<string, readonly Crossing[]>;
  readonly #commonEnds: readonly string[];

  constructor(pair: PairRequest, offers: readonly Offer[]) {
    const rivalries = rivalriesOf(pair);
    this.#pair = pair;
    this.#parallel = groupBy(
      offers.flatMap(({ crossings }) => crossings),
      ({ from, to }) => `${from} ${to}`,
    );
    // One leaf of a tree may lie on the way to another.
    const sources = pair.first.source === pair.second.source ? [pair.first.source] : [];
    this.#commonEnds = rivalries.length === 1 ? commonEndsOf(pair, rivalries[0]) : sources;
  }

  /** For leaving `domain`, over a link unless the way out is a node of two areas. */
  ofExit(domain: DomainId, endDomains: readonly DomainId[], link: Link): string[] {
    const { diverse } = this.#pair;
    const nodes = unique([link.from, link.to]).filter((node) => !this.#commonEnds.includes(node));
    return [
      ...(mindsLinks(this.#pair) && link.from !== link.to ? this.#ofLink(link) : []),
      ...(diverse.includes('node') ? nodes.map((node) => `node ${node}`) : []),
      ...(diverse.includes('srlg') ? link.srlgs.map((srlg) => `srlg ${srlg}`) : []),
      ...(diverse.includes('domain') && !endDomains.includes(domain) ? [`domain ${domain}`] : []),
    ];
  }

  /** The way out of the domain at the end of a piece. */
  exitOf({ route, leaves }: Piece): Link {
    const to = endOf(route);
    if (!leaves) return { from: to, to, link: 0, srlgs: [] };
    const [{ node: from }, { link }] = route.slice(-2);
    const parallel = (this.#parallel.get(`${from} ${to}`) ?? []).toSorted((a, b) => a.cost - b.cost);
    return parallel.find((each) => each.link === (link ?? each.link)) ?? { from, to, link: link ?? 0, srlgs: [] };
  }

  /** Each end numbers parallel links in its own way, so any of those that lead back may be the same link. */
  #ofLink({ from, to, link }: Link): string[] {
    const back = unique((this.#parallel.get(`${to} ${from}`) ?? [{ link: 0 }]).map((each) => each.link));
    return back.map((other) => `link ${[`${from}#${link}`, `${to}#${other}`].sort()}`);
  }
}
