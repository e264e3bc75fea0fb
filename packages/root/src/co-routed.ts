import { askEach, errorOf, type RootContext } from './federation.ts';
import { type Answer, isSilence, NoPathError } from './model/answer.ts';
import { withRoundingRoom } from './model/constraints.ts';
import type { Loss } from './model/offer.ts';
import type { PathRequest } from './model/request.ts';
import { endOf, type Route } from './model/route.ts';
import type { Placement } from './placement.ts';
import { forDomain } from './scope.ts';
import { addressesOn, stretchesOf } from './stretches.ts';

async function wayBack(context: RootContext, request: PathRequest, placement: Placement, route: Route): Promise<Route> {
  const located = await context.locator.locate(
    addressesOn([route]),
    placement.edges?.flat() ?? [],
    placement.sourceDomain,
  );
  if (located.losses.length > 0 && addressesOn([route]).some((address) => !located.owners.has(address)))
    throw errorOf(located.losses);
  const stretches = stretchesOf(route, located).reverse();
  const losses: Loss[] = [];
  const turned = await Promise.all(
    stretches.map(async ({ domain, ...stretch }) => {
      const ask = (): Promise<Route> =>
        context.pceOf(domain).reverse(forDomain(context.directory, domain, request, [endOf(route)]), stretch);
      return (await askEach([[domain, stretch]], ask, losses)).get(domain) ?? [];
    }),
  );
  if (losses.length > 0) throw errorOf(losses);
  if (turned[0]?.[0].node !== endOf(route))
    throw new NoPathError('no-resources', 'a PCE on the way cannot turn a path round');
  return [turned[0][0], ...turned.flatMap((hops) => hops.slice(1))];
}

/** Adds the same path backwards. The two directions of a link between domains may differ, so it is measured afresh. */
export async function withWayBack(
  { context, request, placement }: { context: RootContext; request: PathRequest; placement: Placement },
  answer: Answer,
  compute: (request: PathRequest) => Promise<Answer>,
): Promise<Answer> {
  if (!request.constraints.coRouted || answer.routes.length !== 1) return answer;
  const route = await wayBack(context, request, placement, answer.routes[0]);
  const { bounds = [] } = request.constraints;
  const { metric, objective, domainSequences } = request;
  const oldLeaves = [{ route, fate: 'pin' as const }];
  const back = await compute({
    p2mp: true,
    source: route[0].node,
    leaves: [],
    oldLeaves,
    metric,
    objective,
    constraints: {},
    reported: bounds,
    origin: placement.sourceDomain,
    domainSequences: domainSequences?.map((sequence) => sequence.toReversed()),
  });
  const silent = back.unreachable.find(({ cause }) => isSilence(cause));
  if (silent) throw new NoPathError(silent.cause, silent.reason);
  const exceeds = back.values.some(({ metric: measured, value }) =>
    bounds.some((bound) => bound.metric === measured && value > withRoundingRoom(bound.max)),
  );
  if (back.routes.length === 0 || exceeds)
    throw new NoPathError('no-path', 'the way back along the best path breaks a bound');
  return { ...answer, reverse: { route, cost: back.cost } };
}
