import { type Random, seeded } from './random.ts';

export interface NodeValue {
  id: string;
  branch?: boolean;
  bud?: boolean;
  areas?: string[];
}

export interface LinkValue {
  from: string;
  to: string;
  oneWay?: boolean;
  metric?: number;
  igpMetric?: number;
  delayUs?: number;
  bandwidth?: number;
  adminGroups?: number;
  srlgs?: number[];
  fromInterface?: number;
  toInterface?: number;
}

export interface PeeringValue extends LinkValue {
  as: number;
  area?: string;
  inboundOnly?: boolean;
}

/** A domain file, with every value in its plainest spelling. */
export interface DomainValue {
  domain: { name: string; as: number; area?: string; prefixes?: string[] };
  nodes: NodeValue[];
  links: LinkValue[];
  peerings: PeeringValue[];
  policy?: { transit?: boolean | number[]; disclosure?: 'summary' | 'boundary'; maxPaths?: number };
}

type Range = readonly [low: number, high: number];

const DEFAULTS = {
  /** How many autonomous systems, numbered from `FIRST_AS`. */
  systems: [3, 5] as Range,
  /** In each domain. */
  nodes: [2, 5] as Range,
  /** Links for each node, beyond those that connect a domain. */
  extraLinks: 0.5,
  /** Pairs of neighbours for each system, beyond those that connect the network. */
  extraNeighbours: 0.5,
  /** Peerings between two neighbours. */
  multiHoming: [1, 2] as Range,
  ipv6: false,
  /** Each gives every link a random value. Bandwidths are 1e9 or 1e10, groups 0 to 7, SRLGs 1 to 8. */
  igpMetrics: false,
  delays: false,
  bandwidths: false,
  adminGroups: false,
  srlgs: false,
  /** Gives the ends of links inside a domain ids that no other interface has. */
  interfaceIds: false,

  // The rest are probabilities: for each link,
  parallel: 0,
  oneWay: 0,
  zeroMetrics: 0,
  // for each node,
  nonBranching: 0,
  nonBudding: 0,
  // and for each system.
  prefixes: 0.5,
  areas: 0,
  noTransit: 0,
  boundaryDisclosure: 0,
};

export type NetworkOptions = Partial<typeof DEFAULTS>;
type Settings = typeof DEFAULTS;

const FIRST_AS = 64501;

/** All that makes a network awkward, short of limits on branches and transit. */
export const AWKWARD: NetworkOptions = { parallel: 0.15, oneWay: 0.15, zeroMetrics: 0.1 };
export const ALL_ATTRIBUTES: NetworkOptions = {
  igpMetrics: true,
  delays: true,
  bandwidths: true,
  adminGroups: true,
  srlgs: true,
  interfaceIds: true,
};

export function domainIdOf({ as, area }: { as: number; area?: string }): string {
  return area ? `${as}/${area}` : `${as}`;
}

export function nodesOf(files: readonly DomainValue[]): string[] {
  return [...new Set(files.flatMap(({ nodes }) => nodes.map(({ id }) => id)))];
}

class Builder {
  readonly #random: Random;
  readonly #settings: Settings;
  #nodeCount = 0;
  #lastInterface = 100;

  constructor(random: Random, settings: Settings) {
    this.#random = random;
    this.#settings = settings;
  }

  network(): DomainValue[] {
    const random = this.#random;
    const count = random.int(...this.#settings.systems);
    const systems = Array.from({ length: count }, (_, index) => this.#system(index));
    for (const [a, b] of this.#connected(systems, this.#settings.extraNeighbours)) {
      for (let left = random.int(...this.#settings.multiHoming); left > 0; left--) {
        this.#peer(random.pick(a), random.pick(b));
      }
    }
    return systems.flat();
  }

  /** A spanning tree, and some more pairs. */
  #connected<Item>(items: readonly Item[], extra: number): Item[][] {
    const tree = items.slice(1).map((item, at) => [items[this.#random.int(0, at)], item]);
    const more = Array.from({ length: Math.floor(items.length * extra) }, () => this.#random.sample(items, 2));
    const isNew = ([a, b]: Item[]): boolean =>
      b !== undefined && !tree.some((pair) => pair.includes(a) && pair.includes(b));
    for (const pair of more) if (isNew(pair)) tree.push(pair);
    return tree;
  }

  #system(index: number): DomainValue[] {
    const random = this.#random;
    const { ipv6, prefixes, areas, noTransit, boundaryDisclosure } = this.#settings;
    const prefix = ipv6 ? `fd00:${index + 1}::/32` : `10.${index + 1}.0.0/16`;
    const common = { as: FIRST_AS + index, ...(random.chance(prefixes) && { prefixes: [prefix] }) };
    const policy = {
      ...(random.chance(noTransit) && { transit: random.chance(0.5) ? false : [FIRST_AS + random.int(0, 2)] }),
      ...(random.chance(boundaryDisclosure) && { disclosure: 'boundary' as const }),
    };
    const names = random.chance(areas) ? ['0.0.0.0', '0.0.0.1', '0.0.0.2'].slice(0, random.int(2, 3)) : [undefined];
    this.#nodeCount = 0;
    const files = names.map((area, at): DomainValue => {
      const nodes = Array.from({ length: random.int(...this.#settings.nodes) }, () => this.#node(index));
      const domain = { name: `d${index + 1}${area ? `a${at}` : ''}`, ...common, ...(area && { area }) };
      return { domain, nodes, links: this.#links(nodes), peerings: [], policy: { ...policy } };
    });
    for (const area of files.slice(1)) this.#attach(area, files[0]);
    return files;
  }

  #node(system: number): NodeValue {
    const number = ++this.#nodeCount;
    return {
      id: this.#settings.ipv6 ? `fd00:${system + 1}::${number}` : `10.${system + 1}.${number >> 8}.${number & 255}`,
      ...(this.#random.chance(this.#settings.nonBranching) && { branch: false }),
      ...(this.#random.chance(this.#settings.nonBudding) && { bud: false }),
    };
  }

  /** One or two nodes of the backbone join the area. */
  #attach(area: DomainValue, backbone: DomainValue): void {
    const inner = [...area.nodes];
    const free = backbone.nodes.filter(({ areas }) => !areas);
    for (const border of this.#random.sample(free, this.#random.int(1, 2))) {
      area.nodes.push({ ...border, areas: [backbone.domain.area ?? ''] });
      border.areas = [area.domain.area ?? ''];
      area.links.push(...this.#linksBetween(border, this.#random.pick(inner)));
    }
  }

  #links(nodes: readonly NodeValue[]): LinkValue[] {
    return this.#connected(nodes, this.#settings.extraLinks).flatMap(([a, b]) => this.#linksBetween(a, b));
  }

  #linksBetween(a: NodeValue, b: NodeValue): LinkValue[] {
    return Array.from({ length: this.#random.chance(this.#settings.parallel) ? 2 : 1 }, () => {
      const [from, to] = this.#random.sample([a.id, b.id], 2);
      const ids = this.#settings.interfaceIds && {
        fromInterface: ++this.#lastInterface,
        toInterface: ++this.#lastInterface,
      };
      return {
        from,
        to,
        ...ids,
        ...this.#attributes(),
        ...(this.#random.chance(this.#settings.oneWay) && { oneWay: true }),
      };
    });
  }

  #peer(a: DomainValue, b: DomainValue): void {
    const random = this.#random;
    const end = ({ nodes }: DomainValue): string => (random.pick(nodes.filter(({ areas }) => !areas)) ?? nodes[0]).id;
    const [near, far] = random.sample([a, b], 2);
    const [from, to] = [end(near), end(far)];
    const towards = ({ domain: { as, area } }: DomainValue) => ({ as, ...(area && { area }) });
    for (let left = random.chance(this.#settings.parallel) ? 2 : 1; left > 0; left--) {
      const attributes = this.#attributes();
      near.peerings.push({ from, to, ...towards(far), ...attributes });
      const back = random.chance(this.#settings.oneWay) ? { inboundOnly: true } : attributes;
      far.peerings.push({ from: to, to: from, ...towards(near), ...back });
    }
  }

  #attributes(): Omit<LinkValue, 'from' | 'to'> {
    const random = this.#random;
    const { zeroMetrics, igpMetrics, delays, bandwidths, adminGroups, srlgs } = this.#settings;
    const metric = (): number => (random.chance(zeroMetrics) ? 0 : random.int(1, 20));
    return {
      metric: metric(),
      ...(igpMetrics && { igpMetric: metric() }),
      ...(delays && { delayUs: 10 * metric() }),
      ...(bandwidths && { bandwidth: random.chance(0.2) ? 1e9 : 1e10 }),
      ...(adminGroups && { adminGroups: random.chance(0.6) ? 3 : random.int(0, 7) }),
      ...(srlgs && { srlgs: random.sample([1, 2, 3, 4, 5, 6, 7, 8], random.int(0, 2)) }),
    };
  }
}

/** One file for each domain. Without one-way links, every node reaches every other. */
export function randomNetwork(seed: number, options: NetworkOptions = {}): DomainValue[] {
  return new Builder(seeded(seed), { ...DEFAULTS, ...options }).network();
}

/**
 * A network from lines such as "1.1-1.2 5": a link of metric 5 between nodes 10.1.0.1 and 10.1.0.2 of the first
 * system. With ">" for "-" it runs one way. More attributes may follow as JSON.
 */
export function drawnNetwork(lines: readonly string[]): DomainValue[] {
  const files = new Map<number, DomainValue>();
  const fileOf = (short: string): DomainValue => {
    const system = Number.parseInt(short, 10);
    const domain = { name: `d${system}`, as: FIRST_AS + system - 1 };
    const file = files.get(system) ?? { domain, nodes: [], links: [], peerings: [] };
    if (!file.nodes.some(({ id }) => id === node(short))) file.nodes.push({ id: node(short) });
    files.set(system, file);
    return file;
  };
  for (const line of lines) {
    const [, a, way, b, metric, more] = /^([\d.]+)([->])([\d.]+) ([\d.]+)(.*)$/.exec(line) ?? [];
    const [near, far] = [fileOf(a), fileOf(b)];
    const link = { from: node(a), to: node(b), metric: Number(metric), ...JSON.parse(more || '{}') };
    if (near === far) {
      near.links.push({ ...link, oneWay: way === '>' });
      continue;
    }
    near.peerings.push({ ...link, as: far.domain.as });
    far.peerings.push({ ...link, from: link.to, to: link.from, as: near.domain.as, inboundOnly: way === '>' });
  }
  return [...files.values()];
}

/** The id of a drawn network's node: "2.7" is 10.2.0.7. */
export function node(short: string): string {
  return `10.${short.replace('.', '.0.')}`;
}
