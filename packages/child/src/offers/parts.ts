import { type Segment, stageBudgetMs, type Target } from '@hpce/root';
import { groupBy, largest, obtain } from '@hpce/runtime';
import { forestTask, type Grown } from '../tasks/forest.ts';
import { surveyTask } from '../tasks/survey.ts';
import type { Leaf, Workbench } from '../workbench.ts';
import type { Ports } from './ports.ts';

/** Leaves that the same entries can serve. The root sees them as one target. */
interface Part {
  readonly leaves: readonly Leaf[];
  readonly entries: readonly number[];
}

export interface LeafOffer {
  readonly segments: readonly Segment[];
  readonly targets: readonly Target[];
  readonly exclusiveTargets?: boolean;
}

/** By leaf and entry, the least weight for each leaf bound. No value means no path. */
type Reach = Map<Leaf, Map<number, number[]>>;

async function reachOf(
  { land, pool, rules }: Workbench,
  ports: Ports,
  entries: readonly number[],
  leaves: readonly Leaf[],
): Promise<Reach> {
  const places = [
    ...entries.map((entry) => ports.places[entry]),
    ...leaves.map(({ vertex }) => ({ vertex, leg: ports.lastLeg })),
  ];
  const sweep = { from: [...entries.keys()], to: leaves.map((_, index) => entries.length + index) };
  const input = { terrain: land.terrain, rules, places, sweeps: [sweep], relays: [], exits: [] };
  const reach: Reach = new Map(leaves.map((leaf) => [leaf, new Map()]));
  for (const { from, to, weights } of (await pool.run(surveyTask, input)).segments) {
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

/** Offers the leaves without their costs one by one: for nothing, or `priced` with one forest from each entry. */
export async function offerParts(bench: Workbench, ports: Ports, whole: Part, priced: boolean): Promise<LeafOffer> {
  const reach = await reachOf(bench, ports, whole.entries, whole.leaves);
  const rounds = ports.branchLimited
    ? await partsByForests(bench, ports, whole)
    : [partsBy(whole.leaves, (leaf) => whole.entries.filter((entry) => reach.get(leaf)?.has(entry)))];
  const segments: Segment[] = [];
  const targets: Target[] = [];
  for (const part of rounds.flat()) {
    const prices = priced ? await growFromEach(bench, ports, part) : [];
    const port = ports.choice();
    targets.push({ port, leaves: part.leaves.map(({ node }) => node) });
    part.entries.forEach((entry, at) => {
      const weights = bench.rules.leafBounds.map((_, bound) =>
        largest(part.leaves.map((leaf) => reach.get(leaf)?.get(entry)?.[bound] ?? 0)),
      );
      segments.push({ from: entry, to: port, cost: prices[at]?.cost ?? 0, weights });
    });
    if (bench.rules.leafBounds.length === 0 || part.leaves.length === 1 || rounds.length > 1) continue;
    // If the farthest leaf is beyond a bound, the tree should still come here for the nearer ones.
    const fallback = ports.choice();
    const weights = bench.rules.leafBounds.map(() => 0);
    targets.push({ port: fallback, leaves: [] });
    segments.push(...part.entries.map((from) => ({ from, to: fallback, cost: 0, weights })));
  }
  return { segments, targets, exclusiveTargets: rounds.length > 1 };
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
