import { defaultPceIds } from '@hpce/child';
import { nameTlvs, statefulTlvs } from '@hpce/control';
import { buildReports, MessageType, RpFlag } from '@hpce/pcep';
import { EXTENSION_TLV, RemoteDomain, RemotePce, speakWith } from '@hpce/root';
import { dialTcp } from '@hpce/transport';
import { describe, expect, onTestFinished, test } from 'vitest';
import { pathRequest, treeRequest } from './support/cluster.ts';
import { eventually } from './support/hpce.ts';
import { bindable } from './support/loopback.ts';
import { AS_CHILD, childTrust, endpointOf, Operators, parentTrust } from './support/operators.ts';
import { connectPcc, ends, errorOf, leaves, pathsOf, rp, TREE } from './support/pcc.ts';
import { ObedientRouter } from './support/stateful-pcc.ts';
import { threeDomains } from './support/three-domains.ts';

const files = () =>
  threeDomains().map((file, at) => ({ ...file, domain: { ...file.domain, prefixes: [`10.${at + 1}.0.0/16`] } }));
const LISTED = [1, 2, 3].map((n) => ({ as: 64500 + n, prefixes: [`10.${n}.0.0/16`] }));
const WITH_FOURTH = { domains: [...LISTED, { as: 64504 }] };
const ACROSS = treeRequest('10.1.0.1', ['10.3.0.4']);

async function start(written = { domains: LISTED }, own = files()) {
  const lab = new Operators();
  const parent = await lab.parent(written);
  const children = await Promise.all(own.map((file) => lab.child(file)));
  await Promise.all(children.map((child) => child.ready()));
  return { lab, parent, children, joined: () => parent.pce.domains().map(({ domain }) => domain) };
}

const announcement = (domain, more = {}) => ({
  ...{ domain, name: 'x', version: '1', transit: true, prefixesCoverNodes: false },
  ...{ prefixes: [], pceIds: [], peerings: [], ...more },
});
const peering = (from, to, neighbour) => ({ from, to, neighbour, outbound: true });

describe('the parent refuses an announcement', () => {
  test.each([
    ['as another domain', announcement('64502'), /as64504 is not the name of AS64502/],
    ['of a prefix inside another’s', announcement('64504', { prefixes: ['10.2.7.0/24'] }), /belongs to AS64502/],
    ['of a prefix around another’s', announcement('64504', { prefixes: ['10.0.0.0/8'] }), /belongs to AS64501/],
    ['of another’s PCE id', announcement('64504', { pceIds: defaultPceIds('64503') }), /PCE id .* AS64503/],
    ['of its own id', announcement('64504', { pceIds: ['255.0.0.1'] }), /belongs to the parent/],
    [
      'of another’s boundary node',
      announcement('64504', { peerings: [peering('10.2.0.4', '10.3.0.1', '64503')] }),
      /boundary node 10.2.0.4 .* AS64502/,
    ],
    [
      'of a node in two ASes',
      announcement('64504', { peerings: [peering('10.4.0.1', '10.4.0.1', '64503')] }),
      /cannot lie in two ASes/,
    ],
    ['of a malformed prefix', announcement('64504', { prefixes: ['zz::/999'] }), /malformed/],
  ])('%s', async (_, said, cause) => {
    for (const written of [WITH_FOURTH, {}]) {
      const { lab, parent, joined } = await start(written);
      const { pce } = await lab.speaker('as64504', 'parent');
      await expect(pce.announce(said)).rejects.toMatchObject({ code: { type: 28, value: 2 } });
      await lab.logged(cause);
      expect(joined()).toEqual(['64501', '64502', '64503']);
      expect((await parent.pce.paths.compute(ACROSS)).cost).toBe(26);
    }
  });

  test('and the child logs why, until it is admitted', async () => {
    const { lab, parent, joined } = await start({ domains: LISTED.slice(0, 2) }, files().slice(0, 2));
    const late = await lab.child(files()[2]);
    await lab.logged(/"domain":"64503","cause":"AS64503 is not among the parent's domains".*refused the domain/);
    parent.trust(parentTrust({ domains: [...LISTED.slice(0, 2), { as: 64503, prefixes: ['10.3.0.0/24'] }] }));
    await lab.logged(/"domain":"64503","cause":"the prefix 10.3.0.0\/16 is outside the prefixes/);
    parent.trust(parentTrust({ domains: LISTED }));
    await late.ready();
    expect(joined()).toHaveLength(3);
  });

  test('over TCP from another address than the domain’s', async () => {
    const lab = new Operators();
    const parent = await lab.parent({
      allow: [],
      domains: LISTED.map((each, at) => ({ ...each, addresses: [`127.8.0.${at + 1}`] })),
    });
    const from = (host) => ({ parent: endpointOf(parent), bus: undefined, listen: { host: bindable(host), port: 0 } });
    await (await lab.child(files()[0], {}, from('127.8.0.1'))).ready();
    await lab.child(files()[1], {}, from('127.8.0.3'));
    await lab.logged(/does not have this address or certificate for AS64502.*refused the domain/);
    await expect(connectPcc(parent.address)).rejects.toThrow(/Cannot open a session/);
  });
});

test('areas of one AS may overlap', async () => {
  const { lab, joined } = await start(WITH_FOURTH);
  for (const area of [1, 2]) {
    const { pce } = await lab.speaker(`as64504-0_0_0_${area}`, 'parent');
    await pce.announce(announcement(`64504/0.0.0.${area}`, { prefixes: ['10.4.0.0/16', '2001:db8::/32'] }));
  }
  expect(joined()).toHaveLength(5);
});

test.each([
  [[{ as: 1 }, { as: 1 }], /AS1 is listed twice/],
  [
    [
      { as: 1, prefixes: ['10.0.0.0/8'] },
      { as: 2, prefixes: ['10.9.0.0/16'] },
    ],
    /10.9.0.0\/16 overlaps 10.0.0.0\/8 of AS1/,
  ],
  [[{ as: 1, certificate: 'a.example' }], /needs "tls"/],
  [[{ as: 1, certificate: 'sha256:12' }], /64 hex digits/],
])('a faulty list of domains is refused: %j', (domains, message) => {
  expect(() => parentTrust({ domains })).toThrow(message);
});

test('a revoked domain is forgotten and gets nothing, and the others keep their sessions', async () => {
  const { lab, parent, joined } = await start();
  const others = () => parent.pce.sessions().filter(({ domain }) => domain === '64501' || domain === '64502');
  const before = others().map(({ since }) => since);
  parent.trust(parentTrust({ domains: LISTED.slice(0, 2) }));
  expect(joined()).toEqual(['64501', '64502']);
  const answer = await parent.pce.paths.compute(treeRequest('10.1.0.1', ['10.2.0.4', '10.3.0.4']));
  expect(answer).toMatchObject({ cost: 14, unreachable: [{ leaves: ['10.3.0.4'], cause: 'unknown-destination' }] });
  const { pce } = await lab.speaker('as64509', 'parent');
  await expect(pce.compute(pathRequest('10.1.0.1', '10.2.0.4'))).rejects.toMatchObject({ code: { type: 28 } });
  expect(others().map(({ since }) => since)).toEqual(before);
  expect(lab.lines.filter((line) => /a domain left/.test(line) && !/64503/.test(line))).toEqual([]);
});

describe('a peering that one side lists', () => {
  const shortcut = { from: '10.1.0.1', to: '10.3.0.4', as: 64503, metric: 1 };
  const withShortcut = (both) => {
    const own = files();
    own[0].peerings.push(shortcut);
    if (both) own[2].peerings.push({ from: shortcut.to, to: shortcut.from, as: 64501, metric: 1 });
    return own;
  };
  const DIRECT = { domainSequences: [['64501', '64503']] };

  test('is used by no procedure', async () => {
    const { parent } = await start(undefined, withShortcut(false));
    for (const more of [{}, { procedure: 'joint' }, { objective: 'spt' }])
      expect((await parent.pce.paths.compute({ ...ACROSS, ...more })).cost).toBe(26);
    expect((await parent.pce.paths.compute({ ...ACROSS, ...DIRECT })).routes).toEqual([]);
  });

  test('is not used though its child forges the neighbour’s offer', async () => {
    const { parent, children } = await start(undefined, withShortcut(false));
    const { domain } = children[0].computation;
    const honest = domain.vspt.bind(domain);
    domain.vspt = async (request, order) => {
      const [own, next] = (await honest(request, order)).offers;
      const forged = { ports: [{ node: shortcut.to, leg: 0 }], segments: [], crossings: [] };
      const ways = { inbound: [{ neighbour: '64501', port: 0 }], targets: [{ port: 0, leaves: [shortcut.to] }] };
      return { offers: [own, { ...next, ...forged, ...ways }], losses: [] };
    };
    expect((await parent.pce.paths.compute({ ...ACROSS, ...DIRECT })).routes).toEqual([]);
  });

  test('is not used though a forest holds it', async () => {
    const { parent, children } = await start();
    const { domain } = children[1].computation;
    const honest = domain.graft.bind(domain);
    domain.graft = async (request, order) => {
      const forest = await honest(request, order);
      const skipping = ({ route, ...rest }) => ({ ...rest, route: [route[0], route.at(-1)] });
      return { ...forest, branches: forest.branches.map(skipping) };
    };
    const answer = await parent.pce.paths.compute(ACROSS);
    expect(answer).toMatchObject({ routes: [], unreachable: [{ reason: expect.stringMatching(/not its own/) }] });
  });

  test('is dropped from a stored core tree once the other side withdraws it', async () => {
    const { lab, parent, children } = await start(undefined, withShortcut(true));
    expect((await parent.pce.paths.compute({ ...ACROSS, saveCore: 'short' })).cost).toBe(1);
    expect((await parent.pce.paths.compute({ ...ACROSS, useCore: 'short' })).cost).toBe(1);
    await children[2].close();
    await (await lab.child(files()[2])).ready();
    expect((await parent.pce.paths.compute({ ...ACROSS, useCore: 'short' })).routes).toEqual([]);
  });
});

test('a domain is not believed when it says that another’s node is its own', async () => {
  const { lab, parent } = await start(WITH_FOURTH, threeDomains());
  const asked = [];
  const locate = async (addresses) => asked.push(...addresses) && [...addresses, '10.3.0.4'];
  const { pce } = await lab.speaker('as64504', 'parent', { backend: { domain: { locate } } });
  await pce.announce(announcement('64504'));
  const answer = await parent.pce.paths.compute(treeRequest('10.1.0.2', ['10.3.0.4', '192.0.2.1']));
  expect(asked).toEqual(['192.0.2.1']);
  expect(answer.routes.map((route) => route.at(-1).node)).toEqual(['10.3.0.4']);
});

test('a child reports only its own routers', async () => {
  const { lab, parent } = await start(WITH_FOURTH);
  const { peer, pce } = await lab.speaker('as64504', 'parent', {
    tlvs: [...AS_CHILD, ...statefulTlvs({ p2mp: true })],
  });
  const report = (head, plspId) => {
    const ids = {
      kind: 'lsp-identifiers',
      sender: head,
      lspId: 1,
      tunnelId: 1,
      extendedTunnelId: head,
      endpoint: '10.3.0.4',
    };
    const lsp = { kind: 'lsp', plspId, flags: 0, tlvs: [...nameTlvs({ head, name: 'x@parent' }, true), ids] };
    peer.send(buildReports([{ kind: 'p2p', lsp, ero: { kind: 'ero', subobjects: [] } }]));
  };
  report('10.4.0.9', 1);
  await pce.announce(announcement('64504'));
  report('10.1.0.2', 2);
  report('10.4.0.1', 3);
  await eventually(() => expect(parent.pce.lsps().map(({ head }) => head)).toEqual(['10.4.0.1']), 5000);
  parent.trust(parentTrust({ domains: LISTED }));
  expect(parent.pce.lsps()).toEqual([]);
});

describe('nobody acts in another’s name', () => {
  const terms = (owner) => ({ owner, id: 'h', share: 'h', sequence: 9, force: true, movable: false, uses: [] });
  const bookings = (owner) => [
    { hold: { ...terms(owner), holders: ['64502'] } },
    { part: terms(owner) },
    { refresh: { owner, held: [{ domain: '64502', ids: ['h'] }] } },
    { notice: { owner: '64502', troubles: [{ domain: owner, id: 'h', sequence: 0 }] } },
  ];
  const REFUSED = { name: 'RequestRefused' };

  test('at the parent', async () => {
    const { lab, parent } = await start(WITH_FOURTH);
    const { pce } = await lab.speaker('as64504', 'parent');
    await pce.announce(announcement('64504'));
    for (const booking of bookings('64501')) await expect(pce.book(booking)).rejects.toMatchObject(REFUSED);
    for (const booking of bookings('64504')) await expect(pce.book(booking)).resolves.toMatchObject({ losses: [] });
    await parent.pce.paths.compute({ ...ACROSS, saveCore: 'east' });
    for (const more of [{ saveCore: 'east' }, { useCore: 'east' }])
      await expect(pce.compute({ ...ACROSS, ...more })).rejects.toMatchObject(REFUSED);
    const session = await dialTcp({
      ...endpointOf(parent),
      tlvs: [{ kind: 'h-pce-capability', flags: 0 }, EXTENSION_TLV],
    });
    const client = new RemotePce(speakWith(session, { log: lab.log }), 5000);
    expect((await client.compute(ACROSS)).cost).toBe(26);
    await expect(client.compute({ ...ACROSS, saveCore: 'east' })).rejects.toMatchObject(REFUSED);
    await expect(client.book(bookings('64501')[0])).rejects.toMatchObject(REFUSED);
  });

  test('at a child', async () => {
    const { lab, children } = await start();
    const { peer, pce } = await lab.speaker('as64504', 'as64502');
    const session = await dialTcp({ ...endpointOf(children[1]), tlvs: [EXTENSION_TLV] });
    const router = new RemotePce(speakWith(session, { log: lab.log }), 5000);
    for (const booking of [...bookings('64501'), ...bookings('64504')])
      for (const speaker of [pce, router]) await expect(speaker.book(booking)).rejects.toMatchObject(REFUSED);
    const remote = new RemoteDomain({
      domain: '64502',
      waitMs: 5000,
      silence: 'child-silent',
      connect: async () => peer,
    });
    await expect(remote.plant({ service: 'x@parent' }, 5000)).rejects.toThrow(/it refused/);
  });

  test('at a child without a parent, where a root books for itself', async () => {
    const lab = new Operators();
    await lab.child(files()[1], {}, {});
    const { pce } = await lab.speaker('as64504', 'as64502');
    await expect(pce.book(bookings('64501')[1])).rejects.toMatchObject(REFUSED);
    await expect(pce.book(bookings('64504')[1])).resolves.toMatchObject({ troubles: [] });
  });
});

test('a key is expanded for its own operator alone, and for as long as that is listed', async () => {
  const { lab, parent, children } = await start();
  const { key } = (await parent.pce.paths.compute(ACROSS)).routes[0].find(({ node }) => node === '10.2.0.4');
  const pathKey = { kind: 'path-key', subobjects: [{ kind: 'path-key', ...key }], processingRule: true };
  const objects = [rp(RpFlag.PathKey), pathKey];
  for (const child of children) child.trust(childTrust({ operators: ['127.8.1.1'] }));
  const operator = await connectPcc(children[1].address, { from: '127.8.1.1' });
  expect(pathsOf(await operator.ask(objects))).toEqual([['10.2.0.1', '10.2.0.2', '10.2.0.4']]);
  for (const pce of [children[0], parent])
    expect((await (await connectPcc(pce.address, { from: '127.8.1.1' })).ask(objects)).noPath).toBeDefined();
  const { peer } = await lab.speaker('as64504', 'as64502');
  const [response] = await peer.ask([{ kind: 'key-expansion', rp: objects[0], pathKey: pathKey.subobjects[0] }], {
    timeoutMs: 5000,
  });
  expect(response.noPath).toBeDefined();
  children[1].trust(childTrust({}));
  expect((await operator.ask(objects)).noPath).toBeDefined();
});

describe('access lists', () => {
  const TREE_REQUEST = [rp(TREE), leaves('10.1.0.1', ['10.1.0.4', '10.2.0.4'])];

  test('give 5/7 for a tree, at a child and at the parent, and follow a reload', async () => {
    const { parent, children } = await start();
    for (const [pce, trustOf] of [
      [children[0], childTrust],
      [parent, parentTrust],
    ]) {
      const [may, mayNot] = await Promise.all(
        ['127.8.2.1', '127.8.2.2'].map((from) => connectPcc(pce.address, { from })),
      );
      pce.trust(trustOf({ allowP2mp: ['127.8.2.1'] }));
      expect(errorOf(await mayNot.exchange(TREE_REQUEST))).toBe('5/7');
      expect(pathsOf(await mayNot.ask([rp(0, 2), ends('10.1.0.1', '10.1.0.4')]))).toHaveLength(1);
      pce.trust(trustOf({ allow: ['127.8.2.1'], allowP2mp: ['127.8.2.1'] }));
      await eventually(() => expect(mayNot.session.closeCause).toBeDefined());
      await expect(connectPcc(pce.address, { from: '127.8.2.2' })).rejects.toThrow(/Cannot open/);
      expect(pathsOf(await may.ask(TREE_REQUEST))).toHaveLength(2);
    }
  });

  test('keep a router from having P2MP LSPs', async () => {
    const child = await new Operators().child(files()[0], {}, {});
    const router = new ObedientRouter('10.1.0.1', '127.8.3.1');
    onTestFinished(() => router.session.close());
    const { session } = await router.connect(child.address);
    await eventually(() => expect(child.pce.sessions()).toHaveLength(1));
    child.trust(childTrust({ allowP2mp: [] }));
    await eventually(() => expect(session.closeCause).toBeDefined());
    await router.connect(child.address);
    const hops = ['10.1.0.1', '10.1.0.2'].map((address) => ({ kind: 'prefix', address, prefixLength: 32 }));
    router.report(router.add({ name: 'tree', paths: new Map([['10.1.0.2', hops]]) }));
    await eventually(() =>
      expect(router.others.filter(({ type }) => type === MessageType.PCErr).map(errorOf)).toEqual(['19/11']),
    );
    expect(child.pce.lsps()).toEqual([]);
  });
});
