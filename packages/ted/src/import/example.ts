import type { Graph } from './model.ts';
import { neighboursOf, type Part } from './split.ts';

const EXAMPLE_LEAVES = 5;

/** A source and some leaves that it reaches, in different domains if there are several. Each is a unique name or an id. */
export function exampleOf(graph: Graph, parts: readonly Part[], ids: readonly string[]): string[] {
  const neighbours = neighboursOf(graph, false);
  const [source] = [...neighbours].reduce((a, b) => (b[1].length > a[1].length ? b : a), [0, []]);
  const reached = new Set([source]);
  for (const node of reached) for (const next of neighbours.get(node) ?? []) reached.add(next);
  const uses = new Map<string | undefined, number>();
  const keyOf = (node: number): string | undefined => graph.nodes[node].name?.toLowerCase();
  for (const node of graph.nodes.keys()) uses.set(keyOf(node), (uses.get(keyOf(node)) ?? 0) + 1);
  const isPlain = (node: number): boolean =>
    uses.get(keyOf(node)) === 1 && /^[\p{L}\d][\p{L}\d ,_-]*$/u.test(keyOf(node) ?? '');
  const isLeaf = (node: number): boolean => node !== source && reached.has(node);
  const oneEach = parts.flatMap(
    ({ members }) => members.find((node) => isLeaf(node) && isPlain(node)) ?? members.find(isLeaf) ?? [],
  );
  const choice = oneEach.length > 1 ? oneEach : [...reached].slice(1);
  const count = Math.min(EXAMPLE_LEAVES, choice.length);
  const leaves = Array.from({ length: count }, (_, at) => choice[Math.ceil(((at + 1) * choice.length) / count) - 1]);
  return count === 0 ? [] : [source, ...leaves].map((node) => (isPlain(node) && graph.nodes[node].name) || ids[node]);
}
