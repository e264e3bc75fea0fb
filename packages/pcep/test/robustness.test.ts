import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as pcep from '../src/index.ts';
import { FIXTURES } from './fixtures/index.ts';
import { GRAMMAR_MESSAGES, PARSERS } from './grammar/index.ts';
import { bytes, hexOf } from './support.ts';

const check = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 5440, numRuns });

const MESSAGES = [...FIXTURES.map(({ message }) => message), ...GRAMMAR_MESSAGES];
const valid = fc.constantFrom(...MESSAGES.map(pcep.encodeMessage));
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 4, 8, 12, 0x80, 0xff));

function withLength(data) {
  data.set([data.length >> 8, data.length], 2);
  return data;
}

/** The message's own length is mended, so that the damage reaches the objects. */
const mutated = fc
  .tuple(
    valid,
    fc.array(fc.tuple(fc.nat(999), byte), { minLength: 1, maxLength: 4 }),
    fc.oneof(fc.constant(0), fc.nat(12)),
  )
  .map(([original, changes, cut]) => {
    const data = original.slice(0, Math.max(4, original.length - cut));
    for (const [at, value] of changes) data[at % data.length] = value;
    return withLength(data);
  });

const noisyObject = fc
  .tuple(fc.nat(45), fc.integer({ min: 0x10, max: 0x43 }), fc.array(fc.tuple(byte, byte, byte, byte), { maxLength: 8 }))
  .map(([objectClass, type, words]) => [objectClass, type, 0, 4 + 4 * words.length, ...words.flat()]);
const noisy = fc
  .tuple(fc.nat(14), fc.array(noisyObject, { maxLength: 3 }))
  .map(([type, objects]) => withLength(Uint8Array.from([0x20, type, 0, 0, ...objects.flat()])));

const shuffled = fc
  .tuple(
    fc.integer({ min: 3, max: 12 }),
    fc.array(fc.constantFrom(...MESSAGES.flatMap(({ objects }) => objects)), { maxLength: 10 }),
  )
  .map(([type, objects]) => pcep.encodeMessage({ type, objects }));

/** Does all that a receiver may do with a message. Only the typed errors may come of it. */
function receive(data) {
  let message: pcep.Message;
  try {
    message = pcep.decodeMessage(data);
  } catch (error) {
    expect(error).toBeInstanceOf(pcep.PcepDecodeError);
    expect(error.offset).toBeLessThanOrEqual(data.length);
    pcep.encodeMessage(pcep.sessionError(error.code, error.salvage?.echo));
    return 'refused';
  }
  expect(pcep.decodeMessage(pcep.encodeMessage(message))).toEqual(message);
  expect(pcep.describeMessage(message)).toMatch(/^[ -~\n]+$/);
  const json = pcep.messageToJson(message);
  expect(JSON.parse(JSON.stringify(json))).toStrictEqual(json);
  const faults = [
    ...new pcep.Reassembler().push(message, 0).faults,
    ...(PARSERS[message.type]?.(message).faults ?? []),
  ];
  for (const { code, echo } of faults) pcep.encodeMessage(pcep.sessionError(code, echo));
  const routes = message.objects.filter(({ kind }) => /^s?[er]ro$/.test(kind));
  try {
    pcep.expandTree(routes);
  } catch (error) {
    expect(error).toBeInstanceOf(pcep.BrokenTreeError);
  }
  return 'read';
}

const RUNS = Number(process.env.HPCE_FUZZ_RUNS ?? 2000);

it.each([
  ['any bytes', fc.uint8Array({ maxLength: 64 }), ['refused']],
  ['noise under sound headers', noisy, ['read', 'refused']],
  ['damaged messages', mutated, ['read', 'refused']],
  ['sound objects in any order', shuffled, ['read']],
])('%s give a message or a typed error', (_, inputs, expected) => {
  const outcomes = new Set();
  check(RUNS, inputs, (data) => void outcomes.add(receive(data)));
  expect([...outcomes].sort()).toEqual(expected);
});

function frame(stream, cuts) {
  const framer = new pcep.Framer();
  const frames = [];
  const edges = [0, ...cuts.toSorted((a, b) => a - b), stream.length];
  try {
    for (let at = 1; at < edges.length; at++) {
      for (const whole of framer.push(stream.subarray(edges[at - 1], edges[at]))) frames.push(hexOf(whole));
    }
  } catch (error) {
    expect(error).toBeInstanceOf(pcep.PcepDecodeError);
    return { frames, reason: error.reason };
  }
  return { frames, buffered: framer.buffered };
}

it('frames a stream alike wherever it is split', () => {
  const pieces = fc.array(fc.oneof(valid, valid, mutated, fc.uint8Array({ maxLength: 9 })), { maxLength: 6 });
  check(RUNS, pieces, fc.array(fc.nat(999)), (parts, cuts) => {
    const stream = Buffer.concat(parts);
    const whole = frame(stream, []);
    expect(
      frame(
        stream,
        cuts.map((cut) => cut % (stream.length + 1)),
      ),
    ).toEqual(whole);
    const { messages, error } = pcep.decodeStream(stream);
    if (error) expect(error.offset).toBeLessThanOrEqual(stream.length);
    else expect([messages.length, whole.buffered]).toEqual([whole.frames.length, 0]);
  });
});

it('frames every fixture one byte at a time', () => {
  const frames = FIXTURES.map(({ hex }) => hex);
  const stream = bytes(frames.join(''));
  expect(frame(stream, [...stream.keys()])).toEqual({ frames, buffered: 0 });
});
