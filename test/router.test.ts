import {
  fragmentMessage,
  MessageType,
  MetricFlag,
  MetricType,
  NoPathFlag,
  NoPathVector,
  nodeHop,
  OfCode,
  parseResponses,
  RpFlag,
  SvecFlag,
} from '@hpce/pcep';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startCluster } from './support/cluster.ts';
import { connectPcc, ends, errorOf, leaves, metric, pathsOf, rp, TREE, vectorOf } from './support/pcc.ts';
import { anyPort, threeDomains } from './support/three-domains.ts';

const [A1, A2, A3, A4] = [1, 2, 3, 4].map((node) => `10.1.0.${node}`);
const [B1, B2, , B4] = [1, 2, 3, 4].map((node) => `10.2.0.${node}`);
const [C1, C2, C3, C4] = [1, 2, 3, 4].map((node) => `10.3.0.${node}`);
const required = { processingRule: true };
const HPCE = { tlvs: [{ kind: 'h-pce-capability', flags: 0 }] };

async function pccOf(files, options = {}, pccOptions = {}) {
  const network = await startCluster(files, { listen: anyPort, ...options });
  onTestFinished(network.close);
  return { network, pcc: await connectPcc(network.childOf('a').address, pccOptions) };
}

describe('a router that asks its own child over TCP', () => {
  let network;
  let pcc;
  beforeAll(async () => {
    network = await startCluster(threeDomains(), { listen: anyPort });
    pcc = await connectPcc(network.childOf('a').address, HPCE);
  });
  afterAll(() => network.close());

  it('gets the whole tree, with its own domain open and the others hidden', async () => {
    const reply = await pcc.ask([rp(TREE), leaves(A1, [C2, C4, B2, A3])]);
    expect(pathsOf(reply)).toEqual([
      [A1, A2, A4, B1, 'key', B4, C1, 'key', C2],
      [A1, A2, A4, B1, 'key', B4, C1, 'key', C4],
      [A1, A2, A4, B1, 'key', B2],
      [A1, A3],
    ]);
    expect(reply.groups[0].routes.map(({ kind }) => kind)).toEqual(['ero', 'sero', 'sero', 'sero']);
    expect(reply.metrics[0]).toMatchObject({ metricType: MetricType.P2mpTe, value: 28 });
    expect(reply.others).toEqual([]);
  });

  it('gets whole EROs unless it asks for compression', async () => {
    const reply = await pcc.ask([rp(RpFlag.P2mp), leaves(A1, [C2, C4])]);
    expect(reply.groups[0].routes.map(({ kind, subobjects }) => [kind, subobjects[0].address])).toEqual([
      ['ero', A1],
      ['ero', A1],
    ]);
  });

  it('is told of an unknown leaf while the others are served', async () => {
    const reply = await pcc.ask([rp(TREE), leaves(A1, ['192.0.2.9', C2])]);
    expect(pathsOf(reply).map((path) => path.at(-1))).toEqual([C2]);
    expect(reply.unreachable).toEqual(['192.0.2.9']);
    expect(vectorOf(reply)).toBe(NoPathVector.P2mpUnreachable | NoPathVector.UnknownDestination);
  });

  it('is told of an unknown source', async () => {
    expect(vectorOf(await pcc.ask([rp(), ends('192.0.2.9', C2)]))).toBe(NoPathVector.UnknownSource);
  });

  const OVER_3 = [A1, A3, A4, B1, 'key', B4, C1, 'key', C4];
  it.each([
    ['bandwidth of exactly a link', [{ kind: 'bandwidth', bytesPerSecond: 100e9 / 8 }], OVER_3, 35],
    [
      'affinities',
      [
        {
          kind: 'lspa',
          excludeAny: 1,
          includeAny: 0,
          includeAll: 0,
          setupPriority: 7,
          holdingPriority: 7,
          flags: 0,
          tlvs: [],
        },
      ],
      OVER_3,
      35,
    ],
    ['least delay', [metric(MetricType.Delay, MetricFlag.Computed)], OVER_3, 600],
    ['a bound on delay', [metric(MetricType.Delay, MetricFlag.Bound, 600)], OVER_3, 35],
    ['an exclusion at home', [{ kind: 'xro', flags: 0, subobjects: [{ ...nodeHop(A2), attribute: 1 }] }], OVER_3, 29],
    ['a waypoint at home', [{ kind: 'iro', subobjects: [{ ...nodeHop(A3), loose: true }] }], OVER_3, 29],
    [
      'a domain sequence',
      [
        {
          kind: 'iro',
          subobjects: [
            { kind: 'as', as: 64502 },
            { kind: 'two-byte-as', as: 64503 },
          ],
        },
      ],
      OVER_3.with(1, A2),
      26,
    ],
  ])('gets a path under %s', async (_, objects, path, cost) => {
    const reply = await pcc.ask([rp(), ends(A1, C4), ...objects]);
    expect(pathsOf(reply)).toEqual([path]);
    expect(reply.paths[0].metrics[0].value).toBe(cost);
  });

  it('can exclude a hidden segment by its key', async () => {
    const first = await pcc.ask([rp(), ends(A1, B4)]);
    const key = first.paths[0].ero.subobjects.find(({ kind }) => kind === 'path-key');
    const second = await pcc.ask([rp(), ends(A1, B4), { kind: 'xro', flags: 0, subobjects: [key] }]);
    expect([first, second].map(({ paths }) => paths[0].metrics[0].value)).toEqual([14, 17]);
  });

  it('gets back the constraint that failed, and no other', async () => {
    const bound = metric(MetricType.Te, MetricFlag.Bound, 25);
    const reply = await pcc.ask([rp(), ends(A1, C4), { kind: 'bandwidth', bytesPerSecond: 1000 }, bound]);
    expect(reply).toMatchObject({
      paths: [],
      noPath: { flags: NoPathFlag.Constraints },
      metrics: [bound],
      bandwidth: undefined,
    });
  });

  it('can forbid a node to branch', async () => {
    const ask = async (...more) => (await pcc.ask([rp(TREE), leaves(A1, [A2, A3]), ...more])).metrics[0].value;
    expect([await ask(), await ask({ kind: 'bnc', mayBranch: false, subobjects: [nodeHop(A1)] })]).toEqual([3, 5]);
  });

  it('learns the objective and the worst leaf when it asks', async () => {
    const reply = await pcc.ask([
      rp(TREE | RpFlag.SupplyOf),
      leaves(A1, [C3, C4]),
      { kind: 'of', code: OfCode.SPT, tlvs: [] },
      metric(MetricType.P2mpTe, 0),
      metric(MetricType.P2mpDelay, MetricFlag.Computed),
    ]);
    expect(reply.of.code).toBe(OfCode.SPT);
    expect(Object.fromEntries(reply.metrics.map(({ metricType, value }) => [metricType, value]))).toEqual({
      9: 28,
      2: 26,
      15: 5400,
    });
  });

  it('adds and removes leaves, and is told which routes stay', async () => {
    const old = await pcc.ask([rp(RpFlag.P2mp), leaves(A1, [C2, B2])]);
    const [toC2, toB2] = old.groups[0].routes.map(({ subobjects }) => ({ kind: 'rro', subobjects }));
    const reply = await pcc.ask([
      rp(RpFlag.P2mp),
      leaves(A1, [C3]),
      leaves(A1, [B2], 2),
      toB2,
      leaves(A1, [C2], 4),
      toC2,
    ]);
    expect(reply.groups.map(({ endPoints }) => [endPoints.leafType, ...endPoints.destinations])).toEqual([
      [4, C2],
      [1, C3],
    ]);
    expect(reply.groups[0].routes[0].subobjects).toEqual(toC2.subobjects);
    expect(reply.metrics[0].value).toBe(27);
  });

  it('gets only the domains when it asks for that', async () => {
    const reply = await pcc.ask([rp(0, 1, [{ kind: 'h-pce-flag', flags: 1 }]), ends(A1, C4)]);
    expect(pathsOf(reply)).toEqual([[64501, 64502, 64503]]);
  });

  it('gets diverse paths for an SVEC whose members come apart', async () => {
    pcc.session.send({
      type: MessageType.PCReq,
      objects: [{ kind: 'svec', flags: SvecFlag.Node, requestIds: [7, 8] }, rp(0, 7), ends(A1, A4)],
    });
    const { items } = parseResponses(await pcc.exchange([rp(0, 8), ends(A1, A4)]));
    expect(items.flatMap(pathsOf).sort()).toEqual([
      [A1, A2, A4],
      [A1, A3, A4],
    ]);
  });

  it('gets an optional constraint back as ignored', async () => {
    const reply = await pcc.ask([rp(), ends(A1, A4), { kind: 'bu', utilisationType: 1, percent: 50 }]);
    expect(reply.paths[0].utilisations).toMatchObject([{ ignored: true }]);
  });

  it.each([
    ['RFC 5440, 7.6: no END-POINTS', [rp()], '6/3'],
    ['RFC 5440, 7.4: no RP', [ends(A1, A4)], '6/1'],
    [
      'RFC 5440, 7.2: an unknown object',
      [rp(), ends(A1, A4), { kind: 'opaque', objectClass: 200, objectType: 1, body: new Uint8Array(4), ...required }],
      '3/1',
    ],
    [
      'RFC 8356: our private object, unannounced',
      [rp(), ends(A1, A4), { kind: 'opaque', objectClass: 250, objectType: 1, body: new Uint8Array(4), ...required }],
      '3/1',
    ],
    [
      'RFC 5541, 3.1: an objective that we lack',
      [rp(), ends(A1, A4), { kind: 'of', code: OfCode.MLP, tlvs: [], ...required }],
      '4/4',
    ],
    ['RFC 8233, 3.1.4: loss', [rp(), ends(A1, A4), metric(MetricType.Loss, MetricFlag.Bound, 1)], '4/5'],
    [
      'RFC 8233, 3.2.3: utilisation',
      [rp(), ends(A1, A4), { kind: 'bu', utilisationType: 1, percent: 50, ...required }],
      '4/5',
    ],
    [
      'RFC 5440, 7.16: load balancing',
      [rp(), ends(A1, A4), { kind: 'load-balancing', maxLsps: 2, minBytesPerSecond: 1, ...required }],
      '4/1',
    ],
    ['RFC 8306, 3.10: a pinned leaf with no route', [rp(TREE), leaves(A1, [C2]), leaves(A1, [C3], 4)], '6/2'],
    ['RFC 8306, 3.10: two sources', [rp(TREE), leaves(A1, [C2]), leaves(A2, [C3])], '17/4'],
  ])('is refused, and keeps its session: %s', async (_, objects, error) => {
    expect(errorOf(await pcc.exchange(objects))).toBe(error);
    expect(pathsOf(await pcc.ask([rp(), ends(A1, A2)]))).toEqual([[A1, A2]]);
  });

  it('may make H-PCE requests only after it has said that it knows them', async () => {
    const request = [rp(0, 1, [{ kind: 'h-pce-flag', flags: 0 }]), ends(A1, C4)];
    const plain = await connectPcc(network.childOf('a').address);
    const seeker = await connectPcc(network.childOf('a').address, { tlvs: [{ kind: 'h-pce-capability', flags: 1 }] });
    expect([errorOf(await plain.exchange(request)), errorOf(await seeker.exchange(request))]).toEqual(['28/1', '28/2']);
  });
});

it('serves IPv6', async () => {
  const { pcc } = await pccOf(threeDomains((domain, node) => `2001:db8:${domain}::${node}`));
  const reply = await pcc.ask([rp(TREE), leaves('2001:db8:1::4', ['2001:db8:2::2'])]);
  expect(pathsOf(reply)).toEqual([['2001:db8:1::4', '2001:db8:2::1', 'key', '2001:db8:2::2']]);
});

it('fragments a large tree both ways, and between the PCEs', async () => {
  const files = threeDomains((domain, node) => `2001:db8:${domain}::${node}`);
  const many = Array.from({ length: 5000 }, (_, leaf) => `2001:db8:3:1::${(leaf + 1).toString(16)}`);
  files[2].nodes.push(...many.map((id) => ({ id })));
  files[2].links.push(...many.map((to) => ({ from: '2001:db8:3::2', to, metric: 1 })));
  const { pcc } = await pccOf(files, { waitMs: 60_000 });
  const sent = fragmentMessage({ type: MessageType.PCReq, objects: [rp(TREE), leaves('2001:db8:1::1', many)] });
  for (const fragment of sent) pcc.session.send(fragment);
  const [reply] = parseResponses(await pcc.next()).items;
  expect(Math.min(sent.length, pcc.fragments.length)).toBeGreaterThan(1);
  expect(pathsOf(reply).map((path) => path.at(-1))).toEqual(many);
  expect(reply.metrics[0].value).toBe(5025);
});

describe('the P2MP policy', () => {
  const policy = (off) => ({ singleDomain: true, multiDomain: true, advertise: true, ...off });
  const at = (name, off) => ({ child: (ted) => (ted.name === name ? { p2mp: policy(off) } : {}) });

  it.each([
    [{}, [MessageType.PCRep, MessageType.PCRep], true],
    [{ singleDomain: false }, ['5/7', MessageType.PCRep], true],
    [{ multiDomain: false }, [MessageType.PCRep, '5/7'], true],
    [{ advertise: false }, [MessageType.PCRep, MessageType.PCRep], false],
    [{ singleDomain: false, multiDomain: false }, ['5/7', '5/7'], false],
  ])('with %j', async (off, outcomes, advertised) => {
    const { pcc } = await pccOf(threeDomains(), at('a', off));
    const outcome = async (leaf) => {
      const message = await pcc.exchange([rp(TREE), leaves(A1, [leaf])]);
      return message.type === MessageType.PCErr ? errorOf(message) : message.type;
    };
    expect([await outcome(A4), await outcome(C4)]).toEqual(outcomes);
    expect(pcc.session.peerOpen.tlvs.some(({ kind }) => kind === 'p2mp-capable')).toBe(advertised);
  });

  it("keeps other domains' trees out, but not their paths", async () => {
    const { pcc } = await pccOf(threeDomains(), at('b', { multiDomain: false }));
    expect((await pcc.ask([rp(TREE), leaves(A1, [A4, C4])])).unreachable).toEqual([C4]);
    expect(pathsOf(await pcc.ask([rp(), ends(A1, C4)]))).toHaveLength(1);
  });
});

describe('key expansion', () => {
  it('is for the router at the head of the segment and for the operator, while the key lives', async () => {
    let now = 0;
    const access = { routers: { '127.0.0.11': B1, '127.0.0.12': B2 }, operators: ['127.0.0.13'], now: () => now };
    const { network, pcc } = await pccOf(threeDomains(), { child: () => access });
    const key = (await pcc.ask([rp(), ends(A1, B4)])).paths[0].ero.subobjects.at(-2);
    const [head, other, operator, stranger] = await Promise.all(
      [11, 12, 13, 14].map((host) => connectPcc(network.childOf('b').address, { from: `127.0.0.${host}` })),
    );
    const otherDomain = await connectPcc(network.childOf('c').address, { from: '127.0.0.13' });
    const expand = async (asker, subobject = key) => {
      const reply = await asker.ask([rp(RpFlag.PathKey), { kind: 'path-key', subobjects: [subobject] }]);
      return reply.noPath ? vectorOf(reply) : pathsOf(reply)[0];
    };
    const [opened, refused] = [[B1, B2, B4], NoPathVector.KeyExpansionFailed];
    expect(await Promise.all([head, operator, other, stranger, otherDomain].map((asker) => expand(asker)))).toEqual([
      opened,
      opened,
      refused,
      refused,
      refused,
    ]);
    expect(await expand(head, { ...key, key: key.key ^ 1 })).toBe(refused);
    now = 10 * 60_000;
    expect(await expand(head)).toEqual(opened);
    now = 12 * 60_000;
    expect(await expand(head)).toBe(refused);
  });
});
