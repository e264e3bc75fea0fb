import { append, type GraphLink, type Reading } from './model.ts';

export function reversed(link: GraphLink): GraphLink {
  return {
    ...link,
    ...{ from: link.to, fromAddress: link.toAddress, fromInterface: link.toInterface, fromSid: link.toSid },
    ...{ to: link.from, toAddress: link.fromAddress, toInterface: link.fromInterface, toSid: link.fromSid },
  };
}

/** All that the two directions of a two-way link share. */
function signature(link: GraphLink): string {
  const { from, to, km, lan, metric, igpMetric, delayUs, bandwidth, adminGroups, srlgs, fromAddress, toAddress } = link;
  const measures = [km, metric, igpMetric, delayUs, bandwidth, adminGroups];
  return JSON.stringify([from, to, lan, measures, srlgs, fromAddress, toAddress, link.fromInterface, link.toInterface]);
}

/** For each of the chosen links that has one, the index of a link that runs the other way. */
function oppositesOf(
  links: readonly GraphLink[],
  isChosen: (link: GraphLink) => boolean,
  keyOf: (link: GraphLink) => string,
): Map<number, number> {
  const waiting = new Map<string, number[]>();
  const opposites = new Map<number, number>();
  for (const [at, link] of links.entries()) {
    if (!isChosen(link) || link.from === link.to) continue;
    const other = waiting.get(keyOf(reversed(link)))?.pop();
    if (other === undefined) append(waiting, keyOf(link), at);
    else opposites.set(at, other).set(other, at);
  }
  return opposites;
}

const endsOf = ({ from, to }: GraphLink): string => `${from} ${to}`;

/** A list that does not say may have a row for each link, or for each direction. Most rows decide. */
export function settleDirections(links: readonly GraphLink[], reading: Reading): readonly GraphLink[] {
  const isOpen = ({ oneWay }: GraphLink): boolean => oneWay === undefined;
  const opposites = oppositesOf(links, isOpen, endsOf);
  if (opposites.size * 2 <= links.filter(isOpen).length) {
    reading.assumeOf(opposites.size / 2, 'pair', 'of nodes listed in both orders: taken for parallel links.');
    return links;
  }
  reading.assume('A row and its opposite are the two directions of one link. Any other row runs both ways.');
  return links.map((link, at) => (opposites.has(at) ? { ...link, oneWay: true } : link));
}

/** Makes one two-way link of two directions that agree. With `twoWay`, a direction that is alone runs both ways too. */
export function joinDirections(links: readonly GraphLink[], twoWay: boolean, reading: Reading): GraphLink[] {
  const isOneWay = ({ oneWay }: GraphLink): boolean => oneWay === true;
  const equals = oppositesOf(links, isOneWay, signature);
  const joined = links.flatMap((link, at) => {
    const other = equals.get(at);
    if (other === undefined) return [link];
    return other < at ? [] : [{ ...link, oneWay: false, toSid: links[other].fromSid }];
  });
  const unequals = oppositesOf(joined, isOneWay, endsOf);
  const alone = joined.filter(isOneWay).length - unequals.size;
  reading.assumeOf(unequals.size / 2, 'link', 'whose directions differ: written as two one-way links.');
  if (twoWay) return joined.map((link, at) => (unequals.has(at) ? link : { ...link, oneWay: false }));
  reading.assumeOf(alone, 'link', 'with no way back: kept one-way, unless you give --two-way.');
  return joined;
}
