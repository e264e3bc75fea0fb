import { type AdvertisedSid, prefixIndexOf } from '../../advertised-sids.ts';
import { parseJson } from '../../input/json.ts';
import { validate } from '../../input/validate.ts';
import type { Srgb } from '../../sids.ts';
import { append, type Graph, type GraphLink, type GraphNode, type Reading, tidyName } from '../model.ts';
import { linkOf, localOf, type Port, remoteOf, Segments, subnetFinder, withoutIpv6Copies } from './frr-links.ts';
import { type Database, frrSchema, type Vertex } from './frr-schema.ts';

/** A copy from a terminal has the prompt and the command around the JSON. */
function databaseOf(reading: Reading): Database {
  const { file, text } = reading;
  const start = text.search(/^[^\S\n]*\{/m);
  const json = text.slice(start).replace(/\n[\w.()@:~/-]+[#>$][^\n"]*\s*$/, '');
  const source = parseJson({ file, text: json, firstLine: text.slice(0, start).split('\n').length });
  const fields = Object.keys(source.value ?? {});
  if (fields.includes('domain') && fields.includes('nodes'))
    reading.fail(undefined, 'is a domain file already; copy it into the folder');
  if (!fields.includes('ted'))
    reading.fail(undefined, 'is JSON, but has no "ted" as FRR\'s "show … mpls-te database json" has');
  const { vertices, edges, subnets } = validate(source, frrSchema).ted;
  const isLive = ({ status }: { status?: string }): boolean => status !== 'Delete';
  reading.assumeOf(
    [...vertices, ...edges].filter((each) => !isLive(each)).length,
    'record',
    'marked as deleted: left out.',
  );
  return { vertices: vertices.filter(isLive), edges: edges.filter(isLive), subnets: subnets.filter(isLive) };
}

const isPseudo = (vertex: Vertex): boolean => /pseudo/i.test(vertex['vertex-type'] ?? '');
const isRemote = (vertex: Vertex): boolean => vertex['vertex-type'] === 'Remote ASBR';

function srgbOf(routers: readonly Vertex[], reading: Reading): Srgb | undefined {
  const blocks = routers.flatMap(({ 'segment-routing': sr }) => {
    const { 'srgb-lower': start, 'srgb-size': size } = sr ?? {};
    return start && size ? [{ start, size }] : [];
  });
  if (blocks.some(({ start }) => start !== blocks[0].start)) {
    reading.assume('The routers have different SRGBs, which a domain file cannot say, so the SIDs are left out.');
    return undefined;
  }
  return blocks.sort((a, b) => a.size - b.size)[0];
}

/** By router, the index of its router id's prefix, unless that is beyond the SRGB or is another router's too. */
function nodeSidsOf(
  routers: readonly Vertex[],
  { subnets }: Database,
  srgb: Srgb,
  reading: Reading,
): (number | undefined)[] {
  const advertised = new Map<string, AdvertisedSid[]>();
  for (const { 'subnet-id': id, 'segment-routing': sr } of subnets) {
    const { 'pref-sid': value, algo: algorithm, flags = 0 } = sr ?? {};
    if (value !== undefined)
      append(advertised, id.replace(/\/(?:32|128)$/, ''), { value, algorithm, flags, isLabel: false });
  }
  const sids = routers.map((vertex) =>
    prefixIndexOf(advertised.get(vertex['router-id'] ?? vertex['router-id-v6'] ?? '') ?? []),
  );
  const counts = new Map<number | undefined, number>();
  for (const sid of sids) counts.set(sid, (counts.get(sid) ?? 0) + 1);
  const isFaulty = (sid: number | undefined): boolean =>
    sid !== undefined && (sid >= srgb.size || counts.get(sid) !== 1);
  reading.assumeOf(sids.filter(isFaulty).length, 'node SID', 'beyond the SRGB, or not unique: left out.');
  return sids.map((sid) => (isFaulty(sid) ? undefined : sid));
}

function nodesOf(routers: readonly Vertex[], sids: readonly (number | undefined)[]): GraphNode[] {
  return routers.map((vertex, at) => {
    const { 'router-id': v4, 'router-id-v6': v6, name, asn } = vertex;
    return {
      id: v4 ?? v6,
      name: tidyName(name),
      addresses: v4 && v6 ? [v6] : undefined,
      as: (isRemote(vertex) && asn) || undefined,
      sid: sids.at(at),
    };
  });
}

/** Adds to `nodes` the border routers of other ASes that only an edge names. */
function linksOf(database: Database, routers: readonly Vertex[], nodes: GraphNode[], reading: Reading): GraphLink[] {
  const byKey = new Map(routers.map((vertex, at) => [vertex['vertex-id'], at]));
  const byAddress = new Map(nodes.flatMap(({ id }, at) => (id ? [[id, at]] : [])));
  const pseudos = new Map(database.vertices.filter(isPseudo).map((vertex) => [vertex['vertex-id'], vertex]));
  const edges = database.edges.filter((edge) => !pseudos.has(edge['local-vertex-id'] ?? ''));
  const ports = edges.flatMap((edge): Port[] => {
    const from = byKey.get(edge['local-vertex-id'] ?? '') ?? byAddress.get(edge['advertised-router'] ?? '');
    return from === undefined ? [] : [{ edge, from }];
  });
  reading.assumeOf(edges.length - ports.length, 'edge', 'from a router that is not in the database: left out.');
  const facing = new Map<string | undefined, number[]>();
  for (const { edge, from } of ports) append(facing, remoteOf(edge), from);
  const owners = new Map(ports.map(({ edge, from }) => [localOf(edge) ?? '', from]));
  const subnetOf = subnetFinder(database);
  const segments = new Segments();
  const links = ports.flatMap((port): GraphLink[] => {
    const { edge, from } = port;
    const te = edge['edge-attributes'];
    const [key = '', remote] = [edge['remote-vertex-id'], remoteOf(edge)];
    const asbr = te['remote-as-address'] ?? te['remote-as-address-v6'];
    if (te['remote-asn'] && asbr) {
      const to = byKey.get(key) ?? byAddress.get(asbr) ?? nodes.push({ id: asbr }) - 1;
      byAddress.set(asbr, to);
      nodes[to] = { ...nodes[to], as: te['remote-asn'] };
      return [{ ...linkOf(port, to), oneWay: false }];
    }
    // On a broadcast network, all routers may name the designated router's address, even that router itself.
    const isDesignated = remote !== undefined && facing.get(remote)?.includes(owners.get(remote) ?? -1);
    const to = byKey.get(key) ?? (remote ? owners.get(remote) : undefined);
    const pseudo = pseudos.get(key);
    if (!pseudo && !isDesignated && to !== undefined) return [linkOf(port, to)];
    const lan = pseudo ? (tidyName(pseudo.name) ?? `lan-${key}`) : isDesignated ? remote : subnetOf(localOf(edge));
    segments.add(lan ?? `${from} ${localOf(edge) ?? te['local-identifier']}`, port);
    return [];
  });
  return [...links, ...segments.links(reading)];
}

/** The output of `show ip ospf mpls-te database json` or `show isis mpls-te database json`. */
export function readFrr(reading: Reading): Graph {
  const database = databaseOf(reading);
  const routers = database.vertices.filter((vertex) => !isPseudo(vertex));
  const srgb = srgbOf(routers, reading);
  const nodes = nodesOf(routers, srgb ? nodeSidsOf(routers, database, srgb, reading) : []);
  const isUsable = (sid: number): boolean => !!srgb && (sid < srgb.start || sid >= srgb.start + srgb.size);
  const links = withoutIpv6Copies(linksOf(database, routers, nodes, reading), reading).map((link) =>
    isUsable(link.fromSid ?? 0) ? link : { ...link, fromSid: undefined },
  );
  reading.checkSize(nodes.length, links.length);
  reading.assume("A link's bandwidth is what may be reserved on it, or else its maximum.");
  reading.assumeOf(
    nodes.filter(({ as }) => as).length,
    'router',
    "of another AS: put in a stand-in for that AS's own file, with the same attributes for the way back.",
  );
  const as = routers.find((vertex) => !isRemote(vertex) && vertex.asn)?.asn;
  return { nodes: nodes.map((node) => ({ ...node, as: node.as ?? as })), links, srgb, homeIsUnmarked: true };
}
