import {
  type Answer,
  CAUSES,
  DIVERSITIES,
  endOf,
  freeLeaves,
  isSilence,
  listReasons,
  METRICS,
  NOBODY_TO_ASK,
  type PathRequest,
  type PathService,
  PROCEDURES,
  stepsOf,
  unreachableLeaves,
} from '@hpce/root';
import { PeerSilent } from '@hpce/runtime';
import { z } from 'zod';
import { domainJson, domainJsonSchema, type Json } from '../json.ts';
import type { Job } from './build.ts';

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

export async function timed<Value>(work: () => Promise<Value>): Promise<[Value, number]> {
  const start = performance.now();
  return [await work(), performance.now() - start];
}

/** Rejects with PeerSilent if nothing was found and a PCE that might have had a route did not answer. */
export async function answersTo(
  { request, pair }: Omit<Job, 'written'>,
  service: PathService,
): Promise<readonly Answer[]> {
  const answers = pair ? await service.computePair(pair) : [await service.compute(request)];
  const sought = pair && freeLeaves(pair.first).length === 0 ? answers.slice(1) : answers;
  const silent = sought
    .flatMap(({ unreachable }) => unreachable)
    .filter(({ cause, reason }) => isSilence(cause) && reason !== NOBODY_TO_ASK.reason);
  if (silent.length > 0 && sought.every(({ routes, sequences }) => routes.length === 0 && !sequences?.length))
    throw new PeerSilent(`a PCE that is needed did not answer (${listReasons(silent)})`);
  return answers;
}

const figure = z.number().nullable().describe('Null where a PCE on the way did not state it.');
const addresses = z.array(z.string());

const answerSchema = z.object({
  cost: figure,
  coreCost: figure.optional(),
  links: z.array(addresses.length(2)).describe('[from, to] pairs. A hidden segment is one pair.'),
  unreachable: addresses,
  reasons: z.array(z.object({ leaves: addresses, cause: z.enum(CAUSES), reason: z.string() })).optional(),
  unanswered: z
    .array(z.object({ domain: domainJsonSchema.optional(), cause: z.enum(CAUSES), reason: z.string() }))
    .optional()
    .describe('The PCEs without which it was computed, and which might have bettered it. The parent has no domain.'),
  hidden: z.array(z.object({ from: z.string(), to: z.string(), key: z.int(), pceId: z.string() })).optional(),
  sequences: z.array(z.array(domainJsonSchema)).optional(),
  values: z.array(z.object({ scope: z.enum(['tree', 'leaf']), metric: z.enum(METRICS), value: figure })).optional(),
  disjoint: z.record(z.string(), z.array(z.enum(DIVERSITIES))).optional(),
  procedure: z.enum(PROCEDURES).optional(),
  pathSets: z.number().nullable().optional(),
  trimmedBy: z.array(domainJsonSchema).optional(),
  proofs: z.array(z.object({ of: z.enum(['core', 'summaries', 'forests']), gap: z.number().optional() })).optional(),
  domains: z
    .array(z.object({ domain: domainJsonSchema, name: z.string(), entries: addresses, offered: z.number() }))
    .optional(),
});

export const resultSchema = z.object({
  name: z.string().optional(),
  ...answerSchema.shape,
  backup: answerSchema.optional(),
  ms: z.number(),
});

const stated = (value: number): number | null => (Number.isFinite(value) ? value : null);

function answerJson(answer: Answer): Json<typeof answerSchema> {
  const { cost, routes, sequences, values, unreachable, unanswered, disjoint, report } = answer;
  const steps = stepsOf(routes);
  const hidden = steps.flatMap(([from, { node, key }]) => (key ? [{ from, to: node, ...key }] : []));
  const some = <Item>(list: readonly Item[] | undefined): readonly Item[] | undefined =>
    list?.length ? list : undefined;
  return {
    cost: stated(cost),
    coreCost: report?.coreCost === undefined ? undefined : stated(report.coreCost),
    links: steps.map(([from, { node }]) => [from, node]),
    unreachable: unreachableLeaves(answer),
    reasons: some(unreachable),
    unanswered: unanswered?.map((each) => ({ ...each, domain: each.domain ? domainJson(each.domain) : undefined })),
    hidden: some(hidden),
    sequences: sequences?.map((sequence) => sequence.map(domainJson)),
    values: some(values.map((each) => ({ ...each, value: stated(each.value) }))),
    disjoint: disjoint && Object.fromEntries(routes.map((route, at) => [endOf(route), disjoint[at]])),
    procedure: report?.procedure,
    pathSets: report?.pathSets === undefined ? undefined : stated(report.pathSets),
    trimmedBy: some(report?.trimmedBy.map(domainJson)),
    proofs: report?.proofs.map(({ of, gap }) => ({ of, gap: Number.isFinite(gap) ? gap : undefined })),
    domains: report?.domains.map((use) => ({ ...use, domain: domainJson(use.domain) })),
  };
}

const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;

export function resultJson({
  name,
  answer,
  backup,
  compared,
  ms,
}: Result): Json<typeof resultSchema> & { compare?: unknown } {
  const compare =
    compared &&
    [...compared].map(([way, run]) => [
      way,
      { cost: run.answer.cost, unreachable: unreachableLeaves(run.answer), ms: rounded(run.ms) },
    ]);
  return {
    name,
    ...answerJson(answer),
    backup: backup && answerJson(backup),
    compare: compare && Object.fromEntries(compare),
    ms: rounded(ms),
  };
}
