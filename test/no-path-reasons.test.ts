import { describe, expect, test } from 'vitest';
import { answered } from './support/asking.ts';
import { threeDomains } from './support/three-domains.ts';
import { watchedCluster } from './support/watched-cluster.ts';

const [SOURCE, LEAF] = ['10.1.0.1', '10.3.0.4'];

/** The reasons in a network after `edit`, for a path and for a tree by each procedure. */
async function reasonsAfter(edit) {
  const files = threeDomains();
  edit(files);
  const { a } = await watchedCluster({}, files);
  return async (more = {}, leaf = LEAF) => {
    const answers = await Promise.all([
      answered(a.post('paths', { source: SOURCE, destination: leaf, ...more })),
      ...['core-tree', 'joint'].map((procedure) =>
        answered(a.post('trees', { source: SOURCE, leaves: [leaf], procedure, ...more })),
      ),
    ]);
    for (const answer of answers) expect(answer).toMatchObject({ status: 200, reasons: [{ cause: 'no-path' }] });
    return [...new Set(answers.map(({ reasons }) => reasons[0].reason))];
  };
}

const unknown = (link) => [`every path to it has a link of unknown delay, such as ${link}; give that a delayUs`];
const forgetDelays = (links) => {
  for (const link of links) link.delayUs = undefined;
};

describe('a link of unknown delay', () => {
  const USES = [
    { metric: 'delay' },
    { bounds: { leaf: { delay: 1e6 } } },
    { bounds: { tree: { delay: 1e6 } } },
    { metric: 'delay', bandwidth: '1000G' },
    { metric: 'delay', diverse: ['link'] },
  ];

  test('is named if it is a peering', async () => {
    const reasons = await reasonsAfter(([, b]) => forgetDelays([b.peerings[1]]));
    for (const use of USES)
      expect(await reasons(use)).toEqual(unknown('the peering from 10.2.0.4 in AS64502 to 10.3.0.1 in AS64503'));
  });

  test.each([0, 1, 2])('is told only by its domain if it is interior (%d)', async (at) => {
    const reasons = await reasonsAfter((files) => forgetDelays(files[at].links.filter((_, link) => link % 2)));
    for (const use of USES) expect(await reasons(use)).toEqual(unknown(`a link inside AS6450${at + 1}`));
    if (at === 0) expect(await reasons(USES[0], '10.1.0.4')).toEqual(unknown('a link inside AS64501'));
  });

  test('is blamed only if no other path will do', async () => {
    const reasons = await reasonsAfter(([, b]) => forgetDelays([b.links[2]]));
    expect(await reasons({ bounds: { leaf: { delay: 10 } } })).toEqual([
      'no path meets the bound of 10 on delay along the path',
    ]);
    expect(await reasons({ metric: 'delay', bandwidth: '50G' })).toEqual(unknown('a link inside AS64502'));
  });
});

test.each([
  [
    'a peering that only one side lists',
    ([, , c]) => Object.assign(c.peerings[0], { from: '10.3.0.2' }),
    'AS64503 does not list the peering that AS64502 has from 10.2.0.4 to 10.3.0.1',
  ],
  ['a transit domain that has not joined', (files) => files.splice(1, 1), 'AS64502 has not joined the parent'],
  ['a leaf with no links', ([, , c]) => Object.assign(c, { links: [c.links[0]] }), 'it is cut off inside AS64503'],
])('%s is named', async (_, edit, words) => {
  expect(await (await reasonsAfter(edit))()).toEqual([expect.stringContaining(words)]);
});

test('a node that cannot branch is blamed inside one domain too', async () => {
  const [file] = threeDomains();
  Object.assign(file, { links: [file.links[0], file.links[2]], peerings: [] });
  file.nodes[0].branch = false;
  const { a } = await watchedCluster({ withParent: false }, [file]);
  const { reasons } = await answered(a.post('trees', { source: SOURCE, leaves: ['10.1.0.2', '10.1.0.3'] }));
  expect(reasons).toMatchObject([
    { reason: expect.stringContaining('a path leads to it, but some nodes cannot branch') },
  ]);
});
