import { groupBy } from '@hpce/runtime';
import { type Answer, blockedLeaves, unreachableLeaves } from './model/answer.ts';
import type { Constraints } from './model/constraints.ts';
import { DEFAULT_BUDGET_MS, type PathRequest } from './model/request.ts';
import { type Probe, unknownDelays } from './unknown-delay.ts';

const PROBE_BUDGET_MS = 50;
/** Each takes a computation of its own. */
const MOST_PROBED_ALONE = 8;

const WORDS: Readonly<Record<Exclude<keyof Constraints, 'bounds' | 'stitching'>, string>> = {
  bandwidth: 'the bandwidth',
  coRouted: 'the needs of the way back',
  affinities: 'the affinities',
  exclude: 'the exclusions',
  include: 'the waypoints',
  branchNodes: 'the branch nodes',
  entries: 'the named entry nodes',
  exits: 'the named exit nodes',
  borders: 'the named border nodes',
  maxEntries: 'the limit on entries',
  localBranches: 'the rule that branches stay local',
  noReentry: 'the ban on re-entry',
};

interface Suspect {
  readonly words: string;
  readonly alone: Constraints;
  readonly without: Constraints;
}

function suspectsIn(constraints: Constraints): Suspect[] {
  const { bounds = [] } = constraints;
  const kinds = (Object.keys(WORDS) as (keyof typeof WORDS)[]).filter((kind) => {
    const rule = constraints[kind];
    return Array.isArray(rule) ? rule.length > 0 : rule;
  });
  return [
    ...kinds.map((kind) => ({
      words: WORDS[kind],
      alone: { [kind]: constraints[kind] },
      without: { ...constraints, [kind]: undefined },
    })),
    ...bounds.map((bound) => ({
      words: `the bound of ${bound.max} on ${bound.metric} ${bound.scope === 'tree' ? 'over the tree' : 'along the path'}`,
      alone: { bounds: [bound] },
      without: { ...constraints, bounds: bounds.filter((other) => other !== bound) },
    })),
  ];
}

interface Findings {
  /** By leaf. */
  readonly reasons: ReadonlyMap<string, string>;
  readonly unmet?: Constraints;
}

/** Finds which constraints stand in the way, by computing again without each (RFC 5440, 7.5). */
async function unmetConstraints(request: PathRequest, blocked: readonly string[], probe: Probe): Promise<Findings> {
  const suspects = suspectsIn(request.constraints);
  if (suspects.length === 0) return { reasons: new Map() };
  const freedBy = async (constraints: Constraints): Promise<Set<string>> => {
    const still = new Set(unreachableLeaves(await probe({ constraints })));
    return new Set(blocked.filter((leaf) => !still.has(leaf)));
  };
  const probes = suspects.length > 1 ? [...suspects.map(({ without }) => without), {}] : [{}];
  const freed = await Promise.all(probes.map(freedBy));
  const culpritsOf = (leaf: string): { culprits: Suspect[]; joiner: string } => {
    const single = suspects.filter((_, index) => freed[index].has(leaf));
    return single.length > 0 || !freed[freed.length - 1].has(leaf)
      ? { culprits: single, joiner: ' together with ' }
      : { culprits: suspects, joiner: ' or ' };
  };
  const guilty = new Set(blocked.flatMap((leaf) => culpritsOf(leaf).culprits));
  const reasons = new Map<string, string>();
  if (guilty.size === 0) return { reasons };
  for (const leaf of blocked) {
    const { culprits, joiner } = culpritsOf(leaf);
    if (culprits.length > 0) reasons.set(leaf, `no path meets ${culprits.map(({ words }) => words).join(joiner)}`);
  }
  const bounds = [...guilty].flatMap(({ alone }) => alone.bounds ?? []);
  const unmet: Constraints = Object.assign(
    {},
    ...[...guilty].map(({ alone }) => alone),
    bounds.length > 0 && { bounds },
  );
  return { reasons, unmet };
}

/** A leaf that a plain path reaches is kept off the tree by what the nodes on the way can replicate. */
async function replicationLimits(
  request: PathRequest,
  blocked: readonly string[],
  probe: Probe,
): Promise<Map<string, string>> {
  const isNewTree = request.p2mp && !request.oldLeaves?.length && request.useCore === undefined;
  const reason = 'a path leads to it, but some nodes cannot branch or bud, or their routers cannot carry such a tree';
  const leaves = isNewTree ? blocked.slice(0, MOST_PROBED_ALONE) : [];
  const paths = await Promise.all(
    leaves.map((leaf) => probe({ p2mp: false, objective: 'spt', leaves: [leaf], constraints: {}, sequenceOnly: true })),
  );
  return new Map(leaves.flatMap((leaf, at) => (paths[at].unreachable.length === 0 ? [[leaf, reason] as const] : [])));
}

/** Replaces a bare "no path" by its cause, where computing again with a change shows one. */
export async function diagnose(
  request: PathRequest,
  answer: Answer,
  compute: (request: PathRequest) => Promise<Answer>,
): Promise<Answer> {
  const blocked = blockedLeaves(answer);
  if (blocked.length === 0 || request.recheck) return answer;
  const budgetMs = Math.min(PROBE_BUDGET_MS, request.budgetMs ?? DEFAULT_BUDGET_MS);
  const probe: Probe = (changes) =>
    compute({ ...request, budgetMs, saveCore: undefined, enumerate: undefined, ...changes });
  const [{ reasons, unmet }, delays] = await Promise.all([
    unmetConstraints(request, blocked, probe),
    unknownDelays(request, blocked, probe),
  ]);
  const unexplained = blocked.filter((leaf) => !reasons.has(leaf) && !delays.has(leaf));
  const found = new Map([...reasons, ...delays, ...(await replicationLimits(request, unexplained, probe))]);
  const unreachable = answer.unreachable.flatMap((group) => {
    if (group.cause !== 'no-path') return [group];
    const byReason = groupBy(group.leaves, (leaf) => found.get(leaf) ?? group.reason);
    return [...byReason].map(([reason, leaves]) => ({ ...group, leaves, reason }));
  });
  return { ...answer, unreachable, ...(unmet && { unmet }) };
}
