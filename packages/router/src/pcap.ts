import { addressToBytes, PCEP_PORT } from '@hpce/pcep';
import { isIpv6 } from './route.ts';
import { checksum } from './rsvp/bytes.ts';
import { SEND_TTL } from './rsvp/encode.ts';
import { inFamilyOf, RsvpType } from './rsvp/message.ts';

const RAW_IP = 101;
const Protocol = { HopByHop: 0, Tcp: 6, Rsvp: 46 } as const;
const MAX_SEGMENT = 32_768;
const FIRST_CLIENT_PORT = 32_768;
const PUSH_AND_ACK = 0x18;

/** `to-pce`: `from` is the side that dialled. `to-pcc`: `from` is the side that listens on port 4189. */
export type PcepDirection = 'to-pce' | 'to-pcc';

interface Connection {
  readonly port: number;
  readonly sent: Record<PcepDirection, number>;
}

/** Both as IPv6 if either is. */
function addressesOf(from: string, to: string): Buffer {
  const widest = isIpv6(from) ? from : to;
  return Buffer.concat([from, to].map((address) => addressToBytes(inFamilyOf(address, widest))));
}

function ipHeader(addresses: Buffer, protocol: number, length: number, alertsRouters: boolean): Buffer {
  if (addresses.length > 8) {
    const options = Buffer.from(alertsRouters ? [protocol, 0, 5, 2, 0, 1, 1, 0] : []);
    const fixed = Buffer.of(0x60, 0, 0, 0, 0, 0, alertsRouters ? Protocol.HopByHop : protocol, SEND_TTL);
    fixed.writeUInt16BE(options.length + length, 4);
    return Buffer.concat([fixed, addresses, options]);
  }
  const options = Buffer.from(alertsRouters ? [0x94, 4, 0, 0] : []);
  const header = Buffer.concat([Buffer.of(0, 0, 0, 0, 0, 0, 0x40, 0, SEND_TTL, protocol, 0, 0), addresses, options]);
  header[0] = 0x40 | (header.length / 4);
  header.writeUInt16BE(header.length + length, 2);
  header.writeUInt16BE(checksum(header), 10);
  return header;
}

/** A capture file for Wireshark, of packets that were never sent. */
export class Pcap {
  readonly #records: Buffer[] = [];
  readonly #connections = new Map<string, Connection>();

  rsvp(from: string, to: string, bytes: Uint8Array): void {
    const alertsRouters = bytes[1] === RsvpType.Path || bytes[1] === RsvpType.PathTear;
    this.#record(ipHeader(addressesOf(from, to), Protocol.Rsvp, bytes.length, alertsRouters), bytes);
  }

  /** The next bytes of one direction of the session between the two addresses. */
  pcep(from: string, to: string, bytes: Uint8Array, direction: PcepDirection): void {
    const isToPce = direction === 'to-pce';
    const key = isToPce ? `${from} ${to}` : `${to} ${from}`;
    const port = FIRST_CLIENT_PORT + (this.#connections.size % FIRST_CLIENT_PORT);
    const connection = this.#connections.get(key) ?? { port, sent: { 'to-pce': 1, 'to-pcc': 1 } };
    this.#connections.set(key, connection);
    const { sent } = connection;
    const addresses = addressesOf(from, to);
    for (let at = 0; at < bytes.length; at += MAX_SEGMENT) {
      const payload = bytes.subarray(at, at + MAX_SEGMENT);
      const segment = Buffer.concat([Buffer.alloc(20), payload]);
      segment.writeUInt16BE(isToPce ? connection.port : PCEP_PORT, 0);
      segment.writeUInt16BE(isToPce ? PCEP_PORT : connection.port, 2);
      segment.writeUInt32BE(sent[direction], 4);
      segment.writeUInt32BE(sent[isToPce ? 'to-pcc' : 'to-pce'], 8);
      segment.set([0x50, PUSH_AND_ACK, 0xff, 0xff], 12);
      const rest = Buffer.of(0, Protocol.Tcp, segment.length >> 8, segment.length & 0xff);
      segment.writeUInt16BE(checksum(Buffer.concat([addresses, rest, segment])), 16);
      sent[direction] = (sent[direction] + payload.length) >>> 0;
      this.#record(ipHeader(addresses, Protocol.Tcp, segment.length, false), segment);
    }
  }

  bytes(): Uint8Array {
    const header = Buffer.alloc(24);
    header.writeUInt32BE(0xa1b2c3d4);
    header.writeUInt32BE(0x0002_0004, 4);
    header.writeUInt32BE(2 ** 18, 16);
    header.writeUInt32BE(RAW_IP, 20);
    return Buffer.concat([header, ...this.#records]);
  }

  #record(header: Buffer, payload: Uint8Array): void {
    const micros = Math.floor((performance.timeOrigin + performance.now()) * 1000);
    const record = Buffer.concat([Buffer.alloc(16), header, payload]);
    record.writeUInt32BE(Math.floor(micros / 1e6));
    record.writeUInt32BE(micros % 1e6, 4);
    record.writeUInt32BE(record.length - 16, 8);
    record.writeUInt32BE(record.length - 16, 12);
    this.#records.push(record);
  }
}
