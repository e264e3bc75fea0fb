import { DIVERSITIES, LINK_METRICS, MAX_BUDGET_MS, MAX_WAYPOINTS, METRICS, PROCEDURES } from '@hpce/root';
import { addressSchema, bandwidthSchema, integerSchema, nameSchema, numberSchema } from '@hpce/ted';
import { z } from 'zod';
import { domainTreeSchema } from '../config.ts';

const node = nameSchema;
const nodes = z.array(node);
const domain = nameSchema;
const resources = z.array(
  z.union([nameSchema, z.tuple([node, node])], {
    error: 'expected a node, a link as two nodes, or text such as "srlg:7"',
  }),
);
const mask = integerSchema(0, 2 ** 32 - 1).default(0);
const limits = z.strictObject(Object.fromEntries(METRICS.map((metric) => [metric, numberSchema(0, 1e30).optional()])));

const fields = {
  source: node,
  leaves: nodes,
  destination: node,
  objective: z.enum(['mct', 'spt']),
  metric: z.enum(LINK_METRICS),
  procedure: z.enum(PROCEDURES),
  budgetMs: numberSchema(0, MAX_BUDGET_MS),
  enumerate: z.boolean(),

  domainTree: domainTreeSchema,
  domainSequences: z.array(z.array(domain)),
  pceSequences: z.array(z.array(addressSchema).min(1)),
  domainObjective: z.enum(['mtd', 'mbn']),
  destinationDomain: domain,
  sequenceOnly: z.boolean(),
  reentry: z.boolean(),

  bandwidth: bandwidthSchema,
  affinities: z.strictObject({ excludeAny: mask, includeAny: mask, includeAll: mask }),
  bounds: z.strictObject({ tree: limits.optional(), leaf: limits.optional() }),
  exclude: resources,
  avoid: resources,
  include: resources.max(MAX_WAYPOINTS),
  branchNodes: nodes,
  noBranchNodes: nodes,
  entries: nodes,
  exits: nodes,
  maxEntries: integerSchema(1, 2 ** 16),
  localBranches: z.boolean(),

  name: nameSchema,
  change: z.string(),
  remove: nodes,
  reoptimise: z.union([z.boolean(), nodes], { error: 'expected true or a list of leaves' }),
  saveCore: nameSchema,
  useCore: nameSchema,

  diverse: z.array(z.enum(DIVERSITIES)).min(1),
  diverseFrom: z.string(),
  strict: z.boolean(),

  reference: z.unknown(),
};

/** An exporter's null means the same as an absent field. */
function withoutNulls(written: unknown): unknown {
  if (typeof written !== 'object' || written === null || Array.isArray(written)) return written;
  return Object.fromEntries(Object.entries(written).filter(([, value]) => value !== null && value !== undefined));
}

/** A request as a user writes it, in a file or as flags. */
export const requestSchema = z.preprocess(withoutNulls, z.strictObject(fields).partial());

export type Written = z.output<typeof requestSchema>;
