import { type Diversity, endOf, followsRoute } from '@hpce/root';
import { isCarrying } from '../instances.ts';
import { membershipIn } from '../lsp-table.ts';
import { isSameAffinities, isSameBandwidth, keepsAffinities } from '../model/attributes.ts';
import { isRouteBroken, isUp, type Lsp } from '../model/lsp.ts';
import type { ServiceSpec, ServiceState } from '../model/service.ts';
import type { Leg } from './legs.ts';
import type { Placed } from './record.ts';

/** One leg: what is wanted, what was sent, and what the router says. */
export interface Condition {
  readonly leg: Leg;
  readonly placed?: Placed;
  readonly lsp?: Lsp;
  /** Why its router cannot be commanded. */
  readonly obstacle?: string;
  /** Why the last attempt fell short. */
  readonly failure?: string;
  /** The bound that its routes have come to exceed, in words. */
  readonly breach?: string;
  /** Its router has had its time to bring it up. */
  readonly isOverdue: boolean;
  /** Its router has lately been sent the same update again. */
  readonly hasRepeated: boolean;
  /** The last computation found a route to none of its leaves. */
  readonly isCutOff: boolean;
}

/** A backup that is not signalled until it is needed (RFC 8745, 3.2). */
export function isResting({ leg, lsp }: Condition): boolean {
  return lsp?.state === 'down' && !lsp.error && leg.associations.some(({ protection }) => protection?.secondary);
}

/** A leg with no level was placed alone, and those after it keep away from it. */
export function lackingIn(level: readonly Diversity[] | undefined, { protection }: ServiceSpec): Diversity[] {
  return protection?.diverse.filter((kind) => level && !level.includes(kind)) ?? [];
}

export function unroutedIn({ leg, placed }: Condition): string[] {
  const routed = new Set(placed?.routes.map(endOf));
  return leg.leaves.filter((leaf) => !routed.has(leaf));
}

/** The leaves that it has a route to, but that are not asked for. */
export function unwantedIn({ leg, placed }: Condition): string[] {
  const wanted = new Set(leg.leaves);
  return placed?.routes.map(endOf).filter((leaf) => !wanted.has(leaf)) ?? [];
}

export function hasOtherRoute({ placed, lsp }: Condition): boolean {
  const reported = new Map(lsp?.routes.map((route) => [endOf(route), route]));
  return placed?.routes.some((route) => !followsRoute(reported.get(endOf(route)), route)) ?? false;
}

/** What the router's report lacks of what was sent. What the router adds or rounds is no drift. */
export function driftOf(condition: Condition): string[] {
  const { leg, placed, lsp } = condition;
  if (!lsp || !placed) return [];
  const routed = new Set(placed.routes.map(endOf));
  const differences = {
    'its route is not the one that was sent': hasOtherRoute(condition),
    'it has leaves that were not asked for': leg.p2mp && lsp.leaves.some((leaf) => !routed.has(leaf)),
    [`its bandwidth is ${lsp.bandwidth} in place of ${leg.bandwidth}`]: !isSameBandwidth(lsp.bandwidth, leg.bandwidth),
    'its affinities differ': !keepsAffinities(lsp.affinities, leg.affinities),
    'it lacks fast reroute': leg.signalling?.fastReroute !== undefined && lsp.lacksLocalProtection === true,
    'it is not in its association group': leg.associations.some((group) => !membershipIn(lsp, group)),
    'it is not delegated to this PCE': !lsp.delegated,
  };
  return Object.keys(differences).filter((words) => differences[words]);
}

/** After an edit, a difference that is no drift may still be left over from the earlier intent. */
export function hasEarlierAttributes({ leg, placed, lsp }: Condition): boolean {
  if (!lsp || placed?.terms === leg.terms) return false;
  const hasBandwidth = Math.fround(lsp.bandwidth / 8) === Math.fround(leg.bandwidth / 8);
  return !hasBandwidth || !isSameAffinities(lsp.affinities, leg.affinities);
}

/** Some leaf gets its traffic. */
export function carries({ leg, lsp, isCutOff }: Condition): boolean {
  if (!lsp || !isCarrying(lsp)) return false;
  // Only the router knows whether a bypass has taken over.
  if (!isRouteBroken(lsp) || lsp.actual || leg.signalling?.fastReroute) return true;
  // A domain does not say which of a tree's routes have failed.
  return lsp.routes.length > 1 && !isCutOff;
}

const some = (leaves: readonly string[]): string => leaves.slice(0, 10).join(', ');

function reportedFaultOf(condition: Condition): string | undefined {
  const { lsp } = condition;
  if (!lsp || isUp(lsp) || isResting(condition)) return undefined;
  return `the router reports it ${lsp.state}${lsp.error ? `: ${lsp.error}` : ''}`;
}

/** Why an LSP that was just sent is not up, and whether waiting is of no use. The leaves in `excused` may stay down. */
export function signallingFaultOf(
  condition: Condition,
  excused: readonly string[],
): { words: string; isFinal: boolean } | undefined {
  const { leg, placed, lsp } = condition;
  if (placed?.terms !== leg.terms) return undefined;
  if (!lsp) return { words: `the router has dropped ${leg.name}`, isFinal: true };
  if (lsp.stale) return { words: 'the session with its router is lost', isFinal: true };
  const down = lsp.downLeaves.filter((leaf) => !excused.includes(leaf));
  const hasFallenBack = lsp.error !== undefined && driftOf(condition).length > 0;
  const words =
    reportedFaultOf(condition) ??
    (down.length > 0 ? `the router reports these leaves down: ${some(down)}` : undefined) ??
    (hasFallenBack ? `the router could not signal it: ${lsp.error}` : undefined);
  return words === undefined ? undefined : { words, isFinal: lsp.error !== undefined };
}

/** What is wrong with a leg, and whether that is only a matter of waiting. */
function faultOf(condition: Condition, spec: ServiceSpec): { words: string; isPending?: boolean } | undefined {
  const { leg, placed, lsp, obstacle, failure, breach, isOverdue } = condition;
  const both = (...parts: (string | undefined)[]): { words: string } => ({
    words: parts.filter(Boolean).join(', and '),
  });
  if (lsp?.stale) return both(lsp.trouble, `the session with its router is lost; it was last reported ${lsp.state}`);
  const reported = reportedFaultOf(condition);
  const [harm, shortfall] = [lsp?.trouble ?? breach, failure ?? obstacle];
  if (harm || shortfall) return both(harm ?? reported, shortfall);
  if (!lsp || !placed) return { words: 'it is being set up', isPending: true };
  if (reported) return { words: reported, isPending: lsp.state === 'going-up' && !isOverdue };
  if (lsp.downLeaves.length > 0) return { words: `the router reports these leaves down: ${some(lsp.downLeaves)}` };
  if (placed.terms !== leg.terms) return { words: 'its route is being computed again', isPending: true };
  const [unrouted, lacking, drift] = [unroutedIn(condition), lackingIn(placed.disjoint, spec), driftOf(condition)];
  if (unrouted.length > 0) return { words: `it does not reach ${some(unrouted)} yet`, isPending: true };
  const unwanted = unwantedIn(condition);
  if (unwanted.length > 0) return { words: `these leaves are not pruned yet: ${some(unwanted)}`, isPending: true };
  if (lacking.length > 0) return { words: `it is not ${lacking.join('- and ')}-disjoint from the others` };
  if (drift.length > 0) return { words: `on the router, ${drift.join('; ')}` };
  return lsp.actual && { words: 'its traffic takes another route than the one that was sent, as on a bypass' };
}

/** Goes by what the routers report, never by what they were told. */
export function stateOf(spec: ServiceSpec, conditions: readonly Condition[]): { state: ServiceState; reason?: string } {
  const faults = conditions.flatMap((condition) => {
    const fault = faultOf(condition, spec);
    return fault ? [{ ...fault, role: condition.leg.role }] : [];
  });
  if (faults.length === 0) return { state: 'up' };
  const isCommon = faults.length === conditions.length && faults.every(({ words }) => words === faults[0].words);
  const reason = isCommon ? faults[0].words : faults.map(({ role, words }) => `the ${role} LSP: ${words}`).join('; ');
  if (conditions.some(carries)) return { state: 'degraded', reason };
  return { state: faults.every(({ isPending }) => isPending) ? 'pending' : 'down', reason };
}
