import {
  addressToBytes,
  MessageType,
  MetricFlag,
  MetricType,
  NoPathVector,
  nodeHop,
  RpFlag,
  SvecFlag,
} from '@hpce/pcep';
import { NatsBus } from '@hpce/transport';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, hpce, jsonLines, Scratch, startHpce } from './support/hpce.ts';
import { bindable } from './support/loopback.ts';
import { findNats, startNats } from './support/nats.ts';
import { connectPcc, ends, leaves, metric, pathsOf, rp, TREE, vectorOf } from './support/pcc.ts';
import { tapBus } from './support/tap.ts';
import { threeDomains } from './support/three-domains.ts';
import { findTshark } from './support/tshark.ts';

const id = (domain, node) => `198.${domain + 170}.219.${node + 100}`;
const SOURCE = id(1, 1);
const spokes = (domain, count) => Array.from({ length: count }, (_, spoke) => id(domain, 10 + spoke));

/** Nodes 2 and 3 of each domain are interior, and every leaf hangs behind them. */
function files() {
  return threeDomains(id).map((file, index) => {
    const own = spokes(index + 1, 30);
    const nodes = file.nodes.map((node, at) =>
      at === 1 || at === 2 ? { ...node, name: `secret-${node.name}` } : node,
    );
    return {
      ...file,
      domain: { ...file.domain, ...(index !== 1 && { prefixes: [`198.${index + 171}.0.0/16`] }) },
      nodes: [...nodes, ...own.map((spoke) => ({ id: spoke }))],
      links: [
        ...file.links,
        ...own.flatMap((to) => [2, 3].map((hub) => ({ from: id(index + 1, hub), to, metric: hub, delayUs: 1 }))),
      ],
    };
  });
}

const interior = [1, 2, 3].flatMap((domain) => [id(domain, 2), id(domain, 3)]);
const mentions = (bytes, address) => bytes.includes(address) || bytes.includes(Buffer.from(addressToBytes(address)));

describe.skipIf(!findNats('the tests with each PCE in its own process'))('each PCE in a process of its own', () => {
  const scratch = new Scratch();
  const pces = {};
  let nats;
  let bus;
  let tap;
  let pcc;

  async function start(name, role, config) {
    const common = {
      nats: nats.url,
      listen: '127.0.0.1:0',
      http: '127.0.0.1:0',
      workers: 1,
      waitMs: 3000,
      log: 'debug',
    };
    const running = startHpce([role, scratch.write(`${name}.json`, { ...common, ...config })]);
    pces[name] = running;
    Object.assign(running, JSON.parse(await running.line(/"listening"/)));
    await eventually(async () => expect((await fetch(`${running.http}/v1/health`)).status).toBe(200));
  }

  function startChild(file) {
    const { name } = file.domain;
    const secretFile = scratch.write(`${name}.secret`, `${name} has a secret that is long enough to seal with`);
    return start(name, 'child', {
      domain: scratch.write(`${name}-domain.json`, file),
      secretFile,
      operators: ['127.0.0.5'],
    });
  }

  beforeAll(async () => {
    nats = await startNats({ jetstream: true });
    bus = await NatsBus.connect(nats.url);
    tap = await tapBus(bus);
    await Promise.all([start('parent', 'parent', {}), ...files().map(startChild)]);
    pcc = await connectPcc(pces.a.pcep);
  });

  afterAll(async () => {
    await Promise.all(Object.values(pces).map((running) => running.stop()));
    await bus?.close();
    await nats?.stop();
    scratch.remove();
  });

  const askTree = (each, ...more) =>
    pcc.ask([rp(RpFlag.P2mp), leaves(SOURCE, [...spokes(2, each[0]), ...spokes(3, each[1])]), ...more]);

  it('takes as many messages for 50 leaves as for 5', async () => {
    await askTree([1, 1]);
    const count = async (each) => {
      await bus.flush();
      const before = tap.messages.length;
      expect(pathsOf(await askTree(each))).toHaveLength(each[0] + each[1]);
      await bus.flush();
      return tap.messages.slice(before).filter(({ type }) => type !== MessageType.Keepalive).length;
    };
    const few = await count([2, 3]);
    expect(few).toBeGreaterThan(10);
    expect(await count([25, 25])).toBe(few);
  });

  it('lets no interior node onto the bus, into the store or into the log of the parent', async () => {
    // The command dials from 127.0.0.1, so the router needs another address.
    bindable('127.0.0.2');
    const home = { ...nodeHop(id(1, 2)), attribute: 1 };
    const old = await askTree([2, 2], { kind: 'xro', flags: 0, subobjects: [home] });
    expect(pathsOf(old)[0].slice(0, 3)).toEqual([SOURCE, id(1, 3), id(1, 4)]);
    const kept = old.groups[0].routes.map(({ subobjects }) => ({ kind: 'rro', subobjects }));
    const changed = await pcc.ask([
      rp(TREE),
      leaves(SOURCE, [id(3, 20)]),
      leaves(SOURCE, old.groups[0].endPoints.destinations, 4),
      ...kept,
    ]);
    expect(pathsOf(changed)).toHaveLength(5);
    const waypoint = { kind: 'iro', subobjects: [{ ...nodeHop(id(1, 3)), loose: true }] };
    const failed = await pcc.ask([
      rp(),
      ends(SOURCE, id(3, 10)),
      waypoint,
      metric(MetricType.Te, MetricFlag.Bound, 29),
    ]);
    expect(failed.iros).toMatchObject([waypoint]);
    await pcc.exchange([
      { kind: 'svec', flags: SvecFlag.Link | SvecFlag.PartialPath, requestIds: [1, 2] },
      rp(0, 1),
      ends(SOURCE, id(3, 10)),
      rp(0, 2),
      ends(SOURCE, id(3, 10)),
    ]);
    const requests = [
      { procedure: 'joint', saveCore: 'core' },
      { objective: 'spt' },
      { useCore: 'core' },
      { exclude: [id(2, 4)] },
    ];
    const file = scratch.writeLines(
      'requests.jsonl',
      requests.map((more) => ({ source: SOURCE, leaves: [...spokes(2, 3), ...spokes(3, 3)], ...more })),
    );
    expect(
      jsonLines(hpce('tree', '--pce', pces.a.pcep, '--requests', file, '--json').stdout).map(
        ({ unreachable }) => unreachable.length,
      ),
    ).toEqual([0, 0, 0, 3]);
    await bus.flush();

    const seen = Buffer.concat([
      ...tap.published.flatMap(({ subject, data }) => [Buffer.from(subject), data]),
      ...tap.messages.map(({ bytes }) => bytes),
      Buffer.from(pces.parent.output()),
    ]);
    expect(tap.published.some(({ subject }) => subject.startsWith('$KV.hpce-as64502'))).toBe(true);
    expect([id(2, 1), id(2, 4), id(3, 10)].filter((address) => !mentions(seen, address))).toEqual([]);
    expect(interior.filter((address) => mentions(seen, address))).toEqual([]);
    expect(seen.includes('secret-')).toBe(false);
  });

  const tshark = findTshark('the check of real traffic by tshark');
  it.skipIf(!tshark)('sends only messages that tshark decodes', async () => {
    const sent = [...tap.messages.map(({ bytes }) => bytes), ...pcc.fragments];
    const dissections = await tshark(sent);
    expect(dissections.flatMap(({ unexplained }) => unexplained)).toEqual([]);
    expect(dissections.map(({ fields }) => Number(fields['pcep.msg'][0]))).toEqual(sent.map((bytes) => bytes[1]));
  });

  it('keeps path keys across a crash', async () => {
    const key = (await pcc.ask([rp(), ends(SOURCE, id(2, 4))])).paths[0].ero.subobjects.at(-2);
    await pces.b.stop('SIGKILL');
    await startChild(files()[1]);
    const operator = await connectPcc(pces.b.pcep, { from: '127.0.0.5' });
    expect(pathsOf(await operator.ask([rp(RpFlag.PathKey), { kind: 'path-key', subobjects: [key] }]))).toEqual([
      [id(2, 1), id(2, 2), id(2, 4)],
    ]);
    await eventually(async () => expect(pathsOf(await askTree([1, 1]))).toHaveLength(2));
  });

  it('names the leaves of a silent child, serves the rest, and recovers', async () => {
    pces.c.signal('SIGSTOP');
    const reply = await askTree([1, 1]);
    expect([pathsOf(reply).length, reply.unreachable]).toEqual([1, spokes(3, 1)]);
    expect(vectorOf(reply)).toBe(NoPathVector.P2mpUnreachable | NoPathVector.UnresponsiveChild);
    pces.c.signal('SIGCONT');
    await eventually(async () => expect(pathsOf(await askTree([1, 1]))).toHaveLength(2));
  });

  it('still serves its own domain when the parent has gone', async () => {
    expect(await pces.parent.stop()).toBe(0);
    await eventually(async () => expect((await fetch(`${pces.a.http}/v1/health`)).status).toBe(503));
    const reply = await pcc.ask([rp(TREE), leaves(SOURCE, [id(1, 10), id(3, 10)])]);
    expect([pathsOf(reply).length, vectorOf(reply)]).toEqual([
      1,
      NoPathVector.P2mpUnreachable | NoPathVector.PceUnavailable,
    ]);
  });
});
