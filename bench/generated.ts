import { type Random, seeded } from '../test/support/random.ts';

export interface GeneratedLink {
  readonly from: string;
  readonly to: string;
  readonly metric: number;
  readonly bandwidth: number;
}

export interface GeneratedDomain {
  readonly domain: { readonly name: string; readonly as: number; readonly prefixes: readonly string[] };
  readonly nodes: readonly { readonly id: string }[];
  readonly links: readonly GeneratedLink[];
  readonly peerings: (GeneratedLink & { readonly as: number })[];
}

const LONG_HAUL_SHARE = 0.02;
const THIN_SHARE = 0.2;

/**
 * Up to 65,536 routers on a grid. Most links join near neighbours and a few are long hauls, each with its length for
 * metric. A fifth have 10 Gbit/s and the rest 100. The first links join every router.
 */
export function generatedDomain(
  index: number,
  nodeCount: number,
  linkCount: number,
  random: Random = seeded(index),
): GeneratedDomain {
  const prefix = `${10 + (index >> 8)}.${index & 255}`;
  const nodes = Array.from({ length: nodeCount }, (_, at) => ({ id: `${prefix}.${at >> 8}.${at & 255}` }));
  const side = Math.ceil(Math.sqrt(nodeCount));
  const link = (a: number, b: number, isThin: boolean): GeneratedLink => {
    const length = Math.hypot((a % side) - (b % side), Math.floor(a / side) - Math.floor(b / side));
    return {
      from: nodes[a].id,
      to: nodes[b].id,
      metric: Math.round(10 * length) + random.int(1, 10),
      bandwidth: isThin ? 1e10 : 1e11,
    };
  };
  const links = nodes.slice(1).map((_, at) => link(at + 1, (at + 1) % side > 0 ? at : at + 1 - side, false));
  while (links.length < linkCount) {
    const a = random.int(0, nodeCount - 1);
    const b = random.chance(LONG_HAUL_SHARE)
      ? random.int(0, nodeCount - 1)
      : a + random.int(-4, 4) + side * random.int(-4, 4);
    if (b !== a && b >= 0 && b < nodeCount) links.push(link(a, b, random.chance(THIN_SHARE)));
  }
  return {
    domain: { name: `d${index}`, as: 64512 + index, prefixes: [`${prefix}.0.0/16`] },
    nodes,
    links,
    peerings: [],
  };
}

/** Each domain peers with two earlier ones, and the well connected ones attract more. */
export function generatedNetwork(domainCount: number, nodeCount: number): GeneratedDomain[] {
  const random = seeded(domainCount);
  const domains = Array.from({ length: domainCount }, (_, index) => generatedDomain(index, nodeCount, 2 * nodeCount));
  const ends = domains.slice(0, 1);
  for (const near of domains.slice(1)) {
    for (const far of new Set([random.pick(ends), random.pick(ends)])) {
      const [from, to] = [near, far].map(({ nodes }) => random.pick(nodes).id);
      const link = { metric: random.int(10, 50), bandwidth: 1e11 };
      near.peerings.push({ from, to, as: far.domain.as, ...link });
      far.peerings.push({ from: to, to: from, as: near.domain.as, ...link });
      ends.push(far);
    }
    ends.push(near);
  }
  return domains;
}
