import { checksum, Reader, RsvpFormatError } from './bytes.ts';
import { ENTERPRISE, isTree, RsvpClass, type RsvpMessage, type RsvpObjects, RsvpType, type Sender } from './message.ts';
import { readEro, readLabel, readRro } from './subobjects.ts';

const HEADER_LENGTH = 8;

interface Format {
  readonly cTypes: readonly number[];
  read(reader: Reader, cType: number): RsvpObjects;
}

const format = (cTypes: readonly number[], read: Format['read']): Format => ({ cTypes, read });

function readSender(reader: Reader, cType: number): { sender: Sender } {
  const isIpv6 = cType === 8 || cType === 13;
  const sender = { address: reader.address(isIpv6), lspId: reader.skip(2).u16() };
  if (cType < 12) return { sender };
  return { sender: { ...sender, subGroup: { originator: reader.address(isIpv6), id: reader.skip(2).u16() } } };
}

function readRate(reader: Reader): { rate: number } {
  const rate = reader.skip(12).f32();
  reader.skip(16);
  if (!(rate >= 0 && Number.isFinite(rate))) throw new RsvpFormatError(`the rate is ${rate}`);
  return { rate };
}

/** Reads the start of an object, and passes over the rest. */
function leading(read: Format['read']): Format['read'] {
  return (reader, cType) => {
    const objects = read(reader, cType);
    reader.skip();
    return objects;
  };
}

const FORMATS: Readonly<Record<number, Format | undefined>> = {
  [RsvpClass.Session]: format([7, 8, 13, 14], (reader, cType) => ({
    session: {
      end: cType < 13 ? reader.address(cType === 8) : reader.u32(),
      tunnelId: reader.skip(2).u16(),
      extendedId: reader.address(cType % 2 === 0),
    },
  })),
  [RsvpClass.Hop]: format([1, 2], (reader, cType) => ({
    hop: { address: reader.address(cType === 2), handle: reader.u32() },
  })),
  [RsvpClass.TimeValues]: format([1], (reader) => ({ refreshMs: reader.u32() })),
  [RsvpClass.ErrorSpec]: format([1, 2], (reader, cType) => ({
    error: { node: reader.address(cType === 2), code: reader.skip(1).u8(), value: reader.u16() },
  })),
  [RsvpClass.Style]: format([1], (reader) => reader.skip(4) && {}),
  [RsvpClass.Flowspec]: format([2], readRate),
  [RsvpClass.SenderTspec]: format([2], readRate),
  [RsvpClass.FilterSpec]: format([7, 8, 12, 13], readSender),
  [RsvpClass.SenderTemplate]: format([7, 8, 12, 13], readSender),
  [RsvpClass.Label]: format([1], (reader) => ({ label: readLabel(reader) })),
  [RsvpClass.LabelRequest]: format([1], (reader) => reader.skip(4) && { labelRequest: true }),
  [RsvpClass.Ero]: format([1], (reader) => ({ ero: readEro(reader) })),
  [RsvpClass.Rro]: format([1], (reader) => ({ rro: readRro(reader) })),
  [RsvpClass.S2lSubLsp]: format([1, 2], (reader, cType) => ({ leaf: reader.address(cType === 2) })),
  [RsvpClass.Detour]: format(
    [7, 8],
    leading((reader, cType) => ({
      detour: {
        plr: reader.address(cType === 8),
        avoid: reader.address(cType === 8),
        isLinkOnly: reader.remaining > 0,
      },
    })),
  ),
  [RsvpClass.LspAttributes]: format(
    [1],
    leading((reader) => (reader.u16() === 1 ? { attributeFlags: reader.skip(2).u32() } : {})),
  ),
  [RsvpClass.Association]: format([1, 2], (reader, cType) => ({
    association: { type: reader.u16(), id: reader.u16(), source: reader.address(cType === 2) },
  })),
  [RsvpClass.ReverseLsp]: format([1], (reader) => ({ reverse: readObjects(reader, true) })),
  [RsvpClass.FastReroute]: format([1], (reader) => {
    const fastReroute = reader.skip(3).u8();
    reader.skip(16);
    return { fastReroute };
  }),
  [RsvpClass.SessionAttribute]: format(
    [7],
    leading((reader) => ({
      attribute: {
        setup: reader.u8(),
        holding: reader.u8(),
        flags: reader.u8(),
        name: reader.copy(reader.u8()).toString('latin1'),
      },
    })),
  ),
  [RsvpClass.Private]: format(
    [1],
    leading((reader) => (reader.u32() === ENTERPRISE ? { purpose: reader.u32() } : {})),
  ),
};

function readObjects(reader: Reader, isNested: boolean): RsvpObjects {
  const objects: RsvpObjects = {};
  const unknown = [];
  while (reader.remaining > 0) {
    const [length, objectClass, cType] = [reader.u16(), reader.u8(), reader.u8()];
    if (length < 4 || length % 4 !== 0) throw new RsvpFormatError(`an object's length is ${length}`);
    if (isNested && objectClass === RsvpClass.ReverseLsp) throw new RsvpFormatError('a REVERSE_LSP holds another');
    const known = FORMATS[objectClass];
    if (!known) unknown.push({ objectClass, cType, body: reader.copy(length - 4) });
    else if (!known.cTypes.includes(cType)) throw new RsvpFormatError(`class ${objectClass} has no C-Type ${cType}`);
    else
      Object.assign(
        objects,
        reader.part(length - 4, (body) => known.read(body, cType)),
      );
  }
  return unknown.length > 0 ? { ...objects, unknown } : objects;
}

const REQUIRED: Readonly<Record<number, readonly (keyof RsvpObjects)[] | undefined>> = {
  [RsvpType.Path]: ['hop', 'refreshMs', 'ero', 'rate'],
  [RsvpType.Resv]: ['hop', 'refreshMs', 'rate'],
  [RsvpType.PathErr]: ['error'],
  [RsvpType.ResvErr]: ['hop', 'error'],
  [RsvpType.PathTear]: ['hop'],
  [RsvpType.ResvTear]: ['hop'],
};

/** Throws RsvpFormatError. */
export function decodeRsvp(bytes: Uint8Array): RsvpMessage {
  const reader = new Reader(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  if (bytes.length < HEADER_LENGTH) throw new RsvpFormatError('it is shorter than a header');
  const [version, type, sum, length] = [reader.u8() >> 4, reader.u8(), reader.u16(), reader.skip(2).u16()];
  if (version !== 1) throw new RsvpFormatError(`the version is ${version}`);
  if (length !== bytes.length) throw new RsvpFormatError(`its length is ${bytes.length}, not ${length}`);
  if (sum !== 0 && checksum(bytes) !== 0) throw new RsvpFormatError('the checksum is wrong');
  const required = REQUIRED[type];
  if (!required) throw new RsvpFormatError(`message type ${type} is not supported`);
  const objects = readObjects(reader, false);
  const { session, sender, leaf } = objects;
  const missing = required.find((field) => objects[field] === undefined);
  if (!session || !sender || missing) throw new RsvpFormatError(`it has no ${missing ?? 'session or sender'}`);
  if (isTree(session) !== (sender.subGroup !== undefined) || isTree(session) !== (leaf !== undefined))
    throw new RsvpFormatError('it mixes P2P and P2MP objects');
  return { ...objects, type, session, sender };
}
