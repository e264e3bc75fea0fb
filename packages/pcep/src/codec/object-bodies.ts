import { type ObjectClass, PCEP_VERSION } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import type { ObjectOf, RouteKind } from '../model/objects.ts';
import type { Subobject } from '../model/subobjects.ts';
import type { Tlv } from '../model/tlvs.ts';
import { addressLength, IPV4_LENGTH, IPV6_LENGTH } from './address.ts';
import { PcepDecodeError } from './errors.ts';
import type { Reader } from './reader.ts';
import { type RouteContext, readSubobjects, writeSubobjects } from './subobjects.ts';
import { readTlvs } from './tlvs.ts';
import type { Writer } from './writer.ts';

export type KnownObjectKind = keyof typeof ObjectClass;

export interface BodyCodec<Value> {
  /** The Object-Types of this kind; by default only 1. */
  types?: readonly number[];
  typeOf?(object: Value): number;
  read(reader: Reader, objectType: number): Value;
  /** Writes all but the TLVs, which always come last. */
  write(writer: Writer, object: Value): void;
}

/** Where a class has a type for each family, IPv4 has the odd number and IPv6 the next. */
const lengthOfType = (objectType: number): number => (objectType % 2 === 1 ? IPV4_LENGTH : IPV6_LENGTH);
const typeOfAddress = (address: string): number => (addressLength(address) === IPV4_LENGTH ? 1 : 2);

function readAddresses(reader: Reader, objectType: number): string[] {
  return reader.list(() => reader.address(lengthOfType(objectType)));
}

function writeAddresses(writer: Writer, addresses: readonly string[], length: number): void {
  for (const address of addresses) writer.address(address, 'a destination', length);
}

function routeCodec<Kind extends RouteKind>(
  kind: Kind,
  context: RouteContext,
): BodyCodec<{ kind: Kind; subobjects: Subobject[] }> {
  return {
    read: (r) => ({ kind, subobjects: readSubobjects(r, context) }),
    write: (w, o) => writeSubobjects(w, o.subobjects, context),
  };
}

function addressCodec<Kind extends KnownObjectKind>(kind: Kind): BodyCodec<{ kind: Kind; address: string }> {
  return {
    types: [1, 2],
    typeOf: (o) => typeOfAddress(o.address),
    read: (r, type) => ({ kind, address: r.address(lengthOfType(type)) }),
    write: (w, o) => w.address(o.address, 'address'),
  };
}

function codeCodec<Kind extends KnownObjectKind>(
  kind: Kind,
): BodyCodec<{ kind: Kind; type: number; value: number; tlvs: Tlv[] }> {
  return {
    read: (r) => ({ kind, type: r.skip(2).u8(), value: r.u8(), tlvs: readTlvs(r) }),
    write: (w, o) => w.zeros(2).u8(o.type, 'type').u8(o.value, 'value'),
  };
}

/** The common header and the OPEN object both start with three bits of version and five unassigned flags. */
export function readVersion(reader: Reader): Reader {
  const byte = reader.u8();
  if (byte >>> 5 !== PCEP_VERSION) {
    throw new PcepDecodeError(
      reader.offset - 1,
      `the version is ${byte >>> 5}, not ${PCEP_VERSION}`,
      PcepError.UnsupportedVersion,
    );
  }
  return reader;
}

export function writeVersion(writer: Writer): Writer {
  return writer.u8(PCEP_VERSION << 5, 'the version');
}

/** A PLSP-ID or a label: the top 20 bits of a word. */
const TOP_20_BITS = 2 ** 12;

export const BODY_CODECS: { [Kind in KnownObjectKind]: BodyCodec<ObjectOf<Kind>> } = {
  ero: routeCodec('ero', 'explicit'),
  sero: routeCodec('sero', 'explicit'),
  iro: routeCodec('iro', 'explicit'),
  'path-key': routeCodec('path-key', 'explicit'),
  rro: routeCodec('rro', 'recorded'),
  srro: routeCodec('srro', 'recorded'),
  'pcc-id-req': addressCodec('pcc-id-req'),
  'pce-id': addressCodec('pce-id'),
  notification: codeCodec('notification'),
  error: codeCodec('error'),
  open: {
    read: (r) => ({
      kind: 'open',
      keepalive: readVersion(r).u8(),
      deadTimer: r.u8(),
      sessionId: r.u8(),
      tlvs: readTlvs(r),
    }),
    write: (w, o) =>
      writeVersion(w).u8(o.keepalive, 'keepalive').u8(o.deadTimer, 'deadTimer').u8(o.sessionId, 'sessionId'),
  },
  rp: {
    read: (r) => ({ kind: 'rp', flags: r.u32(), requestId: r.u32(), tlvs: readTlvs(r) }),
    write: (w, o) => w.u32(o.flags, 'flags').u32(o.requestId, 'requestId'),
  },
  'no-path': {
    read: (r) => ({ kind: 'no-path', nature: r.u8(), flags: r.u16(), tlvs: readTlvs(r.skip(1)) }),
    write: (w, o) => w.u8(o.nature, 'nature').u16(o.flags, 'flags').zeros(1),
  },
  'end-points': {
    types: [1, 2],
    typeOf: (o) => typeOfAddress(o.source),
    read: (r, type) => ({
      kind: 'end-points',
      source: r.address(lengthOfType(type)),
      destination: r.address(lengthOfType(type)),
    }),
    write: (w, o) => w.address(o.source, 'source').address(o.destination, 'destination', addressLength(o.source)),
  },
  'p2mp-end-points': {
    types: [3, 4],
    typeOf: (o) => 2 + typeOfAddress(o.source),
    read: (r, type) => ({
      kind: 'p2mp-end-points',
      leafType: r.u32(),
      source: r.address(lengthOfType(type)),
      destinations: readAddresses(r, type),
    }),
    write: (w, o) =>
      writeAddresses(
        w.u32(o.leafType, 'leafType').address(o.source, 'source'),
        o.destinations,
        addressLength(o.source),
      ),
  },
  bandwidth: {
    types: [1, 2],
    typeOf: (o) => (o.existing ? 2 : 1),
    read: (r, type) => ({ kind: 'bandwidth', bytesPerSecond: r.f32(), ...(type === 2 && { existing: true }) }),
    write: (w, o) => w.f32(o.bytesPerSecond, 'bytesPerSecond'),
  },
  metric: {
    read: (r) => ({ kind: 'metric', flags: r.skip(2).u8(), metricType: r.u8(), value: r.f32() }),
    write: (w, o) => w.zeros(2).u8(o.flags, 'flags').u8(o.metricType, 'metricType').f32(o.value, 'value'),
  },
  lspa: {
    read: (r) => ({
      kind: 'lspa',
      excludeAny: r.u32(),
      includeAny: r.u32(),
      includeAll: r.u32(),
      setupPriority: r.u8(),
      holdingPriority: r.u8(),
      flags: r.u8(),
      tlvs: readTlvs(r.skip(1)),
    }),
    write(w, o) {
      w.u32(o.excludeAny, 'excludeAny').u32(o.includeAny, 'includeAny').u32(o.includeAll, 'includeAll');
      w.u8(o.setupPriority, 'setupPriority').u8(o.holdingPriority, 'holdingPriority').u8(o.flags, 'flags').zeros(1);
    },
  },
  svec: {
    read: (r) => ({ kind: 'svec', flags: r.skip(1).u24(), requestIds: r.list(() => r.u32()) }),
    write(w, o) {
      w.u32(o.flags, 'flags', 24);
      for (const id of o.requestIds) w.u32(id, 'a request id');
    },
  },
  'load-balancing': {
    read: (r) => ({ kind: 'load-balancing', maxLsps: r.skip(3).u8(), minBytesPerSecond: r.f32() }),
    write: (w, o) => w.u32(o.maxLsps, 'maxLsps', 8).f32(o.minBytesPerSecond, 'minBytesPerSecond'),
  },
  close: {
    read: (r) => ({ kind: 'close', reason: r.skip(3).u8(), tlvs: readTlvs(r) }),
    write: (w, o) => w.u32(o.reason, 'reason', 8),
  },
  xro: {
    read: (r) => ({ kind: 'xro', flags: r.skip(2).u16(), subobjects: readSubobjects(r, 'exclude') }),
    write: (w, o) => writeSubobjects(w.u32(o.flags, 'flags', 16), o.subobjects, 'exclude'),
  },
  monitoring: {
    read: (r) => ({ kind: 'monitoring', flags: r.skip(1).u24(), monitoringId: r.u32(), tlvs: readTlvs(r) }),
    write: (w, o) => w.u32(o.flags, 'flags', 24).u32(o.monitoringId, 'monitoringId'),
  },
  of: {
    read: (r) => ({ kind: 'of', code: r.u16(), tlvs: readTlvs(r.skip(2)) }),
    write: (w, o) => w.u16(o.code, 'code').zeros(2),
  },
  'proc-time': {
    read: (r) => ({
      kind: 'proc-time',
      flags: r.skip(2).u16(),
      currentMs: r.u32(),
      minMs: r.u32(),
      maxMs: r.u32(),
      averageMs: r.u32(),
      varianceMs: r.u32(),
    }),
    write(w, o) {
      w.u32(o.flags, 'flags', 16).u32(o.currentMs, 'currentMs').u32(o.minMs, 'minMs').u32(o.maxMs, 'maxMs');
      w.u32(o.averageMs, 'averageMs').u32(o.varianceMs, 'varianceMs');
    },
  },
  overload: {
    read: (r) => ({ kind: 'overload', seconds: r.skip(2).u16() }),
    write: (w, o) => w.u32(o.seconds, 'seconds', 16),
  },
  'unreach-destination': {
    types: [1, 2],
    typeOf: (o) => typeOfAddress(o.destinations[0] ?? ''),
    read: (r, type) => ({ kind: 'unreach-destination', destinations: readAddresses(r, type) }),
    write: (w, o) => writeAddresses(w, o.destinations, addressLength(o.destinations[0] ?? '')),
  },
  bnc: {
    types: [1, 2],
    typeOf: (o) => (o.mayBranch ? 1 : 2),
    read: (r, type) => ({ kind: 'bnc', mayBranch: type === 1, subobjects: readSubobjects(r, 'explicit') }),
    write: (w, o) => writeSubobjects(w, o.subobjects, 'explicit'),
  },
  lsp: {
    read(r) {
      const word = r.u32();
      return { kind: 'lsp', plspId: word >>> 12, flags: word % TOP_20_BITS, tlvs: readTlvs(r) };
    },
    write: (w, o) => w.u32(w.fit(o.plspId, 20, 'plspId') * TOP_20_BITS + w.fit(o.flags, 12, 'flags'), 'flags'),
  },
  srp: {
    read: (r) => ({ kind: 'srp', flags: r.u32(), srpId: r.u32(), tlvs: readTlvs(r) }),
    write: (w, o) => w.u32(o.flags, 'flags').u32(o.srpId, 'srpId'),
  },
  vendor: {
    read: (r) => ({ kind: 'vendor', enterprise: r.u32(), data: r.copy() }),
    write: (w, o) => w.u32(o.enterprise, 'enterprise').bytes(o.data),
  },
  bu: {
    read: (r) => ({ kind: 'bu', utilisationType: r.skip(3).u8(), percent: r.f32() }),
    write: (w, o) => w.u32(o.utilisationType, 'utilisationType', 8).f32(o.percent, 'percent'),
  },
  association: {
    types: [1, 2],
    typeOf: (o) => typeOfAddress(o.source),
    read: (r, type) => ({
      kind: 'association',
      flags: r.skip(2).u16(),
      associationType: r.u16(),
      associationId: r.u16(),
      source: r.address(lengthOfType(type)),
      tlvs: readTlvs(r),
    }),
    write(w, o) {
      w.u32(o.flags, 'flags', 16).u16(o.associationType, 'associationType').u16(o.associationId, 'associationId');
      w.address(o.source, 'source');
    },
  },
  s2ls: {
    read: (r) => ({ kind: 's2ls', flags: r.u32(), tlvs: readTlvs(r) }),
    write: (w, o) => w.u32(o.flags, 'flags'),
  },
  cci: {
    read: (r) => ({ kind: 'cci', ccId: r.u32(), flags: r.skip(2).u16(), label: r.u32() >>> 12, tlvs: readTlvs(r) }),
    write: (w, o) =>
      w
        .u32(o.ccId, 'ccId')
        .u32(o.flags, 'flags', 16)
        .u32(w.fit(o.label, 20, 'label') * TOP_20_BITS, 'label'),
  },
};
