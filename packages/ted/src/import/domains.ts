import { reversed } from './directions.ts';
import type { Graph, GraphLink } from './model.ts';
import type { RouterIds } from './numbering.ts';
import type { Part } from './split.ts';

/** A domain file as it is written. */
export interface Draft {
  readonly domain: { readonly name: string; readonly as: number };
  readonly nodes: readonly object[];
  readonly links: object[];
  readonly peerings: object[];
}

/** A link between two parts becomes a peering in each. */
export function draftsOf(graph: Graph, parts: readonly Part[], ases: readonly number[], routers: RouterIds): Draft[] {
  const { ids, prefixes } = routers;
  const homes: number[] = new Array(ids.length);
  const drafts = parts.map(({ name, members }, at): Draft => {
    for (const node of members) homes[node] = at;
    const nodes = members.map((node) => {
      const { name, description, lat, lon, addresses, sid } = graph.nodes[node];
      return { id: ids[node], name, description, lat, lon, addresses, sid };
    });
    const srgb = members.some((node) => graph.nodes[node].sid !== undefined) || at === 0 ? graph.srgb : undefined;
    const domain = { name, as: ases[at], prefixes: prefixes[at] && [prefixes[at]], srgb };
    return { domain, nodes, links: [], peerings: [] };
  });
  const entryOf = (link: GraphLink): object => ({
    ...link,
    from: ids[link.from],
    to: ids[link.to],
    oneWay: link.oneWay || undefined,
  });
  const addPeering = (link: GraphLink, more: object = {}): void => {
    const { lan, oneWay, fromSid, toSid, toInterface, ...kept } = link;
    drafts[homes[link.from]].peerings.push({ ...entryOf(kept), as: ases[homes[link.to]], ...more });
  };
  const crossings = graph.links.filter(({ from, to }) => homes[from] !== homes[to]);
  const outbound = new Set(crossings.filter(({ oneWay }) => oneWay).map(({ from, to }) => `${from} ${to}`));
  for (const link of graph.links)
    if (homes[link.from] === homes[link.to]) drafts[homes[link.from]].links.push(entryOf(link));
  for (const link of crossings) {
    const { from, to, oneWay } = link;
    addPeering(link);
    if (!oneWay) addPeering(reversed(link));
    else if (!outbound.has(`${to} ${from}`)) addPeering({ from: to, to: from }, { inboundOnly: true });
  }
  return drafts;
}

/** JSON with one line for each node and link, which is easy to edit and to compare. */
export function draftText({ domain, ...lists }: Draft): string {
  const sections = Object.entries(lists).map(([name, entries]) => {
    const lines = entries.map((entry) => `\n    ${JSON.stringify(entry)}`);
    return `  "${name}": [${lines.join(',')}${lines.length > 0 ? '\n  ' : ''}]`;
  });
  return `{\n  "domain": ${JSON.stringify(domain)},\n${sections.join(',\n')}\n}\n`;
}
