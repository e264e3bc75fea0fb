import { contains, type Offer, type VsptOrder } from '@hpce/root';
import { surveyTask } from '../tasks/survey.ts';
import { type Leaf, sortLeaves, type Workbench } from '../workbench.ts';
import { type LeafOffer, mayOfferEachLeaf, needsEachLeaf, offerEntries, offerParts } from './parts.ts';
import { Ports } from './ports.ts';

async function offerTogether(bench: Workbench, ports: Ports, entries: number[], leaves: Leaf[]): Promise<LeafOffer> {
  const { request, land } = bench;
  if (leaves.length === 0) return { segments: [], targets: [] };
  if (request.objective === 'spt') return offerEntries(entries);
  const parts = await offerParts(bench, ports, { entries, leaves }, false);
  // RFC 7334, 7.2: a PathSet has one path for each entry that the request names.
  const named = entries.filter((port) => request.constraints.entries?.includes(land.nodeAt(ports.places[port].vertex)));
  return named.length > 1 && parts.targets.length === 1 && ports.lastLeg === 0 ? offerEntries(named) : parts;
}

/** The domain's own part of a VSPT: every segment from an entry to an exit, and how the entries serve the leaves. */
export async function offerVsptPart(bench: Workbench, { branch, upstream }: VsptOrder): Promise<Offer> {
  const { land, pool, request, rules } = bench;
  const ports = new Ports(land, rules);
  const { leaves, unknown } = sortLeaves(bench);
  const source = upstream === undefined ? land.ted.vertexOf(request.source) : undefined;
  const sourcePort = source === undefined ? undefined : ports.at(source, 0, 'entry');
  const entries = ports.addEntries((neighbour) => upstream !== undefined && contains(upstream, neighbour), 'entry');
  if (sourcePort !== undefined) entries.push(sourcePort);
  const exits = ports.addExits((neighbour) => branch.downstream.some(({ domain }) => domain === neighbour), 'exit');

  const singles = needsEachLeaf(bench, ports) && mayOfferEachLeaf(bench, leaves) ? leaves : [];
  const targets = singles.map(({ node, vertex }) => ({ port: ports.at(vertex, ports.lastLeg), leaves: [node] }));
  const leafPorts = new Set(targets.map(({ port }) => port));
  const sweeps = [{ from: entries, to: [...exits, ...leafPorts] }];
  const [survey, together] = await Promise.all([
    pool.run(surveyTask, {
      terrain: land.terrain,
      rules,
      places: ports.places,
      sweeps,
      relays: [],
      exits: ports.exits,
    }),
    offerTogether(bench, ports, entries, singles.length > 0 ? [] : leaves),
  ]);
  // A core tree ends at the entries, so the way on to a leaf costs it nothing.
  const segments = survey.segments.map((segment) =>
    request.objective === 'mct' && leafPorts.has(segment.to) ? { ...segment, cost: 0 } : segment,
  );
  return {
    ...ports.offer(),
    sourcePort,
    inbound: ports.inbound,
    segments: [...segments, ...together.segments],
    crossings: ports.crossings(survey.exits),
    targets: [...targets, ...together.targets],
    exclusiveTargets: together.exclusiveTargets,
    unknown,
  };
}
