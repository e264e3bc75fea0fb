import { once } from 'node:events';
import { connect } from 'node:net';
import { encodeMessage, Framer, MessageType } from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { damagedText, damagedValue, FUZZ_TIMEOUT, fuzzRuns } from './support/fuzz.ts';
import { startFuzzLab } from './support/fuzz-lab.ts';
import { AlteringBus, damagedMessage, SOUND_MESSAGES } from './support/fuzz-wire.ts';
import { eventually } from './support/hpce.ts';
import { ends, rp } from './support/pcc.ts';
import { CAPABLE } from './support/stateful-pcc.ts';

const path = { source: '10.1.0.1', destination: '10.3.0.4', budgetMs: 10 };
const tree = { source: '10.1.0.1', leaves: ['10.1.0.3', '10.2.0.3', '10.3.0.4'], budgetMs: 10 };
const domainTree = [
  [64501, 64502],
  [64502, 64503],
];
const REQUESTS = [
  ['paths', { ...path, bandwidth: '1G', exclude: ['srlg:7', 'link:10.1.0.1,10.1.0.2', '10.2.0.2/32'] }],
  ['paths', { ...path, diverse: ['node', 'srlg'], domainSequences: [[64501, 64502, 64503]] }],
  ['paths', { ...path, include: ['10.2.0.5'], bounds: { leaf: { delay: 5000 } }, affinities: { excludeAny: 1 } }],
  ['trees', { ...tree, domainTree, name: 'tv', saveCore: 'east', maxEntries: 1, noBranchNodes: ['10.2.0.2'] }],
  ['trees', { ...tree, domainTree, procedure: 'joint', entries: ['10.2.0.1'], bounds: { tree: { hops: 20 } } }],
  ['trees', { ...tree, domainTree, diverse: ['link'], objective: 'spt', avoid: ['domain:64502'] }],
];
const CHANGES = [
  ['services', { name: 'tv', kind: 'p2mp', ...tree, bandwidth: '1G', fastReroute: 'facility' }],
  ['services', { name: 'sr', kind: 'protected', ...path, setup: 'sr', colour: 7, backups: 2, diverse: ['node'] }],
  ['services', { name: 'all', kind: 'mp2mp', members: tree.leaves, senders: ['10.1.0.3'], budgetMs: 10 }],
  ['topology/changes', { changes: [{ from: 'a2', to: '10.1.0.6', metric: 5, delayUs: 9, bandwidth: '1G', up: true }] }],
];

const costOfPath = async ({ call }, more = {}) =>
  (await call('child', 'POST', 'paths', JSON.stringify({ ...path, ...more }))).body.cost;

it('an HTTP body gets an answer or a refusal', FUZZ_TIMEOUT, async () => {
  const lab = await startFuzzLab();
  const statuses = new Set();
  for (const random of fuzzRuns(250)) {
    const [route, value] = random.pick([...REQUESTS, ...CHANGES]);
    const [type, write] = random.pick(Object.entries({ json: JSON.stringify, yaml: stringify }));
    const body = random.chance(0.3) ? damagedText(random, write(value)) : write(damagedValue(random, value));
    const answer = await lab.call(random.pick(['child', 'parent']), 'POST', route, body, `application/${type}`);
    expect([answer.status === 500, lab.exceptions], `${body}\n${answer.body?.error}`).toEqual([false, []]);
    expect(answer.body?.error ?? '').toMatch(/^[^\p{Cc}\p{Cs}]{0,1200}$/u);
    statuses.add(answer.status);
  }
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
});

/** A router's session. `exchange` gives what came before the answer to a sound request, or before the session's end. */
async function openSession(address, isSynchronised) {
  const [host, port] = address.split(':');
  const socket = connect({ host, port: Number(port), noDelay: true }).on('error', () => undefined);
  const framer = new Framer();
  const session = { isOpen: true, types: new Set(), close: () => socket.destroy() };
  let [requestId, wake] = [0x7fff0000, () => undefined];
  socket.on('close', () => {
    session.isOpen = false;
    wake();
  });
  socket.on('data', (data) => {
    for (const frame of framer.push(data)) {
      session.types.add(frame[1]);
      if (frame.length >= 16 && Buffer.from(frame).readUInt32BE(12) === requestId) wake();
    }
  });
  session.exchange = (bytes) =>
    new Promise((resolve) => {
      wake = resolve;
      const objects = [rp(0, ++requestId), ends('10.1.0.1', '10.1.0.4')];
      socket.write(Buffer.concat([bytes, encodeMessage({ type: MessageType.PCReq, objects })]));
    });
  await once(socket, 'connect');
  const open = { kind: 'open', keepalive: 0, deadTimer: 0, sessionId: 1, tlvs: CAPABLE };
  const greeting = [
    { type: MessageType.Open, objects: [open] },
    { type: MessageType.Keepalive, objects: [] },
    ...(isSynchronised ? [{ type: MessageType.PCRpt, objects: [{ kind: 'lsp', plspId: 0, flags: 0, tlvs: [] }] }] : []),
  ];
  await session.exchange(Buffer.concat(greeting.map(encodeMessage)));
  return session;
}

it.each(['child', 'parent'])('a %s answers a router after each damaged message', FUZZ_TIMEOUT, async (pce) => {
  const lab = await startFuzzLab();
  const types = new Set();
  let session;
  for (const random of fuzzRuns(500)) {
    while (!session?.isOpen) session = await openSession(lab.addresses[pce], random.chance(0.7));
    const bytes = damagedMessage(random, random.pick(random.pick(SOUND_MESSAGES)));
    await session.exchange(bytes);
    expect(lab.exceptions, Buffer.from(bytes).toString('hex')).toEqual([]);
    for (const type of session.types) types.add(type);
  }
  session.close();
  expect([...types]).toEqual(expect.arrayContaining([MessageType.PCRep, MessageType.PCErr]));
  expect(await costOfPath(lab)).toBe(26);
});

describe.each([true, false])('with a parent: %s', (withParent) => {
  it('a damaged message between PCEs costs no more than its request', FUZZ_TIMEOUT, async () => {
    const lab = await startFuzzLab({ withParent, waitMs: 150 });
    for (const random of fuzzRuns(40)) {
      const [route, value] = random.pick(REQUESTS);
      lab.bus.damageSoon(random, 14);
      const { status } = await lab.call(
        'child',
        'POST',
        route,
        JSON.stringify({ ...value, domainTree, domainSequences: null }),
      );
      lab.bus.stopDamaging();
      expect([status === 500, lab.exceptions]).toEqual([false, []]);
    }
    expect(lab.bus.damaged).toBeGreaterThan(10);
    await eventually(async () => expect(await costOfPath(lab, { domainTree })).toBe(26));
  });
});

it.each([
  ['its VSPT has a loop', ({ vspt }) => vspt?.offers[0].segments.push({ from: 0, to: 0, cost: 1 })],
  ['a metric is too large', ({ forest }) => forest?.totals.fill(1e308)],
])('an answer names the domain that is faulty: %s', async (cause, alter) => {
  const lab = await startFuzzLab({ bus: new AlteringBus('as64503', alter) });
  const { body } = await lab.call('child', 'POST', 'trees', JSON.stringify({ ...tree, domainTree }));
  expect([body.reasons, lab.exceptions]).toMatchObject([
    [{ leaves: ['10.3.0.4'], reason: expect.stringMatching(`64503.*${cause}`) }],
    [],
  ]);
});
