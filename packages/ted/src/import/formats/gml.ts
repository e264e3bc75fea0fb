import { MAX_DEPTH, TOO_DEEP } from '../../input/source.ts';
import { shown } from '../../input/words.ts';
import type { Reading, Row, Tables } from '../model.ts';
import { tablesOf } from './drawings.ts';

/** What lies between two brackets. */
interface Block extends Row {
  readonly key: string;
  readonly blocks: Block[];
}

const ENTITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ...{ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: ' ', szlig: 'ß', oslash: 'ø', Oslash: 'Ø' },
    ...{ aelig: 'æ', AElig: 'Æ', eth: 'ð', ETH: 'Ð', thorn: 'þ', THORN: 'Þ' },
  }),
);

/** The other letters of ISO 8859-1 are named by a letter and its accent, as in &auml;. */
const ACCENTS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ...{ grave: '\u0300', acute: '\u0301', circ: '\u0302', tilde: '\u0303' },
    ...{ uml: '\u0308', ring: '\u030a', cedil: '\u0327' },
  }),
);

function unescaped(text: string): string {
  return text.replace(/&(#\d+|#x[\da-f]+|[a-z]+);/gi, (entity, name: string) => {
    if (name[0] === '#') {
      const code = Number(`0${name.slice(1)}`);
      return code <= 0x10ffff ? String.fromCodePoint(code) : entity;
    }
    const accent = ACCENTS.get(name.slice(1));
    return ENTITIES.get(name) ?? (accent ? name[0] + accent : entity);
  });
}

function parse(reading: Reading): Block {
  const open: Block[] = [{ key: '', line: 1, values: new Map(), blocks: [] }];
  let line = 1;
  let key: string | undefined;
  for (const [token] of reading.text.matchAll(/\n|#.*|"[^"]*"?|[[\]]|[^\s[\]"]+/g)) {
    const block = open[open.length - 1];
    if (token === '\n') line++;
    else if (token[0] === '#') continue;
    else if (key === undefined) {
      if (token === ']' && open.length > 1) open.pop();
      else if (/^[\p{L}_]/u.test(token)) key = token;
      else reading.fail(line, `not valid GML: expected a key, but found ${shown(token)}`);
    } else {
      if (token === ']') reading.fail(line, `not valid GML: ${shown(key)} has no value`);
      if (token === '[') {
        const inner = { key: key.toLowerCase(), line, values: new Map(), blocks: [] };
        block.blocks.push(inner);
        if (open.push(inner) > MAX_DEPTH + 1) reading.fail(line, TOO_DEEP);
      } else {
        const isText = token[0] === '"';
        if (isText && !token.endsWith('"')) reading.fail(line, 'not valid GML: this quote is never closed');
        const value = isText ? unescaped(token.slice(1, -1)) : token;
        // A key that is repeated holds a list. networkx marks the start of one that has a single item.
        const earlier = block.values.get(key);
        block.values.set(key, earlier && earlier !== '_networkx_list_start' ? `${earlier} ${value}` : value);
        if (isText) line += token.split('\n').length - 1;
      }
      key = undefined;
    }
  }
  const last = open[open.length - 1];
  if (open.length > 1) reading.fail(last.line, `not valid GML: the file ends before this ${shown(last.key)} does`);
  return last;
}

export function readGml(reading: Reading): Tables {
  const top = parse(reading);
  const [graph, second] = top.blocks.filter(({ key }) => key === 'graph');
  if (!graph) reading.fail(undefined, 'not valid GML: it has no graph');
  if (second) reading.fail(second.line, 'a second graph starts here; a file may hold only one');
  const take = ({ values }: Block, name: string): string | undefined => {
    const value = values.get(name);
    values.delete(name);
    return value;
  };
  const needed = (block: Block, name: string): string =>
    take(block, name) ?? reading.fail(block.line, `this ${block.key} has no "${name}"`);
  const parents = new Map<string, string>();
  const frames: string[] = [];
  const nodes = graph.blocks
    .filter(({ key }) => key === 'node')
    .map((block) => {
      const { line, values, blocks } = block;
      const key = needed(block, 'id');
      const drawn = blocks.find((inner) => inner.key === 'labelgraphics')?.values.get('text');
      if (drawn && !values.get('label')) values.set('label', drawn);
      const parent = take(block, 'gid');
      if (parent !== undefined) parents.set(key, parent);
      if (take(block, 'isGroup') === '1') frames.push(key);
      return { key, line, values };
    });
  const links = graph.blocks
    .filter(({ key }) => key === 'edge')
    .map((block) => {
      const { line, values } = block;
      // Gephi calls the weight "value".
      const weight = values.has('weight') ? undefined : take(block, 'value');
      if (weight !== undefined) values.set('weight', weight);
      const directed = (take(block, 'directed') ?? graph.values.get('directed')) === '1';
      return { from: needed(block, 'source'), to: needed(block, 'target'), directed, line, values };
    });
  const name = ['label', 'name', 'Network'].map((key) => graph.values.get(key)).find(Boolean);
  const isYed = /yfiles/i.test(top.values.get('Creator') ?? '');
  return tablesOf({ name, nodes, links, parents, frames, isYed }, reading);
}
