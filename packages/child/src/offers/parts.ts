import { Budget, sweepSteps } from '@hpce/paths';
import { type Segment, stageBudgetMs, type Target } from '@hpce/root';
import { groupBy, largest, obtain, sum } from '@hpce/runtime';
import { coarsePartsTask } from '../tasks/coarse-parts.ts';
import { forestTask, type Grown } from '../tasks/forest.ts';
import { surveyTask } from '../tasks/survey.ts';
import type { Leaf, Workbench } from '../workbench.ts';
import type { Ports } from './ports.ts';

/** However small the request's budget, the offers of a small domain stay exact. */
const LEAST_BUDGET_MS = 250;
/** About how many searches of the whole domain a forest takes, however small its budget. */
const SEARCHES_PER_FOREST = 8;

export function offerBudgetMs({ request }: Workbench): number {
  return Math.max(LEAST_BUDGET_MS, stageBudgetMs(request));
}

/** Leaves that the same entries can serve. The root sees them as one target. */
interface Part {
  readonly leaves: readonly Leaf[];
  readonly entries: readonly number[];
}

export interface LeafOffer {
  readonly segments: readonly Segment[];
  readonly targets: readonly Target[];
  readonly exclusiveTargets?: boolean;
  /** Its prices are estimates. */
  readonly trimmed?: boolean;
}

/** By leaf and entry, the least weight for each leaf bound. No value means no path. */
type Reach = Map<Leaf, Map<number, number[]>>;

/** Undefined if it would take more than the budget. */
async function reachOf(
  { land, pool, rules }: Workbench,
  ports: Ports,
  { entries, leaves }: Part,
  budgetMs: number | undefined,
): Promise<Reach | undefined> {
  const places = [
    ...entries.map((entry) => ports.places[entry]),
    ...leaves.map(({ vertex }) => ({ vertex, leg: ports.lastLeg })),
  ];
  const sweep = { from: [...entries.keys()], to: leaves.map((_, index) => entries.length + index) };
  const input = { terrain: land.terrain, rules, places, sweeps: [sweep], relays: [], exits: [], budgetMs };
  const { segments, isOverBudget } = await pool.run(surveyTask, input);
  if (isOverBudget) return undefined;
  const reach: Reach = new Map(leaves.map((leaf) => [leaf, new Map()]));
  for (const { from, to, weights } of segments) {
    const ways = obtain(reach, leaves[to - entries.length], () => new Map());
    const least = ways.get(entries[from]) ?? weights;
    ways.set(
      entries[from],
      weights.map((weight, bound) => Math.min(weight, least[bound])),
    );
  }
  return reach;
}

/** For each entry, a forest from it alone. */
function growFromEach(bench: Workbench, ports: Ports, { entries, leaves }: Part): Promise<Grown[]> {
  const { rules } = bench;
  const limits = rules.leafBounds.map(({ max }) => max);
  const ends = leaves.map(({ vertex }) => ({ vertex, leg: ports.lastLeg, limits, maxRank: 0 }));
  const specs = entries.map((entry) => ({
    rules,
    starts: [{ ...ports.places[entry], price: 0, weights: limits.map(() => 0), rank: 0 }],
    ends,
    pinned: [],
    alone: false,
  }));
  return bench.pool.run(forestTask, { terrain: bench.land.terrain, specs, budgetMs: stageBudgetMs(bench.request) / 4 });
}

function partsBy(leaves: readonly Leaf[], entriesOf: (leaf: Leaf, index: number) => number[]): Part[] {
  const served = leaves
    .map((leaf, index) => ({ leaf, entries: entriesOf(leaf, index) }))
    .filter(({ entries }) => entries.length > 0);
  return [...groupBy(served, ({ entries }) => `${entries}`).values()].map((group) => ({
    leaves: group.map(({ leaf }) => leaf),
    entries: group[0].entries,
  }));
}

/** Where nodes cannot branch, an entry may reach each leaf and yet not all. Each round takes those left over. */
async function partsByForests(bench: Workbench, ports: Ports, { entries, leaves }: Part): Promise<Part[][]> {
  const rounds: Part[][] = [];
  for (let rest = leaves; rest.length > 0 && rounds.length < entries.length; ) {
    const grown = await growFromEach(bench, ports, { entries, leaves: rest });
    const parts = partsBy(rest, (_, index) => entries.filter((_entry, at) => grown[at].ways[index]));
    if (parts.length === 0) break;
    rounds.push(parts);
    const served = new Set(parts.flatMap((part) => part.leaves));
    rest = rest.filter((leaf) => !served.has(leaf));
  }
  return rounds;
}

/** A part, and the way to it from each of its entries. */
interface Quoted {
  readonly leaves: readonly Leaf[];
  readonly ways: readonly Omit<Segment, 'to'>[];
}

function offerQuoted(
  { rules }: Workbench,
  ports: Ports,
  parts: readonly Quoted[],
  exclusiveTargets: boolean,
): LeafOffer {
  const segments: Segment[] = [];
  const targets: Target[] = [];
  for (const { leaves, ways } of parts) {
    const port = ports.choice();
    targets.push({ port, leaves: leaves.map(({ node }) => node) });
    segments.push(...ways.map((way) => ({ ...way, to: port })));
    if (rules.leafBounds.length === 0 || leaves.length === 1 || exclusiveTargets) continue;
    // If the farthest leaf is beyond a bound, the tree should still come here for the nearer ones.
    const fallback = ports.choice();
    const weights = rules.leafBounds.map(() => 0);
    targets.push({ port: fallback, leaves: [] });
    segments.push(...ways.map(({ from }) => ({ from, to: fallback, cost: 0, weights })));
  }
  return { segments, targets, exclusiveTargets };
}

/** With no search for each entry. Without prices, bounds and limits on branches, it is exact all the same. */
async function offerCoarseParts(bench: Workbench, ports: Ports, whole: Part, priced: boolean): Promise<LeafOffer> {
  const found = await bench.pool.run(coarsePartsTask, {
    terrain: bench.land.terrain,
    rules: bench.rules,
    entries: whole.entries.map((entry) => ports.places[entry]),
    leaves: whole.leaves.map(({ vertex }) => ({ vertex, leg: ports.lastLeg })),
  });
  const parts = found.map(({ leaves, ways }) => ({
    leaves: leaves.map((leaf) => whole.leaves[leaf]),
    ways: ways.map(({ entry, cost, weights }) => ({ from: whole.entries[entry], cost: priced ? cost : 0, weights })),
  }));
  return { ...offerQuoted(bench, ports, parts, false), trimmed: priced };
}

/** Offers the leaves without their costs one by one: for nothing, or `priced` with one forest from each entry. */
export async function offerParts(bench: Workbench, ports: Ports, whole: Part, priced: boolean): Promise<LeafOffer> {
  const { land, rules } = bench;
  const budgetMs = offerBudgetMs(bench);
  const forestSteps = SEARCHES_PER_FOREST * (ports.lastLeg + 1) * sweepSteps(land.terrain.graph);
  const isTooDear = (parts: readonly Part[]): boolean =>
    priced && sum(parts.map(({ entries }) => entries.length)) * forestSteps > new Budget(budgetMs).stepsLeft;
  const mayBeCoarse = priced || (rules.leafBounds.length === 0 && !ports.branchLimited);
  const reach = isTooDear([whole]) ? undefined : await reachOf(bench, ports, whole, mayBeCoarse ? budgetMs : undefined);
  if (!reach) return offerCoarseParts(bench, ports, whole, priced);
  const rounds = ports.branchLimited
    ? await partsByForests(bench, ports, whole)
    : [partsBy(whole.leaves, (leaf) => whole.entries.filter((entry) => reach.get(leaf)?.has(entry)))];
  const trimmed = isTooDear(rounds.flat());
  const parts: Quoted[] = [];
  for (const part of rounds.flat()) {
    const prices = priced && !trimmed ? await growFromEach(bench, ports, part) : [];
    const ways = part.entries.map((from, at) => ({
      from,
      cost: prices[at]?.cost ?? 0,
      weights: rules.leafBounds.map((_, bound) =>
        largest(part.leaves.map((leaf) => reach.get(leaf)?.get(from)?.[bound] ?? 0)),
      ),
    }));
    parts.push({ leaves: part.leaves, ways });
  }
  return { ...offerQuoted(bench, ports, parts, rounds.length > 1), trimmed };
}

/** With each entry reached by its shortest path, the domain can give every leaf its own and state no cost. */
export function offerEntries(entries: readonly number[]): LeafOffer {
  return { segments: [], targets: entries.map((port) => ({ port, leaves: [] })) };
}

/** Each leaf then has its own best entry, its own distance from a bound, or its own way past the waypoints. */
export function needsEachLeaf({ rules }: Workbench, ports: Ports): boolean {
  return rules.objective === 'spt' || (rules.leafBounds.length + ports.lastLeg > 0 && !ports.branchLimited);
}

/** A single leaf's costs are its one price per entry, which every policy allows. */
export function mayOfferEachLeaf({ land }: Workbench, leaves: readonly Leaf[]): boolean {
  return leaves.length === 1 || land.ted.policy.disclosure === 'summary';
}
