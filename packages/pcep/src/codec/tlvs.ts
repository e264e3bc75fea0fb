import { DomainType, HEADER_LENGTH, TlvType } from '../model/code-points.ts';
import type { FlagsTlvKind, OpaqueTlv, SrCapabilityTlv, Tlv, TlvOf } from '../model/tlvs.ts';
import { addressLength, IPV4_LENGTH, IPV6_LENGTH } from './address.ts';
import { PcepDecodeError } from './errors.ts';
import type { Reader } from './reader.ts';
import { paddingAfter, type Writer } from './writer.ts';

type KnownKind = keyof typeof TlvType;

interface TlvCodec<Value> {
  /** Undefined, with nothing consumed, leaves the TLV opaque. */
  read(reader: Reader, addressLength: number): Value | undefined;
  write(writer: Writer, tlv: Value): void;
}

const MPLS_LABEL_BINDING = 0;
const PROTECTION_FLAG_BITS = 26;

function flagsCodec<Kind extends FlagsTlvKind>(kind: Kind): TlvCodec<{ kind: Kind; flags: number }> {
  return { read: (r) => ({ kind, flags: r.u32() }), write: (w, tlv) => w.u32(tlv.flags, `${kind} flags`) };
}

function bytesCodec<Kind extends KnownKind>(kind: Kind): TlvCodec<{ kind: Kind; data: Uint8Array }> {
  return { read: (r) => ({ kind, data: r.copy() }), write: (w, tlv) => w.bytes(tlv.data) };
}

const readU16 = (reader: Reader): number => reader.u16();

const CODECS: { [Kind in KnownKind]: TlvCodec<TlvOf<Kind>> } = {
  'no-path-vector': flagsCodec('no-path-vector'),
  'h-pce-capability': flagsCodec('h-pce-capability'),
  'h-pce-flag': flagsCodec('h-pce-flag'),
  'stateful-capability': flagsCodec('stateful-capability'),
  'disjointness-configuration': flagsCodec('disjointness-configuration'),
  'disjointness-status': flagsCodec('disjointness-status'),
  bidirectional: flagsCodec('bidirectional'),
  'rsvp-error-spec': bytesCodec('rsvp-error-spec'),
  'speaker-entity-id': bytesCodec('speaker-entity-id'),
  'extended-association-id': bytesCodec('extended-association-id'),
  'overloaded-duration': {
    read: (r) => ({ kind: 'overloaded-duration', seconds: r.u32() }),
    write: (w, tlv) => w.u32(tlv.seconds, 'seconds'),
  },
  'req-missing': {
    read: (r) => ({ kind: 'req-missing', requestId: r.u32() }),
    write: (w, tlv) => w.u32(tlv.requestId, 'requestId'),
  },
  'of-list': {
    read: (r) => ({ kind: 'of-list', codes: r.list(readU16) }),
    write(w, tlv) {
      for (const code of tlv.codes) w.u16(code, 'an OF code');
    },
  },
  'p2mp-capable': {
    read(r) {
      // The value is reserved, and some routers count its padding in the length.
      r.skip(r.remaining);
      return { kind: 'p2mp-capable' };
    },
    write: (w) => w.zeros(2),
  },
  vendor: {
    read: (r) => ({ kind: 'vendor', enterprise: r.u32(), data: r.copy() }),
    write: (w, tlv) => w.u32(tlv.enterprise, 'enterprise').bytes(tlv.data),
  },
  'domain-id': { read: readDomainId, write: writeDomainId },
  'symbolic-path-name': {
    read: (r) => ({ kind: 'symbolic-path-name', name: readName(r) }),
    write(w, { name }) {
      for (let index = 0; index < name.length; index++) w.u8(name.charCodeAt(index), 'a character of the name');
    },
  },
  'lsp-identifiers': {
    read: (r, length) => ({ kind: 'lsp-identifiers', ...readLspInstance(r, length), endpoint: r.address(length) }),
    write: (w, tlv) => writeLspInstance(w, tlv).address(tlv.endpoint, 'endpoint', addressLength(tlv.sender)),
  },
  'p2mp-lsp-identifiers': {
    read: (r, length) => ({ kind: 'p2mp-lsp-identifiers', ...readLspInstance(r, length), p2mpId: r.u32() }),
    write: (w, tlv) => writeLspInstance(w, tlv).u32(tlv.p2mpId, 'p2mpId'),
  },
  'lsp-error-code': {
    read: (r) => ({ kind: 'lsp-error-code', code: r.u32() }),
    write: (w, tlv) => w.u32(tlv.code, 'code'),
  },
  'lsp-db-version': {
    read: (r) => ({ kind: 'lsp-db-version', version: (BigInt(r.u32()) << 32n) | BigInt(r.u32()) }),
    write: (w, tlv) => w.u64(tlv.version, 'version'),
  },
  'sr-capability': {
    read: readSrCapability,
    write: (w, tlv) => w.zeros(2).u8(tlv.flags, 'flags').u8(tlv.msd, 'msd'),
  },
  'path-setup-type': {
    read: (r) => ({ kind: 'path-setup-type', pathSetupType: r.skip(3).u8() }),
    write: (w, tlv) => w.u32(tlv.pathSetupType, 'pathSetupType', 8),
  },
  'path-setup-type-capability': {
    read(r) {
      const count = r.skip(3).u8();
      const pathSetupTypes = Array.from(r.copy(count));
      return {
        kind: 'path-setup-type-capability',
        pathSetupTypes,
        tlvs: readTlvList(skipPadding(r, count), readSubTlv),
      };
    },
    write(w, { pathSetupTypes, tlvs }) {
      w.u32(pathSetupTypes.length, 'the number of path setup types', 8);
      for (const type of pathSetupTypes) w.u8(type, 'a path setup type');
      // RFC 8408, 3: the length counts all padding but the last.
      for (const tlv of tlvs) writeUnpadded(w.pad(), tlv);
    },
  },
  'association-range': {
    read: (r) => ({
      kind: 'association-range',
      ranges: r.list(() => ({ associationType: r.skip(2).u16(), firstId: r.u16(), count: r.u16() })),
    }),
    write(w, tlv) {
      for (const { associationType, firstId, count } of tlv.ranges) {
        w.u32(associationType, 'associationType', 16).u16(firstId, 'firstId').u16(count, 'count');
      }
    },
  },
  'global-association-source': {
    read: (r) => ({ kind: 'global-association-source', source: r.u32() }),
    write: (w, tlv) => w.u32(tlv.source, 'source'),
  },
  'association-type-list': {
    read: (r) => ({ kind: 'association-type-list', associationTypes: r.list(readU16) }),
    write(w, tlv) {
      for (const type of tlv.associationTypes) w.u16(type, 'an association type');
    },
  },
  'path-protection': {
    read(r) {
      const word = r.u32();
      const flags = word % 2 ** PROTECTION_FLAG_BITS;
      return { kind: 'path-protection', protectionType: word >>> PROTECTION_FLAG_BITS, flags };
    },
    write(w, tlv) {
      const type = w.fit(tlv.protectionType, 32 - PROTECTION_FLAG_BITS, 'protectionType');
      w.u32(type * 2 ** PROTECTION_FLAG_BITS + w.fit(tlv.flags, PROTECTION_FLAG_BITS, 'flags'), 'flags');
    },
  },
  'te-path-binding': {
    read(r) {
      if (r.peek() !== MPLS_LABEL_BINDING) return undefined;
      const binding: TlvOf<'te-path-binding'> = { kind: 'te-path-binding', flags: r.skip(1).u8() };
      if (r.skip(2).remaining > 0) binding.label = r.u24() >>> 4;
      skipPadding(r, 3);
      return binding;
    },
    write(w, { flags, label }) {
      w.u8(MPLS_LABEL_BINDING, 'the binding type').u8(flags, 'flags').zeros(2);
      if (label !== undefined) w.u16(w.fit(label, 20, 'label') >>> 4, 'label').u8((label & 0xf) << 4, 'label');
    },
  },
};

/** The padding of a part's last field may or may not be counted in the part's length. */
function skipPadding(reader: Reader, fieldLength: number): Reader {
  return reader.skip(Math.min(paddingAfter(fieldLength), reader.remaining));
}

function readSrCapability(reader: Reader): SrCapabilityTlv {
  return { kind: 'sr-capability', flags: reader.skip(2).u8(), msd: reader.u8() };
}

/** Trailing zeros are padding that the sender counted in the length. */
function readName(reader: Reader): string {
  const bytes = reader.copy();
  const length = bytes.findLastIndex((byte) => byte !== 0) + 1;
  let name = '';
  for (let index = 0; index < length; index++) name += String.fromCharCode(bytes[index]);
  return name;
}

type LspInstance = Omit<TlvOf<'lsp-identifiers'>, 'kind' | 'endpoint'>;

function readLspInstance(r: Reader, length: number): LspInstance {
  return { sender: r.address(length), lspId: r.u16(), tunnelId: r.u16(), extendedTunnelId: r.address(length) };
}

function writeLspInstance(w: Writer, { sender, lspId, tunnelId, extendedTunnelId }: LspInstance): Writer {
  w.address(sender, 'sender').u16(lspId, 'lspId').u16(tunnelId, 'tunnelId');
  return w.address(extendedTunnelId, 'extendedTunnelId', addressLength(sender));
}

function readDomainId(reader: Reader): TlvOf<'domain-id'> | undefined {
  const domainType = reader.peek() ?? 0;
  if (domainType < DomainType.TwoByteAs || domainType > DomainType.IsisArea) return undefined;
  const start = reader.skip(4).offset;
  let id: number | Uint8Array;
  if (domainType === DomainType.IsisArea) id = reader.copy(reader.u16());
  else id = domainType === DomainType.TwoByteAs ? reader.u16() : reader.u32();
  skipPadding(reader, reader.offset - start);
  return { kind: 'domain-id', domainType, id };
}

function writeDomainId(writer: Writer, { domainType, id }: TlvOf<'domain-id'>): void {
  writer.u8(domainType, 'domainType').zeros(3);
  const numeric = typeof id === 'number';
  if (numeric && domainType === DomainType.TwoByteAs) writer.u16(id, 'id');
  else if (numeric && (domainType === DomainType.As || domainType === DomainType.OspfArea)) writer.u32(id, 'id');
  else if (!numeric && domainType === DomainType.IsisArea) writer.u16(id.length, "the area's length").bytes(id);
  else writer.refuse(`the id does not suit domain type ${domainType}`);
  writer.pad();
}

const KNOWN_TYPES = new Map<number, { codec: TlvCodec<Tlv>; part: string; addressLength: number }>();
for (const kind of Object.keys(TlvType) as KnownKind[]) {
  const known = { codec: CODECS[kind], part: `${kind} TLV`, addressLength: IPV4_LENGTH };
  KNOWN_TYPES.set(TlvType[kind], known);
  if (kind.endsWith('lsp-identifiers')) KNOWN_TYPES.set(TlvType[kind] + 1, { ...known, addressLength: IPV6_LENGTH });
}

function readTlv(reader: Reader, type: number): Tlv {
  const known = KNOWN_TYPES.get(type);
  return known?.codec.read(reader, known.addressLength) ?? { kind: 'opaque', type, value: reader.copy() };
}

function readSubTlv(reader: Reader, type: number): SrCapabilityTlv | OpaqueTlv {
  return type === TlvType['sr-capability'] ? readSrCapability(reader) : { kind: 'opaque', type, value: reader.copy() };
}

function readTlvList<Value>(reader: Reader, read: (reader: Reader, type: number) => Value): Value[] {
  const tlvs: Value[] = [];
  while (reader.remaining > 0) {
    const type = reader.u16();
    const length = reader.u16();
    if (length > reader.remaining) {
      throw new PcepDecodeError(
        reader.offset - 2,
        `TLV ${type} of ${length} bytes runs past the end of its ${reader.part}`,
      );
    }
    tlvs.push(reader.within(KNOWN_TYPES.get(type)?.part ?? 'TLV', length, read, type));
    skipPadding(reader, length);
  }
  return tlvs;
}

export function readTlvs(reader: Reader): Tlv[] {
  return readTlvList(reader, readTlv);
}

function wireType(tlv: Tlv): number {
  if (tlv.kind === 'opaque') return tlv.type;
  return TlvType[tlv.kind] + ('sender' in tlv && addressLength(tlv.sender) === IPV6_LENGTH ? 1 : 0);
}

function writeUnpadded(writer: Writer, tlv: Tlv): Writer {
  const start = writer.offset;
  writer.u16(wireType(tlv), "a TLV's type").reserve(2);
  if (tlv.kind === 'opaque') writer.bytes(tlv.value);
  else (CODECS[tlv.kind] as TlvCodec<Tlv>).write(writer, tlv);
  writer.set16(start + 2, writer.offset - start - HEADER_LENGTH, "a TLV's length");
  return writer;
}

export function writeTlvs(writer: Writer, tlvs: readonly Tlv[]): void {
  for (const tlv of tlvs) writeUnpadded(writer, tlv).pad();
}
