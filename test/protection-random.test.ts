import { nodeResource } from '@hpce/root';
import { describe, expect, it } from 'vitest';
import { cheapestPair, checkPair } from './protection-oracle.ts';
import { allowedPaths } from './support/brute-force.ts';
import { measureOf } from './support/checker.ts';
import { pathRequest, startCluster, treeRequest } from './support/cluster.ts';
import { flatten } from './support/flat-network.ts';
import { ALL_ATTRIBUTES, nodesOf, randomNetwork } from './support/networks.ts';
import { seeded } from './support/random.ts';

/** HPCE_SEEDS=200 runs more networks, and prints how far the answers are from the best. */
const SEEDS = Number(process.env.HPCE_SEEDS ?? 3);
const KINDS = [['link'], ['node'], ['srlg'], ['node', 'srlg']];

const ODD = { ...ALL_ATTRIBUTES, parallel: 0.1, oneWay: 0.05, zeroMetrics: 0.05 };
const ONE = { ...ODD, systems: [1, 1], nodes: [7, 10], extraLinks: 0.9 };
const MANY = { ...ODD, systems: [3, 4], nodes: [3, 5], extraNeighbours: 0.8, multiHoming: [1, 3] };
const AREAS = { ...MANY, systems: [2, 3], nodes: [2, 3], areas: 0.6, extraLinks: 0.7 };

function samePaths(random, nodes) {
  const request = pathRequest(...random.sample(nodes, 2));
  return { first: request, second: request };
}

function otherEnds(random, nodes) {
  const [a, b, c, d] = random.sample(nodes, 4);
  return {
    first: pathRequest(a, b),
    second: pathRequest(
      ...random.pick([
        [c, d],
        [a, d],
        [c, b],
        [b, d],
        [b, a],
      ]),
    ),
  };
}

function sameTrees(random, nodes) {
  const [source, ...leaves] = random.sample(nodes, random.int(3, 6));
  const procedure = random.pick(['core-tree', 'joint']);
  const request = treeRequest(source, leaves, {
    procedure,
    objective: random.pick(['mct', 'mct', 'spt']),
    budgetMs: 10,
  });
  return { first: request, second: request };
}

function constraintsFor(random, nodes, network, request) {
  const others = nodes.filter((node) => node !== request.source && !request.leaves.includes(node));
  const boundOn = (scope, metric) => {
    const paths = [...allowedPaths(network, request).values()].map((each) => each[0] ?? []);
    return {
      bounds: [{ scope, metric, max: Math.ceil(measureOf(paths, { scope, metric }) * (1 + 1.5 * random.next())) }],
    };
  };
  return random.pick([
    () => ({ bandwidth: 5e9 }),
    () => ({ affinities: { excludeAny: 4, includeAny: 0, includeAll: 0 } }),
    () => ({ exclude: random.sample(others, 1).map((node) => ({ resource: nodeResource(node) })) }),
    () => ({ include: random.sample(others, 1).map((node) => ({ resource: nodeResource(node) })) }),
    () => ({ noReentry: true }),
    () => ({ maxEntries: 1 }),
    () => boundOn('leaf', random.pick(['delay', 'hops', 'te', 'domains'])),
    () => boundOn('tree', random.pick(['igp', 'hops', 'te'])),
  ])();
}

const constrained = (draw) => (random, nodes, network) => {
  const pair = draw(random, nodes);
  const constraints = constraintsFor(random, nodes, network, pair.first);
  const more = { constraints, metric: random.pick(['te', 'te', 'hops']) };
  return { first: { ...pair.first, ...more }, second: { ...pair.second, ...(random.chance(0.7) && more) } };
};

const existing =
  (draw) =>
  async (random, nodes, _, { ask }) => {
    const { first, second } = draw(random, nodes);
    const { routes } = await ask(first);
    const oldLeaves = routes.map((route) => ({ route, fate: 'pin' }));
    return routes.length === first.leaves.length && { first: { ...first, p2mp: true, leaves: [], oldLeaves }, second };
  };

/** A pair that one of several domains can protect by itself does not look for a cheaper way outside. */
function staysHome({ files }, trees) {
  const arcs = trees.flatMap((tree) => [...tree.values()].flat());
  return files.size > 1 && new Set(arcs.flatMap(({ domain, toDomain }) => [domain, toDomain])).size === 1;
}

function checkNamed(name, network, pair, answers) {
  try {
    return checkPair(network, pair, answers);
  } catch (error) {
    throw new Error(`${name}: ${error.message} in ${JSON.stringify(pair)}`);
  }
}

/** Checks every answer, and counts the leaves that brute force can protect, each taken by itself. */
async function trial(options, draw, kinds = KINDS) {
  const tally = { possible: 0, missed: [], dearer: [], excess: 0, worst: 0 };
  for (let seed = 1; seed <= SEEDS; seed++) {
    const files = randomNetwork(seed, options);
    const [network, random, cluster] = [flatten(files), seeded(seed), await startCluster(files)];
    for (const diverse of kinds) {
      const drawn = await draw(random, nodesOf(files), network, cluster);
      if (!drawn) continue;
      const pair = { ...drawn, diverse, partial: random.chance(0.5) };
      const name = `${seed} ${diverse}`;
      const answers = await cluster.askPair(pair);
      const checked = checkNamed(name, network, pair, answers);
      if (pair.first === pair.second && answers[0].routes.length === answers[1].routes.length && !pair.first.p2mp) {
        expect(answers[0].cost).toBeLessThanOrEqual(answers[1].cost);
      }
      const isPath = pair.second.leaves.length === 1;
      for (const leaf of pair.second.leaves) {
        const own = isPath ? (pair.first.leaves[0] ?? [...checked.trees[0].keys()][0]) : leaf;
        const least = cheapestPair(network, pair, [own, leaf], pair.first.oldLeaves && checked.trees[0].get(own));
        if (least === Infinity) continue;
        tally.possible++;
        const excess = (answers[0].cost + answers[1].cost - least) / Math.max(1, least);
        if (!checked.safe.includes(leaf)) tally.missed.push(`${name} ${Object.keys(pair.first.constraints)}`);
        else if (isPath && excess > 1e-9 && !staysHome(network, checked.trees)) {
          tally.dearer.push(name);
          tally.excess += excess;
          tally.worst = Math.max(tally.worst, excess);
        }
      }
    }
    await cluster.close();
  }
  if (process.env.HPCE_SEEDS) {
    const { missed, dearer, ...rest } = tally;
    const counts = { missed: missed.length, dearer: dearer.length, ...rest };
    process.stderr.write(
      `${expect.getState().currentTestName} ${JSON.stringify(counts)}\n  ${missed.slice(0, 10).join('; ')} | ${dearer.slice(0, 6).join('; ')}\n`,
    );
  }
  expect(tally.possible).toBeGreaterThan(SEEDS / 2);
  return tally;
}

describe('pairs on random networks, against brute force', { timeout: 600_000 }, () => {
  it.each([
    ['the same ends', samePaths],
    ['other ends', otherEnds],
    ['constraints', constrained(samePaths)],
    ['an existing path', existing(otherEnds)],
  ])('are the cheapest in one domain with %s', async (_, draw) => {
    expect(await trial(ONE, draw)).toMatchObject({ missed: [], dearer: [] });
  });

  it.each([
    ['the same ends', MANY, samePaths],
    ['other ends', MANY, otherEnds],
    ['constraints', MANY, constrained(samePaths)],
    ['an existing path', MANY, existing(samePaths)],
    ['areas', AREAS, samePaths],
    ['areas and other ends', AREAS, otherEnds],
    [
      'no common transit domain',
      { ...MANY, systems: [5, 6], nodes: [2, 3], multiHoming: [1, 2] },
      samePaths,
      [['domain'], ['domain', 'node']],
    ],
  ])('are seldom missed across domains with %s', async (_, options, draw, kinds) => {
    const { possible, missed, excess } = await trial(options, draw, kinds);
    expect(missed.length).toBeLessThanOrEqual(0.05 * possible);
    expect(excess / possible).toBeLessThan(0.02);
  });

  it.each([
    ['in one domain', ONE, sameTrees],
    ['across domains', MANY, sameTrees],
    ['that keep their leaves to themselves', { ...MANY, boundaryDisclosure: 0.7 }, sameTrees],
    ['across areas', AREAS, sameTrees],
    ['under constraints', { ...MANY, nonBranching: 0.1 }, constrained(sameTrees)],
    ['beside an existing tree', MANY, existing(sameTrees)],
    [
      'with no common transit domain',
      { ...MANY, systems: [5, 6], nodes: [2, 3], multiHoming: [1, 2] },
      sameTrees,
      [['domain'], ['domain', 'node']],
    ],
  ])('protect most leaves of trees %s', async (_, options, draw, kinds) => {
    const { possible, missed } = await trial(options, draw, kinds);
    expect(missed.length).toBeLessThanOrEqual(0.25 * possible);
  });
});
