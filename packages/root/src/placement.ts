import { groupBy, obtain, unique } from '@hpce/runtime';
import { errorOf, type RootContext } from './federation.ts';
import type { Located } from './locator.ts';
import { NoPathError, type Unreachable } from './model/answer.ts';
import {
  branchesIn,
  branchFrom,
  contains,
  type DomainEdge,
  type DomainId,
  domainLabel,
  domainTreeFault,
  edgesOfSequences,
} from './model/domain-tree.ts';
import { allLeaves, freeLeaves, type PathRequest, pinnedRoutes } from './model/request.ts';

/** Where a request's nodes lie, and which domains it may use. */
export interface Placement extends Located {
  readonly sourceDomain: DomainId;
  /** Of every leaf that has one, pinned leaves too. */
  readonly domainOf: ReadonlyMap<string, DomainId>;
  /** The leaves to be reached, by domain. */
  readonly leavesOf: ReadonlyMap<DomainId, readonly string[]>;
  /** The leaves that no computation can help. */
  readonly unreachable: readonly Unreachable[];
  /** The only ways between domains, where the request or the configuration gives them. */
  readonly edges?: readonly DomainEdge[];
  /** The edges form a tree of single domains, so BRPC can run along them. */
  readonly isTree: boolean;
}

function addressesIn(request: PathRequest): string[] {
  const { entries = [], exits = [] } = request.constraints;
  const pinned = pinnedRoutes(request)
    .flat()
    .flatMap(({ node, key }) => (key ? [node, key.pceId] : [node]));
  return [request.source, ...freeLeaves(request), ...pinned, ...entries, ...exits, ...(request.pceSequences ?? [])];
}

export function ownersOrFail({ owners, losses }: Located, address: string, role: string): readonly DomainId[] {
  const found = owners.get(address);
  if (found) return found;
  if (losses.length > 0) throw errorOf(losses);
  throw new NoPathError(
    role === 'source' ? 'unknown-source' : 'no-path',
    `the ${role} ${address} is in no known domain`,
  );
}

function sequencesOf(request: PathRequest, located: Located): (readonly DomainId[])[] {
  const sequences = (request.domainSequences ?? []).map((sequence) => [...sequence]);
  for (const pceId of request.pceSequences ?? []) {
    if (pceId === request.pceSequences?.[0]) sequences.push([]);
    sequences[sequences.length - 1].push(ownersOrFail(located, pceId, 'PCE')[0]);
  }
  return sequences.filter((sequence) => sequence.length > 0);
}

/** A sequence may leave out the source's domain and, for a path, the destination's (RFC 7897, 3.4.3). */
function edgesOf(
  sequences: readonly (readonly DomainId[])[],
  sourceDomain: DomainId,
  last?: readonly DomainId[],
): DomainEdge[] {
  const whole = sequences.map((sequence) => {
    const start = sequence.findIndex((domain) => contains(domain, sourceDomain));
    const from = start < 0 ? [sourceDomain, ...sequence] : sequence.slice(start);
    const reaches = !last || from.some((domain) => last.some((owner) => contains(domain, owner)));
    return reaches ? from : [...from, last[0]];
  });
  return [...new Map(edgesOfSequences(whole).map((edge) => [`${edge}`, edge])).values()].filter(([a, b]) => a !== b);
}

/** An AS that is split into areas stands for all of them, and for the ways between them. */
function withAreas(edges: readonly DomainEdge[], top: DomainId, known: readonly DomainId[]): DomainEdge[] {
  const members = (named: DomainId): DomainId[] => {
    const inside = known.includes(named) ? [] : known.filter((domain) => contains(named, domain));
    return inside.length > 0 ? inside : [named];
  };
  const inner = unique([top, ...edges.flat()]).map((domain): DomainEdge => [domain, domain]);
  return [...edges, ...inner]
    .flatMap(([a, b]) => members(a).flatMap((from) => members(b).map((to): DomainEdge => [from, to])))
    .filter(([from, to]) => from !== to);
}

function configuredEdges({ defaults }: RootContext, sourceDomain: DomainId): readonly DomainEdge[] | undefined {
  return defaults.domainTrees?.find(
    (edges) =>
      edges.some(([upstream]) => contains(upstream, sourceDomain)) && !edges.some(([, to]) => to === sourceDomain),
  );
}

function unplaced(leaves: readonly string[], { losses }: Located): Unreachable[] {
  if (leaves.length === 0) return [];
  if (losses.length === 0) return [{ leaves, cause: 'unknown-destination', reason: 'it is in no known domain' }];
  const { cause, message } = errorOf(losses);
  return [{ leaves, cause, reason: message }];
}

/** A PCE that knows only RFC 5441 cannot be asked for its nodes, but the end of a sequence tells the domain. */
function withAssumedEnd({ directory }: RootContext, request: PathRequest, located: Located): Located {
  const [leaf] = request.leaves;
  const last = request.domainSequences?.[0]?.at(-1);
  if (request.p2mp || last === undefined || located.owners.has(leaf) || directory.get(last)) return located;
  return { ...located, owners: new Map([...located.owners, [leaf, [last]]]) };
}

/** No domain would answer for such a key, so its exclusion would go unheeded. Only a parent knows every PCE id. */
function refuseStrayKeys({ directory, isParent }: RootContext, { constraints }: PathRequest): void {
  for (const { resource, desired } of isParent ? (constraints.exclude ?? []) : []) {
    if (resource.kind !== 'key' || desired || directory.ownersOf(resource.key.pceId).length > 0) continue;
    throw new NoPathError(
      'key-unknown',
      `path key ${resource.key.key} is of ${resource.key.pceId}, which is no known PCE`,
    );
  }
}

export async function place(context: RootContext, request: PathRequest, home?: DomainId): Promise<Placement> {
  refuseStrayKeys(context, request);
  const named = unique([...(request.domainSequences ?? []).flat(), ...(context.defaults.domainTrees ?? []).flat(2)]);
  const located = withAssumedEnd(context, request, await context.locator.locate(addressesIn(request), named, home));
  const sequences = sequencesOf(request, located);
  const sourceOwners = ownersOrFail(located, request.source, 'source');
  const sourceDomain =
    sourceOwners.find((owner) => sequences.some(([first]) => first === owner)) ??
    sourceOwners.find((owner) => owner === home) ??
    sourceOwners[0];

  const known = unique([
    ...context.directory.all().map(({ domain }) => domain),
    ...context.others,
    ...[...located.owners.values()].flat(),
  ]);
  const last = request.p2mp ? undefined : located.owners.get(allLeaves(request)[0]);
  const given = sequences.length > 0 ? edgesOf(sequences, sourceDomain, last) : configuredEdges(context, sourceDomain);
  const top = sequences.flat().find((domain) => contains(domain, sourceDomain)) ?? sourceDomain;
  const edges = given && withAreas(given, top, known);
  const isTree = edges !== undefined && domainTreeFault(edges) === undefined;
  const usable =
    edges &&
    (isTree
      ? branchesIn(branchFrom(sourceDomain, edges)).map(({ domain }) => domain)
      : [sourceDomain, ...edges.flat()]);

  const domainOf = new Map<string, DomainId>();
  for (const leaf of allLeaves(request)) {
    const owners = located.owners.get(leaf);
    const nearest = (usable ?? [sourceDomain]).find((domain) => owners?.includes(domain));
    if (owners) domainOf.set(leaf, nearest ?? owners[0]);
  }
  const leaves = unique(freeLeaves(request));
  const unreachable = unplaced(
    leaves.filter((leaf) => !domainOf.has(leaf)),
    located,
  );
  const leavesOf = new Map<DomainId, string[]>();
  for (const [domain, own] of groupBy(leaves, (leaf) => domainOf.get(leaf))) {
    if (domain === undefined) continue;
    const { destinationDomain = domain } = request;
    if (!contains(destinationDomain, domain)) {
      unreachable.push({
        leaves: own,
        cause: 'not-in-named-domain',
        reason: `it is not in ${domainLabel(destinationDomain)}`,
      });
    } else if (usable && !usable.includes(domain)) {
      unreachable.push({
        leaves: own,
        cause: 'outside-domain-tree',
        reason: `${domainLabel(domain)} is not in the domain tree`,
      });
    } else obtain(leavesOf, domain, () => own);
  }
  return { ...located, sourceDomain, domainOf, leavesOf, unreachable, edges, isTree };
}
