import { nameSized } from '../../input/words.ts';
import { bare, columnsOf, FIELDS, MEASURES, misspelt } from '../fields.ts';

export type Side = 0 | 1;

/** The words for the two ends of a link, the plainest first. */
const SIDES: readonly (readonly string[])[] = [
  'from source src von quelle de origine origen origem desde da van fra start origin local head a u 1'.split(' '),
  'to target destination dest dst nach ziel vers destino destinazione hasta naar til end remote neighbor neighbour peer tail b z v 2'.split(
    ' ',
  ),
];

/** What may stand beside such a word in the name of an end's own column, as in "Source node". */
const END_NOUNS = [
  ...['', 'name', 'node', 'nodename', 'router', 'routername', 'device', 'host', 'hostname', 'end', 'endpoint', 'side'],
  ...['site', 'pop', 'knoten', 'standort', 'noeud', 'nœud', 'routeur', 'nodo', 'id', 'nodeid', 'city', 'location'],
  ...['routerid', 'loopback', 'ip', 'address'],
];

/** A column that describes one end. */
interface Sided {
  readonly at: number;
  readonly side: Side;
  readonly noun: string;
}

export interface Header {
  readonly titles: readonly string[];
  readonly ends: readonly [number, number];
  /** For each end, its attributes' names and columns. */
  readonly ofNodes: readonly (readonly (readonly [string, number])[])[];
  readonly ofLinks: readonly (readonly [string, number])[];
}

function sidedOf(title: string, at: number): Sided | undefined {
  const spaced = nameSized(title)
    .normalize()
    .replace(/(\p{Ll})(?=\p{Lu})|(\p{L})(?=\d)/gu, '$1$2 ');
  const words = spaced
    .split(/[^\p{L}\d]+/u)
    .map(bare)
    .filter(Boolean);
  const whole = words.join('');
  const cuts = [
    [words[0], words.slice(1).join('')],
    [words.at(-1), words.slice(0, -1).join('')],
    // Capitals hide where the words of "FROMAS" or "NODEA" part.
    ...[...END_NOUNS, ...FIELDS.as.names, 'lat', 'lon', 'latitude', 'longitude'].flatMap((noun) => [
      [whole.endsWith(noun) ? whole.slice(0, whole.length - noun.length) : '', noun],
      [whole.startsWith(noun) ? whole.slice(noun.length) : '', noun],
    ]),
  ];
  // In "End A", the letter decides.
  if (words.length === 2 && words[0] === 'end') cuts.shift();
  for (const [word = '', noun = ''] of cuts) {
    const side = SIDES.findIndex((list) => list.includes(word));
    if (side >= 0) return { at, side: side as Side, noun: noun.replace(/^(?:end|side|node)(?=.)/, '') };
  }
  return undefined;
}

function endsOf(titles: readonly string[], sided: readonly Sided[]): [number, number] | undefined {
  // In French, Italian and Spanish, "a" is the far end.
  const near = titles.findIndex((title) => ['de', 'da', 'desde'].includes(bare(title)));
  const far = titles.findIndex((title) => bare(title) === 'a');
  if (near >= 0 && far >= 0) return [near, far];
  const [from, to] = [0, 1].map((side) =>
    END_NOUNS.flatMap((noun) => sided.filter((each) => each.side === side && each.noun === noun)).at(0),
  );
  if (from && to) return [from.at, to.at];
  // "Router, Neighbour".
  const own = titles.findIndex((title) => END_NOUNS.slice(2, 9).includes(bare(title)));
  return to && own >= 0 ? [own, to.at] : undefined;
}

/** Undefined unless the cells name both ends of a link. */
export function headerOf(titles: readonly string[]): Header | undefined {
  const sided = titles.flatMap((title, at) => sidedOf(title, at) ?? []);
  const ends = endsOf(titles, sided);
  if (!ends) return undefined;
  const ofNodes: [string, number][][] = [[], []];
  const ofLinks: [string, number][] = [];
  const hasSide = (title: string): boolean => sided.some(({ noun }) => noun === bare(title));
  for (const [at, title] of titles.entries()) {
    if (ends.includes(at) || title === '') continue;
    const own = sided.find((each) => each.at === at && each.noun !== '');
    if (own && ['ip', 'address', 'ipaddress'].includes(own.noun))
      ofLinks.push([own.side ? 'toAddress' : 'fromAddress', at]);
    else if (own) ofNodes[own.side].push([own.noun === 'id' ? 'router id' : own.noun, at]);
    else if ([FIELDS.as, FIELDS.network].some((field) => columnsOf(field, [title]).length > 0)) {
      // Beside "Peer AS", a plain "AS" is the first end's. Alone, it is that of both.
      for (const list of hasSide(title) ? [ofNodes[0]] : ofNodes) list.push([bare(title), at]);
    } else ofLinks.push([title, at]);
  }
  return { titles, ends, ofNodes, ofLinks };
}

/** Routers are called "A" or "node1" too, so only another column's title would tell. */
export function couldBeNodes({ titles, ends }: Header): boolean {
  const isField = (title: string): boolean =>
    Object.values({ ...FIELDS, ...MEASURES }).some((field) => columnsOf(field, [title]).length > 0);
  return (
    ends.every((at) => /(?:^|\P{L}|\p{Ll}(?=\p{Lu}))\p{L}$|\d$/u.test(titles[at])) &&
    !titles.some((title, at) => !ends.includes(at) && isField(title))
  );
}

/** Whether what looks like a header joins a node that another row joins too. */
export function isLinkAmong(header: Header, rows: readonly (readonly string[])[]): boolean {
  const names = header.ends.map((at) => header.titles[at]);
  const others = rows.map((row) => header.ends.map((at) => row[at])).filter((pair) => `${pair}` !== `${names}`);
  return (header.titles.length === 2 || couldBeNodes(header)) && others.flat().some((name) => names.includes(name));
}

/** The name of an end's column that this title nearly is. */
export function misspeltEnd(title: string): string | undefined {
  if (bare(title) === 'form') return 'from';
  const meant = misspelt(title, { names: ['source', 'target', 'destination'] });
  return meant === bare(title) ? undefined : meant;
}
