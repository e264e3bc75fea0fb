import type { ExplicitRoute, RecordedRoute } from '../grammar/leaf-groups.ts';
import type { Route, Subobject } from '../model/subobjects.ts';

/** Routes that do not spell a tree. */
export class BrokenTreeError extends Error {
  override readonly name = 'BrokenTreeError';
}

/** The last hop of a path from the root. Paths share the steps that they start with. */
interface Step {
  readonly hop: Subobject;
  readonly previous: Step | undefined;
  readonly depth: number;
}

/** Expansion can square the size of its input, so a peer's routes need a limit. */
const DEFAULT_MAX_HOPS = 10_000_000;

/** The node that a hop names. A path key names none, so no branch starts at one. */
export function nodeOfHop(hop: Subobject): string | undefined {
  if (hop.kind === 'prefix') return hop.address;
  return hop.kind === 'unnumbered' ? hop.routerId : undefined;
}

function identity(hop: Subobject): string {
  const top = hop.loose ? '~' : '';
  if (hop.kind === 'prefix') return `${top}${hop.address}/${hop.prefixLength}/${hop.flags ?? 0}`;
  if (hop.kind === 'unnumbered') return `${top}${hop.routerId}%${hop.interfaceId}/${hop.flags ?? 0}`;
  return hop.kind === 'path-key' ? `${top}${hop.key}@${hop.pceId}` : JSON.stringify(hop);
}

/** Of two hops that name one node. */
function isSame(a: Subobject, b: Subobject): boolean {
  if (a.kind !== 'prefix' || b.kind !== 'prefix') return identity(a) === identity(b);
  return !a.loose === !b.loose && a.prefixLength === b.prefixLength && (a.flags ?? 0) === (b.flags ?? 0);
}

/**
 * Turns full paths into an ERO and SEROs (RFC 8306, 3.2), one route for each path and in the same order.
 * A path that shares no start with an earlier one, as in a forest, is another ERO. A leaf on an earlier path is an SERO
 * of one hop. Nothing is lost if paths re-merge: a branch starts only where a node was first reached.
 */
export function compressTree(paths: readonly Route[]): ExplicitRoute[] {
  // Equal beginnings of paths get equal numbers; 0 is the empty one.
  const beginnings = new Map<string, number>();
  const firstReached = new Map<string, { before: number; through: number; hop: Subobject }>();
  let count = 0;
  return paths.map((path): ExplicitRoute => {
    let before = 0;
    let branch = -1;
    path.forEach((hop, index) => {
      const node = nodeOfHop(hop);
      const first = node === undefined ? undefined : firstReached.get(node);
      let through: number;
      // A tree has one way to each node, so most hops need no key.
      if (node !== undefined && !first) {
        through = ++count;
        firstReached.set(node, { before, through, hop });
      } else if (first?.before === before && isSame(first.hop, hop)) through = first.through;
      else {
        const key = `${before} ${identity(hop)}`;
        through = beginnings.get(key) ?? ++count;
        beginnings.set(key, through);
      }
      if (first?.through === through || (first?.before === before && hop.kind === 'unnumbered')) branch = index;
      before = through;
    });
    return branch < 0 ? { kind: 'ero', subobjects: path } : { kind: 'sero', subobjects: path.slice(branch) };
  });
}

export interface ExpandOptions {
  /** Lets a secondary route start at the source where the first route leaves the source out. */
  source?: string;
  /** Over all paths. */
  maxHops?: number;
}

function isSecondary({ kind, subobjects }: ExplicitRoute | RecordedRoute): boolean {
  return (kind === 'sero' || kind === 'srro') && subobjects.length > 0;
}

/** The last step of each route. A secondary route waits until its branch node is known, as it may come first. */
function lastSteps(routes: readonly (ExplicitRoute | RecordedRoute)[], source?: string): (Step | undefined)[] {
  const ends = new Array<Step | undefined>(routes.length).fill(undefined);
  const firstReached = new Map<string | undefined, Step>();
  const waiting = new Map<string | undefined, number[]>();
  const follow = (index: number, ready: number[]): void => {
    const { subobjects } = routes[index];
    const branch = isSecondary(routes[index]) ? firstReached.get(nodeOfHop(subobjects[0])) : undefined;
    // An unnumbered hop says by which interface this branch leaves, so it replaces the hop that it repeats.
    const replaces = subobjects[0]?.kind === 'unnumbered';
    let step = replaces ? branch?.previous : branch;
    for (const hop of branch && !replaces ? subobjects.slice(1) : subobjects) {
      step = { hop, previous: step, depth: (step?.depth ?? 0) + 1 };
      const node = nodeOfHop(hop);
      if (node === undefined || firstReached.has(node)) continue;
      firstReached.set(node, step);
      for (const released of waiting.get(node) ?? []) ready.push(released);
      waiting.delete(node);
    }
    ends[index] = step;
  };
  routes.forEach((route, index) => {
    const start = isSecondary(route) ? nodeOfHop(route.subobjects[0]) : undefined;
    if (!isSecondary(route) || firstReached.has(start) || (start !== undefined && start === source)) {
      const ready = [index];
      for (const next of ready) follow(next, ready);
    } else if (!waiting.get(start)?.push(index)) waiting.set(start, [index]);
  });
  for (const [start, [index]] of waiting) {
    const where = start === undefined ? 'a hop that names no node' : `${start}, which the tree does not reach`;
    throw new BrokenTreeError(`Route ${index + 1} branches off at ${where}`);
  }
  return ends;
}

/** The full path of each route, explicit or recorded, in the same order. Throws BrokenTreeError. */
export function expandTree(
  routes: readonly (ExplicitRoute | RecordedRoute)[],
  { source, maxHops = DEFAULT_MAX_HOPS }: ExpandOptions = {},
): Route[] {
  const ends = lastSteps(routes, source);
  const hops = ends.reduce((sum, end) => sum + (end?.depth ?? 0), 0);
  if (hops > maxHops) throw new BrokenTreeError(`The tree's paths have ${hops} hops in all, more than ${maxHops}`);
  return ends.map((end) => {
    const path: Route = [];
    for (let step = end; step; step = step.previous) path.push(step.hop);
    return path.reverse();
  });
}
