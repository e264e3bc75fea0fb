import { SubobjectType, XroAttribute } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import type { PrefixSubobject, Subobject, UnnumberedSubobject } from '../model/subobjects.ts';
import { addressLength, IPV4_LENGTH, IPV6_LENGTH } from './address.ts';
import { PcepDecodeError } from './errors.ts';
import type { Reader } from './reader.ts';
import { readSr, writeSr } from './sr-subobject.ts';
import { paddingAfter, type Writer } from './writer.ts';

/** Where a subobject stands decides what its top bit and its spare byte mean. `exrs` is `exclude` inside an EXRS. */
export type RouteContext = 'explicit' | 'recorded' | 'exclude' | 'exrs';

const TOP_BIT = 0x80;
const SUBOBJECT_HEADER_LENGTH = 2;
const MPLS_LABEL_BODY_LENGTH = 6;
const MAX_ISIS_AREA_LENGTH = 13;

const excludes = (context: RouteContext): boolean => context === 'exclude' || context === 'exrs';

export function readSubobjects(reader: Reader, context: RouteContext): Subobject[] {
  const read = BODY_READERS[context];
  const subobjects: Subobject[] = [];
  while (reader.remaining > 0) {
    const start = reader.offset;
    const first = reader.u8();
    const length = reader.u8();
    if (length < 4 || length % 4 !== 0) {
      throw new PcepDecodeError(start + 1, `a subobject's length is ${length}, not a positive multiple of 4`);
    }
    if (start + length > reader.end) {
      throw new PcepDecodeError(start + 1, `a subobject of ${length} bytes runs past the end of its ${reader.part}`);
    }
    const type = context === 'recorded' ? first : first & ~TOP_BIT;
    const subobject = reader.within('subobject', length - SUBOBJECT_HEADER_LENGTH, read, type);
    if (first !== type) subobject.loose = true;
    subobjects.push(subobject);
  }
  return subobjects;
}

const BODY_READERS: Record<RouteContext, (reader: Reader, type: number) => Subobject> = {
  explicit: (reader, type) => readBody(reader, type, 'explicit'),
  recorded: (reader, type) => readBody(reader, type, 'recorded'),
  exclude: (reader, type) => readBody(reader, type, 'exclude'),
  exrs: (reader, type) => readBody(reader, type, 'exrs'),
};

function readBody(reader: Reader, type: number, context: RouteContext): Subobject {
  return readKnownBody(reader, type, context) ?? { kind: 'opaque', type, body: reader.copy() };
}

function readKnownBody(reader: Reader, type: number, context: RouteContext): Subobject | undefined {
  switch (type) {
    case SubobjectType.Ipv4Prefix:
      return readPrefix(reader, IPV4_LENGTH, context);
    case SubobjectType.Ipv6Prefix:
      return readPrefix(reader, IPV6_LENGTH, context);
    case SubobjectType.Label:
      // Generalised labels (RFC 3473) can be longer.
      if (reader.remaining !== MPLS_LABEL_BODY_LENGTH) return undefined;
      return { kind: 'label', flags: reader.u8(), cType: reader.u8(), label: reader.u32() };
    case SubobjectType.Unnumbered:
      return readUnnumbered(reader, context);
    case SubobjectType.As:
      return { kind: 'as', as: reader.skip(2).u32() };
    case SubobjectType.OspfArea:
      return { kind: 'ospf-area', area: reader.skip(2).u32() };
    case SubobjectType.IsisArea:
      return { kind: 'isis-area', area: readIsisArea(reader) };
    case SubobjectType.TwoByteAs:
      return { kind: 'two-byte-as', as: reader.u16() };
    case SubobjectType.Exrs:
      return context === 'exrs' ? undefined : { kind: 'exrs', subobjects: readSubobjects(reader.skip(2), 'exrs') };
    case SubobjectType.Srlg: {
      const srlg = reader.u32();
      reader.skip(2);
      return { kind: 'srlg', srlg };
    }
    case SubobjectType.Sr:
      return readSr(reader, context === 'recorded');
    case SubobjectType.Ipv4PathKey:
      return { kind: 'path-key', key: reader.u16(), pceId: reader.address(IPV4_LENGTH) };
    case SubobjectType.Ipv6PathKey:
      return { kind: 'path-key', key: reader.u16(), pceId: reader.address(IPV6_LENGTH) };
    default:
      return undefined;
  }
}

function readPrefix(reader: Reader, length: number, context: RouteContext): PrefixSubobject {
  const prefix: PrefixSubobject = { kind: 'prefix', address: reader.address(length), prefixLength: reader.u8() };
  if (prefix.prefixLength > 8 * length) {
    const reason = `a prefix length of ${prefix.prefixLength} exceeds the address's ${8 * length} bits`;
    reader.fault ??= { offset: reader.offset - 1, reason, code: PcepError.MalformedObject };
  }
  const spare = reader.u8();
  if (spare !== 0 && context === 'recorded') prefix.flags = spare;
  if (spare !== 0 && excludes(context)) prefix.attribute = spare;
  return prefix;
}

function readUnnumbered(reader: Reader, context: RouteContext): UnnumberedSubobject {
  const flags = reader.u8();
  const attribute = reader.u8();
  const hop: UnnumberedSubobject = {
    kind: 'unnumbered',
    routerId: reader.address(IPV4_LENGTH),
    interfaceId: reader.u32(),
  };
  if (flags !== 0 && context === 'recorded') hop.flags = flags;
  if (attribute !== 0 && excludes(context)) hop.attribute = attribute;
  return hop;
}

function readIsisArea(reader: Reader): Uint8Array {
  const length = reader.u8();
  if (length < 1 || length > MAX_ISIS_AREA_LENGTH) {
    throw new PcepDecodeError(reader.offset - 1, `an IS-IS area has 1 to ${MAX_ISIS_AREA_LENGTH} bytes, not ${length}`);
  }
  const area = reader.skip(1).copy(length);
  reader.skip(paddingAfter(length));
  return area;
}

export function writeSubobjects(writer: Writer, subobjects: readonly Subobject[], context: RouteContext): Writer {
  for (const subobject of subobjects) {
    const start = writer.reserve(SUBOBJECT_HEADER_LENGTH);
    const type = writer.fit(
      writeBody(writer, subobject, context),
      context === 'recorded' ? 8 : 7,
      "a subobject's type",
    );
    if (subobject.loose && context === 'recorded') writer.refuse('a recorded hop cannot be loose');
    if (writer.offset % 4 !== 0) writer.refuse("a subobject's length is not a multiple of 4");
    writer.set8(start, subobject.loose ? type | TOP_BIT : type, "a subobject's type");
    writer.set8(start + 1, writer.offset - start, "a subobject's length");
  }
  return writer;
}

/** Returns the subobject's type. */
function writeBody(writer: Writer, hop: Subobject, context: RouteContext): number {
  switch (hop.kind) {
    case 'prefix':
      return writePrefix(writer, hop, context);
    case 'label':
      writer.u8(hop.flags, 'flags').u8(hop.cType, 'cType').u32(hop.label, 'label');
      return SubobjectType.Label;
    case 'unnumbered':
      writer.u8(recordedFlags(hop, context), 'flags').u8(exclusionAttribute(hop, context), 'attribute');
      writer.address(hop.routerId, 'routerId', IPV4_LENGTH).u32(hop.interfaceId, 'interfaceId');
      return SubobjectType.Unnumbered;
    case 'as':
      writer.zeros(2).u32(hop.as, 'as');
      return SubobjectType.As;
    case 'ospf-area':
      writer.zeros(2).u32(hop.area, 'area');
      return SubobjectType.OspfArea;
    case 'isis-area':
      if (hop.area.length < 1 || hop.area.length > MAX_ISIS_AREA_LENGTH) {
        writer.refuse(`an IS-IS area has 1 to ${MAX_ISIS_AREA_LENGTH} bytes, not ${hop.area.length}`);
      }
      writer.u8(hop.area.length, 'area').zeros(1).bytes(hop.area).pad();
      return SubobjectType.IsisArea;
    case 'two-byte-as':
      writer.u16(hop.as, 'as');
      return SubobjectType.TwoByteAs;
    case 'exrs':
      if (context === 'exrs') writer.refuse('an EXRS cannot hold another EXRS');
      writeSubobjects(writer.zeros(2), hop.subobjects, 'exrs');
      return SubobjectType.Exrs;
    case 'srlg':
      writer.u32(hop.srlg, 'srlg').zeros(1).u8(XroAttribute.Srlg, 'attribute');
      return SubobjectType.Srlg;
    case 'sr':
      writeSr(writer, hop);
      return SubobjectType.Sr;
    case 'path-key':
      writer.u16(hop.key, 'key').address(hop.pceId, 'pceId');
      return addressLength(hop.pceId) === IPV4_LENGTH ? SubobjectType.Ipv4PathKey : SubobjectType.Ipv6PathKey;
    case 'opaque':
      writer.bytes(hop.body);
      return hop.type;
  }
}

function writePrefix(writer: Writer, hop: PrefixSubobject, context: RouteContext): number {
  const length = addressLength(hop.address);
  if (hop.prefixLength > 8 * length) writer.refuse(`prefixLength is ${hop.prefixLength}, more than ${8 * length}`);
  writer.address(hop.address, 'address', length).u8(hop.prefixLength, 'prefixLength');
  if (context === 'recorded') writer.u8(hop.flags ?? 0, 'flags');
  else writer.u8(exclusionAttribute(hop, context), 'attribute');
  return length === IPV4_LENGTH ? SubobjectType.Ipv4Prefix : SubobjectType.Ipv6Prefix;
}

// A hop may be copied from an RRO into an ERO or XRO, so a field that has no place there is dropped.
function recordedFlags(hop: UnnumberedSubobject, context: RouteContext): number {
  return context === 'recorded' ? (hop.flags ?? 0) : 0;
}

function exclusionAttribute(hop: PrefixSubobject | UnnumberedSubobject, context: RouteContext): number {
  return excludes(context) ? (hop.attribute ?? 0) : 0;
}
