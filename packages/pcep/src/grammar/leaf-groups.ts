import { LeafType } from '../model/code-points.ts';
import { PcepError } from '../model/error-codes.ts';
import type { P2mpEndPointsObject, PcepObject, RouteObject, S2lsObject } from '../model/objects.ts';
import { Refusal } from './faults.ts';
import type { Draft, Slot, Unclaimed } from './parts.ts';

export type ExplicitRoute = RouteObject<'ero' | 'sero'>;
export type RecordedRoute = RouteObject<'rro' | 'srro'>;

/** Leaves of one type, and the routes that follow them (RFC 8306, 3.5 and RFC 8623, 6). */
export interface LeafGroup<Route = ExplicitRoute> {
  endPoints?: P2mpEndPointsObject;
  /** Only in a report. */
  s2ls?: S2lsObject;
  routes: Route[];
}

export function isExplicit(object: PcepObject): object is ExplicitRoute {
  return object.kind === 'ero' || object.kind === 'sero';
}

export function isRecorded(object: PcepObject): object is RecordedRoute {
  return object.kind === 'rro' || object.kind === 'srro';
}

export function claimLeafGroups<Route extends PcepObject>(
  objects: Unclaimed,
  isRoute: (object: PcepObject) => object is Route,
): LeafGroup<Route>[] {
  const groups: LeafGroup<Route>[] = [];
  objects.offer((object) => {
    const last = groups.at(-1);
    if (object.kind === 'p2mp-end-points') groups.push({ endPoints: object, routes: [] });
    else if (object.kind === 's2ls') {
      if (last && !last.s2ls && last.routes.length === 0) last.s2ls = object;
      else groups.push({ s2ls: object, routes: [] });
    } else if (!isRoute(object)) return false;
    else if (last) last.routes.push(object);
    else groups.push({ routes: [object] });
    return true;
  });
  return groups;
}

export function leafGroupSlots({ endPoints, s2ls, routes }: Draft<LeafGroup<ExplicitRoute | RecordedRoute>>): Slot {
  return [endPoints, s2ls, routes];
}

/** RFC 8306, 3.10 and RFC 8623, 6: there are END-POINTS, and each has one of the four leaf types. */
export function refuseLeafTypes(groups: readonly { endPoints?: P2mpEndPointsObject }[]): Refusal | undefined {
  const types = groups.map(({ endPoints }) => endPoints?.leafType).filter((type) => type !== undefined);
  if (types.length === 0) return new Refusal(PcepError.EndPointsMissing);
  const unknown = types.find((type) => type < LeafType.Add || type > LeafType.Keep);
  return unknown === undefined ? undefined : new Refusal(PcepError.InconsistentEndPoints, `leaf type ${unknown}`);
}
