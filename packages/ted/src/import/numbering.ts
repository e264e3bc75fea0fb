import { isIPv4 } from 'node:net';
import { shown } from '../input/words.ts';
import type { Ted } from '../ted.ts';
import type { Graph, Reading } from './model.ts';
import type { Part } from './split.ts';

/** RFC 6996, 5. */
const PRIVATE_ASES = { first: 64512, last: 65534, firstLong: 4_200_000_000 } as const;
const NET_10 = 10 * 2 ** 24;

/** The AS of each part. `chosen` is the user's, for the first part that has none. */
export function numberDomains(
  parts: readonly Part[],
  chosen: number | undefined,
  others: readonly Ted[],
  reading: Reading,
): number[] {
  const stated = parts.map(({ as }) => as);
  const home = stated.indexOf(undefined);
  if (chosen !== undefined) {
    if (home === -1 && parts.length > 1) reading.fail(undefined, '--as: the file gives every domain its AS number');
    if (parts.length > 1 && stated.includes(chosen)) reading.fail(undefined, `--as: another domain has AS ${chosen}`);
    stated[Math.max(home, 0)] = chosen;
  }
  const taken = new Set([...stated, ...others.map(({ as }) => as)]);
  const made: number[] = [];
  let next: number = PRIVATE_ASES.first;
  const ases = stated.map((as, at) => {
    if (as !== undefined && stated.indexOf(as) === at) return as;
    while (taken.has(next)) next = next === PRIVATE_ASES.last ? PRIVATE_ASES.firstLong : next + 1;
    taken.add(next);
    made.push(next);
    return next;
  });
  const fix = parts.length === 1 || (home >= 0 && made.length === 1) ? ' Set it with --as.' : '';
  const numbers = made.length === 1 ? `the private number ${made[0]}` : `private numbers from ${made[0]}`;
  reading.assumeOf(made.length, 'domain', `without an AS of its own: given ${numbers}.${fix}`);
  return ases;
}

const dotted = (address: number): string => [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join('.');
const numeric = (address: string): number => address.split('.').reduce((sum, byte) => sum * 256 + Number(byte), 0);

export interface RouterIds {
  /** By node. */
  readonly ids: readonly string[];
  /** By part, where all its ids are made. */
  readonly prefixes: readonly (string | undefined)[];
}

function refuseDuplicates({ nodes }: Graph, reading: Reading): void {
  const owners = new Map<string, string>();
  for (const { id, name = '' } of nodes) {
    if (id === undefined) continue;
    const first = owners.get(id);
    if (first !== undefined)
      reading.fail(undefined, `${shown(first)} and ${shown(name)} have the same router id, ${id}`);
    owners.set(id, name);
  }
}

/** Each domain that lacks ids gets a block of 10.0.0.0/8 in which neither the file nor the folder has an address. */
export function numberRouters(
  graph: Graph,
  parts: readonly Part[],
  others: readonly Ted[],
  reading: Reading,
): RouterIds {
  refuseDuplicates(graph, reading);
  const ids = graph.nodes.map(({ id }) => id ?? '');
  const inUse = [
    ...ids,
    ...graph.links.flatMap(({ fromAddress = '', toAddress = '' }) =>
      fromAddress || toAddress ? [fromAddress, toAddress] : [],
    ),
    ...others.flatMap(({ addresses, peerings }) => [...addresses, ...peerings.map(({ to }) => to)]),
  ]
    .filter((address) => isIPv4(address))
    .map(numeric);
  const leastBits = parts.length + others.length <= 100 ? 16 : 8;
  reading.assumeOf(ids.filter((id) => !id).length, 'node', 'without a router id: given one from 10.0.0.0/8.');
  let next = NET_10 + 2 ** 16;
  const prefixes = parts.map(({ members }) => {
    const lacking = members.filter((node) => !ids[node]);
    if (lacking.length === 0) return undefined;
    const bits = Math.max(leastBits, Math.ceil(Math.log2(lacking.length + 2)));
    const size = 2 ** bits;
    let start = Math.ceil(next / size) * size;
    while (inUse.some((address) => address >= start && address < start + size)) start += size;
    next = start + size;
    if (next > NET_10 + 2 ** 24) reading.fail(undefined, '10.0.0.0/8 has no room for the router ids that it lacks');
    for (const [at, node] of lacking.entries()) ids[node] = dotted(start + at + 1);
    return lacking.length === members.length ? `${dotted(start)}/${32 - bits}` : undefined;
  });
  return { ids, prefixes };
}
