import { type Report, unknownNode } from './domain-checks.ts';
import type { PeeringEntry } from './domain-file.ts';
import type { DomainId } from './domain-id.ts';
import { shown } from './input/words.ts';
import type { Ted } from './ted.ts';
import type { Peering } from './topology.ts';

/** A domain file of a network. */
export interface Member {
  readonly file: string;
  readonly ted: Ted;
  readonly report: Report;
}

/** The other checks look domains up by id, so these come first. */
export function checkIdentities(members: readonly Member[]): void {
  for (const [index, { ted, report }] of members.entries()) {
    for (const { ted: other, file } of members.slice(0, index)) {
      if (other.id === ted.id) {
        report(['domain', 'as'], `duplicate domain ${ted.id}: ${file} describes it too`);
      } else if (other.as === ted.as && !(other.area && ted.area)) {
        report(['domain', 'as'], `${file} describes AS ${ted.as} too; give each of its files an "area"`);
      }
      if (other.name === ted.name) report(['domain', 'name'], `duplicate name ${shown(ted.name)}: ${file} has it too`);
    }
  }
}

function listingKey(home: DomainId, from: string, neighbour: DomainId, to: string): string {
  return `${home} ${from} ${neighbour} ${to}`;
}

function listingsOf(teds: readonly Ted[]): Set<string> {
  return new Set(
    teds.flatMap(({ id, peerings }) => peerings.map(({ from, domain, to }) => listingKey(id, from, domain, to))),
  );
}

class Agreement {
  readonly #byId = new Map<DomainId, Member>();
  readonly #homes = new Map<string, Member[]>();
  readonly #listed: ReadonlySet<string>;

  constructor(members: readonly Member[]) {
    this.#listed = listingsOf(members.map(({ ted }) => ted));
    for (const member of members) {
      const { id, nodes } = member.ted;
      this.#byId.set(id, member);
      for (const node of nodes) this.#homes.set(node.id, [...(this.#homes.get(node.id) ?? []), member]);
    }
  }

  checkNode(member: Member, vertex: number): void {
    const { ted, report } = member;
    const { id } = ted.nodes[vertex];
    const homes = this.#homes.get(id) ?? [];
    for (const [index, other] of homes.entries()) {
      if (other.ted.as !== ted.as) {
        if (index < homes.indexOf(member))
          report(['nodes', vertex, 'id'], `duplicate id ${id}: ${other.file} has it too`);
      } else if (other !== member && !this.#listed.has(listingKey(ted.id, id, other.ted.id, id))) {
        const fix = `if it is an area border node, add "${other.ted.area}" to its "areas"`;
        report(['nodes', vertex, 'id'], `duplicate id ${id}: ${other.file} has it too; ${fix}`);
      }
    }
  }

  checkAreaBorder({ ted, report }: Member, { from, domain }: Peering): void {
    const neighbour = this.#byId.get(domain);
    if (!neighbour || neighbour.ted.vertexOf(from) !== undefined) return;
    const fix = `add it there with "areas": ["${ted.area}"]`;
    report(['nodes', ted.vertexOf(from) ?? 0, 'areas'], `${neighbour.file} has no node ${from}; ${fix}`);
  }

  checkPeering({ report }: Member, peering: Peering, index: number): void {
    const { to, toAddress, domain } = peering;
    const neighbour = this.#byId.get(domain);
    const homes = this.#homes.get(to) ?? [];
    if (neighbour && homes.includes(neighbour)) {
      const owner = neighbour.ted.nodes[neighbour.ted.vertexOfAddress(toAddress ?? to) ?? -1];
      if (owner && owner.id !== to) {
        report(
          ['peerings', index, 'toAddress'],
          `in ${neighbour.file}, ${toAddress} belongs to node ${owner.id}, not to ${to}`,
        );
      }
    } else if (homes.length > 0) {
      const [{ ted: home, file }] = homes;
      const fix = `write "as": ${home.as}${home.area ? `, "area": "${home.area}"` : ' and no "area"'}`;
      report(['peerings', index, 'as'], `${to} is in domain ${home.id} (${file}), not in ${domain}; ${fix}`);
    } else if (neighbour) {
      report(['peerings', index, 'to'], `in ${neighbour.file}, ${unknownNode(to, neighbour.ted.nodes)}`);
    }
  }
}

/** Checks that the files agree on where each node is and on each peering. One to an absent domain is left alone. */
export function checkAgreement(members: readonly Member[]): void {
  const agreement = new Agreement(members);
  for (const member of members) {
    for (const vertex of member.ted.nodes.keys()) agreement.checkNode(member, vertex);
    for (const [index, peering] of member.ted.peerings.entries()) {
      if (peering.from === peering.to) agreement.checkAreaBorder(member, peering);
      else agreement.checkPeering(member, peering, index);
    }
  }
}

/** By domain, the peerings that only its neighbours list. They run one way, and it must know them as its entries. */
export function unlistedEntries(teds: readonly Ted[]): Map<DomainId, PeeringEntry[]> {
  const listed = listingsOf(teds);
  const entries = new Map(teds.map(({ id }): [DomainId, PeeringEntry[]] => [id, []]));
  for (const { id, as, area, peerings } of teds) {
    for (const { from, to, domain, outbound } of peerings) {
      const back = listingKey(domain, to, id, from);
      if (!outbound || listed.has(back)) continue;
      listed.add(back);
      entries.get(domain)?.push({ from: to, to: from, as, area, inboundOnly: true });
    }
  }
  return entries;
}
