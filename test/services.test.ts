import { describe, expect, it, onTestFinished } from 'vitest';
import { startCluster } from './support/cluster.ts';
import { eventually } from './support/hpce.ts';
import { hopsOf, ObedientRouter, serviceOf } from './support/stateful-pcc.ts';
import { anyPort, threeDomains } from './support/three-domains.ts';

const [A1, A2, A3, A4] = [1, 2, 3, 4].map((node) => `10.1.0.${node}`);
const [B1, B2, , B4] = [1, 2, 3, 4].map((node) => `10.2.0.${node}`);
const [, C2, C3, C4] = [1, 2, 3, 4].map((node) => `10.3.0.${node}`);
const ROUTERS = { '127.0.0.11': A1, '127.0.0.14': A4, '127.0.0.34': C4 };

async function setUp(files = threeDomains()) {
  const network = await startCluster(files, { listen: anyPort, child: () => ({ routers: ROUTERS }) });
  onTestFinished(network.close);
  const [a, b, c] = ['a', 'b', 'c'].map((name) => network.childOf(name).pce);
  const connect = ([from, id]) => new ObedientRouter(id, from).connect(network.childOf(id === C4 ? 'c' : 'a').address);
  const [a1, a4, c4] = await Promise.all(Object.entries(ROUTERS).map(connect));
  const reserved = () =>
    Object.fromEntries(
      [a, b, c]
        .flatMap(({ topology }) => topology.links())
        .filter((link) => link.reserved > 0)
        .map((link) => [`${link.from}>${link.to}`, link.reserved]),
    );
  return { network, a, b, c, parent: network.cluster.parent.pce, a1, a4, c4, reserved };
}

const becomes = (pce, name, state) => eventually(() => expect(pce.services.get(name)).toMatchObject({ state }));

describe.each(['a', 'parent'])('a service at %s', (owner) => {
  it('is set up across domains, repaired when a transit link fails, and removed', async () => {
    const lab = await setUp();
    const pce = lab[owner];
    await pce.services.apply(serviceOf('one', 'p2p', A1, C4, { constraints: { bandwidth: 1e9 } }));
    await pce.services.apply(serviceOf('other', 'p2p', A1, A4));
    await Promise.all(['one', 'other'].map((name) => becomes(pce, name, 'up')));
    expect(Object.keys(lab.reserved())).toHaveLength(8);
    const before = lab.a1.commands.length;
    lab.b.topology.change([{ from: B1, to: B2, up: false }]);
    await eventually(() =>
      expect(pce.services.get('one')).toMatchObject({ state: 'up', repairs: 1, lsps: [{ cost: 29 }] }),
    );
    expect(lab.a1.commands.slice(before).map(({ ero }) => hopsOf(ero.subobjects))).toEqual([
      [A1, A2, A4, B1, 'key', B4, '10.3.0.1', 'key', C4],
    ]);
    expect(Object.keys(lab.reserved()).filter((link) => link.includes(B2))).toEqual([]);
    for (const name of ['one', 'other']) await pce.services.delete(name);
    await eventually(() =>
      expect([pce.services.names(), lab.reserved(), lab.a1.lsps.size, lab.parent.lsps()]).toEqual([[], {}, 0, []]),
    );
  });

  it('grafts and prunes a tree without moving its other leaves', async () => {
    const lab = await setUp();
    const pce = lab[owner];
    await pce.services.apply(serviceOf('tv', 'p2mp', A1, [B2, C2]));
    await becomes(pce, 'tv', 'up');
    await pce.services.apply(serviceOf('tv', 'p2mp', A1, [C2, C3]));
    await pce.services.settled('tv');
    await becomes(pce, 'tv', 'up');
    expect(
      lab.a1.commands
        .slice(-2)
        .flatMap(({ groups }) => groups)
        .map(({ endPoints }) => [endPoints.leafType, ...endPoints.destinations]),
    ).toEqual([
      [1, C3],
      [2, B2],
    ]);
  });

  it('protects a path with a disjoint one', async () => {
    const lab = await setUp();
    await lab[owner].services.apply(serviceOf('safe', 'protected', A1, A4));
    await becomes(lab[owner], 'safe', 'up');
    expect([...lab.a1.lsps.values()].map(({ ero }) => hopsOf(ero))).toEqual([
      [A1, A2, A4],
      [A1, A3, A4],
    ]);
  });

  it('fits a co-routed pair to both directions', async () => {
    const lab = await setUp();
    const bidirectional = { singleSided: owner === 'a', coRouted: true, reverseBandwidth: 40e9 };
    await lab[owner].services.apply(
      serviceOf('both', 'bidirectional', A1, C4, { constraints: { bandwidth: 1e9 }, bidirectional }),
    );
    await becomes(lab[owner], 'both', 'up');
    const reserved = lab.reserved();
    expect(Object.keys(reserved)).toHaveLength(16);
    expect([reserved[`${A1}>${A3}`], reserved[`${A3}>${A1}`], reserved[`${C4}>${C3}`]]).toEqual([1e9, 40e9, 40e9]);
  });

  it('never overbooks a link for which 200 compete, and frees all of it', async () => {
    const files = threeDomains();
    files[1].links = [{ from: B1, to: B4, metric: 1, bandwidth: '10G' }];
    const lab = await setUp(files);
    const pce = lab[owner];
    let most = 0;
    lab.a1.ignores = () => {
      most = Math.max(most, lab.a1.lsps.size + 1, lab.reserved()[`${B1}>${B4}`] / 3e8);
      return false;
    };
    const names = Array.from({ length: 200 }, (_, index) => `s${index}`);
    await Promise.all(
      names.map((name) => pce.services.apply(serviceOf(name, 'p2p', A1, C4, { constraints: { bandwidth: 3e8 } }))),
    );
    const count = (state) => names.filter((name) => pce.services.get(name).state === state).length;
    await eventually(() => expect([count('up'), count('down')]).toEqual([33, 167]));
    expect([most, lab.reserved()[`${B1}>${B4}`]]).toEqual([33, 33 * 3e8]);
    await Promise.all(names.map((name) => pce.services.delete(name)));
    await eventually(() => expect([pce.services.names(), lab.reserved(), lab.a1.lsps.size]).toEqual([[], {}, 0]));
  });

  it.each([
    ['source', serviceOf('bad', 'p2p', '10.9.9.9', C4)],
    ['destination', serviceOf('bad', 'p2p', A1, '10.9.9.9')],
    ['leaves', serviceOf('bad', 'p2mp', A1, [C2, '10.9.9.9'])],
    ['setup', serviceOf('bad', 'p2p', A1, C4, { setup: 'sr' })],
  ])('is refused for its %s, and leaves nothing behind', async (field, spec) => {
    const lab = await setUp();
    await expect(lab[owner].services.apply(spec)).rejects.toMatchObject({ field });
    expect([lab[owner].services.names(), lab.reserved(), lab.a1.commands]).toEqual([[], {}, []]);
  });
});
