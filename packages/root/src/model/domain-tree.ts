import { groupBy, unique } from '@hpce/runtime';

/** An AS number, with an IGP area after a slash where the area is the domain: "64500", "64500/0.0.0.1". */
export type DomainId = string;

export type DomainEdge = readonly [upstream: DomainId, downstream: DomainId];

/** Domain trees are walked by recursion, and a sequence must fit in one IRO. */
export const MAX_DOMAINS_IN_A_ROW = 1500;

/** An AS contains its areas. */
export function contains(outer: DomainId, inner: DomainId): boolean {
  return outer === inner || inner.startsWith(`${outer}/`);
}

export function isArea(domain: DomainId): boolean {
  return domain.includes('/');
}

export function asOf(domain: DomainId): number {
  return Number.parseInt(domain, 10);
}

export function domainLabel(domain: DomainId): string {
  return `AS${domain.replace('/', ' area ')}`;
}

/** Whether a domain carries traffic between others, or the source AS numbers for which it does. */
export type TransitPolicy = boolean | readonly number[];

/** An operator always carries its own traffic. */
export function carries(domain: DomainId, policy: TransitPolicy, sourceDomain: DomainId): boolean {
  const sourceAs = asOf(sourceDomain);
  return asOf(domain) === sourceAs || (typeof policy === 'boolean' ? policy : policy.includes(sourceAs));
}

/** Says why some edges are not a domain tree, if they are not. */
export function domainTreeFault(edges: readonly DomainEdge[]): string | undefined {
  const upstreamOf = new Map<DomainId, DomainId>();
  for (const [upstream, downstream] of edges) {
    const other = upstreamOf.get(downstream) ?? upstream;
    if (other !== upstream) {
      return `${domainLabel(downstream)} has two upstream domains, ${domainLabel(other)} and ${domainLabel(upstream)}`;
    }
    upstreamOf.set(downstream, upstream);
  }
  const tops = unique(edges.map(([upstream]) => upstream)).filter((domain) => !upstreamOf.has(domain));
  const downstreamOf = groupBy(upstreamOf.keys(), (downstream) => upstreamOf.get(downstream));
  const depthOf = new Map(tops.map((top) => [top, 1]));
  for (const [domain, depth] of depthOf) {
    if (depth > MAX_DOMAINS_IN_A_ROW) return `it has more than ${MAX_DOMAINS_IN_A_ROW} domains in a row`;
    for (const downstream of downstreamOf.get(domain) ?? []) depthOf.set(downstream, depth + 1);
  }
  // What no root leads to lies on a cycle or below one.
  const seen = new Set<DomainId>();
  for (
    let above = [...upstreamOf.keys()].find((domain) => !depthOf.has(domain));
    above;
    above = upstreamOf.get(above)
  ) {
    if (seen.has(above)) return `${domainLabel(above)} lies downstream of itself`;
    seen.add(above);
  }
  return tops.length > 1 ? `it has several roots: ${tops.map(domainLabel).join(', ')}` : undefined;
}

/** A domain, the leaves known to lie in it, and all that lies downstream. */
export interface DomainBranch {
  readonly domain: DomainId;
  readonly leaves: readonly string[];
  readonly downstream: readonly DomainBranch[];
}

/** The part of a domain tree that hangs from `top`. */
export function branchFrom(
  top: DomainId,
  edges: readonly DomainEdge[],
  leavesOf: ReadonlyMap<DomainId, readonly string[]> = new Map(),
): DomainBranch {
  const edgesFrom = groupBy(edges, ([upstream]) => upstream);
  const branchOf = (domain: DomainId): DomainBranch => ({
    domain,
    leaves: leavesOf.get(domain) ?? [],
    downstream: unique((edgesFrom.get(domain) ?? []).map(([, downstream]) => downstream)).map(branchOf),
  });
  return branchOf(top);
}

/** Leaves out the branches that lead to no leaf. */
export function withoutBareBranches(branch: DomainBranch): DomainBranch {
  const downstream = branch.downstream.map(withoutBareBranches);
  return { ...branch, downstream: downstream.filter((next) => next.leaves.length + next.downstream.length > 0) };
}

/** The branch and all below it, each before those downstream of it. */
export function branchesIn(branch: DomainBranch): DomainBranch[] {
  const branches: DomainBranch[] = [];
  const visit = (next: DomainBranch): void => {
    branches.push(next);
    next.downstream.forEach(visit);
  };
  visit(branch);
  return branches;
}

/** One domain sequence for each leaf domain, from the top down. */
export function* sequencesIn(top: DomainBranch): Generator<DomainId[]> {
  const way: DomainId[] = [];
  const open = [{ branch: top, depth: 0 }];
  for (let next = open.pop(); next; next = open.pop()) {
    const { branch, depth } = next;
    way.splice(depth, Infinity, branch.domain);
    if (branch.downstream.length === 0) yield [...way];
    for (const below of branch.downstream.toReversed()) open.push({ branch: below, depth: depth + 1 });
  }
}

export function edgesOfSequences(sequences: readonly (readonly DomainId[])[]): DomainEdge[] {
  return sequences.flatMap((sequence) => sequence.slice(1).map((domain, at): DomainEdge => [sequence[at], domain]));
}
