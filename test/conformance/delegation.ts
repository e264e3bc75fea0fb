import { clause } from './bench.ts';
import { errorCode, gbps, lsp, metric, NOT_RED, named, request, route } from './objects.ts';

const x = (path, flags = 'D', more = {}) => lsp('x', path, flags, more);
const sized = (path, rate, more = {}) => x(path, '', { objects: [gbps(rate)], ...more });
/** RFC 2205, A.5: node B has no bandwidth. */
const B_REFUSES = { kind: 'rsvp-error-spec', data: Buffer.from('000c06010a00000200010002', 'hex') };

export const DELEGATION = [
  clause('8231, 5.7.1', 'a delegated LSP without a path gets one', {
    sync: [x('A>D')],
    gets: ['update x: A B D'],
    table: ['A/x: A B D'],
  }),
  clause(
    '8231, 5.7.1',
    'a path that works is not touched',
    { sync: [x('A E D')] },
    { down: 'A-B' },
    { up: 'A-B', table: ['A/x: A E D'] },
  ),
  clause(
    '8231, 5.7.1',
    'a delegation with a constraint that cannot be honoured is returned',
    { sync: [x('A>D', 'D', { objects: [metric(14, 1, 0.1)] })], gets: ['return x: empty'] },
    { ms: 5000 },
  ),
  clause(
    '8231, 5.7.2.1',
    'after a revocation no update comes, until the LSP is delegated again',
    { sync: [x('A B D')] },
    { report: [x('A B D', '')] },
    { down: 'A-B' },
    { report: [x('A B D')], gets: ['update x: A C D'] },
  ),
  clause(
    '8231, 5.7.2.1',
    'error 19/1 ends the updates',
    { sync: [x('A B D')] },
    { answers: '19/1', down: 'A-B', gets: ['update x: A C D'] },
    { ms: 5000, table: ['A/x: A B D'] },
  ),
  clause(
    '8231, 5.8.1',
    'a request books nothing, and may reuse the bandwidth of the LSP that it names',
    { sync: [sized('A B D', 8)] },
    { ask: [request(1, 'A>D', gbps(8))], gets: ['reply 1: A C D'] },
    { ask: [request(2, 'A>D', named(1), gbps(8))], gets: ['reply 2: A B D'], reserved: { 'A>B': 8, 'B>D': 8 } },
  ),
  clause(
    '8231, 5.8.3',
    'a failure moves the delegated LSPs that it hits, and no others',
    { sync: [x('A B D'), lsp('own', 'A B D'), lsp('apart', 'A E D', 'D')] },
    { down: 'B-D', gets: ['update x: A C D'] },
    { down: 'C', gets: ['update x: A E D'], table: ['A/x: A E D', 'A/own: A B D', 'A/apart: A E D'] },
  ),
  clause(
    '8231, 5.8.3',
    'an update that is unacceptable is tried again later',
    { sync: [x('A B D')] },
    { answers: { path: 'A B D', tlvs: [errorCode(4)] }, down: 'A-B', ms: 200, gets: ['update x: A C D'] },
    { answers: {}, gets: ['update x: A C D'], table: ['A/x: A C D'] },
  ),
  clause(
    '8231, 5.8.3',
    'error 19/3 shows that the LSP is gone',
    { sync: [x('A B D')] },
    { answers: '19/3', down: 'A-B', gets: ['update x: A C D'] },
    { ms: 5000, table: [] },
  ),
  clause(
    '8231, 6.1',
    'the intended attributes bind the path, and the update states them again',
    {
      sync: [x('A>D', 'D', { objects: [gbps(20)] }), lsp('y', 'A>D', 'D', { objects: [NOT_RED, metric(2, 1, 6)] })],
      gets: ['update x: A C D 20G', 'update y: A C D not 1 metric 2=6'],
    },
    { down: 'A-C', gets: ['update x: A E D 20G', 'update y: empty not 1 metric 2=6'] },
  ),
  clause(
    '8231, 6.1',
    'the actual bandwidth stands in for an intended one',
    { sync: [x('A C D', 'D', { objects: [gbps(20, true), route('rro', 'A C D')] })] },
    { down: 'A-C', gets: ['update x: A E D 20G'], reserved: { 'A>E': 20, 'E>D': 20 } },
  ),
  clause(
    '8231, 6.1',
    'a new intended bandwidth moves the LSP if it must, but never takes it down',
    { sync: [x('A B D', 'D', { objects: [gbps(1, true), gbps(500)] })], reserved: { 'A>B': 1, 'B>D': 1 } },
    { report: [x('A B D', 'D', { objects: [gbps(1, true), gbps(20)] })], gets: ['update x: A C D 20G'] },
  ),
  clause('8231, 6.1', 'the recorded route says where a loose LSP runs', {
    sync: [x('A>D', '', { path: '~D', objects: [route('rro', 'E D')] })],
    table: ['A/x: A E D'],
  }),
  clause(
    '8231, 6.2',
    'with no path left the ERO is empty, and a path follows when there is one',
    { sync: [x('A B D F')] },
    { down: 'D-F', gets: ['update x: empty'] },
    { ms: 3000 },
    { up: 'D-F', gets: ['update x: A B D F'] },
  ),
  clause(
    '8231, 6.2',
    'a router that keeps its LSP after an empty ERO is told only once',
    { sync: [x('A B D F')] },
    { answers: { path: 'A B D F' }, down: 'D-F', gets: ['update x: empty'] },
    { ms: 20_000 },
  ),
  clause(
    '8231, 6.2',
    'after a signalling error the router is prompted again',
    { sync: [x('A B D')] },
    { report: [x('A B D', 'D', { state: 'down', tlvs: [errorCode(8)] })], gets: ['update x: A B D'] },
  ),
  clause('8231, 7.3.3', 'an LSP that was shut down stays down', {
    sync: [x('A B D', 'D', { state: 'down', isAdminDown: true, tlvs: [errorCode(6)] })],
    ms: 3000,
  }),
  clause('8231, 7.3.4', 'the node that RSVP blames is avoided', {
    sync: [x('A B D', 'D', { state: 'down', tlvs: [errorCode(8), B_REFUSES] })],
    gets: ['update x: A C D'],
  }),
  clause(
    '8231, 6.2',
    'both instances hold bandwidth during make-before-break, and share what they have in common',
    { sync: [sized('A B D F', 2)] },
    { report: [sized('A C D F', 3, { lspId: 2 })], reserved: { 'A>B': 2, 'B>D': 2, 'A>C': 3, 'C>D': 3, 'D>F': 3 } },
    {
      report: [sized('A B D F', 2, { flags: 'R' })],
      table: ['A/x: A C D F'],
      reserved: { 'A>C': 3, 'C>D': 3, 'D>F': 3 },
    },
  ),
  ...[2, 0].map((lspId) =>
    clause(
      '8231, 7.3.1',
      `the old instance stays when instance ${lspId} fails`,
      { sync: [sized('A B D', 2)], report: [sized('A C D', 2, { lspId, state: 'going-up' })] },
      {
        report: [sized('A C D', 2, { lspId, flags: 'R', state: 'down' })],
        table: ['A/x: A B D'],
        reserved: { 'A>B': 2, 'B>D': 2 },
      },
    ),
  ),
  clause(
    '8231, 7.3',
    'identifiers of all zeros remove every instance',
    { sync: [sized('A B D', 2)], report: [sized('A C D', 2, { lspId: 2 })] },
    { report: [x('0.0.0.0>0.0.0.0', 'R', { lspId: 0, tunnel: 0 })], table: [], reserved: {} },
  ),
  clause('8231, 7.3.1', 'a replaced instance whose end is never reported is freed in time', {
    sync: [sized('A B D', 2)],
    report: [sized('A C D', 2, { lspId: 2 })],
    ms: 12_000,
    reserved: { 'A>C': 2, 'C>D': 2 },
  }),
];
