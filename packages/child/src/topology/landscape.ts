import type { Peering as Crossing, Hop, Route } from '@hpce/root';
import { groupBy } from '@hpce/runtime';
import type { Snapshot, Ted } from '@hpce/ted';
import type { Terrain } from '../tasks/rules.ts';
import { Reservations } from './reservations.ts';

export interface Down {
  readonly arcs: ReadonlySet<number>;
  readonly vertices: ReadonlySet<number>;
}

export const NOTHING_DOWN: Down = { arcs: new Set(), vertices: new Set() };

export const isSameSet = (one: ReadonlySet<number>, other: ReadonlySet<number>): boolean =>
  one.size === other.size && [...one].every((item) => other.has(item));

/** By arc, the adjacency labels that its router advertises besides the one that the PCE sends. */
export type OtherSids = ReadonlyMap<number, readonly number[]>;

/** How the domain differs from its file just now. */
export interface Conditions {
  readonly snapshot?: Snapshot;
  readonly down?: Down;
  readonly overloaded?: ReadonlySet<number>;
  readonly otherSids?: OtherSids;
  readonly reservations?: Reservations;
  /** Grows with each change. */
  readonly changes?: number;
}

type Fixtures = Pick<Landscape, 'boundary' | 'lacking' | 'hops'> &
  Pick<Terrain, 'areaArcs'> & { readonly outHeads: Int32Array };

/** No change touches these, so they are found once for each Ted. */
const FIXTURES = new WeakMap<Ted, Fixtures>();

function fixturesOf(ted: Ted): Fixtures {
  const { nodes, peerings } = ted;
  const { graph, linkArcCount } = ted.snapshot;
  const without = (means: 'p2mp' | 'stitch'): number[] => [...nodes.keys()].filter((vertex) => !nodes[vertex][means]);
  return {
    lacking: { p2mp: without('p2mp'), stitch: without('stitch') },
    hops: nodes.map(({ id }) => ({ node: id })),
    outHeads: graph.outArcs.map((arc) => graph.head[arc]),
    areaArcs: peerings.flatMap(({ from, to }, peering) => (from === to ? [linkArcCount + peering] : [])),
    boundary: groupBy(peerings.keys(), (peering) => graph.tail[linkArcCount + peering]),
  };
}

/** A domain's topology, with the look-ups between routes and the snapshot's arcs. */
export class Landscape {
  readonly ted: Ted;
  readonly terrain: Terrain;
  /** The indexes of the peerings, by the vertex at which they start. */
  readonly boundary: ReadonlyMap<number, readonly number[]>;

  readonly reservations: Reservations;
  /** What has failed. A node's links are among the arcs. */
  readonly down: Down;
  readonly otherSids: OtherSids | undefined;
  /** The vertices that lack each means of building a tree. */
  readonly lacking: Readonly<Record<'p2mp' | 'stitch', readonly number[]>>;
  /** By vertex, the hop to it over the cheapest link. Routes share these. */
  readonly hops: readonly Hop[];
  readonly #changes: number;
  /** The heads of `outArcs`, side by side: on a large domain, looking each up misses the processor's cache. */
  readonly #outHeads: Int32Array;

  constructor(
    ted: Ted,
    {
      snapshot = ted.snapshot,
      down = NOTHING_DOWN,
      overloaded = NOTHING_DOWN.vertices,
      otherSids,
      reservations = new Reservations(),
      changes = 0,
    }: Conditions = {},
  ) {
    const fixtures = FIXTURES.get(ted) ?? fixturesOf(ted);
    FIXTURES.set(ted, fixtures);
    this.ted = ted;
    this.reservations = reservations;
    this.down = down;
    this.otherSids = otherSids;
    this.lacking = fixtures.lacking;
    this.hops = fixtures.hops;
    this.#changes = changes;
    this.#outHeads = fixtures.outHeads;
    this.terrain = { ...snapshot, areaArcs: fixtures.areaArcs, overloaded };
    this.boundary = fixtures.boundary;
  }

  /** Offers that hang on bandwidth may be kept only until the first booking, so that is a change too. */
  get version(): string {
    return `${this.ted.version}.${this.#changes + Number(this.reservations.haveBeenMade)}`;
  }

  /** For a stub, the neighbour's node. */
  nodeAt(vertex: number): string {
    const { nodeCount } = this.terrain;
    return vertex < nodeCount ? this.ted.nodes[vertex].id : this.ted.peerings[vertex - nodeCount].to;
  }

  arcsOutOf(vertex: number): number[] {
    const { outStart, outArcs } = this.terrain.graph;
    return [...outArcs.subarray(outStart[vertex], outStart[vertex + 1])];
  }

  arcsAt(vertex: number): number[] {
    const { inStart, inArcs } = this.terrain.graph;
    return [...this.arcsOutOf(vertex), ...inArcs.subarray(inStart[vertex], inStart[vertex + 1])];
  }

  /** The cheapest first. */
  arcsBetween(vertex: number, node: string): number[] {
    const { graph, te, nodeCount } = this.terrain;
    const own = this.ted.vertexOf(node);
    const arcs: number[] = [];
    for (let slot = graph.outStart[vertex]; slot < graph.outStart[vertex + 1]; slot++) {
      const head = this.#outHeads[slot];
      if (head !== own && (head < nodeCount || this.nodeAt(head) !== node)) continue;
      const arc = graph.outArcs[slot];
      if (te[arc] < Infinity && this.nodeAt(head) === node) arcs.push(arc);
    }
    return arcs.length > 1 ? arcs.sort((a, b) => te[a] - te[b]) : arcs;
  }

  /** Both directions of the links that these arcs belong to. */
  bothWays(arcs: readonly number[]): number[] {
    const { link } = this.terrain;
    return arcs.flatMap((arc) => [arc - 1, arc, arc + 1].filter((other) => link[other] === link[arc]));
  }

  srlgsOf(arc: number): number[] {
    const { srlgs, srlgStart } = this.terrain;
    return [...srlgs.subarray(srlgStart[arc], srlgStart[arc + 1])];
  }

  isAreaBorder(vertex: number): boolean {
    return this.boundary.get(vertex)?.some((peering) => this.ted.peerings[peering].to === this.nodeAt(vertex)) ?? false;
  }

  crossingOf(peering: number): Crossing {
    const { from, to, domain, interfaceId } = this.ted.peerings[peering];
    return { from, to, neighbour: domain, link: interfaceId };
  }

  peeringOf({ from, to, neighbour, link }: Crossing): number | undefined {
    return this.boundary.get(this.ted.vertexOf(from) ?? -1)?.find((index) => {
      const peering = this.ted.peerings[index];
      return peering.outbound && peering.to === to && peering.domain === neighbour && peering.interfaceId === link;
    });
  }

  hopOver(arc: number): Hop {
    const { graph, interfaceId } = this.terrain;
    const head = graph.head[arc];
    if (head < this.hops.length && this.#isOnlyArc(arc)) return this.hops[head];
    const node = this.nodeAt(head);
    return this.arcsBetween(graph.tail[arc], node)[0] === arc ? { node } : { node, link: interfaceId[arc] };
  }

  #isOnlyArc(arc: number): boolean {
    const { graph, te } = this.terrain;
    const [tail, head] = [graph.tail[arc], graph.head[arc]];
    for (let slot = graph.outStart[tail]; slot < graph.outStart[tail + 1]; slot++)
      if (this.#outHeads[slot] === head && graph.outArcs[slot] !== arc) return false;
    return te[arc] < Infinity;
  }

  /** Passing from one area to the next is no hop. */
  routeOver(start: number, arcs: readonly number[]): Route {
    const links = arcs.filter((arc) => !this.terrain.areaArcs.includes(arc));
    return [{ node: this.nodeAt(start) }, ...links.map((arc) => this.hopOver(arc))];
  }

  /** Undefined unless the route, which holds no key, runs on today's links. Its last hop may leave the domain. */
  arcsOf(route: Route): number[] | undefined {
    const { graph, nodeCount } = this.terrain;
    const arcs: number[] = [];
    for (let at = 1; at < route.length; at++) {
      const before = at > 1 ? graph.head[arcs[at - 2]] : nodeCount;
      const from = before < nodeCount ? before : this.ted.vertexOf(route[at - 1].node);
      const arc = from === undefined ? undefined : this.#arcOf(from, route[at]);
      if (arc === undefined) return undefined;
      arcs.push(arc);
    }
    return arcs;
  }

  /** The routes of a large tree have millions of hops. Most are among `hops`, and need no look-up by address. */
  #arcOf(from: number, hop: Hop): number | undefined {
    const { graph, interfaceId } = this.terrain;
    for (let slot = graph.outStart[from]; slot < graph.outStart[from + 1]; slot++)
      if (this.hops[this.#outHeads[slot]] === hop && this.#isOnlyArc(graph.outArcs[slot])) return graph.outArcs[slot];
    return this.arcsBetween(from, hop.node).find((arc) => hop.link === undefined || interfaceId[arc] === hop.link);
  }
}
