import {
  type Answer,
  type Constraints,
  type Diversity,
  type Exclusion,
  endOf,
  nodeResource,
  type PathRequest,
  type PathService,
  type Resource,
  type Route,
  RULED_OUT,
  stepsOf,
  withRoundingRoom,
} from '@hpce/root';
import { RequestRefused, sum } from '@hpce/runtime';

/** What ties the paths of some LSPs together. */
export type Relation =
  | { readonly kind: 'none' }
  | { readonly kind: 'co-routed' }
  | { readonly kind: 'diverse'; readonly kinds: readonly Diversity[]; readonly strict: boolean };

export interface Member {
  readonly request: PathRequest;
  /** Routes that it keeps. */
  readonly fixed?: readonly Route[];
  /** Its fixed routes may be given up if that leaves room for the others. */
  readonly isMovable?: boolean;
  /** It is routed as if it were alone, and the others give way (RFC 8800, 5.2). */
  readonly shortestFirst?: boolean;
}

/** For each member that is not fixed, its answer. `disjoint` says how far it is apart from all the others. */
export type Planned = (Answer | undefined)[];

export function reasonIn({ unreachable }: Answer): string | undefined {
  return unreachable.length > 0
    ? unreachable
        .map(
          ({ leaves, reason }) => `${leaves.slice(0, 5).join(', ')}${leaves.length > 5 ? ' and more' : ''}: ${reason}`,
        )
        .join('; ')
    : undefined;
}

/** What an answer lacks, in words. */
export function shortfallIn(answer: Answer): string | undefined {
  const reason = reasonIn(answer);
  return reason && `no route was found to ${reason}`;
}

/** The leaves that lack a route for another reason than the topology, such as a PCE that is away. */
export function unjudgedIn({ unreachable }: Answer): string[] {
  return unreachable.flatMap(({ cause, leaves }) => (cause === 'no-path' || cause === 'not-disjoint' ? [] : leaves));
}

/** The computation shows that no leaf can be reached. */
export function reachesNobody(answer: Answer): boolean {
  return answer.routes.length === 0 && answer.unreachable.every(({ cause }) => cause === 'no-path');
}

/** The request for the way back. */
export function turnedRound(request: PathRequest): PathRequest {
  const { source, leaves, constraints, domainSequences, pceSequences } = request;
  const { include, entries, exits } = constraints;
  return {
    ...request,
    source: leaves[0],
    leaves: [source],
    destinationDomain: undefined,
    domainSequences: domainSequences?.map((sequence) => sequence.toReversed()),
    pceSequences: pceSequences?.toReversed(),
    constraints: {
      ...constraints,
      entries: exits,
      exits: entries,
      include: include?.toReversed().map(({ resource }) => ({ resource })),
    },
  };
}

function pinning(
  { metric, objective, sharing, domainSequences, pceSequences }: PathRequest,
  routes: readonly Route[],
  constraints: Constraints = {},
): PathRequest {
  const oldLeaves = routes.map((route) => ({ route, fate: 'pin' as const }));
  const kept = { metric, objective, sharing, domainSequences, pceSequences };
  return { ...kept, p2mp: true, source: routes[0][0].node, leaves: [], oldLeaves, constraints };
}

/** The constraints that a route can come to break while all its links stay up. */
function perishable({ bounds = [], affinities, exclude = [] }: Constraints): Constraints {
  const bySrlg = exclude.filter(({ resource, bySrlg, desired }) => !desired && (bySrlg || resource.kind === 'srlg'));
  return { bounds, affinities, exclude: bySrlg.length > 0 ? bySrlg : undefined };
}

export function canBeBreached(request: PathRequest): boolean {
  const { bounds, affinities, exclude } = perishable(request.constraints);
  return Boolean(bounds?.length || affinities || exclude);
}

/** The constraint that some routes break with today's metrics, admin groups and SRLGs, in words. */
export async function breachOf(
  paths: PathService,
  request: PathRequest,
  routes: readonly Route[],
): Promise<string | undefined> {
  const { bounds = [], ...rules } = perishable(request.constraints);
  const recheck = rules.affinities || rules.exclude ? true : undefined;
  const { values, unreachable } = await paths.compute({
    ...pinning(request, routes, rules),
    reported: bounds,
    recheck,
  });
  if (unreachable.some(({ reason }) => reason.includes(RULED_OUT))) return RULED_OUT;
  const broken = bounds.find(({ scope, metric, max }) =>
    values.some((each) => each.scope === scope && each.metric === metric && each.value > withRoundingRoom(max)),
  );
  return broken && `its route has come to exceed the ${broken.metric} bound of ${broken.max}`;
}

/** In which ways two LSPs' routes are disjoint with today's topology; undefined if some PCE cannot tell. */
export async function disjointnessOf(
  paths: PathService,
  request: PathRequest,
  both: readonly [readonly Route[], readonly Route[]],
): Promise<readonly Diversity[] | undefined> {
  const [first, second] = both.map((routes) => ({ ...pinning(request, routes), recheck: true }));
  try {
    return levelOf((await paths.computePair({ first, second, diverse: ['srlg'], partial: true }))[1]);
  } catch (error) {
    // A parent of an earlier release refuses two pinned routes.
    if (error instanceof RequestRefused) return undefined;
    throw error;
  }
}

/** One path that suits both directions. It is always computed from the lower address, so two PCEs agree on it. */
async function planCoRouted(paths: PathService, members: readonly Member[]): Promise<Planned> {
  const both = members.length > 1 ? members : [members[0], { request: turnedRound(members[0].request) }];
  const lead = both[0].fixed || (!both[1].fixed && both[0].request.source < both[1].request.source) ? 0 : 1;
  const [forward, back] = [both[lead].request, turnedRound(both[1 - lead].request)];
  const [a, b] = [forward.constraints, back.constraints];
  const coRouted = { bandwidth: b.bandwidth ?? 0, affinities: b.affinities };
  const sharing = [...(forward.sharing ?? []), ...(back.sharing ?? [])];
  const bounds = [
    ...new Map([...(a.bounds ?? []), ...(b.bounds ?? [])].map((bound) => [JSON.stringify(bound), bound])).values(),
  ];
  const constraints = {
    ...a,
    coRouted,
    bounds,
    exclude: [...(a.exclude ?? []), ...(b.exclude ?? [])],
    include: a.include?.length ? a.include : b.include,
  };
  const { fixed } = both[lead];
  const answer = await paths.compute(
    fixed
      ? pinning({ ...forward, sharing }, fixed, { coRouted, bounds: b.bounds })
      : { ...forward, sharing, constraints },
  );
  const unreachable = answer.unreachable.map((each) => ({ ...each, leaves: [forward.source] }));
  const reverse: Answer = {
    routes: answer.reverse ? [answer.reverse.route] : [],
    cost: answer.reverse?.cost ?? 0,
    values: [],
    unreachable,
  };
  return members.map((member, index) => (member.fixed ? undefined : index === lead ? answer : reverse));
}

/** A hidden segment can only be excluded whole, with its nodes. */
export function exclusionsOf(
  routes: readonly Route[],
  request: PathRequest,
  kinds: readonly Diversity[],
  desired: boolean,
): Exclusion[] {
  const ends = new Set([request.source, ...request.leaves]);
  const ways = routes
    .flatMap((route) => stepsOf([route]))
    .map(([from, { node, key }]): Resource => (key ? { kind: 'key', key } : { kind: 'link', from, to: node }));
  const nodes = kinds.includes('node') ? routes.flat().filter(({ node }) => !ends.has(node)) : [];
  return [
    ...[...ways, ...nodes.map(({ node }) => nodeResource(node))].map((resource) => ({ resource, desired })),
    ...(kinds.includes('srlg') ? ways.map((resource) => ({ resource, desired, bySrlg: true })) : []),
  ];
}

type Diverse = Extract<Relation, { kind: 'diverse' }>;

async function apartFrom(
  paths: PathService,
  request: PathRequest,
  settled: readonly (readonly Route[])[],
  { kinds, strict }: Diverse,
): Promise<Answer> {
  if (settled.length === 0) return paths.compute(request);
  if (settled.length === 1)
    return (
      await paths.computePair({
        first: pinning(request, settled[0]),
        second: request,
        diverse: kinds,
        partial: !strict,
      })
    )[1];
  const avoiding = (desired: boolean): Promise<Answer> => {
    const exclude = [...(request.constraints.exclude ?? []), ...exclusionsOf(settled.flat(), request, kinds, desired)];
    return paths.compute({ ...request, constraints: { ...request.constraints, exclude } });
  };
  const answer = await avoiding(false);
  const level = kinds.filter((kind) => kind !== 'domain');
  if (answer.unreachable.length === 0) return { ...answer, disjoint: answer.routes.map(() => level) };
  const reason = `no path to it is ${kinds.join('- and ')}-disjoint from the ${settled.length} others`;
  if (strict)
    return {
      ...answer,
      unmet: undefined,
      unreachable: answer.unreachable.map(({ leaves }) => ({ leaves, cause: 'not-disjoint', reason })),
    };
  const closest = await avoiding(true);
  return { ...closest, disjoint: closest.routes.map(() => []) };
}

/** Two members are computed together. Each further one keeps off all before it. */
async function planDiverse(paths: PathService, members: readonly Member[], relation: Diverse): Promise<Planned> {
  const planned: Planned = await Promise.all(
    members.map(({ request, fixed, shortestFirst }) => (!fixed && shortestFirst ? paths.compute(request) : undefined)),
  );
  const settled = (): (readonly Route[])[] =>
    members.map(({ fixed }, index) => fixed ?? planned[index]?.routes ?? []).filter((routes) => routes.length > 0);
  const free = [...members.keys()].filter((index) => !members[index].fixed && !planned[index]);
  if (settled().length === 0 && free.length > 1) {
    const [first, second] = free.map((index) => members[index].request);
    const pair = await paths.computePair({ first, second, diverse: relation.kinds, partial: !relation.strict });
    if (pair.every(({ routes }) => routes.length > 0))
      [planned[free[0]], planned[free[1]]] = [{ ...pair[0], disjoint: pair[1].disjoint }, pair[1]];
  }
  for (const index of free) planned[index] ??= await apartFrom(paths, members[index].request, settled(), relation);
  return planned;
}

function planOnce(paths: PathService, members: readonly Member[], relation: Relation): Promise<Planned> {
  if (relation.kind === 'co-routed') return planCoRouted(paths, members);
  if (relation.kind === 'diverse') return planDiverse(paths, members, relation);
  return Promise.all(members.map(({ request, fixed }) => (fixed ? undefined : paths.compute(request))));
}

/** What works stays where it is, unless only moving it leaves room for the rest. */
export async function planGroup(paths: PathService, members: readonly Member[], relation: Relation): Promise<Planned> {
  const kinds = relation.kind === 'diverse' ? relation.kinds : [];
  const shortfall = (planned: Planned): number =>
    sum(
      planned.map((answer) =>
        answer?.routes.length === 0
          ? members.length
          : Number(kinds.some((kind) => answer && levelOf(answer)?.includes(kind) === false)),
      ),
    );
  const planned = await planOnce(paths, members, relation);
  if (
    relation.kind === 'none' ||
    shortfall(planned) === 0 ||
    !members.some(({ fixed, isMovable }) => fixed && isMovable)
  )
    return planned;
  const together = await planOnce(
    paths,
    members.map((member) => (member.isMovable ? { ...member, fixed: undefined } : member)),
    relation,
  );
  return shortfall(together) < shortfall(planned) ? together : planned;
}

/** The ways in which every route of an answer is apart from the others; undefined if there are no others. */
export function levelOf({ disjoint }: Answer): readonly Diversity[] | undefined {
  return disjoint?.length ? disjoint[0].filter((kind) => disjoint.every((level) => level.includes(kind))) : undefined;
}

/** The same request with these routes kept, and only its other leaves to be reached. */
export function keeping(request: PathRequest, routes: readonly Route[]): PathRequest {
  const wanted = new Set(request.leaves);
  const kept = routes.filter((route) => wanted.delete(endOf(route)));
  return { ...request, leaves: [...wanted], oldLeaves: kept.map((route) => ({ route, fate: 'pin' })) };
}
