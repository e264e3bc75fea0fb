import { buildDigraph, type Digraph } from '@hpce/paths';
import { obtain } from '@hpce/runtime';
import type { DomainId } from '../model/domain-tree.ts';
import type { Crossing, Offer, Segment } from '../model/offer.ts';

/** A point of a standing tree from which new paths may start. */
export interface Anchor {
  readonly domain: DomainId;
  readonly node: string;
  readonly cost: number;
  readonly weights: readonly number[];
  /** How many crossings lie between the source and it. */
  readonly depth: number;
  readonly borderNodes: number;
  readonly leg: number;
}

export interface BoundaryArc {
  readonly domain: DomainId;
  readonly cost: number;
  readonly weights: readonly number[];
  readonly segment?: Segment;
  readonly crossing?: Crossing;
  readonly anchor?: Anchor;
  /** The border nodes that it adds to a path, if the graph counts them. */
  readonly borderNodes: number;
}

export interface JoinOptions {
  readonly allows?: (offer: Offer, crossing: Crossing) => boolean;
  readonly anchors?: readonly Anchor[];
  /** Counts a node once where a path enters and leaves at it, at the price of a larger graph. */
  readonly countsBorderNodes?: boolean;
}

/** The domains' offers as one graph. Vertex 0 leads to the source and to the anchors. */
export class BoundaryGraph {
  readonly offers: readonly Offer[];
  readonly graph: Digraph;
  readonly arcs: BoundaryArc[] = [];
  readonly #firstVertex = new Map<DomainId, number>();
  readonly #tails: number[] = [];
  readonly #heads: number[] = [];
  /** By port vertex, the vertex at which crossings arrive in its place. */
  readonly #arrivals = new Map<number, number>();
  /** By port vertex, the vertex from which crossings start in its place. */
  readonly #departures = new Map<number, number>();
  #vertexCount = 1;

  constructor(offers: readonly Offer[], options: JoinOptions = {}) {
    this.offers = offers;
    for (const { domain, ports } of offers) {
      this.#firstVertex.set(domain, this.#vertexCount);
      this.#vertexCount += ports.length;
    }
    for (const offer of offers) this.#addInterior(offer, options);
    const byDomain = new Map(offers.map((offer) => [offer.domain, offer]));
    for (const offer of offers) {
      for (const crossing of offer.crossings) {
        const neighbour = byDomain.get(crossing.neighbour);
        const port = neighbour && arrivalPort(neighbour, offer.domain, crossing);
        if (port !== undefined && (options.allows?.(offer, crossing) ?? true)) this.#addCrossing(offer, crossing, port);
      }
    }
    this.graph = buildDigraph(this.#vertexCount, this.#tails, this.#heads);
  }

  vertexOf(domain: DomainId, port: number): number {
    return (this.#firstVertex.get(domain) ?? 0) + port;
  }

  values(read: (arc: BoundaryArc) => number): Float64Array {
    const values = new Float64Array(this.arcs.length);
    for (let arc = 0; arc < values.length; arc++) values[arc] = read(this.arcs[arc]);
    return values;
  }

  #add(tail: number, head: number, arc: BoundaryArc): void {
    this.#tails.push(tail);
    this.#heads.push(head);
    this.arcs.push(arc);
  }

  #addInterior(offer: Offer, { anchors = [], countsBorderNodes }: JoinOptions): void {
    const { domain, sourcePort, ports } = offer;
    const first = this.vertexOf(domain, 0);
    const free = { domain, cost: 0, weights: [], borderNodes: 0 };
    if (sourcePort !== undefined) this.#add(0, first + sourcePort, free);
    for (const segment of offer.segments) {
      const { from, to, cost, weights } = segment;
      this.#add(first + from, first + to, { domain, cost, weights, segment, borderNodes: 0 });
    }
    if (countsBorderNodes) this.#addDoors(offer);
    for (const anchor of anchors.filter((each) => each.domain === domain)) {
      for (const [port, { node, leg }] of ports.entries()) {
        if (node === anchor.node && leg === anchor.leg)
          this.#add(0, this.#arrivals.get(first + port) ?? first + port, { ...anchor, anchor });
      }
    }
  }

  /** Leaving a node counts it once for all its crossings, and not at all where the path came in at it. */
  #addDoors({ domain, ports, inbound, crossings }: Offer): void {
    const first = this.vertexOf(domain, 0);
    const free = { domain, cost: 0, weights: [], borderNodes: 0 };
    const arrivalAt = new Map<string, number>();
    for (const port of new Set(inbound.map((each) => each.port))) {
      const arrival = this.#vertexCount++;
      this.#arrivals.set(first + port, arrival);
      arrivalAt.set(`${ports[port].node} ${ports[port].leg}`, arrival);
      this.#add(arrival, first + port, free);
    }
    for (const port of new Set(crossings.map((each) => each.port))) {
      const departure = this.#vertexCount++;
      this.#departures.set(first + port, departure);
      this.#add(first + port, departure, { ...free, borderNodes: 1 });
      const arrival = arrivalAt.get(`${ports[port].node} ${ports[port].leg}`);
      if (arrival !== undefined) this.#add(arrival, departure, free);
    }
  }

  #addCrossing({ domain }: Offer, crossing: Crossing, port: number): void {
    const { cost, weights, from, to, neighbour } = crossing;
    const [tail, head] = [this.vertexOf(domain, crossing.port), this.vertexOf(neighbour, port)];
    const arc = { domain, cost, weights, crossing, borderNodes: from === to ? 0 : 1 };
    this.#add(this.#departures.get(tail) ?? tail, this.#arrivals.get(head) ?? head, arc);
  }
}

const inboundIndexes = new WeakMap<Offer['inbound'], Map<string | undefined, Offer['inbound'][number][]>>();

/** A crossing counts only if the domain behind it agrees to it. */
function arrivalPort({ inbound, ports }: Offer, upstream: DomainId, { from, to, leg }: Crossing): number | undefined {
  let index = inboundIndexes.get(inbound);
  if (!index) {
    index = new Map();
    for (const each of inbound) obtain(index, ports[each.port].node, () => []).push(each);
    inboundIndexes.set(inbound, index);
  }
  return index
    .get(to)
    ?.find((each) => each.neighbour === upstream && (each.from ?? from) === from && ports[each.port].leg === leg)?.port;
}
