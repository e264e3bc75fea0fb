import { groupBy } from '@hpce/runtime';
import { askEach, type RootContext } from '../federation.ts';
import type { Measured } from '../grafting/measure.ts';
import type { DomainId } from '../model/domain-tree.ts';
import { DIVERSITIES, type Diversity, type PairRequest } from '../model/request.ts';
import { kindOf, type RiskNames, type Rivalry, rivalriesOf } from './contender.ts';

export interface Verdict {
  readonly rivalry: Rivalry;
  readonly disjoint: readonly Diversity[];
  /** Whether it is all that was asked. */
  readonly isProtected: boolean;
  /** The domains inside which the two ways share something that they should not. */
  readonly sharedIn: readonly DomainId[];
}

function disjointGiven(shared: readonly Diversity[]): Diversity[] {
  return DIVERSITIES.filter((kind) => !shared.includes(kind) && (kind === 'domain' || !shared.includes('link')));
}

/** What each leaf's two ways really share: the root compares the crossings, and each domain its own hidden segments. */
export async function judge(
  context: RootContext,
  pair: PairRequest,
  [first, second]: readonly Measured[],
  names: RiskNames,
): Promise<Verdict[]> {
  const rivalries = rivalriesOf(pair).filter(([a, b]) => first.pieces.has(a) && second.pieces.has(b));
  const commonEndsOf = ([a, b]: Rivalry): string[] =>
    [first.tree.source, a].filter((end) => end === second.tree.source || end === b);
  const meetings = rivalries.flatMap((rivalry) =>
    (first.pieces.get(rivalry[0]) ?? []).flatMap(({ domain, route }) =>
      (second.pieces.get(rivalry[1]) ?? [])
        .filter((piece) => piece.domain === domain)
        .map((piece) => ({
          rivalry,
          domain,
          branches: { first: route, second: piece.route, commonEnds: commonEndsOf(rivalry) },
        })),
    ),
  );
  const byDomain = groupBy(meetings, ({ domain }) => domain);
  const told = await askEach(
    byDomain,
    (domain, own) => context.pceOf(domain).compare(own.map(({ branches }) => branches)),
    [],
  );
  // What a domain does not vouch for counts as shared.
  const inside = [...byDomain].flatMap(([domain, own]) =>
    own.map(({ rivalry }, at) => ({ rivalry, domain, shared: told.get(domain)?.[at] ?? (['link'] as const) })),
  );
  const insideOf = groupBy(inside, ({ rivalry }) => rivalry);
  const meets = (shared: readonly Diversity[]): boolean =>
    pair.diverse.every((kind) => disjointGiven(shared).includes(kind));
  return rivalries.map((rivalry) => {
    const ends = commonEndsOf(rivalry);
    const [ofFirst, ofSecond] = [first, second].map((measured, side) => [
      ...names.ofWay(measured, rivalry[side]).flat(),
      ...measured.tree.routeTo(rivalry[side]).flatMap(({ node }) => (ends.includes(node) ? [] : [`node ${node}`])),
    ]);
    const own = insideOf.get(rivalry) ?? [];
    const shared = [
      ...ofFirst.filter((risk) => ofSecond.includes(risk)).map(kindOf),
      ...own.flatMap((each) => each.shared),
    ];
    const sharedIn = own.filter((each) => !meets(each.shared)).map(({ domain }) => domain);
    return { rivalry, disjoint: disjointGiven(shared), isProtected: meets(shared), sharedIn };
  });
}
