import { clause } from './bench.ts';
import { because } from './initiation.ts';
import {
  gbps,
  hops,
  leavesOf,
  lsp,
  metric,
  policy,
  request,
  route,
  rp,
  setupType,
  setupTypes,
  srCapability,
  srRequest,
  stateful,
} from './objects.ts';

const withDepth = (msd, flags) => [stateful('UI'), setupTypes([1], srCapability(msd, flags))];

export const SEGMENT_ROUTING = [
  clause('8408, 3', 'an empty list of setup types is malformed', {
    open: [{ kind: 'opaque', type: 34, value: new Uint8Array(4) }],
    gets: ['refused 10/11'],
  }),
  clause('8408, 5', 'there must be a setup type in common', {
    open: [stateful('U'), setupTypes([2])],
    gets: ['refused 21/2'],
  }),
  clause('8408, 5', 'a request for an unknown setup type ends the session', {
    sync: [],
    ask: [[rp(1, 0, setupType(9)), request(1, 'A>D')[1]]],
    gets: ['error 21/1', 'close'],
  }),
  clause('8408, 5', 'so does a report of one', {
    sync: [],
    report: [lsp('x', 'A B D', '', { setup: 9 })],
    gets: ['error 21/1', 'close'],
  }),
  clause('8408, 5', 'a report must have the setup type of its update', {
    answers: { setup: 0, path: 'A B D' },
    sync: [policy('p', '', 'D')],
    gets: ['update p sr: #D', 'error 21/2', 'close'],
  }),
  clause(
    '8408, 5',
    'a report must have the setup type of its initiation',
    { sync: [] },
    { answers: { setup: 1 }, apply: {}, gets: ['create s: A B D', 'error 21/2', 'close'] },
  ),
  clause(
    '8408, 5',
    'only a setup type that the router lists is initiated',
    { open: withDepth(5), sync: [] },
    { apply: {}, service: because(/RSVP-TE/) },
  ),
  clause('8408, 5', 'an SR tree is refused, and the session stays', {
    sync: [],
    ask: [[rp(1, 0x1000, setupType(1)), { ...leavesOf(1, 'A', 'C D'), processingRule: true }]],
    gets: ['error 4/4'],
  }),
  clause(
    '8664, 4.3',
    'a reply has the fewest SIDs that pin the path',
    { sync: [], ask: [srRequest('A>F')], gets: ['reply 1 sr: #F'] },
    { ask: [srRequest('A>F', gbps(20))], gets: ['reply 1 sr: #C #F'] },
  ),
  clause(
    '8664, 4.3',
    'a reported SID list holds bandwidth, and is replaced when its path fails',
    {
      sync: [policy('p', '#C #D', 'D', { objects: [gbps(20)] }), policy('own', '#C #D')],
      reserved: { 'A>C': 20, 'C>D': 20 },
    },
    { down: 'C-D', gets: ['update p sr: #E #D 20G'], reserved: { 'A>E': 20, 'E>D': 20 } },
  ),
  clause(
    '8664, 4.5',
    'the SID depth metric bounds the list, and is reported',
    { sync: [], ask: [srRequest('A>D', gbps(20), metric(11, 1, 1))], gets: ['reply 1 sr: no path'] },
    { ask: [srRequest('A>D', gbps(20), metric(11, 3, 2))], gets: ['reply 1 sr: #C #D metric 11=2'] },
  ),
  clause('8664, 4.5', "a depth above the session's is an error", {
    open: withDepth(2),
    ask: [srRequest('A>D', metric(11, 1, 3))],
    gets: ['error 10/9'],
  }),
  clause('8664, 5.1', 'a PCE offers SR with the X flag and no depth', {
    sync: [],
    offers: [setupTypes([0, 1], srCapability(0, 1))],
  }),
  clause(
    '8664, 5.1',
    'a depth of zero needs the X flag',
    { open: withDepth(0), gets: ['refused 10/21'] },
    { at: 'D', open: withDepth(0, 1), ask: [srRequest('D>A', gbps(20))], gets: ['reply 1 sr: #C #A'] },
  ),
  clause('8664, 5.1', 'no reply or update is deeper than the MSD', {
    open: withDepth(1),
    sync: [policy('p', '', 'D', { objects: [gbps(20)] })],
    ask: [srRequest('A>D', gbps(20))],
    gets: ['reply 1 sr: no path'],
  }),
  clause(
    '8664, 5.3',
    'an RRO may not mix SIDs with hops, or labels with indices',
    { sync: [], report: [policy('p', '#D', '', { objects: [route('rro', 'B #D')] })], gets: ['error 10/10'] },
    {
      report: [
        policy('p', '#D', '', {
          objects: [route('rro', [...hops('#B'), { kind: 'sr', naiType: 0, flags: 8, sid: 4 }])],
        }),
      ],
      gets: ['error 10/20'],
      table: [],
    },
  ),
];
