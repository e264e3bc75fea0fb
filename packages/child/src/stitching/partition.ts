import { groupBy, obtain } from '@hpce/runtime';

/** A forest, and the nodes at which traffic comes onto it and leaves it. */
export interface Flows {
  readonly edges: readonly (readonly [string, string])[];
  readonly senders: ReadonlySet<string>;
  readonly receivers: ReadonlySet<string>;
  /** No LSP may pass through these. It passes through no sender or receiver either. */
  readonly cuts: ReadonlySet<string>;
}

export interface GroupMember {
  /** Its index among the paths. */
  readonly path: number;
  readonly designated?: boolean;
  readonly deliver?: boolean;
}

/** `sender` is a replication group of ingress LSPs alone, which takes the node's own traffic. */
export interface Group {
  readonly node: string;
  readonly kind: 'sender' | 'replication' | 'merge';
  readonly members: readonly GroupMember[];
}

export interface Partition {
  /** The nodes of each sub-LSP. */
  readonly paths: readonly (readonly string[])[];
  readonly groups: readonly Group[];
}

interface Arc {
  readonly from: string;
  readonly to: string;
  path?: number;
  /** The arcs before and after it in its sub-LSP. */
  previous?: Arc;
  next?: Arc;
}

/** An edge carries traffic in a direction if there is a sender behind it and a receiver ahead. */
function usedArcs({ edges, senders, receivers }: Flows): Arc[] {
  const neighbours = new Map<string, string[]>();
  for (const [a, b] of edges) {
    obtain(neighbours, a, () => []).push(b);
    obtain(neighbours, b, () => []).push(a);
  }
  const seen = new Set<string>();
  const arcs: Arc[] = [];
  for (const root of neighbours.keys()) {
    if (seen.has(root)) continue;
    const visit = (node: string, above?: { node: string; sends: number; receives: number }) => {
      seen.add(node);
      return { node, above, sends: Number(senders.has(node)), receives: Number(receivers.has(node)) };
    };
    const order = [visit(root)];
    for (const here of order)
      for (const next of neighbours.get(here.node) ?? []) if (!seen.has(next)) order.push(visit(next, here));
    for (const { above, sends, receives } of order.toReversed()) {
      if (above) Object.assign(above, { sends: above.sends + sends, receives: above.receives + receives });
    }
    const [all] = order;
    for (const { node, above, sends, receives } of order) {
      if (above && all.sends > sends && receives > 0) arcs.push({ from: above.node, to: node });
      if (above && sends > 0 && all.receives > receives) arcs.push({ from: node, to: above.node });
    }
  }
  return arcs;
}

/** Sections 3.1 and 3.2 of the draft. Nothing goes back the way it came, so no sender gets its own traffic. */
function groupsAt(node: string, into: readonly Arc[], outOf: readonly Arc[], { senders, receivers }: Flows): Group[] {
  const member = ({ path = 0 }: Arc): GroupMember => ({ path });
  const onward = (arc: Arc): Arc[] => outOf.filter(({ to }) => to !== arc.from);
  const own: Group[] =
    senders.has(node) && outOf.length > 0 ? [{ node, kind: 'sender', members: outOf.map(member) }] : [];
  if (into.every((arc) => onward(arc).every((out) => out === arc.next))) return own;
  if (outOf.length === 1 && outOf[0].previous)
    return [{ node, kind: 'merge', members: into.filter((arc) => onward(arc).length > 0).map(member) }];
  const replicating = into.filter((arc) => onward(arc).length > 0);
  return [
    ...own,
    ...replicating.map((arc): Group => {
      const others = onward(arc).filter((out) => out !== arc.next);
      return {
        node,
        kind: 'replication',
        members: [{ ...member(arc), designated: true, deliver: receivers.has(node) }, ...others.map(member)],
      };
    }),
  ];
}

/** Cuts a forest into as few P2P LSPs as its branches allow: at most two for each stretch between cuts and branches. */
export function partition(flows: Flows): Partition {
  const arcs = usedArcs(flows);
  const [into, outOf] = [groupBy(arcs, ({ to }) => to), groupBy(arcs, ({ from }) => from)];
  for (const arc of arcs) {
    if ([flows.cuts, flows.senders, flows.receivers].some((nodes) => nodes.has(arc.to))) continue;
    arc.next = outOf.get(arc.to)?.find(({ to, previous }) => to !== arc.from && !previous);
    if (arc.next) arc.next.previous = arc;
  }
  const paths = arcs
    .filter(({ previous }) => !previous)
    .map((first, path) => {
      const nodes = [first.from];
      for (let arc: Arc | undefined = first; arc; arc = arc.next) nodes.push(Object.assign(arc, { path }).to);
      return nodes;
    });
  const nodes = new Set([...into.keys(), ...outOf.keys()]);
  return {
    paths,
    groups: [...nodes].flatMap((node) => groupsAt(node, into.get(node) ?? [], outOf.get(node) ?? [], flows)),
  };
}
