import { type Answer, type DomainId, endOf, type PathRequest, stepsOf, unreachableLeaves } from '@hpce/root';

export interface Timed {
  readonly answer: Answer;
  readonly ms: number;
}

/** All that came of one request. */
export interface Result extends Timed {
  readonly request: PathRequest;
  readonly name?: string;
  /** The second of a diverse pair. */
  readonly backup?: Answer;
  /** The same request under each procedure. */
  readonly compared?: ReadonlyMap<string, Timed>;
}

/** An AS is a number, as in a request. */
function domainJson(domain: DomainId): number | string {
  return /^\d+$/.test(domain) ? Number(domain) : domain;
}

function answerJson(answer: Answer): Record<string, unknown> {
  const { cost, routes, sequences, values, unreachable, disjoint, report } = answer;
  const steps = stepsOf(routes);
  const hidden = steps.flatMap(([from, { node, key }]) => (key ? [{ from, to: node, ...key }] : []));
  const some = <Item>(list: readonly Item[] | undefined): readonly Item[] | undefined =>
    list?.length ? list : undefined;
  return {
    cost,
    coreCost: report?.coreCost,
    links: steps.map(([from, { node }]) => [from, node]),
    unreachable: unreachableLeaves(answer),
    reasons: some(unreachable),
    hidden: some(hidden),
    sequences: sequences?.map((sequence) => sequence.map(domainJson)),
    values: some(values),
    disjoint: disjoint && Object.fromEntries(routes.map((route, at) => [endOf(route), disjoint[at]])),
    procedure: report?.procedure,
    pathSets: report?.pathSets,
    trimmedBy: some(report?.trimmedBy.map(domainJson)),
    proofs: report?.proofs,
    domains: report?.domains.map((use) => ({ ...use, domain: domainJson(use.domain) })),
  };
}

const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;

export function resultJson({ name, answer, backup, compared, ms }: Result): string {
  const compare =
    compared &&
    [...compared].map(([way, run]) => [
      way,
      { cost: run.answer.cost, unreachable: unreachableLeaves(run.answer), ms: rounded(run.ms) },
    ]);
  return JSON.stringify({
    name,
    ...answerJson(answer),
    backup: backup && answerJson(backup),
    compare: compare && Object.fromEntries(compare),
    ms: rounded(ms),
  });
}
