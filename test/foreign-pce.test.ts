import { Child } from '@hpce/child';
import { buildResponses, MetricFlag, MetricType, NoPathVector, nodeHop, parseRequests, RpFlag } from '@hpce/pcep';
import { createLog, inlinePool } from '@hpce/runtime';
import { parseDomain } from '@hpce/ted';
import { listenTcp, MemoryStore } from '@hpce/transport';
import { expect, it, onTestFinished } from 'vitest';
import { startCluster } from './support/cluster.ts';
import { bindable } from './support/loopback.ts';
import { connectPcc, ends, leaves, metric, pathsOf, rp, TREE, vectorOf } from './support/pcc.ts';
import { addressOf, withAddresses } from './support/router-bench.ts';
import { anyPort, threeDomains } from './support/three-domains.ts';

const sequence = (...domains) => ({ kind: 'iro', subobjects: domains.map((as) => ({ kind: 'two-byte-as', as })) });

async function startAlone(file, options) {
  const common = { pool: inlinePool, store: new MemoryStore(), log: createLog('error'), listen: anyPort() };
  const child = await Child.start({ ...common, ted: parseDomain(file, 'file'), ...options });
  onTestFinished(() => child.close());
  return child;
}

/** Knows only RFC 5441, and offers one path to every destination. */
async function startPlainPce(heard) {
  const onSession = (session) =>
    session.onMessage((message) => {
      const { items, faults } = parseRequests(message);
      heard.push(...items, ...faults);
      const pathTo = (end) => [nodeHop('10.2.0.1'), { kind: 'path-key', key: 77, pceId: '192.0.2.1' }, nodeHop(end)];
      const responses = items.map(({ rp: asked, endPoints }) => ({
        kind: 'p2p',
        rp: asked,
        paths: [
          { ero: { kind: 'ero', subobjects: pathTo(endPoints.destination) }, metrics: [metric(MetricType.Te, 0, 40)] },
        ],
      }));
      session.send(buildResponses(responses));
    });
  const listener = await listenTcp({ host: bindable('127.0.0.21'), port: 0, onSession });
  onTestFinished(() => listener.close());
  return { host: listener.host, port: listener.port };
}

it('uses a downstream PCE that knows only RFC 5441, and sends it nothing private', async () => {
  const heard = [];
  const peers = [{ domain: '64502', address: await startPlainPce(heard), prefixes: ['10.2.0.0/16'] }];
  const pcc = await connectPcc((await startAlone(threeDomains()[0], { peers })).address);
  const excluded = { kind: 'xro', flags: 0, subobjects: [{ ...nodeHop('10.1.0.2'), attribute: 1 }] };
  const path = await pcc.ask([rp(), ends('10.1.0.1', '10.3.0.4'), sequence(64502, 64503), excluded]);
  expect(pathsOf(path)).toEqual([['10.1.0.1', '10.1.0.3', '10.1.0.4', '10.2.0.1', 'key', '10.3.0.4']]);
  expect(path.paths[0].metrics[0].value).toBe(55);
  expect(heard).toMatchObject([
    { rp: { flags: RpFlag.Vspt }, iros: [sequence(64501, 64502, 64503)], xro: undefined, others: [] },
  ]);

  const tree = await pcc.ask([rp(TREE), leaves('10.1.0.1', ['10.2.0.2', '10.2.0.3']), sequence(64502)]);
  expect(pathsOf(tree).map((hops) => hops.slice(-3))).toEqual(
    [2, 3].map((node) => ['10.2.0.1', 'key', `10.2.0.${node}`]),
  );
});

it('gives an upstream PCE that knows only RFC 5441 a hidden path from each entry that faces it', async () => {
  const files = threeDomains();
  files[1].peerings.push({ from: '10.2.0.3', to: '10.1.0.4', as: 64501, metric: 10 });
  const network = await startCluster(files, { listen: anyPort, withParent: false });
  onTestFinished(network.close);
  const pce = await connectPcc(network.childOf('b').address);
  const reply = await pce.ask([
    rp(RpFlag.Vspt),
    ends('10.1.0.1', '10.3.0.4'),
    metric(MetricType.Te, MetricFlag.Computed),
    sequence(64501, 64502, 64503),
  ]);
  const tail = ['key', '10.2.0.4', '10.3.0.1', 'key', '10.3.0.4'];
  expect(pathsOf(reply)).toEqual([
    ['10.2.0.1', ...tail],
    ['10.2.0.3', ...tail],
  ]);
  expect(reply.paths.map(({ metrics }) => metrics[0].value)).toEqual([14, 15]);
});

it('names peerings by address to a PCE that is not hpce, and no interior interface', async () => {
  const network = await startCluster(withAddresses(threeDomains()), { listen: anyPort, withParent: false });
  onTestFinished(network.close);
  const pce = await connectPcc(network.childOf('b').address);
  const reply = await pce.ask([rp(RpFlag.Vspt), ends('10.1.0.1', '10.3.0.4'), sequence(64501, 64502, 64503)]);
  expect(pathsOf(reply)).toEqual([
    ['10.2.0.1', 'key', '10.2.0.4', addressOf('10.3.0.1', '10.2.0.4'), '10.3.0.1', 'key', '10.3.0.4'],
  ]);
});

it('holds a foreign upstream PCE to the transit policy', async () => {
  const files = threeDomains();
  files[1].policy = { transit: [64999] };
  const network = await startCluster(files, { listen: anyPort, withParent: false });
  onTestFinished(network.close);
  const pce = await connectPcc(network.childOf('b').address);
  const from = async (origin) =>
    pathsOf(await pce.ask([rp(RpFlag.Vspt), ends('10.1.0.1', '10.3.0.4'), sequence(origin, 64501, 64502, 64503)]));
  expect([await from(64999), await from(64998)].map(({ length }) => length)).toEqual([1, 0]);
});

it('grafts leaves onto a core tree that comes as RROs', async () => {
  const root = await connectPcc((await startAlone(threeDomains()[1])).address);
  const core = { kind: 'rro', subobjects: ['10.1.0.1', '10.1.0.4', '10.2.0.1'].map(nodeHop) };
  const reply = await root.ask([rp(TREE | RpFlag.CoreTree), leaves('10.1.0.1', ['10.2.0.2', '10.2.0.4']), core]);
  expect(pathsOf(reply)).toEqual([2, 4].map((node) => ['10.2.0.1', 'key', `10.2.0.${node}`]));
  expect([reply.metrics[0].value, reply.rp.flags & RpFlag.CoreTree]).toEqual([2, RpFlag.CoreTree]);
});

it('runs BRPC between PCEs over TCP, and says when the chain is broken', async () => {
  const files = threeDomains();
  const at = (host, child) => ({ host: bindable(`127.0.0.${host}`), port: Number(child?.address.split(':')[1] ?? 0) });
  const b = await startAlone(files[1], { listen: at(32), peers: [{ domain: '64501', address: at(31) }] });
  const a = await startAlone(files[0], { listen: at(31), peers: [{ domain: '64502', address: at(32, b) }] });
  const pcc = await connectPcc(a.address);
  const request = [rp(), ends('10.1.0.4', '10.2.0.4'), sequence(64502)];
  expect(pathsOf(await pcc.ask(request))).toEqual([['10.1.0.4', '10.2.0.1', 'key', '10.2.0.4']]);
  await b.close();
  const broken = await pcc.ask(request);
  expect([broken.noPath.nature, vectorOf(broken)]).toEqual([1, NoPathVector.BrpcChainUnavailable]);
});
