import { MultiDirectedGraph } from 'graphology';
import { dijkstra } from 'graphology-shortest-path';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../../test/support/random.ts';
import { type ParetoQuery, paretoPaths, pathTo, shortestPaths } from '../src/index.ts';
import { allPaths, compareRanks, forSeeds, range, tangle, total } from './graphs.ts';

test('shortestPaths agrees with graphology, from several sources and with or without targets', () => {
  forSeeds(100, (seed) => {
    const random = seeded(seed);
    const vertices = range(random.int(2, 150));
    const { graph, cost } = tangle(random, vertices.length, 2 * vertices.length);
    const sources = random.sample(vertices, random.int(1, 3));
    const targets = random.chance(0.5) ? random.sample(vertices, 4) : undefined;
    const other = new MultiDirectedGraph<object, { weight: number }>();
    for (const source of sources) other.mergeEdge('top', source, { weight: 0 });
    cost.forEach((weight, arc) => {
      if (weight < Infinity) other.mergeEdge(graph.tail[arc], graph.head[arc], { weight });
    });
    const theirs = dijkstra.singleSource(other, 'top');
    const hop = (from: string, to: string) => Math.min(...other.mapOutEdges(from, to, (_, { weight }) => weight));

    const { distance, parentArc } = shortestPaths(graph, cost, sources, targets);
    for (const vertex of targets ?? vertices) {
      const length = theirs[vertex]?.slice(1).reduce((sum, to, at) => sum + hop(theirs[vertex][at], to), 0);
      expect(distance[vertex]).toBeCloseTo(length ?? Infinity, 9);
      const path = pathTo(graph, parentArc, vertex);
      expect(total(path, cost)).toBeCloseTo(length ?? 0, 9);
      if (length !== undefined) expect(sources).toContain(path.length > 0 ? graph.tail[path[0]] : vertex);
    }
  });
});

function smallQuery(seed: number): ParetoQuery {
  const random = seeded(seed);
  const { graph, cost } = tangle(random, 7, random.int(8, 17));
  const weights = range(random.int(0, 3)).map(() => cost.map(() => random.int(0, 6)));
  const limits = weights.map(() => random.pick([Infinity, random.int(4, 14)]));
  const targets = random.sample(range(7), 4);
  return { graph, cost: cost.map(Math.round), weights, limits, source: 0, targets, maxPerVertex: Infinity };
}

/** The cost and weights of the undominated paths to `target`, less those that only paths through a stop have. */
function front({ graph, cost, weights, limits, source, stopAt }: ParetoQuery, target: number): number[][] {
  const paths = allPaths(graph, cost, source, target)
    .map((path) => ({ path, sums: [cost, ...weights].map((weight) => total(path, weight)) }))
    .filter(({ sums }) => limits.every((limit, at) => sums[at + 1] <= limit));
  const kept = paths
    .filter(({ path }) => !path.slice(1).some((arc) => stopAt?.[graph.tail[arc]]))
    .map(({ sums }) => sums)
    .filter((own) => !paths.some(({ sums }) => `${sums}` !== `${own}` && sums.every((sum, at) => sum <= own[at])));
  return [...new Map(kept.map((sums) => [`${sums}`, sums])).values()].sort(compareRanks);
}

describe('paretoPaths against every path', () => {
  test.each([0, 0.3])('gives the whole front when a share %d of the vertices are stops', (share) => {
    forSeeds(300, (seed) => {
      const random = seeded(-seed);
      const query = { ...smallQuery(seed), stopAt: Uint8Array.from(range(7), () => +random.chance(share)) };
      const expected = query.targets.flatMap((target) =>
        front(query, target).map(([cost, ...weights]) => ({ target, cost, weights })),
      );
      expect(paretoPaths(query)).toEqual(expected);
    });
  });

  test('keeps the least in each measure under a cap', () => {
    forSeeds(300, (seed) => {
      const open = smallQuery(seed);
      const query = { ...open, limits: open.limits.map(() => Infinity), maxPerVertex: 1 + (seed % 3) };
      const found = paretoPaths(query);
      for (const target of query.targets) {
        const own = found.filter((path) => path.target === target).map(({ cost, weights }) => [cost, ...weights]);
        const measures = range(1 + query.weights.length);
        const least = (paths: number[][]) => measures.map((at) => Math.min(...paths.map((sums) => sums[at])));
        expect(least(own)).toEqual(least(front(query, target)));
        expect(own.length).toBeLessThanOrEqual(Math.max(query.maxPerVertex, measures.length));
      }
    });
  });

  test('loses no target to a cap under one limit', () => {
    forSeeds(300, (seed) => {
      const open = smallQuery(seed);
      const query = { ...open, limits: open.limits.map((limit, at) => (at ? Infinity : limit)), maxPerVertex: 1 };
      const reached = new Set(paretoPaths(query).map(({ target }) => target));
      expect([...reached]).toEqual(query.targets.filter((target) => front(query, target).length > 0));
    });
  });
});
