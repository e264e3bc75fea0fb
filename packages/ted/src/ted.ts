import { randomBytes } from 'node:crypto';
import { MultiGraph } from 'graphology';
import { canonicalAddress, prefixesCover } from './address.ts';
import { compile } from './compile.ts';
import type { DomainFile, NodeEntry } from './domain-file.ts';
import { type DomainId, domainIdOf } from './domain-id.ts';
import { peeringsOf } from './peerings.ts';
import { type Srgb, srgbOf } from './sids.ts';
import type { Snapshot } from './snapshot.ts';
import type { Peering, Policy, TedNode, Topology } from './topology.ts';

function nodeOf({ id, name, lat, lon, branch, bud, p2mp, stitch, leafBandwidth, sid }: NodeEntry): TedNode {
  return Object.freeze({
    id,
    name: name ?? id,
    lat: lat ?? undefined,
    lon: lon ?? undefined,
    branch: branch ?? true,
    bud: bud ?? true,
    p2mp: p2mp ?? true,
    stitch: stitch ?? true,
    leafBandwidth: leafBandwidth ?? undefined,
    sid: sid ?? undefined,
  });
}

function policyOf({ policy }: DomainFile): Policy {
  return Object.freeze({
    transit: Object.freeze(policy?.transit ?? true),
    disclosure: policy?.disclosure ?? 'summary',
    maxPaths: policy?.maxPaths ?? undefined,
  });
}

function topologyOf(nodes: readonly TedNode[], { links }: DomainFile): Topology {
  const topology: Topology = new MultiGraph({ allowSelfLoops: false });
  for (const [vertex, node] of nodes.entries()) topology.addNode(node.id, { vertex, node });
  for (const [index, link] of links.entries()) {
    if (link.oneWay) topology.addDirectedEdgeWithKey(index, link.from, link.to, link);
    else topology.addUndirectedEdgeWithKey(index, link.from, link.to, link);
  }
  return topology;
}

/** One domain's traffic engineering database. It never changes. Look-ups take an address in any valid spelling. */
export class Ted {
  /** Tells this object from every other. It is random, so that it reveals nothing of the content. */
  readonly version: string = randomBytes(9).toString('base64url');
  readonly id: DomainId;
  readonly name: string;
  readonly as: number;
  readonly area: string | undefined;
  readonly prefixes: readonly string[];
  /** Every address of every node lies in one of the prefixes. */
  readonly prefixesCoverNodes: boolean;
  readonly policy: Policy;
  readonly srgb: Srgb;
  /** By vertex. */
  readonly nodes: readonly TedNode[];
  readonly peerings: readonly Peering[];
  readonly snapshot: Snapshot;
  readonly #topology: Topology;
  readonly #owners: ReadonlyMap<string, number>;
  readonly #interfaceArcs = new Map<string, number[]>();
  readonly #sidOwners = new Map<number, number>();

  /** Takes a file that has passed its checks, and the vertex that owns each address in it. */
  constructor(file: DomainFile, owners: ReadonlyMap<string, number>) {
    const { name, as, area, prefixes } = file.domain;
    this.id = domainIdOf(as, area);
    this.name = name;
    this.as = as;
    this.area = area ?? undefined;
    this.prefixes = Object.freeze(prefixes);
    this.policy = policyOf(file);
    this.nodes = Object.freeze(file.nodes.map(nodeOf));
    this.srgb = srgbOf(file);
    for (const [vertex, { sid }] of this.nodes.entries()) if (sid !== undefined) this.#sidOwners.set(sid, vertex);
    this.peerings = Object.freeze(peeringsOf(file));
    this.#topology = topologyOf(this.nodes, file);
    this.#owners = owners;
    this.prefixesCoverNodes = prefixesCover(prefixes, this.addresses);
    this.snapshot = compile(this.#topology, this.peerings);
    const entries = [...file.links, ...this.peerings];
    for (const [arc, link] of this.snapshot.link.entries()) {
      this.#indexInterface(entries[link].fromAddress, arc);
      this.#indexInterface(entries[link].toAddress, arc);
    }
    Object.freeze(this);
  }

  /** The shared segment that an arc is on, if any. */
  lanOf(arc: number): string | undefined {
    const { link, linkArcCount } = this.snapshot;
    return (arc < linkArcCount && this.#topology.getEdgeAttribute(link[arc], 'lan')) || undefined;
  }

  /** Every address that a node of the domain has. */
  get addresses(): string[] {
    return [...this.#owners.keys()];
  }

  /** The vertex with this router id. */
  vertexOf(id: string): number | undefined {
    const key = this.#topology.hasNode(id) ? id : canonicalAddress(id);
    return key && this.#topology.hasNode(key) ? this.#topology.getNodeAttribute(key, 'vertex') : undefined;
  }

  /** The vertex that has this address as its router id, among its other addresses, or on an interface. */
  vertexOfAddress(address: string): number | undefined {
    return this.#owners.get(canonicalAddress(address) ?? address);
  }

  /** The arcs of the links (both directions) and of the peerings that have this address at either end. */
  arcsOfInterface(address: string): number[] {
    return [...(this.#interfaceArcs.get(canonicalAddress(address) ?? address) ?? [])];
  }

  /** The vertex whose node SID is this index into the SRGB. */
  vertexOfSid(index: number): number | undefined {
    return this.#sidOwners.get(index);
  }

  /** The interface addresses at the tail and at the head of a link's arc. */
  addressesOf(arc: number): { local?: string; remote?: string } {
    const { link, graph } = this.snapshot;
    const { from, fromAddress, toAddress } = this.#topology.getEdgeAttributes(link[arc]);
    const [local, remote] =
      this.nodes[graph.tail[arc]].id === from ? [fromAddress, toAddress] : [toAddress, fromAddress];
    return { local: local ?? undefined, remote: remote ?? undefined };
  }

  #indexInterface(address: string | null | undefined, arc: number): void {
    if (!address) return;
    const arcs = this.#interfaceArcs.get(address);
    if (arcs) arcs.push(arc);
    else this.#interfaceArcs.set(address, [arc]);
  }
}
