import { buildDigraph, type Digraph } from '@hpce/paths';
import type { Snapshot } from './snapshot.ts';
import { attributesOf, type LinkAttributes, type Peering, type Topology } from './topology.ts';

interface Arc {
  readonly tail: number;
  readonly head: number;
  readonly link: number;
  /** 0 where the file gives none. */
  readonly interfaceId: number;
  readonly sid?: number | null;
  readonly attributes: LinkAttributes;
}

const UNUSABLE = { te: Number.POSITIVE_INFINITY, igp: Number.POSITIVE_INFINITY, delayUs: Number.POSITIVE_INFINITY };

interface ArrayKind<T> {
  new (buffer: SharedArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** Hands out the parts of one shared buffer. Ask for the widest elements first, so that every part is aligned. */
class Arena {
  readonly #buffer: SharedArrayBuffer;
  #used = 0;

  constructor(bytes: number) {
    this.#buffer = new SharedArrayBuffer(bytes);
  }

  take<T>(kind: ArrayKind<T>, length: number): T {
    const part = new kind(this.#buffer, this.#used, length);
    this.#used += length * kind.BYTES_PER_ELEMENT;
    return part;
  }
}

function linkArcsOf(topology: Topology): Arc[] {
  const arcs: Arc[] = [];
  topology.forEachEdge((key, entry, _from, _to, { vertex: from }, { vertex: to }, twoWay) => {
    const link = Number(key);
    const attributes = attributesOf(entry);
    arcs.push({ tail: from, head: to, link, interfaceId: entry.fromInterface ?? 0, sid: entry.fromSid, attributes });
    if (twoWay)
      arcs.push({ tail: to, head: from, link, interfaceId: entry.toInterface ?? 0, sid: entry.toSid, attributes });
  });
  return arcs;
}

function peeringArcsOf(topology: Topology, peerings: readonly Peering[]): Arc[] {
  return peerings.map((peering, index) => ({
    tail: topology.getNodeAttribute(peering.from, 'vertex'),
    head: topology.order + index,
    link: topology.size + index,
    interfaceId: peering.interfaceId,
    attributes: peering.outbound ? peering : { ...peering, ...UNUSABLE },
  }));
}

function allocate(vertices: number, arcs: readonly Arc[]): Omit<Snapshot, 'nodeCount' | 'linkArcCount'> {
  const count = arcs.length;
  const tails = arcs.map(({ tail }) => tail);
  const heads = arcs.map(({ head }) => head);
  const srlgCount = arcs.reduce((sum, { attributes }) => sum + attributes.srlgs.length, 0);
  const digraphWords = 4 * count + 2 * (vertices + 1);
  const arena = new Arena(8 * 4 * count + 4 * (digraphWords + 5 * count + 1 + srlgCount + vertices) + 2 * vertices);
  return {
    te: arena.take<Float64Array>(Float64Array, count),
    igp: arena.take<Float64Array>(Float64Array, count),
    delayUs: arena.take<Float64Array>(Float64Array, count),
    bandwidth: arena.take<Float64Array>(Float64Array, count),
    graph: Object.freeze(buildDigraph(vertices, tails, heads, (length) => arena.take<Int32Array>(Int32Array, length))),
    adminGroups: arena.take<Uint32Array>(Uint32Array, count),
    link: arena.take<Int32Array>(Int32Array, count),
    interfaceId: arena.take<Uint32Array>(Uint32Array, count),
    srlgStart: arena.take<Int32Array>(Int32Array, count + 1),
    srlgs: arena.take<Uint32Array>(Uint32Array, srlgCount),
    adjacencySid: arena.take<Int32Array>(Int32Array, count),
    nodeSid: arena.take<Int32Array>(Int32Array, vertices).fill(-1),
    canBranch: arena.take<Uint8Array>(Uint8Array, vertices).fill(1),
    canBud: arena.take<Uint8Array>(Uint8Array, vertices).fill(1),
  };
}

function fillArc(snapshot: Snapshot, arc: number, { link, interfaceId, sid, attributes }: Arc): void {
  const { te, igp, delayUs, bandwidth, adminGroups, srlgs } = attributes;
  snapshot.te[arc] = te;
  snapshot.igp[arc] = igp;
  snapshot.delayUs[arc] = delayUs;
  snapshot.bandwidth[arc] = bandwidth;
  snapshot.adminGroups[arc] = adminGroups;
  snapshot.link[arc] = link;
  snapshot.interfaceId[arc] = interfaceId;
  snapshot.adjacencySid[arc] = sid ?? -1;
  if (srlgs.length > 0) snapshot.srlgs.set(srlgs, snapshot.srlgStart[arc]);
  snapshot.srlgStart[arc + 1] = snapshot.srlgStart[arc] + srlgs.length;
}

/** An arc that has no interface id yet takes its rank among the arcs with the same tail and head. */
function rankParallelArcs({ vertexCount, outStart, outArcs, head }: Digraph, interfaceId: Uint32Array): void {
  const rank = new Uint32Array(vertexCount);
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    const arcs = outArcs.subarray(outStart[vertex], outStart[vertex + 1]);
    for (const arc of arcs) {
      rank[head[arc]]++;
      interfaceId[arc] ||= rank[head[arc]];
    }
    for (const arc of arcs) rank[head[arc]] = 0;
  }
}

export function compile(topology: Topology, peerings: readonly Peering[]): Snapshot {
  const linkArcs = linkArcsOf(topology);
  const arcs = linkArcs.concat(peeringArcsOf(topology, peerings));
  const snapshot: Snapshot = {
    nodeCount: topology.order,
    linkArcCount: linkArcs.length,
    ...allocate(topology.order + peerings.length, arcs),
  };
  for (const [index, arc] of arcs.entries()) fillArc(snapshot, index, arc);
  rankParallelArcs(snapshot.graph, snapshot.interfaceId);
  topology.forEachNode((_id, { vertex, node }) => {
    snapshot.canBranch[vertex] = Number(node.branch);
    snapshot.canBud[vertex] = Number(node.bud);
    snapshot.nodeSid[vertex] = node.sid ?? -1;
  });
  return Object.freeze(snapshot);
}
