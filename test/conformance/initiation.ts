import { expect } from 'vitest';
import { clause } from './bench.ts';
import { lsp, speaker, stateful } from './objects.ts';

export const CREATED = [{ sync: [] }, { apply: {}, gets: ['create s: A B D'], service: { state: 'up' } }];
export const because = (words) => ({ reason: expect.stringMatching(words) });

export const INITIATION = [
  clause(
    '8281, 4.1',
    'nothing is initiated without the I flag',
    { open: [stateful('U')], sync: [] },
    { apply: {}, service: because(/does not take initiations/) },
  ),
  clause(
    '8281, 5.3',
    'an LSP is created, moved and removed',
    { sync: [] },
    { apply: { gbps: 2 }, gets: ['create s: A B D 2G'], reserved: { 'A>B': 2, 'B>D': 2 } },
    { down: 'A-B', gets: ['update s: A C D 2G'] },
    { remove: 's', gets: ['delete s'], table: [], reserved: {} },
  ),
  clause(
    '8281, 5.3',
    'a router with the I flag alone can still be given an LSP',
    { open: [stateful('I')], sync: [] },
    { apply: {}, gets: ['create s: A B D'] },
    { remove: 's', gets: ['delete s'], table: [] },
  ),
  clause(
    '8281, 5.3',
    'a name that the router uses is not taken',
    { sync: [lsp('s', 'A C D')] },
    { apply: {}, table: ['A/s: A C D'], service: because(/of its own/) },
  ),
  ...['19/6', '19/10', '23/1', '24/1', '24/2', '24/3'].map((error) =>
    clause(
      '8281, 5.3',
      `error ${error} fails the creation, and frees its bandwidth`,
      { sync: [] },
      {
        answers: error,
        ms: 0,
        apply: { gbps: 2 },
        gets: ['create s: A B D 2G'],
        reserved: {},
        service: because(/refused: [a-z]/i),
      },
    ),
  ),
  clause('8281, 5.3.2', 'only an initiated LSP may name a speaker', {
    sync: [lsp('x', 'A B D', '', { tlvs: [speaker('pce')] }), lsp('y', 'A B D', 'C', { tlvs: [speaker('pce')] })],
    gets: ['error 23/2'],
    table: ['A/y: A B D'],
  }),
  clause(
    '8281, 5.4',
    'an LSP that the router does not know counts as removed',
    ...CREATED,
    { answers: '19/3', remove: 's', gets: ['delete s'], table: [] },
    { ms: 5000 },
  ),
  clause('8281, 6', 'the delegation of an initiated LSP cannot be revoked', ...CREATED, {
    report: [lsp('s', 'A B D', 'C')],
    gets: ['error 19/7', 'adopt s', 'update s: A B D'],
  }),
  clause('8281, 6', 'an orphan is adopted, not made again', ...CREATED, {
    drop: true,
    sync: [lsp('s', 'A B D', 'C', { plspId: 5 })],
    gets: ['adopt s', 'update s: A B D'],
    service: { state: 'up' },
  }),
  clause(
    '8281, 6',
    "another PCE's orphan is left alone",
    { sync: [lsp('theirs', 'A B D', 'C')] },
    { down: 'A-B', table: ['A/theirs: A B D'] },
  ),
  clause(
    '8281, 7',
    'an orphan that is no longer wanted is adopted and removed',
    ...CREATED,
    { drop: true, remove: 's' },
    { sync: [lsp('s', 'A B D', 'C')], ms: 3000, gets: ['adopt s', 'delete s'], table: [] },
  ),
  clause('8281, 7', 'an LSP that is missing after synchronisation is made again', ...CREATED, {
    drop: true,
    sync: [],
    gets: ['create s: A B D'],
  }),
];
