import { createHash } from 'node:crypto';
import { endOf, messageCodec, type PathRequest, routeText } from '@hpce/root';
import { isCarrying } from '../instances.ts';
import { membershipIn } from '../lsp-table.ts';
import { isUp, type Lsp } from '../model/lsp.ts';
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
}

const requestCodec = messageCodec<PathRequest>('Request');

export function termsOf({ request }: Leg, { protection }: ServiceSpec): string {
  const bytes = requestCodec.encode({ ...request, leaves: [] });
  return createHash('sha256')
    .update(bytes)
    .update(`${protection?.diverse} ${protection?.strict}`)
    .digest('base64url')
    .slice(0, 22);
}

export const isSecondary = ({ associations }: Leg): boolean =>
  associations.some(({ protection }) => protection?.secondary);

export function driftOf({ leg, placed, lsp }: Condition): string[] {
  if (!lsp || !placed) return [];
  const reported = new Set(lsp.routes.map(routeText));
  const routed = new Set(placed.routes.map(endOf));
  const differences = {
    'its route is not the one that was sent': placed.routes.some((route) => !reported.has(routeText(route))),
    'it has leaves that were not asked for': leg.p2mp && lsp.leaves.some((leaf) => !routed.has(leaf)),
    [`its bandwidth is ${lsp.bandwidth} in place of ${leg.bandwidth}`]:
      Math.fround(lsp.bandwidth / 8) !== Math.fround(leg.bandwidth / 8),
    'its affinities differ':
      JSON.stringify(Object.values(lsp.affinities ?? {}).filter(Boolean)) !==
      JSON.stringify(Object.values(leg.affinities ?? {}).filter(Boolean)),
    'it is not in its association group': leg.associations.some((group) => !membershipIn(lsp, group)),
    'it is not delegated to this PCE': !lsp.delegated,
  };
  return Object.keys(differences).filter((words) => differences[words]);
}

const carries = ({ lsp }: Condition): boolean => lsp !== undefined && isCarrying(lsp) && !lsp.trouble;

/** What is wrong with a leg, and whether that is only a matter of waiting. */
function faultOf(
  condition: Condition,
  { protection }: ServiceSpec,
): { words: string; isPending?: boolean } | undefined {
  const { leg, placed, lsp, obstacle, failure } = condition;
  if (lsp?.stale) return { words: `the session with its router is lost; it was last reported ${lsp.state}` };
  if (lsp?.trouble) return { words: `${lsp.trouble}${failure ? `, and ${failure}` : ''}` };
  const shortfall = failure ?? obstacle;
  if (shortfall) return { words: shortfall };
  if (!lsp || !placed) return { words: 'it is being set up', isPending: true };
  if (!isUp(lsp) && !(isSecondary(leg) && !lsp.error)) {
    return {
      words: `the router reports it ${lsp.state}${lsp.error ? `: ${lsp.error}` : ''}`,
      isPending: lsp.state === 'going-up',
    };
  }
  if (lsp.downLeaves.length > 0)
    return { words: `the router reports these leaves down: ${lsp.downLeaves.slice(0, 10).join(', ')}` };
  const lacking =
    leg.role === 'protection' ? protection?.diverse.filter((kind) => !placed.disjoint?.includes(kind)) : undefined;
  if (lacking?.length) return { words: `it is not ${lacking.join('- and ')}-disjoint from the others` };
  const drift = driftOf(condition);
  return drift.length > 0 ? { words: `on the router, ${drift.join('; ')}` } : undefined;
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
  if (spec.protection ? conditions.some(carries) : conditions.every(carries)) return { state: 'degraded', reason };
  return { state: faults.every(({ isPending }) => isPending) ? 'pending' : 'down', reason };
}
