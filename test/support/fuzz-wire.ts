// Damage to PCEP messages, to the protobuf inside them and to stored records, which keeps their framing sound.
import { isIPv4 } from 'node:net';
import { decodeMessage, encodeMessage, Framer, MessageType } from '@hpce/pcep';
import descriptor from '@hpce/proto/descriptor';
import { hpce } from '@hpce/proto/envelope';
import { createLog } from '@hpce/runtime';
import { InProcessBus } from '@hpce/transport';
import protobuf from 'protobufjs/light.js';
import { FIXTURES } from '../../packages/pcep/test/fixtures/index.ts';
import { GRAMMAR_MESSAGES } from '../../packages/pcep/test/grammar/index.ts';
import { damagedBytes, damagedValue } from './fuzz.ts';

const root = protobuf.Root.fromJSON(descriptor);
const PRIVATE_CLASS = 250;
const CARRIED = { 3: 'Question', 4: 'Reply' };

const NODES = ['10.1.0.1', '10.1.0.2', '10.1.0.4', '10.2.0.1', '10.2.0.3', '10.3.0.4'];

/** With nodes of the three domains in place of its IPv4 addresses, in the order in which those first appear. */
function withKnownNodes(message) {
  const nodes = new Map();
  const known = (value) => {
    if (typeof value === 'string' && isIPv4(value)) {
      if (!nodes.has(value)) nodes.set(value, NODES[nodes.size % NODES.length]);
      return nodes.get(value);
    }
    if (typeof value !== 'object' || value instanceof Uint8Array) return value;
    if (Array.isArray(value)) return value.map(known);
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, known(member)]));
  };
  return known(message);
}

const LOOSE_OBJECTS = FIXTURES.flatMap(({ message }) => message.objects);
const ofType = (type) => GRAMMAR_MESSAGES.filter((message) => message.type === type);
const withLooseObject = (type) =>
  LOOSE_OBJECTS.map((object, at) => ({ type, objects: [...ofType(type)[at % ofType(type).length].objects, object] }));

/** In groups: every message of the codec's tests, its requests and reports, and those with one more object. */
export const SOUND_MESSAGES = [
  [...GRAMMAR_MESSAGES, ...FIXTURES.map(({ message }) => message)],
  ...[MessageType.PCReq, MessageType.PCRpt].flatMap((type) => [ofType(type), withLooseObject(type)]),
].map((group) => group.map(withKnownNodes));

export function damagedProtobuf(random, name, bytes) {
  if (random.chance(0.15)) return damagedBytes(random, bytes);
  const type = root.lookupType(`hpce.${name}`);
  const value = damagedValue(random, type.toObject(type.decode(bytes)), { keepsTypes: true });
  try {
    return type.encode(type.fromObject(value)).finish();
  } catch {
    return damagedBytes(random, bytes);
  }
}

/** The private object with other protobuf bytes in it. */
function withContent(object, change) {
  const body = Buffer.from(object.body);
  const bytes = change(body.subarray(4, 4 + body.readUInt32BE()));
  const changed = Buffer.alloc(4 + 4 * Math.ceil(bytes.length / 4));
  changed.writeUInt32BE(bytes.length);
  changed.set(bytes, 4);
  return { ...object, body: changed };
}

function damagedPrivateObject(random, type, object) {
  return withContent(object, (bytes) => damagedProtobuf(random, CARRIED[type] ?? 'Note', bytes));
}

/** Bytes with a sound common header, so that the damage reaches the objects. */
export function damagedMessage(random, message) {
  const { type, objects } = message;
  const at = objects.findIndex(({ objectClass }) => objectClass === PRIVATE_CLASS);
  for (let attempt = 0; attempt < 5; attempt++) {
    try {
      if (at >= 0 && random.chance(0.8))
        return encodeMessage({ type, objects: objects.with(at, damagedPrivateObject(random, type, objects[at])) });
      if (random.chance(0.85))
        return encodeMessage({ type, objects: damagedValue(random, objects, { keepsTypes: true }) });
    } catch {
      // No bytes stand for that value.
    }
  }
  const bytes = Buffer.from(encodeMessage(message));
  const damaged = Buffer.concat([bytes.subarray(0, 4), damagedBytes(random, bytes.subarray(4))]);
  damaged.writeUInt16BE(damaged.length, 2);
  return damaged;
}

/** Damages one of the next few messages between PCEs, or its envelope. */
export class DamagingBus extends InProcessBus {
  damaged = 0;
  #random;
  #countdown = 0;

  damageSoon(random, within) {
    [this.#random, this.#countdown] = [random, random.int(1, within)];
  }

  stopDamaging() {
    this.#countdown = 0;
  }

  publish(subject, data, bounceSubject) {
    const envelope = hpce.Envelope.decode(data);
    const isDue = envelope.kind === hpce.Envelope.Kind.DATA && --this.#countdown === 0;
    super.publish(subject, isDue ? this.#damage(envelope, data) : data, bounceSubject);
  }

  #damage(envelope, data) {
    const random = this.#random;
    this.damaged++;
    if (random.chance(0.05)) return damagedBytes(random, data);
    const frames = [...new Framer().push(envelope.payload)];
    const at = random.int(0, frames.length - 1);
    frames[at] = damagedMessage(random, decodeMessage(frames[at]));
    return hpce.Envelope.encode({ ...envelope, payload: Buffer.concat(frames) }).finish();
  }
}

/** Lets `alter` change each Reply, or each Question, that this PCE sends, as a faulty one might. */
export class AlteringBus extends InProcessBus {
  constructor(sender, alter, carried = 'Reply') {
    super();
    Object.assign(this, { sender, alter, carried });
  }

  publish(subject, data, bounceSubject) {
    const envelope = hpce.Envelope.decode(data);
    if (envelope.kind === hpce.Envelope.Kind.DATA && subject.endsWith(`.${this.sender}`))
      envelope.payload = Buffer.concat([...new Framer().push(envelope.payload)].map((frame) => this.#altered(frame)));
    super.publish(subject, hpce.Envelope.encode(envelope).finish(), bounceSubject);
  }

  #altered(frame) {
    const { type, objects } = decodeMessage(frame);
    const codec = root.lookupType(`hpce.${this.carried}`);
    const change = (bytes) => {
      const content = codec.decode(bytes);
      this.alter(content);
      return codec.encode(content).finish();
    };
    const isChosen = ({ objectClass }) => CARRIED[type] === this.carried && objectClass === PRIVATE_CLASS;
    return encodeMessage({ type, objects: objects.map((each) => (isChosen(each) ? withContent(each, change) : each)) });
  }
}

/** A log that keeps the stack of each exception which a PCE did not expect. */
export function exceptionLog() {
  const exceptions = [];
  const write = (line) => {
    const { err, msg } = JSON.parse(line);
    if (err) exceptions.push(`${msg}: ${err.stack}`);
  };
  return { log: createLog('error', { write }), exceptions };
}
