import { canonicalAddress } from './address.ts';
import type { DomainFile, LinkEntry, NodeEntry, PeeringEntry } from './domain-file.ts';
import { domainIdOf } from './domain-id.ts';
import type { Path } from './input/source.ts';
import { closest, didYouMean, shown } from './input/words.ts';
import type { Ted } from './ted.ts';

export type Report = (path: Path, cause: string) => void;

export function unknownNode(written: string, nodes: readonly Pick<NodeEntry, 'id' | 'name'>[]): string {
  const names = nodes.flatMap(({ name }) => name ?? []);
  const name = canonicalAddress(written) ? undefined : closest(written, names);
  const named = nodes.find((node) => name !== undefined && node.name === name);
  const ids = nodes.map(({ id }) => id);
  const hint = named ? `; did you mean "${named.id}", the id of ${shown(name)}?` : didYouMean(written, ids);
  return `unknown node ${shown(written)}${hint}`;
}

/** Checks what the schema cannot see: how the parts of one file refer to each other. */
class References {
  readonly owners = new Map<string, number>();
  readonly #vertices = new Map<string, number>();
  readonly #file: DomainFile;
  readonly #report: Report;

  constructor(file: DomainFile, report: Report) {
    this.#file = file;
    this.#report = report;
  }

  addId({ id }: NodeEntry, vertex: number): void {
    const first = this.owners.get(id);
    if (first !== undefined) this.#report(['nodes', vertex, 'id'], `duplicate id ${id}: nodes[${first}] has it too`);
    this.owners.set(id, first ?? vertex);
    this.#vertices.set(id, first ?? vertex);
  }

  checkNode({ addresses, areas, lat, lon }: NodeEntry, vertex: number): void {
    for (const [index, address] of addresses.entries())
      this.#claim(address, vertex, ['nodes', vertex, 'addresses', index]);
    if ((typeof lat === 'number') !== (typeof lon === 'number')) {
      this.#report(['nodes', vertex], 'a position needs both "lat" and "lon"');
    }
    const { area } = this.#file.domain;
    if (areas.length > 0 && !area) {
      this.#report(['nodes', vertex, 'areas'], 'only a domain that is an area has area border nodes; set domain.area');
    } else if (area && areas.includes(area)) {
      this.#report(['nodes', vertex, 'areas'], `${area} is this file's own area; list only the node's other areas`);
    }
  }

  checkLink(link: LinkEntry, index: number): void {
    const from = this.#resolveEnd(link, 'from', 'links', index);
    const to = this.#resolveEnd(link, 'to', 'links', index);
    if (from !== undefined && from === to) this.#report(['links', index], `a self-loop: both ends are ${link.from}`);
  }

  checkPeering(peering: PeeringEntry, index: number): void {
    this.#resolveEnd(peering, 'from', 'peerings', index);
    const { as, area } = this.#file.domain;
    if (peering.as === as && !(area && peering.area && peering.area !== area)) {
      const fix = area ? 'name another "area", or list it under "links"' : 'list it under "links"';
      this.#report(['peerings', index, 'as'], `a peering to its own domain, ${domainIdOf(as, area)}; ${fix}`);
    } else if (this.#vertices.has(peering.to)) {
      this.#report(['peerings', index, 'to'], `${peering.to} is a node of this domain; "to" is the neighbour's node`);
    }
  }

  #resolveEnd(link: LinkEntry, end: 'from' | 'to', list: string, index: number): number | undefined {
    const written = link[end];
    const vertex = this.#vertices.get(written) ?? this.#vertices.get(canonicalAddress(written.trim()) ?? written);
    if (vertex === undefined) {
      this.#report([list, index, end], unknownNode(written, this.#file.nodes));
      return undefined;
    }
    // The next link that spells the id this way finds it at once.
    if (written !== this.#file.nodes[vertex].id) this.#vertices.set(written, vertex);
    link[end] = this.#file.nodes[vertex].id;
    const field = end === 'from' ? 'fromAddress' : 'toAddress';
    const address = link[field];
    if (address) this.#claim(address, vertex, [list, index, field]);
    return vertex;
  }

  #claim(address: string, vertex: number, path: Path): void {
    const owner = this.owners.get(address) ?? vertex;
    if (owner !== vertex) this.#report(path, `${address} already belongs to node ${this.#file.nodes[owner].id}`);
    this.owners.set(address, owner);
  }
}

/** Rewrites the ends of links and peerings as canonical ids, and returns the vertex that owns each address. */
export function resolveReferences(file: DomainFile, report: Report): ReadonlyMap<string, number> {
  const references = new References(file, report);
  for (const [vertex, node] of file.nodes.entries()) references.addId(node, vertex);
  for (const [vertex, node] of file.nodes.entries()) references.checkNode(node, vertex);
  for (const [index, link] of file.links.entries()) references.checkLink(link, index);
  for (const [index, peering] of file.peerings.entries()) references.checkPeering(peering, index);
  return references.owners;
}

function hasMetric({ metric, igpMetric }: LinkEntry): boolean {
  return typeof (metric ?? igpMetric) === 'number';
}

/** A list without metrics counts hops. Among entries that have one, a default would quietly draw the traffic. */
export function checkMetrics(file: DomainFile, report: Report): void {
  for (const list of ['links', 'peerings'] as const) {
    const first = file[list].findIndex(hasMetric);
    if (first === -1) continue;
    for (const [index, entry] of file[list].entries()) {
      if (hasMetric(entry) || ('inboundOnly' in entry && entry.inboundOnly)) continue;
      report(
        [list, index, 'metric'],
        `is missing, though ${list}[${first}] has one; give all ${list} a metric, or none`,
      );
    }
  }
}

/** A path names one of several parallel links by its interface id, so those must differ. */
export function checkInterfaceIds({ nodes, peerings, snapshot }: Ted, report: Report): void {
  const { graph, interfaceId, link } = snapshot;
  const seen = new Map<string, number>();
  const note = (list: string, index: number, from: string, to: string, id: number): void => {
    const key = `${from} ${to} ${id}`;
    const first = seen.get(key);
    if (first === undefined) seen.set(key, index);
    else report([list, index], `interface ${id} of ${from} is also that of the parallel ${list}[${first}]`);
  };
  const metFrom = new Int32Array(graph.vertexCount).fill(-1);
  for (let vertex = 0; vertex < nodes.length; vertex++) {
    const arcs = graph.outArcs.subarray(graph.outStart[vertex], graph.outStart[vertex + 1]);
    const parallel = new Set<number>();
    for (const arc of arcs) {
      if (metFrom[graph.head[arc]] === vertex) parallel.add(graph.head[arc]);
      metFrom[graph.head[arc]] = vertex;
    }
    for (const arc of arcs)
      if (parallel.has(graph.head[arc]))
        note('links', link[arc], nodes[vertex].id, nodes[graph.head[arc]].id, interfaceId[arc]);
    seen.clear();
  }
  for (const [index, { from, to, domain, interfaceId: id }] of peerings.entries()) {
    note('peerings', index, from, `${to} ${domain}`, id);
  }
}
