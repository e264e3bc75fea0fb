import { isUp, type Lsp } from './model/lsp.ts';

/** Joins a report on one instance with what is known of the LSP (RFC 8231, 7.3.1). Two exist during make-before-break. */
export function withInstance(known: Lsp | undefined, reported: Lsp): Lsp {
  const [id] = reported.instances;
  if (!known || known.stale) return reported;
  const [current, previous] = known.instances;
  const { routes, actual, bandwidth, state } = reported;
  if (id === current) return { ...reported, instances: known.instances, earlier: known.earlier };
  if (id === previous)
    return {
      ...known,
      delegated: reported.delegated,
      associations: reported.associations,
      earlier: { routes, actual, bandwidth, state },
    };
  // Of the two before, the one that carries the traffic stays.
  if (known.earlier && !isUp(known)) return { ...reported, instances: [id, previous], earlier: known.earlier };
  if (!isUp(known)) return reported;
  return {
    ...reported,
    instances: [id, current],
    earlier: { routes: known.routes, actual: known.actual, bandwidth: known.bandwidth, state: known.state },
  };
}

/** Undefined if nothing is left. With no `id`, or a zero that names no instance, all go (RFC 8231, 7.3). */
export function withoutInstance(known: Lsp, id: number | undefined): Lsp | undefined {
  const [current, previous] = known.instances;
  if (id === undefined || (id === 0 && !known.instances.includes(0)) || (id === current && !known.earlier))
    return undefined;
  if (id === current) return { ...known, ...known.earlier, instances: [previous], earlier: undefined };
  return id === previous ? { ...known, instances: [current], earlier: undefined } : known;
}

/** Whether some instance carries traffic. A tree that is going up for a graft goes on serving its other leaves. */
export function isCarrying(lsp: Lsp): boolean {
  const { p2mp, state, leaves, downLeaves, earlier } = lsp;
  if (earlier && isUp(earlier)) return true;
  return (isUp(lsp) || (p2mp && state === 'going-up')) && downLeaves.length < Math.max(1, leaves.length);
}
