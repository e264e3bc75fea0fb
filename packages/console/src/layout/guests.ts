import type { ResultJson } from '@hpce/api';
import { inPrefix } from '../model/address.ts';
import { median } from '../model/collections.ts';
import type { Line } from '../model/drawing.ts';
import type { Network } from '../model/network.ts';
import { bearing, centreOf, type Disc, distance, GOLDEN_ANGLE, type Point, type Scene, towards } from './scene.ts';

export interface World {
  readonly network: Network;
  readonly scene: Scene;
}

export interface Guests {
  readonly ends: readonly string[];
  /** Each after the one that leads to its start. */
  readonly lines: readonly Line[];
  readonly domains: NonNullable<ResultJson['domains']>;
}

const RIM_TURNS = Array.from({ length: 16 }, (_, at) => 0.2 * at * (-1) ** at);

/** The nearest place with room, on the far side of `from` if it can be. */
function freePlace(discs: readonly Disc[], from: Point, r: number): Point {
  const outward = bearing(discs[0] ?? from, from);
  for (let turn = 0; ; turn++) {
    const place = towards(from, outward + GOLDEN_ANGLE * turn, r * (3 + turn / 12));
    if (discs.every((disc) => distance(disc, place) > disc.r + 1.8 * r)) return place;
  }
}

/**
 * Adds what only a request or a route tells of: ends inside closed domains, and domains beyond an operator's
 * neighbours. Nothing that is already on the map moves.
 */
export function withGuests(world: World, guests: Guests): World {
  const { network, scene } = world;
  const [domains, nodes] = [new Map(network.domains), new Map(network.nodes)];
  const [spots, discs] = [new Map(scene.spots), new Map(scene.discs)];
  const entered = new Map(
    guests.domains.flatMap(({ domain, entries }) => entries.map((id) => [id, `${domain}`] as const)),
  );
  const names = new Map(guests.domains.map(({ domain, name }) => [`${domain}`, name]));
  const closed = [...discs].filter(([id]) => !domains.get(id)?.isOpen);
  const radius = median(closed.map(([, { r }]) => r)) ?? scene.spacing;
  const seated = new Map<string, number>();
  const ownerOf = (id: string): string | undefined =>
    entered.get(id) ?? [...domains.values()].find(({ prefixes }) => prefixes.some((each) => inPrefix(id, each)))?.id;

  const admit = (id: string, domain: string | undefined, peer?: Point): void => {
    if (nodes.has(id) || domain === undefined || domains.get(domain)?.isOpen) return;
    if (!domains.has(domain)) domains.set(domain, { id: domain, name: 'another domain', isOpen: false, prefixes: [] });
    const disc = discs.get(domain) ?? {
      ...freePlace([...discs.values()], peer ?? centreOf([...spots.values()]), radius),
      r: radius,
    };
    const seat = seated.get(domain) ?? 0;
    discs.set(domain, disc);
    nodes.set(id, { id, name: id, domain, up: true });
    const atRim =
      peer &&
      RIM_TURNS.map((turn) => towards(disc, bearing(disc, peer) + turn, disc.r)).find((place) =>
        [...spots.values()].every((spot) => distance(spot, place) > disc.r / 4),
      );
    if (atRim) {
      spots.set(id, atRim);
    } else {
      seated.set(domain, seat + 1);
      spots.set(id, towards(disc, 1 + GOLDEN_ANGLE * seat, 0.85 * disc.r * Math.sqrt((seat + 1) / (seat + 5))));
    }
  };

  const crossings = new Map(guests.lines.filter(({ isHidden }) => !isHidden).map(({ from, to }) => [from, to]));
  /** What an exit should face: the domain that it leads to, or else the open space where that will be put. */
  const beyond = (exit: string, from: string): Point | undefined => {
    const [next, start] = [crossings.get(exit), spots.get(from)];
    const disc = discs.get(nodes.get(from)?.domain ?? '');
    if (next === undefined || !start || !disc) return undefined;
    return spots.get(next) ?? discs.get(ownerOf(next) ?? '') ?? towards(disc, bearing(start, disc), disc.r);
  };
  for (const { from, to, isHidden } of guests.lines) {
    if (!nodes.has(from)) admit(from, ownerOf(from) ?? (isHidden ? nodes.get(to)?.domain : undefined) ?? `?${from}`);
    if (nodes.has(to)) continue;
    if (isHidden) admit(to, nodes.get(from)?.domain, beyond(to, from));
    else admit(to, ownerOf(to) ?? `?${to}`, spots.get(from));
  }
  for (const id of guests.ends) if (!nodes.has(id)) admit(id, ownerOf(id));
  const renamed = [...domains.values()].filter(({ id, name }) => (names.get(id) ?? name) !== name);
  for (const domain of renamed) domains.set(domain.id, { ...domain, name: names.get(domain.id) ?? domain.name });
  if (nodes.size === network.nodes.size && renamed.length === 0) return world;
  return { network: { ...network, domains, nodes }, scene: { ...scene, spots, discs } };
}
