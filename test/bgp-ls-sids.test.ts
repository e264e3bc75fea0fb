import { afterAll, describe, expect, it } from 'vitest';
import { bgpLsLab, domainWith, id, ipv4, link, node, router, SRGB } from './support/bgp-ls-lab.ts';
import { adjacencySid, findGobgps, lsLink, lsLinks, lsNode, lsPrefix, Protocol, prefixSid } from './support/gobgp.ts';
import { eventually, Scratch } from './support/hpce.ts';
import { bits, sid } from './support/router-bench.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const SR = { setup: 'sr' };
const NODE = 0x40;
const index = (algorithm, value, flags = NODE) => prefixSid(flags, algorithm, { index: value });
const label = (flags, value) => adjacencySid(flags, { label: value });
const spokes = (...ends) => ends.flatMap((n) => link(1, n, 10, { sid: 24010 + n }));

describe.each(findGobgps('the tests of SIDs in BGP-LS'))('SIDs from GoBGP $version', ({ program }) => {
  it('takes the node SID of algorithm 0, in any order, and follows its changes', async () => {
    const flex = index(128, 802);
    const lab = await bgpLsLab(program, scratch, [
      ...[1, 2, 3, 4, 5, 6, 7, 8].map((n) => node(n)),
      ...spokes(2, 3, 4, 5, 6, 7, 8),
      lsPrefix(2, id(2), [index(0, 2), index(1, 102), flex]),
      lsPrefix(3, id(3), [index(129, 903), index(0, 3), index(1, 103)]),
      lsPrefix(3, '2001:db8::3', 603, { topology: 2 }),
      lsPrefix(4, id(4), [index(128, 804)]),
      lsPrefix(5, id(5), [prefixSid(NODE | 0x0c, 0, { label: 5005 })]),
      lsPrefix(6, id(6), 0),
      // r2 leaks the prefix of r7 from another level, and shares that of r8.
      lsPrefix(7, id(7), [index(0, 7, 0)]),
      lsPrefix(2, id(7), [index(0, 7, 0xa0)]),
      ...[2, 8].map((n) => lsPrefix(n, id(8), [index(0, 8, 0)])),
    ]);
    const wanted = { 2: 16002, 3: 16003, 4: 24014, 5: 24015, 6: 16000, 7: 16007, 8: 24018 };
    const to = {};
    for (const [n, sid] of Object.entries(wanted)) {
      to[n] = await lab.service(n, SR);
      await to[n](sid);
    }
    await lab.warns(/SID of 10.1.0.8 is left out: other routers advertise that address too/);

    // GoBGP's stream shows the same last SID as before.
    lab.speaker.announce([lsPrefix(2, id(2), [index(0, 22), flex])]);
    await to[2](16022);
    lab.speaker.withdraw([lsPrefix(2, id(8), [])]);
    await lab.warns();
    await (await lab.service(8, SR))(16008);
  });

  it('takes the adjacency SID that pins an IPv4 link, by the flags of its IGP', async () => {
    const isis = {
      2: [label(0x30, 24002), label(0xb0, 26002)],
      3: [label(0xf0, 27003), label(0x30, 24003), label(0x70, 25003)],
      4: [label(0x70, 25004), label(0x38, 28004)],
      5: [adjacencySid(0, { index: 505 })],
      6: [label(0xb0, 26006)],
    };
    // OSPF's backup flag is where IS-IS has its IPv6 flag.
    const ospf = { 7: [label(0x60, 24007), label(0xe0, 25007)], 8: [label(0xe0, 25008), label(0x70, 28008)] };
    const lab = await bgpLsLab(program, scratch, [
      ...[1, 2, 3, 4, 5, 6].map((n) => node(n)),
      ...[1, 7, 8].map((n) => lsNode(id(n), { srgb: SRGB })),
      ...Object.entries(isis).flatMap(([n, tlvs]) => link(1, +n, 10, { tlvs })),
      ...Object.entries(ospf).flatMap(([n, tlvs]) => lsLinks(id(1), id(n), { addresses: ipv4(1, +n), tlvs })),
    ]);
    const to = {};
    for (const [n, sid] of Object.entries({ 2: 24002, 3: 24003, 4: 25004, 5: 16505, 7: 24007, 8: 25008 })) {
      to[n] = await lab.service(n, SR);
      await to[n](sid);
    }
    to[6] = await lab.service(6, SR);
    await eventually(async () => expect((await to[6].view()).reason).toMatch(/has no adjacency SID/));

    lab.speaker.announce([
      ...link(1, 2, 10, { tlvs: [label(0x30, 24102), label(0xb0, 26002)] }),
      ...link(1, 6, 10, { tlvs: [label(0x30, 24006), label(0xb0, 26006)] }),
    ]);
    await Promise.all([to[2](24102), to[6](24006)]);
    expect(lab.child.said('"rebuilt":true')).toBe(1);
  });

  it("books a router's own LSP by any of a link's adjacency SIDs", async () => {
    const tlvs = [label(0x30, 24002), label(0x70, 25002)];
    const lab = await bgpLsLab(program, scratch, [...[1, 2].map((n) => node(n)), ...link(1, 2, 10, { tlvs })]);
    const pcc = await lab.headEnd();
    const reserves = (wanted) =>
      eventually(async () => {
        const { items } = await lab.child.call('/v1/topology/links');
        expect(items.find(({ from }) => from === id(1)).reserved).toBe(wanted);
      });
    pcc.report(pcc.add({ name: 'first', destination: id(2), ero: [sid(25002)], bandwidth: bits(200e6) }));
    await reserves(200e6);
    pcc.report(pcc.add({ name: 'second', destination: id(2), ero: [sid(25102)], bandwidth: bits(100e6) }));
    lab.speaker.announce(link(1, 2, 10, { tlvs: [...tlvs, label(0x74, 25102)] }));
    await reserves(300e6);
  });

  it('counts an index through the ranges of the SRGB, and uses only labels on which all routers agree', async () => {
    const srgb = (start) => ({ srgb: [16000, start].map((first) => ({ start: first, size: 100 })) });
    const lab = await bgpLsLab(program, scratch, [
      ...[1, 2, 3].map((n) => node(n, srgb(30000))),
      lsPrefix(2, id(2), 2),
      lsPrefix(3, id(3), 103),
      ...spokes(2, 3),
    ]);
    const [toTwo, toThree] = [await lab.service(2, SR), await lab.service(3, SR)];
    await Promise.all([toTwo(16002), toThree(30003)]);
    await eventually(async () => expect((await toThree.view()).state).toBe('up'));

    lab.speaker.announce([node(2, srgb(40000))]);
    await Promise.all([toTwo(16002), toThree(24013)]);
    await lab.warns(/node SID 103 of 10.1.0.3 is left out: it has another label, or none, in the SRGB of 10.1.0.2/);
    lab.speaker.announce([node(2, { srgb: { start: 17000, size: 1000 } })]);
    await toTwo(24012);
    await lab.warns(/no node SID is used: the SRGB of 10.1.0.2/);
  });

  it("says when a router overrides the file's SID, and takes the file's where BGP-LS has none", async () => {
    const file = domainWith({
      nodes: [{ id: id(1) }, { id: id(2), sid: 52 }, { id: id(3), sid: 53 }, { id: id(4) }, { id: id(5) }],
      links: [4, 5].map((n) => ({ from: id(1), to: id(n), fromSid: 29000 + n })),
    });
    const lan = [1, 1];
    const routes = [
      ...[1, 2].flatMap((n) => router(n)),
      ...[3, 4, 5].map((n) => node(n)),
      ...spokes(2, 3, 4),
      // GoBGP drops LAN adjacency SIDs, and this one leads to the designated router.
      ...[1, 5].flatMap((n) => [lsLink(n, lan, { sid: 24099, protocol: Protocol.IsisL1 }), lsLink(lan, n, { igp: 0 })]),
    ];
    const lab = await bgpLsLab(program, scratch, routes, file);
    for (const [n, sid] of Object.entries({ 2: 16002, 3: 16053, 4: 24014, 5: 29005 }))
      await (await lab.service(n, SR))(sid);
    const nodeWarning = /node SID 52 of 10.1.0.2 is not used: the router advertises 2$/;
    await lab.warns(
      /adjacency SID 29004 from 10.1.0.1 to 10.1.0.4 is not used: the router advertises 24014/,
      nodeWarning,
    );
    await lab.child.says('a part of BGP-LS is not used', 2);

    lab.speaker.announce(link(1, 4, 10, { sid: 29004 }));
    await lab.warns(nodeWarning);
  });
});
