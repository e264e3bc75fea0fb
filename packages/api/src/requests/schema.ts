import {
  DIVERSITIES,
  domainTreeFault,
  LINK_METRICS,
  MAX_BUDGET_MS,
  MAX_DOMAINS_IN_A_ROW,
  MAX_WAYPOINTS,
  METRICS,
  PROCEDURES,
} from '@hpce/root';
import { addressSchema, bandwidthSchema, domainIdSchema, integerSchema, nameSchema, numberSchema } from '@hpce/ted';
import { z } from 'zod';

export const domainTreeSchema = z.array(z.tuple([domainIdSchema, domainIdSchema])).check(({ value, issues }) => {
  const fault = issues.length === 0 ? domainTreeFault(value) : undefined;
  if (fault) issues.push({ code: 'custom', input: value, message: `is no tree: ${fault}` });
});

/** PCEP carries bounds and bandwidths as 32-bit floats. */
const MAX_FIGURE = 1e30;

export const rateSchema = bandwidthSchema.refine(
  (rate) => rate <= MAX_FIGURE,
  `expected at most ${MAX_FIGURE} bits a second`,
);

const node = nameSchema;
const nodes = z.array(node);
const domain = nameSchema;
const resources = z.array(
  z.union([nameSchema, z.tuple([node, node])], {
    error: 'expected a node, a link as two nodes, or text such as "srlg:7"',
  }),
);
const mask = integerSchema(0, 2 ** 32 - 1).default(0);
const limits = z.strictObject(
  Object.fromEntries(METRICS.map((metric) => [metric, numberSchema(0, MAX_FIGURE).optional()])),
);

/** How a path or a tree must run, whether it is asked for once or kept up as a service. */
export const routingFields = {
  metric: z.enum(LINK_METRICS),
  procedure: z.enum(PROCEDURES),
  budgetMs: numberSchema(0, MAX_BUDGET_MS),

  domainTree: domainTreeSchema,
  domainSequences: z.array(
    z.array(domain).max(MAX_DOMAINS_IN_A_ROW, `expected at most ${MAX_DOMAINS_IN_A_ROW} domains`),
  ),
  pceSequences: z.array(z.array(addressSchema).min(1)),
  domainObjective: z.enum(['mtd', 'mbn']),
  destinationDomain: domain,
  reentry: z.boolean(),

  bandwidth: rateSchema,
  affinities: z.strictObject({ excludeAny: mask, includeAny: mask, includeAll: mask }),
  bounds: z.strictObject({ tree: limits.optional(), leaf: limits.optional() }),
  exclude: resources,
  avoid: resources,
  include: resources.max(MAX_WAYPOINTS),
  entries: nodes,
  exits: nodes,
  maxEntries: integerSchema(1, 2 ** 16),
};

export const treeFields = {
  objective: z.enum(['mct', 'spt']),
  branchNodes: nodes,
  noBranchNodes: nodes,
  localBranches: z.boolean(),
};

const askingFields = {
  name: nameSchema,
  enumerate: z.boolean(),
  sequenceOnly: z.boolean(),
  diverse: z.array(z.enum(DIVERSITIES)).min(1),
  strict: z.boolean(),
  reference: z.unknown(),
};

const coreFields = { saveCore: nameSchema, useCore: nameSchema };

/** These name an earlier answer, which only the command keeps. */
const changeFields = {
  change: z.string(),
  remove: nodes,
  reoptimise: z.union([z.boolean(), nodes], { error: 'expected true or a list of leaves' }),
  diverseFrom: z.string(),
};

/** An exporter's null means the same as an absent field. */
export function withoutNulls(written: unknown): unknown {
  if (typeof written !== 'object' || written === null || Array.isArray(written)) return written;
  return Object.fromEntries(Object.entries(written).filter(([, value]) => value !== null && value !== undefined));
}

export function optional<Shape extends z.ZodRawShape>(
  shape: Shape,
): { [Key in keyof Shape]: z.ZodOptional<Shape[Key]> } {
  return z.object(shape).partial().shape;
}

/** A request as a user writes it, in a file or as flags. */
export const requestSchema = z.preprocess(
  withoutNulls,
  z
    .strictObject({
      source: node,
      leaves: nodes,
      destination: node,
      ...routingFields,
      ...treeFields,
      ...askingFields,
      ...coreFields,
      ...changeFields,
    })
    .partial(),
);

export const pathRequestSchema = z.preprocess(
  withoutNulls,
  z.strictObject({ source: node, destination: node, ...optional({ ...routingFields, ...askingFields }) }),
);

export const treeRequestSchema = z.preprocess(
  withoutNulls,
  z.strictObject({
    source: node,
    leaves: nodes,
    ...optional({ ...routingFields, ...treeFields, ...askingFields, ...coreFields }),
  }),
);

export type Written = z.output<typeof requestSchema>;
