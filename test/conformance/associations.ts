import { expect } from 'vitest';
import { clause } from './bench.ts';
import { disjoint, group, groupTypes, lsp, protection, request, stateful } from './objects.ts';

const x = (...groups) => lsp('x', 'A B D', '', { groups });
const y = (...groups) => lsp('y', 'A C D', '', { groups });
const ranges = (...each) => ({
  kind: 'association-range',
  ranges: each.map(([associationType, firstId, count]) => ({ associationType, firstId, count })),
});
const BAD_OPENS = {
  'two lists of types': [groupTypes(1), groupTypes(2)],
  'two range TLVs': [ranges([2, 1, 5]), ranges([4, 1, 5])],
  'a range from 0': [ranges([2, 0, 5])],
  'a range from 0xFFFF': [ranges([2, 0xffff, 1])],
  'an empty range': [ranges([2, 1, 0])],
  'a range beyond 0xFFFF': [ranges([2, 0xfff0, 0x20])],
  'ranges that overlap': [ranges([2, 1, 5], [2, 5, 5])],
};

export const ASSOCIATIONS = [
  clause('8697, 4.1', 'the PCE lists its types, and ranges for all but protection', {
    sync: [],
    offers: [
      { ...groupTypes(), associationTypes: expect.arrayContaining([1, 2, 4, 5]) },
      ranges(...[2, 4, 5].map((type) => [type, 0x8000, 0x7fff])),
    ],
  }),
  ...Object.entries(BAD_OPENS).map(([what, tlvs]) =>
    clause('8697, 4.1.1 and 5.1', `an Open with ${what} is refused`, {
      open: [stateful('U'), ...tlvs],
      gets: ['refused 1/1'],
    }),
  ),
  clause('8697, 5.1', 'the range of an unknown type, or for protection, is ignored', {
    open: [stateful('U'), ranges([99, 0, 0], [1, 0, 0], [2, 1, 5], [2, 6, 5])],
    heads: ['A'],
  }),
  clause(
    '8697, 6.1',
    'id 0xFFFF leaves every group of that type and source',
    {
      sync: [x(protection(''), protection('', 8, { id: 2 }), protection('', 8, { id: 3, source: 'D' }), disjoint('L'))],
    },
    { report: [x(group(1, { id: 0xffff, leaves: true }))], table: ['A/x: A B D [1:3] [2:1]'] },
  ),
  clause('8697, 6.1', 'ids 0 and 0xFFFF name no group', {
    sync: [x(group(1, { id: 0 }), group(1, { id: 0xffff }))],
    gets: ['error 26/8', 'error 26/8'],
    table: ['A/x: A B D'],
  }),
  ...[
    ['the source', { source: '2001:db8::1' }],
    ['the global source', { tlvs: [{ kind: 'global-association-source', source: 7 }] }],
    ['the extended id', { tlvs: [{ kind: 'extended-association-id', data: Buffer.from('wide') }] }],
  ].map(([what, more]) =>
    clause('8697, 6.1.4', `${what} tells groups apart`, {
      sync: [x(protection('')), y(protection('', 8, more))],
      table: ['A/x: A B D [1:1]', 'A/y: A C D [1:1]'],
    }),
  ),
  clause(
    '8697, 6.3.1',
    'a later report leaves a group by the R flag, not by silence',
    { sync: [x(protection(''))], report: [x()], table: ['A/x: A B D [1:1]'] },
    { report: [x(group(1, { leaves: true }))], table: ['A/x: A B D'] },
  ),
  clause('8697, 6.3.2', 'the R flag means nothing in a request', {
    sync: [x(disjoint('L'))],
    ask: [request(1, 'A>D', disjoint('L', { leaves: true }))],
    gets: ['reply 1: A C D [disjoint L met L]'],
  }),
  clause(
    '8697, 6.4',
    'an unknown type is refused, and the LSP is kept',
    { sync: [x(group(99))], gets: ['error 26/1'], table: ['A/x: A B D'] },
    { ask: [request(1, 'A>D', group(99))], gets: ['error 26/1'] },
  ),
  clause('8697, 6.4', 'a group has a limit', {
    sync: Array.from({ length: 65 }, (_, index) => ({ ...x(disjoint('L')), name: `x${index}` })),
    gets: ['error 26/2'],
  }),
  clause(
    '8697, 6.4',
    'an unknown group cannot be asked for or left',
    { sync: [], ask: [request(1, 'A>D', disjoint('L'))], gets: ['error 26/4'] },
    { report: [x(group(1, { leaves: true }))], gets: ['error 26/4'] },
  ),
  clause('8697, 6.4', 'a group ends with its last LSP', {
    sync: [x(disjoint('L'))],
    report: [{ ...x(), flags: 'R' }],
    ask: [request(1, 'A>D', disjoint('L'))],
    gets: ['error 26/4'],
  }),
  clause('8697, 6.4', "an operator's group at the PCE needs an id from its range", {
    sync: [x(disjoint('L', { source: '192.0.2.1' })), y(disjoint('L', { source: '192.0.2.1', id: 0x8000 }))],
    gets: ['error 26/8'],
    table: ['A/x: A B D', 'A/y: A C D [2:32768]'],
  }),
];
