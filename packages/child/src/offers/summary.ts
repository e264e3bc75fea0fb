import type { Offer, SummaryOrder } from '@hpce/root';
import { unique } from '@hpce/runtime';
import { coarseSurveyTask } from '../tasks/coarse-survey.ts';
import { type SurveyInput, surveyTask } from '../tasks/survey.ts';
import { sortLeaves, type Workbench } from '../workbench.ts';
import { type LeafOffer, mayOfferEachLeaf, needsEachLeaf, offerBudgetMs, offerEntries, offerParts } from './parts.ts';
import { Ports } from './ports.ts';

const anyone = (): boolean => true;

/** Every part numbers the boundary nodes alike. */
function boundaryPorts({ land, rules }: Workbench): { ports: Ports; entries: number[]; exits: number[] } {
  const ports = new Ports(land, rules);
  return { ports, entries: ports.addEntries(anyone, 'any'), exits: ports.addExits(anyone, 'any') };
}

function surveyOf(
  { land, rules }: Workbench,
  ports: Ports,
  budgetMs: number,
): Omit<SurveyInput, 'sweeps' | 'relays' | 'exits'> {
  return {
    terrain: land.terrain,
    rules,
    places: ports.places,
    detours: ports.branchLimited || ports.lastLeg > 0,
    budgetMs,
  };
}

/** The root keeps this part until the topology changes, so it may take twice the budget of the other. */
async function offerBoundary(bench: Workbench): Promise<Offer> {
  const { ports } = boundaryPorts(bench);
  const boundary = [...ports.places.keys()];
  const budgetMs = 2 * offerBudgetMs(bench);
  const common = surveyOf(bench, ports, budgetMs);
  const sweeps = [{ from: boundary, to: boundary }];
  const survey = await bench.pool.run(surveyTask, { ...common, sweeps, relays: boundary, exits: ports.exits });
  return {
    ...ports.offer(),
    segments: survey.isOverBudget
      ? await bench.pool.run(coarseSurveyTask, { ...common, senders: boundary, starts: boundary, budgetMs })
      : survey.segments,
    crossings: ports.crossings(survey.exits),
    inbound: ports.inbound,
    trimmed: survey.isOverBudget || undefined,
  };
}

/** The source and the leaves, with a port for each leaf if that is wanted and `mayListLeaves`. */
async function offerEnds(bench: Workbench, order: SummaryOrder, mayListLeaves: boolean): Promise<Offer> {
  const { land, pool, request, rules } = bench;
  const { part, hasSource } = order;
  const { ports, entries, exits } = boundaryPorts(bench);
  const boundary = [...ports.places.keys()];
  const { leaves, unknown } = sortLeaves(bench);
  const source = hasSource ? land.ted.vertexOf(request.source) : undefined;
  const sourcePort = source === undefined ? undefined : ports.at(source, 0);
  const isSpt = request.objective === 'spt';
  const wantsEach = needsEachLeaf(bench, ports) || leaves.length === 1 || (part === 'leaves' && !ports.branchLimited);
  const singles = wantsEach && mayListLeaves ? leaves : [];
  const targets = singles.map(({ node, vertex }) => ({ port: ports.at(vertex, ports.lastLeg), leaves: [node] }));
  const all = [...ports.places.keys()];
  const added = all.slice(boundary.length);
  const mayRelay = part === 'leaves' && land.ted.policy.disclosure === 'summary' && !ports.branchLimited;
  const leavesRelay = mayRelay && !isSpt;
  const senders = added.filter((port) => leavesRelay || port === sourcePort);
  const sweeps = [
    { from: boundary, to: added },
    { from: senders, to: leavesRelay ? all : unique([...exits, ...targets.map(({ port }) => port)]) },
  ];
  const budgetMs = offerBudgetMs(bench);
  const common = surveyOf(bench, ports, budgetMs);
  const survey = await pool.run(surveyTask, { ...common, sweeps, relays: leavesRelay ? all : exits, exits: [] });
  // Offering the entries in place of the leaves then loses nothing.
  if (survey.isOverBudget && isSpt && singles.length > 1 && rules.leafBounds.length + ports.lastLeg === 0)
    return offerEnds(bench, order, false);

  const starts = unique(sourcePort === undefined ? entries : [...entries, sourcePort]);
  const segments = survey.isOverBudget
    ? await pool.run(coarseSurveyTask, {
        ...common,
        senders: mayRelay ? all : [...boundary, ...senders],
        starts: unique(sourcePort === undefined ? entries : [sourcePort, ...entries]),
        budgetMs,
      })
    : survey.segments;
  let together: LeafOffer = { segments: [], targets: [] };
  if (singles.length < leaves.length) {
    together = isSpt ? offerEntries(starts) : await offerParts(bench, ports, { entries: starts, leaves }, true);
  }
  return {
    ...ports.offer(boundary.length),
    sourcePort,
    segments: [...segments.filter(({ to }) => to !== sourcePort), ...together.segments],
    targets: [...targets, ...together.targets],
    exclusiveTargets: together.exclusiveTargets,
    trimmed: survey.isOverBudget || together.trimmed,
    unknown,
  };
}

/** One part of the domain's summary. It is coarse, and marked as trimmed, where the exact one would overrun the budget. */
export function offerSummary(bench: Workbench, order: SummaryOrder): Promise<Offer> {
  if (order.part === 'boundary') return offerBoundary(bench);
  return offerEnds(bench, order, mayOfferEachLeaf(bench, sortLeaves(bench).leaves));
}
