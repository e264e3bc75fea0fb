import { canonicalAddress } from '../address.ts';
import { readAs } from '../domain-id.ts';
import { integerWithin, MAX_UINT32, readFlag } from '../input/scalars.ts';
import { didYouMean, listed, shown } from '../input/words.ts';
import { Attributes, type Locale } from './attributes.ts';
import { settleDirections } from './directions.ts';
import { bare, columnsOf, FIELDS, MEASURES } from './fields.ts';
import { type Graph, type GraphLink, type GraphNode, type Reading, type Tables, tidyName } from './model.ts';
import { commonMark, quantityOf } from './numbers.ts';

const ADDRESS = 'an IPv4 or IPv6 address';
const MOST_LISTED = 12;

/** The splits that name no attribute. */
export const isBuiltInSplit = (split: string): boolean => ['none', ...FIELDS.as.names].includes(bare(split));

/** Tools that hold every number as a float write 680.0, and spreadsheets 20,965. "1.916" could be RFC 5396's asdot. */
export function asOf(text: string): number | undefined {
  return readAs(
    text
      .replace(/[.,]00?$/, '')
      .replace(/(?<=\d)[,\s'’](?=\d{3}(?!\d))/g, '')
      .replace(/^ASN?[\s_-]*/i, ''),
  );
}

const addressOf = (text: string): string | undefined => canonicalAddress(text.trim().replace(/\/\d+$/, ''));

function localeOf({ delimiter, links }: Tables): Locale | undefined {
  if (delimiter === undefined) return undefined;
  const names = [...(links[0]?.values.keys() ?? [])];
  const columns = Object.values(MEASURES).flatMap((measure) => columnsOf(measure, names));
  const quantities = links.flatMap(({ values }) =>
    columns.flatMap(({ name }) => quantityOf(values.get(name) ?? '') ?? []),
  );
  return { delimiter, mark: commonMark(quantities.filter(({ unit }) => unit === '')) };
}

function groupsOf(attributes: Attributes, split: string | undefined, reading: Reading): (string | undefined)[] {
  if (split === undefined || isBuiltInSplit(split)) return [];
  const { names } = attributes;
  const name = names.find((each) => each === split) ?? names.find((each) => bare(each) === bare(split));
  if (name !== undefined) return attributes.read({ name }, 'a name', tidyName);
  const hint = didYouMean(split, names) || `; they have ${listed(names.map(shown)) || 'none'}`;
  return reading.fail(undefined, `--split: the nodes have no attribute ${shown(split)}${hint}`);
}

function nodesOf({ nodes }: Tables, attributes: Attributes, split: string | undefined, reading: Reading): GraphNode[] {
  const names = attributes.texts(FIELDS.name);
  const idColumn = attributes.columnOf(FIELDS.id);
  // An "address" may be a street's.
  const isPostal =
    bare(idColumn?.name ?? '') === 'address' &&
    !nodes.some(({ values }) => addressOf(values.get(idColumn?.name ?? '') ?? ''));
  const ids = attributes.read(isPostal ? undefined : idColumn, ADDRESS, addressOf);
  const ases = attributes.read(attributes.columnOf(FIELDS.as), 'an AS number such as 680 or "AS680"', (text) =>
    text === '0' ? 0 : asOf(text),
  );
  const [lats, lons] = [attributes.measures(MEASURES.lat), attributes.measures(MEASURES.lon)];
  const networks = attributes.texts(FIELDS.network);
  const internal = attributes.texts(FIELDS.internal);
  const groups = groupsOf(attributes, split, reading);
  const isExternal = (at: number): boolean => /^(?:0|0\.0|false)$/i.test(internal[at] ?? '');
  const isHalf = (at: number): boolean => (lats[at] === undefined) !== (lons[at] === undefined);
  const isNowhere = (at: number): boolean => isHalf(at) || (lats[at] === 0 && lons[at] === 0);
  const count = (test: (at: number) => boolean): number => nodes.filter((_, at) => test(at)).length;
  reading.assumeOf(count(isExternal), 'node', 'marked as external: kept like the others, so trees may pass through.');
  reading.assumeOf(count(isNowhere), 'node', 'with half a position, or at 0°, 0°: taken to have none.');
  return nodes.map(({ key }, at) => ({
    name: tidyName(names[at] ?? key),
    id: ids[at] ?? canonicalAddress(key) ?? canonicalAddress(names[at] ?? ''),
    ...(!isNowhere(at) && { lat: lats[at], lon: lons[at] }),
    as: ases[at] || undefined,
    network: tidyName(networks[at]),
    group: groups[at],
    description: isExternal(at) ? 'external' : undefined,
  }));
}

function readBoolean(text: string): boolean | undefined {
  const flag = readFlag(text);
  if (typeof flag === 'boolean') return flag;
  if (/^(?:1|y|x|ja|wahr|oui|vrai|s[ií]|verdadero|directed)$/i.test(text)) return true;
  return /^(?:0|n|nein|falsch|non|faux|falso|undirected)$/i.test(text) ? false : undefined;
}

function readList(text: string): number[] | undefined {
  const parts = text.split(/[\s,;|[\]]+/).filter(Boolean);
  const numbers = parts.flatMap((part) => integerWithin(part, 0, MAX_UINT32) ?? []);
  return numbers.length === parts.length ? numbers : undefined;
}

function endFinder({ nodes }: Tables, reading: Reading): (key: string, line: number) => number {
  const indexes = new Map<string, number>();
  for (const [at, { key, line }] of nodes.entries()) {
    const first = indexes.get(key);
    if (first !== undefined)
      reading.fail(line, `duplicate node id ${shown(key)}: line ${nodes[first].line} has it too`);
    indexes.set(key, at);
  }
  return (key, line) =>
    indexes.get(key) ??
    reading.fail(line, `a link to the unknown node ${shown(key)}${didYouMean(key, indexes.keys())}`);
}

function linksOf(tables: Tables, attributes: Attributes, reading: Reading): GraphLink[] {
  const endOf = endFinder(tables, reading);
  const [metrics, igpMetrics, delays, bandwidths, lengths] = (
    ['metric', 'igpMetric', 'delayUs', 'bandwidth', 'km'] as const
  ).map((field) => attributes.measures(MEASURES[field]));
  const oneWays = attributes.read(attributes.columnOf(FIELDS.oneWay), 'yes or no', readBoolean);
  const srlgs = attributes.read(attributes.columnOf(FIELDS.srlgs), 'a list of whole numbers', readList);
  const adminGroups = attributes.read(attributes.columnOf(FIELDS.adminGroups), 'a 32-bit mask', (text) =>
    integerWithin(text, 0, MAX_UINT32),
  );
  const [fromAddresses, toAddresses] = [FIELDS.fromAddress, FIELDS.toAddress].map((field) =>
    attributes.read(attributes.columnOf(field), ADDRESS, addressOf),
  );
  const source = attributes.columnOf(MEASURES.metric)?.name ?? '';
  // Gephi gives every edge a weight, which is 1 unless someone has set it.
  const isUnset = bare(source) === 'weight' && metrics.every((metric) => (metric ?? 1) === 1);
  if (isUnset) reading.assume(`${shown(source)} is 1 throughout, so it is not used.`);
  else if (source && bare(source) !== 'metric') reading.assume(`The metric is ${shown(source)}.`);
  const gap = tables.links.find((_, at) => (metrics[at] ?? igpMetrics[at]) === undefined);
  if (tables.delimiter && source && !isUnset && gap) {
    reading.fail(gap.line, `${source}: has no number; give all links a metric, or none`);
  }
  return tables.links.map(({ from, to, directed, line }, at) => ({
    from: endOf(from, line),
    to: endOf(to, line),
    oneWay: oneWays[at] ?? directed,
    km: lengths[at],
    metric: isUnset ? undefined : metrics[at],
    igpMetric: igpMetrics[at],
    delayUs: delays[at],
    bandwidth: bandwidths[at],
    adminGroups: adminGroups[at],
    srlgs: srlgs[at],
    fromAddress: fromAddresses[at],
    toAddress: toAddresses[at],
  }));
}

function noteUnused(kind: string, { names, used }: Attributes, reading: Reading): void {
  const unused = names.filter((name) => !used.has(name) && !/^(?:id|key)$/.test(name)).sort();
  const first = unused.slice(0, MOST_LISTED).map(shown).join(', ');
  if (first) reading.assume(`${kind} attributes not used: ${first}${unused.length > MOST_LISTED ? ', …' : ''}.`);
}

/** Gives the attributes their meaning, by their names. */
export function interpret(tables: Tables, split: string | undefined, reading: Reading): Graph {
  reading.checkSize(tables.nodes.length, tables.links.length);
  const locale = localeOf(tables);
  const [ofNodes, ofLinks] = [tables.nodes, tables.links].map((rows) => new Attributes(rows, reading, locale));
  const nodes = nodesOf(tables, ofNodes, split, reading);
  const links = settleDirections(linksOf(tables, ofLinks, reading), reading);
  noteUnused('Node', ofNodes, reading);
  noteUnused('Link', ofLinks, reading);
  return { name: tidyName(tables.name), nodes, links };
}
