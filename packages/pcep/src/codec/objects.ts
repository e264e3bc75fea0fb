import { HEADER_LENGTH, ObjectClass } from '../model/code-points.ts';
import type { OpaqueObject, PcepObject } from '../model/objects.ts';
import { PcepDecodeError } from './errors.ts';
import { BODY_CODECS, type BodyCodec, type KnownObjectKind } from './object-bodies.ts';
import type { Reader } from './reader.ts';
import { writeTlvs } from './tlvs.ts';
import type { Writer } from './writer.ts';

const PROCESSING_RULE = 0x02;
const IGNORED = 0x01;

const wireKey = (objectClass: number, objectType: number): number => (objectClass << 4) | objectType;

const KNOWN_OBJECTS = new Map<number, { read: BodyCodec<PcepObject>['read']; part: string }>();
for (const kind of Object.keys(ObjectClass) as KnownObjectKind[]) {
  const { types = [1], read } = BODY_CODECS[kind];
  for (const type of types) KNOWN_OBJECTS.set(wireKey(ObjectClass[kind], type), { read, part: `${kind} object` });
}

export function readObject(reader: Reader): PcepObject {
  const start = reader.offset;
  if (reader.remaining < HEADER_LENGTH) throw new PcepDecodeError(start, "the message ends inside an object's header");
  const objectClass = reader.u8();
  const typeAndFlags = reader.u8();
  const length = reader.u16();
  if (length < HEADER_LENGTH || length % 4 !== 0) {
    throw new PcepDecodeError(start + 2, `an object's length is ${length}, not a positive multiple of 4`);
  }
  if (start + length > reader.end) {
    throw new PcepDecodeError(start + 2, `an object of ${length} bytes runs past the end of the message`);
  }
  const objectType = typeAndFlags >>> 4;
  const known = KNOWN_OBJECTS.get(wireKey(objectClass, objectType));
  const object: PcepObject = known
    ? reader.within(known.part, length - HEADER_LENGTH, known.read, objectType)
    : { kind: 'opaque', objectClass, objectType, body: reader.copy(length - HEADER_LENGTH) };
  if (typeAndFlags & PROCESSING_RULE) object.processingRule = true;
  if (typeAndFlags & IGNORED) object.ignored = true;
  return object;
}

export function writeObject(writer: Writer, object: PcepObject): void {
  writer.object = object.kind;
  const start = writer.reserve(HEADER_LENGTH);
  const objectType = object.kind === 'opaque' ? writeOpaque(writer, object) : writeKnown(writer, object);
  if (writer.offset % 4 !== 0) writer.refuse(`its length, ${writer.offset - start}, is not a multiple of 4`);
  const flags = (object.processingRule ? PROCESSING_RULE : 0) | (object.ignored ? IGNORED : 0);
  writer.set8(start, object.kind === 'opaque' ? object.objectClass : ObjectClass[object.kind], 'objectClass');
  writer.set8(start + 1, (objectType << 4) | flags, 'objectType');
  writer.set16(start + 2, writer.offset - start, 'the length');
}

function writeOpaque(writer: Writer, object: OpaqueObject): number {
  return writer.bytes(object.body).fit(object.objectType, 4, 'objectType');
}

function writeKnown(writer: Writer, object: Exclude<PcepObject, OpaqueObject>): number {
  const codec: BodyCodec<PcepObject> = BODY_CODECS[object.kind];
  codec.write(writer, object);
  if ('tlvs' in object) writeTlvs(writer, object.tlvs);
  return codec.typeOf?.(object) ?? 1;
}
