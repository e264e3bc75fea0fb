import { z } from 'zod';
import { addressSchema } from '../../address.ts';
import { integerSchema, MAX_UINT32, numberSchema } from '../../input/scalars.ts';

// FRR's releases add fields, so unknown ones pass. Keys and edge ids have been numbers in some and text in others.

const key = z.union([z.number(), z.string()]).transform(String);
const amount = numberSchema(0, Number.MAX_SAFE_INTEGER).optional();
const address = addressSchema.transform((text) => (text === '0.0.0.0' || text === '::' ? undefined : text)).optional();
const status = z.string().optional();
/** Written as "0x30". */
const flags = z
  .union([z.number(), z.string()])
  .transform((written) => Number(written) || 0)
  .optional();

const vertexSchema = z.object({
  'vertex-id': key,
  status,
  name: z.string().optional(),
  'router-id': address,
  'router-id-v6': address,
  'vertex-type': z.string().optional(),
  asn: amount,
  'segment-routing': z.object({ 'srgb-lower': amount, 'srgb-size': amount }).optional(),
});

const edgeSchema = z.object({
  status,
  origin: z.string().optional(),
  'advertised-router': z.string().optional(),
  'local-vertex-id': key.optional(),
  'remote-vertex-id': key.optional(),
  metric: amount,
  'edge-attributes': z
    .object({
      'te-metric': amount,
      'admin-group': integerSchema(-(2 ** 31), MAX_UINT32).optional(),
      'local-address': address,
      'remote-address': address,
      'local-address-v6': address,
      'remote-address-v6': address,
      'local-identifier': amount,
      'remote-identifier': amount,
      'max-link-bandwidth': amount,
      'max-resv-link-bandwidth': amount,
      'remote-asn': amount,
      'remote-as-address': address,
      'remote-as-address-v6': address,
      delay: amount,
      srlgs: z.array(z.union([z.number(), z.object({ srlg: z.number() }).transform(({ srlg }) => srlg)])).optional(),
    })
    .default({}),
  'segment-routing': z.array(z.object({ 'adj-sid': amount, flags })).optional(),
});

const subnetSchema = z.object({
  'subnet-id': z.string(),
  status,
  'vertex-id': key.optional(),
  'segment-routing': z.object({ 'pref-sid': amount, algo: amount, flags }).optional(),
});

export const frrSchema = z.object({
  ted: z.object({
    vertices: z.array(vertexSchema).default([]),
    edges: z.array(edgeSchema).default([]),
    subnets: z.array(subnetSchema).default([]),
  }),
});

export type Database = z.output<typeof frrSchema>['ted'];
export type Vertex = z.output<typeof vertexSchema>;
export type Edge = z.output<typeof edgeSchema>;
