import { SignallingFlag } from '@hpce/pcep';
import { describe, expect, it } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { startLab } from './lab.ts';

const NAMES = Array.from({ length: 12 }, (_, at) => `n${at}`);

/** A route to each node, as one tree that keeps the routes in `kept`. */
function grow(random, links, kept) {
  const routes = new Map([['n0', 'n0']]);
  for (const nodes of kept.map((route) => route.split('-')))
    for (const [at, node] of nodes.entries()) routes.set(node, nodes.slice(0, at + 1).join('-'));
  while (routes.size < NAMES.length) {
    const [from, to] = random.sample(random.pick(links), 2);
    if (routes.has(from) && !routes.has(to)) routes.set(to, `${routes.get(from)}-${to}`);
  }
  return routes;
}

describe.each([
  ['plain', {}],
  ['non-adjacent', { signalling: SignallingFlag.NonAdjacent }],
  ['facility', { frr: 'facility' }],
  ['one-to-one', { frr: 'one-to-one' }],
])('random changes of a %s tree', (_, options) => {
  it.each([1, 2, 3])('lose and double no copy at any step (seed %i)', async (seed) => {
    const random = seeded(seed);
    const chords = NAMES.slice(6).map(() => random.sample(NAMES, 2));
    const links = [...NAMES.map((name, at) => [name, NAMES[(at + 1) % NAMES.length]]), ...chords];
    const drawing = [...new Set(links.map((link) => link.toSorted().join('-')))].join(' ');
    const lab = await startLab(drawing, { bandwidth: 1e9, nodes: { n5: { p2mp: false } } });
    const candidates = NAMES.slice(1).filter((name) => name !== 'n5');
    let tree = new Map([['n1', 'n0-n1']]);
    await lab.tree('x', [...tree.values()], { ...options, bandwidth: 1e9 });
    for (let round = 0; round < 25; round++) {
      const old = tree;
      const staying = [...old.keys()].filter(() => random.chance(0.8));
      const leaves = [...new Set([...staying, random.pick(candidates)])].sort();
      const routes = grow(
        random,
        links,
        staying.filter(() => random.chance(0.7)).map((leaf) => old.get(leaf)),
      );
      tree = new Map(leaves.map((leaf) => [leaf, routes.get(leaf)]));
      const change = {
        graft: leaves.filter((leaf) => !old.has(leaf)).map((leaf) => tree.get(leaf)),
        prune: [...old.keys()].filter((leaf) => !tree.has(leaf)),
        move: leaves.filter((leaf) => old.has(leaf)).map((leaf) => tree.get(leaf)),
      };
      const steps = await lab.during('n0', () => lab.change('n0', 'x', { ...change, ...options }));
      for (const step of steps) {
        expect(step).not.toMatch(/:[^1]|loop/);
        expect(step.split(' ')).toEqual(expect.arrayContaining(staying.map((leaf) => `${leaf}:1`)));
      }
      expect(steps.at(-1).split(' ').sort()).toEqual(leaves.map((leaf) => `${leaf}:1`).sort());
      expect(lab.lsp('n0', 'x')).toMatchObject({ state: 'up', error: undefined });
    }
    await lab.delete('n0', 'x');
    expect([lab.network.leftovers(), lab.errors]).toEqual([[], []]);
  });
});
