import { groupBy, unique } from '@hpce/runtime';
import type { Anchor } from '../crossings/boundary-graph.ts';
import { NoPathError } from '../model/answer.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { GraftEntry } from '../model/graft.ts';
import { leafBounds, type PathRequest, pinnedRoutes } from '../model/request.ts';
import { endOf, type Route, routeText } from '../model/route.ts';
import { ownersOrFail, type Placement } from '../placement.ts';
import { borderNodesAlong, HopTree, type Piece, type Step } from './hop-tree.ts';
import { distinct, type Measured, measure, type Site } from './measure.ts';

/** The part of a tree that a request leaves as it is: its source, and the routes that it pins. */
export class Standing {
  readonly measured: Measured;
  readonly #request: PathRequest;
  readonly #entries: ReadonlyMap<DomainId, readonly string[]>;
  readonly #pieces: ReadonlyMap<DomainId, readonly Piece[]>;

  constructor(measured: Measured, request: PathRequest) {
    this.measured = measured;
    this.#request = request;
    this.#entries = measured.entries();
    this.#pieces = groupBy(distinct([...measured.pieces.values()].flat()), ({ domain }) => domain);
  }

  get isBare(): boolean {
    return this.measured.pieces.size === 0;
  }

  piecesIn(domain: DomainId): readonly Piece[] {
    return this.#pieces.get(domain) ?? [];
  }

  /** What a domain must keep: its pieces, and the leaves that are its entries as routes of no length. */
  routesIn(domain: DomainId): Route[] {
    const bare = (this.#entries.get(domain) ?? []).filter((node) => this.measured.pieces.has(node));
    return [...this.piecesIn(domain).map(({ route }) => route), ...bare.map((node) => [{ node }])];
  }

  entriesOf(domain: DomainId): GraftEntry[] {
    return (this.#entries.get(domain) ?? []).map((node) => {
      const { cost, weights, leg } = this.#anchorAt(domain, node);
      return { node, price: cost, weights, leg, rank: 0 };
    });
  }

  /** The steps that the pinned routes take from visible nodes. */
  steps(): Step[] {
    return unique(this.measured.leaves.flatMap((leaf) => this.measured.tree.stepsTo(leaf)));
  }

  /** Sums are known only up to the entries, so other visible nodes serve only where no sum matters. */
  anchors(): Anchor[] {
    const { objective, constraints } = this.#request;
    const anywhere = objective === 'mct' && !constraints.bounds?.length && !constraints.include?.length;
    const entries = [...this.#entries].flatMap(([domain, nodes]) => nodes.map((node) => this.#anchorAt(domain, node)));
    const exits = [...this.#pieces.values()].flat().filter(({ leaves }) => leaves && anywhere);
    const all = [...entries, ...exits.map(({ domain, route }) => this.#anchorAt(domain, route[route.length - 2].node))];
    return all.filter(({ node }) => node !== this.#request.source);
  }

  #anchorAt(domain: DomainId, node: string): Anchor {
    const { measured } = this;
    const pieces = measured.tree.piecesTo(node);
    return {
      domain,
      node,
      cost: this.#request.objective === 'spt' ? measured.along(pieces, this.#request.metric) : 0,
      weights: leafBounds(this.#request).map(({ metric }) => measured.along(pieces, metric)),
      depth: pieces.length,
      borderNodes: unique(borderNodesAlong(pieces)).length,
      leg: measured.legAfter(pieces),
    };
  }
}

function describeStep(placement: Placement, route: Route, at: number): Pick<Step, 'domain' | 'leaves'> {
  const { node, key } = route[at];
  // The prefixes that a peer is configured with do not cover its PCE ids.
  if (key)
    return { domain: (placement.owners.get(key.pceId) ?? ownersOrFail(placement, node, 'hop'))[0], leaves: false };
  const [before, after] = [route[at - 1].node, node].map((hop) => ownersOrFail(placement, hop, 'hop'));
  const shared = before.find((domain) => after.includes(domain));
  return { domain: shared ?? before[0], leaves: shared === undefined };
}

export async function standingOf(site: Site): Promise<Standing> {
  const { request, placement } = site;
  const tree = new HopTree(request.source);
  const routes = pinnedRoutes(request);
  for (const route of routes) {
    if (route[0].node === request.source) tree.add(route, (at) => describeStep(placement, route, at));
    if (routeText(tree.routeTo(endOf(route))) !== routeText(route)) {
      throw new NoPathError(
        'no-path',
        `the routes that must stay form no tree from the source: see that to ${endOf(route)}`,
      );
    }
  }
  return new Standing(await measure(site, tree, routes.map(endOf)), request);
}
