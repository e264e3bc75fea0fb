import { describe, expect, it } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { BrokenTreeError, compressTree, expandTree, nodeHop } from '../src/index.ts';
import { overTheWire, pathKey, route } from './support.ts';

const address = (node) => `10.0.${node >> 8}.${node & 255}`;
const hop = (node) => (typeof node === 'number' ? nodeHop(address(node)) : node);
const path = (...nodes) => nodes.map(hop);
const [ero, sero, rro, srro] = ['ero', 'sero', 'rro', 'srro'].map(
  (kind) =>
    (...nodes) =>
      route(kind, ...path(...nodes)),
);
const port = (node, interfaceId) => ({ kind: 'unnumbered', routerId: address(node), interfaceId });

describe('RFC 8306, 3.2', () => {
  it.each([
    [
      'a branch starts at the last shared node',
      [path(1, 2, 3), path(1, 2, 4, 5), path(1, 2, 4, 6), path(1, 7)],
      [ero(1, 2, 3), sero(2, 4, 5), sero(4, 6), sero(1, 7)],
    ],
    ['a leaf on an earlier path is one hop', [path(1, 2, 3), path(1, 2)], [ero(1, 2, 3), sero(2)]],
    ['a forest has an ERO for each tree', [path(1, 2), path(3, 4), path(3, 5)], [ero(1, 2), ero(3, 4), sero(3, 5)]],
    [
      'no branch starts at a path key',
      [path(1, pathKey(9), 2), path(1, pathKey(9), 3)],
      [ero(1, pathKey(9), 2), sero(1, pathKey(9), 3)],
    ],
    [
      'a re-merged node is no place to branch',
      [path(1, 2, 4), path(1, 3, 4, 5), path(1, 3, 4, 6)],
      [ero(1, 2, 4), sero(1, 3, 4, 5), sero(3, 4, 6)],
    ],
    [
      'a branch names its own interface',
      [path(1, port(2, 1), 3), path(1, port(2, 2), 4)],
      [ero(1, port(2, 1), 3), sero(port(2, 2), 4)],
    ],
  ])('%s', (_, paths, routes) => {
    expect(compressTree(paths)).toEqual(routes);
    expect(expandTree(routes)).toEqual(paths);
  });
});

describe('expandTree', () => {
  it('takes a branch before the route that reaches it', () => {
    expect(expandTree([srro(4, 5), srro(2, 4), rro(1, 2, 3)])).toEqual([
      path(1, 2, 4, 5),
      path(1, 2, 4),
      path(1, 2, 3),
    ]);
  });

  it('takes a branch at a source that the ERO leaves out', () => {
    expect(expandTree([ero(2, 3), sero(1, 4)], { source: address(1) })).toEqual([path(2, 3), path(1, 4)]);
  });

  it.each([
    ['a branch off the tree', [ero(1, 2), sero(3, 4)], /Route 2 branches off at 10.0.0.3/],
    ['branches that start on each other', [ero(1), sero(2, 3), sero(3, 2)], /does not reach/],
    ['a branch at a path key', [ero(1, pathKey(9), 2), sero(pathKey(9), 3)], /names no node/],
  ])('refuses %s', (_, routes, cause) => {
    expect(() => expandTree(routes)).toThrow(BrokenTreeError);
    expect(() => expandTree(routes)).toThrow(cause);
  });

  it('refuses a chain whose paths would fill the memory', () => {
    const chain = Array.from({ length: 20_000 }, (_, node) => sero(node, node + 1));
    expect(() => expandTree([ero(0), ...chain])).toThrow(/more than 10000000/);
  });
});

describe('random paths', () => {
  it('of a tree name each link once, and come back over the wire', () => {
    for (let seed = 0; seed < 200; seed++) {
      const random = seeded(seed);
      const toNode = [path(0)];
      for (let node = 1; node < 40; node++) toNode.push([...random.pick(toNode), hop(node)]);
      const paths = random.sample(toNode, random.int(1, 20));
      const { objects } = overTheWire({ type: 4, objects: compressTree(paths) });
      const links = new Set(paths.flat().map((node) => node.address)).size - 1;
      expect(objects.flatMap(({ subobjects }) => subobjects)).toHaveLength(links + paths.length);
      expect(expandTree(objects)).toEqual(paths);
    }
  });

  it('come back although they loop, re-merge and mix kinds of hop', () => {
    const hops = [1, 2, 3, 4].flatMap((node) => [
      hop(node),
      hop(node),
      { ...hop(node), loose: true },
      port(node, 1),
      port(node, 2),
      pathKey(node),
    ]);
    for (let seed = 0; seed < 2000; seed++) {
      const random = seeded(seed);
      const paths = [[]];
      while (paths.length < 8) {
        paths.push([...random.pick(paths).slice(0, random.int(0, 5)), ...random.sample(hops, random.int(0, 3))]);
      }
      expect(expandTree(compressTree(paths)), `seed ${seed}`).toEqual(paths);
    }
  });
});
