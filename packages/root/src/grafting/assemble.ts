import { groupBy, sum } from '@hpce/runtime';
import type { Plan, Planned } from '../crossings/plan.ts';
import { askEach } from '../federation.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { Forest } from '../model/graft.ts';
import type { Loss } from '../model/offer.ts';
import { endOf, type Route } from '../model/route.ts';
import { omittedFromGraft } from '../omissions.ts';
import type { HopTree } from './hop-tree.ts';
import { type Measured, measure, type Site, tallyOf } from './measure.ts';
import { assignmentsOf } from './orders.ts';
import type { Standing } from './standing.ts';
import { vetLeaves } from './vetting.ts';

/** A tree that the domains have built. */
export interface Grafted {
  readonly measured: Measured;
  readonly plan: Plan;
  readonly forests: ReadonlyMap<DomainId, Forest>;
  readonly losses: readonly Loss[];
  /** How much less the forests could cost together. */
  readonly slack: number;
}

/** Works back from each leaf, so that a crossing that the domain behind it did not use is left out. */
function joinForests(site: Site, tree: HopTree, plan: Plan, forests: Grafted['forests']): string[] {
  const branchTo = new Map<string, Route>();
  for (const [domain, { branches }] of forests)
    for (const { route } of branches) branchTo.set(`${domain} ${endOf(route)}`, route);
  const feeders = groupBy(plan.crossings, ({ neighbour, to }) => `${neighbour} ${to}`);
  const visiting = new Set<Route>();
  const attach = (domain: DomainId, end: string, exit?: Planned): boolean => {
    if (tree.has(end)) return true;
    const route = branchTo.get(`${domain} ${end}`);
    if (!route || visiting.has(route)) return false;
    visiting.add(route);
    const start = route[0].node;
    const isFed =
      tree.has(start) || feeders.get(`${domain} ${start}`)?.some((feeder) => attach(feeder.domain, start, feeder));
    visiting.delete(route);
    const isLink = exit !== undefined && exit.from !== exit.to;
    if (isFed) tree.add(route, (at) => ({ domain, leaves: isLink && at === route.length - 1 }));
    return isFed ?? false;
  };
  const isServed = (domain: DomainId, leaf: string): boolean =>
    branchTo.has(`${domain} ${leaf}`) && attach(domain, leaf);
  return [...site.placement.leavesOf].flatMap(([domain, leaves]) => leaves.filter((leaf) => isServed(domain, leaf)));
}

export async function assemble(
  site: Site,
  standing: Standing,
  plan: Plan,
  forests: Grafted['forests'],
  losses: readonly Loss[],
): Promise<Grafted> {
  site.omissions.push(...omittedFromGraft(site, plan, losses));
  const tree = standing.measured.tree.copy();
  const pinned = standing.measured.leaves;
  const reached = joinForests(site, tree, plan, forests);
  const tallies = new Map([...forests].map(([domain, forest]) => [domain, tallyOf(forest)]));
  const whole = await measure(site, tree, [...pinned, ...reached], tallies);
  const within = vetLeaves(site.request, whole, [...forests.values()], pinned, reached);
  const measured =
    within.length === reached.length ? whole : await measure(site, tree, [...pinned, ...within], tallies);
  return { measured, plan, forests, losses, slack: sum([...forests.values()].map(({ slack }) => slack)) };
}

/** Has every domain of the plan build its forest, all at once. */
export async function graft(site: Site, standing: Standing, plan: Plan): Promise<Grafted> {
  const assignments = assignmentsOf(site, standing, plan);
  const losses: Loss[] = [];
  const forests = await askEach(
    assignments,
    (domain, { request, order }) => site.pceOf(domain).graft(request, order),
    losses,
  );
  return assemble(site, standing, plan, forests, losses);
}
