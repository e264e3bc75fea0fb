import type { PathRequest } from '@hpce/root';
import type { Pool } from '@hpce/runtime';
import type { Rules } from './tasks/rules.ts';
import type { Landscape } from './topology/landscape.ts';

/** One request in one domain. */
export interface Workbench {
  readonly land: Landscape;
  readonly pool: Pool;
  readonly request: PathRequest;
  readonly rules: Rules;
}

export interface Leaf {
  readonly node: string;
  readonly vertex: number;
}

/** The request's leaves, told apart into the domain's own and the rest. */
export function sortLeaves({ land, request }: Workbench): { leaves: Leaf[]; unknown: string[] } {
  const found = request.leaves.map((node) => ({ node, vertex: land.ted.vertexOf(node) ?? -1 }));
  return {
    leaves: found.filter(({ vertex }) => vertex >= 0),
    unknown: found.filter(({ vertex }) => vertex < 0).map(({ node }) => node),
  };
}
