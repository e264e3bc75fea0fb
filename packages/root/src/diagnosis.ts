import { type Answer, unreachableLeaves } from './model/answer.ts';
import type { Constraints } from './model/constraints.ts';
import { DEFAULT_BUDGET_MS, type PathRequest } from './model/request.ts';

const PROBE_BUDGET_MS = 50;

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

/** Finds which constraints stand in the way, by computing again without each (RFC 5440, 7.5). */
export async function diagnose(
  request: PathRequest,
  answer: Answer,
  compute: (request: PathRequest) => Promise<Answer>,
): Promise<Answer> {
  const blocked = answer.unreachable.filter(({ cause }) => cause === 'no-path').flatMap(({ leaves }) => leaves);
  const suspects = suspectsIn(request.constraints);
  if (blocked.length === 0 || suspects.length === 0 || request.recheck) return answer;
  const budgetMs = Math.min(PROBE_BUDGET_MS, request.budgetMs ?? DEFAULT_BUDGET_MS);
  const freedBy = async (constraints: Constraints): Promise<Set<string>> => {
    const still = new Set(unreachableLeaves(await compute({ ...request, constraints, budgetMs, saveCore: undefined })));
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
  if (guilty.size === 0) return answer;
  const unreachable = answer.unreachable.flatMap((group) => {
    if (group.cause !== 'no-path') return [group];
    const byReason = new Map<string, string[]>();
    for (const leaf of group.leaves) {
      const { culprits, joiner } = culpritsOf(leaf);
      const reason =
        culprits.length > 0 ? `no path meets ${culprits.map(({ words }) => words).join(joiner)}` : group.reason;
      if (!byReason.get(reason)?.push(leaf)) byReason.set(reason, [leaf]);
    }
    return [...byReason].map(([reason, leaves]) => ({ ...group, leaves, reason }));
  });
  const bounds = [...guilty].flatMap(({ alone }) => alone.bounds ?? []);
  const unmet: Constraints = Object.assign(
    {},
    ...[...guilty].map(({ alone }) => alone),
    bounds.length > 0 && { bounds },
  );
  return { ...answer, unreachable, unmet };
}
