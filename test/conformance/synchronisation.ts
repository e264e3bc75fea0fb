import { clause } from './bench.ts';
import { CAPABLE, dbVersion, gbps, lsp, MARKER, speaker, stateful, tree } from './objects.ts';

const x = lsp('x', 'A B D', '', { objects: [gbps(1)] });
const y = lsp('y', 'A C D');
const at = (version, report) => ({ ...report, tlvs: [dbVersion(version)] });
const versioned = (letters, version) => [stateful(letters), ...(version === undefined ? [] : [dbVersion(version)])];
const delegated = { ...x, flags: 'D' };
/** A session that ends at version 7. */
const earlier = (...lsps) => [
  { open: versioned('USD'), sync: lsps.map((each) => at(7, each)), marker: at(7, MARKER) },
  { drop: true },
];
const closes = (error) => [`error ${error}`, 'close'];

export const SYNCHRONISATION = [
  clause('8231, 5.4', 'a report without the capability ends the session', {
    open: [],
    report: [x],
    gets: closes('19/5'),
    table: [],
  }),
  clause(
    '8231, 5.4',
    'a passive router is heard, but cannot delegate',
    { open: [stateful('')], sync: [delegated], gets: ['error 19/1'], table: ['A/x: A B D'] },
    { down: 'A-B' },
  ),
  clause('8231, 5.6', 'reported LSPs are kept, and hold their bandwidth', {
    sync: [x, y],
    table: ['A/x: A B D', 'A/y: A C D'],
    reserved: { 'A>B': 1, 'B>D': 1 },
  }),
  clause(
    '8231, 5.6',
    'no update comes before the marker',
    { sync: [lsp('x', 'A>D', 'D')], marker: null, ms: 3000 },
    { report: [MARKER], gets: ['update x: A B D'] },
  ),
  clause(
    '8231, 5.6',
    'a synchronisation that is cut short leaves nothing',
    { sync: [x], marker: null },
    { drop: true, table: [], reserved: {} },
  ),
  clause(
    '8231, 5.6',
    'what an earlier session left survives one that is cut short',
    { sync: [x] },
    { drop: true, sync: [x, y], marker: null },
    { drop: true, table: ['A/x: A B D stale'] },
    { ms: 61_000, table: [] },
  ),
  clause('8231, 5.6', 'a report that cannot be processed ends the synchronisation with the session', {
    sync: [x, tree('t', '', [[4, 'up', 'D F', 'A B D', '+C F']])],
    gets: closes('20/1'),
    table: [],
  }),
  clause(
    '8231, 5.7.5',
    'LSPs outlast their session until the state timeout',
    { sync: [x] },
    { drop: true, ms: 59_000, table: ['A/x: A B D stale'], reserved: { 'A>B': 1, 'B>D': 1 } },
    { ms: 2000, table: [], reserved: {} },
  ),
  clause(
    '8231, 6.1',
    'a report needs an LSP object and an ERO',
    { sync: [], report: [{ ...x, without: ['lsp'] }], gets: ['error 6/8'] },
    { report: [{ ...x, without: ['ero'] }, y], gets: ['error 6/9'], table: ['A/y: A C D'] },
  ),
  clause('8231, 7.3', 'PLSP-ID 0xFFFFF is reserved', {
    sync: [],
    report: [{ ...x, plspId: 0xfffff }],
    gets: ['error 20/1'],
    table: [],
  }),
  clause(
    '8231, 7.3',
    'the R flag removes an LSP and frees its bandwidth',
    { sync: [x] },
    { report: [{ ...x, flags: 'R' }], table: [], reserved: {} },
  ),
  clause('8231, 7.3.1', 'an RSVP LSP without identifiers ends the session', {
    sync: [],
    report: [{ ...x, without: ['lsp-identifiers'] }],
    gets: closes('6/11'),
  }),
  clause(
    '8231, 7.3.2',
    'only the first report needs the name',
    { sync: [x], report: [{ ...y, name: 'x', without: ['symbolic-path-name'] }], table: ['A/x: A C D'] },
    { report: [{ ...y, without: ['symbolic-path-name'] }], gets: ['error 10/8'] },
  ),
  clause(
    '8231, 7.3.2',
    'names outlast sessions, and PLSP-IDs do not',
    { sync: [delegated, y] },
    {
      drop: true,
      sync: [
        { ...y, plspId: 1 },
        { ...delegated, plspId: 2 },
      ],
      table: ['A/x: A B D', 'A/y: A C D'],
    },
    { down: 'A-B', gets: ['update x: A C D 1G'] },
  ),
  clause(
    '8232, 3.2',
    'what a new synchronisation leaves out is purged',
    { sync: [x, y] },
    { drop: true, sync: [y], table: ['A/y: A C D'], reserved: {} },
  ),
  clause(
    '8232, 3.2',
    'equal versions skip the synchronisation',
    ...earlier(delegated),
    { open: versioned('US', 7), offers: [dbVersion(7)], table: ['A/x: A B D'] },
    { answers: { tlvs: [dbVersion(8)] }, down: 'A-B', gets: ['update x: A C D 1G'], table: ['A/x: A C D'] },
  ),
  clause(
    '8232, 3.2',
    'a router that is known only by its reports may skip too',
    ...earlier(delegated).map((step) => ({ ...step, at: 'A?' })),
    { at: 'A?', open: versioned('US', 7), heads: ['A'] },
    { at: 'A?', answers: { tlvs: [dbVersion(8)] }, down: 'A-B', gets: ['update x: A C D 1G'] },
  ),
  clause(
    '8232, 3.2',
    'figure 3: a skip without the S flag, after which no version is held',
    ...earlier(x),
    { open: versioned('U', 7), report: [y], table: ['A/x: A B D', 'A/y: A C D'] },
    { drop: true, open: versioned('US', 7), report: [at(8, y)], gets: closes('20/2') },
  ),
  clause(
    '8232, 3.2',
    'a router that may skip can still send everything',
    ...earlier(x, y),
    { open: versioned('US', 7) },
    { sync: [at(7, { ...y, plspId: 9 })], marker: at(7, MARKER), table: ['A/y: A C D'] },
  ),
  clause('8232, 3.2', 'different versions need a full synchronisation', ...earlier(x, y), {
    open: versioned('US', 9),
    sync: [at(9, y)],
    marker: at(9, MARKER),
    table: ['A/y: A C D'],
  }),
  clause('8232, 3.2', 'a skip with different versions ends the session', ...earlier(x), {
    open: versioned('US', 9),
    report: [at(10, y)],
    gets: closes('20/2'),
  }),
  clause(
    '8232, 3.2',
    'no version is held after the state timeout',
    ...earlier(x),
    { ms: 61_000 },
    { open: versioned('US', 7), report: [at(8, y)], gets: closes('20/2') },
  ),
  clause('8232, 3.2', 'a report without a version ends the session', {
    open: versioned('US'),
    sync: [x],
    gets: closes('6/12'),
  }),
  ...[0n, 2n ** 64n - 1n].map((version) =>
    clause('8232, 3.2', `version ${version} is reserved`, {
      open: versioned('US'),
      sync: [at(version, x)],
      gets: closes('20/6'),
    }),
  ),
  clause('8232, 3.2', 'without the S flag a version is ignored', { sync: [at(0, x)], table: ['A/x: A B D'] }),
  clause(
    '8232, 3.2.1',
    'a router that returns at another address is purged too',
    { sync: [x, y] },
    { drop: true },
    { at: 'A2', sync: [y], table: ['A/y: A C D'] },
    { ms: 61_000, table: ['A/y: A C D'] },
  ),
  clause(
    '8232, 3.3.2',
    'a speaker id serves one session at a time',
    { open: [...CAPABLE, speaker('one')], sync: [x] },
    { at: 'D', open: [...CAPABLE, speaker('one')], gets: closes('20/7'), table: ['A/x: A B D'], heads: ['A'] },
    { drop: true },
    { at: 'D', open: [...CAPABLE, speaker('one')], heads: ['D'] },
  ),
  clause(
    '8232, 4.2',
    'an incremental synchronisation removes only what it says is gone',
    ...earlier(x, y),
    {
      open: versioned('USD', 9),
      sync: [at(9, { ...x, flags: 'R', without: ['symbolic-path-name'] }), at(9, lsp('z', 'A E D'))],
      marker: at(9, MARKER),
      table: ['A/y: A C D', 'A/z: A E D'],
    },
    { drop: true, open: versioned('USD', 9), offers: [dbVersion(9)] },
  ),
];
