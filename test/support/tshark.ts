import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { outsidePeer } from './outside.ts';

/** What tshark makes of one message. */
export interface Dissection {
  /** Every value of each field in wire order, as tshark shows it: `fields['pcep.obj.rp.flags']` is `['0x001000']`. */
  fields: Record<string, string[]>;
  /** tshark found no PCEP, or gave up part of the way. */
  malformed: boolean;
  /** Its expert warnings and errors, in its own words. Empty for a message that it likes. */
  complaints: string[];
  /** The complaints that no known gap of tshark 4.0 explains. A test of real traffic expects none. */
  unexplained: string[];
}

/** Takes whole messages, of any size, and gives a dissection for each. One call starts tshark once, so batch them. */
export type Tshark = (messages: readonly Uint8Array[]) => Promise<Dissection[]>;

const RAW_IPV4 = 228;
const HEADERS_LENGTH = 40;
const MAX_SEGMENT_LENGTH = 32_768;
const SEVERITY_WARNING = 0x600000;

/** What tshark 4.0 says about sound messages. With `tlvs`, only a message that holds one of those types is excused. */
const KNOWN_GAPS: { complaint: RegExp; tlvs?: string[] }[] = [
  // S2LS, CCI and the experimental classes. The second complaint comes with every unknown object.
  { complaint: /^Unknown object \((41|44|24[89]|25[0-5])\)|^PCEP Object BODY non defined/ },
  // The domains of RFC 7897, an EXRS in an ERO, and path keys outside an ERO or with an IPv6 PCE id.
  { complaint: /^Non defined subobject \((5|6|7|33|64|65)\)/ },
  // It takes the IPv6 extended tunnel id for a number, and two TLVs of bytes for text.
  { complaint: /^Trying to fetch an unsigned integer with length 16/, tlvs: ['19'] },
  { complaint: /^Trailing stray characters/, tlvs: ['21', '24'] },
  // It reads the association ranges, then loses its place: no TLV after them is checked.
  { complaint: /^Malformed Packet/, tlvs: ['29'] },
];

function unexplained({ fields, complaints }: Dissection): string[] {
  const present = fields['pcep.tlv.type'] ?? [];
  const gaps = KNOWN_GAPS.filter(({ tlvs }) => !tlvs || tlvs.some((type) => present.includes(type)));
  return complaints.filter((words) => !gaps.some(({ complaint }) => complaint.test(words)));
}

function packet(flow: number, sequence: number, payload: Uint8Array): Buffer {
  const length = HEADERS_LENGTH + payload.length;
  const record = Buffer.alloc(16);
  record.writeUInt32BE(length, 8);
  record.writeUInt32BE(length, 12);
  const ip = Buffer.from('45000000' + '00004000' + '40060000' + '7f000000' + '7f000001', 'hex');
  ip.writeUInt16BE(length, 2);
  ip.writeUIntBE(flow + 2, 13, 3);
  const tcp = Buffer.from('9c40105d' + '00000000' + '00000001' + '5018ffff' + '00000000', 'hex');
  tcp.writeUInt32BE(1 + sequence, 4);
  return Buffer.concat([record, ip, tcp, payload]);
}

/** Each message is a TCP flow of its own, so a bad one cannot spoil the next. `owners` gives each packet's message. */
function capture(messages: readonly Uint8Array[]): { file: Buffer; owners: number[] } {
  const header = Buffer.from('a1b2c3d4' + '00020004' + '00000000' + '00000000' + '00040000' + '00000000', 'hex');
  header.writeUInt32BE(RAW_IPV4, 20);
  const parts: Buffer[] = [header];
  const owners: number[] = [];
  messages.forEach((message, flow) => {
    for (let at = 0; at < message.length; at += MAX_SEGMENT_LENGTH) {
      parts.push(packet(flow, at, message.subarray(at, at + MAX_SEGMENT_LENGTH)));
      owners.push(flow);
    }
  });
  return { file: Buffer.concat(parts), owners };
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#x27': "'" };

function readPacket(pdml: string, dissection: Dissection): void {
  let words = '';
  for (const [, name, shown] of pdml.matchAll(/<field name="((?:pcep|_ws)\.[^"]*)"[^>]*? show="([^"]*)"/g)) {
    const value = shown.replace(/&(#?\w+);/g, (entity, key) => ENTITIES[key] ?? entity);
    if (name === '_ws.expert.message') words = value;
    if (name === '_ws.expert.severity' && Number(value) >= SEVERITY_WARNING) dissection.complaints.push(words);
    if (!name.startsWith('pcep.')) continue;
    dissection.fields[name] ??= [];
    dissection.fields[name].push(value);
  }
  dissection.malformed ||= /name="_ws\.(malformed|unreassembled|short)"/.test(pdml);
}

async function dissect(program: string, messages: readonly Uint8Array[]): Promise<Dissection[]> {
  const { file, owners } = capture(messages);
  const folder = await mkdtemp(join(tmpdir(), 'hpce-tshark-'));
  try {
    const path = join(folder, 'messages.pcap');
    await writeFile(path, file);
    // The user's own preferences must not change the verdict.
    const options = { maxBuffer: 2 ** 28, env: { ...process.env, WIRESHARK_CONFIG_DIR: folder } };
    const { stdout } = await promisify(execFile)(program, ['-n', '-r', path, '-T', 'pdml'], options);
    const dissections = messages.map(
      (): Dissection => ({ fields: {}, malformed: false, complaints: [], unexplained: [] }),
    );
    for (const [at, pdml] of stdout.split('<packet>').slice(1).entries()) readPacket(pdml, dissections[owners[at]]);
    for (const dissection of dissections) {
      if (!dissection.fields['pcep.msg']) dissection.complaints.push('No whole PCEP message');
      dissection.malformed ||= !dissection.fields['pcep.msg'];
      dissection.unexplained = unexplained(dissection);
    }
    return dissections;
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** Wireshark's decoder, or undefined, after saying which tests that skips. It reads a file and captures nothing. */
export function findTshark(tests: string): Tshark | undefined {
  const program = outsidePeer('tshark', 'tshark', tests);
  return program ? (messages) => dissect(program, messages) : undefined;
}
