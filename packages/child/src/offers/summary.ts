import type { Offer, SummaryOrder } from '@hpce/root';
import { surveyTask } from '../tasks/survey.ts';
import { sortLeaves, type Workbench } from '../workbench.ts';
import { type LeafOffer, mayOfferEachLeaf, needsEachLeaf, offerEntries, offerParts } from './parts.ts';
import { Ports } from './ports.ts';

const anyone = (): boolean => true;

/** One part of the domain's summary. Every part numbers the boundary nodes alike. */
export async function offerSummary(bench: Workbench, { part, hasSource }: SummaryOrder): Promise<Offer> {
  const { land, pool, request, rules } = bench;
  const ports = new Ports(land, rules);
  const entries = ports.addEntries(anyone, 'any');
  const exits = ports.addExits(anyone, 'any');
  const boundary = [...ports.places.keys()];
  const detours = ports.branchLimited || ports.lastLeg > 0;
  const common = { terrain: land.terrain, rules, places: ports.places, detours };
  if (part === 'boundary') {
    const sweeps = [{ from: boundary, to: boundary }];
    const survey = await pool.run(surveyTask, { ...common, sweeps, relays: boundary, exits: ports.exits });
    return {
      ...ports.offer(),
      segments: survey.segments,
      crossings: ports.crossings(survey.exits),
      inbound: ports.inbound,
    };
  }

  const { leaves, unknown } = sortLeaves(bench);
  const source = hasSource ? land.ted.vertexOf(request.source) : undefined;
  const sourcePort = source === undefined ? undefined : ports.at(source, 0);
  const isSpt = request.objective === 'spt';
  const wantsEach = needsEachLeaf(bench, ports) || leaves.length === 1 || (part === 'leaves' && !ports.branchLimited);
  const singles = wantsEach && mayOfferEachLeaf(bench, leaves) ? leaves : [];
  const targets = singles.map(({ node, vertex }) => ({ port: ports.at(vertex, ports.lastLeg), leaves: [node] }));
  const all = [...ports.places.keys()];
  const added = all.slice(boundary.length);
  const leavesRelay = !isSpt && part === 'leaves' && land.ted.policy.disclosure === 'summary' && !ports.branchLimited;
  const senders = added.filter((port) => leavesRelay || port === sourcePort);
  const sweeps = [
    { from: boundary, to: added },
    { from: senders, to: leavesRelay ? all : [...new Set([...exits, ...targets.map(({ port }) => port)])] },
  ];
  const relays = leavesRelay ? all : exits;
  const survey = await pool.run(surveyTask, { ...common, sweeps, relays, exits: [] });

  const starts = [...new Set(sourcePort === undefined ? entries : [...entries, sourcePort])];
  let together: LeafOffer = { segments: [], targets: [] };
  if (singles.length < leaves.length) {
    together = isSpt ? offerEntries(starts) : await offerParts(bench, ports, { entries: starts, leaves }, true);
  }
  return {
    ...ports.offer(boundary.length),
    sourcePort,
    segments: [...survey.segments.filter(({ to }) => to !== sourcePort), ...together.segments],
    targets: [...targets, ...together.targets],
    exclusiveTargets: together.exclusiveTargets,
    unknown,
  };
}
