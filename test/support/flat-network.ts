import { type DomainValue, domainIdOf, type LinkValue } from './networks.ts';

/** One direction of a link. */
export interface Arc {
  readonly from: string;
  readonly to: string;
  /** The domain whose file lists it, and the one in which it ends. */
  readonly domain: string;
  readonly toDomain: string;
  /** The same for both directions of a link inside a domain. */
  readonly link: LinkValue;
  readonly interfaceId: number;
  readonly te: number;
  readonly igp: number;
  readonly hops: 1;
  /** NaN where unknown. */
  readonly delay: number;
}

export interface FlatNode {
  readonly domains: string[];
  readonly branch: boolean;
  readonly bud: boolean;
  readonly arcs: Arc[];
}

/** What an all-seeing PCE would know. */
export interface FlatNetwork {
  readonly nodes: ReadonlyMap<string, FlatNode>;
  readonly arcs: readonly Arc[];
  readonly files: ReadonlyMap<string, DomainValue>;
}

function arcsOf(file: DomainValue): Arc[] {
  const domain = domainIdOf(file.domain);
  const counts = new Map<string, number>();
  const rankOf = ({ from, to }: LinkValue): number => {
    const pair = `${[from, to].sort()}`;
    counts.set(pair, (counts.get(pair) ?? 0) + 1);
    return counts.get(pair) ?? 0;
  };
  const arc = (link: LinkValue, toDomain: string, interfaceId: number): Arc => {
    const te = link.metric ?? link.igpMetric ?? 1;
    const metrics = { te, igp: link.igpMetric ?? te, hops: 1 as const, delay: link.delayUs ?? Number.NaN };
    return { from: link.from, to: link.to, domain, toDomain, link, interfaceId, ...metrics };
  };
  const inner = (file.links ?? []).flatMap((link) => {
    const rank = rankOf(link);
    const forth = arc(link, domain, link.fromInterface ?? rank);
    const back = { ...forth, from: link.to, to: link.from, interfaceId: link.toInterface ?? rank };
    return link.oneWay ? [forth] : [forth, back];
  });
  const outbound = (file.peerings ?? []).filter(({ inboundOnly }) => !inboundOnly);
  return [...inner, ...outbound.map((link) => arc(link, domainIdOf(link), link.fromInterface ?? rankOf(link)))];
}

export function flatten(files: readonly DomainValue[]): FlatNetwork {
  const nodes = new Map<string, FlatNode>();
  for (const file of files) {
    for (const { id, branch = true, bud = true } of file.nodes) {
      const domains = [...(nodes.get(id)?.domains ?? []), domainIdOf(file.domain)];
      nodes.set(id, { domains, branch, bud, arcs: [] });
    }
  }
  const arcs = files.flatMap(arcsOf).filter(({ to }) => nodes.has(to));
  for (const arc of arcs) nodes.get(arc.from)?.arcs.push(arc);
  return { nodes, arcs, files: new Map(files.map((file) => [domainIdOf(file.domain), file])) };
}

/** A hop without an interface id takes the first of the parallel links with the least TE metric. */
export function arcsAlong(network: FlatNetwork, route: readonly { node: string; link?: number }[]): Arc[] {
  return route.slice(1).map(({ node, link }, at) => {
    const parallel = (network.nodes.get(route[at].node)?.arcs ?? []).filter(({ to }) => to === node);
    const arc = parallel.sort((a, b) => a.te - b.te).find(({ interfaceId }) => (link ?? interfaceId) === interfaceId);
    if (!arc) throw new Error(`no link leads from ${route[at].node} to ${node}`);
    return arc;
  });
}

/** The domains that a path passes, each with the node at which it comes in or starts. */
export function visitsAlong(path: readonly Arc[]): { domain: string; entry: string }[] {
  return path
    .flatMap(({ from, to, domain, toDomain }) => [
      { domain, entry: from },
      { domain: toDomain, entry: to },
    ])
    .filter(({ domain }, at, all) => domain !== all[at - 1]?.domain);
}
