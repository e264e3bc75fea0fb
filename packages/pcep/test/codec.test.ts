import { describe, expect, it } from 'vitest';
import {
  AddressError,
  addressToBytes,
  canonicalAddress,
  decodeMessage,
  encodeMessage,
  MessageType,
  ObjectClass,
  PcepDecodeError,
  PcepEncodeError,
  SubobjectType,
  sessionError,
  TlvType,
} from '../src/index.ts';
import { FIXTURES } from './fixtures/index.ts';
import { MESSAGES } from './fixtures/messages.ts';
import { OBJECTS } from './fixtures/objects.ts';
import { SUBOBJECTS } from './fixtures/subobjects.ts';
import { TLVS } from './fixtures/tlvs.ts';
import {
  bandwidth,
  bytes,
  framed,
  hexOf,
  IDENTIFIERS,
  label,
  leaves,
  lsp,
  metric,
  ROOT,
  route,
  rp,
  thrown,
  unknownObject,
} from './support.ts';

const inMessage = (objects) => framed('2003', objects);
const inLsp = (tlvs) => inMessage(framed('2010', `00001000 ${tlvs}`));
const inEro = (hops) => inMessage(framed('0710', hops));

describe('fixtures', () => {
  it.each(FIXTURES)('$name', ({ hex, message }) => {
    expect(decodeMessage(bytes(hex))).toStrictEqual(message);
    expect(hexOf(encodeMessage(message))).toBe(hex);
  });

  it.each([
    ['message', MessageType, MESSAGES.map(([, hex]) => bytes(hex)[1])],
    ['object', ObjectClass, OBJECTS.map(([, hex]) => bytes(hex)[0])],
    ['TLV', TlvType, TLVS.map(([, hex]) => bytes(hex)[1])],
    ['subobject', SubobjectType, SUBOBJECTS.map(([, , hex]) => bytes(hex)[0] & 0x7f)],
  ])('leave out no %s type', (_, registry, covered) => {
    expect(Object.values(registry).filter((type) => !covered.includes(type))).toEqual([]);
  });
});

describe('what is read but never sent', () => {
  it.each([
    ['flags in the common header', '3f020004', '20020004'],
    ['flags in the OPEN object', inMessage('01100008 3f1e7801'), inMessage('01100008 201e7801')],
    ['reserved bits in an object header', inMessage('071c0004'), inMessage('07100004')],
    ['reserved bytes in an object', inMessage('0610000c ffff0002 00000000'), inMessage('0610000c 00000002 00000000')],
    ['a reserved byte in a hop', inEro('0108 0a000001 20ff'), inEro('0108 0a000001 2000')],
    ['padding that is not zero', inLsp('00110003 726564ff'), inLsp('00110003 72656400')],
    ["padding counted in a name's length", inLsp('00110004 72656400'), inLsp('00110003 72656400')],
    ['padding counted in TLV 6', inLsp('00060004 00000000'), inLsp('00060002 00000000')],
    ['padding counted in TLV 34', inLsp('00220008 00000001 01000000'), inLsp('00220005 00000001 01000000')],
    ['padding counted in TLV 55', inLsp('00370008 00000000 03e85000'), inLsp('00370007 00000000 03e85000')],
    ['padding left out of TLV 14', inLsp('000e0006 01000000 fbf40000'), inLsp('000e0008 01000000 fbf40000')],
  ])('%s', (_, received, sent) => {
    expect(hexOf(encodeMessage(decodeMessage(bytes(received))))).toBe(sent);
  });
});

describe('malformed messages', () => {
  it.each([
    ['half a header', '2002', 2, /inside its header/],
    ['version 2', '40020004', 0, /version is 2/],
    ['an OPEN object of version 0', '2001000c 01100008 001e7801', 8, /version is 0/],
    ['a length beyond the bytes', '20020008', 2, /length of 8/],
    ['a length short of the bytes', '20020004 00000000', 2, /has 8 bytes/],
    ['half an object header', '20030006 0210', 4, /inside an object's header/],
    ['an object of length 0', inMessage('02100000'), 6, /length is 0/],
    ['an object of length 6', inMessage('02100006 00000000'), 6, /length is 6/],
    ['an object beyond the message', inMessage('02100010 00000000'), 6, /runs past/],
    ['a short RP', inMessage('02100008 00000000'), 12, /rp object ends inside/],
    ['a long BANDWIDTH', inMessage('0510000c 00000000 00000000'), 12, /4 bytes too many/],
    ['part of an IPv6 leaf', inMessage('1c200008 20010db8'), 8, /field of 16 bytes/],
    ['a TLV beyond its object', inLsp('00110005 72656400'), 14, /TLV 17 of 5 bytes runs past/],
    ['a short TLV', inLsp('00100002 00000000'), 16, /stateful-capability TLV ends inside/],
    ['more setup types than bytes', inLsp('00220005 00000009 00000000'), 20, /field of 9 bytes/],
    ['a subobject of length 0', inEro('01000000'), 9, /length is 0/],
    ['a subobject beyond its object', inEro('01080000'), 9, /runs past/],
    ['an IPv4 hop of 12 bytes', inEro('010c 0a000001 2000 00000000'), 16, /too many/],
    ['an empty IS-IS area', inEro('0708 0000 00000000'), 10, /1 to 13 bytes/],
  ])('%s ends the session', (_, hex, offset, reason) => {
    const error = thrown(() => decodeMessage(bytes(hex)));
    expect(error).toBeInstanceOf(PcepDecodeError);
    expect(error).toMatchObject({ offset, reach: 'session', reason: expect.stringMatching(reason) });
  });

  const reply = (id, flags = '00000000') => `0212000c ${flags} 0000000${id}`;

  it.each([
    ['a prefix of 33 bits', '0710', '0108 0a000001 2100', 11],
    ['an SR hop with neither SID nor NAI', '0710', '2404 000c', 6],
    ['a recorded SR hop with neither', '0810', '2404 000c', 7],
    ['an unknown NAI type', '0710', '240c 9001 03e82000 0a000001', 13],
    ['an NAI of type 0', '0710', '2408 0001 03e82000', 11],
    ['an SR hop too short for its NAI', '0710', '2408 1001 03e82000', 11],
  ])('%s spoils only its own request', (_, header, hop, value) => {
    const hex = framed('2004', `${reply(1)} ${reply(2)} ${framed(header, hop)} ${reply(3)}`);
    const { code, reach, salvage } = thrown(() => decodeMessage(bytes(hex)));
    expect([code, reach]).toEqual([{ type: 10, value }, 'request']);
    expect(salvage.echo.map((echo) => [echo.requestId, Boolean(echo.processingRule)])).toEqual([[2, false]]);
    expect(salvage.remainder).toEqual({ type: 4, objects: [rp(1), rp(3)] });
  });

  it('does not salvage around a spoiled fragment', () => {
    const hex = framed('2004', `${reply(1, '00002000')} 07100008 2404000c`);
    expect(thrown(() => decodeMessage(bytes(hex))).reach).toBe('session');
  });

  it('keeps the echo small enough for a PCErr, although short TLVs grow when they are written again', () => {
    const huge = framed('0212', `00000000 00000001 ${'00060000'.repeat(16_000)}`);
    const { code, salvage } = thrown(() => decodeMessage(bytes(framed('2004', `${huge} 07100008 2404000c`))));
    expect(encodeMessage(sessionError(code, salvage.echo))).toHaveLength(24);
  });
});

describe('values that PCEP cannot carry', () => {
  const hop = (fields) => route('ero', { kind: 'prefix', address: ROOT, prefixLength: 32, ...fields });
  const nested = { kind: 'exrs', subobjects: [{ kind: 'exrs', subobjects: [] }] };

  it.each([
    ['a negative id', rp(-1), /requestId is -1/],
    ['a fraction', rp(1.5), /requestId is 1.5/],
    ['a 33-bit id', rp(2 ** 32), /requestId/],
    ['a 21-bit PLSP-ID', lsp(2 ** 20), /plspId/],
    ['LSP flags that reach into the PLSP-ID', lsp(1, 0x1000), /flags/],
    ['a float that would become infinite', bandwidth(1e39), /too large/],
    ['a float that is left out', metric(undefined), /value is undefined/],
    ['leaves of two families', leaves(1, ['2001:db8::1']), /not an IPv4 address/],
    ['identifiers of two families', lsp(1, 0, [{ ...IDENTIFIERS, endpoint: '::1' }]), /endpoint/],
    ['a host name', hop({ address: 'oslo' }), /"oslo"/],
    ['a prefix of 33 bits', hop({ prefixLength: 33 }), /prefixLength/],
    ['a loose recorded hop', { ...hop({ loose: true }), kind: 'rro' }, /cannot be loose/],
    ['an EXRS in an EXRS', route('iro', nested), /another EXRS/],
    ['SR flags that deny the SID', route('ero', { ...label(16), flags: 0xc }), /NoSid/],
    ['a name beyond Latin-1', lsp(1, 0, [{ kind: 'symbolic-path-name', name: 'Łódź' }]), /character/],
    ['a 65-bit version', lsp(1, 0, [{ kind: 'lsp-db-version', version: 2n ** 64n }]), /64 bits/],
    ['an unpadded object', { ...unknownObject(248), body: bytes('01') }, /multiple of 4/],
    ['too many leaves', leaves(1, Array(16_380).fill(ROOT)), /exceed 65535/],
  ])('%s', (_, object, cause) => {
    const error = thrown(() => encodeMessage({ type: 3, objects: [object] }));
    expect(error).toBeInstanceOf(PcepEncodeError);
    expect(error.message).toMatch(cause);
  });

  it('takes the largest message that fits', () => {
    expect(encodeMessage({ type: 3, objects: [leaves(1, Array(16_379).fill(ROOT))] })).toHaveLength(65_532);
  });
});

it('shares no memory with its caller', () => {
  const first = encodeMessage({ type: 3, objects: [unknownObject(248)] });
  encodeMessage({ type: 4, objects: [rp()] });
  const input = Buffer.from(first);
  const decoded = decodeMessage(input);
  input.fill(0);
  expect(decoded).toEqual({ type: 3, objects: [unknownObject(248)] });
});

describe('addresses', () => {
  it.each([
    ['255.0.10.1', '255.0.10.1'],
    ['2001:0DB8:0:0:1:0:0:1', '2001:db8::1:0:0:1'],
    ['2001:db8:0:1:1:1:1:1', '2001:db8:0:1:1:1:1:1'],
    ['0::0', '::'],
    ['::ffff:192.0.2.1', '::ffff:c000:201'],
    ['::192.0.2.1', '::c000:201'],
  ])('%s is %s', (text, canonical) => expect(canonicalAddress(text)).toBe(canonical));

  it.each([
    '',
    '10.1',
    '1.2.3.4.5',
    '1.2.3.',
    '1..2.3',
    '010.0.0.1',
    '256.0.0.1',
    ' 1.2.3.4',
    'fe80::1%eth0',
    '1::2::3',
    '::ffff:010.0.0.1',
    '::ffff:0x1.0.0.1',
  ])('"%s" is refused', (text) => expect(() => addressToBytes(text)).toThrow(AddressError));
});
