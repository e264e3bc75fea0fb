import { LspFailure, type LspName, type LspSpec, subLspName } from '@hpce/control';
import { MemberFlag } from '@hpce/pcep';
import type { Hop, Layout, Planting } from '@hpce/root';
import { arcSuits } from '../tasks/rules.ts';
import { roomOn } from '../topology/fitness.ts';
import type { Landscape } from '../topology/landscape.ts';
import { type Group, partition } from './partition.ts';

export interface NodeGroup extends Pick<Group, 'node' | 'kind'> {
  /** Each LSP as that node knows it, with its MemberFlags. */
  readonly members: readonly (LspName & { readonly flags: number })[];
}

/** The LSPs that a domain's routers head, and the groups that they hold. */
export interface Blueprint {
  readonly lsps: readonly LspSpec[];
  readonly groups: readonly NodeGroup[];
  /** The tree's links, directed away from its root. Each end is a node of the domain, or stands for what lies beyond a border. */
  readonly edges: readonly (readonly [string, string])[];
  /** Those ends that are members or borders, each with the name by which the tree's owner knows it. */
  readonly ends: ReadonlyMap<string, string>;
}

/** Stands for all that lies beyond a border. Two borders may lead to one node of a neighbour. */
const beyond = (near: string, far: string): string => `${near}>${far}`;
export const nodeIn = (place: string): string => place.slice(place.indexOf('>') + 1);

/**
 * Every link between domains is an LSP of its own, named after its ends. So both domains know its name, and neither's
 * routers learn where the other's LSPs start or end. The layout's stretches must be open.
 */
export function blueprintOf(
  land: Landscape,
  { service, generation }: Pick<Planting, 'service' | 'generation'>,
  layout: Layout,
  share: string,
): Blueprint {
  const { stretches, borders, bandwidth, affinities, fastReroute } = layout;
  const isOwn = (node: string): boolean => land.ted.vertexOf(node) !== undefined;
  const placeOf = (from: string, to: string): string => (isOwn(to) ? to : beyond(from, to));
  const forward = new Map<string, Hop>();
  const edges = new Map<string, [string, string]>();
  for (const { route, from } of stretches) {
    if (from !== undefined) edges.set(`${from} ${route[0].node}`, [beyond(route[0].node, from), route[0].node]);
    route.slice(1).forEach((hop, at) => {
      forward.set(`${route[at].node} ${hop.node}`, hop);
      edges.set(`${route[at].node} ${hop.node}`, [route[at].node, placeOf(route[at].node, hop.node)]);
    });
  }
  const outside = (has: (border: Layout['borders'][number]) => boolean): string[] =>
    borders.filter(has).map(({ near, far }) => beyond(near, far));
  const { paths, groups } = partition({
    edges: [...edges.values()],
    senders: new Set([...layout.senders, ...outside(({ hasSenders }) => hasSenders)]),
    receivers: new Set([...layout.receivers, ...outside(({ hasReceivers }) => hasReceivers)]),
    cuts: new Set(borders.map(({ near }) => near)),
  });

  const hopBack = (from: string, to: string): Hop => {
    const planned = forward.get(`${to} ${from}`);
    const twins = land.bothWays((planned && land.arcsOf([{ node: to }, planned])) ?? []);
    const hasRoom = roomOn(land, [share]);
    const ways = land.arcsBetween(land.ted.vertexOf(from) ?? -1, to);
    const arc =
      ways.find((each) => twins.includes(each)) ??
      ways.find(
        (each) => !land.down.arcs.has(each) && hasRoom(each, bandwidth) && arcSuits(land.terrain, each, affinities),
      ) ??
      ways.at(0);
    if (arc === undefined) throw new LspFailure('refused', 'a link of the tree does not run both ways');
    return land.hopOver(arc);
  };
  const names = paths.map((path, index) =>
    subLspName(service, generation, path.every(isOwn) ? `${index}` : path.map(nodeIn).join('-')),
  );
  const lsps = paths.flatMap((path, index): LspSpec[] => {
    const nodes = path.map(nodeIn);
    const route = nodes.map((node, at) =>
      at === 0 || !isOwn(path[0])
        ? { node }
        : (forward.get(`${nodes[at - 1]} ${node}`) ?? hopBack(nodes[at - 1], node)),
    );
    const end = path[path.length - 1];
    const isStitched =
      !isOwn(end) ||
      groups.some(({ node, members }) => node === end && members.some((member) => member.path === index));
    const signalling = { subLsp: true, ultimateHopPopping: isStitched, fastReroute };
    const ends = { head: nodes[0], source: nodes[0], leaves: [nodeIn(end)] };
    return isOwn(path[0])
      ? [
          {
            ...ends,
            name: names[index],
            p2mp: false,
            routes: [route],
            setup: 'rsvp',
            bandwidth,
            affinities,
            associations: [],
            signalling,
          },
        ]
      : [];
  });
  const flagsOf = ({ designated, deliver }: Group['members'][number]): number =>
    (designated ? MemberFlag.Designated : 0) | (deliver ? MemberFlag.Deliver : 0);
  return {
    lsps,
    edges: [...edges.values()],
    ends: new Map([
      ...[...layout.senders, ...layout.receivers].map((member) => [member, member] as const),
      ...borders.map(({ near, far }) => [beyond(near, far), [near, far].sort().join(' ')] as const),
    ]),
    groups: groups
      .filter(({ node }) => isOwn(node))
      .map(({ node, kind, members }) => ({
        node,
        kind,
        members: members.map((member) => ({ head: node, name: names[member.path], flags: flagsOf(member) })),
      })),
  };
}
