import { CsvError, parse } from 'csv-parse/sync';
import { shown } from '../../input/words.ts';
import { bare, FIELDS } from '../fields.ts';
import { asOf } from '../interpret.ts';
import { type LinkRow, type NodeRow, type Reading, type Row, type Tables, tidyText } from '../model.ts';
import { quantityOf } from '../numbers.ts';
import { couldBeNodes, type Header, headerOf, isLinkAmong, misspeltEnd } from './csv-header.ts';

const DELIMITERS = [';', '\t', ',', '|', ' '];
/** Lines that may stand above the header. */
const MAX_PREAMBLE = 50;

interface Cells {
  readonly line: number;
  readonly cells: readonly string[];
}

/** The rows that hold anything. Throws a CsvError. */
function rowsOf(text: string, delimiter: string, firstLine: number): Cells[] {
  const rows: Cells[] = [];
  parse(delimiter === ' ' ? text.replace(/[^\S\n]+/g, ' ').replace(/^ /gm, '') : text, {
    delimiter,
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter !== '\t' && delimiter !== ' ',
    on_record: (record: string[], { lines }) => {
      const cells = record.map(tidyText);
      if (cells.some(Boolean)) rows.push({ line: firstLine + lines - 1, cells });
      return null;
    },
  });
  return rows;
}

function cellsOf(line: string, delimiter: string): readonly string[] {
  try {
    return rowsOf(line, delimiter, 1)[0]?.cells ?? [];
  } catch {
    return [];
  }
}

function bodyOf(reading: Reading, delimiter: string, skipped: number): Cells[] {
  try {
    return rowsOf(reading.text.split('\n').slice(skipped).join('\n'), delimiter, skipped + 1);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is never closed' : error.message;
    return reading.fail(undefined, `not valid CSV: ${cause}`);
  }
}

const isNumeric = (cell: string): boolean => quantityOf(cell) !== undefined;

const isComment = ({ cells }: Cells): boolean =>
  /^(?:#(?![A-Z/]+[!?]|N\/A)|\/\/)/.test(cells[0]) && !/^#?\d+$/.test(cells[0]);

function valuesOf(columns: readonly (readonly [string, number])[], { cells }: Cells): Map<string, string> {
  return new Map(columns.map(([name, at]) => [name, cells[at] ?? '']));
}

/** A name stands for one node, whatever its case, unless it comes with different AS numbers or domains. */
class Roster {
  readonly nodes: NodeRow[] = [];
  readonly #named = new Map<string, { node: NodeRow; home: string }[]>();
  readonly #reading: Reading;

  constructor(reading: Reading) {
    this.#reading = reading;
  }

  keyOf(name: string, row: Row): string {
    const homes = [...FIELDS.as.names, ...FIELDS.network.names].map((field) => row.values.get(field));
    const written = homes.find(Boolean) ?? '';
    const home = String(asOf(written) ?? written.toLowerCase());
    const namesakes = this.#named.get(name.toLowerCase()) ?? [];
    if (!home && namesakes.length > 1)
      this.#reading.fail(row.line, `${shown(name)} is in several domains; say in which`);
    const known = namesakes.find((each) => each.home === home || !each.home || !home);
    if (known) {
      known.home ||= home;
      if (row.values.size > 0) known.node.repeats?.push(row);
      if (known.node.values.get('label') !== name) this.#reading.assume('Names that differ only in case are one node.');
      return known.node.key;
    }
    if (namesakes.length > 0) this.#reading.assume('A name that is in several domains is a node in each.');
    const key = namesakes.length === 0 ? name : `${name}\n${home}`;
    const node = { key, line: row.line, values: new Map([...row.values, ['label', name]]), repeats: [] };
    this.#named.set(name.toLowerCase(), [...namesakes, { node, home }]);
    this.nodes.push(node);
    return key;
  }
}

function tablesOf(header: Header, rows: readonly Cells[], delimiter: string, reading: Reading): Tables {
  const { titles, ends, ofNodes, ofLinks } = header;
  const roster = new Roster(reading);
  const width = titles.findLastIndex(Boolean) + 1;
  // Gephi's edge table says in "Type" whether an edge is directed.
  const type = titles.findIndex((title) => bare(title) === 'type');
  const isTitles = ({ cells }: Cells): boolean =>
    ends.every((at) => bare(cells[at] ?? '') === bare(titles[at])) &&
    titles[ends[0]].length > 1 &&
    !cells.some(isNumeric);
  reading.checkSize(0, rows.length);
  const links = rows
    .filter((row) => !isComment(row) && !isTitles(row))
    .map((row): LinkRow => {
      const { line, cells } = row;
      if (cells.slice(width).some(Boolean)) {
        reading.fail(line, `has more cells than the header's ${width}; put a value with ${shown(delimiter)} in quotes`);
      }
      const [from, to] = ends.map((at, side) => {
        const name = cells[at] || reading.fail(line, `${titles[at]}: is empty; each row needs both ends of a link`);
        if (/^#[A-Z/\d]+[!?]$|^#N\/A$/.test(name))
          reading.fail(line, `${titles[at]}: ${name} is a spreadsheet's error`);
        return roster.keyOf(name, { line, values: valuesOf(ofNodes[side], row) });
      });
      const directed = /^(?:un)?directed$/i.test(cells[type] ?? '') ? /^d/i.test(cells[type]) : undefined;
      return { from, to, directed, line, values: valuesOf(ofLinks, row) };
    });
  if (links.length === 0) reading.fail(undefined, 'has a header, but no links');
  return { nodes: roster.nodes, links, delimiter };
}

const topLines = ({ text }: Reading): string[] =>
  text.split('\n', MAX_PREAMBLE + 1).map((line) => line.slice(0, 2 ** 14));

/** The row "A,B,10" is a link. */
const headerIn = (cells: readonly string[]): Header | undefined =>
  cells.some(isNumeric) ? undefined : headerOf(cells);

function isMatrix([, ...titles]: readonly string[], below: readonly (readonly string[])[]): boolean {
  const rows = below.slice(0, titles.length);
  return rows.length > 1 && rows.every(([name, ...cells], at) => name === titles[at] && cells.some(isNumeric));
}

/** A link list with a header. Undefined if no line at the top names the two ends. */
export function readCsv(reading: Reading): Tables | undefined {
  const lines = topLines(reading);
  for (const delimiter of DELIMITERS) {
    const table = lines.map((line) => cellsOf(line, delimiter));
    for (const [index, cells] of table.entries()) {
      const below = table.slice(index + 1).filter(({ length }) => length > 0);
      if (isMatrix(cells, below)) reading.fail(index + 1, 'starts a matrix; write a link in each row, under "from,to"');
      const [header, next] = [headerIn(cells), below.at(0)];
      // Prose has more words than the rows below it.
      if (!header || (next && (delimiter === ' ' ? next.length !== cells.length : next.length < 2))) continue;
      const rival = next && headerIn(next);
      if (isLinkAmong(header, table) || (rival && !couldBeNodes(rival))) continue;
      if (couldBeNodes(header)) reading.assume(`Line ${index + 1} is the header, and no link.`);
      const twice = cells.find(
        (title, at) => title !== '' && cells.findIndex((each) => bare(each) === bare(title)) < at,
      );
      if (twice) reading.fail(index + 1, `the column ${shown(twice)} is given twice`);
      return tablesOf(header, bodyOf(reading, delimiter, index + 1), delimiter, reading);
    }
  }
  return undefined;
}

/** Two ends and perhaps a metric. Undefined unless the first row is surely a link too. */
export function readHeaderlessCsv(reading: Reading): Tables | undefined {
  const lines = topLines(reading).filter((line) => !/^\s*(?:#|$)/.test(line));
  for (const delimiter of DELIMITERS) {
    const table = lines.map((line) => cellsOf(line, delimiter)).filter(({ length }) => length > 0);
    const [first = [], ...rest] = table;
    for (const title of first.length > 1 ? first : []) {
      const meant = misspeltEnd(title);
      if (meant) reading.fail(undefined, `unknown column ${shown(title)}; did you mean "${meant}"?`);
    }
    if (table.some(({ length }) => length !== first.length)) continue;
    const recurs = first.some((cell) => rest.some((row) => row.includes(cell)));
    if (!(first.length === 3 ? isNumeric(first[2]) : first.length === 2 && recurs)) continue;
    const header = headerOf(['from', 'to', 'metric'].slice(0, first.length));
    reading.assume(`There is no header, so the columns are ${header?.titles.join(', ')}.`);
    return header && tablesOf(header, bodyOf(reading, delimiter, 0), delimiter, reading);
  }
  return undefined;
}
