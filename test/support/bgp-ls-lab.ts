import { expect, onTestFinished } from 'vitest';
import { gobgpAt, lsLinks, lsNode, lsPrefix } from './gobgp.ts';
import { eventually } from './hpce.ts';
import { liveChild } from './live-child.ts';
import { hopsOf, ObedientRouter } from './stateful-pcc.ts';

export const id = (n) => `10.1.0.${n}`;
export const SRGB = { start: 16000, size: 8000 };
export const domainWith = (more = {}) => ({ domain: { name: 'a', as: 64501 }, nodes: [{ id: id(1) }], ...more });

export const node = (n, more = {}) => lsNode(n, { id: id(n), name: `r${n}`, srgb: SRGB, ...more });
/** Router n, with node SID n. */
export const router = (n, more = {}) => [node(n, more), lsPrefix(n, id(n), n)];
export const ipv4 = (a, b, nth = 0) => [a, b].map((end) => `10.${100 + nth}.${16 * a + b}.${end}`);
export const ipv6 = (a, b, nth = 0) => [a, b].map((end) => `2001:db8:${nth}:${a}${b}::${end}`);
export const link = (a, b, cost, more = {}) =>
  lsLinks(a, b, { addresses: ipv4(a, b), metric: cost, igp: cost, bandwidth: 1e9, ...more });

/** A child behind a real gobgpd, once it has taken the first table. Both end with the test. `addressFor` may add a proxy. */
export async function bgpLsLab(program, scratch, routes, file = domainWith(), addressFor = async (address) => address) {
  const gobgp = await gobgpAt(program, scratch);
  onTestFinished(() => gobgp.stop());
  const [speaker, child] = await Promise.all([
    gobgp.start(),
    liveChild(scratch, {
      domain: scratch.write('a.json', file),
      bgpLs: { address: await addressFor(gobgp.address), settleMs: 60_000 },
      routers: { '127.0.0.1': id(1) },
    }),
  ]);
  speaker.announce(routes);
  speaker.endOfRib();
  const pcep = await child.pcep();
  let [headEnd, count] = [undefined, 0];
  const lab = {
    speaker,
    child,
    /** r1, as a PCC. */
    headEnd: () => (headEnd ??= new ObedientRouter(id(1), '127.0.0.1').connect(pcep)),
    /** Makes a service from r1, and gives a function that waits until its ERO has these hops. */
    async service(destination, more = {}) {
      const [name, pcc] = [`s${count++}`, await lab.headEnd()];
      const service = { name, kind: 'p2p', source: id(1), destination: id(destination), ...more };
      expect(await child.call('/v1/services', service)).toMatchObject({ status: 201 });
      const has = (...hops) => eventually(() => expect(hopsOf(pcc.lsps.get(name)?.ero ?? [])).toEqual(hops));
      return Object.assign(has, { view: () => child.call(`/v1/services/${name}`) });
    },
    /** Waits until the directions from lower to higher routers are these, each as `from>to metric`. */
    hasLinks: (...wanted) =>
      eventually(async () => {
        const { items } = await child.call('/v1/topology/links?limit=1000');
        const [forward, back] = [1, -1].map((sign) => items.filter(({ from, to }) => to.localeCompare(from) === sign));
        const texts = forward.map(({ from, to, metric }) => `${from.slice(7)}>${to.slice(7)} ${metric}`);
        expect([texts.sort(), back.length]).toEqual([wanted, wanted.length]);
      }),
    warns: (...patterns) =>
      eventually(async () =>
        expect((await child.warnings()).sort()).toEqual(patterns.map((each) => expect.stringMatching(each))),
      ),
  };
  return lab;
}
