import { z } from 'zod';
import { addressSchema, prefixSchema } from './address.ts';
import { areaSchema, asSchema } from './domain-id.ts';
import {
  bandwidthSchema,
  integerSchema,
  integerWithin,
  MAX_UINT32,
  nameSchema,
  numberSchema,
  readFlag,
  scalar,
} from './input/scalars.ts';
import { expectation } from './input/validate.ts';

// Optional fields are nullish: an empty YAML value, or an exporter's null, means the same as an absent field.

const flag = z.preprocess(readFlag, z.boolean()).nullish();
const description = z.string().nullish();
const measure = numberSchema(0, MAX_UINT32).nullish();
const bits32 = integerSchema(0, MAX_UINT32);
const interfaceId = integerSchema(1, MAX_UINT32).nullish();

/** RFC 3032, 2.1: a label has 20 bits, and 0 to 15 are reserved. */
export const MAX_LABEL = 2 ** 20 - 1;
const label = scalar(`an MPLS label from 16 to ${MAX_LABEL} (0 to 15 are reserved)`, (written) =>
  integerWithin(written, 16, MAX_LABEL),
).nullish();

function listOf<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);
}

const nodeSchema = z.strictObject({
  id: addressSchema,
  // Exporters write an empty name for a node that has none.
  name: z.preprocess((written) => (written === '' ? undefined : written), nameSchema.nullish()),
  description,
  lat: numberSchema(-90, 90).nullish(),
  lon: numberSchema(-180, 180).nullish(),
  branch: flag,
  bud: flag,
  p2mp: flag,
  stitch: flag,
  leafBandwidth: bandwidthSchema.nullish(),
  addresses: listOf(addressSchema),
  areas: listOf(areaSchema),
  sid: integerSchema(0, MAX_LABEL).nullish(),
});

const linkSchema = z.strictObject({
  // Ends stay as written until they are looked up: most match an id as they are, and parsing an address is slow.
  from: z.string(),
  to: z.string(),
  description,
  oneWay: flag,
  lan: nameSchema.nullish(),
  metric: measure,
  igpMetric: measure,
  delayUs: measure,
  bandwidth: bandwidthSchema.nullish(),
  adminGroups: bits32.nullish(),
  srlgs: z.array(bits32).nullish(),
  fromAddress: addressSchema.nullish(),
  toAddress: addressSchema.nullish(),
  fromInterface: interfaceId,
  toInterface: interfaceId,
  fromSid: label,
  toSid: label,
});

const peeringSchema = linkSchema.omit({ lan: true }).omit({ fromSid: true, toSid: true }).extend({
  to: addressSchema,
  as: asSchema,
  area: areaSchema.nullish(),
  inboundOnly: flag,
});

const transitSchema = z.union([z.boolean(), z.array(asSchema)], {
  error: (issue) => expectation('true, false or a list of AS numbers', issue.input),
});

const policySchema = z.strictObject({
  transit: z.preprocess(readFlag, transitSchema).nullish(),
  disclosure: z.enum(['summary', 'boundary']).nullish(),
  maxPaths: integerSchema(1, MAX_UINT32).nullish(),
});

export const domainFileSchema = z.strictObject({
  domain: z.strictObject({
    name: nameSchema,
    description,
    as: asSchema,
    area: areaSchema.nullish(),
    prefixes: listOf(prefixSchema),
    srgb: z.strictObject({ start: label, size: integerSchema(1, MAX_LABEL).nullish() }).nullish(),
  }),
  nodes: z.array(nodeSchema).min(1, 'a domain needs at least one node'),
  links: listOf(linkSchema),
  peerings: listOf(peeringSchema),
  policy: policySchema.nullish(),
});

export type DomainFile = z.output<typeof domainFileSchema>;
export type NodeEntry = z.output<typeof nodeSchema>;
export type LinkEntry = z.output<typeof linkSchema>;
export type PeeringEntry = z.output<typeof peeringSchema>;
