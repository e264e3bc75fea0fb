import { groupBy, unique } from '@hpce/runtime';
import { askEach, type RootContext } from '../federation.ts';
import type { Piece } from '../grafting/hop-tree.ts';
import type { Measured, Site } from '../grafting/measure.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { Loss } from '../model/offer.ts';
import { DIVERSITIES, type Diversity, type PairRequest } from '../model/request.ts';
import { commonSrlgs } from './common-srlgs.ts';
import { commonEndsOf, endDomainsOf, type Rivalry, rivalriesOf } from './risks.ts';

export interface Verdict {
  readonly rivalry: Rivalry;
  readonly disjoint: readonly Diversity[];
  /** Whether it is all that was asked. */
  readonly isProtected: boolean;
  /** The domains inside which the two ways share something that they should not. */
  readonly sharedIn: readonly DomainId[];
  /** The SRLGs that the two ways share, among those that span domains. */
  readonly commonSrlgs: readonly number[];
}

/** The way to one leaf, as the root sees it. */
interface Way {
  readonly pieces: readonly Piece[];
  /** The pieces, and the leaf by itself where a link from another domain ends at it. */
  readonly branches: readonly Pick<Piece, 'domain' | 'route'>[];
  readonly nodes: readonly string[];
  /** The two ends of each link between domains. */
  readonly crossings: readonly (readonly string[])[];
  readonly transit: readonly DomainId[];
}

interface Case {
  readonly rivalry: Rivalry;
  readonly ways: readonly Way[];
  readonly commonEnds: readonly string[];
}

interface Finding {
  readonly domain: DomainId;
  readonly shared: readonly Diversity[];
}

function wayTo(site: Site, measured: Measured, leaf: string): Way {
  const pieces = measured.pieces.get(leaf) ?? [];
  const domains = measured.domainsTo(leaf);
  const last = domains[domains.length - 1];
  const endDomains = endDomainsOf(site, [leaf]);
  return {
    pieces,
    branches: pieces.at(-1)?.domain === last ? pieces : [...pieces, { domain: last, route: [{ node: leaf }] }],
    nodes: measured.tree.routeTo(leaf).map(({ node }) => node),
    crossings: pieces.filter(({ leaves }) => leaves).map(({ route }) => route.slice(-2).map(({ node }) => node)),
    transit: domains.filter((domain) => !endDomains.includes(domain)),
  };
}

/** A link that both ways take in one direction is for its domain to find. Opposite directions count as one link. */
function sharedInSight({ ways: [a, b], commonEnds }: Case): Diversity[] {
  const shares: Record<Diversity, boolean> = {
    link: a.crossings.some(([from, to]) => b.crossings.some(([start, end]) => start === to && end === from)),
    node: a.nodes.some((node) => b.nodes.includes(node) && !commonEnds.includes(node)),
    srlg: false,
    domain: a.transit.some((domain) => b.transit.includes(domain)),
  };
  return DIVERSITIES.filter((kind) => shares[kind]);
}

/** What a domain does not vouch for counts as shared. */
async function sharedInside(
  context: RootContext,
  cases: readonly Case[],
  losses: Loss[],
): Promise<Map<Case, Finding[]>> {
  const meetings = cases.flatMap((each) =>
    each.ways[0].branches.flatMap(({ domain, route: first }) =>
      each.ways[1].branches
        .filter((branch) => branch.domain === domain)
        .map(({ route: second }) => ({ each, domain, branches: { first, second, commonEnds: each.commonEnds } })),
    ),
  );
  const byDomain = groupBy(meetings, ({ domain }) => domain);
  const told = await askEach(
    byDomain,
    (domain, own) => context.pceOf(domain).compare(own.map(({ branches }) => branches)),
    losses,
  );
  const findings = [...byDomain].flatMap(([domain, own]) =>
    own.map(({ each }, at) => ({ each, domain, shared: told.get(domain)?.[at] ?? (['link'] as const) })),
  );
  return groupBy(findings, ({ each }) => each);
}

function disjointGiven(shared: readonly Diversity[]): Diversity[] {
  return DIVERSITIES.filter((kind) => !shared.includes(kind) && (kind === 'domain' || !shared.includes('link')));
}

/** What each leaf's two ways really share: the root compares the crossings, and the domains their hidden segments. */
export async function judge(pair: PairRequest, sites: readonly Site[], trees: readonly Measured[]): Promise<Verdict[]> {
  const cases = rivalriesOf(pair)
    .filter((rivalry) => rivalry.every((leaf, side) => trees[side].pieces.has(leaf)))
    .map((rivalry) => ({
      rivalry,
      ways: rivalry.map((leaf, side) => wayTo(sites[side], trees[side], leaf)),
      commonEnds: commonEndsOf(pair, rivalry),
    }));
  const { context, omissions } = sites[0];
  const losses: Loss[] = [];
  const allPieces = cases.flatMap(({ ways }) => ways.flatMap(({ pieces }) => pieces));
  const [inside, srlgsOf] = await Promise.all([
    sharedInside(context, cases, losses),
    commonSrlgs(context, allPieces, losses),
  ]);
  omissions.push(...losses.map((loss) => ({ loss, leaves: new Set(cases.flatMap(({ rivalry }) => rivalry)) })));
  const meets = (shared: readonly Diversity[]): boolean =>
    pair.diverse.every((kind) => disjointGiven(shared).includes(kind));
  return cases.map((each) => {
    const findings = inside.get(each) ?? [];
    const [a, b] = each.ways.map(({ pieces }) => pieces.flatMap(({ text }) => srlgsOf.get(text) ?? []));
    const common = unique(a.filter((srlg) => b.includes(srlg)));
    const isVouched = each.ways.every(({ pieces }) => pieces.every(({ text }) => srlgsOf.has(text)));
    const shared = [
      ...sharedInSight(each),
      ...findings.flatMap((finding) => finding.shared),
      ...(common.length > 0 || !isVouched ? (['srlg'] as const) : []),
    ];
    return {
      rivalry: each.rivalry,
      disjoint: disjointGiven(shared),
      isProtected: meets(shared),
      sharedIn: findings.filter((finding) => !meets(finding.shared)).map(({ domain }) => domain),
      commonSrlgs: common,
    };
  });
}
