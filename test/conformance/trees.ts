import { clause } from './bench.ts';
import { because } from './initiation.ts';
import { MANY_LEAVES } from './networks.ts';
import { gbps, leavesOf, metric, named, route, rp, stateful, tree } from './objects.ts';

const whole = (flags, more) =>
  tree('t', flags, [[flags ? 3 : 4, 'up', 'F C', 'A B D F', '+A C']], { objects: [gbps(1)], ...more });
const news = (...parts) => tree('t', 'D', parts);
const WHOLE = 'A/t: A B D F, A C';

export const TREES = [
  clause(
    '8623, 5.2',
    'a tree cannot be delegated without the M flag',
    { open: [stateful('UN')], sync: [whole('D')], gets: ['error 19/1'] },
    { down: 'A-B', table: [WHOLE] },
  ),
  clause(
    '8623, 5.2',
    'no tree is initiated without the P flag',
    { open: [stateful('UINM')], sync: [] },
    { apply: { kind: 'p2mp', to: 'B C' }, service: because(/P2MP/) },
  ),
  clause(
    '8623, 5.6.1',
    'a request that names its tree lists only the new leaf, and branches off the tree',
    { sync: [tree('t', '', [[4, 'up', 'D', 'A E D']])] },
    {
      ask: [[rp(1, 0x1000), { ...leavesOf(1, 'A', 'F'), processingRule: true }, named(1)]],
      gets: ['reply 1: add A E D F'],
    },
  ),
  clause(
    '8623, 5.6.3',
    'an initiated tree is grafted and pruned by updates, and removed',
    { sync: [] },
    { apply: { kind: 'p2mp', to: 'D C' }, gets: ['create s: add A B D, A C'] },
    {
      apply: { kind: 'p2mp', to: 'D F' },
      gets: ['update s: add A B D F', 'update s: prune C'],
      table: ['A/s: A B D, A B D F'],
      service: { state: 'up' },
    },
    { remove: 's', gets: ['delete s'], table: [] },
  ),
  clause(
    '8623, 5.6.3.3',
    'a prune may be answered with the leaves that remain',
    { sync: [] },
    { apply: { kind: 'p2mp', to: 'D C' }, gets: ['create s: add A B D, A C'] },
    {
      answers: { parts: [[3, 'up', 'D', 'A B D']] },
      apply: { kind: 'p2mp', to: 'D' },
      gets: ['update s: prune C'],
      table: ['A/s: A B D'],
    },
  ),
  clause('8623, 5.5', 'the delegation of a tree is returned like any other', {
    sync: [whole('D', { objects: [metric(14, 1, 0.1)] })],
    gets: ['return t: keep F, C'],
  }),
  clause('8623, 6.1', 'a tree holds bandwidth once on each link', {
    sync: [tree('t', '', [[4, 'up', 'D F', 'A B D', '+D F']], { objects: [gbps(1)] })],
    reserved: { 'A>B': 1, 'B>D': 1, 'D>F': 1 },
  }),
  clause(
    '8623, 6.1',
    'a report needs END-POINTS and S2LS',
    { sync: [], report: [whole('', { without: ['p2mp-end-points'] })], gets: ['error 6/3'] },
    { report: [whole('', { without: ['s2ls'] })], gets: ['error 6/13'], table: [] },
  ),
  clause('8623, 6.1', 'the actual path and its state outrank the intended ones', {
    sync: [
      tree('t', '', [[4, 'up', 'D', 'A ~D']], {
        objects: [leavesOf(4, 'A', 'D'), { kind: 's2ls', flags: 0, tlvs: [] }, route('rro', 'A E D')],
      }),
    ],
    table: ['A/t: A E D (D down)'],
  }),
  clause(
    '8623, 6.1',
    'a report may speak of some leaves only, and branch off the others',
    { sync: [whole('D')] },
    { report: [news([1, 'up', 'D', '+B D'])], table: [`${WHOLE}, A B D`] },
    {
      report: [news([3, 'going-up', 'C', 'A C'])],
      table: [`${WHOLE}, A B D (C down)`],
      reserved: { 'A>B': 1, 'B>D': 1, 'D>F': 1, 'A>C': 1 },
    },
  ),
  clause(
    '8623, 6.1',
    "a tree that is the router's own is reported whole",
    { sync: [whole('')] },
    { report: [tree('t', '', [[4, 'up', 'C', 'A C']])], table: ['A/t: A C'] },
    { down: 'A-C' },
  ),
  clause(
    '8623, 6.2',
    'an update names only the leaves that move',
    { sync: [whole('D')] },
    { down: 'B-D', gets: ['update t: move A C D F 1G'], table: ['A/t: A C D F, A C'] },
  ),
  clause(
    '8623, 6.2',
    'a leaf that is cut off loses its path, and gets one back',
    { sync: [whole('D')] },
    { down: 'D-F', gets: ['update t: move F 1G'], table: ['A/t: A C (F down)'], reserved: { 'A>C': 1 } },
    { up: 'D-F', gets: ['update t: move A B D F 1G'] },
  ),
  clause(
    '8623, 6.6.2',
    'a leaf that the router adds gets a path, and one that it prunes is freed',
    { sync: [whole('D')] },
    { report: [news([1, 'down', 'E'])], gets: ['update t: move A E 1G'] },
    { report: [news([2, 'up', 'F'])], table: ['A/t: A C, A E'], reserved: { 'A>C': 1, 'A>E': 1 } },
  ),
  clause(
    '8623, 6.6.2',
    'a new leaf does not move the old ones',
    { sync: [tree('t', 'D', [[3, 'up', 'D', 'A E D']])] },
    { report: [news([1, 'down', 'F'])], gets: ['update t: move A E D F'] },
  ),
  clause('8623, 7.1.1', 'a tree without identifiers ends the session', {
    sync: [],
    report: [whole('', { without: ['p2mp-lsp-identifiers'] })],
    gets: ['error 6/14', 'close'],
  }),
  clause('8623, 7.2', 'a tree that is down has no leaf that is up', {
    sync: [],
    report: [whole('', { state: 'down' })],
    gets: ['error 10/22'],
  }),
  clause(
    '8623, 8.1',
    'fragments make one report',
    { sync: [], report: [tree('t', 'F', [[4, 'up', 'F', 'A B D F']])], table: [] },
    { report: [tree('t', '', [[4, 'up', 'C', '+A C']])], table: [WHOLE] },
  ),
  clause(
    '8623, 8.1',
    'a last fragment that never comes is an error',
    { sync: [], report: [tree('t', 'F', [[4, 'up', 'F', 'A B D F']])] },
    { ms: 31_000, gets: ['error 18/2'], table: [] },
  ),
  {
    ...clause(
      '8623, 8.2 and 8.3',
      'a large tree is initiated and updated in fragments',
      { sync: [] },
      {
        apply: { kind: 'p2mp', to: MANY_LEAVES.map(([, leaf]) => leaf).join(' ') },
        gets: [`create s: add ${MANY_LEAVES.map(([hub, leaf]) => `A B D ${hub} ${leaf}`).join(', ')}`],
        service: { state: 'up' },
      },
      {
        down: 'B',
        gets: [`update s: move ${MANY_LEAVES.map(([hub, leaf]) => `A C D ${hub} ${leaf}`).join(', ')}`],
        service: { state: 'up' },
      },
    ),
    network: 'star',
  },
  clause('8623, 9', 'a tree without the N flag ends the session', {
    open: [stateful('U')],
    sync: [whole('')],
    gets: ['error 19/11', 'close'],
  }),
];
