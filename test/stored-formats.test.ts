import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { treeRequest } from './support/cluster.ts';
import { node } from './support/networks.ts';
import { startFromBackups } from './support/stored-lab.ts';

const NAMES = ['parent', 'as64501', 'as64502'];

// Each folder has the backups of one deployment, as the release with that format wrote them. They are never changed.
describe.each(readdirSync('test/fixtures').filter((name) => name.startsWith('store-')))('%s', (folder) => {
  const read = () =>
    Object.fromEntries(
      NAMES.map((name) => [name, JSON.parse(readFileSync(`test/fixtures/${folder}/${name}.json`, 'utf8'))]),
    );
  const start = (names, backups = read()) => startFromBackups(backups, names, () => Date.parse(backups.parent.taken));

  it('has every kind of record', () => {
    const kinds = Object.values(read()).flatMap(({ records }) => records.map(({ key }) => key.split('.')[0]));
    expect([...new Set(kinds)].sort()).toEqual([
      '_seal',
      'cores',
      'domains',
      'holds',
      'keys',
      'plots',
      'services',
      'topology',
    ]);
  });

  it('gives the parent its domains and services before any child is back', async () => {
    const { pce } = (await start(['parent'])).parent;
    expect([pce.isReady, pce.domains().map(({ name, connected }) => [name, connected])]).toEqual([
      false,
      [
        ['d1', false],
        ['d2', false],
      ],
    ]);
    expect(pce.services.get('tv').spec).toMatchObject({
      kind: 'p2mp',
      signalling: { fastReroute: 'facility' },
      request: { leaves: ['2.3', '2.4'].map(node), constraints: { bandwidth: 5e6 } },
    });
    expect(pce.services.get('mesh').spec.mesh.senders).toEqual(['1.1', '2.3'].map(node));
    const { unreachable } = await pce.paths.compute(treeRequest(node('1.3'), [node('2.1')]));
    expect(unreachable.map(({ cause }) => cause)).toEqual(['child-silent']);
  });

  it('gives the children their keys, bookings, parts of trees, marks and services', async () => {
    const { parent, as64501: first, as64502: second } = await start(NAMES);
    const link = ({ pce }, from, to) =>
      pce.topology.links().find((each) => each.from === node(from) && each.to === node(to));
    expect([
      link(first, '1.3', '1.4').up,
      link(second, '2.1', '2.2').reserved,
      link(second, '2.2', '2.1').reserved,
    ]).toEqual([false, 7e6, 2e6]);
    expect(first.pce.services.get('safe').spec.protection).toMatchObject({
      backups: 1,
      diverse: expect.arrayContaining(['node']),
    });
    const open = (route) =>
      [first, second]
        .reduce((hops, { computation }) => computation.confidences.open(hops), route)
        .map((hop) => hop.node);
    expect(open(parent.pce.services.get('tv').lsps[0].routes[0])).toEqual(
      '1.1 1.2 1.3 2.1 2.2 2.3'.split(' ').map(node),
    );
    await expect.poll(() => parent.pce.services.get('mesh').reason).toContain('has not reported since its PCE started');
    expect((await parent.pce.paths.compute(treeRequest(node('1.1'), [node('2.4')], { useCore: 'east' }))).cost).toBe(5);
  });

  it('is refused if a record is from a later version', async () => {
    const backups = read();
    const record = backups.parent.records.find(({ key }) => key.startsWith('services.'));
    record.value = Buffer.from(record.value, 'base64').fill(200, 0, 1).toString('base64');
    await expect(start(['parent'], backups)).rejects.toThrow('has format 200');
  });
});
