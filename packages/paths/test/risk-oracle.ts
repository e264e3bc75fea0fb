import type { Random } from '../../../test/support/random.ts';
import { buildRisks, type Risks } from '../src/index.ts';
import { type Network, range, total } from './graphs.ts';

export const LEVELS = ['link', 'node', 'srlg'] as const;
export type Level = (typeof LEVELS)[number];

export interface Hazards {
  readonly risks: Risks;
  /** The risks of some weight on two or more of the paths, in rising order. */
  shared(paths: readonly (readonly number[])[]): number[];
  weigh(paths: readonly (readonly number[])[]): number;
}

/** Links are risks at every level. Above that come the vertices but `source`, or groups of links. */
export function hazards(random: Random, { graph, link }: Network, level: Level, source: number): Hazards {
  const links = range(Math.max(...link) + 1);
  const ids = link.map((id) => [id]);
  const weight = links.map(() => 1);
  if (level === 'node') {
    for (const [arc, list] of ids.entries()) list.push(links.length + graph.tail[arc]);
    const each = random.pick([1, 10]);
    weight.push(...range(graph.vertexCount).map((vertex) => (vertex === source ? 0 : each)));
  }
  for (let groups = level === 'srlg' ? Math.ceil(links.length / 4) : 0; groups > 0; groups--) {
    const members = random.sample(links, random.int(2, 4));
    for (const [arc, list] of ids.entries()) if (members.includes(link[arc])) list.push(weight.length);
    weight.push(random.pick([0, 0.3, 1, 1, 5]));
  }
  const shared = (paths: readonly (readonly number[])[]): number[] => {
    const carried = paths.flatMap((path) => [...new Set(path.flatMap((arc) => ids[arc]))]);
    const again = carried.filter((id, at) => weight[id] > 0 && carried.indexOf(id) < at);
    return [...new Set(again)].sort((a, b) => a - b);
  };
  return { risks: buildRisks(ids, weight), shared, weigh: (paths) => total(shared(paths), weight) };
}
