import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildReports, encodeMessage, MessageType } from '@hpce/pcep';
import { Pcap } from '@hpce/router';
import { describe, expect, it } from 'vitest';
import { busyLab } from '../packages/router/test/busy-lab.ts';
import { outsidePeer } from './support/outside.ts';

const tshark = outsidePeer('tshark', 'tshark', "the checks of RSVP against Wireshark's decoder");

/** tshark 4.0 follows only IPv4 sessions, and takes a tree's IPv6 extended tunnel id for an IPv4 one. */
const IPV6_GAPS = /Unknown session type|Trying to fetch an IPv4 address with length 16/;

/** Each packet as tshark shows it in full. */
function dissect(pcap) {
  const folder = mkdtempSync(join(tmpdir(), 'hpce-tshark-'));
  try {
    writeFileSync(join(folder, 'lab.pcap'), pcap.bytes());
    const checks = ['-o', 'ip.check_checksum:TRUE', '-o', 'tcp.check_checksum:TRUE'];
    const options = { env: { ...process.env, WIRESHARK_CONFIG_DIR: folder }, maxBuffer: 2 ** 28, stdio: 'pipe' };
    const text = execFileSync(tshark, ['-n', '-V', ...checks, '-r', join(folder, 'lab.pcap')], options).toString();
    return text.split(/^(?=Frame \d+:)/m);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const complaints = (packets) => [
  ...new Set(packets.flatMap((packet) => packet.match(/.*(Expert Info|Malformed Packet|incorrect).*/gi) ?? [])),
];

describe.skipIf(!tshark)('tshark', () => {
  it.each([false, true])('decodes every RSVP message, and finds its checksum right (IPv6: %s)', async (ipv6) => {
    const lab = await busyLab({ ipv6 });
    const pcap = new Pcap();
    for (const { from, to, bytes } of lab.rsvp) pcap.rsvp(lab.id(from), lab.id(to), bytes);
    const packets = dissect(pcap);
    const unexplained = complaints(packets).filter((words) => !(ipv6 && IPV6_GAPS.test(words)));
    expect([packets.length, unexplained]).toEqual([lab.rsvp.length, []]);
    lab.rsvp.forEach(({ message: { type, label, sender, attribute, error } }, at) => {
      expect(packets[at]).toMatch(/Message Checksum: 0x\w{4} \[correct\]/);
      expect(packets[at]).toMatch(new RegExp(`Message Type: .*\\(${type}\\)`));
      if (label !== undefined) expect(packets[at]).toContain(`LABEL: ${label}\n`);
      if (attribute) expect(packets[at]).toContain(`Name: ${attribute.name}\n`);
      if (error) expect(packets[at]).toMatch(new RegExp(`Error code: .*\\(${error.code}\\)`));
      if (!ipv6) expect(packets[at]).toContain(`LSP ID: ${sender.lspId}\n`);
    });
  });

  it.each([
    ['10.1.0.1', '10.1.9.9'],
    ['2001:db8::1', '10.1.9.9'],
  ])('follows a PCEP stream between %s and %s', (pcc, pce) => {
    const keepalive = encodeMessage({ type: MessageType.Keepalive, objects: [] });
    const report = encodeMessage(
      buildReports([{ kind: 'end-of-sync', lsp: { kind: 'lsp', plspId: 0, flags: 0, tlvs: [] } }]),
    );
    const pcap = new Pcap();
    pcap.pcep(pcc, pce, report.subarray(0, 7), 'to-pce');
    pcap.pcep(pce, pcc, keepalive, 'to-pcc');
    pcap.pcep(pcc, pce, report.subarray(7), 'to-pce');
    const packets = dissect(pcap);
    expect(packets.map((packet) => /Message Type: .*\((\d+)\)/.exec(packet)?.[1])).toEqual([undefined, '2', '10']);
    expect(complaints(packets)).toEqual([]);
  });
});
