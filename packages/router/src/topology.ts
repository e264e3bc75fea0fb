import { buildDigraph, type Digraph, pathTo, shortestPaths } from '@hpce/paths';
import { IssuedKeys } from './issued-keys.ts';
import type { Element, RouterDomain, RouterLink, RouterNode } from './model.ts';

/** What a computed path must keep away from. */
export interface Avoidance {
  readonly node?: string;
  readonly links?: readonly Link[];
  /** Routers without P2MP. */
  readonly legacy?: boolean;
}

/** One direction of a link. */
export class Link {
  readonly from: string;
  readonly to: string;
  readonly id: string;
  readonly config: RouterLink;
  opposite: Link | undefined;
  isCut = false;
  readonly #failedNodes: ReadonlySet<string>;

  constructor(config: RouterLink, failedNodes: ReadonlySet<string>) {
    this.from = config.from;
    this.to = config.to;
    this.id = `${config.from} ${config.interface} ${config.to}`;
    this.config = config;
    this.#failedNodes = failedNodes;
  }

  get isUp(): boolean {
    return !this.isCut && !this.#failedNodes.has(this.from) && !this.#failedNodes.has(this.to);
  }
}

/** What one IGP tells its routers: their nodes, their links, and the peerings that leave them. */
export class Area {
  readonly domain: RouterDomain;
  readonly nodes: ReadonlyMap<string, RouterNode>;
  readonly keys = new IssuedKeys();
  readonly #links: readonly Link[];
  readonly #failedNodes: ReadonlySet<string>;
  readonly #vertices = new Map<string, number>();
  readonly #owners = new Map<string, string>();
  readonly #outgoing = new Map<string, Link[]>();
  readonly #graph: Digraph;
  readonly #trees = new Map<string, Int32Array>();

  constructor(domain: RouterDomain, links: readonly Link[], failedNodes: ReadonlySet<string>) {
    this.domain = domain;
    this.nodes = new Map(domain.nodes.map((node) => [node.id, node]));
    this.#links = links;
    this.#failedNodes = failedNodes;
    const vertexOf = (id: string): number => {
      const vertex = this.#vertices.get(id) ?? this.#vertices.size;
      this.#vertices.set(id, vertex);
      return vertex;
    };
    const [tails, heads] = [links.map(({ from }) => vertexOf(from)), links.map(({ to }) => vertexOf(to))];
    this.#graph = buildDigraph(this.#vertices.size, tails, heads);
    for (const link of links) {
      const { from, to, local, remote } = link.config;
      if (local) this.#owners.set(local, from);
      if (remote) this.#owners.set(remote, to);
      this.#outgoing.set(from, [...(this.#outgoing.get(from) ?? []), link]);
    }
  }

  /** The node that has this interface address. */
  ownerOf(address: string): string | undefined {
    return this.#owners.get(address);
  }

  between(from: string, to: string): Link[] {
    return this.#outgoing.get(from)?.filter((link) => link.to === to) ?? [];
  }

  hasFailed(id: string): boolean {
    return this.nodes.has(id) && this.#failedNodes.has(id);
  }

  changed(): void {
    this.#trees.clear();
  }

  /** The cheapest path over links that are up. Those from one node with one avoidance form a tree. */
  path(from: string, to: string, { node, links = [], legacy = false }: Avoidance): Link[] | undefined {
    const [start, end] = [this.#vertices.get(from), this.#vertices.get(to)];
    if (start === undefined || end === undefined) return undefined;
    const key = `${from} ${node} ${legacy} ${links.map(({ id }) => id)}`;
    let tree = this.#trees.get(key);
    if (!tree) {
      const isBarred = (link: Link): boolean =>
        !link.isUp || link.to === node || links.includes(link) || (legacy && this.nodes.get(link.to)?.p2mp === false);
      const cost = Float64Array.from(this.#links, (link) => (isBarred(link) ? Infinity : link.config.metric));
      tree = shortestPaths(this.#graph, cost, [start]).parentArc;
      this.#trees.set(key, tree);
    }
    return tree[end] < 0 ? undefined : pathTo(this.#graph, tree, end).map((arc) => this.#links[arc]);
  }
}

/** A failure or a repair of something that the network does not have. */
export class UnknownElementError extends Error {
  override readonly name = 'UnknownElementError';
}

/** The physical network. No router sees it whole. */
export class Topology {
  readonly areas: readonly Area[];
  readonly failedNodes = new Set<string>();
  readonly #outgoing = new Map<string, Link[]>();
  readonly #areasOf = new Map<string, Area[]>();

  constructor(domains: readonly RouterDomain[]) {
    this.areas = domains.map(
      (domain) =>
        new Area(
          domain,
          domain.links.map((link) => this.#add(link)),
          this.failedNodes,
        ),
    );
    for (const area of this.areas)
      for (const id of area.nodes.keys()) this.#areasOf.set(id, [...this.areasOf(id), area]);
    for (const links of this.#outgoing.values()) for (const link of links) link.opposite = this.#oppositeOf(link);
  }

  get nodeIds(): string[] {
    return [...this.#areasOf.keys()];
  }

  areasOf(id: string): readonly Area[] {
    return this.#areasOf.get(id) ?? [];
  }

  linksFrom(id: string): readonly Link[] {
    return this.#outgoing.get(id) ?? [];
  }

  between(from: string, to: string): Link[] {
    return this.linksFrom(from).filter((link) => link.to === to);
  }

  /** Returns the routers that hear of it: those of each area that it touches, and its neighbours. */
  set(element: Element, isUp: boolean): Set<string> {
    const links = this.#linksOf(element);
    if (!('node' in element)) for (const link of links) link.isCut = !isUp;
    else if (isUp) this.failedNodes.delete(element.node);
    else this.failedNodes.add(element.node);
    const ends = new Set(links.flatMap(({ from, to }) => [from, to]));
    const areas = new Set([...ends].flatMap((id) => this.areasOf(id)));
    for (const area of areas) area.changed();
    return new Set([...ends, ...[...areas].flatMap(({ nodes }) => [...nodes.keys()])]);
  }

  #linksOf(element: Element): Link[] {
    if ('node' in element) {
      const { node } = element;
      if (!this.#areasOf.has(node)) throw new UnknownElementError(`The network has no node ${node}`);
      return [...this.#outgoing.values()].flat().filter(({ from, to }) => from === node || to === node);
    }
    const { from, to, interface: id } = element;
    const links =
      id === undefined
        ? [...this.between(from, to), ...this.between(to, from)]
        : this.between(from, to).flatMap((link) => (link.config.interface === id ? [link, link.opposite ?? link] : []));
    if (links.length > 0) return links;
    throw new UnknownElementError(
      `The network has no link from ${from} to ${to}${id === undefined ? '' : ` with interface ${id}`}`,
    );
  }

  /** Two areas may both list a link between their border nodes. */
  #add(config: RouterLink): Link {
    const known = this.between(config.from, config.to).find((link) => link.config.interface === config.interface);
    if (known) return known;
    const link = new Link(config, this.failedNodes);
    this.#outgoing.set(link.from, [...this.linksFrom(link.from), link]);
    return link;
  }

  /** Each side lists a peering by itself, so parallel peerings are paired in order. */
  #oppositeOf(link: Link): Link | undefined {
    const back = this.between(link.to, link.from);
    if (this.areasOf(link.from).some(({ nodes }) => nodes.has(link.to)))
      return back.find(({ config }) => config.link === link.config.link);
    return back[this.between(link.from, link.to).indexOf(link)];
  }
}
