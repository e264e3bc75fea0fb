import type { DomainFile, PeeringEntry } from './domain-file.ts';
import { domainIdOf } from './domain-id.ts';
import { attributesOf, type Peering } from './topology.ts';

/** Outbound peerings are ranked first, so that one listed only to agree does not renumber them. */
function ranksOf(entries: readonly PeeringEntry[]): number[] {
  const counts = new Map<string, number>();
  const ranks = entries.map(() => 0);
  for (const inboundOnly of [false, true]) {
    for (const [index, entry] of entries.entries()) {
      if ((entry.inboundOnly ?? false) !== inboundOnly) continue;
      const pair = `${entry.from} ${entry.to} ${domainIdOf(entry.as, entry.area)}`;
      ranks[index] = (counts.get(pair) ?? 0) + 1;
      counts.set(pair, ranks[index]);
    }
  }
  return ranks;
}

/** The file's peerings in its order, then one for each other area of each area border node. */
export function peeringsOf({ domain, nodes, peerings }: DomainFile): Peering[] {
  const borders = nodes.flatMap(({ id, areas }) =>
    [...new Set(areas)].map((area): PeeringEntry => ({ from: id, to: id, as: domain.as, area, metric: 0, delayUs: 0 })),
  );
  const entries = [...peerings, ...borders];
  const ranks = ranksOf(entries);
  return entries.map((entry, index) =>
    Object.freeze({
      from: entry.from,
      to: entry.to,
      domain: domainIdOf(entry.as, entry.area),
      outbound: !entry.inboundOnly,
      interfaceId: entry.fromInterface ?? ranks[index],
      ...attributesOf(entry),
      ...(entry.fromAddress && { fromAddress: entry.fromAddress }),
      ...(entry.toAddress && { toAddress: entry.toAddress }),
    }),
  );
}
