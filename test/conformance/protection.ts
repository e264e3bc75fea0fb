import { clause } from './bench.ts';
import { disjoint, group, lsp, named, protection, protectionTlv, request, stateful } from './objects.ts';

const member =
  (name, letters) =>
  (path, flags = '', type = 0x08, more = {}) =>
    lsp(name, path, flags, { groups: [protection(letters, type)], ...more });
const [working, working2, backup, backup2] = [member('w', ''), member('w2', ''), member('p', 'P'), member('p2', 'P')];
const service = (backups, standby) => ({
  kind: 'protected',
  protection: { backups, standby, diverse: ['node'], strict: true },
});
const PAIR = ['A/w: A B D [1:1]', 'A/p: A C D [1:1]'];
const refuses = (title, error, second, first = working('A B D')) =>
  clause('8745, 4.5', title, { sync: [first], report: [second], gets: [`error ${error}`] });

export const PROTECTION = [
  clause('8745, 3.1', 'the type need not be advertised', {
    open: [stateful('U')],
    sync: [working('A B D'), backup('A C D')],
    table: PAIR,
  }),
  clause('8745, 3.2', 'without the TLV an LSP is a working one', {
    sync: [working('A B D'), lsp('x', 'A C D', '', { groups: [group(1)] })],
    gets: ['error 26/10'],
  }),
  clause('8745, 3.2', 'only the first TLV counts, and S only with P', {
    sync: [backup('A C D'), lsp('w', 'A>D', 'D', { groups: [protection('S', 8, { tlvs: [protectionTlv('P', 4)] })] })],
    gets: ['update w: A B D [protection type 8]'],
  }),
  clause(
    '8745, 4.1',
    'a synchronisation drops the memberships that it does not list',
    { sync: [working('A B D'), backup('A C D')] },
    { drop: true, sync: [lsp('w', 'A B D'), working2('A E D')], table: ['A/w: A B D', 'A/w2: A E D [1:1]'] },
  ),
  clause(
    '8745, 4.2',
    'a router that keeps control is only listened to',
    { sync: [backup('A C D'), working('A B D')] },
    { down: 'A-B', table: PAIR },
    { report: [lsp('p', 'A C D', '', { groups: [group(1, { leaves: true })] })], table: [PAIR[0], 'A/p: A C D'] },
  ),
  clause(
    '8745, 4.2',
    'a delegated pair gets disjoint paths, and only the one that fails is moved',
    {
      sync: [backup('A>D', 'D'), working('A>D', 'D')],
      gets: ['update w: A B D [protection type 8]', 'update p: A C D [protection type 8 P]'],
    },
    { down: 'A-B', gets: ['update w: A E D [protection type 8]'] },
  ),
  clause(
    '8745, 4.2',
    'a delegated protection LSP keeps off a working one that is not delegated',
    { sync: [working('A B D'), backup('A>D', 'D')], gets: ['update p: A C D [protection type 8 P]'] },
    { report: [working('A C D')], gets: ['update p: A B D [protection type 8 P]'] },
  ),
  clause('8745, 4.2', 'a secondary LSP gets a path before it is needed', {
    sync: [working('A B D', '', 2), member('p', 'PS')('A>D', 'D', 2)],
    gets: ['update p: A C D [protection type 2 PS]'],
  }),
  clause(
    '8745, 4.2',
    'a request for a protection path keeps off the working one',
    {
      sync: [working('A B D')],
      ask: [request(1, 'A>D', protection('P'))],
      gets: ['reply 1: A C D [protection type 8 P]'],
    },
    { report: [backup('A C D')], ask: [request(2, 'A>D', named(2))], gets: ['reply 2: A C D'] },
  ),
  clause(
    '8745, 4.3',
    'the PCE creates a working LSP and a standby, repairs one, and removes both',
    { sync: [] },
    {
      apply: service(1, true),
      gets: ['create s:working: A B D [protection type 8]', 'create s:backup1: A C D [protection type 8 P]'],
      service: { state: 'up' },
    },
    { down: 'C', gets: ['update s:backup1: A E D [protection type 8 P]'] },
    { remove: 's', gets: ['delete s:working', 'delete s:backup1'], table: [] },
  ),
  clause(
    '8745, 4.3',
    'the PCE creates several LSPs that are set up after a failure, and removes one',
    { sync: [] },
    {
      apply: service(2, false),
      gets: [
        'create s:working: A B D [protection type 2]',
        'create s:backup1: A C D [protection type 2 PS]',
        'create s:backup2: A E D [protection type 2 PS]',
      ],
    },
    { apply: service(1, false), gets: ['delete s:backup2'] },
  ),
  clause(
    '8745, 4.4',
    'a group goes with the state of its session',
    { sync: [working('A B D')] },
    { drop: true, ms: 61_000 },
    { sync: [], ask: [request(1, 'A>D', protection('P'))], gets: ['error 26/4'] },
  ),
  refuses('the destinations must be the same', '26/9', backup('A C D F')),
  refuses('the sources must be the same', '26/9', backup('C D')),
  refuses('the tunnel must be the same', '26/9', backup('A C D', '', 8, { tunnel: 2 })),
  refuses('the protection types must be the same', '26/6', backup('A C D', '', 0x10)),
  refuses('the protection type must be known', '26/11', backup('A C D', '', 0x20)),
  refuses(
    'two groups may not give an LSP different roles',
    '26/6',
    lsp('w', 'A B D', '', { groups: [protection('P', 8, { id: 2 })] }),
  ),
  ...[0x08, 0x10].flatMap((type) => [
    refuses(`type ${type} has one working LSP`, '26/10', working2('A C D', '', type), working('A B D', '', type)),
    refuses(`type ${type} has one protection LSP`, '26/10', backup2('A C D', '', type), backup('A B D', '', type)),
  ]),
  clause(
    '8745, 4.5',
    '1:N has several working LSPs, and one protection LSP',
    { sync: [working('A B D', '', 4), working2('A C D', '', 4), backup('A E D', '', 4)] },
    { report: [backup2('A E D', '', 4)], gets: ['error 26/10'] },
  ),
  clause('8745, 4.5', 'a member that changes its tunnel drops out', {
    sync: [working('A B D'), backup('A C D')],
    report: [lsp('p', 'A C D', '', { tunnel: 2 })],
    gets: ['error 26/9'],
    table: [PAIR[0], 'A/p: A C D'],
  }),
  clause('8745, 4.5', 'a second instance is no second member', {
    sync: [working('A B D'), backup('A E D')],
    report: [backup('A C D', '', 8, { lspId: 2 })],
    table: PAIR,
  }),
  clause(
    '8745, 4.5',
    'a request is held to the same rules',
    { sync: [working('A B D')], ask: [request(1, 'A>F', protection('P'))], gets: ['error 26/9'] },
    { ask: [request(2, 'A>D', protection(''))], gets: ['error 26/10'] },
    { ask: [request(3, 'A>D', protection('P', 4))], gets: ['error 26/6'] },
  ),
  clause(
    '8745, 4.5',
    "the router's own 26/9 fails what the PCE asked",
    { sync: [] },
    {
      answers: '26/9',
      apply: service(1, true),
      gets: ['create s:working: A B D [protection type 8]', 'create s:backup1: A C D [protection type 8 P]'],
      table: [],
      service: { state: 'down' },
    },
  ),
  clause('8745, 5', 'a disjoint group says how far apart the pair must be', {
    sync: [
      lsp('w', 'A B D', '', { groups: [protection(''), disjoint('S')] }),
      lsp('p', 'A>D', 'D', { groups: [protection('P'), disjoint('S')] }),
    ],
    gets: ['update p: A E D [protection type 8 P] [disjoint S met S]'],
  }),
];
