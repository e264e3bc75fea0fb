import ipaddr from 'ipaddr.js';
import { ADJACENCY_FLAGS, adjacencySidOf } from '../../advertised-sids.ts';
import { append, type GraphLink, type Reading } from '../model.ts';
import type { Database, Edge } from './frr-schema.ts';

/** RFC 7471, 4.1: the delay has 24 bits, and FRR leaves the anomalous flag above them. */
const DELAY_MASK = 0xff_ffff;

/** An edge whose router is known. */
export interface Port {
  readonly edge: Edge;
  readonly from: number;
}

export const localOf = ({ 'edge-attributes': te }: Edge): string | undefined =>
  te['local-address'] ?? te['local-address-v6'];
export const remoteOf = ({ 'edge-attributes': te }: Edge): string | undefined =>
  te['local-address'] ? te['remote-address'] : (te['remote-address-v6'] ?? te['remote-address']);

/** A domain file holds only labels, so a SID that is an index is left out. */
function adjacencyLabelOf(edge: Edge): number | undefined {
  const igp = /ospf/i.test(edge.origin ?? '') ? 'ospf' : 'isis';
  const { value: valueFlag } = ADJACENCY_FLAGS[igp];
  const labels = (edge['segment-routing'] ?? []).flatMap(({ 'adj-sid': value, flags = valueFlag }) =>
    value !== undefined && flags & valueFlag ? [{ value, flags, isLabel: true }] : [],
  );
  return adjacencySidOf(labels, igp, localOf(edge)?.includes(':') ? 'either' : 'ipv4')?.value;
}

/** FRR lists the IPv4 and IPv6 sides of a link as two edges. Between routers that have IPv4, only IPv4 counts. */
export function withoutIpv6Copies(links: readonly GraphLink[], reading: Reading): GraphLink[] {
  const ipv4 = links.filter(({ fromAddress }) => fromAddress?.includes('.') && !fromAddress.includes(':'));
  const routers = new Set(ipv4.flatMap(({ from, to }) => [from, to]));
  const isCopy = ({ from, to, fromAddress }: GraphLink): boolean =>
    fromAddress?.includes(':') === true && routers.has(from) && routers.has(to);
  const joined = new Set(ipv4.map(({ from, to }) => `${from} ${to}`));
  const copies = links.filter(isCopy);
  const alone = copies.filter(({ from, to }) => !joined.has(`${from} ${to}`)).length;
  reading.assumeOf(copies.length - alone, 'IPv6 edge', 'beside an IPv4 edge: left out, so that a link counts once.');
  reading.assumeOf(alone, 'IPv6 edge', 'with no IPv4 edge beside it: left out, since IPv4 LSPs cannot use it.');
  return links.filter((link) => !isCopy(link));
}

export function linkOf({ edge, from }: Port, to: number): GraphLink {
  const te = edge['edge-attributes'];
  const bytes = te['max-resv-link-bandwidth'] ?? te['max-link-bandwidth'];
  // A link to another AS is not in the IGP, and shows the metric 0.
  const igpMetric = edge.metric || undefined;
  return {
    from,
    to,
    oneWay: true,
    metric: te['te-metric'] ?? igpMetric,
    igpMetric,
    delayUs: te.delay === undefined ? undefined : te.delay & DELAY_MASK,
    // It travelled as a 32-bit float, which has about seven digits.
    bandwidth: bytes === undefined ? undefined : Number((bytes * 8).toPrecision(7)),
    adminGroups: (te['admin-group'] ?? 0) >>> 0 || undefined,
    srlgs: te.srlgs?.length ? te.srlgs : undefined,
    fromAddress: localOf(edge),
    toAddress: remoteOf(edge),
    fromInterface: te['local-identifier'] || undefined,
    toInterface: te['remote-identifier'] || undefined,
    fromSid: adjacencyLabelOf(edge),
  };
}

/** The narrowest advertised subnet around an address, other than a host route. */
export function subnetFinder({ subnets }: Database): (address: string | undefined) => string | undefined {
  const ranges = subnets
    .flatMap(({ 'subnet-id': id }) => (ipaddr.isValidCIDR(id) ? [ipaddr.parseCIDR(id)] : []))
    .filter(([base, length]) => length > 0 && length < (base.kind() === 'ipv4' ? 32 : 128))
    .sort((a, b) => b[1] - a[1]);
  return (text) => {
    const address = text === undefined ? undefined : ipaddr.parse(text);
    const range = address && ranges.find((each) => each[0].kind() === address.kind() && address.match(each));
    const family = address?.kind() === 'ipv4' ? ipaddr.IPv4 : ipaddr.IPv6;
    return range && `${family.networkAddressFromCIDR(`${text}/${range[1]}`)}/${range[1]}`;
  };
}

/** The routers' ports on shared segments, by the segment's name. */
export class Segments {
  readonly #ports = new Map<string, Port[]>();

  add(lan: string, port: Port): void {
    append(this.#ports, lan, port);
  }

  /** A pseudo-node is no router, so each port gets a link to every other. Leaving the segment is free. */
  links(reading: Reading): GraphLink[] {
    const all = [...this.#ports];
    const shared = all.filter(([, ports]) => ports.length > 1);
    reading.checkSize(
      0,
      shared.reduce((sum, [, { length }]) => sum + length * (length - 1), 0),
    );
    reading.assumeOf(shared.length, 'LAN', 'with several routers: written as a link between each two of them.');
    reading.assumeOf(all.length - shared.length, 'interface', 'with no known neighbour: left out.');
    return shared.flatMap(([lan, ports]) =>
      ports.flatMap((port) =>
        ports
          .filter(({ from }) => from !== port.from)
          .map(({ edge, from }) => ({
            ...linkOf(port, from),
            ...{ lan, toAddress: localOf(edge), fromSid: undefined },
            toInterface: edge['edge-attributes']['local-identifier'] || undefined,
          })),
      ),
    );
  }
}
