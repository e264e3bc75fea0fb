import { expect, it } from 'vitest';
import { withGuests } from '../src/layout/guests.ts';
import { layOut } from '../src/layout/layout.ts';
import { distance } from '../src/layout/scene.ts';
import { frameOf } from '../src/map/frame.ts';
import { PALETTES } from '../src/map/palette.ts';
import { thingAt } from '../src/map/picking.ts';
import { inPrefix } from '../src/model/address.ts';
import { networkOf } from '../src/model/network.ts';

const domain = (n, peerings = []) => ({
  domain: n,
  name: `d${n}`,
  connected: true,
  prefixes: [`10.${n}.0.0/16`],
  peerings,
});

/** One open domain whose nodes form a chain. */
function chain(places) {
  const nodes = places.map((place, at) => ({ id: `n${at}`, name: `n${at}`, up: true, ...place }));
  const links = nodes.slice(1).map(({ id }, at) => ({ from: `n${at}`, to: id, up: true }));
  const network = networkOf([domain(1)], new Map([['1', { nodes, links }]]));
  return { network, scene: layOut(network) };
}

const mesh = Array.from({ length: 12 }, (_, n) =>
  domain(
    n,
    [1, 5].map((step) => (n + step) % 12).map((m) => ({ from: `10.${n}.0.${m}`, to: `10.${m}.0.${n}`, neighbour: m })),
  ),
);

it.each([2, 7, 30])('keeps %i nodes at one place pickable', (count) => {
  const world = chain([{ lat: 40, lon: 0 }, ...Array(count).fill({ lat: 50, lon: 8 })]);
  const frame = frameOf(world, { k: 10, x: 0, y: 0 }, 800, 600, PALETTES.light);
  for (const [id, point] of frame.points) expect(thingAt(frame, { lines: [] }, point)).toEqual({ kind: 'node', id });
});

it('keeps a network whole across the date line, and a node without a position near its neighbour', () => {
  const { spots } = chain([{ lat: -37, lon: 175 }, { lat: -14, lon: -171 }, {}]).scene;
  expect(spots.get('n1').x - spots.get('n0').x).toBe(14);
  expect(distance(spots.get('n2'), spots.get('n1'))).toBeLessThan(distance(spots.get('n0'), spots.get('n1')));
});

it.each([[[{}]], [[{ lat: 90, lon: 0 }]], [[{}, {}, {}]]])('finds a place for each of %j', (places) => {
  const { spots, spacing } = chain(places).scene;
  expect([...spots.values()].filter(({ x, y }) => Number.isFinite(x + y))).toHaveLength(places.length);
  expect(spacing).toBeGreaterThan(0);
});

it('lays closed domains apart, and alike whatever order they joined in', () => {
  const { discs } = layOut(networkOf(mesh, new Map()));
  expect(layOut(networkOf(mesh.toReversed(), new Map())).discs).toEqual(discs);
  for (const a of discs.values())
    for (const b of discs.values()) if (a !== b) expect(distance(a, b)).toBeGreaterThan(a.r + b.r);
});

it('puts a leaf inside the closed domain of its prefix, and moves nothing else', () => {
  const network = networkOf(mesh, new Map());
  const scene = layOut(network);
  const { spots, discs } = withGuests({ network, scene }, { ends: ['10.3.9.9'], lines: [], domains: [] }).scene;
  expect(distance(spots.get('10.3.9.9'), discs.get('3'))).toBeLessThan(discs.get('3').r);
  expect([...spots].slice(0, -1)).toEqual([...scene.spots]);
});

it.each([
  ['2001:db8:1::7', '2001:db8::/47', true],
  ['2001:db8:2::7', '2001:db8::/47', false],
  ['10.1.0.1', '::/0', false],
  ['Oslo', '0.0.0.0/0', false],
])('%s in %s is %s', (address, prefix, expected) => expect(inPrefix(address, prefix)).toBe(expected));
