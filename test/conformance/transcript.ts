/** What a PCE sends and holds, as lines that a case can state. */
import { expandTree, findTlv } from '@hpce/pcep';
import { nameOf, nameOfLabel } from './networks.ts';
import { DISJOINT_BITS } from './objects.ts';

const lettersOf = (bits, flags) =>
  Object.keys(bits)
    .filter((letter) => flags & bits[letter])
    .join('');
const pathText = (subobjects) =>
  subobjects.map((hop) => (hop.kind === 'sr' ? `#${nameOfLabel(hop.sid >>> 12)}` : nameOf(hop.address))).join(' ');

function groupText({ associationType, flags, tlvs }) {
  const details = tlvs.map((tlv) => {
    if (tlv.kind === 'path-protection') return `type ${tlv.protectionType} ${lettersOf({ P: 1, S: 2 }, tlv.flags)}`;
    if (tlv.kind === 'bidirectional') return lettersOf({ R: 1, C: 2 }, tlv.flags);
    return `${tlv.kind === 'disjointness-status' ? 'met ' : ''}${lettersOf(DISJOINT_BITS, tlv.flags) || '-'}`;
  });
  const kind = { 1: 'protection', 2: 'disjoint', 4: 'single', 5: 'double' }[associationType];
  return `[${[flags & 1 ? 'leave' : '', kind, ...details].filter(Boolean).join(' ').trim()}]`;
}

/** Each END-POINTS object of a tree as `[leaf type, leaves, whole paths]`. */
export function partsOf(objects) {
  const isRoute = ({ kind }) => kind === 'ero' || kind === 'sero';
  const paths = expandTree(objects.filter(isRoute)).map(pathText);
  const parts = [];
  for (const object of objects) {
    if (object.kind === 'p2mp-end-points') parts.push([object.leafType, object.destinations.map(nameOf), []]);
    else if (isRoute(object)) {
      if (parts.length === 0) parts.push([1, [], []]);
      parts.at(-1)[2].push(...paths.splice(0, 1).filter(Boolean));
    }
  }
  return parts;
}

function bodyText(objects) {
  const all = (kind) => objects.filter((object) => object.kind === kind);
  const isTree = all('p2mp-end-points').length + all('sero').length > 0;
  const verbs = { 1: 'add', 2: 'prune', 3: 'move', 4: 'keep' };
  const routes = isTree
    ? partsOf(objects).map(([type, leaves, paths]) => `${verbs[type]} ${(paths.length ? paths : leaves).join(', ')}`)
    : all('ero').map(({ subobjects }) => pathText(subobjects) || 'empty');
  return [
    routes.join('; '),
    ...all('no-path').map(({ tlvs }) =>
      findTlv(tlvs, 'no-path-vector')?.flags & 0x100000 ? 'no disjoint path' : 'no path',
    ),
    ...all('bandwidth').map(({ bytesPerSecond }) => `${Math.round((bytesPerSecond * 8) / 1e9)}G`),
    ...all('lspa').map(({ excludeAny }) => `not ${excludeAny}`),
    ...all('metric')
      .filter(({ metricType, flags }) => flags & 1 || metricType === 11)
      .map(({ metricType, value }) => `metric ${metricType}=${value}`),
    ...all('association').map(groupText),
    ...all('monitoring').map(
      ({ monitoringId, flags }) => `monitoring ${monitoringId}${flags & 16 ? ' incomplete' : ''}`,
    ),
    ...all('pce-id').map(() => 'pce'),
    ...all('proc-time').map(() => 'times'),
    ...all('overload').map(() => 'overloaded'),
  ]
    .filter(Boolean)
    .join(' ');
}

/** `nameOfLsp` gives the name of a PLSP-ID. */
export function linesOf({ type, objects }, nameOfLsp) {
  const first = (kind) => objects.find((object) => object.kind === kind);
  const setup = (head) => (findTlv(head.tlvs, 'path-setup-type')?.pathSetupType === 1 ? ' sr' : '');
  if (type === 6)
    return objects.filter(({ kind }) => kind === 'error').map((error) => `error ${error.type}/${error.value}`);
  if (type === 9) return [`monitored${first('rp') ? ' request' : ''}: ${bodyText(objects)}`];
  if (type === 4) {
    const starts = [...objects.keys()].filter((index) => objects[index].kind === 'rp');
    return starts.map(
      (at, index) =>
        `reply ${objects[at].requestId}${setup(objects[at])}: ${bodyText(objects.slice(at, starts[index + 1]))}`,
    );
  }
  if (type !== 11 && type !== 12) return [`message ${type}`];
  const [srp, lsp] = [first('srp'), first('lsp')];
  const name = lsp.plspId ? nameOfLsp(lsp.plspId) : findTlv(lsp.tlvs, 'symbolic-path-name').name;
  if (type === 12 && lsp.plspId) return [`${srp.flags & 1 ? 'delete' : 'adopt'} ${name}`];
  const verb = type === 12 ? 'create' : lsp.flags & 1 ? 'update' : 'return';
  return [`${verb} ${name}${setup(srp)}: ${bodyText(objects)}`];
}

/** Each LSP as "router/name: paths", with the types of its groups, and whether it is stale. */
export function tableOf(pce) {
  return pce
    .lsps()
    .map(({ head, name, routes, associations, stale, downLeaves }) =>
      [
        `${nameOf(head)}/${name}:`,
        routes.map((route) => route.map(({ node }) => nameOf(node)).join(' ')).join(', '),
        ...downLeaves.map((leaf) => `(${nameOf(leaf)} down)`),
        ...associations.map(({ type, id }) => `[${type}:${id}]`),
        stale && 'stale',
      ]
        .filter(Boolean)
        .join(' '),
    );
}

/** Gigabits a second, by link. */
export function reservedOf(pce) {
  const links = pce.topology.links().filter(({ reserved }) => reserved > 0);
  return Object.fromEntries(
    links.map(({ from, to, reserved }) => [`${nameOf(from)}>${nameOf(to)}`, Math.round(reserved / 1e9)]),
  );
}
