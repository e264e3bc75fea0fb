import { NoPathError, type PathRequest, type Route, type Stretch, withRoundingRoom } from '@hpce/root';
import { arcSuits, type Rules } from '../tasks/rules.ts';
import type { Landscape } from './landscape.ts';

/** Whether each arc has room for so much more. */
export function roomOn(
  { terrain, reservations }: Landscape,
  sharing: readonly string[] = [],
): (arc: number, bandwidth: number) => boolean {
  const booked = reservations.besides(sharing);
  return (arc, bandwidth) => bandwidth === 0 || booked(arc) + bandwidth <= withRoundingRoom(terrain.bandwidth[arc]);
}

function fitsBackwards(
  land: Landscape,
  { constraints: { coRouted }, sharing }: PathRequest,
): (arc: number | undefined) => boolean {
  const { te } = land.terrain;
  const hasRoom = roomOn(land, sharing);
  const { bandwidth = 0, affinities } = coRouted ?? {};
  return (arc) =>
    arc !== undefined &&
    te[arc] < Infinity &&
    !land.down.arcs.has(arc) &&
    hasRoom(arc, bandwidth) &&
    arcSuits(land.terrain, arc, affinities);
}

const twinOf = (land: Landscape, arc: number): number | undefined =>
  land.bothWays([arc]).find((other) => other !== arc);

export function unfitFor(
  land: Landscape,
  request: PathRequest,
): Pick<Rules, 'unfitArcs' | 'noWayBack' | 'needsBandwidth' | 'hasOverloadedSource'> {
  const { bandwidth = 0, coRouted } = request.constraints;
  const hasRoom = roomOn(land, request.sharing);
  const tight = bandwidth > 0 ? land.reservations.fullerThan(land.terrain.bandwidth, bandwidth) : [];
  // The task itself takes out what is too thin even when empty.
  const full = tight.filter((arc) => land.terrain.bandwidth[arc] >= bandwidth && !hasRoom(arc, bandwidth));
  const needsBandwidth = bandwidth + (coRouted?.bandwidth ?? 0) > 0;
  const transits = [...land.terrain.overloaded].filter((vertex) => land.nodeAt(vertex) !== request.source);
  const unfitArcs = [...full, ...transits.flatMap((vertex) => land.arcsOutOf(vertex))];
  const hasOverloadedSource = transits.length < land.terrain.overloaded.size;
  if (!coRouted) return { unfitArcs, noWayBack: [], needsBandwidth, hasOverloadedSource };
  const fits = fitsBackwards(land, request);
  const arcs = [...land.terrain.te.keys()];
  const [links, peerings] = [arcs.slice(0, land.terrain.linkArcCount), arcs.slice(land.terrain.linkArcCount)];
  return {
    unfitArcs: [...unfitArcs, ...links.filter((arc) => !fits(twinOf(land, arc)))],
    noWayBack: peerings.filter((arc) => !fits(arc)),
    needsBandwidth,
    hasOverloadedSource,
  };
}

/** Over the same links, and out to where the stretch came from. */
export function wayBack(land: Landscape, request: PathRequest, { route, from }: Stretch): Route {
  const { graph, linkArcCount } = land.terrain;
  const fits = fitsBackwards(land, request);
  const entry = land.ted.vertexOf(route[0].node) ?? -1;
  const links = land.arcsOf(route)?.filter((arc) => arc < linkArcCount);
  const back = [
    ...(links ?? [undefined]).map((arc) => (arc === undefined ? arc : twinOf(land, arc))).reverse(),
    ...(from === undefined ? [] : [land.arcsBetween(entry, from).find(fits)]),
  ];
  const usable = back.filter((arc): arc is number => fits(arc));
  if (entry < 0 || usable.length < back.length) throw new NoPathError('no-path', 'the path does not serve backwards');
  return land.routeOver(usable.length > 0 ? graph.tail[usable[0]] : entry, usable);
}
