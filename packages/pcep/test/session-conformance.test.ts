import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  type AssociationRange,
  type ErrorCode,
  type Message,
  MessageType,
  type OpenObject,
  PcepDecodeError,
  type PcepObject,
  type RpObject,
  type Tlv,
} from '../src/index.ts';
import {
  type SessionAction,
  type SessionEvent,
  type SessionPolicy,
  startSession,
  stepSession,
} from '../src/session/index.ts';

const open = (keepalive: number, deadTimer: number, ...tlvs: Tlv[]): OpenObject => ({
  kind: 'open',
  keepalive,
  deadTimer,
  sessionId: 7,
  tlvs,
});
const error = (type: number, value: number): PcepObject => ({ kind: 'error', type, value, tlvs: [] });
const rp: RpObject = { kind: 'rp', flags: 0, requestId: 9, tlvs: [], processingRule: true };
const request: Message = { type: MessageType.PCReq, objects: [rp] };

const gets = (type: number, ...objects: PcepObject[]): SessionEvent => ({
  kind: 'received',
  message: { type, objects },
  atMs: 0,
});
const getsOpen = (...tlvs: Tlv[]): SessionEvent => gets(MessageType.Open, open(10, 45, ...tlvs));
const getsTimers = (keepalive: number, dead: number): SessionEvent => gets(MessageType.Open, open(keepalive, dead));
const getsProposal = (keepalive: number, dead: number): SessionEvent =>
  gets(MessageType.PCErr, error(1, 4), open(keepalive, dead));
const getsRanges = (...rows: [number, number, number][]): SessionEvent => {
  const ranges = rows.map(
    ([associationType, firstId, count]): AssociationRange => ({ associationType, firstId, count }),
  );
  return getsOpen({ kind: 'association-range', ranges });
};
const getsKeepalive = gets(MessageType.Keepalive);
const getsClose = gets(MessageType.Close, { kind: 'close', reason: 1, tlvs: [] });
const garbage = (code?: ErrorCode): SessionEvent => ({ kind: 'undecodable', error: new PcepDecodeError(0, 'x', code) });
const spoiled: SessionEvent = {
  kind: 'undecodable',
  error: new PcepDecodeError(4, 'x', { type: 3, value: 1 }, { echo: [rp], remainder: request }),
};
const unknownMessage = (atMs: number): SessionEvent => ({ kind: 'received', message: { type: 99, objects: [] }, atMs });
const unknownRequest = (atMs: number): SessionEvent => ({ kind: 'unknown-request', rp, atMs });
const setUpExpires: SessionEvent = { kind: 'expired', timer: 'set-up' };
const sendRequest: SessionEvent = { kind: 'send', message: request };
const ofList: Tlv = { kind: 'of-list', codes: [1] };
const typeList: Tlv = { kind: 'association-type-list', associationTypes: [1] };
const noRanges: Tlv = { kind: 'association-range', ranges: [] };

const UP = [getsOpen(), getsKeepalive];
const COMES_UP = 'stop set-up; keepalive 30; dead 45; up';
const SLOW: SessionPolicy = { peerTimers: { keepalive: [20, 60] } };

function showObject(object: PcepObject): string {
  if (object.kind === 'open') return `${object.keepalive},${object.deadTimer}`;
  if (object.kind === 'error') return `${object.type}/${object.value}`;
  return object.kind === 'close' ? `${object.reason}` : `${object.kind}${object.processingRule ? '+P' : ''}`;
}

function show(action: SessionAction): string {
  if (action.kind === 'restart-timer') return `${action.timer} ${action.seconds}`;
  if (action.kind === 'stop-timer') return `stop ${action.timer}`;
  if (action.kind !== 'send') return action.kind;
  const name = Object.entries(MessageType).find(([, type]) => type === action.message.type)?.[0];
  return [name, ...action.message.objects.map(showObject)].join(' ');
}

/** The clause, the rule, the events, the actions that the last event must cause, and our policy. Our Open says 30,120. */
type Case = [clause: string, rule: string, events: SessionEvent[], actions: string, policy?: SessionPolicy];

// biome-ignore format: one case to a line
const CASES: Case[] = [
  ['5440 6.2', 'a connection starts with an Open and OpenWait', [], 'Open 30,120; set-up 60'],
  ['5440 A', 'an acceptable Open is acknowledged, and KeepWait starts', [getsOpen()], 'Keepalive; set-up 60'],
  ['5440 7.3', "up, we keep our own Keepalive and the peer's DeadTimer", UP, COMES_UP],
  ['5440 6.2', 'a Keepalive before the Open', [getsKeepalive], 'PCErr 1/1; disconnect'],
  ['5440 6.2', 'a request before the Open', [gets(MessageType.PCReq, rp)], 'PCErr 1/1; disconnect'],
  ['5440 6.2', 'a PCErr before the Open', [getsProposal(5, 20)], 'PCErr 1/1; disconnect'],
  ['5440 A', 'a request in KeepWait', [getsOpen(), gets(MessageType.PCReq, rp)], 'PCErr 1/1; disconnect'],
  ['5440 A', 'another Open in KeepWait', [getsOpen(), getsOpen()], 'PCErr 1/1; disconnect'],
  ['5440 6.2', 'an Open without an OPEN object', [gets(MessageType.Open)], 'PCErr 1/1; disconnect'],
  ['5440 A', 'two OPEN objects', [gets(MessageType.Open, open(1, 4), open(1, 4))], 'PCErr 1/1; disconnect'],
  ['5440 A', 'malformed input in OpenWait', [garbage()], 'PCErr 1/1; disconnect'],
  ['5440 A', 'malformed input in KeepWait', [getsOpen(), spoiled], 'PCErr 1/1; disconnect'],
  ['5440 9.12', 'another version', [garbage({ type: 1, value: 8 })], 'PCErr 1/8; disconnect'],
  ['5440 A', 'OpenWait runs out', [setUpExpires], 'PCErr 1/2; disconnect'],
  ['5440 A', 'KeepWait runs out', [getsOpen(), setUpExpires], 'PCErr 1/7; disconnect'],
  ['5440 6.2', 'the application cannot send before the session is up', [getsOpen(), sendRequest], ''],
  ['5440 6.8', 'giving up in set-up sends no Close', [{ kind: 'close', reason: 1 }], 'disconnect'],

  ['5440 A', 'unacceptable and not negotiable', [getsOpen()], 'PCErr 1/3; disconnect', { ...SLOW, negotiable: false }],
  ['5440 6.2', 'a counter-proposal changes only what is wrong', [getsOpen()], 'PCErr 1/4 20,45; set-up 60', SLOW],
  ['5440 7.3', 'a counter-proposal keeps the DeadTimer above', [getsTimers(0, 0)], 'PCErr 1/4 20,80; set-up 60', SLOW],
  ['5440 6.2', 'a DeadTimer is negotiated', [getsOpen()], 'PCErr 1/4 10,40; set-up 60', { peerTimers: { deadTimer: [4, 40] } }],
  ['5440 7.3', 'a short DeadTimer takes the Keepalive down with it', [getsTimers(60, 240)], 'PCErr 1/4 10,40; set-up 60', { peerTimers: { deadTimer: [4, 40] } }],
  ['5440 7.3', 'a proposal of no Keepalives has no DeadTimer', [getsOpen()], 'PCErr 1/4 0,0; set-up 60', { peerTimers: { keepalive: [0, 0] } }],
  ['5440 7.3', 'without Keepalives the DeadTimer is not judged', [getsTimers(0, 0)], 'Keepalive; set-up 60', { peerTimers: { deadTimer: [4, 40] } }],
  ['5440 A', 'a good second Open', [getsOpen(), getsKeepalive, getsTimers(20, 45)], `Keepalive; ${COMES_UP}`, SLOW],
  ['5440 A', 'a bad second Open', [getsOpen(), getsKeepalive, getsOpen()], 'PCErr 1/5; disconnect', SLOW],
  ['5440 A', 'no second Open', [getsOpen(), getsKeepalive, setUpExpires], 'PCErr 1/2; disconnect', SLOW],
  ['5440 A', 'an acceptable proposal gets a new Open', [getsOpen(), getsProposal(5, 20)], 'Open 5,20; set-up 60'],
  ['5440 A', 'the proposed Keepalive is then used', [getsOpen(), getsProposal(5, 20), getsKeepalive], 'stop set-up; keepalive 5; dead 45; up'],
  ['5440 A', 'both sides propose', [getsOpen(), getsProposal(5, 20), getsTimers(20, 80), getsKeepalive], 'stop set-up; keepalive 5; dead 80; up', SLOW],
  ['5440 A', 'an unacceptable proposal', [getsOpen(), getsProposal(5, 20)], 'PCErr 1/6; disconnect', { ownTimers: { keepalive: [10, 60] } }],
  ['5440 A', 'a proposal that would time us out', [getsOpen(), getsProposal(20, 5)], 'PCErr 1/6; disconnect'],
  ['5440 A', 'a proposal without values', [getsOpen(), gets(MessageType.PCErr, error(1, 4))], 'PCErr 1/6; disconnect'],
  ['5440 6.2', 'a second proposal', [getsOpen(), getsProposal(5, 20), getsProposal(6, 24)], 'PCErr 1/6; disconnect'],
  ['5440 A', 'a final refusal is not answered', [getsOpen(), gets(MessageType.PCErr, error(1, 3))], 'disconnect'],

  ['5541 2.2', 'a repeated OF-List', [getsOpen(ofList, ofList)], 'PCErr 1/1; disconnect'],
  ['8697 4.1.1', 'a repeated ASSOC-Type-List', [getsOpen(typeList, typeList)], 'PCErr 1/1; disconnect'],
  ['8697 5.1', 'a repeated OP-CONF-ASSOC-RANGE', [getsOpen(noRanges, noRanges)], 'PCErr 1/1; disconnect'],
  ['8697 5.1', 'one of each is fine', [getsOpen(ofList, typeList, noRanges)], 'Keepalive; set-up 60'],
  ['8697 5.1', 'overlapping ranges', [getsRanges([2, 10, 5], [4, 1, 9], [2, 1, 10])], 'PCErr 1/1; disconnect'],
  ['8697 5.1', 'ranges that only touch', [getsRanges([2, 10, 5], [4, 1, 99], [2, 1, 9])], 'Keepalive; set-up 60'],
  ['8697 5.1', 'a range past 0xffff', [getsRanges([2, 0xfff0, 0x20])], 'PCErr 1/1; disconnect'],
  ['8697 5', 'a range from id 0', [getsRanges([2, 0, 5])], 'PCErr 1/1; disconnect'],
  ['8697 5.1', 'a bad range of an unknown type is ignored', [getsRanges([999, 0, 0])], 'Keepalive; set-up 60'],
  ['8685 4.1', 'the application refuses the Open', [getsOpen()], 'PCErr 28/2; disconnect', { refuseOpen: () => ({ type: 28, value: 2 }) }],

  ['5440 6.3', 'any message restarts the DeadTimer', [...UP, gets(MessageType.PCReq, rp)], 'dead 45; deliver'],
  ['5440 6.3', 'a Keepalive is not delivered', [...UP, getsKeepalive], 'dead 45'],
  ['5440 6.3', 'any message serves as a Keepalive', [...UP, sendRequest], 'PCReq rp+P; keepalive 30'],
  ['5440 A', 'the Keepalive timer runs out', [...UP, { kind: 'expired', timer: 'keepalive' }], 'Keepalive; keepalive 30'],
  ['5440 A', 'the DeadTimer runs out', [...UP, { kind: 'expired', timer: 'dead' }], 'Close 2; disconnect'],
  ['5440 7.3', 'a peer without Keepalives never times out', [getsTimers(0, 45), getsKeepalive], 'stop set-up; keepalive 30; up'],
  ['5440 7.3', 'with Keepalive 0 we send none', [getsOpen(), getsProposal(0, 0), getsKeepalive], 'stop set-up; dead 45; up'],
  ['5440 A', 'malformed input once up', [...UP, garbage()], 'Close 3; disconnect'],
  ['5440 7.2', 'a spoiled request fails alone', [...UP, spoiled], 'dead 45; PCErr rp 3/1; keepalive 30; deliver'],
  ['5440 7.15', 'an Open once up leaves the session alone', [...UP, getsOpen()], 'dead 45; PCErr 9/1; keepalive 30'],
  ['5440 6.9', 'four unknown messages', [...UP, ...[0, 1, 2, 3].map(unknownMessage)], 'dead 45; PCErr 2/0; keepalive 30'],
  ['5440 6.9', 'five in a minute', [...UP, ...[0, 1, 2, 3, 59_999].map(unknownMessage)], 'PCErr 2/0; Close 5; disconnect'],
  ['5440 6.9', 'five in more than a minute', [...UP, ...[0, 1, 2, 3, 60_000].map(unknownMessage)], 'dead 45; PCErr 2/0; keepalive 30'],
  ['5440 8.1', 'the limit is configurable', [...UP, unknownMessage(0)], 'PCErr 2/0; Close 5; disconnect', { maxUnknownMessages: 1 }],
  ['8253 3.2', 'StartTLS is unknown without TLS', [...UP, gets(MessageType.StartTLS)], 'dead 45; PCErr 2/0; keepalive 30'],
  ['8356 2', 'an agreed experimental message', [...UP, gets(252)], 'dead 45; deliver', { privateMessageTypes: [252] }],
  ['5440 7.4.2', 'unknown requests are counted apart', [...UP, ...[0, 1, 2, 3].map(unknownMessage), unknownRequest(4)], 'PCErr rp 8/0; keepalive 30'],
  ['5440 7.4.2', 'five unknown requests in a minute', [...UP, ...[0, 1, 2, 3, 4].map(unknownRequest)], 'PCErr rp 8/0; Close 4; disconnect'],
  ['5440 6.8', 'we close', [...UP, { kind: 'close', reason: 1 }], 'Close 1; disconnect'],
  ['5440 6.8', 'the application sends its own Close', [...UP, { kind: 'send', message: { type: MessageType.Close, objects: [] } }], 'Close; disconnect'],
  ['5440 6.8', 'a Close is not answered', [...UP, getsClose], 'disconnect'],
  ['5440 6.8', 'nothing is sent after a Close', [...UP, getsClose, sendRequest], ''],
  ['5440 A', 'the connection fails', [...UP, { kind: 'connection-lost', cause: 'x' }], 'disconnect'],
];

describe('the session machine', () => {
  it.each(CASES.map((row) => [row[0], row[1], row] as const))('RFC %s: %s', (_clause, _rule, row) => {
    const [, , events, actions, policy] = row;
    const last = events.reduce(({ state }, event) => stepSession(state, event), startSession(open(30, 120), policy));
    expect(last.actions.map(show).join('; ')).toBe(actions);
    if (actions) expect(last.state.phase === 'closed').toBe(actions.endsWith('disconnect'));
  });

  it('delivers only while up, and does nothing once it has disconnected, whatever happens', () => {
    const events = fc.array(fc.constantFrom(...CASES.flatMap(([, , sequence]) => sequence)), { maxLength: 12 });
    const property = fc.property(events, (sequence) => {
      let { state } = startSession(open(30, 120));
      const kinds = sequence.flatMap((event) => {
        const next = stepSession(Object.freeze(state), event);
        state = next.state;
        return next.actions.map(({ kind }) => kind).filter((kind) => kind !== 'stop-timer');
      });
      expect(kinds.map((kind) => `${kind} `).join('')).toMatch(
        /^((send|restart-timer) )*(up ((send|restart-timer|deliver) )*)?(disconnect )?$/,
      );
    });
    fc.assert(property, { seed: 5440, numRuns: 2000 });
  });

  it('lets two machines agree on timers that each accepts', () => {
    const range = fc.tuple(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 30, max: 60 }));
    const side = fc.record({ keepalive: fc.integer({ min: 0, max: 63 }), range });
    const property = fc.property(fc.tuple(side, side), (sides) => {
      const steps = sides.map(({ keepalive, range }) =>
        startSession(open(keepalive, 4 * keepalive), { peerTimers: { keepalive: range } }),
      );
      const states = steps.map(({ state }) => state);
      const wire = steps.flatMap(({ actions }, from) => actions.map((action) => ({ action, to: 1 - from })));
      for (const { action, to } of wire) {
        if (action.kind !== 'send') continue;
        const { state, actions } = stepSession(states[to], { kind: 'received', message: action.message, atMs: 0 });
        states[to] = state;
        wire.push(...actions.map((next) => ({ action: next, to: 1 - to })));
      }
      for (const [index, { phase, peerOpen }] of states.entries()) {
        const [min, max] = sides[index].range;
        expect(phase).toBe('up');
        expect(peerOpen).toEqual(states[1 - index].localOpen);
        expect(peerOpen?.keepalive).toBe(Math.min(max, Math.max(min, sides[1 - index].keepalive)));
      }
    });
    fc.assert(property, { seed: 5440, numRuns: 300 });
  });
});
