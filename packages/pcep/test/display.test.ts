import { describe, expect, it } from 'vitest';
import { decodeStream, describeError, describeMessage, messageToJson, nodeHop, PcepError } from '../src/index.ts';
import { bandwidth, bytes, error, label, leaves, lsp, metric, pathKey, ROOT, route, rp } from './support.ts';

describe('describeMessage', () => {
  it('names types and flags, and indents what an object holds', () => {
    const loose = { ...nodeHop('10.0.0.7'), loose: true };
    const objects = [
      rp(7, 0x80005003, [{ kind: 'of-list', codes: [8, 999] }]),
      leaves(1, ['10.0.0.8', '10.0.0.9']),
      route('ero', loose, pathKey(5), label(16002)),
      { kind: 'xro', flags: 0, subobjects: [{ ...loose, attribute: 1 }] },
      metric(Math.fround(0.1), 14, 1),
      lsp(2, 0x21),
      error(6, 3),
    ];
    expect(describeMessage({ type: 4, objects }).split('\n')).toEqual([
      'PCRep',
      '  RP [P]: flags 0x80005003 (priority 3, P2MP, core tree, unknown 0x80000000), request id 7',
      '    OF-LIST TLV: codes 8 999 (MCT, unknown)',
      '  P2MP END-POINTS [P]: leaf type 1 (add), source 10.0.0.1',
      '    10.0.0.8',
      '    10.0.0.9',
      '  ERO',
      '    prefix [loose]: 10.0.0.7/32',
      '    path key: key 5, PCE id 10.0.0.100',
      '    SR: NAI type 0 (absent), flags 0x9 (MPLS, no NAI), SID 65544192 (label 16002)',
      '  XRO: flags 0x0',
      '    prefix [if possible]: 10.0.0.7/32, attribute 1 (node)',
      '  METRIC: flags 0x1 (bound), metric type 14 (loss), value 0.1',
      '  LSP: PLSP-ID 2, flags 0x21 (delegate, state active)',
      '  PCEP-ERROR: the END-POINTS object is missing (6/3)',
    ]);
  });

  it('escapes whatever in a name could steer a terminal', () => {
    const name = { kind: 'symbolic-path-name', name: 'a\x1b[2J\n"\\\x7f\x9b' };
    expect(describeMessage({ type: 10, objects: [lsp(1, 0, [name])] })).toContain(
      String.raw`name "a\x1b[2J\x0a\"\\\x7f\x9b"`,
    );
  });

  it('shows the bytes of an unknown message', () => {
    expect(describeMessage({ type: 252, objects: [], body: bytes('01ff') })).toBe(
      'Unknown message of type 252\n  body 0x01ff',
    );
  });
});

it('messageToJson gives only what JSON can hold, with names beside numbers', () => {
  const tlvs = [
    { kind: 'lsp-db-version', version: 2n ** 63n },
    { kind: 'speaker-entity-id', data: bytes('00ff') },
  ];
  const objects = [lsp(1, 0x11, tlvs), metric(Infinity), bandwidth(Number.NaN), error(19, 1), route('ero', ROOT)];
  expect(messageToJson({ type: 10, objects })).toStrictEqual({
    type: 10,
    typeName: 'PCRpt',
    objects: [
      {
        ...lsp(1, 0x11),
        flagNames: ['delegate', 'state up'],
        tlvs: [
          { kind: 'lsp-db-version', version: '9223372036854775808' },
          { kind: 'speaker-entity-id', data: '00ff' },
        ],
      },
      { ...metric('Infinity'), flagNames: [], metricTypeName: 'TE' },
      bandwidth('NaN'),
      { ...error(19, 1), meaning: 'the LSP is not delegated (19/1)' },
      route('ero', ROOT),
    ],
  });
});

describe('describeError', () => {
  it('has words of its own for each error', () => {
    const words = Object.values(PcepError).map((code) => describeError(code).replace(/ \(\d+\/\d+\)$/, ''));
    expect(new Set(words).size).toBe(words.length);
  });

  it.each([
    [11, 99, 'an EXRS holds an unknown subobject (11/99)'],
    [6, 200, 'a mandatory object is missing (6/200)'],
    [252, 1, 'unknown error (252/1)'],
  ])('falls back on the type for %i/%i', (type, value, words) => expect(describeError({ type, value })).toBe(words));
});

describe('decodeStream', () => {
  const TWO = '20020004 2007000c 0f100008 00000001';

  it('gives each message with its offset', () => {
    expect(decodeStream(bytes(TWO))).toStrictEqual({
      messages: [
        { offset: 0, message: { type: 2, objects: [] } },
        { offset: 4, message: { type: 7, objects: [{ kind: 'close', reason: 1, tlvs: [] }] } },
      ],
    });
    expect(decodeStream(bytes(''))).toStrictEqual({ messages: [] });
  });

  it.each([
    ['half a header', '2002', 18, /inside its header/],
    ['half a message', '2007000c 0f10', 18, /length of 12, but the message has 6 bytes/],
    ['a bad version', '00020004 20020004', 16, /version is 0/],
    ['a length of 0', '20020000', 18, /length is 0/],
    ['a bad object', '20030008 02100000 20020004', 22, /object's length is 0/],
  ])('stops at %s, and counts from the start of the stream', (_, tail, offset, cause) => {
    const { messages, error } = decodeStream(bytes(TWO + tail));
    expect(messages).toHaveLength(2);
    expect(error).toEqual({ offset, cause: expect.stringMatching(cause) });
  });
});
