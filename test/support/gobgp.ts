import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import ipaddr from 'ipaddr.js';
import { eventually, type Scratch } from './hpce.ts';
import { outsidePeer } from './outside.ts';

const AS = 64501;
/** Its BGP identifier and next hop. It connects from 127.0.0.1. */
const SPEAKER = '192.0.2.251';
const FAMILY = [0x40, 0x04, 71];
export const Protocol = { IsisL1: 1, IsisL2: 2, Ospf: 3, Ospfv3: 6 };

/** What is absent adds no bytes. */
type Part = Uint8Array | number[] | string | false | 0 | undefined;
/** A number is an IS-IS system, [system, n] one of its pseudo-nodes, and an address an OSPF router. */
type Node = number | number[] | string;

export interface Advertisement {
  readonly nlri: Buffer;
  readonly attributes: Buffer;
}

interface Common {
  readonly area?: number;
  readonly protocol?: number;
  /** The MT-ID. */
  readonly topology?: number;
  /** Further TLVs of the attribute, which come first. */
  readonly tlvs?: Buffer[];
}

interface Range {
  readonly start: number;
  readonly size: number;
}

interface NodeValues extends Common {
  readonly id?: string;
  readonly name?: string;
  readonly srgb?: Range | Range[];
  readonly overload?: boolean;
}

type LinkNumber = 'metric' | 'igp' | 'bandwidth' | 'reservable' | 'groups' | 'sid';

interface LinkValues extends Common, Partial<Record<LinkNumber, number>> {
  readonly ids?: number[];
  /** The local and the remote one, and then perhaps those of the other family. */
  readonly addresses?: string[];
  readonly srlgs?: number[];
}

const bytes = (...parts: Part[]) => Buffer.concat(parts.flatMap((part) => (part ? Buffer.from(part) : [])));
const uint = (value: number, size: number) =>
  Array.from({ length: size }, (_, at) => Math.floor(value / 256 ** (size - 1 - at)) % 256);
const octets = (address: string) => ipaddr.parse(address).toByteArray();
const isV6 = (address: string) => address.includes(':');
const float = (value: number) => Buffer.from(Float32Array.of(value).buffer).reverse();
export const tlv = (type: number, ...parts: Part[]) => bytes(uint(type, 2), uint(bytes(...parts).length, 2), ...parts);
const message = (type: number, ...parts: Part[]) =>
  bytes(Buffer.alloc(16, 0xff), uint(19 + bytes(...parts).length, 2), [type], ...parts);
const attribute = (flags: number, type: number, ...parts: Part[]) =>
  bytes([flags | 0x10, type], uint(bytes(...parts).length, 2), ...parts);
const update = (...attributes: Part[]) => message(2, [0, 0], uint(bytes(...attributes).length, 2), ...attributes);

function descriptor(type: number, node: Node, area: number) {
  if (typeof node === 'string')
    return tlv(type, tlv(512, uint(AS, 4)), tlv(514, uint(area, 4)), tlv(515, octets(node)));
  const [system, ...circuit] = [node].flat();
  return tlv(type, tlv(512, uint(AS, 4)), tlv(515, uint(system, 6), circuit));
}

const nlri = (type: number, node: Node, { area = 0, protocol }: Common, ...more: Part[]) =>
  tlv(
    type,
    [protocol ?? (typeof node === 'string' ? Protocol.Ospf : Protocol.IsisL2)],
    uint(0, 8),
    descriptor(256, node, area),
    ...more,
  );
const topologyOf = ({ topology }: Common) => topology !== undefined && tlv(263, uint(topology, 2));

type Sid = { readonly label: number } | { readonly index: number };
const sidTlv = (type: number, flags: number, second: number, sid: Sid) =>
  tlv(type, [flags, second, 0, 0], 'label' in sid ? uint(sid.label, 3) : uint(sid.index, 4));
export const adjacencySid = (flags: number, sid: Sid) => sidTlv(1099, flags, 0, sid);
export const prefixSid = (flags: number, algorithm: number, sid: Sid) => sidTlv(1158, flags, algorithm, sid);

export function lsNode(node: Node, values: NodeValues = {}): Advertisement {
  const { id, name, srgb, overload, tlvs = [] } = values;
  const ranges = [srgb ?? []].flat().map(({ start, size }) => bytes(uint(size, 3), tlv(1161, uint(start, 3))));
  return {
    nlri: nlri(1, node, values),
    attributes: bytes(
      ...tlvs,
      overload !== undefined && tlv(1024, [overload ? 0x80 : 0]),
      name && tlv(1026, name),
      id && tlv(isV6(id) ? 1029 : 1028, octets(id)),
      srgb && tlv(1034, [0x80, 0], ...ranges),
    ),
  };
}

/** One direction. */
export function lsLink(from: Node, to: Node, values: LinkValues = {}): Advertisement {
  const { ids, addresses = [], metric, igp = 10, bandwidth, reservable, groups, srlgs, sid, tlvs = [] } = values;
  return {
    nlri: nlri(
      2,
      from,
      values,
      descriptor(257, to, values.area ?? 0),
      ids && tlv(258, uint(ids[0], 4), uint(ids[1], 4)),
      ...addresses.map((address, at) => tlv((isV6(address) ? 261 : 259) + (at % 2), octets(address))),
      topologyOf(values),
    ),
    attributes: bytes(
      ...tlvs,
      groups && tlv(1088, uint(groups, 4)),
      bandwidth !== undefined && tlv(1089, float(bandwidth / 8)),
      reservable !== undefined && tlv(1090, float(reservable / 8)),
      metric !== undefined && tlv(1092, uint(metric, 4)),
      tlv(1095, uint(igp, 3)),
      srlgs && tlv(1096, ...srlgs.map((srlg) => uint(srlg, 4))),
      sid && adjacencySid(0x30, { label: sid }),
    ),
  };
}

/** Both directions. The second has its ids and addresses turned round. */
export function lsLinks(from: Node, to: Node, values: LinkValues = {}) {
  const [ids, addresses] = [values.ids?.toReversed(), values.addresses?.map((_, at, all) => all[at ^ 1])];
  return [lsLink(from, to, values), lsLink(to, from, { ...values, ids, addresses })];
}

/** A host prefix, with the index of a node SID or with any TLVs. */
export const lsPrefix = (node: Node, address: string, sids: number | Buffer[], values: Common = {}) => ({
  nlri: nlri(
    isV6(address) ? 4 : 3,
    node,
    values,
    topologyOf(values),
    tlv(265, [isV6(address) ? 128 : 32], octets(address)),
  ),
  attributes: typeof sids === 'number' ? prefixSid(0x40, 0, { index: sids }) : bytes(...sids),
});

/** The versions of gobgpd that are installed, each with its program, for `describe.each`. */
export function findGobgps(tests: string) {
  return Object.entries({ 3: 'gobgpd', 4: 'gobgpd4' }).flatMap(([version, name]) => {
    const program = outsidePeer(name, `gobgpd, version ${version}`, `${tests} with GoBGP ${version}`);
    return program ? [{ version, program }] : [];
  });
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A router's side of a BGP-LS session, with no hold timer. */
async function speak(port: number) {
  const socket = connect({ host: '127.0.0.1', port });
  const capabilities = [1, 4, 0x40, 0x04, 0, 71, 65, 4, ...uint(AS, 4)];
  const options = [capabilities.length + 2, 2, capabilities.length, ...capabilities];
  socket.write(message(1, [4], uint(AS, 2), [0, 0], octets(SPEAKER), options));
  await new Promise((resolve, reject) => {
    let heard = bytes();
    socket.on('error', reject).on('close', () => reject(new Error('gobgpd is not ready for a session')));
    socket.on('data', (data) => {
      heard = bytes(heard, data);
      if (heard.includes(message(4))) resolve(undefined);
    });
  });
  socket.write(message(4));
  const usual = bytes(attribute(0x40, 1, [0]), attribute(0x40, 2), attribute(0x40, 5, uint(100, 4)));
  const reach = ({ nlri, attributes }: Advertisement) =>
    update(
      usual,
      attribute(0x80, 14, FAMILY, [4], octets(SPEAKER), [0], nlri),
      attributes.length > 0 && attribute(0x80, 29, attributes),
    );
  const unreach = (...nlris: Buffer[]) => update(attribute(0x80, 15, FAMILY, ...nlris));
  return {
    announce: (routes: Advertisement[]) => socket.write(Buffer.concat(routes.map(reach))),
    withdraw: (routes: Advertisement[]) => socket.write(Buffer.concat(routes.map(({ nlri }) => unreach(nlri)))),
    endOfRib: () => socket.write(unreach()),
    close: () => socket.destroy(),
  };
}

/** A gobgpd on loopback that can be killed and started again on the same ports. It dials nobody. */
export async function gobgpAt(program: string, scratch: Scratch, flags: string[] = []) {
  const [bgpPort, apiPort] = [await freePort(), await freePort()];
  const config = scratch.write(`gobgpd-${bgpPort}.json`, {
    global: { config: { as: AS, 'router-id': '192.0.2.250', port: bgpPort, 'local-address-list': ['127.0.0.1'] } },
    neighbors: [
      {
        config: { 'neighbor-address': '127.0.0.1', 'peer-as': AS },
        timers: { config: { 'idle-hold-time-after-reset': 1 } },
        transport: { config: { 'passive-mode': true } },
        'afi-safis': [{ config: { 'afi-safi-name': 'ls' } }],
      },
    ],
  });
  const address = `127.0.0.1:${apiPort}`;
  let stop = async (_signal: NodeJS.Signals) => undefined;
  return {
    address,
    /** Resolves with a speaker whose session is up. */
    start() {
      const args = ['-f', config, '-t', 'json', '--api-hosts', address, '--pprof-disable', ...flags];
      const daemon = spawn(program, args, { stdio: 'ignore' });
      const closed = once(daemon, 'close');
      stop = async (signal) => void (daemon.kill(signal) && (await closed));
      return eventually(() => speak(bgpPort));
    },
    stop: (signal: NodeJS.Signals = 'SIGKILL') => stop(signal),
  };
}
