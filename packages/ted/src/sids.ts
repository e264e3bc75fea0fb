import type { Report } from './domain-checks.ts';
import { type DomainFile, MAX_LABEL } from './domain-file.ts';

/** The Segment Routing Global Block: a node SID's label is `start` plus its index. */
export interface Srgb {
  readonly start: number;
  readonly size: number;
  /** The next range, in which the indexes go on (RFC 8660, 2.4). Only BGP-LS gives one. */
  readonly next?: Srgb;
}

/** Undefined if the index is beyond the SRGB. */
export function labelOfIndex({ start, size, next }: Srgb, index: number): number | undefined {
  return index < size ? start + index : next && labelOfIndex(next, index - size);
}

/** Undefined if the label is outside the SRGB. */
export function indexOfLabel({ start, size, next }: Srgb, label: number): number | undefined {
  if (label >= start && label < start + size) return label - start;
  const index = next && indexOfLabel(next, label);
  return index === undefined ? undefined : size + index;
}

const DEFAULT_SRGB: Srgb = { start: 16000, size: 8000 };
const FIRST_INVENTED_LABEL = 24000;

export function srgbOf({ domain: { srgb } }: DomainFile): Srgb {
  return Object.freeze({ start: srgb?.start ?? DEFAULT_SRGB.start, size: srgb?.size ?? DEFAULT_SRGB.size });
}

function checkNodeSids(file: DomainFile, { size }: Srgb, report: Report): void {
  const owners = new Map<number, number>();
  for (const [vertex, { sid }] of file.nodes.entries()) {
    if (typeof sid !== 'number') continue;
    const path = ['nodes', vertex, 'sid'];
    const first = owners.get(sid);
    if (sid >= size)
      report(path, `${sid} is beyond the SRGB; a node SID is an index from 0 to ${size - 1}, not a label`);
    else if (first !== undefined) report(path, `duplicate node SID ${sid}: nodes[${first}] has it too`);
    else owners.set(sid, vertex);
  }
}

function checkAdjacencySids(file: DomainFile, { start, size }: Srgb, report: Report): void {
  const owners = new Map<string, number>();
  for (const [index, link] of file.links.entries()) {
    for (const end of ['from', 'to'] as const) {
      const label = link[end === 'from' ? 'fromSid' : 'toSid'];
      if (typeof label !== 'number') continue;
      const path = ['links', index, `${end}Sid`];
      const key = `${link[end]} ${label}`;
      const first = owners.get(key);
      if (end === 'to' && link.oneWay) {
        report(path, 'a one-way link has an adjacency SID only at "from"');
      } else if (label >= start && label < start + size) {
        report(path, `label ${label} lies in the SRGB, ${start} to ${start + size - 1}, which is for node SIDs`);
      } else if (first !== undefined) {
        report(path, `duplicate adjacency SID ${label} at ${link[end]}: links[${first}] has it too`);
      } else {
        owners.set(key, index);
      }
    }
  }
}

/** The ends of the links must be canonical ids by now. */
export function checkSids(file: DomainFile, report: Report): void {
  const srgb = srgbOf(file);
  const last = srgb.start + srgb.size - 1;
  if (last > MAX_LABEL) report(['domain', 'srgb'], `ends at ${last}, beyond the last MPLS label, ${MAX_LABEL}`);
  checkNodeSids(file, srgb, report);
  checkAdjacencySids(file, srgb, report);
}

/** Writes a SID into every node and link end, unless the file has one anywhere. */
export function inventSids(file: DomainFile, report: Report): void {
  const { domain, nodes, links } = file;
  if (nodes.some(({ sid }) => typeof sid === 'number') || links.some(({ fromSid, toSid }) => fromSid ?? toSid)) return;
  const { start } = srgbOf(file);
  const size = domain.srgb?.size ?? Math.max(DEFAULT_SRGB.size, nodes.length + 1);
  if (size <= nodes.length) {
    report(['domain', 'srgb', 'size'], `must be at least ${nodes.length + 1} to give every node a SID`);
    return;
  }
  domain.srgb = { start, size };
  for (const [vertex, node] of nodes.entries()) node.sid = vertex + 1;
  const next = new Map<string, number>();
  const labelAt = (node: string): number => {
    const wanted = next.get(node) ?? FIRST_INVENTED_LABEL;
    const label = wanted >= start && wanted < start + size ? start + size : wanted;
    if (label > MAX_LABEL) report(['domain', 'srgb'], `leaves no label for a link of ${node}`);
    next.set(node, label + 1);
    return label;
  };
  for (const link of links) {
    link.fromSid = labelAt(link.from);
    if (!link.oneWay) link.toSid = labelAt(link.to);
  }
}
