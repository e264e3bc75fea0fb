import { buildDigraph, type Contender } from '@hpce/paths';
import { obtain } from '@hpce/runtime';
import type { Piece } from '../grafting/hop-tree.ts';
import type { Measured } from '../grafting/measure.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { Crossing, Offer } from '../model/offer.ts';
import { allLeaves, type Diversity, type PairRequest } from '../model/request.ts';
import { endOf } from '../model/route.ts';

/** A leaf of the first tree, and the leaf of the second that backs it up. */
export type Rivalry = readonly [first: string, second: string];

export function rivalriesOf({ first, second }: PairRequest): Rivalry[] {
  const [a, b] = [allLeaves(first), allLeaves(second)];
  if (a.length === 1 && b.length === 1) return [[a[0], b[0]]];
  const inFirst = new Set(a);
  return b.filter((leaf) => inFirst.has(leaf)).map((leaf) => [leaf, leaf]);
}

export type Link = Pick<Crossing, 'from' | 'to' | 'link' | 'srlgs'>;

/** Names, each starting with its Diversity, for what the root can see two trees share. */
export class RiskNames {
  readonly #offers: readonly Offer[];
  readonly #pair: PairRequest;
  readonly #commonLeaves: ReadonlySet<string>;

  constructor(pair: PairRequest, offers: readonly Offer[]) {
    this.#pair = pair;
    this.#offers = offers;
    this.#commonLeaves = new Set(rivalriesOf(pair).flatMap(([a, b]) => (a === b ? [a] : [])));
  }

  /** Paths that share a link are disjoint in neither nodes nor SRLGs. */
  matters(risk: string): boolean {
    const { diverse } = this.#pair;
    const kind = kindOf(risk);
    return kind === 'link' ? diverse.some((wanted) => wanted !== 'domain') : diverse.includes(kind);
  }

  /** For leaving `domain`, over `link` unless the way out is a node of two areas. */
  ofExit(domain: DomainId, sourceDomain: DomainId, { from, to, link, srlgs }: Link): string[] {
    const { first, second } = this.#pair;
    const isCommon = (node: string): boolean => node === first.source && node === second.source;
    return [
      ...(from === to ? [] : [`link ${[from, to].sort()} ${link}`]),
      ...(isCommon(from) || (from === to && this.#commonLeaves.has(to)) ? [] : [`node ${from}`]),
      ...(from === to || this.#commonLeaves.has(to) ? [] : [`node ${to}`]),
      ...srlgs.map((srlg) => `srlg ${srlg}`),
      ...(domain === sourceDomain ? [] : [`domain ${domain}`]),
    ];
  }

  /** By piece of the way to a leaf. */
  ofWay(measured: Measured, leaf: string): string[][] {
    const pieces = measured.pieces.get(leaf) ?? [];
    const [sourceDomain] = measured.domainsTo(leaf);
    return pieces.map((piece, at) =>
      piece.leaves || at < pieces.length - 1 ? this.ofExit(piece.domain, sourceDomain, this.#linkOf(piece)) : [],
    );
  }

  #linkOf({ domain, route, leaves }: Piece): Link {
    const to = endOf(route);
    if (!leaves) return { from: to, to, link: 0, srlgs: [] };
    const [{ node: from }, { link }] = route.slice(-2);
    const parallel = this.#offers
      .flatMap((offer) => (offer.domain === domain ? offer.crossings : []))
      .filter((each) => each.from === from && each.to === to);
    const known =
      link === undefined
        ? parallel.toSorted((a, b) => a.cost - b.cost)[0]
        : parallel.find((each) => each.link === link);
    return known ?? { from, to, link: link ?? 0, srlgs: [] };
  }
}

export function kindOf(risk: string): Diversity {
  return risk.slice(0, risk.indexOf(' ')) as Diversity;
}

/** A tree that exists already, as a problem with no choice left in it. */
export function fixedContender(
  measured: Measured,
  names: RiskNames,
): { contender: Contender; terminals: Map<string, number> } {
  const vertexOf = new Map([[measured.tree.source, 0]]);
  const terminals = new Map<string, number>();
  const tails: number[] = [];
  const risks: string[][] = [];
  for (const [leaf, pieces] of measured.pieces) {
    const ofPieces = names.ofWay(measured, leaf);
    let vertex = 0;
    pieces.forEach(({ text }, at) => {
      vertex = obtain(vertexOf, text, () => {
        tails.push(vertex);
        return risks.push(ofPieces[at].filter((risk) => names.matters(risk)));
      });
    });
    terminals.set(leaf, vertex);
  }
  const graph = buildDigraph(
    tails.length + 1,
    tails,
    tails.map((_, arc) => arc + 1),
  );
  const problem = {
    graph,
    cost: new Float64Array(tails.length),
    root: 0,
    terminals: [...terminals.values()],
    objective: 'mct' as const,
  };
  return { contender: { problem, risks }, terminals };
}
