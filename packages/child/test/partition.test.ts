import { expect, it } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { partition } from '../src/stitching/partition.ts';

const along = (...paths) => paths.flatMap((path) => [...path].slice(1).map((node, at) => [path[at], node]));
const flowsOf = (edges, senders, receivers, cuts = '') => ({
  edges,
  senders: new Set(senders),
  receivers: new Set(receivers),
  cuts: new Set(cuts),
});

function shown(flows) {
  const { paths, groups } = partition(flows);
  const name = ({ path, designated }) => paths[path].join('') + (designated ? '*' : '');
  return [
    paths.map((path) => path.join('')).sort(),
    groups.map(({ node, kind, members }) => `${node} ${kind} ${members.map(name).sort()}`).sort(),
  ];
}

it("gives the draft's P2MP example (figures 10 and 12)", () => {
  expect(shown(flowsOf(along('ABCD', 'AEF', 'BGH'), 'A', 'DFH'))).toEqual([
    ['ABCD', 'AEF', 'BGH'],
    ['A sender ABCD,AEF', 'B replication ABCD*,BGH'],
  ]);
});

it("gives the draft's MP2P example (figures 13 and 15)", () => {
  const [paths, groups] = shown(flowsOf(along('DCBA', 'CFE', 'FHG'), 'AEG', 'D'));
  expect([paths, groups.filter((group) => !group.includes('sender'))]).toEqual([
    ['ABCD', 'EFC', 'GHF'],
    ['C merge ABCD,EFC', 'F merge EFC,GHF'],
  ]);
});

it("gives the draft's MP2MP example (figures 16 and 18)", () => {
  const [paths, groups] = shown(flowsOf(along('ABCDE', 'CGF'), 'AEF', 'AEF'));
  expect(paths).toEqual(['ABCDE', 'CGF', 'EDCBA', 'FGC']);
  expect(groups.filter((group) => group.startsWith('C'))).toEqual([
    'C replication ABCDE*,CGF',
    'C replication ABCDE,EDCBA,FGC*',
    'C replication CGF,EDCBA*',
  ]);
});

/** Follows section 3 of the draft. */
function deliveries({ paths, groups }, sender) {
  const got = [];
  const leave = (path, node) => {
    const next = paths[path][paths[path].indexOf(node) + 1];
    const here = groups.filter((group) => group.node === next && group.members.some((member) => member.path === path));
    const isEnd = next === paths[path].at(-1);
    if (here.length === 0) return isEnd ? got.push(next) : leave(path, next);
    for (const { kind, members } of here) {
      const own = members.find((member) => member.path === path);
      if (own.deliver) got.push(next);
      if (kind === 'merge' || own.designated)
        for (const member of members) if (paths[member.path].at(-1) !== next) leave(member.path, next);
    }
    return undefined;
  };
  for (const { members } of groups.filter(({ node, kind }) => node === sender && kind === 'sender'))
    for (const { path } of members) leave(path, sender);
  return got.sort();
}

it('gives each receiver one copy from each other sender, with few LSPs', () => {
  for (let seed = 1; seed <= 500; seed++) {
    const random = seeded(seed);
    const nodes = Array.from({ length: random.int(2, 30) }, (_, node) => `${node}`);
    const edges = nodes.slice(1).map((node, at) => [nodes[random.int(Math.max(0, at - 4), at)], node]);
    const [senders, receivers, cuts] = [1, 1, 0].map((least) => random.sample(nodes, random.int(least, 6)));
    const parts = partition(flowsOf(edges, senders, receivers, cuts));
    for (const sender of senders)
      expect(deliveries(parts, sender), `seed ${seed}`).toEqual(receivers.filter((node) => node !== sender).sort());
    expect(parts.paths.length).toBeLessThanOrEqual(
      2 * new Set([...senders, ...receivers, ...cuts]).size + 2 * cuts.length,
    );
  }
});
