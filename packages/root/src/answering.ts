import { groupBy, unique } from '@hpce/runtime';
import type { Outcome } from './crossings/search.ts';
import type { Site } from './grafting/measure.ts';
import { type Answer, NOBODY_TO_ASK, type Proof, type Report, type Unreachable } from './model/answer.ts';
import { type DomainId, domainLabel } from './model/domain-tree.ts';
import type { Offer } from './model/offer.ts';
import { allLeaves } from './model/request.ts';
import { obstaclesIn } from './obstacles.ts';
import { procedureOf } from './procedures.ts';

type Why = Pick<Unreachable, 'cause' | 'reason'>;

export function unreachableIn(site: Site, outcome: Outcome): Unreachable[] {
  const { placement, context, request } = site;
  const unknown = new Set(
    [...outcome.forests.values(), ...(outcome.market?.offers ?? [])].flatMap((part) => part.unknown),
  );
  context.locator.forget([...unknown]);
  const home = outcome.market?.offers.find(({ domain }) => domain === placement.sourceDomain);
  const obstaclesTo = obstaclesIn(site, outcome);
  const why = (leaf: string, domain: DomainId): Why => {
    if (home && home.sourcePort === undefined)
      return { cause: 'unknown-source', reason: `${domainLabel(home.domain)} has no node ${request.source}` };
    if (unknown.has(leaf)) return { cause: 'unknown-destination', reason: `${domainLabel(domain)} has no such node` };
    if (!context.isParent && !placement.edges && domain !== placement.sourceDomain && request.useCore === undefined)
      return NOBODY_TO_ASK;
    return { cause: 'no-path', reason: obstaclesTo(leaf, domain) };
  };
  const missed = [...placement.leavesOf].flatMap(([domain, leaves]) =>
    leaves.filter((leaf) => !outcome.measured.pieces.has(leaf)).map((leaf) => ({ leaf, ...why(leaf, domain) })),
  );
  const groups = [...groupBy(missed, ({ reason }) => reason).values()];
  return [
    ...placement.unreachable,
    ...groups.map((group) => ({
      leaves: group.map(({ leaf }) => leaf),
      cause: group[0].cause,
      reason: group[0].reason,
    })),
  ];
}

function gapOf(cost: number, slack: number): number | undefined {
  if (slack <= cost * 1e-9) return 0;
  return slack < cost ? slack / (cost - slack) : undefined;
}

/** Penalties and surcharges steer the choice, and make its cost mean nothing to a user. */
function isSteered({ request }: Site): boolean {
  return Boolean(request.domainObjective || request.constraints.exclude?.some(({ desired }) => desired));
}

/** Beside the report and not in it, so that no codec can pass them on to whoever asked the root. */
const offersByDomains = new WeakMap<Report['domains'], readonly Offer[]>();

/** The offers among which the crossings were chosen. Only the PCE that was the root has them. */
export function offersBehind({ report }: Answer): readonly Offer[] | undefined {
  return report && offersByDomains.get(report.domains);
}

function reportOf(site: Site, { market, choice, measured, forests, slack }: Outcome, cost: number): Report {
  const offerOf = new Map(market?.offers.map((offer) => [offer.domain, offer]));
  const trimmedBy = [...offerOf.values()].filter(({ trimmed }) => trimmed).map(({ domain }) => domain);
  const hasTree = measured.pieces.size > 0;
  const proofs: Proof[] = [{ of: 'forests', gap: hasTree ? gapOf(cost, slack) : undefined }];
  if (market) {
    const isBounded =
      hasTree && choice && trimmedBy.length === 0 && (!isSteered(site) || choice.cost === choice.lowerBound);
    proofs.unshift({
      of: market.kind,
      gap: isBounded ? gapOf(choice.cost, choice.cost - choice.lowerBound) : undefined,
    });
  }
  const domains = [...measured.entries()].map(([domain, entries]) => {
    const offer = offerOf.get(domain);
    const { name = domainLabel(domain) } =
      forests.get(domain) ?? measured.tallies.get(domain) ?? offer ?? site.context.directory.get(domain) ?? {};
    return { domain, name, entries, offered: offer ? offer.segments.length + offer.crossings.length : 0 };
  });
  const hasCoreCost = market?.kind === 'core' && site.request.objective === 'mct' && !isSteered(site);
  const coreCost = hasCoreCost ? choice?.cost : undefined;
  return { procedure: market && procedureOf(site), coreCost, pathSets: choice?.pathSets, trimmedBy, domains, proofs };
}

export function answerOf(site: Site, outcome: Outcome): Answer {
  const { request } = site;
  const { measured } = outcome;
  const leaves = unique(allLeaves(request)).filter((leaf) => measured.pieces.has(leaf));
  const cost = measured.value({ scope: 'tree', metric: request.metric });
  const worst = request.p2mp && request.objective === 'spt' ? [{ scope: 'leaf', metric: request.metric } as const] : [];
  const asked = [...worst, ...(request.constraints.bounds ?? []), ...(request.reported ?? [])];
  const measures = new Map(asked.map(({ scope, metric }) => [`${scope} ${metric}`, { scope, metric }]));
  const report = reportOf(site, outcome, cost);
  if (outcome.market) offersByDomains.set(report.domains, outcome.market.offers);
  return {
    routes: leaves.map((leaf) => measured.tree.routeTo(leaf)),
    cost,
    values: [...measures.values()].map((measure) => ({ ...measure, value: measured.value(measure) })),
    unreachable: unreachableIn(site, outcome),
    report,
  };
}
