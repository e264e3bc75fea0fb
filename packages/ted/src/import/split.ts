import { basename } from 'node:path';
import { shown } from '../input/words.ts';
import { bare } from './fields.ts';
import { isBuiltInSplit } from './interpret.ts';
import { append, type Graph, type Reading, tidyName } from './model.ts';

const MAX_DOMAINS = 10_000;

/** The nodes of one domain. */
export interface Part {
  readonly name: string;
  /** Of its domain file. */
  readonly file: string;
  /** Where the file gives its nodes one. */
  readonly as?: number;
  readonly members: readonly number[];
}

type Key = string | number | undefined;

export function neighboursOf({ links }: Pick<Graph, 'links'>, bothWays: boolean): Map<number, number[]> {
  const neighbours = new Map<number, number[]>();
  for (const { from, to, oneWay } of links) {
    append(neighbours, from, to);
    if (bothWays || !oneWay) append(neighbours, to, from);
  }
  return neighbours;
}

/** A few nodes without the attribute are gaps in the data. If they are many, it marks the others as outsiders. */
function fillGaps(keys: Key[], graph: Graph, what: string, reading: Reading): void {
  const queue = [...keys.keys()].filter((node) => keys[node] !== undefined);
  const known = queue.length;
  if (known === 0) return;
  if (known * 2 > keys.length) {
    const neighbours = neighboursOf(graph, true);
    for (const node of queue) {
      for (const next of neighbours.get(node) ?? []) {
        if (keys[next] !== undefined) continue;
        keys[next] = keys[node];
        queue.push(next);
      }
    }
  }
  reading.assumeOf(queue.length - known, 'node', `without ${what}: put in the nearest node's domain.`);
  reading.assumeOf(keys.length - queue.length, 'node', `without ${what}: put in one more domain.`);
}

function keysOf(graph: Graph, split: string | undefined, reading: Reading): Key[] {
  const { nodes } = graph;
  if (split !== undefined && bare(split) === 'none') return nodes.map(() => undefined);
  const byAs = split === undefined || isBuiltInSplit(split);
  const byOperator = split === undefined && nodes.every(({ as }) => !as) && nodes.some(({ network }) => network);
  const keys: Key[] = nodes.map(({ as, network, group }) => (byOperator ? network : byAs ? as : group));
  const what = byOperator ? 'an operator' : byAs ? 'an AS number' : shown(split);
  if (split !== undefined && keys.every((key) => key === undefined)) {
    reading.fail(undefined, `--split: no node has ${what}`);
  }
  if (!graph.homeIsUnmarked) fillGaps(keys, graph, what, reading);
  if (new Set(keys).size > 1) reading.assume(`The domains are split by ${what.replace(/^an /, '')}.`);
  return keys;
}

/** Adds a number to a name that is taken, whatever its case. */
function unused(name: string, taken: Set<string>): string {
  let free = name;
  for (let count = 2; taken.has(free.toLowerCase()); count++) free = `${name}-${count}`;
  taken.add(free.toLowerCase());
  return free;
}

/** Safe on every file system, whatever the name. */
function stemOf(name: string): string {
  const words = name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z\d]+/g);
  const stem = words?.join('-').slice(0, 60) ?? 'domain';
  return /^(?:con|prn|aux|nul|com\d|lpt\d)$/.test(stem) ? `${stem}-domain` : stem;
}

export function splitGraph(graph: Graph, split: string | undefined, reading: Reading): Part[] {
  const groups = new Map<Key, number[]>();
  for (const [node, key] of keysOf(graph, split, reading).entries()) append(groups, key, node);
  if (groups.size > MAX_DOMAINS) reading.fail(undefined, `splits into more domains than the limit of ${MAX_DOMAINS}`);
  const ownName = graph.name ?? tidyName(basename(reading.file).replace(/\.[^.]*$/, '')) ?? 'domain';
  const [names, stems] = [new Set<string>(), new Set<string>()];
  return [...groups].map(([key, members]) => {
    const distinct = <Value>(values: readonly (Value | undefined)[]): Value[] =>
      [...new Set(values)].filter((value) => value !== undefined);
    const ases = distinct(members.map((node) => graph.nodes[node].as));
    const networks = distinct(members.map((node) => graph.nodes[node].network));
    const ofAs = networks.length > 0 && networks.length <= 3 ? networks.join('+') : groups.size > 1 && `AS${key}`;
    const wanted = typeof key === 'string' ? key : (key !== undefined && ofAs) || ownName;
    const name = unused(tidyName(wanted.slice(0, 240)) ?? ownName, names);
    return { name, file: `${unused(stemOf(name), stems)}.json`, as: ases.length === 1 ? ases[0] : undefined, members };
  });
}
