import { adjacencyFor } from '../head/carriers.ts';
import { routeOver } from '../igp.ts';
import { type Route, routeFrom } from '../route.ts';
import { type ErrorSpec, isTree, type RsvpCode, RsvpError } from '../rsvp/message.ts';
import type { Speaker } from './speaker.ts';
import type { Branch, Outlet } from './state.ts';

/** The handle in a Path that is sent through a forwarding adjacency has this bit. */
export const ADJACENCY_HANDLE = 0x8000_0000;

export type NextHop = Outlet | { readonly fault: RsvpCode | ErrorSpec } | 'egress' | 'wait';

/** Opens a key or a loose hop that comes next. Returns what stands in the way, if anything. */
function expand(speaker: Speaker, branch: Branch, ero: Route): NextHop | undefined {
  const { key, node, loose } = ero[1];
  let segment = ero.slice(0, 2) as Route;
  if (key) {
    const expansion = speaker.expansions.expand(key, node, branch);
    if (!expansion) return 'wait';
    if ('failure' in expansion) return { fault: expansion.failure };
    segment = expansion.segment;
    branch.expanded = { key, end: node };
  } else if (loose) {
    const tunnel = isTree(branch.lsp.session) ? speaker.listener.adjacencyTo(node) : undefined;
    const links = tunnel ? undefined : speaker.igp.path(node);
    if (tunnel) branch.adjacency = speaker.carriers.join(tunnel, branch);
    else if (links) segment = routeOver(links);
    else return { fault: RsvpError.BadLooseHop };
  }
  branch.route = [...segment, ...ero.slice(2)];
  return undefined;
}

function overLink(speaker: Speaker, branch: Branch, route: Route): NextHop {
  const { node, link: named } = route[1];
  const links = speaker.igp.linksTo(node).filter(({ config }) => named === undefined || config.interface === named);
  const working = links.filter(({ isUp }) => isUp).sort((a, b) => a.config.metric - b.config.metric);
  const bandwidth = (branch.path.rate ?? 0) * 8;
  const link =
    working.find((each) => each === branch.outlet?.link) ??
    working.find((each) => speaker.admission.fits(branch, each, bandwidth));
  if (link) return { to: node, handle: link.config.interface, ero: routeFrom(route, 1), link };
  if (working.length > 0) return { fault: RsvpError.NoBandwidth };
  return { fault: links.length > 0 ? RsvpError.NoRoute : RsvpError.BadStrictHop };
}

/** RFC 4875, 16: a tree passes routers without P2MP inside a P2P LSP. Returns the index of its tail, or -1. */
function adjacencyTail(speaker: Speaker, branch: Branch, route: Route): number {
  if (route[1].loose) return 1;
  if (!isTree(branch.lsp.session) || !speaker.isLegacy(route[1].node)) return -1;
  return route.findIndex(({ node }, at) => at > 1 && !speaker.isLegacy(node));
}

function overAdjacency(speaker: Speaker, branch: Branch, route: Route, tail: number): NextHop {
  const to = route[tail].node;
  if (!speaker.igp.mayAddress(to)) return { fault: RsvpError.RefusedByPolicy };
  branch.adjacency ??= speaker.carriers.use(adjacencyFor(branch, route.slice(0, tail + 1)), branch);
  const tunnel = branch.adjacency;
  if (tunnel.isUp)
    return { to, handle: ADJACENCY_HANDLE + tunnel.session.tunnelId, ero: routeFrom(route, tail), tunnel };
  if (tunnel.isSettling) return 'wait';
  return { fault: tunnel.error ?? RsvpError.NoRoute };
}

/** RFC 3209, 4.3.4. */
export function nextHop(speaker: Speaker, branch: Branch): NextHop {
  const { ero = [], labelRequest } = branch.path;
  if (ero.length < 2) return branch.leaf === speaker.id ? 'egress' : { fault: RsvpError.NoRoute };
  if (branch.origin && !labelRequest) return { to: ero[1].node, handle: 0, ero: routeFrom(ero, 1) };
  const obstacle = branch.route ? undefined : expand(speaker, branch, ero);
  const { route } = branch;
  if (obstacle || !route) return obstacle ?? 'wait';
  const tail = adjacencyTail(speaker, branch, route);
  return tail < 0 ? overLink(speaker, branch, route) : overAdjacency(speaker, branch, route, tail);
}

export const isSameOutlet = (a: Outlet, b: Outlet): boolean => a.to === b.to && a.handle === b.handle;

/**
 * Why a branch may not join the others of its tree here (RFC 4875, 16 and 18). With no `outlet` it ends here. Two
 * branches to one leaf are a make-before-break, and only one of them is fed.
 */
export function clashOf(speaker: Speaker, branch: Branch, outlet?: Outlet): RsvpCode | undefined {
  const { lsp, leaf, inletKey } = branch;
  const { branch: canBranch, bud: canBud } = speaker.igp.self;
  if (branch.origin || lsp.detour || (canBranch && canBud && lsp.inlets.size < 2)) return undefined;
  for (const other of lsp.branches.values()) {
    if (other.leaf === leaf || !(other.outlet || other.isEgress)) continue;
    const isAlongside = outlet !== undefined && other.outlet !== undefined && isSameOutlet(outlet, other.outlet);
    if (other.inletKey !== inletKey) {
      if (isAlongside) return RsvpError.Remerge;
    } else if (outlet && other.outlet ? !isAlongside && !canBranch : !canBud) return RsvpError.CannotBranch;
  }
  return undefined;
}
