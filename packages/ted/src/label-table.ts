import { canonicalAddress } from './address.ts';
import type { LinkEntry } from './domain-file.ts';

export type LinkLabels = Pick<LinkEntry, 'fromAddress' | 'toAddress' | 'lan'>;

const FIELDS = ['fromAddress', 'toAddress', 'lan'] as const;
const NONE = -1;

/**
 * A domain's addresses and names of LANs, each under a number. A million of them in Maps take seconds to pass to another
 * thread.
 */
export interface LabelTable {
  /** Label n is `text.slice(start[n], start[n + 1])`. */
  readonly text: string;
  readonly start: Int32Array;
  /** A hash table of the numbers, with linear probing. */
  readonly slots: Int32Array;
  /** By number, the vertex that has the address. The labels that no node has come after these. */
  readonly owner: Int32Array;
  /** By link, the numbers of its FIELDS. */
  readonly ofLink: Int32Array;
  /** The arcs with address n at either end are `arcs[arcStart[n]]` up to, but without, `arcs[arcStart[n + 1]]`. */
  readonly arcStart: Int32Array;
  readonly arcs: Int32Array;
}

/** FNV-1a. */
function firstSlot(label: string, { length }: Int32Array): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < label.length; at++) hash = Math.imul(hash ^ label.charCodeAt(at), 0x01000193);
  return (hash >>> 1) % length;
}

function indexed(labels: readonly string[]): Pick<LabelTable, 'text' | 'start' | 'slots'> {
  const [start, slots] = [new Int32Array(labels.length + 1), new Int32Array(2 * labels.length + 1).fill(NONE)];
  labels.forEach((label, number) => {
    start[number + 1] = start[number] + label.length;
    let slot = firstSlot(label, slots);
    while (slots[slot] !== NONE) slot = (slot + 1) % slots.length;
    slots[slot] = number;
  });
  return { text: labels.join(''), start, slots };
}

function arcsByLabel(count: number, ofLink: Int32Array, linkOf: Int32Array): Pick<LabelTable, 'arcStart' | 'arcs'> {
  const eachEnd = (visit: (number: number, arc: number) => void): void =>
    linkOf.forEach((link, arc) => {
      for (let at = FIELDS.length * link; at < FIELDS.length * link + 2; at++)
        if (ofLink[at] !== NONE) visit(ofLink[at], arc);
    });
  const arcStart = new Int32Array(count + 1);
  eachEnd((number) => arcStart[number + 1]++);
  for (let number = 0; number < count; number++) arcStart[number + 1] += arcStart[number];
  const [arcs, next] = [new Int32Array(arcStart[count]), arcStart.slice()];
  eachEnd((number, arc) => {
    arcs[next[number]++] = arc;
  });
  return { arcStart, arcs };
}

/** `linkOf` gives each arc's index in `links`. */
export function labelTableOf(
  owners: ReadonlyMap<string, number>,
  links: readonly LinkLabels[],
  linkOf: Int32Array,
): LabelTable {
  const numbers = new Map<string, number>();
  for (const address of owners.keys()) numbers.set(address, numbers.size);
  const ofLink = new Int32Array(FIELDS.length * links.length).fill(NONE);
  for (let at = 0; at < ofLink.length; at++) {
    const label = links[Math.floor(at / FIELDS.length)][FIELDS[at % FIELDS.length]];
    if (!label) continue;
    if (!numbers.has(label)) numbers.set(label, numbers.size);
    ofLink[at] = numbers.get(label) ?? NONE;
  }
  const owner = Int32Array.from(owners.values());
  return { ...indexed([...numbers.keys()]), owner, ofLink, ...arcsByLabel(numbers.size, ofLink, linkOf) };
}

function find({ text, start, slots }: LabelTable, label: string): number | undefined {
  for (let slot = firstSlot(label, slots); slots[slot] !== NONE; slot = (slot + 1) % slots.length) {
    const number = slots[slot];
    if (start[number + 1] - start[number] === label.length && text.startsWith(label, start[number])) return number;
  }
  return undefined;
}

/** Only IPv6 has several spellings, and parsing it is slow. A LAN's name may look like one of them. */
function numberOf(table: LabelTable, address: string): number | undefined {
  const number = find(table, address);
  const isAddress = number !== undefined && number < table.owner.length;
  return isAddress || !address.includes(':') ? number : find(table, canonicalAddress(address) ?? address);
}

const labelAt = ({ text, start }: LabelTable, number: number): string => text.slice(start[number], start[number + 1]);

export function ownedAddresses(table: LabelTable): string[] {
  return Array.from(table.owner, (_, number) => labelAt(table, number));
}

export function ownerOf(table: LabelTable, address: string): number | undefined {
  const number = numberOf(table, address);
  return number === undefined ? undefined : table.owner.at(number);
}

export function arcsWith(table: LabelTable, address: string): number[] {
  const { arcs, arcStart } = table;
  const number = arcs.length > 0 ? numberOf(table, address) : undefined;
  return number === undefined ? [] : [...arcs.subarray(arcStart[number], arcStart[number + 1])];
}

export function labelOf(table: LabelTable, link: number, field: keyof LinkLabels): string | undefined {
  const number = table.ofLink[FIELDS.length * link + FIELDS.indexOf(field)];
  return number >= 0 ? labelAt(table, number) : undefined;
}
