import { NaiType } from '../model/code-points.ts';
import { type ErrorCode, PcepError } from '../model/error-codes.ts';
import { SrFlag } from '../model/flags.ts';
import type { Nai, SrSubobject } from '../model/subobjects.ts';
import { IPV4_LENGTH, IPV6_LENGTH } from './address.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

interface NaiLayout {
  addressLength: number;
  adjacency: boolean;
  interfaces: boolean;
}

/** RFC 8664, 4.3.2. */
const NAI_LAYOUTS: Record<number, NaiLayout | undefined> = {
  [NaiType.Ipv4Node]: { addressLength: IPV4_LENGTH, adjacency: false, interfaces: false },
  [NaiType.Ipv6Node]: { addressLength: IPV6_LENGTH, adjacency: false, interfaces: false },
  [NaiType.Ipv4Adjacency]: { addressLength: IPV4_LENGTH, adjacency: true, interfaces: false },
  [NaiType.Ipv6Adjacency]: { addressLength: IPV6_LENGTH, adjacency: true, interfaces: false },
  [NaiType.Unnumbered]: { addressLength: IPV4_LENGTH, adjacency: true, interfaces: true },
  [NaiType.LinkLocal]: { addressLength: IPV6_LENGTH, adjacency: true, interfaces: true },
};

const FLAG_BITS = 12;
const SID_LENGTH = 4;

function naiLength({ addressLength, adjacency, interfaces }: NaiLayout): number {
  return (adjacency ? 2 : 1) * (addressLength + (interfaces ? 4 : 0));
}

/** RFC 8664, 5.2.1 and 5.3: a subobject whose fields disagree spoils its request, not the session. */
export function readSr(reader: Reader, recorded: boolean): SrSubobject {
  const offset = reader.offset;
  const word = reader.u16();
  const hop: SrSubobject = { kind: 'sr', naiType: word >>> FLAG_BITS, flags: word & ((1 << FLAG_BITS) - 1) };
  const hasSid = !(hop.flags & SrFlag.NoSid);
  const hasNai = !(hop.flags & SrFlag.NoNai);
  const layout = hasNai ? NAI_LAYOUTS[hop.naiType] : undefined;
  const spoil = (code: ErrorCode, reason: string): SrSubobject => {
    reader.skip(reader.remaining).fault ??= { offset, reason, code };
    return hop;
  };
  if (!hasSid && !hasNai) {
    const code = recorded ? PcepError.RroWithoutSidOrNai : PcepError.EroWithoutSidOrNai;
    return spoil(code, 'an SR subobject has neither SID nor NAI');
  }
  if (hasNai && !layout) {
    const code = hop.naiType === NaiType.Absent ? PcepError.MalformedObject : PcepError.UnsupportedNaiType;
    return spoil(code, `an SR subobject has an NAI of the unknown type ${hop.naiType}`);
  }
  if (reader.remaining !== (hasSid ? SID_LENGTH : 0) + (layout ? naiLength(layout) : 0)) {
    return spoil(PcepError.MalformedObject, "an SR subobject's length does not match its flags and NAI type");
  }
  if (hasSid) hop.sid = reader.u32();
  if (layout) hop.nai = readNai(reader, layout);
  return hop;
}

function readNai(reader: Reader, { addressLength, adjacency, interfaces }: NaiLayout): Nai {
  const nai: Nai = { local: reader.address(addressLength) };
  if (interfaces) nai.localInterface = reader.u32();
  if (adjacency) nai.remote = reader.address(addressLength);
  if (interfaces) nai.remoteInterface = reader.u32();
  return nai;
}

export function writeSr(writer: Writer, { naiType, flags, sid, nai }: SrSubobject): void {
  if ((sid === undefined) !== Boolean(flags & SrFlag.NoSid)) writer.refuse('the NoSid flag disagrees with sid');
  if ((nai === undefined) !== Boolean(flags & SrFlag.NoNai)) writer.refuse('the NoNai flag disagrees with nai');
  if (sid === undefined && !nai) writer.refuse('an SR subobject needs a SID or an NAI');
  writer.u16((writer.fit(naiType, 4, 'naiType') << FLAG_BITS) | writer.fit(flags, FLAG_BITS, 'flags'), 'flags');
  if (sid !== undefined) writer.u32(sid, 'sid');
  if (nai) writeNai(writer, nai, NAI_LAYOUTS[naiType] ?? writer.refuse(`NAI type ${naiType} has no known layout`));
}

function writeNai(writer: Writer, nai: Nai, { addressLength, adjacency, interfaces }: NaiLayout): void {
  const missing = (field: string): never => writer.refuse(`this NAI type needs ${field}`);
  writer.address(nai.local, 'local', addressLength);
  if (interfaces) writer.u32(nai.localInterface ?? missing('localInterface'), 'localInterface');
  if (adjacency) writer.address(nai.remote ?? missing('remote'), 'remote', addressLength);
  if (interfaces) writer.u32(nai.remoteInterface ?? missing('remoteInterface'), 'remoteInterface');
}
