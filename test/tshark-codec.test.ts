import {
  addressToBytes,
  encodeMessage,
  fragmentMessage,
  LspFlag,
  NoPathVector,
  ObjectClass,
  RpFlag,
  StatefulFlag,
  TlvType,
} from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import { FIXTURES } from '../packages/pcep/test/fixtures/index.ts';
import { GRAMMAR_CASES } from '../packages/pcep/test/grammar/index.ts';
import { bytes, leaves, lsp, NO_PATH, rp } from '../packages/pcep/test/support.ts';
import { findTshark } from './support/tshark.ts';

const tshark = findTshark('the checks of the codec against tshark');

const v = (address) => (address.includes(':') ? 'ipv6' : 'ipv4');
const asNumber = (address) => Buffer.from(addressToBytes(address)).readUInt32BE();
const floatBits = (value) => new Uint32Array(Float32Array.of(value).buffer)[0];
const octets = (data) => Array.from(data, (byte) => byte.toString(16).padStart(2, '0')).join(':');
const under = (prefix, fields) =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [`${prefix}.${name}`, value]));
const ends = (source, destination) =>
  under('obj.end_point', {
    [`source_${v(source)}_address`]: source,
    [`destination_${v(source)}_address`]: destination,
  });

/** For each kind of part, the fields that tshark should show, less their `pcep.`. */
const OBJECT_FIELDS = {
  open: (o) => under('obj.open', { keepalive: o.keepalive, deadtime: o.deadTimer, sid: o.sessionId }),
  rp: (o) => under('obj.rp', { flags: o.flags, requested_id_number: o.requestId }),
  'no-path': (o) => under('obj.no_path', { nature_of_issue: o.nature, flags: o.flags }),
  'end-points': (o) => ends(o.source, o.destination),
  'p2mp-end-points': (o) => ({ 'obj.endpoint.p2mp.leaf': o.leafType, ...ends(o.source, o.destinations) }),
  bandwidth: (o) => ({ bandwidth: o.bytesPerSecond, 'obj.bandwidth.type': o.existing ? 2 : 1 }),
  // tshark has one name for the Object-Type and the metric's type.
  metric: (o) => under('obj.metric', { type: [1, o.metricType], flags: o.flags, metric_value: o.value }),
  lspa: (o) =>
    under('obj.lspa', {
      exclude_any: o.excludeAny,
      include_any: o.includeAny,
      include_all: o.includeAll,
      setup_priority: o.setupPriority,
      holding_priority: o.holdingPriority,
      flags: o.flags,
    }),
  svec: (o) => under('obj.svec', { flags: o.flags, request_id_number: o.requestIds }),
  notification: (o) => ({ 'notification.value1': o.type, 'obj.notification.value': o.value }),
  error: (o) => under('error', { type: o.type, value: o.value }),
  'load-balancing': (o) =>
    under('obj.balancing', { maximum_number_of_te_lsps: o.maxLsps, minimum_bandwidth: floatBits(o.minBytesPerSecond) }),
  close: (o) => ({ 'obj.close.reason': o.reason }),
  xro: (o) => ({ 'obj.xro.flags': o.flags }),
  monitoring: (o) => under('obj.monitoring', { flags: o.flags, monidnumber: o.monitoringId }),
  'pcc-id-req': (o) => ({ [`obj.pccidreq.${v(o.address)}`]: o.address }),
  'pce-id': (o) => ({ [`obj.pceid.${v(o.address)}`]: o.address }),
  of: (o) => ({ 'obj.of.code': o.code }),
  'proc-time': (o) =>
    under('obj.proctime', {
      curproctime: o.currentMs,
      minproctime: o.minMs,
      maxproctime: o.maxMs,
      aveproctime: o.averageMs,
      varproctime: o.varianceMs,
    }),
  overload: (o) => ({ 'obj.overload.duration': o.seconds }),
  'unreach-destination': (o) => ({ [`obj.unreach-destination.${v(o.destinations[0])}-addr`]: o.destinations }),
  bnc: (o) => ({ 'obj.branch-node-capability.type': o.mayBranch ? 1 : 2 }),
  lsp: (o) => under('obj.lsp', { 'plsp-id': o.plspId, 'flags.operational': (o.flags >> 4) & 7 }),
  srp: (o) => under('obj.srp', { flags: o.flags, 'id-number': o.srpId }),
  vendor: (o) => ({ 'vendor-information.enterprise-number': o.enterprise }),
  bu: (o) => under('obj.bu', { butype: o.utilisationType, utilization: o.percent }),
  association: (o) =>
    under('association', {
      flags: o.flags,
      type: o.associationType,
      id: o.associationId,
      [`${v(o.source)}.source`]: o.source,
    }),
};

const TLV_FIELDS = {
  'req-missing': (t) => ({ request_id: t.requestId }),
  'of-list': (t) => ({ of_code: t.codes }),
  vendor: (t) => under('tlv', { 'enterprise-number': t.enterprise, 'enterprise-specific-info': octets(t.data) }),
  'stateful-capability': (t) => ({ 'stateful-pce-capability.flags': t.flags }),
  'symbolic-path-name': (t) => /^[ -~]+$/.test(t.name) && { 'tlv.symbolic-path-name': t.name },
  'lsp-identifiers': (t) =>
    under(`tlv.${v(t.sender)}-lsp-id`, {
      'tunnel-sender-addr': t.sender,
      'lsp-id': t.lspId,
      'tunnel-id': t.tunnelId,
      'tunnel-endpoint-addr': t.endpoint,
    }),
  'lsp-error-code': (t) => ({ 'tlv.lsp-error-code': t.code }),
  'lsp-db-version': (t) => ({ 'tlv.lsp-state-db-version-number': String(t.version) }),
  'speaker-entity-id': (t) => ({ 'tlv.speaker-entity-id': Buffer.from(t.data).toString() }),
  'sr-capability': (t) => under('tlv.sr-pce-capability', { flags: t.flags, msd: t.msd }),
  'path-setup-type': (t) => ({ pst: t.pathSetupType }),
  'path-setup-type-capability': (t) => ({
    'pst_capability.pst': t.pathSetupTypes,
    'sub-tlv.sr-pce-capability.msd': t.tlvs.flatMap(({ msd }) => msd ?? []),
  }),
  'association-range': (t) =>
    under('op_conf_assoc_range', {
      assoc_type: t.ranges.map((r) => r.associationType),
      start_assoc: t.ranges.map((r) => r.firstId),
      range: t.ranges.map((r) => r.count),
    }),
  'global-association-source': (t) => ({ 'association.global.source': t.source }),
  'extended-association-id': (t) => ({ 'tlv.extended_association_id.id': octets(t.data) }),
  'association-type-list': (t) => ({ 'association.type': t.associationTypes }),
};

function naiFields({ local, remote, localInterface = [], remoteInterface = [] }) {
  if (!remote) return { [`${v(local)}node`]: local };
  const interfaces = { localinterfaceid: localInterface, remoteinterfaceid: remoteInterface };
  return v(local) === 'ipv4' && localInterface > 0
    ? { localnodeid: asNumber(local), remotenodeid: asNumber(remote), ...interfaces }
    : { [`local${v(local)}addr`]: local, [`remote${v(local)}addr`]: remote, ...interfaces };
}

const SUBOBJECT_FIELDS = {
  prefix: (s) =>
    under(`subobj.${v(s.address)}`, {
      [v(s.address)]: s.address,
      prefix_length: s.prefixLength,
      ...(s.flags && { flags: s.flags }),
    }),
  unnumbered: (s) => under('subobj.unnumb_interfaceID', { router_id: s.routerId, interface_id: s.interfaceId }),
  label: (s) =>
    under('subobj.label_control', { c_type: s.cType, label: octets(bytes(s.label.toString(16).padStart(8, '0'))) }),
  'two-byte-as': (s) => ({ 'subobj.autonomous_sys_num.as_number': s.as }),
  srlg: (s) => ({ 'subobj.srlg.id': s.srlg }),
  sr: (s) =>
    under('subobj.sr', {
      st: s.naiType,
      flags: s.flags,
      sid: s.sid ?? [],
      ...(s.nai && under('nai', naiFields(s.nai))),
    }),
  'path-key': (s) => v(s.pceId) === 'ipv4' && under('subobj.pksv4', { path_key: s.key, pce_id: s.pceId }),
};

const hopFields = (hops = []) =>
  hops.flatMap((hop) => [SUBOBJECT_FIELDS[hop.kind]?.(hop), ...hopFields(hop.subobjects)]);
const tlvType = (tlv) => tlv.type ?? TlvType[tlv.kind] + Number(tlv.sender?.includes(':') ?? 0);

function expectedFields({ type, objects }) {
  const parts = objects.flatMap((object) => [
    {
      object: object.objectClass ?? ObjectClass[object.kind],
      'obj.hdr.flags.p': Number(object.processingRule ?? 0),
      'obj.hdr.flags.i': Number(object.ignored ?? 0),
    },
    OBJECT_FIELDS[object.kind]?.(object),
    ...(OBJECT_FIELDS[object.kind] ? (object.tlvs ?? []) : []).map((tlv) => ({
      'tlv.type': tlvType(tlv),
      ...TLV_FIELDS[tlv.kind]?.(tlv),
    })),
    ...hopFields(object.subobjects),
  ]);
  const fields = { msg: [type] };
  for (const [name, value] of parts.flatMap((part) => Object.entries(part || {}))) {
    fields[name] = [fields[name] ?? [], value].flat();
  }
  return fields;
}

/** tshark's values for the expected fields, as numbers where numbers are expected. */
function shown({ fields }, expected) {
  const values = (name) =>
    (fields[`pcep.${name}`] ?? []).map((text) =>
      typeof expected[name][0] === 'number' ? Number(text.replace('inf', 'Infinity')) : text,
    );
  return Object.fromEntries(Object.keys(expected).map((name) => [name, values(name)]));
}

const CASES = [
  ...FIXTURES.filter(({ name }) => !/unknown (loose|recorded|type of)|experimental/.test(name)),
  ...GRAMMAR_CASES.filter(({ sent }) => sent).map(({ clause, rule, type, objects }) => ({
    name: `RFC ${clause}: ${rule}`,
    message: { type, objects },
  })),
].filter(({ message }) => !message.objects.some(({ objectClass }) => objectClass === 200));

describe.skipIf(!tshark)('tshark', () => {
  it('reads the values that were encoded, and complains only of its known gaps', async () => {
    const dissections = await tshark(CASES.map(({ message }) => encodeMessage(message)));
    CASES.forEach(({ name, message }, at) => {
      const expected = expectedFields(message);
      expect.soft(dissections[at].unexplained, name).toEqual([]);
      expect.soft(shown(dissections[at], expected), name).toEqual(expected);
    });
  });

  it('gives each flag that it knows the same meaning', async () => {
    const open = (flags) => ({
      kind: 'open',
      keepalive: 30,
      deadTimer: 120,
      sessionId: 1,
      tlvs: [{ kind: 'stateful-capability', flags }],
    });
    const words = [
      [
        RpFlag,
        (flags) => rp(1, flags),
        'rp.flags',
        {
          r: 'Reoptimise',
          b: 'Bidirectional',
          o: 'Loose',
          v: 'Vspt',
          s: 'SupplyOf',
          p: 'PathKey',
          d: 'ReportOrder',
          m: 'MakeBeforeBreak',
          e: 'Compressed',
          n: 'P2mp',
          f: 'Fragment',
          c: 'CoreTree',
        },
      ],
      [
        LspFlag,
        (flags) => lsp(1, flags),
        'obj.lsp.flags',
        { delegate: 'Delegate', sync: 'Sync', remove: 'Remove', administrative: 'AdminUp', create: 'Create' },
      ],
      [
        NoPathVector,
        (flags) => ({ ...NO_PATH, tlvs: [{ kind: 'no-path-vector', flags }] }),
        'no_path_tlvs',
        {
          pce: 'PceUnavailable',
          unk_dest: 'UnknownDestination',
          unk_src: 'UnknownSource',
          brpc: 'BrpcChainUnavailable',
          pks: 'KeyExpansionFailed',
          p2mp: 'P2mpUnreachable',
        },
      ],
      [
        StatefulFlag,
        open,
        'stateful-pce-capability',
        {
          'lsp-update': 'Update',
          'lsp-instantiation': 'Instantiate',
          'triggered-resync': 'TriggeredResync',
          'delta-lsp-sync': 'DeltaSync',
          'triggered-initial-sync': 'TriggeredInitialSync',
        },
      ],
    ];
    const cases = words.flatMap(([masks, object, prefix, names]) =>
      Object.entries(names).map(([field, flag]) => ({
        field: `pcep.${prefix}.${field}`,
        objects: [object(masks[flag])],
      })),
    );
    const dissections = await tshark(cases.map(({ objects }) => encodeMessage({ type: 4, objects })));
    // Newer versions write a set flag as True.
    expect(cases.filter(({ field }, at) => !/^(1|True)$/.test(dissections[at].fields[field]?.[0]))).toEqual([]);
  });

  it('finds every leaf in fragments of the largest size', async () => {
    const all = Array.from({ length: 17_000 }, (_, leaf) => `10.1.${leaf >> 8}.${leaf & 255}`);
    const fragments = fragmentMessage({ type: 3, objects: [rp(1, RpFlag.P2mp), leaves(1, all)] });
    const dissections = await tshark(fragments.map(encodeMessage));
    expect(dissections.map(({ fields, complaints }) => [Number(fields['pcep.obj.rp.flags']), complaints])).toEqual([
      [0x3000, []],
      [0x1000, []],
    ]);
    expect(dissections.flatMap(({ fields }) => fields['pcep.obj.end_point.destination_ipv4_address'])).toEqual(all);
  });

  it('objects to bad messages, and to no others in the batch', async () => {
    const batch = ['2003001c 0212000c', '20020004', '2003000c 02120010 00000000', '20030008 c8100004', '20020004'];
    const dissections = await tshark(batch.map(bytes));
    expect(dissections.map(({ malformed }) => malformed)).toEqual([true, false, true, false, false]);
    expect(dissections.map(({ unexplained }) => unexplained.length > 0)).toEqual([true, false, true, true, false]);
  });
});
