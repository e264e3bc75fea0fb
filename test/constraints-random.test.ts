import { describe, expect, test } from 'vitest';
import { costOf } from './support/brute-force.ts';
import { seeds, startJudged, VARIANTS } from './support/judged-cluster.ts';
import { seeded } from './support/random.ts';
import { drawCase, SCENARIO_NAMES, truthOf } from './support/scenarios.ts';

/** Each link or crossing meets these by itself, so the offers show all that matters. */
const EXACT = [
  'none',
  'bandwidth',
  'affinities',
  'excluded node',
  'excluded link',
  'excluded interface',
  'excluded SRLG',
  'excluded domain',
  'transit policy',
  'IGP areas',
  'named entries',
  'named exits',
  'named borders',
];

/** Every answer passes the checker. Those for which brute force has a tree are returned beside it. */
async function trialsOf(seed, names) {
  const drawn = drawCase(seed, names);
  const truth = truthOf(drawn);
  const { ask } = await startJudged(drawn.files);
  const trials = [];
  for (const variant of VARIANTS) {
    const request = { ...drawn.request, ...variant };
    const answer = await ask(request).catch((cause) => Promise.reject(new Error(`seed ${seed}: ${cause}`, { cause })));
    const distances = new Map([...answer.tree].map(([leaf, path]) => [leaf, costOf(request, [path])]));
    if (truth.cost !== undefined) trials.push({ seed, request, answer, distances, truth });
  }
  return trials;
}

describe('against brute force', () => {
  test.each(EXACT)('%s: every leaf that can be is served, and paths and joint trees are optimal', async (name) => {
    for (const seed of seeds(6)) {
      for (const { request, answer, distances, truth } of await trialsOf(seed + 100 * EXACT.indexOf(name), [name])) {
        expect([...distances.keys()].sort()).toEqual([...truth.distances.keys()].sort());
        if (request.objective === 'spt') expect(distances).toEqual(truth.distances);
        else if (request.procedure === 'joint') expect(answer.cost).toBe(truth.cost);
      }
    }
  });

  test('under the other constraints, few leaves are missed and joint trees are nearly optimal', async () => {
    const all = [];
    for (const [index, name] of SCENARIO_NAMES.filter((each) => !EXACT.includes(each)).entries()) {
      for (const seed of seeds(5)) all.push(...(await trialsOf(seed + 100 * index, [name])));
    }
    const possible = all.filter(({ request, truth }) => truth.distances.size === request.leaves.length);
    const served = possible.filter(({ answer }) => answer.unreachable.length === 0);
    const joint = served.filter(({ request }) => request.procedure === 'joint' && request.objective === 'mct');
    const excess = joint.map(({ answer, truth }) => (answer.cost - truth.cost) / Math.max(1, truth.cost));
    expect(joint.length).toBeGreaterThan(40);
    expect(served.length / possible.length).toBeGreaterThan(0.97);
    expect(excess.reduce((sum, each) => sum + each) / excess.length).toBeLessThan(0.02);
  });

  test('three constraints at once are all met', async () => {
    const trials = [];
    for (const seed of seeds(30)) trials.push(...(await trialsOf(seed, seeded(seed).sample(SCENARIO_NAMES, 3))));
    expect(trials.filter(({ distances }) => distances.size > 1).length).toBeGreaterThan(20);
  });
});
