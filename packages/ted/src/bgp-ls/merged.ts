import { isIPv4 } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import { type LinkEntry, MAX_LABEL } from '../domain-file.ts';
import { partsOf } from '../parts.ts';
import { Ted } from '../ted.ts';
import type { Adjacency, LinkState, Touched } from './link-state.ts';
import type { Overlay } from './overlay.ts';
import type { ArcValues, Revision } from './revision.ts';
import { Roster } from './roster.ts';
import type { LinkRoute } from './routes.ts';

const FIRST_LABEL = 16;
const SCALARS = ['te', 'igp', 'delayUs', 'bandwidth', 'adminGroups'] as const;
const NO_SRLGS: readonly number[] = [];

/** It must not hang on which parallel links are up, so failing an id of its own, it is the end of the address. */
function interfaceOf({ localId, localAddress }: LinkRoute): number {
  if (localId || !localAddress) return localId || 1;
  const [parts, radix, base] = isIPv4(localAddress)
    ? [localAddress.split('.'), 10, 2 ** 8]
    : [localAddress.split(':').slice(-2), 16, 2 ** 16];
  return parts.reduce((id, part) => id * base + Number.parseInt(part || '0', radix), 0) || 1;
}

const endOf = ({ igpId, localId, localAddress }: LinkRoute): string => `${igpId} ${localId} ${localAddress}`;
const identityOf = ([forward, reverse]: Adjacency): string => `${endOf(forward)} ${endOf(reverse)}`;

function isSymmetric(one: ArcValues, other: ArcValues): boolean {
  return SCALARS.every((field) => Object.is(one[field], other[field])) && `${one.srlgs}` === `${other.srlgs}`;
}

/** A domain file and a BGP-LS table as one topology, which follows the table for as long as nothing new appears. */
export class MergedTopology {
  readonly ted: Ted;
  /** What `ted` cannot hold: directions that differ, and nodes of the file that BGP-LS does not have. */
  readonly first: Revision;
  readonly #state: LinkState;
  readonly #roster: Roster;
  readonly #area: string | undefined;
  readonly #delays = new Map<string, number>();
  /** By span, the number of its first link and the identities of all. */
  readonly #spans = new Map<string, { readonly start: number; readonly identities: readonly string[] }>();

  constructor(overlay: Overlay, state: LinkState) {
    const roster = new Roster(overlay, state);
    this.#state = state;
    this.#roster = roster;
    this.#area = overlay.domain.area ?? undefined;
    for (const { from, to, delayUs, oneWay } of overlay.links) {
      if (typeof delayUs !== 'number') continue;
      // Of parallel links the slowest counts, so that no bound is broken.
      for (const pair of oneWay ? [`${from} ${to}`] : [`${from} ${to}`, `${to} ${from}`])
        this.#delays.set(pair, Math.max(delayUs, this.#delays.get(pair) ?? 0));
    }
    const links: LinkEntry[] = [];
    const arcs = new Map<number, ArcValues>();
    const taken = new Set<string>();
    for (const span of [...state.spans].sort()) {
      const adjacencies = this.#adjacencies(span);
      this.#spans.set(span, { start: links.length, identities: adjacencies.map(identityOf) });
      for (const adjacency of adjacencies) {
        const [forward, reverse] = this.#valuesOf(adjacency);
        if (!isSymmetric(forward, reverse)) arcs.set(2 * links.length + 1, reverse);
        links.push(this.#entryOf(adjacency, forward, reverse, taken));
      }
    }
    const domain = { ...overlay.domain, srgb: roster.srgb };
    this.ted = new Ted(partsOf({ ...overlay, domain, nodes: roster.nodes, links }, roster.owners));
    this.first = { arcs, vertices: new Map(roster.igpIds.map((ids, vertex) => [vertex, ids.length > 0])) };
  }

  /** What is left out, and why. */
  get remarks(): readonly string[] {
    return this.#roster.remarks;
  }

  /** Undefined if a router or link is new, or a router has changed. That needs a new topology. */
  follow({ routers, spans }: Touched): Revision | undefined {
    const vertices = new Map<number, boolean>();
    for (const igpId of routers) {
      const [now, known] = [this.#state.router(igpId), this.#roster.routers.get(igpId)];
      if (now && !isDeepStrictEqual(now, known?.router)) return undefined;
      if (known?.vertex === undefined) continue;
      const isThere = this.#roster.igpIds[known.vertex].some((id) => this.#state.hasNode(id));
      vertices.set(known.vertex, isThere);
    }
    const arcs = new Map<number, ArcValues | undefined>();
    for (const span of spans) {
      const { start = 0, identities = [] } = this.#spans.get(span) ?? {};
      const now = new Map(this.#adjacencies(span).map((adjacency) => [identityOf(adjacency), adjacency]));
      for (const [at, identity] of identities.entries()) {
        const adjacency = now.get(identity);
        const [forward, reverse] = adjacency ? this.#valuesOf(adjacency) : [];
        arcs.set(2 * (start + at), forward).set(2 * (start + at) + 1, reverse);
        now.delete(identity);
      }
      if (now.size > 0) return undefined;
    }
    return { arcs, vertices };
  }

  #vertexOf({ igpId }: LinkRoute): number {
    return this.#roster.routers.get(igpId)?.vertex ?? -1;
  }

  #adjacencies(span: string): Adjacency[] {
    const isOurs = (route: LinkRoute): boolean =>
      this.#vertexOf(route) >= 0 && (!this.#area || (route.ospfArea ?? this.#area) === this.#area);
    const usable = this.#state
      .adjacencies(span)
      .filter(([one, other]) => isOurs(one) && isOurs(other) && this.#vertexOf(one) !== this.#vertexOf(other));
    return usable.length < 2 ? usable : [...new Map(usable.map((each) => [identityOf(each), each])).values()];
  }

  #valuesOf([forward, reverse]: Adjacency): [ArcValues, ArcValues] {
    const { nodes, srgb } = this.#roster;
    const values = (route: LinkRoute, back: LinkRoute): ArcValues => {
      const { metric, igpMetric, bandwidth = Infinity, adminGroups = 0, srlgs = NO_SRLGS, sid = -1, lan } = route;
      const te = metric ?? igpMetric ?? 1;
      const pair = `${nodes[this.#vertexOf(route)].id} ${nodes[this.#vertexOf(back)].id}`;
      const isLabel = sid >= FIRST_LABEL && sid <= MAX_LABEL && (sid < srgb.start || sid >= srgb.start + srgb.size);
      return {
        te,
        igp: igpMetric ?? te,
        delayUs: this.#delays.get(pair) ?? Number.NaN,
        bandwidth,
        adminGroups,
        srlgs,
        // On a LAN this SID leads to the designated router, whichever the neighbour is.
        adjacencySid: isLabel && lan === undefined ? sid : -1,
      };
    };
    return [values(forward, reverse), values(reverse, forward)];
  }

  /** `taken` holds the interface ids so far, which must differ among parallel links. */
  #entryOf([one, other]: Adjacency, forward: ArcValues, reverse: ArcValues, taken: Set<string>): LinkEntry {
    const roster = this.#roster;
    const [from, to] = [this.#vertexOf(one), this.#vertexOf(other)];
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
