/** What a router sends. The numbers are the RFCs', so that a wrong constant in the product shows. */
import { nodeHop } from '@hpce/pcep';
import { idOf, numberOf, SRGB } from './networks.ts';

export { metric } from '../support/pcc.ts';

const maskOf =
  (bits) =>
  (letters = '') =>
    [...letters].reduce((mask, letter) => mask | bits[letter], 0);
const LSP_BITS = { D: 1, S: 2, R: 4, A: 8, C: 0x80, N: 0x100, F: 0x200 };
export const DISJOINT_BITS = { L: 1, N: 2, S: 4, P: 8, T: 16 };
const STATES = { down: 0, up: 1, active: 2, 'going-down': 3, 'going-up': 4 };
const words = (text) => text.split(' ').filter(Boolean);

export const stateful = (letters) => ({
  kind: 'stateful-capability',
  flags: maskOf({ U: 1, S: 2, I: 4, D: 0x10, N: 0x40, M: 0x80, P: 0x100 })(letters),
});
export const srCapability = (msd, flags = 0) => ({ kind: 'sr-capability', flags, msd });
export const setupTypes = (pathSetupTypes, ...tlvs) => ({ kind: 'path-setup-type-capability', pathSetupTypes, tlvs });
export const groupTypes = (...associationTypes) => ({ kind: 'association-type-list', associationTypes });
export const dbVersion = (version) => ({ kind: 'lsp-db-version', version: BigInt(version) });
export const speaker = (name) => ({ kind: 'speaker-entity-id', data: Buffer.from(name) });
export const errorCode = (code) => ({ kind: 'lsp-error-code', code });
export const setupType = (pathSetupType) => ({ kind: 'path-setup-type', pathSetupType });
export const CAPABLE = [
  stateful('UINMP'),
  { kind: 'p2mp-capable' },
  setupTypes([0, 1], srCapability(10)),
  groupTypes(1, 2, 4, 5),
];

export function group(associationType, { id = 1, source = 'A', leaves = false, tlvs = [] } = {}, ...first) {
  return {
    kind: 'association',
    flags: Number(leaves),
    associationType,
    associationId: id,
    source: idOf(source),
    tlvs: [...first, ...tlvs],
  };
}

export const protectionTlv = (letters, protectionType) => ({
  kind: 'path-protection',
  protectionType,
  flags: maskOf({ P: 1, S: 2 })(letters),
});
export const protection = (letters, type = 0x08, more = {}) => group(1, more, protectionTlv(letters, type));
export const disjoint = (letters, more = {}) =>
  group(2, more, { kind: 'disjointness-configuration', flags: maskOf(DISJOINT_BITS)(letters) });
export const directionTlv = (letters) => ({ kind: 'bidirectional', flags: maskOf({ R: 1, C: 2 })(letters) });
export const singleSided = (letters, more = {}) => group(4, more, directionTlv(letters));
export const doubleSided = (letters, more = {}) => group(5, more, directionTlv(letters));

export const gbps = (rate, existing) => ({ kind: 'bandwidth', bytesPerSecond: (rate * 1e9) / 8, existing });
export const NOT_RED = {
  kind: 'lspa',
  excludeAny: 1,
  includeAny: 0,
  includeAll: 0,
  setupPriority: 7,
  holdingPriority: 7,
  flags: 0,
  tlvs: [],
};

/** "B" is a strict hop, "~B" a loose one, and "#B" its node SID. */
export function hops(path) {
  return words(path).map((word) => {
    if (word[0] === '#') return { kind: 'sr', naiType: 0, flags: 0x9, sid: (SRGB + numberOf(word.slice(1))) << 12 };
    return word[0] === '~' ? { ...nodeHop(idOf(word.slice(1))), loose: true } : nodeHop(idOf(word));
  });
}

export const route = (kind, path) => ({ kind, subobjects: typeof path === 'string' ? hops(path) : path });
export const leavesOf = (leafType, source, leaves) => ({
  kind: 'p2mp-end-points',
  leafType,
  source: idOf(source),
  destinations: words(leaves).map(idOf),
});

/** An LSP's state. "A>D" gives the ends of one that has no path. */
export function lsp(name, path, flags = '', more = {}) {
  const [from, to] = path.includes('>') ? path.split('>') : [words(path)[0], words(path).at(-1)];
  return { name, from, to, flags, path: path.includes('>') ? '' : path, ...more };
}

export const policy = (name, sids, flags = '', more = {}) => lsp(name, 'A>D', flags, { path: sids, setup: 1, ...more });

/** A tree from A. Each part is `[leaf type, state, leaves, ...routes]`, where "+" starts a secondary route. */
export const tree = (name, flags, parts, more = {}) => ({ name, from: 'A', flags: `${flags}N`, parts, ...more });

export const MARKER = {
  plspId: 0,
  flags: '',
  path: '',
  from: '0.0.0.0',
  to: '0.0.0.0',
  lspId: 0,
  tunnel: 0,
  state: 'down',
  isAdminDown: true,
};

function partObjects(from, [leafType, state, leaves, ...paths]) {
  const routes = paths.map((path) => (path[0] === '+' ? route('sero', path.slice(1)) : route('ero', path)));
  return [
    leavesOf(leafType, from, leaves),
    { kind: 's2ls', flags: STATES[state], tlvs: [] },
    ...(paths.length ? routes : [route('ero', '')]),
  ];
}

/** `without` names kinds of objects and TLVs to leave out. */
export function reportObjects(report) {
  const { name, plspId, from, to, flags, path, parts, setup, srpId = 0, lspId = 1, tunnel = 1, isAdminDown } = report;
  const { state = parts || path.length ? 'up' : 'down', groups = [], objects = [], tlvs = [], without = [] } = report;
  const isWanted = (item) => item && !without.includes(item.kind);
  const instance = { sender: idOf(from), lspId, tunnelId: tunnel, extendedTunnelId: idOf(from) };
  const identifiers = parts
    ? { kind: 'p2mp-lsp-identifiers', ...instance, p2mpId: 1 }
    : { kind: 'lsp-identifiers', ...instance, endpoint: idOf(to) };
  return [
    (srpId || setup) && { kind: 'srp', flags: 0, srpId, tlvs: setup ? [setupType(setup)] : [] },
    {
      kind: 'lsp',
      plspId,
      flags: maskOf(LSP_BITS)(isAdminDown ? flags : `${flags}A`) | (STATES[state] << 4),
      tlvs: [name && { kind: 'symbolic-path-name', name }, identifiers, ...tlvs].filter(isWanted),
    },
    ...groups,
    ...(parts ? parts.flatMap((part) => partObjects(from, part)) : [route('ero', path)]),
    ...objects,
  ].filter(isWanted);
}

export const rp = (requestId = 1, flags = 0, ...tlvs) => ({ kind: 'rp', flags, requestId, tlvs, processingRule: true });
export const named = (plspId) => ({ kind: 'lsp', plspId, flags: 0, tlvs: [] });

export function request(id, ends, ...objects) {
  const [source, destination] = ends.split('>').map(idOf);
  return [rp(id), { kind: 'end-points', source, destination, processingRule: true }, ...objects];
}

export const srRequest = (ends, ...objects) => [rp(1, 0, setupType(1)), ...request(1, ends, ...objects).slice(1)];
export const monitoring = (letters, monitoringId = 1) => [
  { kind: 'monitoring', flags: maskOf({ L: 1, G: 2, P: 4, C: 8, I: 16 })(letters), monitoringId, tlvs: [] },
  { kind: 'pcc-id-req', address: idOf('A') },
];
