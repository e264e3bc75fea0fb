import protobuf from 'protobufjs';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { bgpLsLab, domainWith, id, ipv6, link, node, router } from './support/bgp-ls-lab.ts';
import { adjacencySid, findGobgps, gobgpAt, lsLink, lsLinks, lsNode, lsPrefix, tlv } from './support/gobgp.ts';
import { gobgpProxy } from './support/gobgp-proxy.ts';
import { Scratch } from './support/hpce.ts';
import { liveChild } from './support/live-child.ts';
import { seeded } from './support/random.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const SEED = Number(process.env.HPCE_FUZZ_SEED ?? 1);
const ROUNDS = Number(process.env.HPCE_FUZZ_ROUNDS ?? 4);

/** Routes of every shape, among routers from 3 up. */
const samples = (round) => [
  node(3, { overload: round % 2 === 0, srgb: [16000, 30000].map((start) => ({ start, size: 100 })) }),
  ...router(4, { tlvs: [tlv(1027, [0x49, 0, 1])] }),
  lsNode(id(5), { name: `ospf${round}`, area: 1 }),
  lsPrefix(4, '2001:db8::4', round, { topology: 2 }),
  ...link(3, 4, round, { ids: [3, 4], reservable: 0, groups: 5, srlgs: [1, 2], sid: 24000 + round }),
  ...link(3, 4, round, { addresses: ipv6(3, 4), topology: 2, tlvs: [adjacencySid(0x80, { index: round })] }),
  ...[3, 4].flatMap((n) => lsLinks(n, [3, 1], { metric: round })),
  ...lsLinks(id(4), id(5), { metric: round, area: 1 }),
];

function mutated(bytes, { int, chance, pick }) {
  const copy = Buffer.from(bytes);
  const [at, other] = [int(0, copy.length - 1), int(0, copy.length)];
  if (chance(0.3)) return Buffer.concat([copy.subarray(0, at), copy.subarray(pick([other, copy.length]))]);
  copy[at] = pick([0, 1, 0x7f, 0xff, int(0, 255), int(0, 255)]);
  return copy;
}

/** The values of a protobuf message's field, which holds bytes or messages. */
function valuesOf(message, field) {
  const [reader, values] = [protobuf.Reader.create(message), []];
  while (reader.pos < reader.len) {
    const tag = reader.uint32();
    if (tag === field * 8 + 2) values.push(Buffer.from(reader.bytes()));
    else reader.skipType(tag & 7);
  }
  return values;
}

const message = (field, ...values) =>
  Buffer.from(
    values.reduce((writer, value) => writer.uint32(field * 8 + 2).bytes(value), protobuf.Writer.create()).finish(),
  );

/** Stands between the child and gobgpd. Before each real path it sends damaged copies, which no gobgpd would. */
async function damagingProxy(address, version, random) {
  const proxy = { isDamaging: true, damaged: 0 };
  const copies = (make) => Array.from({ length: proxy.isDamaging ? 25 : 0 }, () => ++proxy.damaged && make());
  const damage = {
    ListPeer: () => [],
    WatchEvent: (response) =>
      valuesOf(response, 3)
        .flatMap((table) => valuesOf(table, 2))
        .map((path) => message(3, message(2, ...copies(() => mutated(path, random))))),
    ListPath(response) {
      const [path] = valuesOf(valuesOf(response, 1)[0], 2);
      const [[nlri], attributes] = [valuesOf(path, 20), valuesOf(path, 21)];
      const perhaps = (bytes) => (random.chance(0.6) ? mutated(bytes, random) : bytes);
      return copies(() =>
        message(1, message(2, Buffer.concat([message(20, perhaps(nlri)), message(21, ...attributes.map(perhaps))]))),
      );
    },
  };
  const relay = (method, response) => [...damage[method](response), response];
  return Object.assign(proxy, { address: await gobgpProxy(address, version, relay) });
}

describe.each(findGobgps('the fuzzing of BGP-LS'))('bad routes from GoBGP $version', ({ version, program }) => {
  it('are skipped with a warning, which ends when they do', async () => {
    const odd = [
      lsLink([3, 1], [3, 2]),
      lsNode(9),
      { ...link(1, 3, 1)[0], attributes: Buffer.alloc(0) },
      link(1, 3, 1)[1],
      ...lsLinks(2, 2),
    ];
    // With a name in Latin-1, GoBGP cannot encode the route's fields.
    const latin = (more) => node(3, { name: undefined, tlvs: [tlv(1026, Buffer.from('Köln', 'latin1'))], ...more });
    const lab = await bgpLsLab(program, scratch, [
      node(1),
      node(2),
      latin(),
      ...link(1, 2, 5),
      ...link(2, 3, 5),
      ...odd,
    ]);
    await lab.hasLinks('1>2 5', '2>3 5');
    await lab.warns(
      /^0000.0000.0009 is left out: it has no router id/,
      /^link from 0000.0000.0001 to 0000.0000.0003 .* is left out: it has no BGP-LS attribute/,
      /^link from 0000.0000.0003-01 to 0000.0000.0003-02 .* is left out: both of its ends are pseudo-nodes/,
    );

    lab.speaker.withdraw(odd);
    lab.speaker.announce([latin({ overload: true }), ...link(1, 3, 1)]);
    await lab.hasLinks('1>2 5', '1>3 1', '2>3 5');
    await lab.warns();
    lab.speaker.announce(link(1, 2, 9));
    await lab.child.costs(9, id(1), id(2));
  });

  it(`never end the feed, when damaged at random with seed ${SEED}`, async () => {
    const gobgp = await gobgpAt(program, scratch);
    onTestFinished(() => gobgp.stop());
    const speaker = await gobgp.start();
    const proxy = await damagingProxy(gobgp.address, version, seeded(SEED));
    const bgpLs = { address: proxy.address, settleMs: 60_000 };
    const child = await liveChild(scratch, { domain: scratch.write('a.json', domainWith()), bgpLs });
    speaker.announce(samples(0));
    speaker.endOfRib();
    await child.says('has given a whole table');
    for (let round = 1; round <= ROUNDS; round++) {
      const changes = child.said('the topology has changed');
      speaker.announce(samples(round));
      await child.says('the topology has changed', changes + 1);
    }
    expect(await child.warnings()).toContainEqual(expect.stringMatching(/is left out: .*(TLV|NLRI)/));

    proxy.isDamaging = false;
    speaker.announce([node(1), node(200), ...lsLinks(1, 200, { metric: 7 })]);
    await child.costs(7, id(1), id(200));
    expect(proxy.damaged).toBeGreaterThan(300 * ROUNDS);
    expect([child.said('retryInMs'), await child.stop()], child.output()).toEqual([0, 0]);
  });
});
