import { randomBytes } from 'node:crypto';
import { canonicalAddress } from './address.ts';
import { type DomainId, domainIdOf } from './domain-id.ts';
import { arcsWith, labelOf, ownedAddresses, ownerOf } from './label-table.ts';
import type { TedParts } from './parts.ts';
import { indexOfLabel, labelOfIndex, type Srgb } from './sids.ts';
import type { Snapshot } from './snapshot.ts';
import type { Peering, Policy, TedNode } from './topology.ts';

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
  readonly #parts: TedParts;
  readonly #vertices = new Map<string, number>();
  readonly #sidOwners = new Map<number, number>();

  constructor(parts: TedParts) {
    const { name, as, area, prefixes } = parts.domain;
    this.#parts = parts;
    this.id = domainIdOf(as, area);
    this.name = name;
    this.as = as;
    this.area = area ?? undefined;
    this.prefixes = Object.freeze(prefixes);
    this.prefixesCoverNodes = parts.prefixesCoverNodes;
    this.policy = parts.policy;
    this.nodes = Object.freeze(parts.nodes);
    this.srgb = parts.srgb;
    this.peerings = Object.freeze(parts.peerings);
    this.snapshot = parts.snapshot;
    for (const [vertex, { id, sid }] of this.nodes.entries()) {
      this.#vertices.set(id, vertex);
      if (sid !== undefined) this.#sidOwners.set(sid, vertex);
    }
    Object.freeze(this);
  }

  /** Another thread makes an equal Ted of these. */
  get parts(): TedParts {
    return this.#parts;
  }

  /** The shared segment that an arc is on, if any. */
  lanOf(arc: number): string | undefined {
    return labelOf(this.#parts.labels, this.snapshot.link[arc], 'lan');
  }

  /** Every address that a node of the domain has. */
  get addresses(): string[] {
    return ownedAddresses(this.#parts.labels);
  }

  /** The vertex with this router id. */
  vertexOf(id: string): number | undefined {
    // Only IPv6 has several spellings, and parsing it is slow.
    return this.#vertices.get(id) ?? (id.includes(':') ? this.#vertices.get(canonicalAddress(id) ?? id) : undefined);
  }

  /** The vertex that has this address as its router id, among its other addresses, or on an interface. */
  vertexOfAddress(address: string): number | undefined {
    return ownerOf(this.#parts.labels, address);
  }

  /** The arcs of the links (both directions) and of the peerings that have this address at either end. */
  arcsOfInterface(address: string): number[] {
    return arcsWith(this.#parts.labels, address);
  }

  /** The vertex whose node SID is this index into the SRGB. */
  vertexOfSid(index: number): number | undefined {
    return this.#sidOwners.get(index);
  }

  /** The vertex whose node SID has this label. */
  vertexOfLabel(label: number): number | undefined {
    return this.#sidOwners.get(indexOfLabel(this.srgb, label) ?? -1);
  }

  /** The label of a vertex's node SID; -1 where there is none. */
  labelOfVertex(vertex: number): number {
    return labelOfIndex(this.srgb, this.nodes[vertex].sid ?? Infinity) ?? -1;
  }

  /** Whether an arc's interface id is one that its router knows, and no default. */
  statesInterfaceId(arc: number): boolean {
    return this.#parts.statedInterfaces[arc] === 1;
  }

  /** The interface addresses at the tail and at the head of a link's arc. */
  addressesOf(arc: number): { local?: string; remote?: string } {
    const { link } = this.snapshot;
    const from = labelOf(this.#parts.labels, link[arc], 'fromAddress');
    const to = labelOf(this.#parts.labels, link[arc], 'toAddress');
    return link[arc - 1] === link[arc] ? { local: to, remote: from } : { local: from, remote: to };
  }
}
