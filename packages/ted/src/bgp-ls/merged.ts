import { isIPv4 } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import type { LinkEntry } from '../domain-file.ts';
import { partsOf } from '../parts.ts';
import { Ted } from '../ted.ts';
import type { LinkState, Touched } from './link-state.ts';
import type { Overlay } from './overlay.ts';
import type { ArcValues, Revision } from './revision.ts';
import { Roster } from './roster.ts';
import type { LinkRoute } from './routes.ts';
import { type Link, Spans } from './spans.ts';

const MAX_REMARKS = 10;
const SCALARS = ['te', 'igp', 'delayUs', 'bandwidth', 'adminGroups'] as const;

/** It must not hang on which parallel links are up, so failing an id of its own, it is the end of the address. */
function interfaceOf({ localId, localAddress }: LinkRoute): number {
  if (localId || !localAddress) return localId || 1;
  const [parts, radix, base] = isIPv4(localAddress)
    ? [localAddress.split('.'), 10, 2 ** 8]
    : [localAddress.split(':').slice(-2), 16, 2 ** 16];
  return parts.reduce((id, part) => id * base + Number.parseInt(part || '0', radix), 0) || 1;
}

function isSymmetric(one: ArcValues, other: ArcValues): boolean {
  return SCALARS.every((field) => Object.is(one[field], other[field])) && `${one.srlgs}` === `${other.srlgs}`;
}

/** A domain file and a BGP-LS table as one topology, which follows the table for as long as nothing new appears. */
export class MergedTopology {
  readonly ted: Ted;
  /** What `ted` cannot hold: directions that differ, further SIDs, overload bits, and nodes that BGP-LS lacks. */
  readonly first: Revision;
  readonly #state: LinkState;
  readonly #roster: Roster;
  readonly #spans: Spans;
  /** By span, the number of its first link and the identities of all. */
  readonly #numbers = new Map<string, { readonly start: number; readonly identities: readonly string[] }>();

  constructor(overlay: Overlay, state: LinkState) {
    const roster = new Roster(overlay, state);
    this.#state = state;
    this.#roster = roster;
    this.#spans = new Spans(overlay, state, roster);
    const entries: LinkEntry[] = [];
    const arcs = new Map<number, ArcValues>();
    const taken = new Set<string>();
    for (const span of this.#canonical([...state.spans].sort())) {
      const links = this.#spans.read(span);
      this.#numbers.set(span, { start: entries.length, identities: links.map((link) => this.#identityOf(link)) });
      for (const link of links) {
        const [forward, reverse] = link.values;
        if (forward.otherSids) arcs.set(2 * entries.length, forward);
        if (reverse.otherSids || !isSymmetric(forward, reverse)) arcs.set(2 * entries.length + 1, reverse);
        entries.push(this.#entryOf(link, taken));
      }
    }
    const parts = partsOf({ ...overlay, nodes: roster.nodes, links: entries }, roster.owners);
    this.ted = new Ted({ ...parts, srgb: roster.srgb });
    this.first = { arcs, ...this.#statesOf([...roster.nodes.keys()]) };
  }

  /** What is left out, and why. Only the first few. */
  get remarks(): readonly string[] {
    const remarks = new Set<string>();
    for (const remark of this.#allRemarks()) if (remarks.add(remark).size === MAX_REMARKS) break;
    return [...remarks];
  }

  /** Undefined if a router or link is new, or a router has changed. That needs a new topology. */
  follow({ routers, spans }: Touched): Revision | undefined {
    const vertices: number[] = [];
    for (const igpId of routers) {
      const [now, known] = [this.#state.router(igpId), this.#roster.routers.get(igpId)];
      if (now && !isDeepStrictEqual(now, known?.router)) return undefined;
      if (!now && this.#state.hasNode(igpId)) this.#roster.nameless.add(igpId);
      else this.#roster.nameless.delete(igpId);
      if (known?.vertex !== undefined) vertices.push(known.vertex);
    }
    const arcs = new Map<number, ArcValues | undefined>();
    for (const span of this.#canonical([...spans])) {
      const { start = 0, identities = [] } = this.#numbers.get(span) ?? {};
      const now = new Map(this.#spans.read(span).map((link) => [this.#identityOf(link), link.values]));
      for (const [at, identity] of identities.entries()) {
        const [forward, reverse] = now.get(identity) ?? [];
        arcs.set(2 * (start + at), forward).set(2 * (start + at) + 1, reverse);
        now.delete(identity);
      }
      if (now.size > 0) return undefined;
    }
    return { arcs, ...this.#statesOf(vertices) };
  }

  *#allRemarks(): Generator<string> {
    for (const { warning } of this.#state.skipped) yield warning;
    for (const igpId of this.#roster.nameless)
      if (!this.#roster.routers.has(igpId)) yield `${igpId} is left out: it has no router id`;
    yield* this.#roster.remarks;
    for (const remarks of this.#spans.remarks.values()) yield* remarks;
  }

  #canonical(spans: readonly string[]): Set<string> {
    return new Set(spans.map((span) => this.#spans.canonical(span)));
  }

  #identityOf({ adjacency }: Link): string {
    return adjacency
      .map(({ igpId, localId, localAddress }) => `${this.#roster.vertexOf(igpId)} ${localId} ${localAddress}`)
      .join(' ');
  }

  #statesOf(vertices: readonly number[]): Pick<Revision, 'vertices' | 'overloaded'> {
    const where = (holds: (igpId: string) => boolean): Map<number, boolean> =>
      new Map(vertices.map((vertex) => [vertex, this.#roster.igpIds[vertex].some(holds)]));
    return {
      vertices: where((igpId) => this.#state.hasNode(igpId)),
      overloaded: where((igpId) => this.#state.isOverloaded(igpId)),
    };
  }

  /** `taken` holds the interface ids so far, which must differ among parallel links. */
  #entryOf({ adjacency: [one, other], values: [forward, reverse] }: Link, taken: Set<string>): LinkEntry {
    const roster = this.#roster;
    const [from, to] = [roster.vertexOf(one.igpId), roster.vertexOf(other.igpId)];
    const free = (tail: number, head: number, wanted: number): number => {
      let id = wanted;
      while (taken.has(`${tail} ${head} ${id}`)) id = (id + 1) % 2 ** 32 || 1;
      taken.add(`${tail} ${head} ${id}`);
      return id;
    };
    return {
      from: roster.nodes[from].id,
      to: roster.nodes[to].id,
      lan: one.lan,
      metric: forward.te,
      igpMetric: forward.igp,
      delayUs: forward.delayUs,
      bandwidth: forward.bandwidth,
      adminGroups: forward.adminGroups,
      srlgs: forward.srlgs.length > 0 ? [...forward.srlgs] : undefined,
      fromAddress: roster.claim(one.localAddress, from),
      toAddress: roster.claim(other.localAddress, to),
      fromInterface: free(from, to, interfaceOf(one)),
      toInterface: free(to, from, interfaceOf(other)),
      fromSid: forward.adjacencySid,
      toSid: reverse.adjacencySid,
    };
  }
}
