import { breachOf, canBeBreached, disjointnessOf, type Lsp, type Membership } from '@hpce/control';
import type { PathService } from '@hpce/root';
import { RequestRefused } from '@hpce/runtime';
import { leavesDomain } from '../bandwidth/own-stretches.ts';
import { arcSuits } from '../tasks/rules.ts';
import type { Landscape } from '../topology/landscape.ts';
import { bindingGroup, requestOf } from './relations.ts';

const needsSrlgDisjointness = (group: Membership | undefined): boolean =>
  group?.disjointness?.kinds.includes('srlg') ?? false;

/** Whether the LSP has a constraint that a change in another domain could break, of which no child hears. */
export function dependsOnOtherDomains(land: Landscape, lsp: Lsp): boolean {
  return leavesDomain(land, lsp.routes) && (canBeBreached(requestOf(lsp)) || needsSrlgDisjointness(bindingGroup(lsp)));
}

/** A quick test of whether a change of the domain's topology may have broken one of the LSP's constraints. */
export function mayBeBreached({ terrain: before }: Landscape, now: Landscape, lsp: Lsp): boolean {
  if (typeof lsp.request === 'string') return false;
  const { terrain } = now;
  const { affinities, exclude = [], bounds = [] } = lsp.request.constraints;
  const avoidsSrlgs = exclude.some(({ resource, bySrlg }) => bySrlg || resource.kind === 'srlg');
  if (before.srlgs !== terrain.srlgs && (avoidsSrlgs || needsSrlgDisjointness(bindingGroup(lsp)))) return true;
  if (bounds.length > 0 && (['te', 'igp', 'delayUs'] as const).some((metric) => before[metric] !== terrain[metric]))
    return true;
  if (!affinities || before.adminGroups === terrain.adminGroups) return false;
  return lsp.routes.some((route) => now.arcsOf(route)?.some((arc) => !arcSuits(terrain, arc, affinities)) ?? true);
}

/** Whether its routes break one of its constraints, or share an SRLG with one of the others in its group. */
export async function isBreached(paths: PathService, lsp: Lsp, others: readonly Lsp[]): Promise<boolean> {
  const request = requestOf(lsp);
  try {
    if (canBeBreached(request) && (await breachOf(paths, request, lsp.routes))) return true;
  } catch (error) {
    if (!(error instanceof RequestRefused)) throw error;
  }
  for (const { routes } of needsSrlgDisjointness(bindingGroup(lsp)) ? others : []) {
    const level = routes.length > 0 ? await disjointnessOf(paths, request, [routes, lsp.routes]) : undefined;
    if (level?.includes('srlg') === false) return true;
  }
  return false;
}
