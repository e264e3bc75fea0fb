import { join } from 'node:path';
import { RpFlag } from '@hpce/pcep';
import { beforeAll, describe, expect, it } from 'vitest';
import { runBuild, program as today } from './support/hpce.ts';
import { findLoopbackRange } from './support/loopback.ts';
import { findNats } from './support/nats.ts';
import { drawnNetwork, node } from './support/networks.ts';
import { connectPcc, pathsOf, rp } from './support/pcc.ts';
import { ProcessLab } from './support/process-lab.ts';
import { buildRelease, findRelease } from './support/release.ts';
import { soon } from './support/stored-pces.ts';
import { flowsOf } from './support/traffic-lab.ts';

const COMMIT = '11bbe5d';
const TESTS = 'the tests beside an earlier release';
const [S, A, B, C] = ['1.1', '2.2', '3.2', '3.3'].map(node);

/** Every link has interface addresses. The links of 1G are the cheapest of parallel ones, and too thin for any service. */
function network() {
  const doubled = ['1.1-1.2', '1.2-2.1', '2.1-2.2', '2.2-3.1'];
  const single = ['3.1-3.2 2', '3.2-3.3 2', '2.1-2.3 2', '2.2-2.3 2', '1.1-2.3 20', '2.3-3.3 20'];
  const lines = [
    ...doubled.map((ends) => [`${ends} 1`, '1G']),
    ...[...doubled.map((ends) => `${ends} 2`), ...single].map((line) => [line, '100G']),
  ];
  const files = drawnNetwork(
    lines.map(([line, bandwidth], at) => line + JSON.stringify({ bandwidth, description: `172.${16 + at}` })),
  );
  for (const link of files.flatMap(({ links, peerings }) => [...links, ...peerings])) {
    const addressAt = (id) => id.replace(/^10\.(\d+)\.0/, `${link.description}.$1`);
    Object.assign(link, { fromAddress: addressAt(link.from), toAddress: addressAt(link.to) });
  }
  return files;
}

const servicesOf = (bandwidth, leaves) => [
  { owner: 'parent', name: 'tree', kind: 'p2mp', source: S, leaves, bandwidth },
  { owner: 'parent', name: 'stitched', kind: 'p2mp', setup: 'associations', source: S, leaves, bandwidth },
  { owner: 'parent', name: 'pair', kind: 'protected', source: S, destination: B, bandwidth },
  { owner: 'd1', name: 'own', kind: 'p2mp', source: S, leaves, bandwidth },
];

/** Each is up and delivers, and the PCEs have booked what the routers have reserved. */
function working(lab, services) {
  return soon(async () => {
    for (const { owner, name, ...service } of services) {
      const { state, reason } = await lab.call(owner, 'GET', `services/${name}`);
      const arrived = [...lab.routers.send(S, name).delivered].flatMap(([to, count]) =>
        Array(count).fill(`${S}>${to}`),
      );
      expect([name, state, reason, arrived.sort()]).toEqual([name, 'up', undefined, flowsOf(service)]);
    }
    expect(await lab.booked()).toEqual(lab.reserved());
  });
}

async function apply(lab, services) {
  for (const { owner, ...service } of services)
    expect(await lab.call(owner, 'PUT', `services/${service.name}?waitMs=20000`, service)).not.toHaveProperty('error');
  await working(lab, services);
}

async function editRepairAndDelete(lab) {
  const services = servicesOf('3G', [A, B, C]);
  await apply(lab, services);
  const link = { from: node('2.1'), to: A };
  lab.routers.fail(link);
  await lab.call('d2', 'POST', 'topology/changes', { changes: [{ ...link, up: false }] });
  await working(lab, services);
  for (const { owner, name } of services) await lab.call(owner, 'DELETE', `services/${name}`);
  await soon(async () => expect([await lab.booked(), lab.routers.leftovers()]).toEqual([{}, []]));
}

describe.skipIf(!findRelease(COMMIT, TESTS) || !findNats(TESTS) || !findLoopbackRange(TESTS))(
  `beside ${COMMIT}`,
  () => {
    let earlier;
    beforeAll(() => {
      earlier = buildRelease(COMMIT);
    });
    const all = (build) => ({ parent: build, d1: build, d2: build, d3: build });

    it('sends routers nothing in an upgrade, even if they come back one by one', async () => {
      const lab = await ProcessLab.start(network(), all(earlier));
      const services = servicesOf('2G', [A, B]);
      await apply(lab, services);
      lab.commands.length = 0;
      const request = { source: node('1.2'), destination: A, bandwidth: '2G' };
      const { hidden } = await lab.call('parent', 'POST', 'paths', request);

      lab.unreachable.add(S).add(A);
      await lab.run(all(today));
      await soon(async () =>
        expect(await lab.call('parent', 'GET', 'services/stitched')).toMatchObject({
          state: 'degraded',
          reason: 'one of its routers has not reported since its PCE started',
        }),
      );
      lab.unreachable.clear();
      await lab.ready();
      await working(lab, services);
      const operator = await connectPcc(lab.pces.d2.pcep, { from: '127.0.0.1' });
      const subobjects = [{ kind: 'path-key', key: hidden[0].key, pceId: hidden[0].pceId }];
      const opened = await operator.ask([rp(RpFlag.PathKey), { kind: 'path-key', subobjects }]);
      operator.close();
      expect(pathsOf(opened)).toEqual([[node('2.1'), '172.22.2.2']]);
      expect(lab.commands).toEqual([]);
      await editRepairAndDelete(lab);
    });

    it.each([
      ['an earlier parent', () => ({ parent: earlier, d1: today, d2: today, d3: earlier })],
      ['earlier children', () => ({ parent: today, d1: earlier, d2: today, d3: earlier })],
    ])('computes trees and keeps services up with %s', async (_, builds) => {
      const lab = await ProcessLab.start(network(), builds());
      for (const procedure of ['core-tree', 'joint']) {
        const request = { source: S, leaves: [B, C], bandwidth: '2G', procedure };
        expect(await lab.call('d1', 'POST', 'trees', request)).toMatchObject({ cost: 12, unreachable: [] });
      }
      await apply(lab, servicesOf('2G', [A, B]));
      await editRepairAndDelete(lab);
    });

    it('has one writer among replicas of both, and loses nothing as they take over in turn', async () => {
      const lab = await ProcessLab.start(drawnNetwork(['1.1-1.2 1']), { d1: earlier }, { parent: false });
      const services = [];
      const addOne = async () => {
        services.push({ owner: 'd1', name: `s${services.length}`, kind: 'p2p', source: S, destination: node('1.2') });
        await apply(lab, services.slice(-1));
      };
      const statusAt = async ({ http }) => (await fetch(`${http}/v1/services`)).status;
      const replicas = [lab.pces.d1, await lab.replica('d1', today)];
      await addOne();
      for (const [frozen, standby] of [replicas, replicas.toReversed()]) {
        expect(await statusAt(standby)).toBe(503);
        frozen.signal('SIGSTOP');
        await lab.lead('d1', standby);
        frozen.signal('SIGCONT');
        await soon(async () => expect(await statusAt(frozen)).toBe(503));
        await lab.ready();
        await addOne();
        await working(lab, services);
      }

      const backup = join(lab.scratch.folder, 'backup');
      expect(runBuild(earlier, 'backup', lab.configs.d1, backup)).toMatchObject({ status: 0 });
      await Promise.all(replicas.map((running) => running.stop()));
      await lab.nats.manage((manager) => manager.streams.delete('KV_hpce-as64501'));
      expect(runBuild(today, 'restore', lab.configs.d1, backup)).toMatchObject({ status: 0 });
      await lab.run({ d1: today });
      await working(lab, services);
      expect(lab.commands.map(({ type }) => type)).toEqual(services.map(() => 'PCInitiate'));
    });
  },
);
