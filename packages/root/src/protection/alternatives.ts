import { unique } from '@hpce/runtime';
import { crossingName } from '../crossings/filter.ts';
import { suspects } from '../crossings/search.ts';
import type { Piece } from '../grafting/hop-tree.ts';
import { type Exclusion, isLinkMetric, nodeResource, type Resource, withRoundingRoom } from '../model/constraints.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { PairRequest } from '../model/request.ts';
import { brokenTreeBounds } from '../procedures.ts';
import type { Alternative, Attempt } from './attempts.ts';
import type { Verdict } from './judge.ts';
import { areTwins, commonEndsOf, isPairOfPaths, mindsLinks } from './risks.ts';
import type { Restriction } from './side.ts';

/** How many times a bounded metric is made to outweigh the objective, in as many attempts. */
const DOMINANCES = [1, 256];

function changed(restrictions: Alternative, side: number, change: Partial<Restriction>): Alternative {
  return restrictions.with(side, { ...restrictions[side], ...change });
}

function banning(restrictions: Alternative, side: number, names: readonly string[]): Alternative {
  return changed(restrictions, side, { banned: unique([...restrictions[side].banned, ...names]).sort() });
}

function distinct(exclusions: readonly Exclusion[]): Exclusion[] {
  return [...new Map(exclusions.map((exclusion) => [JSON.stringify(exclusion), exclusion])).values()];
}

function freeSides({ sides }: Attempt): number[] {
  return [0, 1].filter((side) => sides[side].standing.isBare);
}

/** The leaves whose crossings are apart, but not their hidden segments. */
export function letDown({ choice, outcome }: Attempt): Verdict[] {
  return outcome.verdicts.filter(({ rivalry, isProtected }) => !isProtected && choice.hopeful.has(rivalry[1]));
}

/** The domains in which keeping two paths apart cost more than the offers said. */
export function dearerDomains({ choice, outcome }: Attempt): DomainId[] {
  return choice.quotes.flatMap(({ costs }, side) => {
    const { tallies } = outcome.trees[side].measured;
    return [...costs].flatMap(([domain, cost]) =>
      (tallies.get(domain)?.totals[0] ?? 0) > withRoundingRoom(cost) ? [domain] : [],
    );
  });
}

/**
 * To do better in these domains, one of the two ways must give up a crossing there. Each alternative takes those
 * before it as kept, and so for two paths as closed to the other: that spares trying a pair again with sides swapped.
 */
export function otherCrossings(attempt: Attempt, { rivalry }: Verdict, domains: readonly DomainId[]): Alternative[] {
  const { pair, choice } = attempt;
  const namesOf = choice.quotes.map(({ plan }, side) =>
    (plan.ways.get(rivalry[side]) ?? [])
      .filter(({ domain, neighbour }) => domains.includes(domain) || domains.includes(neighbour))
      .map((crossing) => crossingName(crossing.domain, crossing)),
  );
  const isTwinned = areTwins(pair);
  const isExclusive = isPairOfPaths(pair) && mindsLinks(pair);
  const alternatives: Alternative[] = [];
  let kept = choice.restrictions;
  namesOf.forEach((names, side) => {
    for (const name of names) {
      const isOwn = isExclusive && !namesOf[1 - side].includes(name);
      const closed = isOwn ? banning(kept, 1 - side, [name]) : kept;
      const isSymmetric = isTwinned && JSON.stringify(kept[0]) === JSON.stringify(kept[1]);
      alternatives.push(banning(isSymmetric ? closed : kept, side, [name]));
      kept = closed;
    }
  });
  return alternatives;
}

/** No domain can keep the trees out of an SRLG that spans two, unless it is told the number. */
export function otherSrlgs(attempt: Attempt, { commonSrlgs: [srlg] }: Verdict): Alternative[] {
  const { pair, choice } = attempt;
  if (srlg === undefined || !pair.diverse.includes('srlg')) return [];
  const exclusion: Exclusion = { resource: { kind: 'srlg', srlg }, desired: !isPairOfPaths(pair) };
  return freeSides(attempt).map((side) =>
    changed(choice.restrictions, side, { exclude: distinct([...choice.restrictions[side].exclude, exclusion]) }),
  );
}

function exclusionsOf({ diverse }: PairRequest, { route }: Piece, commonEnds: readonly string[]): Exclusion[] {
  const links = route
    .slice(1)
    .map(
      ({ node, key }, at): Resource => (key ? { kind: 'key', key } : { kind: 'link', from: route[at].node, to: node }),
    );
  const nodes = diverse.includes('node') ? route.filter(({ node }) => !commonEnds.includes(node)) : [];
  return [
    ...links.filter(({ kind }) => kind === 'key').map((resource) => ({ resource, linksOnly: nodes.length === 0 })),
    ...nodes.map(({ node }) => ({ resource: nodeResource(node) })),
    ...(diverse.includes('srlg') ? links.map((resource) => ({ resource, bySrlg: true, linksOnly: true })) : []),
  ];
}

/** Holds one tree to its crossings, and has the domains price the other's segments as detours round it (RFC 5521). */
export function detours(attempt: Attempt, verdicts: readonly Verdict[]): Alternative[] {
  const { pair, choice, outcome } = attempt;
  const isPaths = isPairOfPaths(pair);
  if (!mindsLinks(pair) || verdicts.every(({ sharedIn }) => !isPaths && sharedIn.length === 0)) return [];
  return freeSides(attempt).map((side) => {
    const { measured, plan } = outcome.trees[1 - side];
    const exclusions = verdicts.flatMap(({ rivalry, sharedIn }) =>
      (measured.pieces.get(rivalry[1 - side]) ?? [])
        .filter(({ domain }) => isPaths || sharedIn.includes(domain))
        .flatMap((piece) => exclusionsOf(pair, piece, commonEndsOf(pair, rivalry))),
    );
    // Other leaves of a tree may need what this one shuns, and the detours of earlier leaves must stay.
    const wished = [
      ...(choice.restrictions[side].around ?? []),
      ...exclusions.map((each) => ({ ...each, desired: true })),
    ];
    const around = distinct(isPaths ? exclusions : wished);
    const only = plan.crossings.map((crossing) => crossingName(crossing.domain, crossing));
    const held = changed(choice.restrictions, 1 - side, { only, ...(isPaths && { around: undefined }) });
    return changed(held, side, { banned: [], only: undefined, around });
  });
}

/** The same attempt, for alternatives that mind only the protected leaves and the one of `verdict`. */
export function focusedOn(attempt: Attempt, verdict: Verdict): Attempt {
  const { choice, outcome } = attempt;
  const waived = outcome.verdicts
    .filter((each) => !each.isProtected && each !== verdict)
    .map(({ rivalry }) => rivalry[1]);
  return { ...attempt, choice: { ...choice, restrictions: changed(choice.restrictions, 1, { waived }) } };
}

/** No domain sees the whole tree, so the metrics that are bounded on it get a price. */
function surcharged({ sides, choice, outcome }: Attempt, side: number): Alternative[] {
  const { site } = sides[side];
  const cost = Math.max(1, outcome.trees[side].measured.value({ scope: 'tree', metric: site.request.metric }));
  const broken = brokenTreeBounds(site, outcome.trees[side]);
  return DOMINANCES.map((dominance) => {
    const surcharges = broken.flatMap(({ metric, max }) =>
      isLinkMetric(metric) ? [{ metric, factor: (dominance * cost) / Math.max(1, max) }] : [],
    );
    return changed(choice.restrictions, side, { surcharges });
  });
}

/** What to try if a tree lost a leaf that the offers promised, or broke a bound. */
export function repairs(attempt: Attempt): Alternative[] {
  const { sides, choice, outcome } = attempt;
  const unserved = sides.flatMap(({ site }, side) =>
    suspects(site, outcome.trees[side]).map((name) => banning(choice.restrictions, side, [name])),
  );
  const unfit = freeSides(attempt).find((side) => !outcome.fits[side] && !choice.restrictions[side].surcharges);
  return unserved.length > 0 || unfit === undefined ? unserved : surcharged(attempt, unfit);
}
