import { parseDomain } from '@hpce/ted';
import { expect, it } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { editionOf, outlineOf, revised, revisionTo } from '../src/index.ts';
import { LiveTopology } from '../src/topology/live.ts';

const id = (n) => `10.1.0.${n}`;
const nodes = [1, 2, 3, 4, 5].map((n) => ({ id: id(n) }));
const tedOf = (links, more = {}) => parseDomain({ domain: { name: 'a', as: 1 }, nodes, links, ...more }, 'a');
const revisionOf = ({ ted, values, gone }, next) => revisionTo(next, { ...outlineOf(ted), values, gone: gone.arcs });
const link = (from, to, more = {}) => ({ from: id(from), to: id(to), metric: 1, ...more });

function described({ land }) {
  const { graph, te, igp, bandwidth, adminGroups, adjacencySid } = land.terrain;
  return [...te.keys()]
    .filter((arc) => !land.down.arcs.has(arc))
    .map((arc) => {
      const values = [te, igp, bandwidth, adminGroups, adjacencySid].map((column) => column[arc]);
      return `${land.nodeAt(graph.tail[arc])} ${land.nodeAt(graph.head[arc])} ${values} ${land.srlgsOf(arc).sort()}`;
    })
    .sort();
}

it('a topology that is revised equals one that is built anew, and old landscapes stay as they were', () => {
  const random = seeded(7);
  const all = [1, 2, 3, 4].flatMap((a) =>
    [2, 3, 4, 5].filter((b) => b > a).map((b) => link(a, b, { oneWay: a === 2 })),
  );
  let edition = editionOf(tedOf(all));
  const live = new LiveTopology(edition.ted, () => undefined);
  for (let round = 0; round < 100; round++) {
    const links = random.sample(all, random.int(0, 10)).map((each) => ({
      ...each,
      metric: random.int(1, 2),
      adminGroups: random.int(0, 1),
      bandwidth: random.pick([1e9, undefined]),
      fromSid: 24000 + all.indexOf(each) + 20 * random.int(0, 1),
      srlgs: random.sample([1, 2, 3], random.int(0, 3)),
    }));
    const next = tedOf(links, { nodes: random.sample(nodes, 5) });
    const [old, before] = [{ land: live.land }, described(live)];
    edition = revised(edition, revisionOf(edition, next));
    live.follow(edition);
    expect([described(live), described(old)]).toEqual([described(new LiveTopology(next, () => undefined)), before]);
    expect(live.links()).toHaveLength(next.snapshot.linkArcCount);
    expect(revised(edition, revisionOf(edition, next))).toBe(edition);
  }
});

it.each([
  ['a new link', [link(1, 2), link(1, 2), link(2, 3), link(3, 4)], {}],
  ['one of two parallel links gone', [link(1, 2), link(2, 3)], {}],
  ['a link made one-way', [link(1, 2), link(1, 2), link(2, 3, { oneWay: true })], {}],
  ['a new address', [link(1, 2), link(1, 2), link(2, 3, { toAddress: '10.9.0.1' })], {}],
  ['a new policy', [link(1, 2), link(1, 2), link(2, 3)], { policy: { transit: false } }],
])('%s needs a new topology', (_, links, more) => {
  expect(revisionOf(editionOf(tedOf([link(1, 2), link(1, 2), link(2, 3)])), tedOf(links, more))).toBeUndefined();
});

it("the operator's marks stay, and its values until the source changes the same one", () => {
  let edition = editionOf(tedOf([link(1, 2), link(2, 3)]));
  const live = new LiveTopology(edition.ted, () => undefined);
  const after = (...links) => {
    edition = revised(edition, revisionOf(edition, tedOf(links)));
    live.follow(edition);
    return live.links().map(({ metric, up }) => (up ? metric : -metric));
  };
  live.change([link(1, 2, { metric: 9 }), { from: id(2), to: id(3), up: false }]);
  expect(after(link(1, 2))).toEqual([9, 9]);
  expect(after(link(1, 2), link(2, 3, { metric: 2 }))).toEqual([9, 9, -2, -2]);
  expect(after(link(1, 2, { metric: 3 }), link(2, 3))).toEqual([3, 3, -1, -1]);
});
