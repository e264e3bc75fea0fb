import { addressToBytes, bytesToAddress } from '@hpce/pcep';
import descriptor from '@hpce/proto/descriptor';
import { obtain, REPAIR_ADVICE } from '@hpce/runtime';
import protobuf from 'protobufjs/light.js';

/** Bytes that are not the message that they should be. */
export class FormatError extends Error {
  override readonly name = 'FormatError';
}

export interface Codec<Value> {
  encode(value: Value): Uint8Array;
  decode(bytes: Uint8Array): Value;
}

export interface RecordCodec<Value> extends Codec<Value> {
  /** As `decode`, but its error names the record's key and says what to do. */
  read(record: { readonly key: string; readonly value: Uint8Array }): Value;
}

type Fields = Record<string, unknown>;

/** Between a value of the model and what protobufjs takes and gives. */
interface Mapping {
  toWire(value: unknown): unknown;
  fromWire(value: unknown): unknown;
}

const root = protobuf.Root.fromJSON(descriptor);
root.resolveAll();
const mappings = new Map<protobuf.Type, Mapping>();

const RESOURCE_FIELDS: Readonly<Record<string, readonly string[]>> = {
  prefix: ['address', 'length'],
  unnumbered: ['routerId', 'interfaceId'],
  link: ['from', 'to'],
  srlg: ['srlg'],
  domain: ['domain'],
  key: ['key'],
  withheld: ['domain', 'token'],
};

const REQUEST_FIELDS = ['source', 'leaves', 'objective', 'metric', 'constraints'];

function check<Value>(value: Value, holds: boolean, fault: string): Value {
  if (holds) return value;
  throw new FormatError(fault);
}

/** What the schema cannot say. */
const REFINEMENTS: Readonly<Record<string, Partial<Mapping> | undefined>> = {
  Route: { fromWire: (hops) => check(hops, (hops as unknown[]).length > 0, 'a route is empty') },
  PathKey: { fromWire: (key) => check(key, ((key as Fields).key as number) <= 0xffff, 'a path key has over 16 bits') },
  // That of a stored service. Unlike a request in a Question, its request has no PCEP objects to complete it.
  Spec: {
    fromWire(spec) {
      const { name, request } = spec as { name: string; request: Fields };
      const isWhole = /^[\w.-]+$/.test(name) && REQUEST_FIELDS.every((field) => field in request);
      return check(spec, isWhole, 'a service lacks its name or a part of its request');
    },
  },
  Resource: {
    fromWire(resource) {
      const fields = resource as Fields;
      return check(
        resource,
        RESOURCE_FIELDS[`${fields.kind}`].every((name) => name in fields),
        'a resource lacks a field',
      );
    },
  },
  Transit: {
    toWire: (policy) => (Array.isArray(policy) ? { allowed: false, sources: policy } : { allowed: policy }),
    fromWire: (transit) => (transit as Fields).sources ?? (transit as Fields).allowed,
  },
};

const same = (value: unknown): unknown => value;

function enumMapping({ name, values }: protobuf.Enum): Mapping {
  const numbers = new Map<unknown, number>(
    Object.entries(values).map(([word, number]) => [word.replaceAll('_', '-'), number]),
  );
  const words = new Map<unknown, unknown>([...numbers].map(([word, number]) => [number, word]));
  return {
    toWire: (word) => numbers.get(word),
    fromWire: (number) => check(words.get(number), words.has(number), `${name} has an unknown value`),
  };
}

function itemMapping({ resolvedType, type, name }: protobuf.Field): Mapping {
  if (resolvedType instanceof protobuf.Enum) return enumMapping(resolvedType);
  if (resolvedType) {
    // Looked up late, since a type may hold itself.
    let found: Mapping | undefined;
    const mapping = (): Mapping => (found ??= typeMapping(resolvedType));
    return { toWire: (value) => mapping().toWire(value), fromWire: (value) => mapping().fromWire(value) };
  }
  if (type === 'bytes')
    return {
      toWire: (text) => addressToBytes(text as string),
      fromWire: (bytes) => bytesToAddress(bytes as Uint8Array),
    };
  // protobufjs would write half a surrogate pair as bytes that its own decoder refuses.
  if (type === 'string') return { toWire: (text) => (text as string).replace(/\p{Cs}/gu, '\ufffd'), fromWire: same };
  if (type === 'double')
    return { toWire: same, fromWire: (number) => check(number, !((number as number) < 0), `${name} is negative`) };
  return { toWire: same, fromWire: same };
}

function fieldMapping(field: protobuf.Field): Mapping {
  const item = itemMapping(field);
  if (!field.repeated || (item.toWire === same && item.fromWire === same)) return item;
  return {
    toWire: (list) => (list as unknown[]).map(item.toWire),
    fromWire: (list) => (list as unknown[]).map(item.fromWire),
  };
}

function messageMapping(type: protobuf.Type): Mapping {
  const fields = type.fieldsArray.map((field) => ({
    wireName: field.name,
    name: `${field.getOption('json_name') ?? field.name}`,
    isOptional: field.partOf !== null,
    ...fieldMapping(field),
  }));
  if (fields[0].name === 'items') {
    return {
      toWire: (list) => ({ items: fields[0].toWire(list) }),
      fromWire: (message) => fields[0].fromWire((message as Fields).items),
    };
  }
  // Generated like protobufjs's own code, since one loop for all types is several times slower.
  const toWire = protobuf.util.codegen(['value'], `${type.name}$toWire`)('return {');
  const fromWire = protobuf.util.codegen(['message'], `${type.name}$fromWire`)('const value = {}');
  fields.forEach(({ name, wireName, isOptional }, at) => {
    toWire('%j: value[%j] === undefined ? undefined : fields[%i].toWire(value[%j]),', wireName, name, at, name);
    if (isOptional) fromWire('if (message[%j] != null && Object.hasOwn(message, %j))', wireName, wireName);
    fromWire('value[%j] = fields[%i].fromWire(message[%j])', name, at, wireName);
  });
  return {
    toWire: toWire('}')({ fields }) as Mapping['toWire'],
    fromWire: fromWire('return value')({ fields }) as Mapping['fromWire'],
  };
}

function typeMapping(type: protobuf.Type): Mapping {
  return obtain(mappings, type, () => {
    const plain = messageMapping(type);
    if (!REFINEMENTS[type.name]) return plain;
    const { toWire = same, fromWire = same } = REFINEMENTS[type.name] ?? {};
    return { toWire: (value) => plain.toWire(toWire(value)), fromWire: (message) => fromWire(plain.fromWire(message)) };
  });
}

/** For a message of proto/exchange.proto or proto/records.proto, whose fields are those of `Value`. */
export function messageCodec<Value>(name: string): Codec<Value> {
  const type = root.lookupType(`hpce.${name}`);
  return {
    encode: (value) => type.encode(typeMapping(type).toWire(value) as Fields).finish(),
    decode(bytes) {
      try {
        return typeMapping(type).fromWire(type.decode(bytes)) as Value;
      } catch (error) {
        throw new FormatError(`Not a valid ${name}: ${error instanceof Error ? error.message : error}`);
      }
    },
  };
}

export function recordCodec<Value>(name: string, version: number): RecordCodec<Value> {
  const codec = messageCodec<Value>(name);
  const decode = (bytes: Uint8Array): Value => {
    const fault = bytes.length > 0 ? `has format ${bytes[0]}, not ${version}` : 'is empty';
    return codec.decode(check(bytes, bytes[0] === version, `A stored ${name} ${fault}`).subarray(1));
  };
  return {
    encode: (value) => Buffer.concat([Uint8Array.of(version), codec.encode(value)]),
    decode,
    read({ key, value }) {
      try {
        return decode(value);
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        const later = value[0] > version ? 'If a later release wrote it, run that release. Otherwise it' : 'It';
        throw new FormatError(`Cannot read the record ${key}: ${error.message}. ${later} is damaged. ${REPAIR_ADVICE}`);
      }
    },
  };
}
