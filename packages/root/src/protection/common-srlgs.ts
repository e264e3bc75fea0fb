import { groupBy } from '@hpce/runtime';
import { askEach, type RootContext } from '../federation.ts';
import type { Piece } from '../grafting/hop-tree.ts';
import { distinct } from '../grafting/measure.ts';
import type { SrlgOrder, SrlgReply } from '../model/domain-pce.ts';
import type { DomainId } from '../model/domain-tree.ts';
import type { Loss } from '../model/offer.ts';

type Round = Omit<SrlgOrder, 'routes'>;

/**
 * By the text of each piece, those of its SRLGs that a piece of another domain is in too. The root learns no other
 * numbers. A piece is left out if its domain did not answer.
 */
export async function commonSrlgs(
  context: RootContext,
  pieces: readonly Piece[],
  losses: Loss[],
): Promise<Map<string, readonly number[]>> {
  const piecesOf = groupBy(distinct(pieces), ({ domain }) => domain);
  const replies = new Map<DomainId, SrlgReply>();
  const ask = async (rounds: readonly (readonly [DomainId, Round])[]): Promise<void> => {
    const routesOf = (domain: DomainId): SrlgOrder['routes'] => (piecesOf.get(domain) ?? []).map(({ route }) => route);
    const told = await askEach(
      rounds,
      (domain, round) => context.pceOf(domain).matchSrlgs({ ...round, routes: routesOf(domain) }),
      losses,
    );
    for (const [domain] of rounds) {
      const [before, now] = [replies.get(domain), told.get(domain)];
      // After a restart a PCE has another key, and its marks match nothing.
      if (now && (before ?? now).publicKey === now.publicKey) replies.set(domain, now);
      else replies.delete(domain);
    }
  };
  if (piecesOf.size < 2) return new Map(pieces.map(({ text }) => [text, []]));

  await ask([...piecesOf.keys()].map((domain) => [domain, { peers: [], matched: [] }]));
  const keys = [...replies].flatMap(([domain, { publicKey }]) => (publicKey ? [{ domain, publicKey }] : []));
  const peersOf = (own: DomainId): string[] =>
    keys.filter(({ domain }) => domain !== own).map(({ publicKey }) => publicKey);
  if (keys.length > 1) await ask(keys.map(({ domain }) => [domain, { peers: peersOf(domain), matched: [] }]));
  const givers = groupBy(
    [...replies.values()].flatMap(({ marks }) => marks),
    (mark) => mark,
  );
  await ask(
    [...replies].flatMap(([domain, { marks }]) => {
      const matched = marks.filter((mark) => givers.get(mark)?.length !== 1);
      return matched.length > 0 ? [[domain, { peers: peersOf(domain), matched }] as const] : [];
    }),
  );
  return new Map(
    [...replies].flatMap(([domain, { common }]) =>
      (piecesOf.get(domain) ?? []).map(({ text }, at) => [text, common[at]] as const),
    ),
  );
}
