import { clause } from './bench.ts';
import { because } from './initiation.ts';
import {
  directionTlv,
  doubleSided,
  gbps,
  group,
  groupTypes,
  lsp,
  NOT_RED,
  policy,
  request,
  rp,
  singleSided,
  stateful,
} from './objects.ts';

const leg = (name, path, flags, membership, more = {}) => lsp(name, path, flags, { groups: [membership], ...more });
const service = (isSingleSided, coRouted) => ({
  kind: 'bidirectional',
  gbps: 1,
  bidirectional: { singleSided: isSingleSided, coRouted, reverseBandwidth: 20e9 },
});
const wide = { objects: [gbps(20)] };
const CONFIGURED = { id: 0x8000 };
const BOTH = [{ sync: [] }, { at: 'D', sync: [] }];
const refuses = (title, error, second, first = leg('f', 'A B D', '', singleSided(''))) =>
  clause('9059, 5.7', title, { sync: [first], report: [second], gets: [`error ${error}`] });
const refusesAtD = (title, error, second, first = leg('f', 'A B D', '', doubleSided(''))) =>
  clause('9059, 5.7', title, { sync: [first] }, { at: 'D', sync: [second], gets: [`error ${error}`] });

export const BIDIRECTIONAL = [
  clause(
    '9059, 3.1.1',
    'the PCE creates both LSPs of a single-sided pair at one end',
    ...BOTH,
    {
      apply: service(true, false),
      gets: ['create s:forward: A B D 1G [single]', 'create s:reverse: D C A 20G [single R]'],
      service: { state: 'up' },
    },
    { remove: 's', gets: ['delete s:forward', 'delete s:reverse'], reserved: {} },
  ),
  clause('9059, 3.1.1', "the far end may be the first to report the PCE's group", {
    at: 'D',
    sync: [leg('copy', 'D B A', '', singleSided('', { source: '192.0.2.1' }))],
    table: ['D/copy: D B A [4:1]'],
  }),
  clause(
    '9059, 3.1.2',
    'both ends report the reverse LSP, which holds bandwidth once',
    { sync: [leg('f', 'A B D', '', singleSided('')), leg('r', 'D C A', '', singleSided('R'), wide)] },
    {
      at: 'D',
      sync: [leg('copy', 'D C A', '', singleSided(''), { ...wide, tunnel: 2 })],
      table: ['A/f: A B D [4:1]', 'A/r: D C A [4:1]', 'D/copy: D C A [4:1]'],
      reserved: { 'D>C': 20, 'C>A': 20 },
    },
    { down: 'A-B A-C' },
  ),
  clause('9059, 3.1.2', 'a router is not mistaken for the sender of its reverse LSP', {
    at: 'A?',
    sync: [leg('r', 'D B A', '', singleSided('R')), leg('f', 'A B D', '', singleSided(''))],
    heads: ['A'],
  }),
  clause(
    '9059, 3.1.2',
    'a delegated pair that is not co-routed takes the best path each way',
    {
      sync: [leg('f', 'A>D', 'D', singleSided('')), leg('r', 'D>A', 'D', singleSided('R'), wide)],
      gets: ['update f: A B D [single]', 'update r: D C A 20G [single R]'],
    },
    { down: 'C', gets: ['update r: D E A 20G [single R]'] },
  ),
  clause('9059, 3.2.1', 'the PCE creates a forward LSP at each end of a double-sided pair', ...BOTH, {
    apply: service(false, false),
    gets: { A: ['create s:forward: A B D 1G [double]'], D: ['create s:reverse: D C A 20G [double]'] },
    service: { state: 'up' },
  }),
  clause(
    '9059, 3.2.2',
    'each end reports its own LSP as forward',
    { sync: [leg('f', 'A B D', '', doubleSided(''))] },
    {
      at: 'D',
      sync: [leg('r', 'D C A', '', group(5), { tunnel: 2 })],
      table: ['A/f: A B D [5:1]', 'D/r: D C A [5:1]'],
    },
  ),
  clause(
    '9059, 3.3',
    "the PCE's single-sided co-routed pair fits both directions, and moves as one",
    ...BOTH,
    {
      apply: service(true, true),
      gets: ['create s:forward: A C D 1G [single C]', 'create s:reverse: D C A 20G [single RC]'],
    },
    { down: 'C', gets: ['update s:forward: A E D 1G [single C]', 'update s:reverse: D E A 20G [single RC]'] },
  ),
  clause('9059, 3.3', "so does the PCE's double-sided one", ...BOTH, {
    apply: service(false, true),
    gets: { A: ['create s:forward: A C D 1G [double C]'], D: ['create s:reverse: D C A 20G [double C]'] },
  }),
  clause(
    '9059, 3.3',
    'so does a delegated single-sided pair',
    {
      sync: [leg('f', 'A>D', 'D', singleSided('C')), leg('r', 'D>A', 'D', singleSided('RC'), wide)],
      gets: ['update f: A C D [single C]', 'update r: D C A 20G [single RC]'],
    },
    { at: 'D', sync: [leg('copy', 'D C A', '', singleSided('C'), wide)] },
    { down: 'C', gets: ['update f: A E D [single C]', 'update r: D E A 20G [single RC]'] },
  ),
  clause(
    '9059, 3.3',
    'a delegated double-sided pair is fitted again when its second LSP comes',
    { sync: [leg('f', 'A>D', 'D', doubleSided('C'))], gets: ['update f: A B D [double C]'] },
    {
      at: 'D',
      sync: [leg('r', 'D>A', 'D', doubleSided('C'), { objects: [NOT_RED] })],
      gets: { A: ['update f: A C D [double C]'], D: ['update r: D C A not 1 [double C]'] },
    },
  ),
  clause(
    '9059, 5',
    'a delegated LSP follows a partner that is not delegated',
    { sync: [leg('f', 'A E D', '', doubleSided('C'))] },
    { at: 'D', sync: [leg('r', 'D>A', 'D', doubleSided('C'))], gets: ['update r: D E A [double C]'] },
    { report: [leg('f', 'A C D', '', doubleSided('C'))], gets: { D: ['update r: D C A [double C]'] } },
  ),
  clause(
    '9059, 5',
    'it does not follow onto links that its own constraints forbid',
    { sync: [leg('f', 'A B D', '', doubleSided('C'))] },
    {
      at: 'D',
      sync: [leg('r', 'D>A', 'D', doubleSided('C'), { objects: [NOT_RED] })],
      table: ['A/f: A B D [5:1]', 'D/r: [5:1]'],
    },
  ),
  clause(
    '9059, 5',
    'two LSPs that exist are brought onto one path when they are associated',
    { sync: [lsp('f', 'A B D', 'D'), lsp('r', 'D E A', 'D')] },
    {
      report: [leg('f', 'A B D', 'D', singleSided('C')), leg('r', 'D E A', 'D', singleSided('RC'))],
      gets: ['update r: D B A [single RC]'],
    },
  ),
  clause(
    '9059, 4.1',
    'both sides must list the type',
    { open: [stateful('UI'), groupTypes(1, 5)], sync: [leg('f', 'A B D', '', singleSided(''))], gets: ['error 26/1'] },
    { apply: service(true, false), service: because(/association/) },
  ),
  clause('9059, 4.2', 'only the first TLV counts', {
    sync: [
      leg('f', 'A B D', '', singleSided('', { tlvs: [directionTlv('RC')] })),
      leg('r', 'D C A', '', singleSided('R')),
    ],
  }),
  clause('9059, 5.2', 'one report moves an LSP to another group', {
    sync: [leg('f', 'A B D', '', doubleSided(''))],
    report: [lsp('f', 'A B D', '', { groups: [doubleSided('', { id: 2 }), group(5, { leaves: true })] })],
    table: ['A/f: A B D [5:2]'],
  }),
  clause(
    '9059, 5.3',
    'two requests in one message get one path if they are co-routed',
    {
      sync: [],
      ask: [
        request(1, 'A>D', singleSided('C', CONFIGURED)),
        request(2, 'D>A', gbps(20), singleSided('RC', CONFIGURED)),
      ],
      gets: ['reply 1: A C D [single C]', 'reply 2: D C A [single RC]'],
    },
    {
      ask: [request(3, 'A>D', singleSided('', CONFIGURED)), request(4, 'D>A', gbps(20), singleSided('R', CONFIGURED))],
      gets: ['reply 3: A B D [single]', 'reply 4: D C A [single R]'],
    },
  ),
  clause(
    '9059, 5.3',
    'a request follows the partner that is reported',
    { sync: [leg('f', 'A E D', '', doubleSided('C'))] },
    { at: 'D', sync: [], ask: [request(1, 'D>A', doubleSided('C'))], gets: ['reply 1: D E A [double C]'] },
  ),
  clause(
    '9059, 5.4',
    'the B flag needs room in both directions',
    { at: 'D', sync: [lsp('full', 'D B A', '', { objects: [gbps(10)] })] },
    {
      sync: [],
      ask: [request(1, 'A>D', gbps(5)), [rp(2, 0x10), ...request(2, 'A>D', gbps(5)).slice(1)]],
      gets: ['reply 1: A B D', 'reply 2: A C D'],
    },
  ),
  clause(
    '9059, 5.6',
    'a synchronisation drops the groups that it does not list',
    { sync: [leg('f', 'A B D', '', doubleSided(''))] },
    { drop: true, sync: [leg('f', 'A B D', '', doubleSided('', { id: 2 }))], table: ['A/f: A B D [5:2]'] },
  ),
  refuses('an LSP is in one group at most', '26/14', leg('f', 'A B D', '', doubleSided(''))),
  refuses('a single-sided pair is in one tunnel', '26/15', leg('r', 'D B A', '', singleSided('R'), { tunnel: 2 })),
  refuses('only RSVP-TE is allowed', '26/16', policy('p', '#D', '', { groups: [doubleSided('')] })),
  refuses('two LSPs of one router cannot both be forward', '26/17', leg('r', 'D B A', '', singleSided(''))),
  refusesAtD(
    'two LSPs cannot both be reverse',
    '26/17',
    leg('r', 'D B A', '', doubleSided('R')),
    leg('f', 'A B D', '', doubleSided('R')),
  ),
  refuses('a single-sided pair agrees on co-routing', '26/18', leg('r', 'D B A', '', singleSided('RC'))),
  refusesAtD('a double-sided pair agrees on co-routing', '26/18', leg('r', 'D B A', '', doubleSided('C'))),
  refuses('the ends of a single-sided pair mirror each other', '26/19', leg('r', 'F D B A', '', singleSided('R'))),
  refusesAtD('the ends of a double-sided pair mirror each other', '26/19', leg('r', 'D B', '', doubleSided(''))),
  clause(
    '9059, 5.7',
    'requests are held to the same rules',
    {
      sync: [leg('f', 'A B D', '', singleSided(''))],
      ask: [request(1, 'F>A', singleSided('R'))],
      gets: ['error 26/19'],
    },
    {
      ask: [request(2, 'A>D', singleSided('C', CONFIGURED)), request(3, 'D>A', singleSided('R', CONFIGURED))],
      gets: ['error 26/18'],
    },
  ),
];
