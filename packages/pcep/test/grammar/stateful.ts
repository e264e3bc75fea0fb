import { LspFlag } from '../../src/index.ts';
import {
  ASSOCIATION,
  bandwidth,
  endPoints,
  IDENTIFIERS,
  LSPA,
  label,
  leaves,
  lsp,
  metric,
  NAME,
  P2MP_IDENTIFIERS,
  ROOT,
  route,
  SR_SETUP,
  s2ls,
  srp,
} from '../support.ts';
import { casesOf, read, readAndSent, refused } from './cases.ts';

const { P2mp, Remove, Sync } = LspFlag;
const UP = 0x10;
const [A, B] = ['10.0.0.7', '10.0.0.8'];
const [ero, sero, rro, srro] = ['ero', 'sero', 'rro', 'srro'].map((kind) => route(kind, ROOT, A));
const EMPTY = route('ero');
const path = (plspId = 1, flags = UP) => lsp(plspId, flags, [IDENTIFIERS]);
const tree = (flags = UP) => lsp(1, P2mp | flags, [P2MP_IDENTIFIERS]);
const created = (flags = 0) => lsp(0, flags, [NAME]);
const segments = (...hops) => [srp(1, 0, [SR_SETUP]), lsp(), route('ero', ...hops)];
const index = { kind: 'sr', naiType: 0, flags: 0x8, sid: 101 };
const node = (flags) => ({ kind: 'sr', naiType: 1, flags, nai: { local: A } });

const REPORTS = casesOf(10, [
  [
    '8231, 6.1',
    'actual values before the RRO and intended ones after',
    [srp(), path(), ASSOCIATION, ero, bandwidth(1), metric(1), rro, LSPA, bandwidth(2), metric(2)],
    readAndSent({
      kind: 'p2p',
      ero,
      rro,
      associations: [ASSOCIATION],
      actualBandwidth: bandwidth(1),
      actualMetrics: [metric(1)],
      bandwidth: bandwidth(2),
      metrics: [metric(2)],
    }),
  ],
  [
    '8231, 6.1',
    'values without an RRO are intended',
    [path(), ero, bandwidth(2), metric(2)],
    readAndSent({ actualBandwidth: undefined, actualMetrics: [], bandwidth: bandwidth(2) }),
  ],
  [
    '8231, 6.1',
    'BANDWIDTH of type 2 is actual',
    [path(), ero, bandwidth(1, true), bandwidth(2)],
    readAndSent({ actualBandwidth: bandwidth(1, true), bandwidth: bandwidth(2) }),
  ],
  [
    '8231, 6.1',
    'reports with and without an SRP',
    [path(1), ero, srp(7), path(2), ero, path(3), EMPTY],
    readAndSent({ srp: undefined }, { srp: srp(7), lsp: path(2) }, { srp: undefined, ero: EMPTY }),
  ],
  ['8231, 6.1', 'no LSP object', [srp(7), ero, srp(8), path(), ero], { ...refused('6/8 7'), ...read({ srp: srp(8) }) }],
  ['8231, 6.1', 'no objects', [], refused('6/8')],
  ['8231, 6.1', 'no ERO', [srp(), path()], refused('6/9 1')],
  ['8231, 6.1', 'an infinite bandwidth', [srp(), path(), ero, bandwidth(Infinity)], refused('10/11 1')],
  ['8231, 7.3', 'a removal without an ERO', [path(1, Remove)], read({ kind: 'p2p', ero: EMPTY })],
  ['8231, 5.6', 'the end of synchronisation', [lsp(0), EMPTY], readAndSent({ kind: 'end-of-sync', others: [] })],
  ['8231, 5.6', 'the end of synchronisation without an ERO', [lsp(0)], read({ kind: 'end-of-sync' })],
  ['8231, 7.3.1', 'an RSVP LSP without identifiers', [lsp(), ero], refused('6/11 closes')],
  ['8408, 4', 'an SR LSP without identifiers', segments(), readAndSent({ kind: 'p2p' })],
  [
    '8664, 5.3',
    'an RRO of segments and addresses',
    [...segments(label(16)), route('rro', label(16), A)],
    refused('10/10 1'),
  ],
  [
    '8664, 5.3',
    'an RRO of labels and indexes',
    [...segments(label(16)), route('rro', label(16), index)],
    refused('10/20 1'),
  ],
  [
    '8623, 6.1',
    'an intended and an actual tree',
    [tree(), leaves(3, [A, B]), s2ls(1), ero, sero, metric(1, 9), leaves(3, [A, B]), s2ls(2), rro, srro, metric(2, 9)],
    readAndSent({
      kind: 'p2mp',
      intended: [{ s2ls: s2ls(1), routes: [ero, sero] }],
      actual: [{ s2ls: s2ls(2), routes: [rro, srro] }],
      actualMetrics: [metric(1, 9)],
      metrics: [metric(2, 9)],
    }),
  ],
  [
    '8623, 6.1',
    'both trees under one END-POINTS',
    [tree(), leaves(3, [A]), s2ls(1), ero, rro],
    read({ intended: [{ routes: [ero] }], actual: [{ endPoints: leaves(3, [A]), routes: [rro] }] }),
  ],
  [
    '8623, 6.6.2',
    'leaves that are down have an empty ERO',
    [tree(), leaves(3, [A]), s2ls(1), ero, leaves(3, [B]), s2ls(0), EMPTY],
    readAndSent({ intended: [{ routes: [ero] }, { s2ls: s2ls(0), routes: [] }] }),
  ],
  [
    '8623, 6.1',
    'leaves with no actual route have an empty RRO',
    [tree(), leaves(3, [A]), s2ls(1), ero, leaves(3, [A]), s2ls(0), route('rro')],
    readAndSent({ intended: [{ routes: [ero] }], actual: [{ s2ls: s2ls(0), routes: [] }] }),
  ],
  ['8623, 6.1', 'no END-POINTS', [tree(), s2ls(1), ero], refused('6/3')],
  ['8623, 6.1', 'no S2LS', [tree(), leaves(3, [A]), ero], refused('6/13')],
  ['8623, 6.1', 'a removed tree needs no leaves', [tree(Remove)], readAndSent({ kind: 'p2mp', intended: [] })],
  [
    '8623, 7.1.1',
    'a tree without P2MP identifiers',
    [path(1, P2mp), leaves(3, [A]), s2ls(0), ero],
    refused('6/14 closes'),
  ],
  ['8623, 7.2', 'a leaf that is up in a tree that is down', [tree(0), leaves(3, [A]), s2ls(1), ero], refused('10/22')],
]);

const UPDATES = casesOf(11, [
  [
    '8231, 6.2',
    'two updates',
    [srp(), lsp(), ASSOCIATION, ero, LSPA, srp(2), lsp(2), EMPTY],
    readAndSent({ ero, lspa: LSPA, associations: [ASSOCIATION] }, { ero: EMPTY }),
  ],
  ['8231, 6.2', 'no SRP', [lsp(), ero], refused('6/10')],
  ['8231, 6.2', 'no LSP object', [srp(), ero], refused('6/8 1')],
  ['8231, 6.2', 'no ERO', [srp(), lsp()], refused('6/9 1')],
  [
    '8232, 6.2',
    'a trigger for synchronisation',
    [srp(), lsp(0, Sync), EMPTY],
    readAndSent({ kind: 'p2p', ero: EMPTY }),
  ],
  [
    '8623, 6.2',
    'grafting and pruning',
    [srp(), lsp(1, P2mp), leaves(1, [A]), ero, leaves(2, [B]), EMPTY],
    readAndSent({ kind: 'p2mp', groups: [{ routes: [ero] }, { endPoints: leaves(2, [B]), routes: [] }] }),
  ],
  ['8623, 6.2', 'a tree without END-POINTS', [srp(), lsp(1, P2mp), ero], refused('6/3 1')],
  ['8623, 6.2', 'a tree without routes', [srp(), lsp(1, P2mp), leaves(1, [A])], refused('6/9 1')],
  ['8664, 5.2.1', 'labels', segments(label(16), { ...node(0x1), sid: 17 * 4096 }), readAndSent({ kind: 'p2p' })],
  ['8664, 5.2.1', 'segments and addresses', segments(label(16), A), refused('10/5 1')],
  ['8664, 5.2.1', 'a label and an index', segments(label(16), index), refused('10/20 1')],
  ['8664, 5.2.1', 'an index and no SID', segments(index, node(0x4)), refused('10/20 1')],
  ['8664, 5.2.1', 'the implicit null label', segments(label(3)), refused('10/2 1')],
  ['8664, 5.2.1', 'an NAI type without an NAI', segments({ ...label(16), naiType: 1 }), refused('10/11 1')],
  ['8664, 5.2.1', 'M without a SID', segments(node(0x5)), refused('10/11 1')],
  ['8664, 5.2.1', 'C without M', segments({ ...index, flags: 0xa }), refused('10/11 1')],
]);

const INITIATIONS = casesOf(12, [
  [
    '8697, 6.3.1',
    'associations follow the ERO',
    [srp(), created(), endPoints(), ero, ASSOCIATION, LSPA],
    readAndSent({ kind: 'p2p', endPoints: endPoints(), ero, associations: [ASSOCIATION] }),
  ],
  ['8281, 5.3', 'no name', [srp(), lsp(0), ero], refused('10/8 1')],
  ['8281, 5.3', 'no ERO', [srp(), created(), endPoints()], refused('6/9 1')],
  ['8281, 5.3', 'a new LSP with a PLSP-ID', [srp(), lsp(4, 0, [NAME]), ero], refused('19/8 1')],
  [
    '8281, 5.4',
    'deleting one LSP, and all',
    [srp(1, 1), lsp(4), srp(2, 1), lsp(0)],
    readAndSent({ kind: 'delete' }, { kind: 'delete' }),
  ],
  ['8281, 6', 'adopting an orphan', [srp(), lsp(4)], readAndSent({ kind: 'adopt' })],
  [
    '8623, 6.5',
    'a tree',
    [srp(), created(P2mp), leaves(1, [A, B]), ero, sero, bandwidth(8)],
    readAndSent({ kind: 'p2mp', groups: [{ routes: [ero, sero] }], bandwidth: bandwidth(8) }),
  ],
  ['8664, 5.2.1', 'a label and an index', [srp(), created(), route('ero', label(16), index)], refused('10/20 1')],
]);

export const STATEFUL_CASES = [...REPORTS, ...UPDATES, ...INITIATIONS];
