import { RpFlag } from '../../src/index.ts';
import {
  ASSOCIATION,
  bandwidth,
  bytes,
  endPoints,
  LSPA,
  leaves,
  lsp,
  MONITORING,
  metric,
  NO_PATH,
  of,
  P,
  PCC_ID,
  pathKey,
  pceId,
  ROOT,
  route,
  rp,
  svec,
  unknownObject,
} from '../support.ts';
import { casesOf, read, readAndSent, refused } from './cases.ts';

const { P2mp, Reoptimise, PathKey, Vspt } = RpFlag;
const [A, B, C] = ['10.0.0.7', '10.0.0.8', '10.0.0.9'];
const request = [rp(), endPoints()];
const second = [rp(2), endPoints()];
const optional = (object) => ({ ...object, processingRule: false });
const required = (object) => ({ ...object, ...P });
const [ero, sero, rro, srro, iro] = ['ero', 'sero', 'rro', 'srro', 'iro'].map((kind) => route(kind, ROOT, A));
const xro = (flags) => ({ ...route('xro', B), flags });
const bnc = { ...route('bnc', A), mayBranch: true };
const bu = { kind: 'bu', utilisationType: 1, percent: 50 };
const balancing = { kind: 'load-balancing', maxLsps: 2, minBytesPerSecond: 1 };
const vendor = { kind: 'vendor', enterprise: 32473, data: bytes('') };
const exrs = (loose) =>
  route('iro', { kind: 'exrs', subobjects: [{ kind: 'opaque', type: 99, body: bytes('0000'), loose }] });
const ofList = (outer, inner) => of(outer, [{ kind: 'of-list', codes: [inner] }]);
const unreach = (...destinations) => ({ kind: 'unreach-destination', destinations });
const procTime = { kind: 'proc-time', flags: 0, currentMs: 1, minMs: 0, maxMs: 0, averageMs: 0, varianceMs: 0 };
const overload = { kind: 'overload', seconds: 5 };

const constraints = [
  lsp(),
  LSPA,
  bandwidth(8),
  bu,
  metric(1),
  metric(2, 3),
  of(1),
  ASSOCIATION,
  rro,
  bandwidth(4, true),
  iro,
  balancing,
  xro(0),
];
const constrained = {
  kind: 'p2p',
  lsp: lsp(),
  lspa: LSPA,
  bandwidth: bandwidth(8),
  utilisations: [bu],
  of: of(1),
  associations: [ASSOCIATION],
  rro,
  existingBandwidth: bandwidth(4, true),
  iros: [iro],
  loadBalancing: balancing,
  xro: xro(0),
  others: [],
};

const REQUESTS = casesOf(3, [
  [
    '5440, 6.4',
    'a request with every object',
    [...request, ...constraints],
    readAndSent({ ...constrained, metrics: [metric(1), metric(2, 3)] }),
  ],
  ['5440, 6.4', 'optional objects in another order', [...request, ...constraints.toReversed()], read(constrained)],
  [
    '5440, 6.4',
    'two requests',
    [...request, metric(1), ...second],
    readAndSent({ metrics: [metric(1)] }, { rp: rp(2), metrics: [] }),
  ],
  ['5440, 6.4', 'no objects', [], refused('6/1')],
  ['5440, 6.4', 'END-POINTS before any RP', [endPoints(), ...second], { ...refused('6/1'), ...read({ rp: rp(2) }) }],
  ['5440, 6.4', 'no END-POINTS', [rp(), ...second], { ...refused('6/3 1'), ...read({ rp: rp(2) }) }],
  [
    '5440, 7.2',
    'an unknown class with P',
    [...request, required(unknownObject(200)), ...second],
    { ...refused('3/1 1'), ...read({ rp: rp(2) }) },
  ],
  ['5440, 7.2', 'an unknown type with P', [...request, required(unknownObject(6, 9))], refused('3/2 1')],
  [
    '5440, 7.2',
    'an unknown object without P',
    [...request, unknownObject(200)],
    readAndSent({ others: [unknownObject(200)] }),
  ],
  [
    '5440, 7.2',
    'an unknown object with P before all requests',
    [required(unknownObject(200)), ...request, ...second],
    refused('3/1 1', '3/1 2'),
  ],
  [
    '5440, 7.2',
    'an unknown object with P in a set',
    [svec(2), required(unknownObject(200)), ...request, ...second],
    { ...refused('3/1 2'), ...read({ rp: rp(1) }) },
  ],
  ['5440, 7.4.1', 'an RP without P', [optional(rp()), endPoints()], refused('10/1 1')],
  ['5440, 7.4.1', 'request id 0', [rp(0), endPoints()], refused('8/0 0')],
  [
    '5440, 7.4.1',
    'reoptimising bandwidth without the RRO',
    [rp(1, Reoptimise), endPoints(), bandwidth(8)],
    refused('6/2 1'),
  ],
  ['5440, 7.4.1', 'reoptimising no bandwidth without the RRO', [rp(1, Reoptimise), endPoints()], read({ kind: 'p2p' })],
  ['5440, 7.6', 'END-POINTS without P', [rp(), optional(endPoints())], refused('10/1 1')],
  ['5440, 7.7', 'a negative bandwidth', [...request, bandwidth(-1)], refused('10/11 1')],
  ['5440, 7.7', 'a bandwidth that is not a number', [...request, bandwidth(Number.NaN)], refused('10/11 1')],
  ['5440, 7.8', 'a bound that is not a number', [...request, metric(Number.NaN, 2, 1)], refused('10/11 1')],
  ['5440, 7.8', 'an infinite bound', [...request, metric(Infinity, 2, 1)], read({ kind: 'p2p' })],
  [
    '5520, 3.2.3',
    'a key expansion',
    [rp(1, PathKey), required(route('path-key', pathKey(5)))],
    readAndSent({ kind: 'key-expansion', pathKey: pathKey(5) }),
  ],
  ['5520, 3.2.2', 'a PATH-KEY object without a key', [rp(1, PathKey), route('path-key')], refused('10/11 1')],
  ['5521, 2.1.1', 'a failed LSP without its RRO', [...request, xro(1)], refused('6/2 1')],
  ['5521, 2.1.2', 'a second XRO', [...request, xro(0), xro(1)], read({ xro: xro(0), others: [xro(1)] })],
  ['5521, 2.2.2', 'an unknown mandatory exclusion', [...request, exrs(false)], refused('11/99 1')],
  ['5521, 2.2.2', 'an unknown desired exclusion', [...request, exrs(true)], read({ kind: 'p2p' })],
  [
    '5541, 3.2',
    "a set's own OF and metrics",
    [svec(1, 2), of(6), metric(9, 7), svec(2), ...request],
    {
      ...readAndSent({ metrics: [] }),
      beside: { sets: [{ svec: svec(1, 2), of: of(6), metrics: [metric(9, 7)] }, { of: undefined }] },
    },
  ],
  [
    '5886, 3.1',
    'monitoring in band',
    [MONITORING, PCC_ID, pceId(A), ...request],
    {
      ...readAndSent({ pceIds: [] }),
      beside: { query: { monitoring: MONITORING, pccId: PCC_ID, pceIds: [pceId(A)] } },
    },
  ],
  [
    '7334, 7.5.2',
    'a chain of PCEs for each request that names none',
    [pceId(A), ...request, ...second, pceId(B)],
    read({ pceIds: [pceId(A)] }, { pceIds: [pceId(B)] }),
  ],
  ['7470, 2', 'vendor objects', [...request, vendor, vendor], readAndSent({ others: [vendor, vendor] })],
  [
    '8231, 6.4',
    'reoptimising an LSP that is named',
    [rp(1, Reoptimise), endPoints(), lsp(), bandwidth(8)],
    read({ lsp: lsp() }),
  ],
  [
    '8306, 3.4',
    'new leaves, and old ones with their routes',
    [
      rp(1, P2mp | Reoptimise),
      leaves(1, [C]),
      leaves(4, [A, B]),
      rro,
      srro,
      bandwidth(4, true),
      of(8),
      bandwidth(8),
      bnc,
    ],
    readAndSent({
      kind: 'p2mp',
      groups: [{ routes: [] }, { routes: [rro, srro], existingBandwidth: bandwidth(4, true) }],
      bandwidth: bandwidth(8),
      bnc,
    }),
  ],
  ['8306, 3.4', 'a tree without leaves', [rp(1, P2mp)], refused('6/3 1')],
  ['8306, 3.3.1', 'leaves without the N flag', [rp(), leaves(1, [A])], refused('17/4 1')],
  ['8306, 3.3.2', 'leaf type 5', [rp(1, P2mp), leaves(5, [A])], refused('17/4 1')],
  ['8306, 3.10', 'adding a leaf that exists', [rp(1, P2mp), leaves(1, [A]), leaves(4, [A]), rro], refused('17/4 1')],
  ['8306, 3.10', 'old leaves without their routes', [rp(1, P2mp | Reoptimise), leaves(3, [A])], refused('6/2 1')],
  [
    '8685, 3.4.2',
    "a function for the children inside the parent's",
    [...request, ofList(12, 1)],
    read({ of: ofList(12, 1) }),
  ],
  ['8685, 3.4.2', 'an H-PCE function for the children', [...request, ofList(12, 13)], refused('10/23 1')],
  ['8685, 3.4.2', 'a list inside an ordinary function', [...request, ofList(1, 2)], refused('10/23 1')],
]);

const RESPONSES = casesOf(4, [
  [
    '5440, 6.5',
    'no path, with the unmet constraint',
    [rp(), NO_PATH, bandwidth(8)],
    readAndSent({ noPath: NO_PATH, bandwidth: bandwidth(8), paths: [] }),
  ],
  [
    '5440, 6.5',
    'two responses',
    [rp(), ero, rp(2), NO_PATH],
    readAndSent({ paths: [{ ero }], noPath: undefined }, { paths: [] }),
  ],
  ['5440, 6.5', 'a path before any RP', [ero], refused('6/1')],
  ['5440, 7.4.1', 'an RP without P', [optional(rp()), ero], refused('10/1 1')],
  [
    '5441, 6',
    'a VSPT has a cost for each path',
    [rp(1, Vspt), ero, metric(1), route('ero', B), metric(2)],
    readAndSent({ metrics: [], paths: [{ ero, metrics: [metric(1)] }, { metrics: [metric(2)] }] }),
  ],
  [
    '5886, 3.2',
    'monitoring in band',
    [rp(), MONITORING, PCC_ID, ero, pceId(A), procTime],
    readAndSent({ paths: [{ ero }], monitored: { pces: [{ pceId: pceId(A), procTime }] } }),
  ],
  [
    '8306, 3.5',
    'a compressed tree',
    [rp(1, P2mp), leaves(1, [A, B]), ero, sero, of(8), metric(7, 9)],
    readAndSent({
      kind: 'p2mp',
      groups: [{ endPoints: leaves(1, [A, B]), routes: [ero, sero] }],
      metrics: [metric(7, 9)],
    }),
  ],
  [
    '8306, 3.5',
    'a tree with neither END-POINTS nor the N flag',
    [rp(), ero, sero],
    read({ kind: 'p2mp', groups: [{ routes: [ero, sero] }] }),
  ],
  [
    '8306, 3.14',
    'partial success',
    [rp(1, P2mp), ero, NO_PATH, unreach(B, C), unreach('::1')],
    readAndSent({ groups: [{ routes: [ero] }], noPath: NO_PATH, unreachable: [B, C, '::1'] }),
  ],
  [
    '8697, 6.3.3',
    'associations',
    [rp(), lsp(), ASSOCIATION, ero],
    readAndSent({ lsp: lsp(), associations: [ASSOCIATION] }),
  ],
]);

const MONITORING_REQUESTS = casesOf(8, [
  [
    '5886, 3.1',
    'a general query',
    [MONITORING, PCC_ID, pceId(A), pceId(B)],
    { sent: true, beside: { query: { pceIds: [pceId(A), pceId(B)] } } },
  ],
  ['5886, 3.1', 'a query about a request', [MONITORING, PCC_ID, ...request], readAndSent({ rp: rp() })],
  ['5886, 3.1', 'no MONITORING object', [PCC_ID, ...request], refused('6/4')],
]);

const MONITORING_REPLIES = casesOf(9, [
  [
    '5886, 3.2',
    'each PCE with its own figures',
    [MONITORING, PCC_ID, rp(), pceId(A), procTime, pceId(B), overload],
    readAndSent({
      rp: rp(),
      pces: [
        { pceId: pceId(A), procTime },
        { pceId: pceId(B), overload },
      ],
    }),
  ],
  ['5886, 3.2', 'no MONITORING object', [PCC_ID, pceId(A)], refused('6/4')],
]);

export const COMPUTATION_CASES = [...REQUESTS, ...RESPONSES, ...MONITORING_REQUESTS, ...MONITORING_REPLIES];
