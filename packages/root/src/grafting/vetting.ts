import { withRoundingRoom } from '../model/constraints.ts';
import { type DomainId, isArea } from '../model/domain-tree.ts';
import type { Forest } from '../model/graft.ts';
import type { PathRequest } from '../model/request.ts';
import { endOf } from '../model/route.ts';
import type { Measured } from './measure.ts';

function isSoundPath({ constraints }: PathRequest, measured: Measured, leaf: string): boolean {
  const { bounds = [], noReentry } = constraints;
  const domains = noReentry ? measured.domainsTo(leaf) : [];
  return (
    new Set(domains).size === domains.length &&
    bounds.every(
      ({ scope, metric, max }) =>
        scope === 'tree' || measured.toLeaf(leaf, metric) <= withRoundingRoom(withRoundingRoom(max)),
    )
  );
}

/** Routes of two areas are joined wherever they meet at a border node, which may cut a waypoint out. */
function passesWaypoints(
  { constraints }: PathRequest,
  measured: Measured,
  forests: readonly Forest[],
  leaf: string,
): boolean {
  const { include = [] } = constraints;
  if (include.length === 0 || !measured.domainsTo(leaf).some(isArea)) return true;
  // A branch of no length is no piece of the tree, yet its node may be a waypoint.
  const inPlace = forests.flatMap(({ branches }) => branches.filter(({ route }) => route.length === 1));
  const after = (node: string, start: number): number =>
    inPlace.reduce((leg, { route, legs }) => (route[0].node === node ? Math.max(leg, legs?.[leg] ?? 0) : leg), start);
  let leg = after(measured.tree.source, 0);
  for (const piece of measured.pieces.get(leaf) ?? []) leg = after(endOf(piece.route), measured.legAfter([piece], leg));
  return leg === include.length;
}

/** Takes leaves in turn, unless one would make an area border node branch or bud that may not. */
function borderWarden({ tree }: Measured, forests: readonly Forest[]): (leaf: string) => boolean {
  const unbranching = new Set(forests.flatMap((forest) => forest.unbranching ?? []));
  const unbudding = new Set(forests.flatMap((forest) => forest.unbudding ?? []));
  if (unbranching.size + unbudding.size === 0) return () => true;
  const sendsInto = new Map<string, DomainId>();
  const taken = new Set<string>();
  return (leaf) => {
    const steps = tree.stepsTo(leaf);
    const buds =
      (unbudding.has(leaf) && sendsInto.has(leaf)) || steps.some(({ from }) => unbudding.has(from) && taken.has(from));
    if (buds || steps.some(({ from, domain }) => unbranching.has(from) && (sendsInto.get(from) ?? domain) !== domain))
      return false;
    taken.add(leaf);
    for (const { from, domain } of steps) sendsInto.set(from, domain);
    return true;
  };
}

/** The new leaves whose routes meet the rules that only the root can check, since they span domains. */
export function vetLeaves(
  request: PathRequest,
  measured: Measured,
  forests: readonly Forest[],
  pinned: readonly string[],
  reached: readonly string[],
): string[] {
  const takes = borderWarden(measured, forests);
  for (const leaf of pinned) takes(leaf);
  return reached.filter(
    (leaf) => isSoundPath(request, measured, leaf) && passesWaypoints(request, measured, forests, leaf) && takes(leaf),
  );
}
