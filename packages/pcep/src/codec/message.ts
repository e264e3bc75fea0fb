import { HEADER_LENGTH, isKnownMessageType } from '../model/code-points.ts';
import type { Message, PcepObject } from '../model/objects.ts';
import { echoOf, hasFragmentFlag, splitUnits } from '../model/units.ts';
import { PcepDecodeError, type Salvage } from './errors.ts';
import { readVersion, writeVersion } from './object-bodies.ts';
import { readObject, writeObject } from './objects.ts';
import { Reader, type RequestFault } from './reader.ts';
import { Writer } from './writer.ts';

// Encoding is synchronous and calls no outside code, so one buffer serves every call.
const writer = new Writer();

/** Throws PcepEncodeError. The bytes are the caller's to keep. */
export function encodeMessage({ type, objects, body }: Message): Uint8Array {
  writeVersion(writer.reset()).u8(type, 'the type').reserve(2);
  for (const object of objects) writeObject(writer, object);
  if (body) writer.bytes(body);
  writer.set16(2, writer.offset, 'the length');
  return writer.finish();
}

/** The bytes that an object takes on the wire. Throws PcepEncodeError. */
export function objectLength(object: PcepObject): number {
  writeObject(writer.reset(), object);
  return writer.offset;
}

/** Decodes exactly one message, as a Framer yields it. Checks layout only, not grammar. Throws PcepDecodeError. */
export function decodeMessage(bytes: Uint8Array): Message {
  if (bytes.length < HEADER_LENGTH) throw new PcepDecodeError(bytes.length, 'the message ends inside its header');
  const reader = new Reader(bytes);
  readVersion(reader);
  const type = reader.u8();
  const length = reader.u16();
  if (length !== bytes.length) {
    throw new PcepDecodeError(2, `the header gives a length of ${length}, but the message has ${bytes.length} bytes`);
  }
  return isKnownMessageType(type) ? readObjects(reader, type) : { type, objects: [], body: reader.copy() };
}

function readObjects(reader: Reader, type: number): Message {
  const message: Message = { type, objects: [] };
  let faults: Map<PcepObject, RequestFault> | undefined;
  while (reader.remaining > 0) {
    const object = readObject(reader);
    message.objects.push(object);
    if (!reader.fault) continue;
    faults ??= new Map();
    faults.set(object, reader.fault);
    reader.fault = undefined;
  }
  if (!faults) return message;
  const [{ offset, reason, code }] = faults.values();
  throw new PcepDecodeError(offset, reason, code, salvage(message, faults));
}

/** Undefined where a fault lies outside every request, or in a fragment, whose fellows would pass for the whole. */
function salvage(message: Message, faults: ReadonlyMap<PcepObject, RequestFault>): Salvage | undefined {
  const spoiled = (objects: PcepObject[]): boolean => objects.some((object) => faults.has(object));
  const { preamble, units } = splitUnits(message);
  if (spoiled(preamble) || hasFragmentFlag(message.type, units.filter(spoiled).flat())) return undefined;
  const echo = units.filter(spoiled).flatMap(echoOf);
  const sound = units.filter((unit) => !spoiled(unit)).flat();
  return sound.length > 0 ? { echo, remainder: { type: message.type, objects: [...preamble, ...sound] } } : { echo };
}
