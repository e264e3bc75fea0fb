import assert from 'node:assert/strict';
import type { PathRequest } from '@hpce/root';
import { parseDomain } from '@hpce/ted';
import { UndirectedGraph } from 'graphology';
import { dijkstra } from 'graphology-shortest-path';
import { seeded } from '../test/support/random.ts';
import { type Comparison, timeEach } from './figures.ts';
import { type GeneratedLink, generatedDomain } from './generated.ts';
import { withLab, workers } from './lab.ts';

const BANDWIDTH = 2e10;
const RUNS = 40;

/** Ours is a whole request to the child, short of its bytes. The links that are too thin are not in graphology's graph. */
export async function benchShortestPath(): Promise<Comparison> {
  const file = generatedDomain(1, 50_000, 500_000);
  const random = seeded(1);
  const pairs = Array.from({ length: 2 * RUNS }, () => [random.pick(file.nodes).id, random.pick(file.nodes).id]);
  const costs = new Map<string[], number>();
  const ours = await withLab([parseDomain(file, 'generated')], undefined, await workers(), ({ cluster }) => {
    const [{ pce }] = cluster.children.values();
    return timeEach(pairs, async (pair) => {
      const request: PathRequest = {
        p2mp: false,
        source: pair[0],
        leaves: [pair[1]],
        objective: 'spt',
        metric: 'te',
        constraints: { bandwidth: BANDWIDTH },
      };
      costs.set(pair, (await pce.paths.compute(request)).cost);
    });
  });
  const graph = new UndirectedGraph<object, Pick<GeneratedLink, 'metric'>>();
  for (const { from, to, metric, bandwidth } of file.links)
    if (bandwidth >= BANDWIDTH)
      graph.updateEdge(from, to, (known) => ({ metric: Math.min(metric, known.metric ?? Infinity) }));
  const theirs = await timeEach(pairs.slice(RUNS - 5), (pair) => {
    const nodes = dijkstra.bidirectional(graph, pair[0], pair[1], 'metric');
    assert.equal(
      nodes.slice(1).reduce((sum, node, at) => sum + graph.getEdgeAttribute(nodes[at], node, 'metric'), 0),
      costs.get(pair),
    );
  });
  return {
    work: 'constrained path, 50,000 nodes',
    against: 'graphology, two-way',
    ours: ours.slice(RUNS),
    theirs: theirs.slice(5),
    bar: 0.1,
  };
}
