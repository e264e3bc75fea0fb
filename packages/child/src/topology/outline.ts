import { createHash } from 'node:crypto';
import type { ArcValues, Revision, Snapshot, Ted } from '@hpce/ted';
import { hasSrlgs } from './edition.ts';

/** What it takes to compare two topologies. Unlike a Ted, it passes cheaply to another thread. */
export interface Outline {
  /** Of all but the links, in any order. */
  readonly digest: string;
  /** By vertex. */
  readonly ids: readonly string[];
  /** By arc, a hash of its addresses and LAN. */
  readonly tags: Float64Array;
}

/** An edition, with the outline in place of the Ted. */
export interface Baseline extends Outline {
  readonly values: Snapshot;
  readonly gone: ReadonlySet<number>;
}

/** Two FNV-1a hashes, for 53 bits. */
function hashOf(text: string): number {
  let [low, high] = [0x811c9dc5, 0x01000193];
  for (let at = 0; at < text.length; at++) {
    low = Math.imul(low ^ text.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ text.charCodeAt(at), 0x5bd1e995);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

export function outlineOf(ted: Ted): Outline {
  const { id, name, prefixes, prefixesCoverNodes, policy, srgb, nodes, peerings, snapshot } = ted;
  const tags = new Float64Array(new SharedArrayBuffer(8 * snapshot.linkArcCount));
  for (let arc = 0; arc < tags.length; arc++) {
    const [{ local = '', remote = '' }, lan = ''] = [ted.addressesOf(arc), ted.lanOf(arc)];
    if (local || remote || lan) tags[arc] = hashOf(`${local} ${remote} ${lan}`);
  }
  const addresses = ted.addresses
    .filter((address) => ted.arcsOfInterface(address).length === 0)
    .map((address) => [address, nodes[ted.vertexOfAddress(address) ?? -1].id]);
  const hash = createHash('sha256').update(JSON.stringify([id, name, prefixesCoverNodes, policy, srgb]));
  for (const list of [prefixes, nodes, peerings, addresses])
    hash.update(`[${list.map((entry) => JSON.stringify(entry)).sort()}]`);
  return { digest: hash.digest('base64'), ids: nodes.map((node) => node.id), tags };
}

function valuesOf(snapshot: Snapshot, arc: number): ArcValues {
  const { te, igp, delayUs, bandwidth, adminGroups, adjacencySid, srlgs, srlgStart } = snapshot;
  return {
    te: te[arc],
    igp: igp[arc],
    delayUs: delayUs[arc],
    bandwidth: bandwidth[arc],
    adminGroups: adminGroups[arc],
    adjacencySid: adjacencySid[arc],
    srlgs: srlgStart[arc] === srlgStart[arc + 1] ? [] : [...srlgs.subarray(srlgStart[arc], srlgStart[arc + 1])],
  };
}

function hasValues(snapshot: Snapshot, arc: number, values: ArcValues): boolean {
  return (
    snapshot.te[arc] === values.te &&
    snapshot.igp[arc] === values.igp &&
    Object.is(snapshot.delayUs[arc], values.delayUs) &&
    snapshot.bandwidth[arc] === values.bandwidth &&
    snapshot.adminGroups[arc] === values.adminGroups &&
    snapshot.adjacencySid[arc] === values.adjacencySid &&
    hasSrlgs(snapshot, arc, values.srlgs)
  );
}

/** The other direction of an arc's link, or -1. */
function twinOf({ link }: Snapshot, arc: number): number {
  if (link[arc - 1] === link[arc]) return arc - 1;
  return link[arc + 1] === link[arc] ? arc + 1 : -1;
}

/** By arc of `ted`, the same arc in the baseline. Undefined if one is new. */
function matchArcs(base: Baseline, ted: Ted, tags: Float64Array): Int32Array | undefined {
  const [old, now] = [base.values, ted.snapshot];
  const vertices = base.ids.map((id) => ted.vertexOf(id) ?? -1);
  const match = new Int32Array(now.linkArcCount);
  const candidates = new Map<number, number>();
  const keyOf = (head: number, interfaceId: number): number => head * 2 ** 32 + interfaceId;
  const linksOutOf = ({ graph: { outArcs, outStart }, linkArcCount }: Snapshot, vertex: number): Int32Array =>
    outArcs.subarray(outStart[vertex], outStart[vertex + 1]).filter((arc) => arc < linkArcCount);
  for (const [before, vertex] of vertices.entries()) {
    candidates.clear();
    for (const arc of linksOutOf(old, before))
      candidates.set(keyOf(vertices[old.graph.head[arc]], old.interfaceId[arc]), arc);
    const arcs = linksOutOf(now, vertex);
    for (const arc of arcs) {
      const key = keyOf(now.graph.head[arc], now.interfaceId[arc]);
      const same = candidates.get(key);
      if (same === undefined || base.tags[same] !== tags[arc]) return undefined;
      match[arc] = same;
      candidates.delete(key);
    }
    // A route that names no link means the cheapest of those in parallel, which must not be one that is gone.
    for (const gone of candidates.values())
      if (arcs.some((arc) => now.graph.head[arc] === vertices[old.graph.head[gone]])) return undefined;
  }
  return match.every((same, arc) => twinOf(old, same) === (match[twinOf(now, arc)] ?? -1)) ? match : undefined;
}

/** What makes the baseline into `ted`. Undefined unless all that differs is links that have changed, gone or come back. */
export function revisionTo(ted: Ted, base: Baseline, { digest, tags }: Outline = outlineOf(ted)): Revision | undefined {
  const match = digest === base.digest ? matchArcs(base, ted, tags) : undefined;
  if (!match) return undefined;
  const arcs = new Map<number, ArcValues | undefined>();
  const isThere = new Uint8Array(base.values.linkArcCount);
  for (let arc = 0; arc < match.length; arc++) {
    const [same, values] = [match[arc], valuesOf(ted.snapshot, arc)];
    isThere[same] = 1;
    if (base.gone.has(same) || !hasValues(base.values, same, values)) arcs.set(same, values);
  }
  for (let arc = 0; arc < isThere.length; arc++) if (!isThere[arc] && !base.gone.has(arc)) arcs.set(arc, undefined);
  return { arcs };
}
