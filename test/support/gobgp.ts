import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { eventually, type Scratch } from './hpce.ts';

const AS = 64501;
const SPEAKER = '127.0.0.2';
const FAMILY = [0x40, 0x04, 71];
const ISIS_L2 = 2;

/** What is absent adds no bytes. */
type Part = Uint8Array | number[] | string | false | 0 | undefined;
/** A number is an IS-IS system, [system, n] one of its pseudo-nodes, and an address an OSPF router. */
type Node = number | number[] | string;

export interface Advertisement {
  readonly nlri: Buffer;
  readonly attributes: Buffer;
}

interface NodeValues {
  readonly id?: string;
  readonly name?: string;
  readonly srgb?: { readonly start: number; readonly size: number };
  readonly area?: number;
}

interface LinkValues extends Partial<Record<'metric' | 'igp' | 'bandwidth' | 'groups' | 'sid' | 'area', number>> {
  readonly ids?: number[];
  readonly addresses?: string[];
  readonly srlgs?: number[];
}

const bytes = (...parts: Part[]) => Buffer.concat(parts.flatMap((part) => (part ? Buffer.from(part) : [])));
const uint = (value: number, size: number) =>
  Array.from({ length: size }, (_, at) => Math.floor(value / 256 ** (size - 1 - at)) % 256);
const quad = (address: string) => address.split('.').map(Number);
const float = (value: number) => Buffer.from(Float32Array.of(value).buffer).reverse();
const tlv = (type: number, ...parts: Part[]) => bytes(uint(type, 2), uint(bytes(...parts).length, 2), ...parts);
const message = (type: number, ...parts: Part[]) =>
  bytes(Buffer.alloc(16, 0xff), uint(19 + bytes(...parts).length, 2), [type], ...parts);
const attribute = (flags: number, type: number, ...parts: Part[]) =>
  bytes([flags | 0x10, type], uint(bytes(...parts).length, 2), ...parts);
const update = (...attributes: Part[]) => message(2, [0, 0], uint(bytes(...attributes).length, 2), ...attributes);

function descriptor(type: number, node: Node, area: number) {
  if (typeof node === 'string') return tlv(type, tlv(512, uint(AS, 4)), tlv(514, uint(area, 4)), tlv(515, quad(node)));
  const [system, ...circuit] = [node].flat();
  return tlv(type, tlv(512, uint(AS, 4)), tlv(515, uint(system, 6), circuit));
}

const nlri = (type: number, node: Node, area: number, ...more: Part[]) =>
  tlv(type, [typeof node === 'string' ? 3 : ISIS_L2], uint(0, 8), descriptor(256, node, area), ...more);

export const lsNode = (node: Node, { id, name, srgb, area = 0 }: NodeValues = {}) => ({
  nlri: nlri(1, node, area),
  attributes: bytes(
    name && tlv(1026, name),
    id && tlv(1028, quad(id)),
    srgb && tlv(1034, [0x80, 0], uint(srgb.size, 3), tlv(1161, uint(srgb.start, 3))),
  ),
});

/** One direction. */
export const lsLink = (
  from: Node,
  to: Node,
  { ids, addresses, metric, igp = 10, bandwidth, groups, srlgs, sid, area = 0 }: LinkValues = {},
) => ({
  nlri: nlri(
    2,
    from,
    area,
    descriptor(257, to, area),
    ids && tlv(258, uint(ids[0], 4), uint(ids[1], 4)),
    ...(addresses ?? []).map((address, end) => tlv(259 + end, quad(address))),
  ),
  attributes: bytes(
    groups && tlv(1088, uint(groups, 4)),
    bandwidth && tlv(1089, float(bandwidth / 8)),
    metric && tlv(1092, uint(metric, 4)),
    tlv(1095, uint(igp, 3)),
    srlgs && tlv(1096, ...srlgs.map((srlg) => uint(srlg, 4))),
    sid && tlv(1099, [0x30, 0, 0, 0], uint(sid, 3)),
  ),
});

export const lsLinks = (from: Node, to: Node, values?: LinkValues) => [
  lsLink(from, to, values),
  lsLink(to, from, values),
];

export const lsPrefix = (node: Node, address: string, sid: number) => ({
  nlri: nlri(3, node, 0, tlv(265, [32], quad(address))),
  attributes: tlv(1158, [0x40, 0, 0, 0], uint(sid, 4)),
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A router's side of a BGP-LS session, with no hold timer. */
async function speak(port: number) {
  const socket = connect({ host: '127.0.0.1', port, localAddress: SPEAKER });
  const capabilities = [1, 4, 0x40, 0x04, 0, 71, 65, 4, ...uint(AS, 4)];
  const options = [capabilities.length + 2, 2, capabilities.length, ...capabilities];
  socket.write(message(1, [4], uint(AS, 2), [0, 0], quad(SPEAKER), options));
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
      attribute(0x80, 14, FAMILY, [4], quad(SPEAKER), [0], nlri),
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
    global: { config: { as: AS, 'router-id': '127.0.0.1', port: bgpPort, 'local-address-list': ['127.0.0.1'] } },
    neighbors: [
      {
        config: { 'neighbor-address': SPEAKER, 'peer-as': AS },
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
