import { clause } from './bench.ts';
import { disjoint, doubleSided, group, groupTypes, lsp, request, stateful } from './objects.ts';

const member = (name, path, flags, letters, more) => lsp(name, path, flags, { groups: [disjoint(letters, more)] });
const CONFIGURED = { id: 0x8000 };
const svec = (flags) => [{ kind: 'svec', flags, requestIds: [1, 2], processingRule: true }];
const onFigure4 = (...rest) => ({ ...clause(...rest), network: 'figure4' });
const objective = (...codes) => ({ tlvs: [{ kind: 'of-list', codes }] });

export const DISJOINTNESS = [
  clause('8800, 5.1', 'both sides must list the type', {
    open: [stateful('U'), groupTypes(1)],
    sync: [member('x', 'A B D', '', 'L')],
    gets: ['error 26/1'],
  }),
  ...['N', 'LS', 'LT'].map((letters) =>
    clause(
      '8800, 5.1',
      `a member with ${letters} does not fit a group with L`,
      {
        sync: [member('x', 'A B D', '', 'L'), member('y', 'A C D', '', letters)],
        gets: ['error 26/6'],
        table: ['A/x: A B D [2:1]', 'A/y: A C D'],
      },
      { ask: [request(1, 'A>D', disjoint(letters))], gets: ['error 26/6'] },
    ),
  ),
  clause('8800, 5.1', 'a second group, which would not be honoured, cannot be joined', {
    sync: [lsp('x', 'A B D', '', { groups: [disjoint('L'), disjoint('L', { id: 2 }), doubleSided('C')] })],
    gets: ['error 26/7', 'error 26/7'],
    table: ['A/x: A B D [2:1]'],
  }),
  clause('8800, 5.1', 'three LSPs are all apart', {
    sync: ['x', 'y', 'z'].map((name) => member(name, 'A>D', 'D', 'NT')),
    gets: [
      'update x: A B D [disjoint NT met N]',
      'update y: A C D [disjoint NT met N]',
      'update z: A E D [disjoint NT met N]',
    ],
  }),
  clause(
    '8800, 5.2',
    'the configuration TLV is required',
    { sync: [lsp('x', 'A B D', '', { groups: [group(2)] })], gets: ['error 6/15'] },
    { ask: [request(1, 'A>D', group(2, CONFIGURED))], gets: ['error 6/15'] },
  ),
  ...[
    ['L', 'C'],
    ['N', 'C'],
    ['S', 'E'],
  ].map(([letter, via]) =>
    clause('8800, 5.2', `the ${letter} flag is met, and the status says so`, {
      sync: [member('x', 'A B D', '', letter), member('y', 'A>D', 'D', letter)],
      gets: [`update y: A ${via} D [disjoint ${letter} met ${letter}]`],
    }),
  ),
  clause('8800, 5.3', 'only the first objective counts, and it must be one for disjointness', {
    sync: [member('x', 'A B D', '', 'L', objective(15, 1)), member('y', 'A C D', '', 'L', objective(1, 15))],
    gets: ['error 10/32'],
  }),
  clause('8800, 5.4', 'an SVEC and a group of the same requests both hold', {
    sync: [],
    ask: [svec(2), ...[1, 2].map((id) => request(id, 'A>D', disjoint('S', CONFIGURED)))],
    gets: ['reply 1: A B D [disjoint S met S]', 'reply 2: A E D [disjoint S met S]'],
  }),
  clause('8800, 5.4', 'an SVEC and a group with a third LSP both hold', {
    sync: [member('x', 'A B D', '', 'S')],
    ask: [svec(1), request(1, 'A>D', disjoint('S')), request(2, 'A>D')],
    gets: ['reply 1: A E D [disjoint S met S]', 'reply 2: A B D'],
  }),
  onFigure4(
    '8800, 5.5',
    'without the P flag the pair is the cheapest',
    { at: 'PE1', sync: [member('x', 'PE1>PE2', 'D', 'L')], gets: ['update x: PE1 R1 R3 R4 R2 PE2 [disjoint L met L]'] },
    {
      at: 'PE3',
      sync: [member('y', 'PE3>PE4', 'D', 'L')],
      gets: {
        PE1: ['update x: PE1 R1 R2 PE2 [disjoint L met L]'],
        PE3: ['update y: PE3 R3 R4 PE4 [disjoint L met L]'],
      },
    },
  ),
  onFigure4(
    '8800, 5.5',
    'with the P flag one LSP keeps its best path, even if the other then has none',
    {
      at: 'PE1',
      sync: [member('x', 'PE1>PE2', 'D', 'LPT')],
      gets: ['update x: PE1 R1 R3 R4 R2 PE2 [disjoint LPT met LP]'],
    },
    { at: 'PE3', sync: [member('y', 'PE3>PE4', 'D', 'LT')], gets: ['update y: PE3 R5 R6 PE4 [disjoint LT met L]'] },
    { at: 'PE3', down: 'R5', gets: ['update y: empty [disjoint LT met -]'] },
  ),
  clause('8800, 5.6', 'requests in one message are computed together', {
    sync: [],
    ask: [1, 2].map((id) => request(id, 'A>D', disjoint('L', CONFIGURED))),
    gets: ['reply 1: A B D [disjoint L met L]', 'reply 2: A C D [disjoint L met L]'],
  }),
  clause('8800, 5.6', 'a strict request that cannot be met gets NO-PATH', {
    sync: [member('x', 'A B D F', '', 'LT')],
    ask: [request(1, 'A>F', disjoint('LT'))],
    gets: ['reply 1: no disjoint path [disjoint LT]'],
  }),
  clause(
    '8800, 5.6',
    'a strict report that cannot be met gets 26/7, once',
    { sync: [member('x', 'A B D F', '', 'LT'), member('y', 'A>F', 'D', 'LT')], gets: ['error 26/7'] },
    { ms: 10_000 },
  ),
  clause(
    '8800, 5.6',
    'a failure that leaves no disjoint path empties the ERO, until one is back',
    {
      sync: [member('x', 'A B D', '', 'LT'), member('y', 'A>D', 'D', 'LT')],
      gets: ['update y: A C D [disjoint LT met L]'],
    },
    { down: 'C E', gets: ['update y: empty [disjoint LT met -]'] },
    { ms: 5000 },
    { up: 'E', gets: ['update y: A E D [disjoint LT met L]'] },
  ),
  clause(
    '8800, 5.6',
    'without the T flag the path is as far apart as it can be, and the status tells',
    {
      sync: [member('x', 'A B D F', '', 'L'), member('y', 'A>F', 'D', 'L')],
      gets: ['update y: A C D F [disjoint L met -]'],
    },
    { ms: 10_000 },
  ),
  clause(
    '8800, 5.6',
    'LSPs that had to share a link are parted when they can be',
    {
      down: 'C E',
      sync: [member('x', 'A B D', '', 'L'), member('y', 'A>D', 'D', 'L')],
      gets: ['update y: A B D [disjoint L met -]'],
    },
    { up: 'E', gets: ['update y: A E D [disjoint L met L]'] },
  ),
];
