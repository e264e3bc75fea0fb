import { describe, expect, it, onTestFinished } from 'vitest';
import { ends, leaves, TREE } from './support/pcc.ts';
import {
  addressOf,
  along,
  benchOf,
  bits,
  DELEGATED,
  hop,
  LABEL,
  nodeId,
  pathsIn,
  rro,
  spelt,
  withAddresses,
} from './support/router-bench.ts';
import { SERVICES, startRouterLab } from './support/router-lab.ts';
import { A1, A2, A3, A4, B1, B2, B4, C1, C2, C4 } from './support/service-lab.ts';
import { threeDomains } from './support/three-domains.ts';
import { findTshark } from './support/tshark.ts';

const tshark = findTshark('the check of EROs with interface addresses');
const PATH_KEY = 0x100;
const eroOf = ({ paths }) => spelt(paths[0].ero.subobjects);

/** Each link and peering of the cheapest way through has a second beside it, which costs more and has 100G. */
function doubled(more = () => ({})) {
  const twice = (links) =>
    links.flatMap((link) =>
      link.metric === 1 || link.as
        ? [
            { ...link, bandwidth: '10G', ...more(1) },
            { ...link, metric: link.metric + 0.5, bandwidth: '100G', ...more(2) },
          ]
        : [link],
    );
  return threeDomains().map((file) => ({ ...file, links: twice(file.links), peerings: twice(file.peerings) }));
}

/** The ERO from A1 to C4 over the first or second of each pair of links. */
const across = (rank) => [
  ...[A1, addressOf(A2, A1, rank), addressOf(A4, A2, rank), addressOf(B1, A4, rank), B1, 'key', B4],
  ...[addressOf(C1, B4, rank), C1, 'key', C4],
];
const onSecondLinks = (nodes, megabits) =>
  Object.fromEntries(Object.keys(along(nodes, megabits)).map((link) => [`${link}#2`, megabits]));
const THROUGH = [A1, A2, A4, B1, B2, B4, C1, C2, C4];

describe('a reply', () => {
  it('names each link by its far address, in an expanded path key too', async () => {
    const bench = await benchOf(withAddresses(doubled()), { routers: [A1, B1] });
    for (const [rank, bandwidth] of [
      [1, 1e9],
      [2, 20e9],
    ]) {
      const reply = await bench.ask([ends(A1, C4), bits(bandwidth)]);
      expect(eroOf(reply)).toEqual(across(rank));
      const key = reply.paths[0].ero.subobjects.find(({ kind }) => kind === 'path-key');
      const segment = await bench.ask(
        [{ kind: 'path-key', subobjects: [key], processingRule: true }],
        PATH_KEY,
        bench.routers[B1],
      );
      expect(eroOf(segment)).toEqual([B1, addressOf(B2, B1, rank), addressOf(B4, B2, rank)]);
    }
  });

  it('names the near end where only that has an address, and no address of another family', async () => {
    const [file] = threeDomains();
    const links = [
      { from: A1, to: A2, fromAddress: '192.0.2.1' },
      { from: A2, to: A3, fromAddress: '2001:db8::1', toAddress: '2001:db8::2' },
      { from: A4, to: A3, fromAddress: '192.0.2.9' },
    ];
    const bench = await benchOf([{ ...file, links, peerings: [] }]);
    expect(eroOf(await bench.ask([ends(A1, A4)]))).toEqual([A1, '192.0.2.1', A2, A3, '192.0.2.9']);
  });

  it('names parallel unnumbered links by the ids that the files give, the cheapest too', async () => {
    const bench = await benchOf(doubled((rank) => ({ fromInterface: 70 + rank })));
    for (const [id, bandwidth] of [
      [71, 1e9],
      [72, 20e9],
    ]) {
      expect(eroOf(await bench.ask([ends(A1, C1), bits(bandwidth)]))).toEqual([
        A1,
        `${A1}%${id}`,
        A2,
        `${A2}%${id}`,
        A4,
        `${A4}%${id}`,
        B1,
        'key',
        B4,
        `${B4}%${id}`,
        C1,
      ]);
    }
  });

  it('makes up no id for links that have none', async () => {
    const bench = await benchOf(doubled());
    expect(eroOf(await bench.ask([ends(A1, C1), bits(20e9)]))).toEqual([A1, A2, A4, B1, 'key', B4, C1]);
  });

  it('branches at a hop of the ERO, and takes its own tree back as RROs', async () => {
    const bench = await benchOf(withAddresses(doubled()));
    const [toA2, toA4] = [addressOf(A2, A1, 2), addressOf(A4, A2, 2)];
    const tree = await bench.ask([leaves(A1, [A4, A2]), bits(20e9)], TREE);
    expect(
      tree.groups.flatMap(({ routes }) => routes.map(({ kind, subobjects }) => [kind, ...spelt(subobjects)])),
    ).toEqual([
      ['ero', A1, toA2, toA4],
      ['sero', toA2],
    ]);
    const grown = await bench.ask(
      [leaves(A1, [B1]), leaves(A1, [A4], 4), rro(nodeId(A2), hop(toA2), LABEL, hop(toA4))],
      TREE,
    );
    expect(pathsIn(grown)).toEqual(
      expect.arrayContaining([
        [A1, toA2, toA4],
        [A1, toA2, toA4, addressOf(B1, A4), B1],
      ]),
    );
  });
});

describe.each(['a child', 'the parent'])('a service of %s', (owner) => {
  const gold = { name: 'gold', kind: 'p2p', source: A1, destination: C4 };

  it('is created and updated by addresses, and is up on those links, also after a restart', async () => {
    const bench = await benchOf(withAddresses(doubled()), { owner });
    await bench.apply({ ...gold, bandwidth: '1G' });
    await bench.apply({ ...gold, bandwidth: '20G' });
    expect(bench.told().map(({ ero }) => spelt(ero.subobjects))).toEqual([across(1), across(2)]);
    await bench.restart('a');
    await bench.pass(5000);
    expect([(await bench.service('gold')).state, bench.told()]).toEqual(['up', []]);
    expect(await bench.reserved()).toEqual(onSecondLinks(THROUGH, 20_000));
    const shown = (address) => bench.bus().includes(Buffer.from(address.split('.').map(Number)));
    const interior = [
      [A2, A1],
      [A4, A2],
      [B2, B1],
      [B4, B2],
    ].flatMap(([to, from]) => [1, 2].map((rank) => addressOf(to, from, rank)));
    expect([shown(addressOf(C1, B4, 2)), interior.filter(shown)]).toEqual([true, []]);
  });

  it('is up again on its link after that has become the cheaper of two', async () => {
    const bench = await benchOf(withAddresses(doubled()), { owner });
    await bench.apply({ ...gold, destination: A2, bandwidth: '20G' });
    await bench.change('a', { from: A1, to: A2, interface: 1, metric: 2 });
    await bench.report({ name: bench.onRouter('gold').name }, 5000);
    expect([(await bench.service('gold')).state, spelt(bench.onRouter('gold').ero)]).toEqual([
      'up',
      [A1, addressOf(A2, A1, 2)],
    ]);
  });

  it('is refused a parallel link that no ERO can name', async () => {
    const bench = await benchOf(doubled(), { owner });
    expect((await bench.apply({ ...gold, bandwidth: '1G' })).state).toBe('up');
    bench.told();
    expect((await bench.apply({ ...gold, bandwidth: '20G' })).reason).toContain('give toAddress or fromInterface');
    expect([bench.told(), await bench.reserved()]).toEqual([[], along(THROUGH, 1000)]);
  });
});

it.skipIf(!tshark)('tshark finds the addresses in a PCRep, a PCUpd and a PCInitiate', async () => {
  const bench = await benchOf(withAddresses(doubled()));
  await bench.ask([ends(A1, C4), bits(20e9)]);
  await bench.report({ name: 'own', destination: C4, flags: DELEGATED, state: 0, bandwidth: bits(20e9) });
  await bench.apply({ name: 'tv', kind: 'p2mp', source: A1, leaves: [C4, A2], bandwidth: '20G' });
  const path = across(2).filter((each) => each !== 'key');
  const seen = (await tshark(bench.router.received)).filter(({ fields }) => fields['pcep.subobj.ipv4.ipv4']);
  expect(
    seen.map(({ fields, unexplained }) => [
      fields['pcep.msg'],
      unexplained,
      [...new Set(fields['pcep.subobj.ipv4.ipv4'])],
    ]),
  ).toEqual(['4', '11', '12'].map((type) => [[type], [], path]));
});

it.each(['p2mp by RSVP', 'mp2mp'])('emulated routers follow the addresses: %s', async (kind) => {
  const lab = await startRouterLab(withAddresses(doubled()));
  onTestFinished(() => lab.close());
  await lab.apply({ ...SERVICES[kind]([A1, B2, C4]), bandwidth: '20G' });
  expect([lab.services.get('tv').state, lab.faults()]).toEqual(['up', []]);
});
