import { type Answer, endOf, nodeResource, type PathRequest, routeText } from '@hpce/root';
import { sum, unique } from '@hpce/runtime';
import { isCarrying } from '../instances.ts';
import { mustLeaveRoute, OVERBOOKED } from '../model/lsp.ts';
import type { ServiceSpec } from '../model/service.ts';
import { keeping, levelOf, type Member, type Planned, shortfallIn, unjudgedIn } from '../planning.ts';
import { type Condition, driftOf, hasEarlierAttributes, hasOtherRoute, lackingIn, unroutedIn } from './condition.ts';
import type { Allowances } from './edit.ts';
import type { Placed } from './record.ts';

/** `new`: what is wanted has changed. `more`: it works, but not all that was asked for was found. */
export type Need = 'new' | 'repair' | 'resend' | 'more' | undefined;

/** What is to happen to one leg. */
export interface Step {
  /** `record`: the router has it already. `withdraw`: it has nowhere to go, and may not stay. */
  readonly action: 'keep' | 'record' | 'send' | 'withdraw';
  readonly placed?: Placed;
  readonly isRerouted: boolean;
  /** What could not be found, in words. */
  readonly shortfall?: string;
}

const isBroken = ({ lsp, breach }: Condition, isLate: boolean): boolean =>
  Boolean(lsp?.trouble || lsp?.errorNode || breach || isLate);

/** `isLate`: the router has had its time to bring the LSP up. */
export function needOf(condition: Condition, spec: ServiceSpec, isLate: boolean): Need {
  const { leg, placed, lsp, obstacle, failure } = condition;
  if (obstacle || lsp?.stale) return undefined;
  if (!placed || !lsp || placed.terms !== leg.terms) return 'new';
  if (isBroken(condition, isLate)) return 'repair';
  const hasOtherLeaves = placed.routes.length !== new Set(leg.leaves).size || unroutedIn(condition).length > 0;
  if (hasOtherLeaves || lackingIn(placed.disjoint, spec).length > 0) return 'more';
  if (driftOf(condition).length === 0) return undefined;
  // The route may be why it could not be sent again, or why that did not help: a parallel link may have become the cheapest.
  return failure || (condition.hasRepeated && hasOtherRoute(condition)) ? 'repair' : 'resend';
}

/** It goes round the nodes that RSVP has blamed. A tree that only gains or loses leaves keeps its other routes. */
function requestFor({ leg: { request }, placed, lsp }: Condition, need: Need, blamed: readonly string[]): PathRequest {
  const isGraft = need === 'more' && request.p2mp && placed !== undefined;
  const own = isGraft ? keeping(request, placed.routes) : request;
  const ends = new Set([request.source, ...request.leaves]);
  const avoided = [...blamed, ...(lsp?.errorNode && !isGraft ? [lsp.errorNode] : [])].filter((node) => !ends.has(node));
  if (avoided.length === 0) return own;
  const more = avoided.map((node) => ({ resource: nodeResource(node), desired: true }));
  return { ...own, constraints: { ...own.constraints, exclude: [...(own.constraints.exclude ?? []), ...more] } };
}

export const needsRoute = (need: Need): boolean => need !== undefined && need !== 'resend';

export function memberOf(condition: Condition, need: Need, { freed, blamed }: Allowances): Member {
  const request = requestFor(condition, need, blamed);
  return {
    request: { ...request, sharing: unique([...(request.sharing ?? []), ...freed]) },
    fixed: needsRoute(need) ? undefined : condition.placed?.routes,
    isMovable: !condition.obstacle && !condition.lsp?.stale,
  };
}

/** That a PCE is away says nothing against the routes that lead through its domain. */
function isUnsure({ placed }: Condition, answer: Answer): boolean {
  const routed = new Set(placed?.routes.map(endOf));
  return unjudgedIn(answer).some((leaf) => routed.has(leaf));
}

/**
 * The answer leaves out a leaf that is wanted and served. That is allowed only to clear an overbooked link, or to repair
 * a failure: one that the router has not placed, or one whose leaves the answer reaches again.
 */
function prunesLiveLeaf({ leg, placed, lsp }: Condition, answer: Answer): boolean {
  if (!lsp || !isCarrying(lsp) || lsp.trouble?.includes(OVERBOOKED)) return false;
  const [routed, reached] = [placed?.routes, answer.routes].map((routes) => new Set(routes?.map(endOf)));
  const down = new Set(lsp.downLeaves);
  const isRepair =
    down.size > 0 ? lsp.downLeaves.some((leaf) => reached.has(leaf)) : mustLeaveRoute(lsp) || lsp.errorNode;
  return !isRepair && leg.leaves.some((leaf) => routed.has(leaf) && !down.has(leaf) && !reached.has(leaf));
}

const textOf = (placed: Placed | undefined): string => `${placed?.routes.map(routeText).sort()}`;

function stepFor(condition: Condition, need: Need, answer: Answer | undefined, isTaken: boolean): Step {
  const { leg, placed: before, lsp } = condition;
  const shortfall = answer && shortfallIn(answer);
  const isDoubtful = answer !== undefined && lsp !== undefined && isUnsure(condition, answer);
  if (!answer || !isTaken || isDoubtful || answer.routes.length === 0 || prunesLiveLeaf(condition, answer)) {
    const mustGo = need !== undefined && shortfall && !isDoubtful && lsp?.trouble?.includes(OVERBOOKED);
    const resends = (need === 'resend' || need === 'more') && driftOf(condition).length > 0;
    return { action: mustGo ? 'withdraw' : resends ? 'send' : 'keep', placed: before, isRerouted: false, shortfall };
  }
  const { head, name, identity, terms } = leg;
  const placed = { head, name, identity, terms, routes: answer.routes, cost: answer.cost, disjoint: levelOf(answer) };
  const isRerouted = textOf(placed) !== textOf(before);
  const isThere =
    lsp &&
    !lsp.stale &&
    need !== 'repair' &&
    !isBroken(condition, false) &&
    !hasEarlierAttributes(condition) &&
    driftOf({ ...condition, placed }).length === 0;
  // A tree that is short of a leaf is planned again and again.
  const isRecorded = leg.p2mp && !isRerouted && before?.terms === terms;
  return { action: isThere ? (isRecorded ? 'keep' : 'record') : 'send', placed, isRerouted, shortfall };
}

/** A plan holds for the legs together, so it is taken whole, and only if it gains something. */
export function stepsFor(
  spec: ServiceSpec,
  conditions: readonly Condition[],
  needs: readonly Need[],
  planned: Planned,
): Step[] {
  // Half of a bidirectional pair is of no use, and would hold bandwidth.
  const half = spec.bidirectional && planned.find((answer) => answer?.routes.length === 0);
  const answers = planned.map((answer) => answer && (half || answer));
  const gains = conditions.map(({ leg, placed }, index) => {
    const answer = answers[index];
    if (!answer?.routes.length) return 0;
    if (leg.p2mp || needs[index] === 'new' || needs[index] === 'repair') return Infinity;
    return lackingIn(placed?.disjoint, spec).length - lackingIn(levelOf(answer), spec).length;
  });
  return conditions.map((condition, index) => stepFor(condition, needs[index], answers[index], sum(gains) > 0));
}
