import { MAX_LABEL, type NodeEntry } from '../domain-file.ts';
import { type Srgb, srgbOf } from '../sids.ts';
import type { LinkState, Router } from './link-state.ts';
import type { Overlay } from './overlay.ts';

/** The nodes of a domain, from its file and from BGP-LS. */
export class Roster {
  readonly nodes: NodeEntry[];
  /** The vertex that has each address. */
  readonly owners = new Map<string, number>();
  readonly srgb: Srgb;
  /** What is left out, and why. */
  readonly remarks: string[] = [];
  /** By IGP id. One that is left out has no vertex. */
  readonly routers = new Map<string, { readonly router: Router; readonly vertex?: number }>();
  /** By vertex. A router has two while it runs two IGPs. */
  readonly igpIds: string[][];
  readonly #foreign: ReadonlySet<string>;

  constructor(overlay: Overlay, state: LinkState) {
    this.nodes = overlay.nodes.map((node) => ({ ...node }));
    this.igpIds = this.nodes.map(() => []);
    this.#foreign = new Set(overlay.peerings.map(({ to }) => to));
    for (const [vertex, { id, addresses }] of this.nodes.entries())
      for (const address of [id, ...addresses]) this.owners.set(address, vertex);
    for (const igpId of [...state.igpIds].sort()) {
      const router = state.router(igpId);
      if (router) this.routers.set(igpId, { router, vertex: this.#admit(igpId, router, overlay.domain.area) });
      else if (state.hasNode(igpId)) this.remarks.push(`${igpId} is left out: it has no router id`);
    }
    const members = [...this.routers.values()].flatMap(({ router, vertex }) =>
      vertex === undefined ? [] : { ...router, vertex },
    );
    for (const { vertex, addresses } of members) for (const address of addresses) this.claim(address, vertex);
    for (const { from, fromAddress } of overlay.peerings) this.claim(fromAddress, this.owners.get(from) ?? -1);
    const advertised = members.map(({ srgb }) => srgb).find((srgb) => srgb && srgb.start + srgb.size <= MAX_LABEL + 1);
    this.srgb = overlay.domain.srgb || !advertised ? srgbOf(overlay) : advertised;
    this.#assignSids(members);
  }

  /** Gives the address back, unless it is another node's. */
  claim(address: string | null | undefined, vertex: number): string | undefined {
    if (!address || this.#foreign.has(address) || (this.owners.get(address) ?? vertex) !== vertex) return undefined;
    this.owners.set(address, vertex);
    return address;
  }

  #admit(igpId: string, { id, name, areas }: Router, area: string | null | undefined): number | undefined {
    const known = this.owners.get(id);
    const isElsewhere = area && areas.length > 0 && !areas.includes(area);
    if (this.#foreign.has(id) || (known === undefined && isElsewhere)) return undefined;
    const vertex = known ?? this.nodes.push({ id, addresses: [], areas: [] }) - 1;
    this.owners.set(id, vertex);
    this.nodes[vertex].name ??= name;
    this.igpIds[vertex] = [...(this.igpIds[vertex] ?? []), igpId];
    return vertex;
  }

  /** A SID that may lead elsewhere is worse than none. */
  #assignSids(members: readonly (Router & { readonly vertex: number })[]): void {
    for (const { vertex, sid } of members) this.nodes[vertex].sid = sid ?? this.nodes[vertex].sid;
    const odd = members.find(({ srgb }) => srgb && srgb.start !== this.srgb.start);
    if (odd) this.remarks.push(`no node SID is used: the SRGB of ${odd.id} does not start at ${this.srgb.start}`);
    const size = members.reduce((least, { srgb }) => Math.min(least, srgb?.size ?? least), this.srgb.size);
    const counts = new Map<unknown, number>();
    for (const { sid } of this.nodes) counts.set(sid, (counts.get(sid) ?? 0) + 1);
    for (const node of this.nodes) {
      if (typeof node.sid !== 'number') continue;
      const fault = node.sid >= size ? 'is beyond the SRGB' : counts.get(node.sid) !== 1 && 'is not unique';
      if (fault) this.remarks.push(`node SID ${node.sid} of ${node.id} is left out: it ${fault}`);
      if (fault || odd) node.sid = undefined;
    }
  }
}
