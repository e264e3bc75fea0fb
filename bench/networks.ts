import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildJob, Names, requestSchema } from '@hpce/api';
import { buildDigraph, type SteinerProblem } from '@hpce/paths';
import type { PathRequest } from '@hpce/root';
import { loadNetwork, parseValue, type Ted } from '@hpce/ted';
import { jsonLines } from '../test/support/hpce.ts';
import { seeded } from '../test/support/random.ts';
import type { ReferencedRequest } from '../test/support/request-files.ts';

export interface Network {
  readonly name: string;
  readonly teds: readonly Ted[];
  readonly requests: readonly ReferencedRequest[];
}

export function readNetwork(dataDir: string, name: string, file: string = name): Network {
  const requests = jsonLines<ReferencedRequest>(readFileSync(join(dataDir, 'requests', `${file}.jsonl`), 'utf8'));
  return { name: file, teds: loadNetwork(join(dataDir, 'networks', name)), requests };
}

export function requestOf({ teds }: Network, written: object): PathRequest {
  return buildJob(parseValue(written, requestSchema, 'a request'), new Names(teds)).request;
}

/** Like the network's requests, but each with other ends in the same domains. */
export function warmUps(network: Network, count: number): ReferencedRequest[] {
  const random = seeded(1);
  const nearby = (node: string): string =>
    random.pick(network.teds.find((ted) => ted.vertexOf(node) !== undefined)?.nodes ?? []).id;
  return Array.from({ length: count }, (_, index) => {
    const request = network.requests[index % network.requests.length];
    const [source, ...leaves] = new Set([request.source, ...request.leaves].map(nearby));
    return { ...request, source, leaves };
  });
}

/** The problem as a solver would have it that sees every domain. */
export function flattened({ teds }: Network, { source, leaves }: ReferencedRequest): SteinerProblem {
  const vertices = new Map(teds.flatMap(({ nodes }) => nodes).map(({ id }, vertex) => [id, vertex]));
  const arcs = teds.flatMap(({ nodes, peerings, snapshot: { graph, te } }) => {
    const at = (vertex: number): number => vertices.get(nodes[vertex]?.id ?? peerings[vertex - nodes.length].to) ?? -1;
    return [...te.keys()]
      .map((arc) => [at(graph.tail[arc]), at(graph.head[arc]), te[arc]])
      .filter(([, head, cost]) => head >= 0 && cost < Infinity);
  });
  const [tails, heads, costs] = [0, 1, 2].map((column) => arcs.map((arc) => arc[column]));
  const [root, ...terminals] = [source, ...leaves].map((node) => vertices.get(node) ?? -1);
  return { graph: buildDigraph(vertices.size, tails, heads), cost: Float64Array.from(costs), root, terminals };
}
