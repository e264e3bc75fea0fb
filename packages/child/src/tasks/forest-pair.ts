import { Budget, type Contender, solveApart } from '@hpce/paths';
import type { Diversity } from '@hpce/root';
import type { Task } from '@hpce/runtime';
import type { Grown } from './forest.ts';
import { ForestProblem, type ForestSpec } from './forest-problem.ts';
import type { Terrain } from './rules.ts';

export interface ForestPairInput {
  readonly terrain: Terrain;
  readonly first: ForestSpec;
  readonly second: ForestSpec;
  /** Ends of the two, by index, whose ways should share nothing. */
  readonly rivals: readonly (readonly [number, number])[];
  readonly diverse: readonly Diversity[];
  /** Where both trees start, so that both must leave it. */
  readonly commonSource?: number;
  /** Leaves of one tree alone. To end at a node is otherwise not to share it. */
  readonly loneLeaves: readonly number[];
  readonly budgetMs: number;
}

function risksOf({ terrain, diverse, commonSource, loneLeaves }: ForestPairInput, arc: number): string[] {
  const { graph, srlgs, srlgStart } = terrain;
  const risks = terrain.areaArcs.includes(arc) ? [] : [`link ${terrain.link[arc]}`];
  if (diverse.includes('node')) {
    if (graph.tail[arc] !== commonSource) risks.push(`node ${graph.tail[arc]}`);
    if (loneLeaves.includes(graph.head[arc])) risks.push(`node ${graph.head[arc]}`);
  }
  if (diverse.includes('srlg')) {
    for (const srlg of srlgs.subarray(srlgStart[arc], srlgStart[arc + 1])) risks.push(`srlg ${srlg}`);
  }
  return risks;
}

/** Two forests of one domain that share as little as they can. */
export const forestPairTask: Task<ForestPairInput, Grown[]> = {
  name: 'forest-pair',
  run(input: ForestPairInput): Grown[] {
    const { terrain, first, second } = input;
    const forests = [first, second].map((spec) => new ForestProblem(terrain, spec));
    const [one, other] = forests.map(
      ({ problem, layers }): Contender => ({
        problem,
        risks: Array.from(layers.real, (arc) => (arc < 0 ? [] : risksOf(input, arc))),
      }),
    );
    const pairs = input.rivals.map(
      ([a, b]) => [forests[0].layers.at(first.ends[a]), forests[1].layers.at(second.ends[b])] as const,
    );
    const trees = solveApart(one, other, pairs, new Budget(input.budgetMs));
    return forests.map((forest, side) => ({ ways: forest.ways(trees[side]), cost: trees[side].cost, slack: Infinity }));
  },
};
