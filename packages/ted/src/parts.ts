import { MultiGraph } from 'graphology';
import { prefixesCover } from './address.ts';
import { compile } from './compile.ts';
import type { DomainFile, NodeEntry } from './domain-file.ts';
import { type LabelTable, labelTableOf } from './label-table.ts';
import { peeringsOf } from './peerings.ts';
import { type Srgb, srgbOf } from './sids.ts';
import type { Snapshot } from './snapshot.ts';
import type { Peering, Policy, TedNode, Topology } from './topology.ts';

/** What a Ted is made of. Finding it is the slow part, and it passes cheaply from one thread to another. */
export interface TedParts {
  readonly domain: DomainFile['domain'];
  readonly prefixesCoverNodes: boolean;
  readonly policy: Policy;
  readonly srgb: Srgb;
  readonly nodes: readonly TedNode[];
  readonly peerings: readonly Peering[];
  readonly snapshot: Snapshot;
  readonly labels: LabelTable;
  /** By arc: 1 if the source gives its interface id, and 0 if that is only its rank among parallel links. */
  readonly statedInterfaces: Uint8Array;
  /** Of the text of its file, if it had one. */
  readonly digest?: string;
}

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

function statedInterfacesOf({ links, peerings }: DomainFile, { link }: Snapshot): Uint8Array {
  return Uint8Array.from(link, (index, arc) => {
    const entry = index < links.length ? links[index] : peerings.at(index - links.length);
    return Number(Boolean(link[arc - 1] === index ? entry?.toInterface : entry?.fromInterface));
  });
}

/** Takes a file that has passed its checks, and the vertex that owns each address in it. */
export function partsOf(file: DomainFile, owners: ReadonlyMap<string, number>): TedParts {
  const [nodes, peerings] = [file.nodes.map(nodeOf), peeringsOf(file)];
  const snapshot = compile(topologyOf(nodes, file), peerings);
  return {
    domain: file.domain,
    prefixesCoverNodes: prefixesCover(file.domain.prefixes, [...owners.keys()]),
    policy: policyOf(file),
    srgb: srgbOf(file),
    nodes,
    peerings,
    snapshot,
    statedInterfaces: statedInterfacesOf(file, snapshot),
    labels: labelTableOf(owners, [...file.links, ...peerings], snapshot.link),
  };
}
