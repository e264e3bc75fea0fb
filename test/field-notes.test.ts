/** What real routers have been seen to do, one test for each habit. */
import { once } from 'node:events';
import { connect } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { decodeMessage, encodeMessage } from '@hpce/pcep';
import { expect, it, onTestFinished } from 'vitest';
import { Bench, runCase } from './conformance/bench.ts';
import { because, CREATED } from './conformance/initiation.ts';
import {
  CAPABLE,
  gbps,
  hops,
  lsp,
  MARKER,
  named,
  policy,
  reportObjects,
  request,
  route,
  setupTypes,
  srCapability,
  srRequest,
  stateful,
  tree,
} from './conformance/objects.ts';
import { linesOf, tableOf } from './conformance/transcript.ts';
import { eventually } from './support/hpce.ts';
import { bindable } from './support/loopback.ts';

const habit = (title, ...steps) => it(title, () => runCase({ steps }, []));
const x = lsp('x', 'A B D', '', { objects: [gbps(1)] });
const HELD = { 'A>B': 1, 'B>D': 1 };
const reportBytes = (report) =>
  Buffer.from(encodeMessage({ type: 10, objects: reportObjects({ plspId: 1, ...report }) }));

/** Router A as a bare socket, with its session up. `pieces` gets each piece that the socket reads. */
async function rawRouter() {
  const bench = await Bench.start();
  const socket = connect({ ...bench.endpoint, localAddress: bindable('127.4.0.1'), noDelay: true });
  const pieces = [];
  socket.on('data', (bytes) => pieces.push(bytes));
  onTestFinished(() => {
    socket.destroy();
    return bench.close();
  });
  await once(socket, 'connect');
  const open = { kind: 'open', version: 1, flags: 0, keepalive: 30, deadTimer: 120, sessionId: 1, tlvs: CAPABLE };
  socket.write(Buffer.concat([encodeMessage({ type: 1, objects: [open] }), encodeMessage({ type: 2, objects: [] })]));
  await eventually(() => expect(bench.pce.sessions()).toHaveLength(1));
  return { bench, socket, pieces };
}

function messagesIn(bytes) {
  const length = bytes.length >= 4 ? bytes.readUInt16BE(2) : Infinity;
  if (length > bytes.length) return bytes.length > 0 ? ['a part of a message'] : [];
  return [...linesOf(decodeMessage(bytes.subarray(0, length)), String), ...messagesIn(bytes.subarray(length))];
}

it('messages are split at any byte or packed together, and ours arrive whole', async () => {
  const { bench, socket, pieces } = await rawRouter();
  const bytesFor = (at) =>
    Buffer.concat([
      reportBytes({ ...x, name: `x${1000 + at}`, plspId: at, objects: [] }),
      encodeMessage({ type: 3, objects: request(at, 'A>D') }),
    ]);
  const points = Array.from({ length: bytesFor(1).length - 1 }, (_, index) => index + 1);
  for (const at of points) {
    for (const part of [bytesFor(at).subarray(0, at), bytesFor(at).subarray(at)]) {
      socket.write(part);
      await nextTurn();
      await nextTurn();
    }
  }
  const replies = () => pieces.flatMap(messagesIn).filter((line) => !/^message [12]$/.test(line));
  await eventually(() => expect(replies().sort()).toEqual(points.map((at) => `reply ${at}: A B D`).sort()));
  expect(bench.pce.lsps()).toHaveLength(points.length);
});

it("a TLV's length leaves its padding out", async () => {
  const { bench, socket } = await rawRouter();
  for (const [index, name] of ['a', 'bb', 'ccc', 'dddd'].entries()) {
    const bytes = reportBytes({ ...x, name, plspId: index + 1 });
    expect(bytes.toString('hex')).toContain(
      `0011000${name.length}${Buffer.from(name).toString('hex').padEnd(8, '0')}00120010`,
    );
    socket.write(bytes);
  }
  await eventually(() =>
    expect(tableOf(bench.pce)).toEqual(['a', 'bb', 'ccc', 'dddd'].map((name) => `A/${name}: A B D`)),
  );
});

habit(
  'one PCRpt has several reports, a report has BANDWIDTH type 2, and a PCReq an LSP object',
  {
    sync: [],
    report: [{ ...x, objects: [gbps(1, true)] }, { ...policy('p', '#C'), to: 'C' }, lsp('y', 'A E D')],
    table: ['A/x: A B D', 'A/p: A C', 'A/y: A E D'],
    reserved: HELD,
  },
  { ask: [request(1, 'A>D', named(1), gbps(10))], gets: ['reply 1: A B D'] },
);

const strange = { kind: 'opaque', type: 99, body: new Uint8Array(6) };
const withStrange = (path) => hops(path).toSpliced(2, 0, strange);
habit(
  'private TLVs, vendor objects and unknown subobjects cost no LSP',
  {
    open: [{ kind: 'opaque', type: 65505, value: new Uint8Array(6) }, ...CAPABLE],
    sync: [
      {
        ...x,
        flags: 'D',
        path: withStrange('A B D'),
        tlvs: [{ kind: 'opaque', type: 65505, value: new Uint8Array(6) }],
        objects: [
          route('rro', withStrange('A B D')),
          gbps(1),
          { kind: 'vendor', enterprise: 9, data: new Uint8Array(8), processingRule: true },
          { kind: 'opaque', objectClass: 200, objectType: 1, body: new Uint8Array(4), processingRule: true },
        ],
      },
    ],
    table: ['A/x: A B D'],
    reserved: HELD,
  },
  { down: 'B', gets: ['update x: A C D 1G'] },
);

for (const [shape, more] of Object.entries({
  'no SRP and zeroed identifiers': {},
  'an SRP': { setup: 1 },
  'no ERO': { without: ['ero'] },
  'no identifiers': { without: ['lsp-identifiers'] },
  'a name and the S flag': { name: 'end', flags: 'S' },
}))
  habit(`the end of synchronisation has ${shape}`, {
    sync: [lsp('x', 'A>D', 'D')],
    marker: { ...MARKER, ...more },
    gets: ['update x: A B D'],
  });

habit(
  'reports keep coming after the end of synchronisation, under new PLSP-IDs',
  ...CREATED,
  { drop: true, sync: [], ms: 300 },
  { report: [lsp('s', 'A B D', 'CD', { plspId: 7 })], ms: 3000, table: ['A/s: A B D'], service: { state: 'up' } },
);

for (const [place, tlvs, reply] of [
  ['at the top level', [srCapability(1)], 'no path'],
  ['nested', [setupTypes([1], srCapability(1))], 'no path'],
  ['missing', [setupTypes([1])], '#C #D'],
])
  habit(
    `the SR capability is ${place}`,
    { open: [stateful('UI'), ...tlvs], sync: [], ask: [srRequest('A>D', gbps(20))], gets: [`reply 1 sr: ${reply}`] },
    { apply: { setup: 'sr' }, gets: ['create s sr: #D'] },
  );

habit(
  'a router that has no SR is sent none',
  { open: [stateful('UI')], sync: [] },
  { apply: { setup: 'sr' }, service: because(/segment routing/) },
);

habit(
  'an SR report has no identifiers',
  { sync: [policy('p', '#C #D', 'D', { without: ['lsp-identifiers'] })], table: ['A/p: A C D'] },
  { down: 'C-D', gets: ['update p sr: #D'], table: ['A/p: A B D'] },
  { report: [policy('p', '', 'R', { without: ['lsp-identifiers', 'symbolic-path-name'] })], table: [] },
);

habit(
  'an initiation is never answered',
  { sync: [] },
  { answers: 'silence', apply: { gbps: 1 }, gets: ['create s: A B D 1G'], reserved: HELD },
  { ms: 9000 },
  { ms: 300, service: because(/did not answer/), reserved: {} },
  { answers: {}, ms: 3000, gets: ['create s: A B D 1G'], service: { state: 'up' } },
);

habit(
  'an initiation is accepted, but the LSP stays down',
  { sync: [] },
  {
    answers: { state: 'down' },
    apply: {},
    gets: ['create s: A B D'],
    service: { state: expect.not.stringMatching(/^up$/), ...because(/down|not (come )?up/) },
  },
);

habit(
  'attributes are silently lost',
  { sync: [] },
  {
    answers: { objects: [] },
    ms: 0,
    apply: { gbps: 1 },
    gets: ['create s: A B D 1G'],
    service: { lsps: [{ drift: [expect.stringMatching(/bandwidth/)] }] },
  },
);

habit(
  'an SRP-ID from the last session is repeated for another LSP',
  { sync: [lsp('own', 'A E D'), { ...x, flags: 'D' }] },
  { answers: 'silence', down: 'B', gets: ['update x: A C D 1G'] },
  { report: [lsp('own', 'A E D', '', { srpId: 1 })], ms: 3000, reserved: { ...HELD, 'A>C': 1, 'C>D': 1 } },
);

habit('the router drops initiated LSPs when its session dies', ...CREATED, {
  drop: true,
  sync: [],
  gets: ['create s: A B D'],
  service: { state: 'up' },
});

habit(
  'another PCE has initiated the same LSP, and keeps it',
  { sync: [lsp('s', 'A C D', 'C')] },
  { answers: '19/1', ms: 0, apply: {}, gets: ['adopt s'], table: ['A/s: A C D'], service: because(/refused/) },
);

habit(
  'after a reconnect a PCReq does not name its LSP',
  { sync: [policy('p', '#D', 'D', { objects: [gbps(8)] })] },
  {
    drop: true,
    sync: [policy('p', '#D', 'D', { objects: [gbps(8)] })],
    ask: [srRequest('A>D', gbps(8))],
    gets: ['reply 1 sr: #D'],
    reserved: { 'A>B': 8, 'B>D': 8 },
  },
);

for (const [ending, staying] of [
  ['A', 'A2'],
  ['A2', 'A'],
])
  habit(
    `a router has two sessions, and the ${ending === 'A' ? 'first' : 'second'} ends`,
    { sync: [{ ...x, flags: 'D' }] },
    { at: 'A2', sync: [{ ...x, flags: 'D' }] },
    { at: ending, drop: true, ms: 61_000, table: ['A/x: A B D'], reserved: HELD },
    { at: staying, down: 'B', gets: ['update x: A C D 1G'] },
  );

habit(
  'a second session dies while it synchronises',
  { sync: [x] },
  { at: 'A2', sync: [x], marker: null },
  { at: 'A2', drop: true, ms: 61_000, table: ['A/x: A B D'] },
);

habit(
  'a request or report that fails costs only itself',
  {
    sync: [],
    ask: [
      request(1, 'A>D', { kind: 'load-balancing', maxLsps: 2, minBytesPerSecond: 1, processingRule: true }),
      request(2, 'A>D'),
    ],
    gets: ['error 4/1', 'reply 2: A B D'],
  },
  { report: [tree('t', '', [[4, 'up', 'F', '+C F']]), x], gets: ['error 20/1'], table: ['A/x: A B D'] },
);

it('an exception inside the PCE fails that request only', async () => {
  const bench = await Bench.start();
  onTestFinished(() => bench.close());
  const { paths } = bench.pce;
  const compute = paths.compute.bind(paths);
  paths.compute = (asked) => (asked.constraints.bandwidth ? Promise.reject(new Error('a bug')) : compute(asked));
  await bench.take({
    sync: [],
    ask: [request(1, 'A>D', gbps(1)), request(2, 'A>D')],
    gets: ['message 5', 'reply 2: A B D'],
    heads: ['A'],
  });
});
