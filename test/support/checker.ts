import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import type { Answer, Measure, PathRequest, Resource, Route, Waypoint } from '@hpce/root';
import { type Arc, arcsAlong, type FlatNetwork, flatten, visitsAlong } from './flat-network.ts';
import type { DomainValue } from './networks.ts';

// This file judges the product's answers, so it takes nothing from the product but types.

/** A route without the names that EROs give its peerings, which a request does not carry. */
export const hopsOf = (route: Route): Route => route.map(({ linkName: _, ...hop }) => hop);

export type Path = readonly Arc[];
/** By leaf. */
export type Tree = ReadonlyMap<string, Path>;

const isWithin = (outer: string, inner: string): boolean => inner === outer || inner.startsWith(`${outer}/`);
const systemOf = (domain: string): number => Number(domain.split('/')[0]);
const domainsOf = ({ nodes }: FlatNetwork, node: string): string[] => nodes.get(node)?.domains ?? [];
const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);
const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-9 * Math.max(1, Math.abs(b));

/** Knows IPv4 prefixes, and IPv6 hosts. */
function isNode(network: FlatNetwork, resource: Resource, node: string): boolean {
  if (resource.kind === 'domain') return domainsOf(network, node).some((own) => isWithin(resource.domain, own));
  if (resource.kind !== 'prefix') return false;
  if (node.includes(':')) return node === resource.address;
  const start = (address: string): number =>
    Math.floor(address.split('.').reduce((bits, byte) => bits * 256 + Number(byte), 0) / 2 ** (32 - resource.length));
  return start(node) === start(resource.address);
}

function isLink(resource: Resource, { from, to, link, interfaceId }: Arc): boolean {
  if (resource.kind === 'srlg') return link.srlgs?.includes(resource.srlg) ?? false;
  if (resource.kind === 'unnumbered') return from === resource.routerId && interfaceId === resource.interfaceId;
  return resource.kind === 'link' && `${[from, to].sort()}` === `${[resource.from, resource.to].sort()}`;
}

export function touches(network: FlatNetwork, resource: Resource, arc: Arc): boolean {
  if (resource.kind === 'domain') return [arc.domain, arc.toDomain].some((own) => isWithin(resource.domain, own));
  if (isNode(network, resource, arc.from) || isNode(network, resource, arc.to)) return true;
  if (resource.kind !== 'unnumbered') return isLink(resource, arc);
  return (
    network.nodes.get(resource.routerId)?.arcs.some((own) => own.link === arc.link && isLink(resource, own)) ?? false
  );
}

/** Which constraint forbids the link, if one does. */
export function arcFault(network: FlatNetwork, { constraints, metric }: PathRequest, arc: Arc): string | undefined {
  const { bandwidth = 0, affinities, exclude = [], bounds = [] } = constraints;
  const groups = arc.link.adminGroups ?? 0;
  if ((arc.link.bandwidth ?? Infinity) < bandwidth) return 'bandwidth';
  if (Number.isNaN(arc.delay) && [metric, ...bounds.map((bound) => bound.metric)].includes('delay')) return 'delay';
  if (affinities) {
    const { excludeAny, includeAny, includeAll } = affinities;
    if (groups & excludeAny || (includeAny && !(groups & includeAny)) || includeAll & ~groups) return 'affinities';
  }
  const sharesRisk = (resource: Resource): boolean =>
    network.arcs.some(
      (other) =>
        other.domain === arc.domain &&
        other.link.srlgs?.some((srlg) => arc.link.srlgs?.includes(srlg)) &&
        touches(network, resource, other),
    );
  const isExcluded = exclude.some(
    ({ resource, desired, bySrlg }) => !desired && (bySrlg ? sharesRisk(resource) : touches(network, resource, arc)),
  );
  return isExcluded ? 'exclude' : undefined;
}

/** Whether the path, from its node number `at` on, passes the waypoints. */
function passes(network: FlatNetwork, source: string, path: Path, waypoints: readonly Waypoint[], at = 0): boolean {
  if (waypoints.length === 0) return true;
  const [{ resource, strict }, ...rest] = waypoints;
  for (let next = at; next <= Math.min(path.length, strict ? at + 1 : Infinity); next++) {
    const isHere =
      isNode(network, resource, path[next - 1]?.to ?? source) || (next > at && isLink(resource, path[next - 1]));
    if (isHere && passes(network, source, path, rest, next)) return true;
  }
  return false;
}

function crossingFault(network: FlatNetwork, request: PathRequest, path: Path): string | undefined {
  const { entries = [], exits = [], borders = [] } = request.constraints;
  const sourceAs = systemOf(domainsOf(network, request.source)[0]);
  const sequences = request.domainSequences ?? [];
  const visits = visitsAlong(path);
  for (const [at, { domain, entry }] of [...visits.entries()].slice(1)) {
    const upstream = visits[at - 1].domain;
    const exit = path.find((arc) => arc.to === entry && arc.toDomain === domain)?.from ?? entry;
    const avoids = (named: readonly string[], own: string, other: string, node: string): boolean => {
      const here = named.filter((each) => {
        const owners = domainsOf(network, each);
        return owners.includes(own) && (owners.length === 1 || owners.includes(other));
      });
      return here.length > 0 && !here.includes(node);
    };
    if (avoids(entries, domain, upstream, entry)) return 'entries';
    if (avoids(exits, upstream, domain, exit)) return 'exits';
    const named = borders.filter(({ downstream }) => isWithin(downstream, domain) && !isWithin(downstream, upstream));
    if (named.length > 0 && !named.some(({ address }) => address === entry || address === exit)) return 'borders';
    const transit = network.files.get(upstream)?.policy?.transit ?? true;
    const carries = Array.isArray(transit) ? transit.includes(sourceAs) : transit;
    if (systemOf(upstream) !== sourceAs && !carries) return 'transit';
    const isListed = sequences.some((sequence) =>
      sequence.some(
        (each, index) =>
          isWithin(each, domain) &&
          (isWithin(each, upstream) || isWithin(sequence[index - 1] ?? visits[0].domain, upstream)),
      ),
    );
    if (sequences.length > 0 && !isListed) return 'domainSequences';
  }
  return undefined;
}

export function measureOf(paths: readonly Path[], { scope, metric }: Measure): number {
  if (scope === 'leaf') return Math.max(0, ...paths.map((path) => measureOf([path], { scope: 'tree', metric })));
  const arcs = [...new Set(paths.flat())];
  if (metric !== 'domains' && metric !== 'borderNodes') return total(arcs.map((arc) => arc[metric] || 0));
  const visits = paths.map(visitsAlong);
  if (metric === 'domains') return Math.max(1, new Set(visits.flat().map(({ domain, entry }) => domain + entry)).size);
  const exits = arcs.filter(({ domain, toDomain }) => domain !== toDomain).map(({ from }) => from);
  return new Set([...exits, ...visits.flatMap((own) => own.slice(1).map(({ entry }) => entry))]).size;
}

/** Which constraint the path breaks, if any, among those that its start alone can break. */
export function prefixFault(network: FlatNetwork, request: PathRequest, path: Path): string | undefined {
  const { noReentry, bounds = [] } = request.constraints;
  const domains = visitsAlong(path).map(({ domain }) => domain);
  if (noReentry && new Set(domains).size < domains.length) return 'noReentry';
  if (bounds.some((bound) => measureOf([path], bound) > bound.max * (1 + 1e-9))) return 'bounds';
  return crossingFault(network, request, path);
}

export function pathFault(network: FlatNetwork, request: PathRequest, path: Path): string | undefined {
  if (!passes(network, request.source, path, request.constraints.include ?? [])) return 'include';
  return path.map((arc) => arcFault(network, request, arc)).find(Boolean) ?? prefixFault(network, request, path);
}

function branchFault(network: FlatNetwork, { constraints }: PathRequest, tree: Tree): string | undefined {
  const { branchNodes } = constraints;
  const senders = [...new Set([...tree.values()].flat())].map(({ from }) => from);
  for (const node of senders.filter((sender, at) => senders.indexOf(sender) < at)) {
    if (!network.nodes.get(node)?.branch) return 'branch';
    const isNamed = branchNodes?.nodes.some((resource) => isNode(network, resource, node));
    if (branchNodes && isNamed !== branchNodes.allowed) return 'branchNodes';
  }
  return senders.some((node) => tree.has(node) && !network.nodes.get(node)?.bud) ? 'bud' : undefined;
}

/** Which rule the paths break together, if any. No more paths can mend it. */
export function treeFault(network: FlatNetwork, request: PathRequest, tree: Tree): string | undefined {
  const { maxEntries = Infinity, localBranches, bounds = [] } = request.constraints;
  const paths = [...tree.values()];
  const arcs = [...new Set(paths.flat())];
  if (new Set([request.source, ...arcs.map(({ to }) => to)]).size <= arcs.length) return 'remerge';
  if (bounds.some((bound) => measureOf(paths, bound) > bound.max * (1 + 1e-9))) return 'bounds';
  const entriesOf = (visits: ReturnType<typeof visitsAlong>): number[] =>
    visits.map(
      ({ domain }) => new Set(visits.filter((other) => other.domain === domain).map(({ entry }) => entry)).size,
    );
  if (maxEntries < Infinity && entriesOf(paths.flatMap(visitsAlong)).some((count) => count > maxEntries))
    return 'maxEntries';
  // A node of two areas is a leaf of neither alone.
  const inner = [...tree].filter(([leaf]) => domainsOf(network, leaf).length === 1).map(([, path]) => path);
  if (localBranches && entriesOf(inner.flatMap((path) => visitsAlong(path).slice(-1))).some((count) => count > 1))
    return 'localBranches';
  return branchFault(network, request, tree);
}

/**
 * Throws unless the opened routes form a tree on real links that meets every constraint, has the stated cost and
 * values, keeps the pinned routes, and together with the unreachable leaves accounts for each leaf once. Path keys
 * among the constraints are left to the caller.
 */
export function checkAnswer(
  files: readonly DomainValue[] | FlatNetwork,
  request: PathRequest,
  answer: Answer & { open: readonly Route[] },
): Tree {
  const network = 'arcs' in files ? files : flatten(files);
  const endOf = (route: Route): string => route[route.length - 1].node;
  const staying = (request.oldLeaves ?? []).filter(({ fate }) => fate !== 'remove');
  const wanted = new Set([...request.leaves, ...staying.map(({ route }) => endOf(route))]);
  const named = [...answer.open.map(endOf), ...answer.unreachable.flatMap(({ leaves }) => leaves)];
  assert.deepEqual(named.sort(), [...wanted].sort(), 'each leaf is either served or named');
  for (const route of answer.open) {
    assert.equal(route[0].node, request.source);
    assert.ok(!route.some(({ key }) => key), 'a key is left unopened');
  }
  const tree = new Map(answer.open.map((route) => [endOf(route), arcsAlong(network, route)]));
  const pinned = staying.filter(({ fate }) => fate === 'pin' && tree.size > 0);
  for (const { route } of pinned) {
    const kept = [...answer.routes, ...answer.open].filter((each) => endOf(each) === endOf(route));
    assert.ok(
      kept.some((each) => isDeepStrictEqual(hopsOf(each), hopsOf(route))),
      `the pinned route to ${endOf(route)} changed`,
    );
  }
  for (const [leaf, path] of tree) {
    const fault = pinned.some(({ route }) => endOf(route) === leaf) ? undefined : pathFault(network, request, path);
    assert.ok(!fault, `the path to ${leaf} breaks: ${fault}`);
  }
  const fault = treeFault(network, request, tree);
  assert.ok(!fault || tree.size === 0, `the tree breaks: ${fault}`);
  const hasAreas = [...network.files.keys()].some((domain) => domain.includes('/'));
  for (const { value, ...measure } of [
    { scope: 'tree' as const, metric: request.metric, value: answer.cost },
    ...answer.values,
  ]) {
    const real = measureOf([...tree.values()], measure);
    // The links do not show in which of its areas a path starts or ends at a border node.
    const isCount = measure.metric === 'domains' || measure.metric === 'borderNodes';
    const isRight = isCount && hasAreas ? value >= real : isClose(value, real);
    assert.ok(isRight || (isCount && tree.size === 0), `${measure.scope} ${measure.metric} is ${real}, not ${value}`);
  }
  return tree;
}
