import type { AdvertisedSid } from '../advertised-sids.ts';
import type { NodeEntry } from '../domain-file.ts';
import { indexOfLabel, labelOfIndex, type Srgb, srgbOf } from '../sids.ts';
import type { LinkState, Router } from './link-state.ts';
import type { Overlay } from './overlay.ts';

type Member = Router & { readonly vertex: number };

/** The nodes of a domain, from its file and from BGP-LS. */
export class Roster {
  readonly nodes: NodeEntry[];
  /** The vertex that has each address. */
  readonly owners = new Map<string, number>();
  readonly srgb: Srgb;
  /** The IGP ids of the routers that have no router id. */
  readonly nameless = new Set<string>();
  /** The SIDs that are left out, and why. */
  readonly remarks: string[] = [];
  /** By IGP id. One that is left out has no vertex. */
  readonly routers = new Map<string, { readonly router: Router; readonly vertex?: number }>();
  /** By vertex. A router has two while it runs two IGPs. */
  readonly igpIds: string[][];
  readonly #foreign: ReadonlySet<string>;
  readonly #nodeLabels = new Set<number>();

  constructor(overlay: Overlay, state: LinkState) {
    this.nodes = overlay.nodes.map((node) => ({ ...node }));
    this.igpIds = this.nodes.map(() => []);
    this.#foreign = new Set(overlay.peerings.map(({ to }) => to));
    for (const [vertex, { id, addresses }] of this.nodes.entries())
      for (const address of [id, ...addresses]) this.owners.set(address, vertex);
    for (const igpId of [...state.igpIds].sort()) {
      const router = state.router(igpId);
      if (router) this.routers.set(igpId, { router, vertex: this.#admit(igpId, router, overlay.domain.area) });
      else if (state.hasNode(igpId)) this.nameless.add(igpId);
    }
    const members = [...this.routers.values()].flatMap(({ router, vertex }) =>
      vertex === undefined ? [] : { ...router, vertex },
    );
    for (const { vertex, addresses } of members) for (const address of addresses) this.claim(address, vertex);
    for (const { from, fromAddress } of overlay.peerings) this.claim(fromAddress, this.owners.get(from) ?? -1);
    const [written, advertised] = [srgbOf(overlay), members.find(({ srgb }) => srgb)?.srgb];
    this.srgb = advertised && (!overlay.domain.srgb || advertised.start === written.start) ? advertised : written;
    this.#takeSids(members);
    this.#checkSids(members);
  }

  /** -1 for a router that is left out. */
  vertexOf(igpId: string): number {
    return this.routers.get(igpId)?.vertex ?? -1;
  }

  /** The label of a router's adjacency SID. Undefined if it could be taken for a node SID. */
  adjacencyLabel(igpId: string, { value, isLabel }: AdvertisedSid): number | undefined {
    const srgb = this.routers.get(igpId)?.router.srgb ?? this.srgb;
    if (isLabel && indexOfLabel(srgb, value) !== undefined) return undefined;
    const label = isLabel ? value : labelOfIndex(srgb, value);
    return label === undefined || this.#nodeLabels.has(label) ? undefined : label;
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

  /** Routers forward by what they advertise, so that counts before the file. */
  #takeSids(members: readonly Member[]): void {
    for (const { vertex, id, sid, isAnycast } of members) {
      const node = this.nodes[vertex];
      if (isAnycast) this.remarks.push(`the SID of ${id} is left out: other routers advertise that address too`);
      if (sid !== undefined && (node.sid ?? sid) !== sid)
        this.remarks.push(`node SID ${node.sid} of ${id} is not used: the router advertises ${sid}`);
      node.sid = sid ?? node.sid;
    }
  }

  /** A node SID is used only if it names one node, and has the same label at every router. */
  #checkSids(members: readonly Member[]): void {
    const blocks = new Map(members.flatMap(({ id, srgb }) => (srgb ? [[JSON.stringify(srgb), { id, srgb }]] : [])));
    const distinct = [...blocks.values()];
    const odd = distinct.find(({ srgb }) => srgb.start !== this.srgb.start);
    if (odd) this.remarks.push(`no node SID is used: the SRGB of ${odd.id} does not start at ${this.srgb.start}`);
    const counts = new Map<unknown, number>();
    for (const { sid } of this.nodes) counts.set(sid, (counts.get(sid) ?? 0) + 1);
    const faultOf = (sid: number, label: number | undefined): string | undefined => {
      if (label === undefined) return 'is beyond the SRGB';
      if (counts.get(sid) !== 1) return 'is not unique';
      const other = distinct.find(({ srgb }) => labelOfIndex(srgb, sid) !== label);
      return other && `has another label, or none, in the SRGB of ${other.id}`;
    };
    for (const node of this.nodes) {
      if (odd) node.sid = undefined;
      if (typeof node.sid !== 'number') continue;
      const label = labelOfIndex(this.srgb, node.sid);
      const fault = faultOf(node.sid, label);
      if (fault) this.remarks.push(`node SID ${node.sid} of ${node.id} is left out: it ${fault}`);
      if (fault || label === undefined) node.sid = undefined;
      else this.#nodeLabels.add(label);
    }
  }
}
