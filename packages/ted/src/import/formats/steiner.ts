import { integerWithin, MAX_UINT32 } from '../../input/scalars.ts';
import { expectation } from '../../input/validate.ts';
import { didYouMean, shown } from '../../input/words.ts';
import { type Graph, type GraphLink, MAX_NODES, type Reading } from '../model.ts';

/** The sections that hold the problem, each with the keywords of a plain one. */
const KEYWORDS: ReadonlyMap<string, readonly string[]> = new Map([
  ['graph', ['nodes', 'edges', 'arcs', 'e', 'a']],
  ['terminals', ['terminals', 'root', 't']],
]);

/** SteinLib's STP format, and that of PACE 2018, which lacks its first line. */
export function readSteiner(reading: Reading): Graph {
  const links: GraphLink[] = [];
  const terminals: number[] = [];
  const roots: number[] = [];
  const declared = new Map<string, number>();
  let section = '';
  let name: string | undefined;
  for (const [index, text] of reading.text.split('\n').entries()) {
    const [first, ...words] = text.replace(/#.*/, '').trim().split(/\s+/);
    const keyword = first.toLowerCase();
    const known = KEYWORDS.get(section);
    const refuse = (what: string, at: number): never =>
      reading.fail(index + 1, `${first}: ${expectation(what, words[at])}`);
    const whole = (at: number, low: number, high: number): number =>
      integerWithin(words[at] ?? '', low, high) ?? refuse(`a whole number from ${low} to ${high}`, at);
    const node = (at: number): number =>
      whole(at, 1, declared.get('nodes') ?? reading.fail(index + 1, '"Nodes" must come first')) - 1;
    if (keyword === '') continue;
    if (keyword === 'section') {
      section = words.join(' ').toLowerCase();
      if (!KEYWORDS.has(section) && !section.startsWith('comment'))
        reading.assume(`The section ${shown(words.join(' '))} is not used.`);
    } else if (keyword === 'end') section = '';
    else if (!known) {
      if (keyword === 'name') name ??= words.join(' ').replaceAll('"', '') || undefined;
    } else if (!known.includes(keyword)) {
      const hint = didYouMean(
        first,
        known.filter(({ length }) => length > 1),
      );
      reading.fail(index + 1, `${shown(first)} is no part of a plain Steiner tree problem${hint}`);
    } else if (keyword === 'e' || keyword === 'a') {
      const metric = /^[\d.]+(?:e[+-]?\d+)?$/i.test(words[2]) ? Number(words[2]) : Number.NaN;
      if (!(metric <= MAX_UINT32)) refuse(`a cost from 0 to ${MAX_UINT32}`, 2);
      if (words.length > 3) refuse('nothing after the cost', 3);
      reading.checkSize(0, links.push({ from: node(0), to: node(1), metric, oneWay: keyword === 'a' }));
    } else if (keyword === 't') terminals.push(node(0));
    else if (keyword === 'root') roots.push(node(0));
    else declared.set(keyword, whole(0, 0, keyword === 'nodes' ? MAX_NODES : MAX_UINT32));
  }
  const arcs = links.filter(({ oneWay }) => oneWay).length;
  for (const [what, found] of Object.entries({ edges: links.length - arcs, arcs, terminals: terminals.length })) {
    const count = declared.get(what) ?? found;
    if (count !== found) reading.fail(undefined, `declares ${count} ${what}, but lists ${found}`);
  }
  if (KEYWORDS.has(section)) reading.fail(undefined, `is cut short: the section "${section}" has no END`);
  if (terminals.length < 2 && roots.length === 0) reading.assume('There is no request, for lack of terminals.');
  else if (roots.length === 0) reading.assume('The first terminal is the source.');
  const nodes = Array.from({ length: declared.get('nodes') ?? 0 }, (_, at) => ({ name: String(at + 1) }));
  return { name, nodes, links, terminals: [...new Set([...roots, ...terminals])] };
}
