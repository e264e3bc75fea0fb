import type { Budget } from '../budget.ts';
import { sumOver } from '../digraph.ts';
import { EditableTree } from './editable-tree.ts';
import { ROUNDING } from './incumbent.ts';
import type { Instance } from './instance.ts';
import { KeyMoves } from './key-moves.ts';
import { VertexInsertion } from './vertex-insertion.ts';

/** Goes round the vertices until no move at any of them makes the tree cheaper. Returns the arcs top down. */
export function improveTree(instance: Instance, arcs: readonly number[], budget: Budget): number[] {
  const { vertexCount } = instance.graph;
  const tree = new EditableTree(instance, arcs);
  const keyMoves = new KeyMoves(instance, tree);
  const insertion = new VertexInsertion(instance, tree);
  const noise = ROUNDING * sumOver(arcs, instance.cost);
  const keep = (moved: boolean): boolean => {
    const better = moved && tree.change < -noise;
    tree.settle(better);
    return better;
  };
  const improveAt = (vertex: number): boolean => {
    if (!tree.has(vertex)) return insertion.insert(vertex) && keep(true);
    if (vertex === instance.root || !tree.isKey(vertex)) return false;
    return keep(keyMoves.exchangePath(vertex)) || (!instance.isTerminal[vertex] && keep(keyMoves.eliminate(vertex)));
  };
  const stepLimit = budget.stepsLeft;
  for (let vertex = 0, idle = 0; idle < vertexCount && keyMoves.steps + insertion.steps < stepLimit; ) {
    idle = improveAt(vertex) ? 0 : idle + 1;
    vertex = (vertex + 1) % vertexCount;
  }
  budget.spend(1000 + vertexCount + 4 * arcs.length + keyMoves.steps + insertion.steps);
  return tree.arcs();
}
