import { hash } from 'node:crypto';
import { groupBy, largest, sum, unique } from '@hpce/runtime';
import { LRUCache } from 'lru-cache';
import { askEach, errorOf, type RootContext } from '../federation.ts';
import { isLinkMetric, type LinkMetric, type Measure, type Metric } from '../model/constraints.ts';
import type { DomainPce } from '../model/domain-pce.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { Branch, Forest } from '../model/graft.ts';
import type { Loss } from '../model/offer.ts';
import type { Omission } from '../model/omission.ts';
import { measuredMetrics, type PathRequest } from '../model/request.ts';
import { routeText } from '../model/route.ts';
import type { Placement } from '../placement.ts';
import { forDomain } from '../scope.ts';
import { borderNodesAlong, domainsAlong, type HopTree, type Piece } from './hop-tree.ts';

const REMEMBERED_BRANCHES = 200_000;

/** What one domain's part of a tree adds up to. */
export interface Tally {
  readonly name: string;
  readonly version: string;
  readonly totals: readonly number[];
  /** By the text of each branch. */
  readonly values: ReadonlyMap<string, Omit<Branch, 'route'>>;
}

export function tallyOf({ name, version, totals, branches }: Forest): Tally {
  const real = branches.filter(({ route }) => route.length > 1);
  return { name, version, totals, values: new Map(real.map(({ route, ...sums }) => [routeText(route), sums])) };
}

/** The tallies of recent trees, so that a change to one need not ask the domains that it leaves alone. */
export class Measurements {
  readonly #tallies = new LRUCache<string, Tally>({
    maxSize: REMEMBERED_BRANCHES,
    sizeCalculation: ({ values }) => values.size + 1,
  });

  get(domain: DomainId, request: PathRequest, branches: Iterable<string>): Tally | undefined {
    return this.#tallies.get(keyOf(domain, request, branches));
  }

  set(domain: DomainId, request: PathRequest, tally: Tally): void {
    this.#tallies.set(keyOf(domain, request, tally.values.keys()), tally);
  }
}

function keyOf(domain: DomainId, request: PathRequest, branches: Iterable<string>): string {
  const metrics = [measuredMetrics(request, 'tree'), measuredMetrics(request, 'leaf')];
  const question = [domain, ...metrics, JSON.stringify(request.constraints.include ?? []), [...branches].sort()];
  return hash('sha256', question.join('|'), 'base64');
}

function allOf(byLeaf: Measured['pieces']): Set<Piece> {
  const all = new Set<Piece>();
  for (const pieces of byLeaf.values()) for (const piece of pieces) all.add(piece);
  return all;
}

/** A tree, and the sums along it. */
export class Measured {
  readonly tree: HopTree;
  /** By leaf. */
  readonly pieces: ReadonlyMap<string, readonly Piece[]>;
  readonly tallies: ReadonlyMap<DomainId, Tally>;
  readonly #request: PathRequest;
  readonly #placement: Placement;

  constructor(
    tree: HopTree,
    pieces: Measured['pieces'],
    tallies: Measured['tallies'],
    request: PathRequest,
    placement: Placement,
  ) {
    this.tree = tree;
    this.pieces = pieces;
    this.tallies = tallies;
    this.#request = request;
    this.#placement = placement;
  }

  get leaves(): string[] {
    return [...this.pieces.keys()];
  }

  domainsTo(leaf: string): DomainId[] {
    const { sourceDomain, domainOf } = this.#placement;
    return domainsAlong(this.pieces.get(leaf) ?? [], sourceDomain, domainOf.get(leaf) ?? sourceDomain);
  }

  /** By domain, the nodes at which the tree starts in it or comes in. */
  entries(): Map<DomainId, string[]> {
    const starts: [DomainId, string][] = [[this.#placement.sourceDomain, this.tree.source]];
    const seen = new Set<Piece>();
    for (const [leaf, pieces] of this.pieces) {
      for (const piece of pieces)
        if (seen.size < seen.add(piece).size) starts.push([piece.domain, piece.route[0].node]);
      const own = this.#placement.domainOf.get(leaf);
      if (own !== undefined && own !== pieces.at(-1)?.domain) starts.push([own, leaf]);
    }
    return new Map(
      [...groupBy(starts, ([domain]) => domain)].map(([domain, own]) => [domain, unique(own.map(([, node]) => node))]),
    );
  }

  /** The nodes and PCE ids that the routes show, each with a domain that has it. */
  owners(): [address: string, domain: DomainId][] {
    return [...allOf(this.pieces)].flatMap(({ domain, route, leaves }) =>
      (leaves ? route.slice(0, -1) : route)
        .flatMap(({ node, key }) => (key ? [node, key.pceId] : [node]))
        .map((address): [string, DomainId] => [address, domain]),
    );
  }

  along(pieces: readonly Piece[], metric: LinkMetric): number {
    const index = measuredMetrics(this.#request, 'leaf').indexOf(metric);
    return sum(
      pieces.map(({ domain, text }) => this.tallies.get(domain)?.values.get(text)?.values[index] ?? Number.NaN),
    );
  }

  /** How many of the request's waypoints lie behind at the end of the pieces. */
  legAfter(pieces: readonly Piece[], start = 0): number {
    return pieces.reduce(
      (leg, { domain, text }) => this.tallies.get(domain)?.values.get(text)?.legs?.[leg] ?? leg,
      start,
    );
  }

  toLeaf(leaf: string, metric: Metric): number {
    const pieces = this.pieces.get(leaf) ?? [];
    if (isLinkMetric(metric)) return this.along(pieces, metric);
    return metric === 'domains' ? this.domainsTo(leaf).length : unique(borderNodesAlong(pieces)).length;
  }

  value({ scope, metric }: Measure): number {
    if (scope === 'leaf') return largest(this.leaves.map((leaf) => this.toLeaf(leaf, metric)));
    if (metric === 'domains') return sum([...this.entries().values()].map(({ length }) => length));
    if (metric === 'borderNodes') return unique([...this.pieces.values()].flatMap(borderNodesAlong)).length;
    const index = measuredMetrics(this.#request, 'tree').indexOf(metric);
    return sum([...this.tallies.values()].map(({ totals }) => totals[index]));
  }
}

/** What grafting and measuring need to know of a request. */
export interface Site {
  readonly context: RootContext;
  readonly request: PathRequest;
  readonly placement: Placement;
  /** Each stage adds the PCEs that it had to do without. */
  readonly omissions: Omission[];
  pceOf(domain: DomainId): Pick<DomainPce, 'graft'>;
}

export function distinct(pieces: Iterable<Piece>): Piece[] {
  return [...new Map([...pieces].map((piece) => [piece.text, piece])).values()];
}

async function tallyFor(
  site: Site,
  domain: DomainId,
  pieces: readonly Piece[],
  fresh: Tally | undefined,
): Promise<Tally> {
  const { context, request, placement } = site;
  const texts = pieces.map(({ text }) => text);
  if (fresh?.values.size === texts.length && texts.every((text) => fresh.values.has(text))) return fresh;
  const known = request.recheck ? undefined : context.measurements.get(domain, request, texts);
  // A root with no parent hears of no change, and a bound must not be judged by old metrics.
  const mayBeOld = !request.reported?.length && !request.constraints.bounds?.length;
  const version = context.directory.get(domain)?.version || (mayBeOld ? known?.version : '');
  if (known && known.version === version) return known;
  const reported = [...(request.constraints.bounds ?? []), ...(request.reported ?? [])].map(({ scope, metric }) => ({
    scope,
    metric,
  }));
  const starts = unique(pieces.map(({ route }) => route[0].node));
  const entries = starts.map((node) => ({ node, price: 0, leg: 0, weights: [], rank: 0 }));
  const order = { sourceDomain: placement.sourceDomain, entries, exits: [], pinned: pieces.map(({ route }) => route) };
  const { include, affinities, exclude } = request.constraints;
  const asked = { ...request, constraints: { include, ...(request.recheck && { affinities, exclude }) }, reported };
  return tallyOf(await site.pceOf(domain).graft(forDomain(context.directory, domain, asked, []), order));
}

/** Measures the ways to `leaves`. A domain is asked only if they use other branches than its forest has. */
export async function measure(
  site: Site,
  tree: HopTree,
  leaves: readonly string[],
  forests: ReadonlyMap<DomainId, Tally> = new Map(),
): Promise<Measured> {
  const pieces = new Map(leaves.map((leaf) => [leaf, tree.piecesTo(leaf)]));
  const piecesOf = groupBy(allOf(pieces), ({ domain }) => domain);
  const losses: Loss[] = [];
  const ask = (domain: DomainId, own: Piece[]): Promise<Tally> =>
    tallyFor(site, domain, distinct(own), forests.get(domain));
  const tallies = await askEach(piecesOf, ask, losses);
  if (losses.length > 0) throw errorOf(losses);
  for (const [domain, tally] of tallies) site.context.measurements.set(domain, site.request, tally);
  return new Measured(tree, pieces, tallies, site.request, site.placement);
}
