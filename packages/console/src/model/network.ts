import type { DomainJson, LinkJson, NodeJson } from '@hpce/api';
import { domainNumber } from './words.ts';

export interface Domain {
  readonly id: string;
  readonly name: string;
  /** This view may see its interior. */
  readonly isOpen: boolean;
  readonly isAway?: boolean;
  readonly prefixes: readonly string[];
}

export interface NetNode extends NodeJson {
  readonly domain: string;
}

/** All that runs between two nodes, in either direction. */
export interface Link {
  readonly key: string;
  readonly a: string;
  readonly b: string;
  readonly isPeering: boolean;
  /** Each with the domain that lists it. The parent knows none. */
  readonly arcs: (LinkJson & { readonly owner: string })[];
}

/** What one view may know. */
export interface Network {
  readonly domains: ReadonlyMap<string, Domain>;
  readonly nodes: ReadonlyMap<string, NetNode>;
  readonly links: ReadonlyMap<string, Link>;
}

export interface Interior {
  readonly nodes: readonly NodeJson[];
  readonly links: readonly LinkJson[];
}

export const linkKey = (a: string, b: string): string => (a < b ? `${a} ${b}` : `${b} ${a}`);

export const isDown = ({ arcs }: Link): boolean => arcs.some(({ up }) => !up);

export const nameIn = ({ nodes }: Network, id: string): string => nodes.get(id)?.name ?? id;

export const domainNameIn = ({ domains }: Network, id: string): string => domains.get(id)?.name ?? domainNumber(id);

export const linkName = (network: Network, { a, b }: Link): string => `${nameIn(network, a)} – ${nameIn(network, b)}`;

export function networkOf(listed: readonly DomainJson[], interiors: ReadonlyMap<string, Interior>): Network {
  const domains = new Map<string, Domain>();
  const nodes = new Map<string, NetNode>();
  const links = new Map<string, Link>();
  const meet = (id: string, domain: string): void => {
    if (!domains.has(domain))
      domains.set(domain, { id: domain, name: domainNumber(domain), isOpen: false, prefixes: [] });
    if (!nodes.has(id)) nodes.set(id, { id, name: id, domain, up: true });
  };
  const join = (a: string, b: string, isPeering: boolean): Link | undefined => {
    const key = linkKey(a, b);
    if (a !== b && !links.has(key)) links.set(key, { key, a, b, isPeering, arcs: [] });
    return links.get(key);
  };
  // Children join in any order, and the layout must not depend on it.
  const sorted = listed.toSorted((a, b) => `${a.domain}`.localeCompare(`${b.domain}`, 'en', { numeric: true }));
  for (const { domain, name, connected, prefixes } of sorted) {
    const id = `${domain}`;
    domains.set(id, { id, name, prefixes, isOpen: interiors.has(id), isAway: !connected });
    for (const node of interiors.get(id)?.nodes ?? []) nodes.set(node.id, { ...node, domain: id });
  }
  for (const { domain, peerings } of sorted) {
    const owner = `${domain}`;
    for (const arc of interiors.get(owner)?.links ?? []) {
      meet(arc.from, owner);
      meet(arc.to, `${arc.neighbour ?? owner}`);
      join(arc.from, arc.to, arc.neighbour !== undefined)?.arcs.push({ ...arc, owner });
    }
    for (const { from, to, neighbour } of peerings) {
      meet(from, owner);
      meet(to, `${neighbour}`);
      join(from, to, true);
    }
  }
  return { domains, nodes, links };
}

export function neighboursIn(links: Iterable<Link>): Map<string, string[]> {
  const neighbours = new Map<string, string[]>();
  const add = (from: string, to: string): unknown => neighbours.get(from)?.push(to) ?? neighbours.set(from, [to]);
  for (const { a, b } of links) {
    add(a, b);
    add(b, a);
  }
  return neighbours;
}

/** Equal for networks that are laid out alike, whatever is up or booked in them. */
export function shapeOf({ domains, nodes, links }: Network): string {
  const places = [...nodes.values()].map(({ id, domain, lat, lon }) => `${id} ${domain} ${lat} ${lon}`);
  return [...domains.keys(), ...places, ...links.keys()].join();
}
