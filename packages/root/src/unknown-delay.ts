import { unique } from '@hpce/runtime';
import { type Answer, blockedLeaves } from './model/answer.ts';
import type { Constraints } from './model/constraints.ts';
import { asOf, type DomainId, domainLabel } from './model/domain-tree.ts';
import type { PathRequest } from './model/request.ts';
import { endOf, type Route } from './model/route.ts';

/** Computes the request again with these changes. */
export type Probe = (changes: Partial<PathRequest>) => Promise<Answer>;

/** A part of a route that ends at a boundary node or at the leaf. Its words name nothing interior. */
interface Part {
  readonly end: string;
  readonly words: string;
}

function partsOf(route: Route, enteredAt: ReadonlyMap<string, DomainId>, sourceDomain: DomainId): Part[] {
  const parts: Part[] = [];
  let domain = sourceDomain;
  const inside = (end: string): Part => ({ end, words: `a link inside ${domainLabel(domain)}` });
  for (let at = 1; at < route.length; at++) {
    const [from, to] = [route[at - 1].node, route[at].node];
    const next = enteredAt.get(to) ?? domain;
    if (asOf(next) !== asOf(domain)) {
      const words = `the peering from ${from} in ${domainLabel(domain)} to ${to} in ${domainLabel(next)}`;
      parts.push(inside(from), { end: to, words });
    } else if (next !== domain) parts.push(inside(to));
    domain = next;
  }
  return [...parts, inside(endOf(route))];
}

/** On a route that ignores delay, the first part whose end no path of known delay reaches has a link without one. */
async function locate(
  { routes, report }: Answer,
  leaves: ReadonlySet<string>,
  constraints: Constraints,
  probe: Probe,
): Promise<[leaf: string, reason: string][]> {
  const uses = report?.domains ?? [];
  const enteredAt = new Map(uses.flatMap(({ domain, entries }) => entries.map((node) => [node, domain] as const)));
  const ways = routes
    .filter((route) => leaves.has(endOf(route)))
    .map((route) => partsOf(route, enteredAt, uses[0].domain));
  const borders = unique(ways.flatMap((parts) => parts.slice(0, -1).map(({ end }) => end)));
  const toBorders: Partial<PathRequest> = {
    ...{ p2mp: true, leaves: borders, oldLeaves: [], destinationDomain: undefined, useCore: undefined },
    ...{ metric: 'delay', objective: 'mct', sequenceOnly: true, constraints: { ...constraints, include: undefined } },
  };
  const missed = borders.length > 0 ? (await probe(toBorders)).unreachable : [];
  const causeAt = new Map(missed.flatMap(({ cause, leaves: nodes }) => nodes.map((node) => [node, cause] as const)));
  return ways.map((parts) => {
    const last = parts[parts.length - 1];
    const { end, words } = parts.find((part) => causeAt.has(part.end)) ?? last;
    const link = (causeAt.get(end) ?? 'no-path') === 'no-path' ? words : 'a link on the way';
    return [last.end, `every path to it has a link of unknown delay, such as ${link}; give that a delayUs`];
  });
}

/** A link of unknown delay is not used when delay is minimised or bounded. Gives a reason for each leaf which that cuts off. */
export async function unknownDelays(
  request: PathRequest,
  blocked: readonly string[],
  probe: Probe,
): Promise<Map<string, string>> {
  const { bounds = [], ...others } = request.constraints;
  const reasons = new Map<string, string>();
  if (![request, ...bounds].some(({ metric }) => metric === 'delay')) return reasons;
  const hasOthers = Object.values(others).some((rule) => (Array.isArray(rule) ? rule.length > 0 : rule));
  for (const constraints of hasOthers ? [others, {}] : [{}]) {
    const withDelay = new Set(blockedLeaves(await probe({ metric: 'delay', constraints })));
    const cutOff = new Set(blocked.filter((leaf) => withDelay.has(leaf) && !reasons.has(leaf)));
    if (cutOff.size === 0) break;
    const withoutDelay = await probe({ metric: 'te', constraints, sequenceOnly: false });
    for (const [leaf, reason] of await locate(withoutDelay, cutOff, constraints, probe)) reasons.set(leaf, reason);
  }
  return reasons;
}
