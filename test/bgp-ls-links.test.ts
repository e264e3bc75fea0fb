import { afterAll, describe, expect, it } from 'vitest';
import { bgpLsLab, id, ipv4, ipv6, link, node, router } from './support/bgp-ls-lab.ts';
import { adjacencySid, findGobgps, lsLink, lsLinks, lsNode, lsPrefix, Protocol } from './support/gobgp.ts';
import { gobgpProxy } from './support/gobgp-proxy.ts';
import { Scratch } from './support/hpce.ts';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const inIpv6 = (a, b, more = {}) => link(a, b, 1, { addresses: ipv6(a, b), topology: 2, ...more });
const routers = (...numbers) => numbers.flatMap((n) => router(n));

describe.each(findGobgps('the tests of links in BGP-LS'))('links from GoBGP $version', ({ version, program }) => {
  it('counts a cable once, however often it is announced, and parallel cables twice', async () => {
    const second = [...link(1, 3, 31, { addresses: ipv4(1, 3, 1) }), ...inIpv6(1, 3, { addresses: ipv6(1, 3, 1) })];
    const lan = [7, 1];
    const lab = await bgpLsLab(program, scratch, [
      ...routers(1, 2, 3, 4, 5, 6, 7, 8),
      ...inIpv6(1, 2),
      ...link(1, 2, 20),
      ...link(1, 3, 30),
      ...inIpv6(1, 3),
      ...second,
      ...[Protocol.IsisL2, Protocol.IsisL1].flatMap((protocol) => link(1, 4, 40, { protocol })),
      // IPv6 has only link-local addresses here, so it goes by the interface ids.
      ...link(1, 5, 50),
      ...inIpv6(1, 5, { addresses: [], ids: [5, 1], tlvs: [adjacencySid(0xb0, { label: 26015 })] }),
      ...[1, 6].map((n) => lsNode(id(n))),
      ...link(1, 6, 60),
      ...lsLinks(id(1), id(6), { addresses: ipv4(1, 6), metric: 60 }),
      ...lsLinks(id(1), id(6), { ids: [6, 1], protocol: Protocol.Ospfv3 }),
      ...[7, 8].flatMap((n) => [
        lsLink(n, lan, { addresses: [`10.9.0.${n}`], metric: 70 }),
        lsLink(n, lan, { addresses: [`2001:db8:9::${n}`], metric: 1, topology: 2 }),
        lsLink(lan, n, { igp: 0 }),
      ]),
    ]);
    const rest = ['1>4 40', '1>5 50', '1>6 60', '7>8 70'];
    await lab.hasLinks('1>2 20', '1>3 30', '1>3 31', ...rest);
    await lab.warns();

    lab.speaker.announce([...inIpv6(1, 2, { metric: 2 }), ...link(1, 2, 21)]);
    lab.speaker.withdraw([...second, ...link(1, 6, 60)]);
    await lab.hasLinks('1>2 21', '1>3 30', ...rest);
    lab.speaker.withdraw(link(1, 2, 21));
    await lab.hasLinks('1>3 30', ...rest);
    await lab.warns(/a link from 10.1.0.1 to 10.1.0.2 is left out: it carries only IPv6/);
    lab.speaker.announce([...second, ...link(1, 2, 22)]);
    await lab.hasLinks('1>2 22', '1>3 30', '1>3 31', ...rest);
    await lab.warns();
    expect(lab.child.said('"rebuilt":true')).toBe(1);
    if (version === '3') return;

    // Version 4 keeps routes that differ only in their level or MT-ID, and its stream does not show the MT-ID.
    const unnumbered = (topology, metric) => lsLinks(2, 3, { ids: [23, 32], topology, metric, reservable: 1e9 });
    const now = (...more) => lab.hasLinks(...['1>2 22', '1>3 30', '1>3 31', ...rest, ...more].sort());
    lab.speaker.announce([...unnumbered(0, 80), ...unnumbered(2, 1)]);
    await now('2>3 80');
    lab.speaker.announce([...unnumbered(0, 81), ...unnumbered(2, 2)]);
    lab.speaker.withdraw(link(1, 4, 40, { protocol: Protocol.IsisL1 }));
    await now('2>3 81');
    lab.speaker.withdraw(unnumbered(0, 81));
    await now();
  });

  it('keeps the links and SIDs of a network that has only IPv6', async () => {
    const tlvs = [0xb0, 0xf0].map((flags) => adjacencySid(flags, { label: 26000 + flags }));
    const routes = [
      node(1),
      node(2),
      ...inIpv6(1, 2, { tlvs }),
      ...inIpv6(1, 2, { addresses: ipv6(1, 2, 1), metric: 2 }),
    ];
    const lab = await bgpLsLab(program, scratch, routes);
    await lab.hasLinks('1>2 1', '1>2 2');
    await (await lab.service(2, { setup: 'sr' }))(26000 + 0xb0);
  });

  it('tells a value of 0 from none, in the first table and in changes', async () => {
    const direct = (more) => link(1, 2, 5, { sid: 24012, ...more });
    const lab = await bgpLsLab(program, scratch, [
      ...routers(1, 2, 3),
      ...direct({ reservable: 0 }),
      ...link(1, 3, 10),
      ...link(2, 3, 10, { metric: 0 }),
    ]);
    const costs = (wanted) => lab.child.costs(wanted, id(1), id(2), { bandwidth: '1M' });
    await costs(10);
    expect(await lab.child.cost(id(1), id(2))).toBe(5);
    for (const reservable of [5e8, 0, undefined, 0]) {
      lab.speaker.announce(direct({ reservable }));
      await costs(reservable === 0 ? 10 : 5);
    }
  });

  it('lists the table only in doubt, and in a large one does not wait for that', async () => {
    const whole = (cost) => link(1, 3, cost, { reservable: 1e9 });
    const direct = (cost, sid = 24012) => link(1, 2, cost, { sid });
    const hosts = Array.from({ length: 5000 }, (_, at) => lsPrefix(3, `10.200.${at >> 8}.${at & 255}`, []));
    let [listed, hangs] = [0, false];
    const relay = (method, response) => (method === 'ListPath' && ++listed && hangs ? undefined : [response]);
    const routes = [...[1, 2, 3].map((n) => node(n)), ...direct(5), ...whole(10)];
    const lab = await bgpLsLab(program, scratch, routes, undefined, (address) => gobgpProxy(address, version, relay));
    const before = listed;
    lab.speaker.announce(whole(11));
    await lab.hasLinks('1>2 5', '1>3 11');
    lab.speaker.withdraw(whole(11));
    await lab.hasLinks('1>2 5');
    expect(listed).toBe(before);

    // Only a listing in the background can give the new SID.
    const service = await lab.service(2, { setup: 'sr' });
    lab.speaker.announce([...hosts, ...direct(6, 24112)]);
    await service(24112);
    hangs = true;
    lab.speaker.announce(direct(7, 24112));
    await lab.hasLinks('1>2 7');
    await (await lab.service(2, { setup: 'sr' }))(24112);
    lab.speaker.withdraw(direct(7));
    await lab.hasLinks();
  });
});
